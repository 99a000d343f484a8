"""Values are frozen on the way in, and declared types hold at run time."""

import dataclasses
import typing
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, NewType

import pytest

from rsasm_dsl import (
    EXISTS,
    FORALL,
    IF,
    NEW_FUNC,
    SKIP,
    SUM,
    BuildError,
    Code,
    EvaluationError,
    Func,
    Rule,
    Symbol,
    Tree,
    Var,
    background,
    const,
    drop,
    op,
    size,
    undef,
)

from ..support import Colour, Point, anything, f, g, items, leaf, mode, p, stored, text, x


class Pair(NamedTuple):
    left: int
    right: int


@dataclasses.dataclass
class Mutable:
    x: int


TYPES = [
    (int, [1, 10**30], [True, 1.0, "1"]),
    (bool, [True], [1, 0]),
    (float, [1.5, 1], [True, Fraction(1, 2)]),
    (Fraction, [Fraction(1, 2)], [0.5]),
    (str, [""], [b"", 1]),
    (Literal["a", 1], ["a", 1], ["b", True, 1.0]),
    (Colour, [Colour.RED], [1, "RED"]),
    (Literal[Colour.RED], [Colour.RED], [Colour.BLUE]),
    (Point, [Point(1, 2)], [(1, 2)]),
    (Pair, [Pair(1, 2)], [(1, 2)]),
    (int | str, [1, "a"], [1.0, False]),
    (NewType("Identifier", int), [1], ["a"]),
    (tuple[int, str], [(1, "a"), [1, "a"]], [(1,), ("a", 1), (True, "a")]),
    (tuple[int, ...], [(), tuple(range(20))], [(*range(20), "a"), {1}]),
    (list[int], [[1]], [["a"]]),
    (Sequence[int], [(1,), range(3)], ["a", {1}]),
    (frozenset[Literal["a"]], [set(), {"a"}], [{"a", "b"}, ("a",)]),
    (set[tuple[int, int]], [{(1, 2)}], [{(1, "a")}]),
    (Mapping[str, tuple[int, ...]], [{}, {"a": [1]}], [{1: ()}, {"a": ["b"]}]),
    (Tree, [leaf("a", 1)], [drop(x + 1)]),
    (Symbol, [drop(f), drop(x)], ["f", drop(x + 1)]),
    (Code[int], [drop(x + 1), drop(x), 1], [drop(x > 1), drop(text), drop(f), "a"]),
]
types = pytest.mark.parametrize(("kind", "good", "bad"), TYPES, ids=[str(row[0]) for row in TYPES])


@types
def test_a_constant_is_checked_when_the_rule_is_built(kind, good, bad):
    cell, keyed = Var[kind]("cell"), Func[kind, int]("keyed")
    for constant in good:
        assert str(cell << constant).startswith("cell := ")
    for constant in bad:
        with pytest.raises(BuildError, match="a value of cell must be"):
            cell << constant
        with pytest.raises(BuildError, match="a value of cell must be"):
            Var[kind]("cell", init=constant)
        with pytest.raises(BuildError, match="argument 1 of keyed must be"):
            keyed[const(constant)]


@types
def test_any_other_value_is_checked_when_the_rule_runs(kind, good, bad, step, failure):
    cell, keyed = Var[kind]("cell"), Func[int, kind, int]("keyed")
    for held in good:
        run = step([cell << anything, keyed[0, anything] << 1], anything << held)
        assert run.table(keyed) == {(0, run[cell]): 1}
    assert step(cell << anything, cell << good[0]).get(cell) is undef
    for held in bad:
        assert "cell must be" in failure(EvaluationError, cell << anything, anything << held)
        for rule in (keyed[0, anything] << 1, x << keyed[0, anything]):
            assert "a key of keyed must be" in failure(EvaluationError, rule, anything << held)


def test_a_bool_is_no_int_even_where_it_would_change_nothing(failure):
    given = [anything << False, f[0] << 1]
    assert "x must be int, but would become False" in failure(EvaluationError, x << anything, given)
    assert "a key of f must be int" in failure(EvaluationError, x << f[anything], given)


