import dataclasses
import itertools
import math
from fractions import Fraction
from typing import Annotated, NamedTuple

import pytest

from rsasm_dsl import (
    FORALL,
    SKIP,
    BuildError,
    EvaluationError,
    LimitError,
    Machine,
    OneOf,
    Term,
    Var,
    const,
    drop,
    fn,
    raise_,
    size,
    trees,
    undef,
    views,
)

from ..support import Colour, Point, anything, f, items, table, text, u, x


class Seat(NamedTuple):
    row: Annotated[int, OneOf(range(3))]
    name: str


given = Var[object]("given")
CASES = [
    (fn.min, (3, 1, 2), {}, 1),
    (fn.min, ({3, 1},), {}, 1),
    (fn.min, ((),), {"default": 7}, 7),
    (fn.max, ((1, 2),), {"default": undef}, 2),
    (fn.max, (1, 1.0), {}, 1),
    (fn.max, ({1: "b", 2: "a"},), {}, 2),
    (fn.max, ((1, "a"), (1, "b")), {}, (1, "b")),
    (fn.sorted, ("bca",), {}, ("a", "b", "c")),
    (fn.sorted, ([2, 3, 1],), {"reverse": True}, (3, 2, 1)),
    (fn.reversed, ((1, 2, 3),), {}, (3, 2, 1)),
    (fn.range, (3,), {}, (0, 1, 2)),
    (fn.range, (5, 0, -2), {}, (5, 3, 1)),
    (fn.product, ({2, 1}, "a"), {}, ((1, "a"), (2, "a"))),
    (fn.product, (range(10**30), ()), {}, ()),
    (fn.subsets, ((1, 2, 1),), {}, {frozenset(s) for s in [(), (1,), (2,), (1, 2)]}),
    (fn.set, ((2, 1, 2),), {}, {1, 2}),
    (fn.tuple, ({"b", "a"},), {}, ("a", "b")),
    (fn.index, ((5, 6, 6), 6), {}, 1),
    (fn.index, ("hello", "ll"), {}, 2),
    (fn.count, ((math.nan, 1.0, float("nan")), float("nan")), {}, 2),
    (fn.int, (-2.7,), {}, -2),
    (fn.int, ("12",), {}, 12),
    (fn.int, (True,), {}, 1),
    (fn.float, (Fraction(1, 4),), {}, 0.25),
    (fn.round, (2.5,), {}, 2),
    (fn.round, (2.678, 1), {}, 2.7),
    (fn.str, (Colour.RED,), {}, "Colour.RED"),
    (fn.str, ((1, "a"),), {}, "(1, 'a')"),
    (fn.put, ((1, 2, 3), -1, 9), {}, (1, 2, 9)),
    (fn.replace, (Point(1, 2),), {"y": 5}, Point(1, 5)),
    (fn.replace, (Seat(1, "a"),), {"row": 2, "name": "b"}, Seat(2, "b")),
]


@pytest.mark.parametrize(("function", "arguments", "options", "wanted"), CASES)
def test_values_give_a_value_and_a_term_gives_a_term(value, function, arguments, options, wanted):
    first, *rest = arguments
    term = function(const(first), *rest, **options)
    assert isinstance(term, Term)
    untyped = value(function(given, *rest, **options), given << first)
    for result in function(*arguments, **options), value(term), untyped:
        assert result == wanted
        assert isinstance(result, frozenset if type(wanted) is set else type(wanted))
    assert function(undef, *rest, **options) is undef
    assert value(function(anything, *rest, **options)) is undef


@pytest.mark.parametrize(("function", "arguments", "options", "wanted"), CASES)
def test_each_is_saved_folded_and_written_as_python(tmp_path, function, arguments, options, wanted):
    term = function(const(arguments[0]), *arguments[1:], **options)
    machine, names = Machine(anything << term), {}
    machine.start().save(tmp_path / "run.json")
    assert machine.load(tmp_path / "run.json").advance()[anything] == wanted
    assert trees.simplify(drop(term)) == wanted
    exec(views.python(machine.rule), names)
    assert drop(names["rule"]) == drop(machine.rule)


def test_every_function_has_a_case_and_a_form_of_its_own():
    assert {function.__name__ for function, *_ in CASES} == set(fn.__all__)
    assert drop(fn.index(text, "a")).form == "fn.index"
    assert raise_(drop(fn.max))(1, 2) == 2


