"""The one way from a Python object to a value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, ValuesView
from collections.abc import Set as AbstractSet
from enum import Enum
from typing import Any

from .atoms import Fresh, Undef
from .containers import FrozenMap, FrozenSet
from .errors import Fault
from .order import compared_fields
from .stack import roomy
from .structure import Structure

SCALARS = frozenset({bool, int, float, str, bytes, Undef, Fresh})
_FROZEN = SCALARS | {FrozenSet, FrozenMap, range}


class NotAValue:
    """The base of builders, which stand for something and are never data themselves."""

    __slots__ = ()

    def _as_value_fault(self) -> Fault:
        raise NotImplementedError


def _freeze(value: Any) -> Any:
    kind = type(value)
    if kind in _FROZEN or isinstance(value, (Structure, Enum)):
        return value
    if isinstance(value, (tuple, list, ValuesView)):
        if kind is tuple and _FROZEN.issuperset(map(type, value)):
            return value
        items = [_freeze(item) for item in value]
        return kind._make(items) if hasattr(kind, "_make") else tuple(items)
    if isinstance(value, AbstractSet):
        return FrozenSet([_freeze(item) for item in value])
    if isinstance(value, Mapping):
        return FrozenMap({_freeze(key): _freeze(item) for key, item in value.items()})
    if kind.__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        return freeze(value.item())  # or comparing it would not give a Boolean
    _refuse_unless_immutable(value)
    return value


freeze = roomy(_freeze)


def _refuse_unless_immutable(value: Any) -> None:
    kind: Any = type(value)
    if value is None:
        raise Fault("None is not a value", "use undef for 'no value'")
    if isinstance(value, NotAValue):
        raise value._as_value_fault()
    if isinstance(value, Iterator):
        raise Fault(f"a {kind.__name__} is not a value", "collect it first, with tuple(...)")
    is_dataclass = hasattr(kind, "__dataclass_params__")
    if is_dataclass and not kind.__dataclass_params__.frozen:
        raise Fault(
            f"a {kind.__name__} can change, so it is not a value",
            "declare the class with @dataclass(frozen=True)",
        )
    if callable(value) and not is_dataclass:
        name = getattr(value, "__name__", kind.__name__)
        remedy = (
            "call it; a Python function runs inside a machine when it is marked @background, "
            "and a table is filled with Machine(init=FORALL(...))"
        )
        if hasattr(value, "_operator"):
            remedy = f"call it, or write drop({name}) for the operator as a value"
        raise Fault(f"{name} is a function or class, not a value", remedy)
    for field in compared_fields(value) if is_dataclass else ():
        if isinstance(field, NotAValue):
            raise field._as_value_fault()
    try:
        hash(value)
    except TypeError as error:
        raise Fault(
            f"a {kind.__name__} that cannot be hashed is not a value ({error})",
            "use a frozen dataclass, and give its fields tuples and frozensets in place of lists "
            "and sets; drop(a_dict) is a frozen map",
        ) from None
    if kind.__eq__ is object.__eq__:
        raise Fault(
            f"a {kind.__name__} compares by identity, so it is not a value",
            "use an Enum or a frozen dataclass, or IMPORT for an anonymous element",
        )
