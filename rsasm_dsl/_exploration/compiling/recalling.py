"""What the interpreter made of a rule or a term, kept by the part of the state that it read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..._engine.overlay import overlay
from ..._engine.store import Store, Table
from ..._engine.term_interpreter import Variables
from ..._values.atoms import Value
from ..._values.sameness import Key, fingerprint
from ..packing import RESERVE, Packed
from ..script import Reading
from .effects import Effects

_TRIAL = 256  # misses, before a site must have as many hits
_EVERY_KEY = object()

Location = tuple[str, Key]
Work = Callable[[Store, Variables, Reading], Sequence[Any]]


class _Results(dict[Any, Sequence[Any]]):
    """For one site with one value of each variable, by the bits of a state that have mattered."""

    def __init__(self) -> None:
        self.read: set[Location] = set()
        self.mask = self.columns = 0  # and how many columns there were when it was made


class Site:
    """A result that was right for some locations stays so when more come to be asked about."""

    def __init__(self, effects: Effects, work: Work) -> None:
        self._effects, self._work = effects, work
        self._by_scope: dict[object, _Results] = {}
        self._credit = _TRIAL

    def results(self, state: Packed, variables: Variables, reading: Reading) -> Sequence[Any]:
        space = self._effects.space
        if self._credit < 0:
            return self._work(space.store, variables, reading)
        scope = reading, *map(fingerprint, variables.values())
        known = self._by_scope.get(scope)
        if known is None:
            known = self._by_scope[scope] = _Results()
        if known.columns != len(space.packer.columns):
            self._remask(known)
        found = known.get(state & known.mask)
        if found is not None:
            self._credit += 1
            return found
        self._credit -= 1
        self._effects.size += 2
        before = len(known.read)
        try:
            found = self._work(_watched(space.store, known.read), variables, reading)
        finally:
            if len(known.read) > before:
                self._remask(known)
        known[state & known.mask] = found
        return found

    def _remask(self, known: _Results) -> None:
        packer, read = self._effects.space.packer, known.read
        places = [
            column.place
            for column in packer.columns[1:]
            if (column.symbol.name, column.key) in read or (column.symbol.name, _EVERY_KEY) in read
        ]
        known.mask, known.columns = packer.mask([RESERVE, *places]), len(packer.columns)


def _watched(store: Store, read: set[Location]) -> Store:
    watched = Store({}, store.reserve, store.max_work)
    watched.tables = _Tables(store.tables, read)
    return overlay(watched)


class _Tables(dict[str, Any]):
    def __init__(self, base: Mapping[str, Table], read: set[Location]) -> None:
        self._base, self._read = base, read

    def __missing__(self, name: str) -> _Table:
        return _Table(name, self._base[name], self._read)


class _Table(Mapping[Key, Value]):
    def __init__(self, name: str, base: Table, read: set[Location]) -> None:
        self._name, self._base, self._read = name, base, read

    def get(self, key: Key, default: Value = None) -> Value:
        self._read.add((self._name, key))
        return self._base.get(key, default)

    def __getitem__(self, key: Key) -> Value:
        self._read.add((self._name, key))
        return self._base[key]

    def __iter__(self) -> Iterator[Key]:
        self._read.add((self._name, _EVERY_KEY))
        return iter(self._base)

    def __len__(self) -> int:
        self._read.add((self._name, _EVERY_KEY))
        return len(self._base)
