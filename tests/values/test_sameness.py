"""Which values are the same: in a state, as keys and elements, in terms, and in a search."""

import copy
import dataclasses
import datetime
import math
import pickle
from decimal import Decimal
from enum import IntEnum, StrEnum
from typing import NamedTuple

import pytest

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    IF,
    SEQ,
    SET,
    SKIP,
    ClashError,
    Func,
    Machine,
    Var,
    background,
    const,
    drop,
    explore,
    op,
    size,
    theory,
    trees,
    undef,
)


class Req(NamedTuple):
    n: object


class Ack(NamedTuple):
    n: object


@dataclasses.dataclass(frozen=True)
class Box:
    item: object
    note: object = dataclasses.field(default=0, compare=False)


Up, Down = IntEnum("Up", "ONE"), IntEnum("Down", "ONE")
Left, Right = StrEnum("Left", "A"), StrEnum("Right", "A")
KNOWN = [Req, Ack, Box, Up, Down, Left, Right]
NOON = datetime.datetime(2020, 1, 1, 12, tzinfo=datetime.UTC)

v, n = Var[object]("v"), Var[int]("n", init=0)
bag = Var[frozenset[object]]("bag", init=set())
book = Var[dict[object, int]]("book", init={})
f = Func.untyped("f", 1)


def nan():
    return float("nan")


PLACES = {
    "alone": lambda value: value,
    "in a tuple": lambda value: (0, (value,)),
    "in a set": lambda value: frozenset({value}),
    "as a key": lambda value: drop({value: 0}),
    "in a map": lambda value: drop({0: value}),
    "in a dataclass": Box,
    "in a named tuple": Req,
}
APART = [(Req(1), Ack(1)), (Up.ONE, Down.ONE), (Left.A, Right.A)]
DIFFERENT = [*APART, ((1,), Req(1)), (1, Up.ONE), ("a", Left.A)]
TOLD_APART = [
    (2, 2.0),
    (1, True),
    (0.0, -0.0),
    (Decimal("1.0"), Decimal("1.00")),
    (range(0), range(2, 2)),
    (NOON, NOON.astimezone(datetime.timezone(datetime.timedelta(hours=1)))),
    (Box(1, "a"), Box(1, "b")),
]
everywhere = pytest.mark.parametrize("put", PLACES.values(), ids=PLACES)


@everywhere
@pytest.mark.parametrize(("a", "b"), DIFFERENT, ids=repr)
def test_values_of_different_classes_are_different(a, b, put, engine):
    a, b = put(a), put(b)
    machine = Machine(v << b)
    run = machine.run(v << a, engine=engine)
    assert (run.steps, repr(run[v])) == (1, repr(b))
    assert run.state != machine.start(v << a).state
    with pytest.raises(ClashError, match="two updates of v clash"):
        Machine([v << a, v << b]).run(engine=engine)
    g = Func[int, object]("g", default=a)
    assert repr(Machine(g[n] << b).run(engine=engine)[g[0]]) == repr(b)


@everywhere
@pytest.mark.parametrize(
    ("a", "b"), [*TOLD_APART, (nan(), nan()), (nan(), Decimal("nan"))], ids=repr
)
def test_equal_values_and_all_nans_are_the_same_in_a_state(a, b, put, engine):
    a, b = put(a), put(b)
    machine = Machine([v << a, v << b])
    runs = [machine.run(v << value, engine=engine) for value in (a, b)]
    assert [run.steps for run in runs] == [0, 0]
    assert len({runs[0].state, runs[1].state, pickle.loads(pickle.dumps(runs[1].state))}) == 1
    g = Func[int, object]("g", default=a)
    assert Machine([g[0] << b, n << 1]).run(engine=engine).table(g) == {}


def test_an_enum_member_over_an_int_is_a_change_after_a_choice(engine):
    k = Var[int]("k", init=1)
    assert (
        Machine(CHOOSE([0, 1]).DO(lambda _: k << Up.ONE)).run(max_steps=3, engine=engine)[k]
        is Up.ONE
    )


@everywhere
@pytest.mark.parametrize(("a", "b"), DIFFERENT + TOLD_APART, ids=repr)
def test_a_search_keeps_apart_what_a_rule_can_tell_apart(a, b, put):
    either = CHOOSE([0, 1]).DO(lambda k: IF(k == 0).THEN(v << put(a)).ELSE(v << put(b)))
    found = explore(Machine(IF(n == 0).THEN(n << 1, either)))
    assert [repr(state[v]) for state in found.finals] == [repr(put(a)), repr(put(b))]


def test_a_search_keeps_the_keys_that_a_run_would():
    either = CHOOSE([0, 1]).DO(lambda k: IF(k == 0).THEN(f[2] << 0).ELSE(f[2.0] << 0))
    found = explore(Machine([IF(n < 2).THEN(n << n + 1, either)]))
    assert [repr(state.table(f)) for state in found.finals] == ["{2: 0}", "{2.0: 0}"]


@everywhere
def test_a_search_ends_though_each_step_makes_a_new_nan(put):
    found = explore(Machine(v << background(lambda _: put(nan()))(n)), max_states=5)
    assert (found.complete, len(found.states)) == (True, 2)


