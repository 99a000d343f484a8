"""`implies`, `SWITCH`, slices, and lambdas that unpack."""

import functools
from typing import NamedTuple

import pytest

from rsasm_dsl import (
    ALL,
    CHOOSE,
    EXISTS,
    FORALL,
    IF,
    IMPORT,
    LET,
    PAR,
    SET,
    SKIP,
    SUM,
    SWITCH,
    THE,
    BuildError,
    EvaluationError,
    LimitError,
    Machine,
    Var,
    background,
    cond,
    const,
    drop,
    fn,
    implies,
    quote,
    raise_,
    theory,
    undef,
    views,
)

from ..support import anything, f, g, here, items, mode, p, q, stored, text, u, x, y

queue = Var[tuple[int, ...]]("queue", init=(1, 2, 3))
PAIRS = [(1, 2), (3, 4)]


class Edge(NamedTuple):
    start: int
    end: int


def test_implies_is_not_or(value):
    assert drop(implies(p, q)) == drop(~p | q)
    assert [value(implies(a, b)) for a in (False, True) for b in (False, True)] == [1, 1, 0, 1]
    assert value(implies(u != undef, u > 0)) is True
    with pytest.raises(BuildError, match="takes a Boolean"):
        implies(x, q)


def test_a_switch_with_a_rule_is_a_chain_of_ifs():
    chain = IF(x == 0).THEN(y << 1).ELIF(x == 1).THEN(y << 2, x << 0)
    cases = {0: y << 1, 1: [y << 2, x << 0]}
    assert drop(SWITCH(x, cases)) == drop(chain)
    assert drop(SWITCH(x, cases, [y << 3])) == drop(chain.ELSE(y << 3))
    assert drop(SWITCH(x, {0: []}, y << 3)) == drop(IF(x == 0).THEN().ELSE(y << 3))
    assert drop(SWITCH(x, {0: raise_(stored)})) == drop(IF(x == 0).THEN(raise_(stored)))
    assert drop(SWITCH(x, {0: (f[k] << 1 for k in (1,))})) == drop(IF(x == 0).THEN(f[1] << 1))


def test_any_other_switch_is_a_chain_of_conds(value):
    assert drop(SWITCH(x, {0: y, 1: 5})) == drop(cond(x == 0, y, cond(x == 1, 5, undef)))
    assert value(SWITCH((x, y), {(0, 1): "a", (0, 0): "b"}, "c")) == "b"
    assert value(SWITCH(u, {undef: [1, x]})) == (1, 0)
    assert value(SWITCH(x, {}, 4)) == 4


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: SWITCH(x, [(0, 1)]), "the cases of SWITCH are a dict"),
        (lambda: SWITCH(x, {0: y << 1}, 5), "5 stands where a rule is needed"),
        (lambda: SWITCH(x, {0: y, 1: y << 1}), "the term y stands where a rule is needed"),
        (lambda: SWITCH(x, {0: IF(p)}), "is not a rule yet"),
        (lambda: SWITCH(mode, {"of": 1}), "never equal"),
        (lambda: queue[::-1], r"takes no step(.|\n)*fn.reversed"),
        (lambda: items[1:], r"only a tuple or a string can be sliced(.|\n)*fn.sorted"),
        (lambda: queue[text:], "the bounds of a slice are ints"),
        (lambda: f[1:2], "a function cannot be sliced"),
        (lambda: FORALL(PAIRS).DO(lambda a, b, c: SKIP), r"3 items, but it is given tuple\[int"),
        (lambda: FORALL(range(3)).DO(lambda a, b: SKIP), r"given int(.|\n)*fn.product"),
        (lambda: FORALL([Edge(1, 2)]).DO(lambda a, b, c: SKIP), "it is given Edge"),
        (lambda: ALL(["ab"], lambda a, b: True), "it is given str"),
        (lambda: IMPORT(lambda a, b: SKIP), "it is given Fresh"),
    ],
)
def test_a_slip_is_refused_with_its_line(build, message):
    with pytest.raises(BuildError, match=message) as caught:
        build()
    assert f"{__file__}:{build.__code__.co_firstlineno}" in str(caught.value)


@pytest.mark.parametrize("low", [None, 0, 1, -1, 7])
@pytest.mark.parametrize("high", [None, 0, 2, -1, 7])
def test_a_slice_is_pythons(value, low, high):
    bounds = slice(*[None if bound is None else x + bound for bound in (low, high)])
    assert value(queue[bounds]) == (1, 2, 3)[low:high]
    assert value(const("abc")[bounds]) == "abc"[low:high]


