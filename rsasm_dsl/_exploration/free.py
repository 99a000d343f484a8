"""Free inputs: monitored locations that get a value only when something reads them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from .._dsl.declarations import symbol_of
from .._engine.store import Store
from .._syntax import forms
from .._syntax.access import reads, writes
from .._syntax.code import Dropped, Symbol, constant
from .._syntax.finite import values_of
from .._syntax.inference import is_key, key_sort
from .._syntax.shapes import split_location
from .._syntax.signature import Signature
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.errors import BuildError, Fault
from .._values.freezing import NotAValue
from .._values.order import order_key
from .._values.sameness import Key, same, value_of
from .._values.text import shorten
from .script import Reading

Read = Callable[[int, int], int]
"""From a location's number and the count of its values, the position of the one that it has."""

_FINITE = "bool, an Enum, a Literal or Annotated[int, OneOf(range(6))]"


def free_symbols(free: Any, signature: Signature, inputs: Sequence[Tree]) -> tuple[Symbol, ...]:
    if isinstance(free, (NotAValue, str)) or not isinstance(free, Iterable):
        raise Fault("free is a list of monitored Vars and Funcs", "write free=[button, pressed]")
    symbols = tuple(map(symbol_of, free))
    for symbol in symbols:
        if not isinstance(symbol, Symbol):
            raise Fault(
                f"{shorten(str(symbol))} cannot be free: it is no Var or Func",
                "give all of a function, as in free=[pressed]; only the entries that are read vary",
            )
        signature.require(symbol)
        if not symbol._monitored:
            raise Fault(f"{symbol} cannot be free: it is not monitored", "give it monitored=True")
        if not values_of(symbol._sort):
            raise Fault(
                f"{symbol} cannot be free: its type {symbol._sort} is not finite",
                f"declare it as {_FINITE}, or list its values in inputs=",
            )
        if any(symbol in writes(rule) for rule in inputs):
            raise _set_too(symbol)
    return tuple(dict.fromkeys(symbols))


def _set_too(symbol: Symbol) -> Fault:
    return Fault(f"{symbol} is free, and an input sets it too", "leave it out of one of them")


class FreeInputs:
    def __init__(self, symbols: Sequence[Symbol]) -> None:
        self.symbols = symbols
        self.read: Read | None = None  # none while nothing may read them
        self._values = {symbol: values_of(symbol._sort) or () for symbol in symbols}
        self._numbers: dict[tuple[Symbol, Key], int] = {}
        self._locations: list[tuple[Symbol, Key]] = []

    def install(self, store: Store) -> None:
        tables: dict[str, Any] = store.tables
        tables.update({symbol.name: _FreeTable(self, symbol) for symbol in self.symbols})

    @contextlib.contextmanager
    def standing_in(self, store: Store, read: Read) -> Iterator[None]:
        """For the tables of a run's own store."""
        own, self.read = {s.name: store.tables[s.name] for s in self.symbols}, read
        self.install(store)
        try:
            yield
        finally:
            store.roll_back()
            store.tables.update(own)

    def value(self, symbol: Symbol, key: Key) -> Value:
        if self.read is None:
            raise _not_in_a_state(symbol, "a term").to(BuildError)
        number = self._numbers.setdefault((symbol, key), len(self._numbers))
        if number == len(self._locations):
            self._locations.append((symbol, key))
        values = self._values[symbol]
        return values[self.read(number, len(values))]

    def count(self, location: int) -> int:
        return len(self._values[self._locations[location][0]])

    def refuse_in(self, term: Dropped, role: str) -> None:
        for symbol in self.symbols:
            if symbol in reads(term):
                raise _not_in_a_state(symbol, role)

    def as_input(self, reading: Reading, listed: Tree | None) -> Tree | None:
        """The rule that gives a run these values, and then the listed input."""
        if not self.symbols:
            return listed
        updates, read = [], {self._locations[number]: position for number, position in reading}
        for symbol, key in sorted(read, key=lambda at: (at[0].name, order_key(value_of(at[1])))):
            location = split_location(symbol, (constant(value_of(key)),))
            value = self._values[symbol][read[symbol, key]]
            updates.append(forms.UPDATE.of(*location, constant(value)))
        rule = forms.PAR.of(*updates)
        return rule if listed is None else forms.SEQ.of(rule, listed)


def _not_in_a_state(symbol: Symbol, role: str) -> Fault:
    return Fault(
        f"{role} reads {symbol}, which is free, and so no part of a state",
        "let the rule copy it to a variable and read that, or ask with check(formula)",
    )


class _FreeTable(Mapping[Key, Value]):
    def __init__(self, inputs: FreeInputs, symbol: Symbol) -> None:
        self._inputs, self._symbol = inputs, symbol

    def get(self, key: Key, default: Value = None) -> Value:
        value = self._inputs.value(self._symbol, key)
        return default if same(value, self._symbol._default) else value

    def __getitem__(self, key: Key) -> Value:
        value = self.get(key, self) if is_key(self._symbol, value_of(key)) else self
        if value is self:
            raise KeyError(key)
        return value

    def __iter__(self) -> Iterator[Key]:
        symbol = self._symbol
        keys = values_of(key_sort(symbol))
        if keys is None:
            raise BuildError(
                f"{symbol} is free and has endlessly many keys, so {symbol}.keys() has no value",
                f"declare its arguments as {_FINITE}",
                symbol._source,
            )
        return iter([key for key in map(symbol._key, keys) if key in self])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __setitem__(self, *_: object) -> NoReturn:
        raise _set_too(self._symbol).to(BuildError)

    def pop(self, *_: object) -> None:
        """The journal may have noted the entry before its write was refused."""
