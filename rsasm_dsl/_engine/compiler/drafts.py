"""A loop's own copy of a set, a map or a tuple, which it changes in place.

Nobody else sees the copy. Whoever asks for the value gets an immutable one, which is kept until the
next change. A commit can be interrupted, and may then be repeated.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..._syntax.operator import Operator
from ..._values.atoms import Value, undef
from ..._values.containers import FrozenMap, FrozenSet, key_set
from ..._values.sameness import Key, identical, same, value_of
from .key_order import KeyOrder
from .program import Unusual

Demands = dict[Key, Any]
"""What the shared updates of one step claim."""


def claim(demands: Demands, operator: Operator, *operands: Value) -> None:
    assert operator.sharing is not None
    for key, demand in operator.sharing.claims(None, operands):
        first = demands.setdefault(key, demand)
        if first is not demand and not identical(first, demand):
            raise Unusual


class Draft:
    __slots__ = ("_is_own", "_value", "items", "order")
    items: Any

    def __init__(self, value: Value) -> None:
        self.order: KeyOrder | None = None
        self.become(value)

    def become(self, value: Value) -> None:
        if value is undef:
            raise Unusual
        items = self._items_of(value)
        self._value, self.items, self._is_own, self.order = value, items, False, None

    def value(self) -> Value:
        if self._value is None:
            self._value = self._frozen()
        return self._value

    def _items_of(self, value: Value) -> Any:
        raise NotImplementedError

    def _frozen(self) -> Value:
        raise NotImplementedError

    def ordered(self) -> KeyOrder:
        if self.order is None or self.order.keys is not self.items:
            self.order = KeyOrder(self.items)
        return self.order

    def _reorder(self, keys: Iterable[Key]) -> None:
        if self.order is not None and self.order.keys is self.items:
            for key in keys:
                self.order.review(key)


class SetDraft(Draft):
    __slots__ = ("_is_plain",)

    def _items_of(self, value: Value) -> Any:
        self._is_plain = value.is_plain
        return value if value.is_plain else frozenset(value.by_key())

    def _frozen(self) -> Value:
        return FrozenSet(self.items) if self._is_plain else key_set(self.items)

    def changes(self, demands: Demands) -> bool:
        for key, is_wanted in demands.items():  # noqa: SIM110 - this is on the path of every step
            if (key in self.items) is not is_wanted:
                return True
        return False

    def commit(self, demands: Demands) -> None:
        if not self._is_own:
            self.items, self._is_own = set(self.items), True
        items, self._value = self.items, None
        for key, is_wanted in demands.items():
            if key is not value_of(key):
                self._is_plain = False
            items.add(key) if is_wanted else items.discard(key)
        if self.order is not None:
            self._reorder(demands)


class MapDraft(Draft):
    __slots__ = ()

    def _items_of(self, value: Value) -> Any:
        return value.entries

    def _frozen(self) -> Value:
        self._is_own = False
        return FrozenMap(self.items)

    def changes(self, demands: Demands) -> bool:
        items = self.items
        for key, values in demands.items():
            if (key in items) != bool(values) or (values and not same(items[key], values[0])):
                return True
        return False

    def commit(self, demands: Demands) -> None:
        if not self._is_own:
            self.items, self._is_own = dict(self.items), True
        items, self._value = self.items, None
        for key, values in demands.items():
            if values:
                items[key] = values[0]
            else:
                items.pop(key, None)
        if self.order is not None:
            self._reorder(demands)


class TupleDraft(Draft):
    """Its demands are the items to append, by the position of the first."""

    __slots__ = ()

    def _items_of(self, value: Value) -> Any:
        if type(value) is not tuple:
            raise Unusual
        return value

    def _frozen(self) -> Value:
        return tuple(self.items)

    def changes(self, demands: Demands) -> bool:
        return any(demands.values())

    def commit(self, demands: Demands) -> None:
        if not self._is_own:
            self.items, self._is_own = list(self.items), True
        self._value = None
        for position, more in demands.items():
            self.items[position:] = more


DRAFTS: dict[str, type[Draft]] = {"set": SetDraft, "map": MapDraft, "sequence": TupleDraft}