def test_a_slice_prints_passes_undef_on_and_checks_what_it_is_given(value, failure):
    assert str(queue[x + 1 :] + queue[:-1]) == "queue[x + 1:] + queue[0:-1]"
    assert value(queue[u:]) is value(queue[:u]) is undef
    assert value(raise_(anything)[1:], anything << drop(queue)) == (2, 3)
    assert "can be sliced" in failure(EvaluationError, y << anything[1:][0], anything << {1: 2})


def test_a_renaming_leaves_the_bounds_of_a_slice_alone():
    state = Machine(queue << queue[1:]).start().state
    assert str(theory.rename(state, {1: 2, 2: 1}).rule) == "queue := queue[1:]"


def test_every_binder_unpacks(value, step):
    assert value(ALL(PAIRS, lambda a, b: a + 1 == b)) is True
    assert value(EXISTS(PAIRS, lambda a, b: a == b)) is False
    assert value(THE(PAIRS, lambda a, _: a == 3)) == (3, 4)
    assert value(SET(PAIRS, where=lambda a, b: a > 1, value=lambda a, b: a * b)) == {12}
    assert value(SUM([Edge(1, 5)], lambda start, end: end - start)) == 4
    assert step(LET((x + 1, "a")).IN(lambda n, s: g[n, s] << n)).table(g) == {(1, "a"): 1}
    rule = CHOOSE(PAIRS).WHERE(lambda a, b: b == 4).DO(lambda pair: x << pair[0])
    assert step(rule)[x] == 3


def test_only_required_parameters_count(value):
    def shifted(by, a, b):
        return a + b + by

    assert value(SUM(PAIRS, lambda pair, k=1: pair[k])) == 6
    assert value(SUM(PAIRS, lambda a, b, k=10: a * k)) == 40
    assert value(SUM(PAIRS, functools.partial(shifted, 100))) == 210
    assert value(SUM(PAIRS, background(lambda a, b: a * b))) == 14


def test_unpacking_is_indexing_and_prints_by_name():
    rule = FORALL(g.keys()).DO(lambda x, name: f[x] << y + g[x, name])
    assert drop(rule) == drop(FORALL(g.keys()).DO(lambda k: f[k[0]] << y + g[k[0], k[1]]))
    assert str(rule) == "FORALL (x, name) IN keys(g) DO\n  f(x) := y + g(x, name)\nENDFORALL"
    assert str(ALL(PAIRS, lambda x, b: x > b + globals()["x"])).endswith("HOLDS x2 > b + x)")


def test_a_tuple_of_another_length_is_an_error(failure):
    text = failure(EvaluationError, LET(queue).IN(lambda a, b: x << a))
    assert "2 parameters, so it needs a tuple of 2 items" in text
    assert "(1, 2, 3)" in text
    assert here(-3) in text


def test_the_notation_is_written_back_as_python():
    rule = PAR(
        FORALL(g.keys()).WHERE(lambda k, s: k > 0).DO(lambda k, s: text << s[k:] + s[:1]),
        LET(queue).IN(lambda a, b, c: x << fn.max(queue, key=lambda v: v * a)),
        y << SUM(queue, lambda v: SUM(fn.product(queue, [v]), lambda a, b: a * b)),
        stored << quote(x << fn.sorted(items, reverse=True)[0]),
    )
    source, names = views.python(rule), {}
    exec(source, names)
    assert drop(names["rule"]) == drop(rule)
    assert "lambda k, s: text << s[k:] + s[:1]" in source
    assert "lambda a, b, c:" in source


def factorial(n):
    return cond(n == 0, 1, n * factorial(n - 1))


def countdown(n):
    return IF(n > 0).THEN(f[n] << 1, countdown(n - 1))


def reaches(node):
    return EXISTS(range(3), lambda other: (f[node] == other) & reaches(other))


def at_depth(frames, action):
    return at_depth(frames - 1, action) if frames else action()


@pytest.mark.parametrize("function", [factorial, countdown, reaches])
@pytest.mark.parametrize("frames", range(4))
@pytest.mark.slow
def test_python_recursion_on_a_term_points_to_a_stored_term(function, frames):
    with pytest.raises(LimitError, match="stored term or rule with parameters") as caught:
        at_depth(frames, lambda: function(x))
    assert f"{__file__}:{function.__code__.co_firstlineno + 1}" in str(caught.value)
