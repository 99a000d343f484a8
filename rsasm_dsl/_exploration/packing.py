"""States as one integer: for each location that varies, the number of the value that it holds."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable
from itertools import compress
from operator import is_not, mul, ne
from typing import Any, NamedTuple, TypeAlias

from .._engine.drafts import ABSENT
from .._engine.store import Store, needs_entry
from .._engine.updates import Change
from .._syntax.code import Symbol, make_symbol
from .._values.atoms import Value
from .._values.sameness import Key, fingerprint, key_in, value_of

Packed = int
"""Equal only for states that no rule can tell apart.

Its high bits are the numbers. Its low bits are their sum with random weights, since Python's hash
of the high bits alone would be the same for many states. So to change a column is to add.
"""

FIRST: Packed = 0

Row: TypeAlias = "array[int]"
"""A state as a number for each column."""

Edits = dict[int, int]
"""New numbers, by column."""

RESERVE = 0
"""The column that is no location."""

_RESERVE = make_symbol("reserve", 0)
_NUMBER = "I"
_WIDTH = array(_NUMBER).itemsize
_WEIGHT_BITS, _LOW_BITS = 36, 90


class _Rekeyed(NamedTuple):
    """An entry whose key is 1.0, say, where that of its column is 1."""

    key: Key
    value: Value


class Column:
    """What one location has held in its table, `ABSENT` included. The first state's is number 0."""

    def __init__(self, place: int, symbol: Symbol, key: Key, first: Any) -> None:
        self.place, self.symbol, self.key = place, symbol, key
        self.entries: list[Any] = []
        self._numbers: dict[object, int] = {}
        self._number(first)

    def number(self, key: Key, value: Value) -> int:
        """That of the entry which writing this value leaves."""
        if not needs_entry(self.symbol, value):
            return self._number(ABSENT)
        is_own = key is self.key or fingerprint(value_of(key)) == fingerprint(value_of(self.key))
        return self._number(value if is_own else _Rekeyed(key, value))

    def _number(self, entry: Any) -> int:
        if type(entry) is _Rekeyed:
            mark: object = _Rekeyed, fingerprint(value_of(entry.key)), fingerprint(entry.value)
        else:
            mark = entry if entry is ABSENT else fingerprint(entry)
        number = self._numbers.get(mark)
        if number is None:
            self.entries.append(entry)
            number = self._numbers[mark] = len(self.entries) - 1
        return number

    def kept_key(self, number: int, written: Key) -> Key:
        """A table keeps the key that it has."""
        entry = self.entries[number]
        if entry is ABSENT:
            return written
        return entry.key if type(entry) is _Rekeyed else self.key

    def value(self, number: int) -> Value:
        entry = self.entries[number]
        if entry is ABSENT:
            return self.symbol._default
        return entry.value if type(entry) is _Rekeyed else entry


class Packer:
    """A location gets a column when it first changes, so static data costs nothing.

    A state stays the same when later locations get their columns.
    """

    def __init__(self, first: Store, left_out: Collection[Symbol]) -> None:
        self._first, self._left_out = first.copy(), left_out
        for symbol in left_out:
            self._first.tables.pop(symbol.name, None)
        self.columns = [Column(RESERVE, _RESERVE, (), first.reserve)]
        from random import Random  # late, since it slows the package's import

        self._random = Random(0)
        self._weights = [self._random.getrandbits(_WEIGHT_BITS)]
        self._by_location: dict[tuple[str, Key], Column] = {}

    def column(self, symbol: Symbol, key: Key) -> Column:
        column = self._by_location.get((symbol.name, key))
        if column is None:
            table = self._first.tables[symbol.name]
            column = Column(len(self.columns), symbol, key_in(table, key), table.get(key, ABSENT))
            self._weights[column.place :] = [self._random.getrandbits(_WEIGHT_BITS)]
            self.columns.append(column)
            self._by_location[symbol.name, key] = column
        return column

    def row(self, state: Packed) -> Row:
        return array(_NUMBER, (state >> _LOW_BITS).to_bytes(_WIDTH * len(self.columns), "little"))

    def edited(self, state: Packed, edits: Edits) -> Packed:
        row = self.row(state)
        for place, number in edits.items():
            row[place] = number
        return int.from_bytes(row, "little") << _LOW_BITS | sum(map(mul, row, self._weights))

    def unit(self, place: int) -> int:
        """What a state grows by when the number in that column does by one."""
        return self.edited(FIRST, {place: 1})

    def mask(self, places: Iterable[int]) -> int:
        """The bits that hold the numbers of these columns."""
        whole = (1 << 8 * _WIDTH) - 1
        return sum([whole << _LOW_BITS + 8 * _WIDTH * place for place in places])

    def edits(self, row: Row, changes: Iterable[Change]) -> Edits:
        """What these writes do to that state."""
        edits: Edits = {}
        for change in changes:
            if change.old is not change.new:
                column, key = self.column(change.symbol, change.key), change.key
                if key is not column.key and change.symbol.arity:
                    before = row[column.place] if column.place < len(row) else 0
                    key = column.kept_key(edits.get(column.place, before), key)
                edits[column.place] = column.number(key, change.new)
        return edits

    def reserve_edit(self, reserve: int) -> Edits:
        return {RESERVE: self.columns[RESERVE].number((), reserve)}

    def pack(self, store: Store) -> Packed:
        edits = self.reserve_edit(store.reserve)
        for symbol in store.signature.symbols():
            table, first = store.tables[symbol.name], self._first.tables[symbol.name]
            entries = (*table, *table.values(), None), (*first, *first.values(), None)
            if any(map(is_not, *entries)) and symbol not in self._left_out:
                for key, value in [*[(key, symbol._default) for key in first], *table.items()]:
                    column = self.column(symbol, key)
                    edits[column.place] = column.number(key, value)
        return self.edited(FIRST, edits)

    def values(self, state: Packed) -> tuple[Value, ...]:
        """What each of the locations with a column reads as."""
        return tuple(map(Column.value, self.columns, self.row(state)))[1:]

    def move(self, store: Store, old: Row, new: Row) -> None:
        """Turn a store that holds one state into one that holds another, of a row no shorter."""
        if len(old) < len(new):
            old.extend([0] * (len(new) - len(old)))
        tables = store.tables
        for column in compress(self.columns, map(ne, old, new)):
            entry = column.entries[new[column.place]]
            if column.place == RESERVE:
                store.reserve = entry
                continue
            table = tables[column.symbol.name]
            table.pop(column.key, None)
            if type(entry) is _Rekeyed:
                table[entry.key] = entry.value
            elif entry is not ABSENT:
                table[column.key] = entry

    def unpack(self, state: Packed) -> Store:
        store = self._first.copy()
        self.move(store, self.row(FIRST), self.row(state))
        return store
