"""`views.python`. Random rules are in `tests/differential`."""

import functools
import math
from fractions import Fraction

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from rsasm_dsl import (
    ASSERT,
    FORALL,
    IF,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    BuildError,
    Func,
    Machine,
    Var,
    background,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    unquote,
    views,
)

from ..support import (
    Colour,
    Point,
    anything,
    f,
    leaf,
    node,
    p,
    stored,
    u,
    x,
    y,
)


def rebuilt(rule):
    names = {}
    exec(views.python(rule), names)
    return drop(names["rule"])


@background
def twice(n: int, *, plus: int = 0) -> int:
    return 2 * n + plus


def test_it_reads_as_a_person_would_write_it():
    rule = FORALL(range(3)).DO(lambda i: IF((i < 2) & ~p).THEN(f[i] << op.add(twice(i))))
    assert views.python(rule).splitlines() == [
        "from rsasm_dsl import FORALL, IF, Func, Var, op",
        "from tests.views.test_python import twice",
        "",
        'p = Var[bool]("p", init=False)',
        'f = Func[int, int]("f", default=0)',
        "",
        "rule = FORALL(range(0, 3)).DO(lambda i: IF((i < 2) & ~p).THEN(f[i] << op.add(twice(i))))",
    ]


@pytest.mark.parametrize(
    "rule",
    [
        SKIP,
        x << (const(1) + 2) * -(x**-1 // 1) - (y - 1),
        x << twice(const(1), plus=y),
        anything << (Colour.RED, Point(1, 2), {1: {2}}, Fraction(1, 3), -0.0, math.inf, b"\0", 1j),
        anything << node("t", leaf("a", drop(x + 1)), trees.XI),
        IF(p).THEN(SKIP).ELSE(SEQ()),
        PAR(raise_(stored)(1, x)),
        stored << quote(lambda k, v: [f[k] << v, unquote(stored)(k)]),
        stored << trees.rewrite(stored, lambda a: (quote(unquote(a) * 1), a, a != 0)),
        LET(1).IN(lambda x: LET(2).IN(lambda f: y << x + f + u)),
        NEW_FUNC(2, name="J").IN(lambda new: raise_(new)[1, 2] << 3),
        f[sum([x * y] * 30, x)] << 1,
        functools.reduce(lambda rule, n: IF(x == n).THEN(y << n).ELSE(rule), range(300), SKIP),
        functools.reduce(lambda rule, _: SEQ(rule), range(300), x << sum([y] * 300, x)),
    ],
    ids=lambda rule: str(rule)[:30],
)
def test_a_rule_comes_back(rule):
    assert rebuilt(rule) == drop(rule)


awkward = st.text(max_size=8) | st.sampled_from(
    [
        "IF",
        "rule",
        "lambda",
        "int",
        "range",
        "op",
        "a b",
        "1",
        "\ufb01",
        '"""',
        "x\nraise SystemExit",
    ]
)


@given(st.lists(awkward.filter(bool), min_size=2, max_size=2, unique=True), awkward)
def test_names_and_strings_stay_text(names, words):
    try:
        variable, table = Var[str](names[0], init=words), Func[int, str](names[1])
        rule = FORALL(range(2)).DO(lambda i: [table[i] << variable + words, ASSERT(i > 0, words)])
        rule = rule.named(names[0])
    except BuildError:
        reject()
    assert rebuilt(rule) == drop(rule)


def test_a_run_gives_its_present_rule():
    run = Machine(SELF.rule << quote(x << unquote(y + 4))).run()
    assert views.python(run).endswith("rule = x << 4\n")


def test_what_cannot_be_written_is_an_error():
    with pytest.raises(BuildError, match=r"cannot be imported(.|\n)*top level of a module"):
        views.python(x << background(lambda n: n)(x))
    with pytest.raises(BuildError, match="takes a rule, not a term"):
        views.python(x + 1)
