"""The operators of shared updates, as in `x << op.add(1)`.

The shared updates of one location in one step form a multiset, which collapses when their order
cannot matter: `add` with `sub`; any one of `mul`, `min`, `max`, `and_` and `or_`; set and map
updates that do not contradict each other; and extends. Anything else clashes.
"""

from collections.abc import Callable, Iterable
from typing import Any, Concatenate, ParamSpec, TypeVar, overload

from ._background import shared_operators as _operators
from ._background.user_functions import UserFunction
from ._dsl.lifting import shared as _shared
from ._dsl.lifting import shared_builder_for
from ._dsl.locations import MapChange, SetChange, Shared
from ._dsl.term_types import Hedges, Operand
from ._dsl.terms import Term
from ._syntax.operator import Operator, stand_for
from ._trees.tree import Tree
from ._values.entry import public

__all__ = [
    "add", "and_", "define", "delete", "insert", "left_extend", "max", "min", "mul", "or_", "put",
    "remove", "right_extend", "sub", "union",
]  # fmt: skip

_P = ParamSpec("_P")
_T = TypeVar("_T")
_V = TypeVar("_V")


def __dir__() -> list[str]:
    return __all__


def _updating(operator: Operator) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    return lambda function: stand_for(operator, public(function))


@overload
def add(value: Term[_T]) -> Shared[_T]: ...
@overload
def add(value: _T) -> Shared[_T]: ...
@_updating(_operators.ADD)
def add(value: Any) -> Any:
    """Add to a number, or append to a string or tuple."""
    return _shared(_operators.ADD, value)


@overload
def sub(value: Term[_T]) -> Shared[_T]: ...
@overload
def sub(value: _T) -> Shared[_T]: ...
@_updating(_operators.SUB)
def sub(value: Any) -> Any:
    """Subtract from a number."""
    return _shared(_operators.SUB, value)


@overload
def mul(value: Term[_T]) -> Shared[_T]: ...
@overload
def mul(value: _T) -> Shared[_T]: ...
@_updating(_operators.MUL)
def mul(value: Any) -> Any:
    """Multiply a number."""
    return _shared(_operators.MUL, value)


@overload
def min(value: Term[_T]) -> Shared[_T]: ...
@overload
def min(value: _T) -> Shared[_T]: ...
@_updating(_operators.MIN)
def min(value: Any) -> Any:
    """Lower the location to the value, if that is smaller."""
    return _shared(_operators.MIN, value)


@overload
def max(value: Term[_T]) -> Shared[_T]: ...
@overload
def max(value: _T) -> Shared[_T]: ...
@_updating(_operators.MAX)
def max(value: Any) -> Any:
    """Raise the location to the value, if that is larger."""
    return _shared(_operators.MAX, value)


@_updating(_operators.AND)
def and_(value: Operand[bool]) -> Shared[bool]:
    """Conjoin a Boolean."""
    return _shared(_operators.AND, value)


@_updating(_operators.OR)
def or_(value: Operand[bool]) -> Shared[bool]:
    """Disjoin a Boolean."""
    return _shared(_operators.OR, value)


@overload
def insert(element: Term[_T]) -> SetChange[_T]: ...
@overload
def insert(element: _T) -> SetChange[_T]: ...
@_updating(_operators.INSERT)
def insert(element: Any) -> Any:
    """Put an element into a set."""
    return _shared(_operators.INSERT, element)


@overload
def remove(element: Term[_T]) -> SetChange[_T]: ...
@overload
def remove(element: _T) -> SetChange[_T]: ...
@_updating(_operators.REMOVE)
def remove(element: Any) -> Any:
    """Take an element out of a set, if it is there."""
    return _shared(_operators.REMOVE, element)


@overload
def union(elements: Term[Iterable[_T]]) -> SetChange[_T]: ...
@overload
def union(elements: Iterable[_T]) -> SetChange[_T]: ...
@_updating(_operators.UNION)
def union(elements: Any) -> Any:
    """Put all the elements of a collection into a set."""
    return _shared(_operators.UNION, elements)


@overload
def put(key: Term[_T], value: Term[_V]) -> MapChange[_T, _V]: ...
@overload
def put(key: Term[_T], value: _V) -> MapChange[_T, _V]: ...
@overload
def put(key: _T, value: Term[_V]) -> MapChange[_T, _V]: ...
@overload
def put(key: _T, value: _V) -> MapChange[_T, _V]: ...
@_updating(_operators.PUT)
def put(key: Any, value: Any) -> Any:
    """Set the value of a map at a key."""
    return _shared(_operators.PUT, key, value)


@overload
def delete(key: Term[_T]) -> MapChange[_T, Any]: ...
@overload
def delete(key: _T) -> MapChange[_T, Any]: ...
@_updating(_operators.DELETE)
def delete(key: Any) -> Any:
    """Take a key out of a map, if it is there."""
    return _shared(_operators.DELETE, key)


@_updating(_operators.LEFT_EXTEND)
def left_extend(*hedge: Hedges) -> Shared[Tree]:
    """Put trees before the children of a node."""
    return _shared(_operators.LEFT_EXTEND, *hedge)


@_updating(_operators.RIGHT_EXTEND)
def right_extend(*hedge: Hedges) -> Shared[Tree]:
    """Put trees after the children of a node."""
    return _shared(_operators.RIGHT_EXTEND, *hedge)


@public
def define(
    function: Callable[Concatenate[_T, ...], _T], *, commutative: bool = False
) -> Callable[..., Shared[_T]]:
    """Make an operator from a pure `function(old, *operands)` that gives the new value.

    Declare it `commutative` if the order of several such updates never matters; they then collapse.
    Otherwise they clash, unless their operands are equal.
    """
    return shared_builder_for(
        _operators.user_shared_operator(UserFunction(function), bool(commutative))
    )