@pytest.mark.parametrize("put", [PLACES[p] for p in ("alone", "in a tuple", "in a dataclass")])
@pytest.mark.parametrize(("a", "b"), APART, ids=repr)
def test_they_are_different_keys_and_elements(a, b, put, engine, tmp_path):
    a, b = put(a), put(b)
    rules = [
        [f[const(key)] << index, bag << op.insert(key), book << op.put(key, index)]
        for index, key in enumerate((a, b))
    ]
    machine = Machine(rules, signature=KNOWN)
    run = machine.run(engine=engine)
    run.save(tmp_path / "run.json")
    for each in (
        run,
        machine.load(tmp_path / "run.json"),
        copy.deepcopy(run),
        pickle.loads(pickle.dumps(run)),
    ):
        assert [each[term] for term in (f[const(a)], f[const(b)], book[a], book[b])] == [0, 1, 0, 1]
        assert [each[size(t)] for t in (bag, book, f.keys(), SET([a, b, a]))] == [2] * 4
        assert sorted(each.table(f).values()) == [0, 1]
        assert [repr(e) for e in each[bag - {a}]] == [repr(e) for e in each[bag & {b}]] == [repr(b)]
        assert each.state == run.state
    for whole in (a,), {a}, {a: 0}:
        rule = v << (const(a).is_in(whole), const(b).is_in(whole))
        assert Machine(rule).run(engine=engine)[v] == (True, False)
    assert len(explore(Machine(CHOOSE([a, b]).DO(lambda e: v << e))).states) == 3


@pytest.mark.parametrize(("plain", "classed"), [((1,), Req(1)), (1, Up.ONE), ("a", Left.A)])
def test_a_plain_key_finds_the_named_tuple_or_member_that_it_equals(plain, classed, engine):
    for stored, asked in (plain, classed), (classed, plain):
        given = f[const(stored)] << 7, bag << {stored}, book << {stored: 7}
        rule = v << (f[const(asked)], book[asked], const(asked).is_in(bag))
        assert Machine(rule).run(*given, engine=engine)[v] == (7, 7, True)


@pytest.mark.parametrize("put", [PLACES[p] for p in ("alone", "in a tuple", "in a dataclass")])
def test_all_nans_are_one_key_and_one_element(put, engine):
    new = background(lambda _: put(nan()))
    rule = FORALL(range(2)).DO(lambda i: [f[new(i)] << 1, bag << op.insert(new(i))])
    run = Machine(rule, signature=[n]).run(max_steps=5, engine=engine)
    assert (run.steps, len(run.table(f)), len(run[bag]), run[f[new(n)]]) == (1, 1, 1, 1)
    assert run[new(n).is_in(bag) & new(n).is_in([put(nan())])]


def test_equality_in_terms_is_pythons(engine):
    a, b = Var[object]("a"), Var[object]("b")

    def equal(left, right):
        return Machine(v << (a == b, a != b)).run(a << left, b << right, engine=engine)[v]

    for pair in *DIFFERENT, *TOLD_APART, ((nan(),), (nan(),)), (Box(nan()), Box(nan())):
        assert equal(*pair) == (True, False)
    assert equal(math.nan, math.nan) == (False, True)


def test_trees_and_analyses_go_by_the_same_rules():
    assert {trees.leaf("a", Req(nan())): 1}[trees.leaf("a", Req(nan()))] == 1
    assert len(theory.update_multiset(Machine([v << Req(1), v << Ack(1)]).start())) == 2
    assert len(theory.update_multiset(Machine([v << nan(), v << nan()]).start())) == 1
    assert theory.first_difference(Machine(v << nan()), Machine(v << nan())) is None
    assert theory.first_difference(Machine(v << Req(1)), Machine(v << Ack(1))).location == "v"
    assert Machine(v << nan()).start().step() == Machine(v << nan()).start().step()


def test_an_undone_removal_keeps_the_key_as_it_was(engine):
    run = Machine([SEQ(f[1.0] << undef, f[1.0] << 5, SKIP)]).run(f[1] << 0, engine=engine)
    assert repr(run.table(f)) == "{1: 5}"


def test_tuples_order_alike_whichever_nan_they_hold(engine):
    a, b = Var[tuple[float, int]]("a"), Var[tuple[float, int]]("b")
    assert Machine(v << (a < b)).run(a << (nan(), 1), b << (nan(), 2), engine=engine)[v] is True


def test_a_complex_nan_keeps_its_other_part():
    either = CHOOSE([complex(nan(), 1), complex(nan(), 2), complex(nan(), 2)]).DO(lambda z: v << z)
    assert len(set(explore(Machine(either)).states)) == 3


@pytest.mark.parametrize(
    ("start", "updates"),
    [
        (2**53 + 1, [op.add(1), op.add(1.0)]),
        (1, [op.min(0.0), op.min(-0.0)]),
        (0, [op.max(Up.ONE), op.max(1)]),
    ],
)
def test_the_order_of_a_par_does_not_break_a_tie(start, updates):
    w = Var[float if start else int]("w", init=start)
    runs = [
        Machine([w << update for update in order]).run(max_steps=1, engine=engine)
        for order in (updates, updates[::-1])
        for engine in ("interpreter", "compiler")
    ]
    assert len({repr(run[w]) for run in runs}) == 1


class Named(NamedTuple):
    key: int
    comment: str

    def __eq__(self, other):
        return self.key == other.key

    def __hash__(self):
        return self.key


def test_a_class_with_its_own_equality_is_taken_at_its_word(engine):
    rule = v << const(Named(1, "a")).is_in({Named(1, "b")})
    assert Machine(rule).run(engine=engine)[v] is True


def test_a_set_of_lookalikes_keeps_them_in_a_background_function():
    both = drop(Machine(bag << op.union((Req(1), Ack(1)))).run()[bag])
    results = (
        both.copy(),
        both.union([0]),
        both ^ {0},
        both.difference([0]),
        both.intersection(both),
    )
    assert [len(result) for result in results] == [2, 3, 3, 2, 2]
