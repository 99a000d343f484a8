"""A store that reads another and keeps its own writes, at the cost of those writes alone."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping
from typing import Any

from .._values.atoms import Value
from .._values.sameness import Key, key_in
from .._values.stack import deep
from .drafts import ABSENT
from .store import Store, Table

_UNTOUCHED = object()


def overlay(base: Store) -> Store:
    store = Store({}, base.reserve, base.max_work)
    store.tables = _Tables(base.tables)
    return store


class _Tables(dict[str, Any]):
    def __init__(self, base: dict[str, Table]) -> None:
        self._base = base

    @deep
    def __missing__(self, name: str) -> _Table:
        table = self[name] = _Table(self._base[name])
        return table


class _Table(MutableMapping[Key, Value]):
    def __init__(self, base: Table) -> None:
        self._base = base
        self._own: Table = {}  # with ABSENT for an entry that is removed
        self._growth = 0

    def get(self, key: Key, default: Value = None) -> Value:
        table: Any = self
        while type(table) is _Table:  # look-aheads may nest as deeply as calls
            if (value := table._own.get(key, _UNTOUCHED)) is not _UNTOUCHED:
                return default if value is ABSENT else value
            table = table._base
        return table.get(key, default)

    def __getitem__(self, key: Key) -> Value:
        value = self.get(key, ABSENT)
        if value is ABSENT:
            raise KeyError(key)
        return value

    def __setitem__(self, key: Key, value: Value) -> None:
        if key not in self:
            self._growth += 1
            self._own.pop(key, None)
        elif key not in self._own:
            key = key_in(self._base, key)
        self._own[key] = value

    def __delitem__(self, key: Key) -> None:
        self._growth, self._own[key] = self._growth - 1, ABSENT

    @deep
    def __iter__(self) -> Iterator[Key]:
        kept = [key for key in self._base if key not in self._own]
        return iter(kept + [key for key, value in self._own.items() if value is not ABSENT])

    @deep
    def __len__(self) -> int:
        return len(self._base) + self._growth
