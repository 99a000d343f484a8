"""The operators of shared updates, and when several of them collapse."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Number
from typing import Any

from .._syntax.forms import form_of
from .._syntax.operator import Operands, Operator, SharedCall, Sharing
from .._syntax.sorts import element_sort
from .._trees import algebra
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.containers import FrozenMap, FrozenSet
from .._values.errors import Fault
from .._values.order import order_key
from .._values.sameness import ATOMS, key_of
from .._values.text import brief
from . import result_sorts, term_operators, tree_operators
from .registry import register
from .result_sorts import ResultRule
from .user_functions import UserFunction

Claims = Iterable[tuple[Hashable, object]]


def _no_claims(old: Value, operands: Operands) -> Claims:
    return ()


def _claims_everything(old: Value, operands: Operands) -> Claims:
    """Order matters, unless the updates are all alike."""
    return [((), operands)]


def _claims_unless_number(old: Value, operands: Operands) -> Claims:
    return () if isinstance(old, Number) else _claims_everything(old, operands)


def _sorted(old: Value, calls: Sequence[SharedCall]) -> Sequence[int]:
    # Floats round differently in another order, and the order of a PAR must not show.
    if type(old) is int and all(type(v) is int for _, operands in calls for v in operands):
        return range(len(calls))
    keys = [
        (operator.name, order_key(operands), [_form_of_number(each) for each in operands])
        for operator, operands in calls
    ]
    return sorted(range(len(calls)), key=keys.__getitem__)


def _form_of_number(value: Value) -> tuple[str, bool]:
    """What tells 1 from 1.0, and 0.0 from -0.0."""
    return type(value).__name__, isinstance(value, float) and math.copysign(1, value) < 0


def _one_by_one(old: Value, calls: Sequence[SharedCall]) -> Any:
    for operator, operands in calls:
        old = operator.function(old, *operands)
    return old


def _scalar(
    name: str, base: Operator, family: str, claims: Callable[[Any, Operands], Claims] = _no_claims
) -> Operator:
    sharing = Sharing(family, claims, _one_by_one, order=_sorted)
    return register(Operator(name, base.function, base.result, python=base.python, sharing=sharing))


def _extremum(function: Callable[[Any, Any], Any]) -> Operator:
    def claims(old: Value, operands: Operands) -> Claims:  # sets are only partly ordered
        return _claims_everything(old, operands) if isinstance(old, frozenset) else ()

    name = function.__name__
    return _scalar(name, Operator(name, function, result_sorts.extremum), name, claims)


ADD = _scalar("add", term_operators.ADD, "sum", _claims_unless_number)
SUB = _scalar("sub", term_operators.SUBTRACT, "sum")
MUL = _scalar("mul", term_operators.MULTIPLY, "product")
MIN, MAX = _extremum(min), _extremum(max)
AND = _scalar("and_", term_operators.AND, "and")
OR = _scalar("or_", term_operators.OR, "or")


def _collection(
    name: str,
    result: ResultRule,
    claims: Callable[[Any, Operands], Claims],
    merge: Callable[[Any, Sequence[SharedCall]], Any],
    plainly: Callable[..., Value] = lambda *_: None,
) -> Operator:
    """An operator whose claims say all that it does, so that many merge in one pass.

    `plainly` is a quicker way for a first operand that is its own key, or gives `None`.
    """

    def function(old: Value, *operands: Any) -> Any:
        new = plainly(old, *operands) if operands and type(operands[0]) in ATOMS else None
        return merge(old, [(operator, operands)]) if new is None else new

    operator = register(
        Operator(name, function, result, sharing=Sharing(merge, claims, merge, True))
    )
    return operator


def _claimed(old: Value, calls: Sequence[SharedCall], kind: type, noun: str) -> dict[Any, Any]:
    if not isinstance(old, kind):
        raise Fault(f"op.{calls[0][0]} needs {noun}, not {brief(old)}")
    return demands_of(old, calls)


def demands_of(old: Value, calls: Sequence[SharedCall]) -> dict[Any, Any]:
    """What shared updates of a set or a map come to: the argument of its `changed`."""
    demands: dict[Any, Any] = {}
    for operator, operands in calls:
        assert operator.sharing is not None
        demands.update(operator.sharing.claims(old, operands))
    return demands


def _merge_sets(old: Value, calls: Sequence[SharedCall]) -> FrozenSet:
    return FrozenSet.changed(old, _claimed(old, calls, FrozenSet, "a set"))


def _merge_maps(old: Value, calls: Sequence[SharedCall]) -> FrozenMap:
    return FrozenMap.changed(old, _claimed(old, calls, FrozenMap, "a map"))


def _element_claim(is_wanted: bool) -> Callable[[Any, Operands], Claims]:
    return lambda _, operands: [(key_of(operands[0]), is_wanted)]


def _union_claims(old: Value, operands: Operands) -> Claims:
    return [(key_of(element), True) for element in term_operators.elements(operands[0])]


def _key_claims(old: Value, operands: Operands) -> Claims:
    return [(key_of(operands[0]), operands[1:])]


def _with(old: Value, element: Value) -> Value:
    return FrozenSet(frozenset.union(old, (element,))) if type(old) is FrozenSet else None


def _without(old: Value, element: Value) -> Value:
    return FrozenSet(frozenset.difference(old, (element,))) if type(old) is FrozenSet else None


def _with_entry(old: Value, key: Value, value: Value) -> Value:
    return FrozenMap({**old.entries, key: value}) if type(old) is FrozenMap else None


_set_change, _map_change = result_sorts.set_change, result_sorts.map_change
INSERT = _collection("insert", _set_change(lambda s: s), _element_claim(True), _merge_sets, _with)
REMOVE = _collection("remove", result_sorts.removal, _element_claim(False), _merge_sets, _without)
UNION = _collection("union", _set_change(element_sort), _union_claims, _merge_sets)
PUT = _collection("put", _map_change(2), _key_claims, _merge_maps, _with_entry)
DELETE = _collection("delete", _map_change(1), _key_claims, _merge_maps)


def _merge_extends(old: Value, calls: Sequence[SharedCall]) -> Any:
    for side in LEFT_EXTEND, RIGHT_EXTEND:
        hedges = [piece for operator, operands in calls if operator is side for piece in operands]
        old = side.function(old, *hedges)
    return old


def _extension(base: Operator) -> Operator:
    def claims(old: Value, operands: Operands) -> Claims:
        if isinstance(old, Tree) and (
            old.label == "signature" or "unordered" in form_of(old).traits
        ):
            return ()
        return [(base.name, algebra.concat(*operands))]

    sharing = Sharing("extend", claims, _merge_extends)
    return register(Operator(base.name, base.function, base.result, sharing=sharing))


LEFT_EXTEND = _extension(tree_operators.LEFT_EXTEND)
RIGHT_EXTEND = _extension(tree_operators.RIGHT_EXTEND)
EXTENDS = (LEFT_EXTEND, RIGHT_EXTEND)


def user_shared_operator(function: UserFunction, commutative: bool) -> Operator:
    operator = function.operator()
    claims = _no_claims if commutative else _claims_everything
    operator.sharing = Sharing((function, commutative), claims, _one_by_one, order=_sorted)
    operator.recipe = lambda _: (user_shared_operator, (function, commutative))
    return operator
