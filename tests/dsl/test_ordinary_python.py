"""Python as people write it: aliases, decorators, keywords, NumPy and notebooks."""

import dataclasses
import functools
import itertools
import json
import math
import sys
from enum import Enum
from typing import Literal, TypeVar, TypeVarTuple

import numpy
import pytest
from typing_extensions import TypeAliasType

from rsasm_dsl import (
    ALL,
    CHOOSE,
    FORALL,
    IF,
    PAR,
    SKIP,
    BuildError,
    EvaluationError,
    Func,
    Machine,
    Var,
    background,
    drop,
    explore,
    op,
    raise_,
    theory,
    undef,
)

from ..support import anything, f, here, u, x, y

T, Ts = TypeVar("T"), TypeVarTuple("Ts")
Mode = TypeAliasType("Mode", Literal["a", "b"])
Pair = TypeAliasType("Pair", tuple[T, T], type_params=(T,))
Row = TypeAliasType("Row", tuple[str, *Ts], type_params=(Ts,))


@pytest.mark.parametrize(
    ("alias", "fitting", "wanted"),
    [
        (Mode, "a", 'Literal["a", "b"]'),
        (Literal[Mode, "c"], "b", 'Literal["a", "b", "c"]'),
        (Pair[int], (1, 2), "tuple[int, int]"),
        (Pair[Pair[Mode]], (("a", "b"),) * 2, "tuple[tuple[Literal"),
        (Pair, (1, "a"), "tuple[object, object]"),
        (Row[int, bool], ("a", 1, True), "tuple[str, int, bool]"),
    ],
)
def test_an_alias_is_the_type_that_it_names(alias, fitting, wanted):
    variable = Var[alias]("variable", init=fitting)
    with pytest.raises(BuildError) as caught:
        variable << 1.5
    assert f"must be {wanted}" in str(caught.value)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs the type statement")
def test_the_type_statement():
    names = {"Literal": Literal}
    exec("type A = Literal[1, 2]; type Nest[T] = T | tuple[Nest[T], ...]", names)
    nest = Var[names["Nest"][names["A"]]]("nest", init=(1, (2,)))
    assert len(explore(Machine(CHOOSE(names["A"]).DO(lambda a: nest << a))).states) == 3
    with pytest.raises(BuildError, match=r"must be .*Literal\[1, 2\]"):
        nest << 3


def test_an_alias_is_a_domain():
    more = TypeAliasType("More", Mode | Literal["c", "a"])
    found = explore(Machine(CHOOSE(more).DO(lambda m: anything << (m, m.is_in(Mode)))))
    assert [s[anything] for s in found.states[1:]] == [("a", True), ("b", True), ("c", False)]
    with pytest.raises(BuildError, match=r"the type Pair\[int\] is not a finite domain"):
        FORALL(Pair[int])


def test_a_file_that_lacks_the_parameters_of_an_alias_loads(tmp_path):
    def machine(kind):
        pair = Var[kind]("pair", init=(0, 0))
        return Machine(pair << (pair[1], 5)), pair

    machine(tuple[object, object])[0].run(max_steps=1).save(tmp_path / "run.json")
    assert ["sort", "any"] in json.loads((tmp_path / "run.json").read_text())["rows"]
    typed, pair = machine(Pair[int])
    assert typed.load(tmp_path / "run.json").advance()[pair] == (5, 5)


@background
def add(a: int, b: int) -> int:
    return a + b


def test_a_wrapper_is_another_function(engine):
    @functools.wraps(add)
    def doubled(*args):
        return 2 * add(*args)

    @functools.wraps(add)
    def add_ten(a):
        return add(a, 10)

    rule = (
        x << background(doubled)(y, 4),
        u << background(add_ten)(y),
        f[0] << op.define(doubled)(1),
    )
    run = Machine(rule).run(max_steps=1, engine=engine)
    assert (run[x], run[u], run[f[0]]) == (8, 10, 2)
    with pytest.raises(BuildError, match="argument 1 of add must be int"):
        background(doubled)("a", y)
    with pytest.raises(BuildError, match="add is a function or class, not a value"):
        _ = x << doubled


@background
def clipped(a: int, low: int | None = None, top: int = math.inf, *, by: int = 1) -> int:
    return by * min(max(a, -9 if low is None else low), top)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Order:
    count: int
    tags: list[str] = dataclasses.field(default_factory=list)


