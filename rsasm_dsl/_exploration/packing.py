"""States as small tuples."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, count
from operator import is_not
from typing import Any, NamedTuple

from .._engine.store import ABSENT, Store, needs_entry
from .._engine.updates import Change
from .._syntax.code import Symbol
from .._values.atoms import Value
from .._values.sameness import Key, fingerprint, key_in, value_of

Entries = tuple[Any, ...]
"""For each location that has changed in the search, its entry in its table, or `ABSENT`."""

Identity = tuple[Any, ...]
"""The reserve and the entries' fingerprints: equal only for states that no rule can tell apart."""


class _Rekeyed(NamedTuple):
    """An entry whose key is 1.0, say, where that of its place is 1."""

    key: Key
    value: Value


class Packer:
    """A location gets a place in the tuples when it first changes, so static data costs nothing.

    A tuple ends after the last entry that differs from the first state, so it stays the same when
    later locations get their places.
    """

    def __init__(self, first: Store) -> None:
        self.locations: list[tuple[Symbol, Key]] = []
        self._first = first
        self._first_entries: list[Any] = []
        self._first_prints: list[Any] = [None]  # that of the reserve is never left out
        self._places: dict[tuple[str, Key], int] = {}

    def edits(self, state: Entries, changes: Iterable[Change]) -> dict[int, Any]:
        """By place, the entries that the store would hold after these writes."""
        edits: dict[int, Any] = {}
        for change in changes:
            symbol, key, new = change.symbol, change.key, change.new
            if change.old is not new:
                place = self._place(symbol, key)
                if symbol.arity and key is not self.locations[place][1]:
                    before = state[place] if place < len(state) else self._first_entries[place]
                    key = self._kept_key(place, edits.get(place, before), key)
                edits[place] = self._entry(place, key, new) if needs_entry(symbol, new) else ABSENT
        return edits

    def _place(self, symbol: Symbol, key: Key) -> int:
        place = self._places.get((symbol.name, key))
        if place is None:
            table = self._first.tables[symbol.name]
            self.locations.append((symbol, key_in(table, key)))
            self._first_entries.append(table.get(key, ABSENT))
            self._first_prints.append(_print(self._first_entries[-1]))
            place = self._places[symbol.name, key] = len(self.locations) - 1
        return place

    def _kept_key(self, place: int, entry: Any, written: Key) -> Key:
        """A table keeps the key that it has."""
        if entry is ABSENT:
            return written
        return entry.key if type(entry) is _Rekeyed else self.locations[place][1]

    def _entry(self, place: int, key: Key, value: Value) -> Any:
        own = self.locations[place][1]
        is_own = key is own or fingerprint(value_of(key)) == fingerprint(value_of(own))
        return value if is_own else _Rekeyed(key, value)

    def edits_to(self, store: Store) -> dict[int, Any]:
        """Those that turn the first state into this one."""
        edits: dict[int, Any] = {}
        for symbol in store.signature.symbols():
            table, first = store.tables[symbol.name], self._first.tables[symbol.name]
            if any(map(is_not, (*table, *table.values(), None), (*first, *first.values(), None))):
                edits |= {self._place(symbol, key): ABSENT for key in first}
                for key, value in table.items():
                    place = self._place(symbol, key)
                    edits[place] = self._entry(place, key, value)
        return edits

    def identity(self, before: Identity, edits: dict[int, Any], reserve: int) -> Identity:
        first = self._first_prints
        prints = [*before, *first[len(before) :]]
        prints[0] = reserve
        for place, entry in edits.items():
            prints[place + 1] = _print(entry)
        while prints[-1] == first[len(prints) - 1]:
            prints.pop()
        return tuple(prints)

    def entries(self, before: Entries, edits: dict[int, Any]) -> Entries:
        entries = self._padded(before)
        for place, entry in edits.items():
            entries[place] = entry
        while entries and entries[-1] is self._first_entries[len(entries) - 1]:
            entries.pop()
        return tuple(entries)

    def _padded(self, state: Entries) -> list[Any]:
        return [*state, *self._first_entries[len(state) :]]

    def values(self, state: Entries) -> tuple[Value, ...]:
        """What each of the `locations` reads as."""
        return tuple(
            [
                symbol._default if e is ABSENT else e.value if type(e) is _Rekeyed else e
                for (symbol, _), e in zip(self.locations, self._padded(state), strict=True)
            ]
        )

    def move(self, store: Store, old: Entries, new: Entries) -> None:
        """Turn a store that holds one state into one that holds another."""
        entries = self._padded(new)
        for place in compress(count(), map(is_not, self._padded(old), entries)):
            (symbol, key), entry = self.locations[place], entries[place]
            table = store.tables[symbol.name]
            table.pop(key, None)
            if type(entry) is _Rekeyed:
                table[entry.key] = entry.value
            elif entry is not ABSENT:
                table[key] = entry

    def unpack(self, state: Entries, reserve: int) -> Store:
        store = self._first.copy()
        self.move(store, (), state)
        store.reserve = reserve
        return store


def _print(entry: Any) -> object:
    if type(entry) is _Rekeyed:
        return _Rekeyed, fingerprint(value_of(entry.key)), fingerprint(entry.value)
    return entry if entry is ABSENT else fingerprint(entry)