def test_what_an_operator_gives_is_checked(failure):
    assert "would become 0.5" in failure(EvaluationError, x << (x + 2) ** (x - 1))
    rule = items << op.insert(anything)
    assert 'would become {"a"}' in failure(EvaluationError, rule, anything << "a")
    rule = FORALL(["on", "of"]).DO(lambda word: mode << word)
    assert 'would become "of"' in failure(EvaluationError, rule)


@pytest.mark.parametrize("optional", [int | None, typing.Optional[int], "int | None"])  # noqa: UP045
def test_the_annotations_of_a_background_function_hold(optional, failure):
    @background
    def half(n: optional) -> int:
        return n / 2

    message = failure(EvaluationError, x << half(anything), anything << "a")
    assert 'argument 1 of half must be int, not "a"' in message
    message = failure(EvaluationError, x << half(anything), anything << 1)
    assert "half must return int, but returned 0.5" in message


def test_containers_are_frozen_copies(step):
    given = {"a": [1, {2}]}
    rule = anything << given
    given["a"].append(3)
    held = step(rule)[anything]
    assert held == {"a": (1, frozenset({2}))}
    assert {held: 1}[step(rule)[anything]] == 1
    with pytest.raises(TypeError, match="item assignment"):
        held["b"] = 1


def test_in_a_state_values_compare_as_in_python(finish):
    keyed = Func.untyped("keyed", 1)
    run = finish([anything << 1.0, anything << True, x << keyed[1.0]], anything << 1, keyed[1] << 0)
    assert run.steps == 0


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: x << None, "use undef"),
        (lambda: anything << [1, None], "use undef"),
        (lambda: anything << Mutable(1), "frozen=True"),
        (lambda: anything << Point(bytearray(), 2), "cannot be hashed"),
        (lambda: anything << Point(x, 2), "the term x stands where a plain value is needed"),
        (lambda: anything << {"a": x}, "build a map with op.put"),
        (lambda: anything << object(), "compares by identity"),
        (lambda: anything << len, "@background"),
        (lambda: anything << iter([1]), "tuple(...)"),
        (lambda: Var[int | None]("v"), "any location can be undef"),
        (lambda: Var[Rule]("v"), "declare Tree for a stored rule"),
        (lambda: Var["int"]("v"), "the string 'int' is not a type"),
        (lambda: Var[3]("v"), "Literal"),
        (lambda: Var[int, int]("v"), "Func[A, V]"),
        (lambda: Var[int]("self"), "belongs to SELF"),
        (lambda: Func("h"), "Func.untyped('h', arity)"),
        (lambda: Func.untyped("h", -1), "from 0 up"),
        (lambda: Func[int, bool]("h", default=0), "a value of h must be bool"),
        (lambda: f.given({"a": 1}), 'a key of f must be int, not "a"'),
        (lambda: g.given({1: 1}), "a key of g must be tuple[int, str]"),
        (lambda: f.given({1: "a"}), 'a value of f must be int, not "a"'),
        (lambda: f.given([1]), "dict.fromkeys"),
        (lambda: x << x / 2, "x / 2 is float"),
        (lambda: mode << "of", 'must be Literal["off", "on"], not "of"'),
        (lambda: mode == "of", "never equal"),
        (lambda: x == text, "never equal"),
        (lambda: mode.is_in({"of", "no"}), "is never true"),
        (lambda: text.is_in(items), "is never true"),
        (lambda: x + text, "does not apply to int and str"),
        (lambda: stored + 1, "does not apply to Tree and int"),
        (lambda: x < text, "does not apply to int and str"),
        (lambda: -text, "takes a number"),
        (lambda: size(x), "not a collection"),
        (lambda: IF(x), "must be bool"),
        (lambda: EXISTS(items, lambda i: i), "the condition of EXISTS must be bool"),
        (lambda: SUM(["a"], lambda word: word), "SUM adds numbers"),
        (lambda: FORALL(items).DO(lambda i: p << i), "a value of p must be bool"),
        (lambda: NEW_FUNC(1).IN(lambda h: x << h[1]), "raise_(symbol)[...]"),
        (lambda: NEW_FUNC("h").IN(lambda _: SKIP), "the arity comes first"),
    ],
)
def test_what_can_be_seen_is_refused_at_once(slip, message):
    with pytest.raises(BuildError) as caught:
        slip()
    assert message in str(caught.value)