@pytest.mark.parametrize(
    ("term", "text", "value"),
    [
        (clipped(a=x + 5), "clipped(x + 5)", 5),
        (clipped(x + 5, top=y), "clipped(x + 5, top=y)", 0),
        (clipped(5, by=y + 2, low=6), "clipped(5, 6, by=y + 2)", 12),
        (clipped(x, by=u), "clipped(x, by=u)", undef),
        (add(b=x, a=1), "add(1, x)", 1),
        (background(Order)(count=x), "Order(count=x)", Order(count=0, tags=())),
        (background(dataclasses.replace)(Order(count=1), count=x).count, "count=x).count", 0),
        (background(sorted)((x, 1), reverse=True), "sorted((x, 1), reverse=True)", (1, 0)),
        (background(int)("11", base=x + 2), 'int("11", base=x + 2)', 3),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_keyword_calls(term, text, value, engine, tmp_path):
    machine = Machine([anything << term, y << 0])
    machine.start().save(tmp_path / "run.json")
    assert str(term).endswith(text)
    assert machine.load(tmp_path / "run.json", engine=engine).advance().get(anything) == value


def test_a_default_that_is_a_value_is_part_of_the_term():
    scaled = background(lambda a, by=2: a * by)
    assert drop(scaled(a=x)) == drop(scaled(x, 2))


def test_keywords_of_values_and_of_shared_updates(engine):
    def shift(old, *, by):
        return old + by

    assert clipped(7, top=3) == 3
    rule = FORALL([1, 2]).DO(lambda k: x << op.define(shift, commutative=True)(by=k))
    assert Machine(rule).run(max_steps=1, engine=engine)[x] == 3


def test_a_keyword_of_the_wrong_type(engine):
    with pytest.raises(BuildError, match="argument by of clipped must be int"):
        clipped(x, by="a")
    with pytest.raises(EvaluationError, match='argument by of clipped must be int, not "a"'):
        Machine(x << clipped(x, by=anything)).run(anything << "a", engine=engine)


@pytest.mark.parametrize("function", [add, op.add, op.define(lambda old, n: old + n)])
def test_a_dropped_function_is_raised_again(function):
    arguments = (x, 1) if function is add else (1,)
    assert drop(raise_(drop(function))) == drop(function)
    assert drop(x << raise_(drop(function))(*arguments)) == drop(x << function(*arguments))


def test_numpy_integers_are_seeds_and_bounds(tmp_path):
    rule, whole = CHOOSE(range(9)).DO(lambda k: x << x + k), numpy.int64
    machine = Machine(rule, max_work=whole(9))
    run = machine.run(seed=whole(3), max_steps=whole(4))
    run.save(tmp_path / "run.json")
    assert run.state == machine.run(seed=3, max_steps=4).state
    assert machine.resume(run.state, seed=numpy.uint8(3)).advance(2).state == run.advance(2).state
    assert len(explore(machine, max_states=whole(7)).states) == 7
    assert theory.first_difference(Machine(SKIP), Machine(SKIP), max_steps=whole(2)) is None
    assert type(drop(Func.untyped("g", whole(2))).arity) is int


@pytest.mark.parametrize("make", [lambda: itertools.product([0], [1]), lambda: (i for i in [0])])
def test_a_spent_iterator_gives_a_warning(make):
    domain = make()
    FORALL(domain)
    with pytest.warns(UserWarning, match="an iterator can be used only once") as caught:
        ALL(domain, lambda _: True)
    assert f"{caught[0].filename}:{caught[0].lineno}" == here(-1)


def test_a_spent_generator_of_rules_gives_a_warning_and_an_empty_one_none():
    rules = (SKIP for _ in ())
    assert drop(PAR(rules)) == drop(SKIP)
    with pytest.warns(UserWarning, match="this list of rules is an iterator with nothing in it"):
        PAR(rules)


def test_a_field_may_be_named_like_a_method(engine):
    player_class = dataclasses.make_dataclass("Player", ["is_in", "keys"], frozen=True)
    player = Var[player_class]("player", init=player_class(True, 2))
    guard = (player.is_in == True) & (raise_(anything).keys == 2) & ~player.is_in(())  # noqa: E712
    assert Machine(IF(guard).THEN(x << 1)).run(anything << player, engine=engine)[x] == 1


Old, New = Enum("Light", "RED"), Enum("Light", "RED GREEN")
light = Var[Old]("light", init=Old.RED)


def takes_old(value: Old) -> int:
    return 0


@pytest.mark.parametrize(
    "slip",
    [
        lambda: light == New.RED,
        lambda: light << New.RED,
        lambda: light.is_in(New),
        lambda: Var[tuple[Old]]("lights", init=(New.RED,)),
        lambda: Var[frozenset[Old]]("lights") << op.insert(New.RED),
        lambda: Func[Old, int]("g")[New.RED],
        lambda: Func[Old, int]("g").given({New.RED: 1}),
        lambda: background(takes_old)(New.RED),
        lambda: Machine([light << Old.RED, Var[New]("light", init=New.RED) << New.RED]),
        lambda: Machine(light << anything).run(anything << New.RED),
        lambda: Machine(Func[Old, int]("g")[anything] << 1).run(anything << New.RED),
    ],
)
def test_two_classes_of_one_name_are_told_apart(slip):
    with pytest.raises((BuildError, EvaluationError)) as caught:
        slip()
    for text in "two different classes named Light", "Light(RED)", "Light(RED, GREEN)", "notebook":
        assert text in str(caught.value)