def test_a_key_is_a_lambda_that_may_read_the_state(value):
    load = f.given({0: 5, 1: 2, 2: 2})
    assert value(fn.min(range(3), key=lambda server: f[server]), load) == 1
    assert value(fn.max(x, 1, 2, key=lambda server: -f[server]), load) == 1
    assert value(fn.sorted([(1, 9), (2, 3)], key=lambda a, b: b)) == ((2, 3), (1, 9))
    assert value(fn.min(items, key=lambda item: f[item], default=-1)) == -1
    assert value(fn.max((1, 2), default=u)) == 2


def test_a_finite_type_is_a_collection():
    assert fn.product(bool, Colour) == tuple(itertools.product([False, True], Colour))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fn.min(x), "int is not a collection"),
        (lambda: fn.min(x, text), "does not apply to int and str"),
        (lambda: fn.max(x, 1, default=0), "default= is for one collection"),
        (lambda: fn.range(text), "it takes ints, not str"),
        (lambda: fn.range(1.5), "it takes ints, not float"),
        (lambda: fn.range(), "takes 1 arguments, not 0"),
        (lambda: fn.index(items, "a"), "the collection comes first"),
        (lambda: fn.int(items), "it takes a number or a string"),
        (lambda: fn.round(text), "it takes a number"),
        (lambda: fn.put(table, 1, 2), r"op.put\(k, v\)"),
        (lambda: fn.replace(const(Point(1, 2)), z=x), r'no field "z"(.|\n)*the fields are x, y'),
        (lambda: fn.replace(x, y=1), "it takes a dataclass or a named tuple"),
        (lambda: fn.product(int, bool), "not a finite domain"),
        (lambda: range(x), r"fn.range\(n\)"),
        (lambda: max(x, 1), "fn.max"),
        (lambda: round(x), "fn.round"),
    ],
)
def test_a_slip_is_refused_with_its_line(build, message):
    with pytest.raises(BuildError, match=message) as caught:
        build()
    assert f"{__file__}:{build.__code__.co_firstlineno}" in str(caught.value)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda as_: fn.min(as_(())), "nothing in the collection"),
        (lambda as_: fn.index(as_((1,)), 2), "it is not there"),
        (lambda as_: fn.put(as_((1,)), 1, 2), "the index is outside the tuple"),
        (lambda as_: fn.int(as_("a")), "invalid literal"),
        (lambda as_: fn.range(as_(1), 2, 0), "must not be zero"),
        (lambda as_: fn.sorted(as_((1, "a"))), "not supported between"),
        (lambda as_: fn.replace(as_(Seat(0, "a")), row=3), "the field row must be OneOf"),
    ],
)
def test_a_failure_is_the_same_on_values_and_in_a_step(failure, build, message):
    line = f"{__file__}:{build.__code__.co_firstlineno}"
    text = failure(EvaluationError, anything << build(const))
    assert message in text
    assert line in text
    with pytest.raises(EvaluationError, match=message) as caught:
        build(lambda value: value)
    assert line in str(caught.value)


def test_replace_runs_the_records_own_checks(failure):
    @dataclasses.dataclass(frozen=True)
    class Positive:
        n: int

        def __post_init__(self):
            if self.n <= 0:
                raise ValueError("too small")

    assert "too small" in failure(EvaluationError, anything << fn.replace(Positive(1), n=x))


@pytest.mark.parametrize(
    "huge",
    [
        lambda n: fn.subsets(fn.range(n)),
        lambda n: fn.subsets(fn.range(n * 1000)),
        lambda n: fn.range(n**20),
        lambda n: fn.product(*[fn.range(n)] * 8),
        lambda n: fn.tuple(range(10**12)) if type(n) is int else fn.set(const(range(10**12))),
    ],
)
def test_a_result_past_the_size_limit_is_not_built(failure, huge):
    rule = FORALL(huge(x + 40)).DO(lambda _: SKIP)
    assert "more than 10,000,000 elements" in failure(LimitError, rule)
    assert trees.simplify(drop(size(huge(const(40))))).form == "size"
    with pytest.raises(LimitError, match="more than 10,000,000 elements"):
        huge(40)
