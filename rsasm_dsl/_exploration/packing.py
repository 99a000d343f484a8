"""States as small tuples."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, compress, count
from operator import is_not
from typing import Any

from .._engine.store import Store, unchanged
from .._engine.updates import Change
from .._syntax.code import Symbol

Packed = tuple[Any, ...]


class Packer:
    """A location gets a place in the tuples when it first changes, so static data costs nothing.

    A tuple ends after the last value that differs from the first state, so it stays the same when
    later locations get their places.
    """

    def __init__(self, first: Store) -> None:
        self.locations: list[tuple[Symbol, Any]] = []
        self._first = first
        self._first_values: list[Any] = []
        self._places: dict[tuple[str, Any], int] = {}

    def after(self, state: Packed, changes: Iterable[Change]) -> Packed:
        """The very values, so 0.0 stays apart from a first value of 0."""
        first_values = self._first_values
        values = [*state, *first_values[len(state) :]]
        for symbol, key, old, new, _, _ in changes:
            if old is not new:
                place = self._places.get((symbol.name, key))
                if place is None:
                    place = self._places[symbol.name, key] = len(values)
                    self.locations.append((symbol, key))
                    first_values.append(self._first.read(symbol, key))
                    values.append(new)
                values[place] = new
        while values and values[-1] is first_values[len(values) - 1]:
            values.pop()
        return tuple(values)

    def identity(self, state: Packed) -> Packed:
        """Equal for equal states."""
        end = len(state)
        while end and unchanged(self._first_values[end - 1], state[end - 1]):
            end -= 1
        return state[:end]

    def pack(self, store: Store) -> Packed:
        first = self._first
        changes: list[Change] = []
        for symbol in store.signature.symbols():
            for key in dict.fromkeys(chain(store.tables[symbol.name], first.tables[symbol.name])):
                old, new = first.read(symbol, key), store.read(symbol, key)
                changes.append((symbol, key, old, new, True, []))
        return self.after((), changes)

    def padded(self, state: Packed) -> list[Any]:
        return [*state, *self._first_values[len(state) :]]

    def move(self, store: Store, old: Packed, new: Packed) -> None:
        """Turn a store that holds one state into one that holds another."""
        values = self.padded(new)
        for place in compress(count(), map(is_not, self.padded(old), values)):
            store.put(*self.locations[place], values[place])

    def unpack(self, state: Packed, reserve: int) -> Store:
        store = self._first.copy()
        self.move(store, (), state)
        store.reserve = reserve
        return store
