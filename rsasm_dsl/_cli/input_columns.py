"""What the names in an inputs file stand for, and what their values set."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .._syntax.code import Symbol
from .._syntax.inference import key_sort
from .._syntax.signature import declaration_text
from .._syntax.sorts import Sort, admits, set_of, union
from .._values.atoms import Value, undef
from .._values.containers import FrozenMap
from .._values.errors import Fault
from .._values.sameness import Key, key_of
from .._values.text import shorten
from .input_text import expect_decoded
from .literals import Misfit
from .settings import Signature, expect_key, location_from

Entries = dict[Key, Value]


class Column(NamedTuple):
    """A location, or without a `key` a whole function."""

    symbol: Symbol
    key: Key | None

    def entries(self, read: Callable[[Sort], Value]) -> Entries:
        try:
            if self.key is not None:
                return {self.key: read(self.symbol._sort)}
            return self._table(read)
        except Misfit as misfit:
            raise Fault(
                f"{misfit}\n  the declaration is {declaration_text(self.symbol)}",
                "write a value of that type, or leave it out to keep the last one",
            ) from None

    def _table(self, read: Callable[[Sort], Value]) -> Entries:
        keys, values = key_sort(self.symbol), self.symbol._sort
        table = Sort("map", (keys, values))
        given = read(union([table, set_of(keys)]) if admits(values, True) else table)
        if isinstance(given, FrozenMap):
            entries = dict(given.entries)
        else:
            entries = {} if given is undef else dict.fromkeys(map(key_of, given), True)
        for key in entries:
            expect_key(self.symbol, key)
        return entries


class InputRow(NamedTuple):
    number: int
    settings: dict[Column, Entries]


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise Fault(f"{place}: {fault.problem}", fault.remedy) from None


def is_note(name: str, signature: Signature) -> bool:
    return name.startswith("#") and name not in signature


def column_named(name: str, signature: Signature) -> Column:
    expect_decoded(name)
    to_ignore = f"to ignore it, name it #{shorten(name, 40)}"
    try:
        symbol, key = location_from(name, signature)
        if not symbol._monitored:
            raise Fault(f"{symbol} is not monitored", "declare it so, or set it once with --set")
        if key is not None:
            expect_key(symbol, key)
    except Misfit as misfit:
        raise Fault(f"the key {misfit}", f"correct it; {to_ignore}") from None
    except Fault as fault:
        raise Fault(fault.problem, f"{fault.remedy or 'correct it'}; {to_ignore}") from None
    return Column(symbol, key)


def expect_new(column: Column, earlier: Iterable[Column]) -> None:
    for symbol, key in earlier:
        if symbol is column.symbol and (key == column.key or key is None or column.key is None):
            raise Fault("an earlier name stands for the same location", "remove one of them")
