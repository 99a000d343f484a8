"""The operators that terms are written with."""

from __future__ import annotations

import operator as python
from collections.abc import Callable, Sequence
from typing import Any

from .._syntax.operator import Operator
from .._syntax.sorts import BOOL
from .._values import limits
from .._values.atoms import Value, undef
from .._values.containers import FrozenMap, FrozenSet
from .._values.errors import Fault, LimitError
from .._values.sameness import equal, key_of, with_one_nan
from .._values.text import brief
from . import result_sorts
from .registry import register
from .result_sorts import ResultRule, arithmetic, ordering

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER = 3, 4, 5, 6, 11, 12, 13, 14


def _infix(
    symbol: str, function: Callable[[Any, Any], Any], precedence: int, result: ResultRule | None
) -> Operator:
    """An operator that is written, printed and compiled as Python's own."""
    spelling = f"{{}} {symbol} {{}}"
    result = result or arithmetic(symbol)
    return register(Operator(symbol, function, result, spelling, precedence, spelling))


def _ordering(symbol: str, function: Callable[[Any, Any], Any]) -> Operator:
    def compare(a: Any, b: Any) -> Any:
        return (
            function(with_one_nan(a), with_one_nan(b)) if isinstance(a, tuple) else function(a, b)
        )

    return _infix(symbol, compare, _COMPARISON, ordering)


def _equality(symbol: str, function: Callable[[Any, Any], Any], notation: str) -> Operator:
    spelling = f"{{}} {symbol} {{}}"
    return register(
        Operator(symbol, function, lambda _: BOOL, notation, _COMPARISON, spelling, strict=False)
    )


def _connective(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def combine(left: Value, right: Value) -> Any:
        if not any(isinstance(left, c) and isinstance(right, c) for c in (bool, FrozenSet)):
            raise Fault(
                "the operands must be two Booleans or two sets",
                "compare first, with parentheses: (x != 0) & (y != 0)",
            )
        return function(left, right)

    return combine


def _not(value: Value) -> bool:
    if type(value) is not bool:
        raise Fault("the operand must be a Boolean", "compare first: x == 0")
    return not value


def _item(whole: Value, index: Value) -> Any:
    if type(whole) is FrozenMap:
        return whole.entries.get(key_of(index), undef)
    return whole[index]


def _slice(whole: Value, start: Value, stop: Value = None) -> Value:
    if not isinstance(whole, (tuple, str, bytes, range)):
        raise Fault("only a tuple or a string can be sliced", "make one with fn.sorted or fn.tuple")
    return whole[start:stop]


def _is_in(value: Value, whole: Value) -> bool:
    return (key_of(value) if isinstance(whole, tuple) else value) in whole


ADD = _infix("+", python.add, _SUM, None)
SUBTRACT = _infix("-", python.sub, _SUM, None)
MULTIPLY = _infix("*", python.mul, _PRODUCT, None)
DIVIDE = _infix("/", python.truediv, _PRODUCT, None)
FLOOR_DIVIDE = _infix("//", python.floordiv, _PRODUCT, None)
MODULO = _infix("%", python.mod, _PRODUCT, None)
POWER = _infix("**", python.pow, _POWER, None)
LESS = _ordering("<", python.lt)
AT_MOST = _ordering("<=", python.le)
GREATER = _ordering(">", python.gt)
AT_LEAST = _ordering(">=", python.ge)
EQUAL = _equality("==", equal, "{} = {}")
UNEQUAL = _equality("!=", lambda a, b: not equal(a, b), "{} != {}")
NEGATE = register(Operator("neg", python.neg, result_sorts.signed, "-{}", _SIGN, "-{}"))
ABS = register(Operator("abs", abs, result_sorts.signed, python="abs({})"))
AND = register(Operator("&", _connective(python.and_), result_sorts.connective, "{} and {}", _AND))
OR = register(Operator("|", _connective(python.or_), result_sorts.connective, "{} or {}", _OR))
NOT = register(Operator("~", _not, result_sorts.negation, "not {}", _NOT))
SIZE = register(Operator("size", len, result_sorts.size, python="len({})"))
ITEM = register(Operator("index", _item, result_sorts.item, "{}[{}]", partial=True))
SLICE = register(Operator("slice", _slice, result_sorts.sliced, "{}[{}:{}]"))
REST = register(Operator("rest", _slice, result_sorts.sliced, "{}[{}:]"))
IS_IN = register(
    Operator("in", _is_in, result_sorts.membership, "{} in {}", _COMPARISON, "{} in {}")
)

COMPARISONS = frozenset({LESS, AT_MOST, GREATER, AT_LEAST, EQUAL, UNEQUAL})
DECIDED_BY = {"&": False, "|": True}
"""The value of the left side at which a connective stops early."""


def elements(domain: Value) -> Sequence[Any]:
    """What a binder ranges over, in the order in which every engine takes it."""
    if isinstance(domain, (FrozenSet, FrozenMap)):
        return domain.ordered()
    if isinstance(domain, tuple):
        return domain
    if type(domain) is not range:
        raise Fault(
            f"the domain is {brief(domain)}, not a collection",
            "range over a set, tuple, map or range, and give the location one before it is used",
        )
    if domain[limits.DOMAIN_SIZE :]:
        raise LimitError(
            f"the domain {domain} has more than {limits.DOMAIN_SIZE:,} elements",
            "range over what is in use, such as f.keys()",
        )
    return domain
