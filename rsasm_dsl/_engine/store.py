"""The mutable state of a run."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.signature import Signature, signature_of
from .._trees.tree import Tree
from .._values.structure import identical
from .._values.text import show

Table = dict[Any, Any]
ABSENT: Any = object()


class Store:
    """One table for each symbol, with only the entries that differ from its default.

    The rule and the signature are in the table of `self`, and nowhere else. Writes go through a
    journal until their step is complete, so that any interruption can be undone.
    """

    __slots__ = ("journal", "reserve", "tables")

    def __init__(self, tables: dict[str, Table], reserve: int = 0) -> None:
        self.tables: dict[str, Table] = defaultdict(dict, tables)
        self.reserve = reserve  # how many values and symbols the reserve has given out
        self.journal: list[tuple[Table, Any, Any]] = []

    @staticmethod
    def holding(self_tree: Tree, reserve: int = 0) -> Store:
        return Store({SELF_SYMBOL.name: {(): self_tree}}, reserve)

    @property
    def self_tree(self) -> Tree:
        return self.tables["self"][()]  # type: ignore[no-any-return]

    @property
    def signature(self) -> Signature:
        return signature_of(self.self_tree)

    def read(self, symbol: Symbol, key: Any) -> Any:
        return self.tables[symbol.name].get(key, symbol._default)

    def put(self, symbol: Symbol, key: Any, value: Any) -> None:
        """Write for good. A variable keeps the very value: True does not become an `init` of 1."""
        default = symbol._default
        if unchanged(default, value) and (
            symbol.arity or default is value or identical(default, value)
        ):
            self.tables[symbol.name].pop(key, None)
        else:
            self.tables[symbol.name][key] = value

    def write(self, symbol: Symbol, key: Any, value: Any) -> None:
        """Write so that `roll_back` can undo it."""
        self.note(self.tables[symbol.name], key)
        self.put(symbol, key, value)

    def note(self, table: Table, key: Any) -> None:
        self.journal.append((table, key, table.get(key, ABSENT)))

    def roll_back(self, mark: int = 0) -> None:
        """Undo the writes since the journal had `mark` entries. Safe to interrupt and repeat."""
        journal = self.journal
        while len(journal) > mark:
            table, key, old = journal[-1]
            if old is ABSENT:
                table.pop(key, None)
            else:
                table[key] = old
            journal.pop()

    def essence(self) -> dict[str, Table]:
        """The tables as states compare them: without what equals its default."""
        signature, essence = self.signature, {}
        for name, table in self.tables.items():
            symbol = signature.get(name)
            if table and symbol and (symbol.arity or not unchanged(symbol._default, table[()])):
                essence[name] = table
        return essence

    def copy(self) -> Store:
        return Store({name: dict(t) for name, t in self.tables.items() if t}, self.reserve)

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, ({name: t for name, t in self.tables.items() if t}, self.reserve)


def unchanged(old: Any, new: Any) -> bool:
    """Equality as in Python's containers, where a NaN equals itself."""
    return old is new or bool(old == new)


def location_text(symbol: Symbol, key: Any) -> str:
    arguments = (key,) if symbol.arity == 1 else key
    return f"{symbol}({', '.join(map(show, arguments))})" if arguments else str(symbol)
