"""One total order on all values, so that nothing observable depends on hashing."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Collection, Iterable, Mapping
from enum import Enum
from numbers import Complex, Number, Real
from operator import itemgetter
from typing import Any, TypeVar

from .atoms import Fresh, Value
from .records import compared_fields, per_class
from .sameness import passes_for_another, value_of
from .stack import deep

T = TypeVar("T")

_SELF_SORTING = ({int}, {str})


def in_order(values: Collection[T]) -> list[T]:
    """Values, or the keys that stand for them."""
    items: list[Any] = list(getattr(values, "unordered", values.__iter__)())
    if len(items) < 2 or sort_natively(items):
        return sorted(items)
    keys = _Keys()
    rows = [(keys.of(value_of(item)), item) for item in items]
    if keys.asks_a_class:  # its order may be partial, and then the first order would show
        plain = _Keys(may_ask_classes=False)
        rows.sort(key=lambda row: plain.of(value_of(row[1])))
    rows.sort(key=lambda row: row[0])
    return [item for _, item in rows]


def sort_natively(items: Collection[Any]) -> bool:
    """Whether Python's own order of these is ours."""
    kinds = set(map(type, items))
    if kinds == {tuple} and len(set(map(len, items))) == 1:
        return all(set(map(type, column)) in _SELF_SORTING for column in columns(items))
    return kinds in _SELF_SORTING


def columns(rows: Collection[tuple[Any, ...]]) -> list[Iterable[Any]]:
    """Of tuples of one length. `zip(*rows)` would give the collector an iterator for each row."""
    return [map(itemgetter(index), rows) for index in range(len(next(iter(rows))))]


def order_key(value: Value) -> tuple[Any, ...]:
    """For an order that is the same in every process, and need not be a natural one."""
    return _Keys(may_ask_classes=False).of(value)


class _Keys:
    def __init__(self, *, may_ask_classes: bool = True) -> None:
        self.may_ask_classes = may_ask_classes
        self.asks_a_class = False

    def of(self, value: Any) -> tuple[Any, ...]:
        cls = type(value)
        key = (0, value) if cls is int else (2, value) if cls is str else self._of_kind(value)
        return (*key, cls.__qualname__, cls.__module__) if passes_for_another(cls) else key

    @deep
    def _of_kind(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str):
            return 2, str.__str__(value)
        if isinstance(value, tuple):
            return 3, [self.of(item) for item in value]
        if isinstance(value, (float, Real)) or _is_decimal(value):
            return (0, value) if value == value else (1,)
        if isinstance(value, frozenset):
            return 4, sorted([self.of(item) for item in value])
        if isinstance(value, Mapping):
            return 5, sorted([self.of(item) for item in value.items()])
        if isinstance(value, Fresh):
            return 6, value._number
        cls = type(value)
        within, ordering = self._within_class(value), _ordering_class(cls)
        if ordering is None or not self.may_ask_classes:
            return 7, cls.__qualname__, 0, within, cls.__module__
        self.asks_a_class = True
        return 7, ordering.__qualname__, 1, _ByItsClass(value, within), cls.__qualname__

    def _within_class(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, Enum):
            names = list(type(value).__members__)
            is_named = value.name in names
            return (0, names.index(value.name), "") if is_named else (0, len(names), repr(value))
        if hasattr(value, "_order_key"):
            return 1, value._order_key()
        if dataclasses.is_dataclass(value):
            return 2, self.of(compared_fields(value))
        cls: Any = type(value)
        if cls.__repr__ is object.__repr__ and not callable(value):  # that shows an address
            return 3, self.of(value.__getstate__())
        return 4, repr(value)


def _is_decimal(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, Complex)


@per_class
def _ordering_class(cls: type) -> type | None:
    """The class that gives these instances an order of their own, if any does."""
    owner = next(base for base in cls.__mro__ if "__lt__" in vars(base))
    goes_by_fields = getattr(vars(owner).get("__dataclass_params__"), "order", False)
    return None if owner in (object, type) or goes_by_fields else owner


class _ByItsClass:
    """Sorts as its value does, and by another key where the class does not say."""

    __slots__ = ("otherwise", "value")

    def __init__(self, value: Any, otherwise: Any) -> None:
        self.value, self.otherwise = value, otherwise

    def __eq__(self, other: Any) -> bool:
        return not (self < other or other < self)

    def __lt__(self, other: _ByItsClass) -> bool:
        with contextlib.suppress(TypeError):  # such as times with and without a zone
            if self.value < other.value:
                return True
            if other.value < self.value:
                return False
        return bool(self.otherwise < other.otherwise)
