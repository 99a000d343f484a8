"""One total order on all values, so that nothing observable depends on hashing."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping
from enum import Enum
from numbers import Real
from typing import Any, TypeVar

from .atoms import Fresh
from .stack import roomy

T = TypeVar("T")

_SELF_SORTING = ({int}, {str})


@roomy
def in_order(values: Collection[T]) -> list[T]:
    items: list[Any] = list(frozenset.__iter__(values) if isinstance(values, frozenset) else values)
    items.sort(key=None if _sort_natively(items) else order_key)
    return items


def _sort_natively(items: list[Any]) -> bool:
    kinds = set(map(type, items))
    if kinds == {tuple} and len(set(map(len, items))) == 1:
        return all(set(map(type, column)) in _SELF_SORTING for column in zip(*items, strict=True))
    return kinds in _SELF_SORTING


def order_key(value: Any) -> tuple[Any, ...]:
    if isinstance(value, str):
        return (2, value)
    if isinstance(value, (int, float, Real)):
        return (0, value) if value == value else (1,)
    if isinstance(value, tuple):
        return (3, [order_key(item) for item in value])
    if isinstance(value, frozenset):
        return (4, sorted([order_key(item) for item in frozenset.__iter__(value)]))
    if isinstance(value, Mapping):
        return (5, sorted([order_key(item) for item in value.items()]))
    if isinstance(value, Fresh):
        return (6, value._number)
    return (7, type(value).__qualname__, _key_within_class(value))


def _key_within_class(value: Any) -> Any:
    if isinstance(value, Enum):
        names = list(type(value).__members__)
        return (names.index(value.name), "") if value.name in names else (len(names), repr(value))
    if hasattr(value, "_order_key"):
        return value._order_key()
    return order_key(compared_fields(value)) if dataclasses.is_dataclass(value) else repr(value)


def compared_fields(instance: Any) -> tuple[object, ...]:
    return tuple([getattr(instance, f.name) for f in dataclasses.fields(instance) if f.compare])
