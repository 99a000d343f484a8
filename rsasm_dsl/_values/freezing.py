"""The one way from a Python object to a value."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterator, Mapping, ValuesView
from collections.abc import Set as AbstractSet
from enum import Enum
from itertools import chain
from operator import is_
from typing import Any

from .atoms import Fresh, Undef, Value
from .containers import FrozenMap, FrozenSet, frozen_map, frozen_set
from .errors import Fault
from .records import frozen_names, with_fields
from .sameness import ATOMS
from .stack import deep

SCALARS = frozenset({bool, int, float, str, bytes, Undef, Fresh})
_FROZEN = SCALARS | {FrozenSet, FrozenMap, range}


class NotAValue:
    """The base of builders, which stand for something and are never data themselves."""

    __slots__ = ()

    def _as_value_fault(self) -> Fault:
        raise NotImplementedError


def freeze(thing: object) -> Value:
    return thing if type(thing) in _FROZEN else _frozen(thing, False)


@deep
def _frozen(thing: Any, is_field: bool) -> Value:
    """A field of a record may hold more than a location can, such as `None`. That is kept."""
    kind: Any = type(thing)
    if (
        kind in _FROZEN
        or hasattr(kind, "_compares_exactly")
        or isinstance(thing, (Enum, FrozenSet))
    ):
        return thing
    if hasattr(kind, "__dataclass_params__") or hasattr(kind, "_make"):
        value = _with_frozen_fields(thing)
    elif is_field and kind.__hash__ and kind.__module__ not in ("builtins", "numpy"):
        value = thing  # a container class of the user's own keeps its methods
    elif isinstance(thing, (tuple, list, ValuesView)):
        if kind is tuple and _FROZEN.issuperset(map(type, thing)):
            return thing
        items = tuple([_frozen(item, is_field) for item in thing])
        return thing if kind is tuple and all(map(is_, items, thing)) else items
    elif isinstance(thing, AbstractSet):
        return frozen_set([_frozen(item, is_field) for item in thing])
    elif isinstance(thing, Mapping):
        if kind is dict and _FROZEN.issuperset(map(type, thing.values())) and _are_keys(thing):
            return FrozenMap(dict(thing))
        return frozen_map([(_frozen(k, is_field), _frozen(v, is_field)) for k, v in thing.items()])
    elif kind.__module__ == "numpy" and getattr(thing, "ndim", None) == 0:
        item = thing.item()  # or comparing it would not give a Boolean
        if type(item) is kind:  # it is longer than Python's
            return complex(item) if item.imag else float(item.real)
        return _frozen(item, is_field)
    else:
        value = thing
    if isinstance(value, NotAValue):
        raise value._as_value_fault()
    if not is_field:
        _refuse_unless_immutable(value)
    return value


def _are_keys(things: Collection[Any]) -> bool:
    """A quick test of whether each is frozen, and its own key."""
    kinds = set(map(type, things))
    return ATOMS.issuperset(map(type, chain.from_iterable(things)) if kinds == {tuple} else kinds)


def _with_frozen_fields(record: Any) -> Any:
    kind: Any = type(record)
    is_tuple = isinstance(record, tuple)
    if not is_tuple and not dataclasses.is_dataclass(kind):
        return record
    fields = record if is_tuple else [getattr(record, name) for name in frozen_names(kind)]
    if _FROZEN.issuperset(map(type, fields)):
        return record
    frozen = [_frozen(field, True) for field in fields]
    if all(map(is_, frozen, fields)):
        return record
    if is_tuple:
        return tuple.__new__(kind, frozen)
    return with_fields(record, dict(zip(frozen_names(kind), frozen, strict=True)))


def _refuse_unless_immutable(value: Any) -> None:
    kind: Any = type(value)
    if value is None:
        raise Fault("None is not a value", "use undef for 'no value'")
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
        if getattr(value, "_marked", None) is value:
            remedy = f"call it, or write drop({name}) for the operator as a value"
        raise Fault(f"{name} is a function or class, not a value", remedy)
    try:
        hash(value)
    except TypeError as error:
        raise Fault(
            f"a {kind.__name__} that cannot be hashed is not a value ({error})",
            "use numbers, strings, tuples, sets, maps, enums and frozen dataclasses, in the fields "
            "of a record too",
        ) from None
    if kind.__eq__ is object.__eq__:
        raise Fault(
            f"a {kind.__name__} compares by identity, so it is not a value",
            "use an Enum or a frozen dataclass, or IMPORT for an anonymous element",
        )
