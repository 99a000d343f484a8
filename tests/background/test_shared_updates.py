"""Shared updates, and when a multiset of them collapses."""

import itertools
import math
from fractions import Fraction

import pytest

from rsasm_dsl import FORALL, BuildError, ClashError, EvaluationError, Var, op, undef

from ..support import f, items, leaf, node, table, text, u, x

A, B, C = leaf("a", 1), leaf("b", 2), leaf("c", 3)
gcd = op.define(math.gcd, commutative=True)
digit = op.define(lambda old, n: old * 10 + n)

COLLAPSING = [
    (5, [op.add(1), op.add(1)], 7),
    (5, [op.add(1), op.sub(4), op.add(Fraction(1, 2))], Fraction(5, 2)),
    (5, [op.mul(2), op.mul(3)], 30),
    (5, [op.min(7), op.min(2)], 2),
    (5, [op.min(7)], 5),
    (5, [op.max(7), op.max(9)], 9),
    ("m", [op.max("z"), op.max("a")], "z"),
    (True, [op.and_(True), op.and_(False)], False),
    (False, [op.or_(True), op.or_(False)], True),
    ({1, 2}, [op.insert(3), op.insert(3), op.remove(1), op.remove(9)], {2, 3}),
    ({1}, [op.union({2, 3}), op.union([3, 4]), op.remove(1)], {2, 3, 4}),
    ({1: 1, 2: 2}, [op.put(3, 3), op.put(3, 3), op.delete(1), op.delete(9)], {2: 2, 3: 3}),
    ({1: 1}, [op.put(1, 5)], {1: 5}),
    ("a", [op.add("b"), op.add("b")], "abb"),
    ((1,), [op.add((2,))], (1, 2)),
    (node("t", A), [op.left_extend(B), op.right_extend(C, C)], node("t", B, A, C, C)),
    (node("t"), [op.right_extend(A), op.right_extend(A)], node("t", A, A)),
    (36, [gcd(24), gcd(18)], 6),
    (1, [digit(2), digit(2)], 122),
    (5, [op.add(1), op.add(1), 7], 7),
    ({1}, [op.insert(2), {1, 2}], {1, 2}),
]
CLASHING = [
    (5, [1, 2]),
    (5, [1, undef]),
    (5, [op.add(1), op.mul(2)]),
    (5, [op.add(0), op.mul(1)]),
    (5, [op.min(1), op.max(9)]),
    (True, [op.and_(True), op.or_(True)]),
    ({1}, [op.insert(2), op.remove(2)]),
    ({1}, [op.union({2, 3}), op.remove(3)]),
    ({}, [op.put(1, 1), op.put(1, 2)]),
    ({}, [op.put(1, 1), op.delete(1)]),
    ("a", [op.add("b"), op.add("c")]),
    ((), [op.add((1,)), op.add((2,))]),
    (node("t"), [op.right_extend(A), op.right_extend(B)]),
    (node("t"), [op.left_extend(A), op.left_extend(B)]),
    (1, [digit(2), digit(3)]),
    (36, [gcd(24), op.add(1)]),
    (5, [op.add(1), op.add(1), 6]),
]


@pytest.mark.parametrize(("old", "updates", "new"), COLLAPSING, ids=str)
def test_updates_collapse_in_any_order(old, updates, new, step):
    cell = Var[object]("cell", init=old)
    for order in itertools.permutations(updates):
        assert step([cell << update for update in order])[cell] == new


@pytest.mark.parametrize(("old", "updates"), CLASHING, ids=str)
def test_updates_clash_in_any_order(old, updates, failure):
    cell = Var[object]("cell", init=old)
    for order in itertools.permutations(updates):
        assert "updates of cell clash" in failure(ClashError, [cell << update for update in order])


@pytest.mark.parametrize("label", ["par", "rule", "signature"])
def test_extends_of_an_unordered_node_go_in_rule_order(label, step):
    cell = Var[object]("cell", init=node(label))
    rule = [cell << op.right_extend(B), cell << op.right_extend(A), cell << op.left_extend(C)]
    assert step(rule)[cell] == node(label, C, B, A)


def test_the_rounding_of_floats_does_not_show_the_order(step):
    total = Var[float]("total", init=0.0)
    orders = itertools.permutations([1e16, 1.0, -1e16])
    assert len({step([total << op.add(n) for n in order])[total] for order in orders}) == 1


def test_operands_read_the_old_state_and_keys_stay_apart(step):
    run = step(FORALL(range(5)).DO(lambda i: f[i % 2] << op.add(f[0] + i)), f[0] << 10)
    assert run.table(f) == {0: 46, 1: 24}


def test_updates_that_cancel_out_halt(finish):
    assert finish([x << op.add(2), x << op.sub(2)]).steps == 0


def test_stuttering_keeps_the_state(finish):
    run = finish([f[0] << 1, x << op.add(1), x << op.mul(2)], on_clash="stutter")
    assert (run.table(f), run[x], run.steps) == ({}, 0, 0)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (u << op.add(1), "u is undef, so a shared update has nothing to start from"),
        (x << op.add(u), "operand of the shared update of x is undef"),
        (items << op.insert(undef), "operand of the shared update of items is undef"),
        (f[u] << op.add(1), "argument that is undef"),
        (x << op.define(lambda old: 1 // old)(), "ZeroDivisionError"),
        (x << op.define(lambda old: "a")(), 'x must be int, but would become "a"'),
        (x << op.define(lambda old: None)(), "None is not a value"),
        (Var[object]("cell", init=1) << op.insert(1), "op.insert needs a set, not 1"),
        (Var[object]("cell", init=1) << op.put(1, 1), "op.put needs a map, not 1"),
    ],
)
def test_a_shared_update_that_cannot_be_made(update, message, failure):
    assert message in failure(EvaluationError, update)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: x << op.add("a"), "does not apply to int and str"),
        (lambda: x << op.add(0.5), "op.add gives float"),
        (lambda: x << op.or_(True), "does not apply to int and bool"),
        (lambda: x << op.insert(1), "must hold a set"),
        (lambda: items << op.insert("a"), "must hold a set of such elements"),
        (lambda: items << op.union(5), "union takes a collection"),
        (lambda: table << op.put(1, "a"), "is not a Mapping[int, str]"),
        (lambda: text << op.right_extend(A), "must be Tree, not str"),
        (lambda: x << digit(1, 2), "takes 2 arguments, not 3"),
        (lambda: op.define(3), "3 is not a function"),
    ],
)
def test_a_shared_update_that_cannot_fit_is_refused_at_once(slip, message):
    with pytest.raises(BuildError) as caught:
        slip()
    assert message in str(caught.value)
