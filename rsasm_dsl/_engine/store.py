"""The mutable state of a run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from typing import Any

from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.signature import Signature, signature_of
from .._trees.tree import Tree
from .._values import limits
from .._values.atoms import Value, undef
from .._values.containers import FrozenMap
from .._values.sameness import ATOMS, Key, identical, key_in, same, value_of
from .._values.text import show
from .drafts import ABSENT, Draft, finished
from .updates import Fields

Table = dict[Key, Value]


class Store:
    """One table for each symbol, with only the entries that differ from its default.

    The rule and the signature are in the table of `self`, and nowhere else. Writes go through a
    journal until their step is complete, so that any interruption can be undone.
    """

    __slots__ = ("journal", "max_work", "reserve", "tables")

    def __init__(
        self, tables: dict[str, Table], reserve: int = 0, max_work: int = limits.WORK
    ) -> None:
        self.tables: dict[str, Table] = defaultdict(dict, tables)
        self.reserve = reserve  # how many values and symbols the reserve has given out
        self.max_work = max_work  # that of its machine, which terms that recurse need too
        self.journal: list[tuple[Table, Key, Value]] = []

    @staticmethod
    def holding(self_tree: Tree, reserve: int = 0) -> Store:
        return Store({SELF_SYMBOL.name: {(): self_tree}}, reserve)

    @property
    def self_tree(self) -> Tree:
        return self.tables["self"][()]  # type: ignore[no-any-return]

    @property
    def signature(self) -> Signature:
        self_tree = self.tables["self"][()]
        return self_tree.children[0]._memo.signature or signature_of(self_tree)

    def read(self, symbol: Symbol, key: Key) -> Value:
        return finished(self.tables[symbol.name].get(key, symbol._default))

    def put(self, symbol: Symbol, key: Key, value: Value) -> None:
        """Write for good."""
        _put(self.tables[symbol.name], symbol, key, value)

    def put_all(self, symbol: Symbol, values: Mapping[Key, Value]) -> None:
        table = self.tables[symbol.name]
        distinct = dict(zip(map(id, values.values()), values.values(), strict=True))
        if all(map(needs_entry, repeat(symbol), distinct.values())):
            table.update(values)
            return
        for key, value in values.items():
            _put(table, symbol, key, value)

    def would_change(self, symbol: Symbol, values: Mapping[Key, Value]) -> bool:
        olds = map(self.tables[symbol.name].get, values, repeat(symbol._default))
        return not all(map(same, olds, values.values()))

    def write(self, symbol: Symbol, key: Key, value: Value) -> None:
        """Write so that `roll_back` can undo it."""
        table = self.tables[symbol.name]
        if symbol._has_plain_keys:
            self.journal.append((table, key, table.get(key, ABSENT)))
        else:
            self.note(symbol, key)
        _put(table, symbol, key, value)

    def write_each(self, updates: Sequence[Fields]) -> list[Value] | None:
        """What most steps and inputs need of the collapse: assignments to different locations.

        Writes all if any is a change, and gives the old values. `None` for any other updates.
        """
        tables, olds, locations, differs = self.tables, [], set(), False
        for symbol, key, path, operator, value, _ in updates:
            if path or operator is not None or symbol is SELF_SYMBOL:
                return None
            olds.append(old := tables[symbol.name].get(key, symbol._default))
            locations.add((symbol.name, key))
            differs = differs or not same(old, value)
        if len(locations) < len(olds):
            return None
        for update in updates if differs else ():
            self.write(update[0], update[1], update[4])
        return olds

    def note(self, symbol: Symbol, key: Key) -> None:
        table = self.tables[symbol.name]
        old = table.get(key, ABSENT)
        if not symbol._has_plain_keys and old is not ABSENT:
            key = key_in(table, key)
        self.journal.append((table, key, old))

    def roll_back(self, mark: int = 0) -> None:
        """Undo the writes since the journal had `mark` entries. Safe to interrupt and repeat."""
        journal = self.journal
        while len(journal) > mark:
            table, key, old = journal[-1]
            table.pop(key, None)  # it may have come back as 1.0 where it was 1
            if old is not ABSENT:
                table[key] = old
            journal.pop()

    def filled_tables(self) -> dict[str, Table]:
        # A copy, since a reader in another thread may add an empty table.
        return {name: table for name, table in self.tables.copy().items() if table}

    def finished(self) -> Store:
        """Itself, with no draft left in it."""
        for table in self.filled_tables().values():
            if any(issubclass(kind, Draft) for kind in set(map(type, table.values()))):
                table.update({key: finished(value) for key, value in table.items()})
        return self

    def essence(self) -> FrozenMap:
        """The state as one value: its tables, without what is the same as its default."""
        signature, essence = self.signature, dict[Key, FrozenMap]()
        for name, table in self.finished().filled_tables().items():
            symbol = signature.get(name)
            if symbol and (symbol.arity or not same(symbol._default, table[()])):
                essence[name] = FrozenMap(table)
        return FrozenMap(essence)

    def copy(self) -> Store:
        store = Store({}, self.reserve, self.max_work)
        for name, table in dict.copy(self.tables).items():
            if table:
                store.tables[name] = {**table}
        return store

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.filled_tables(), self.reserve, self.max_work)


def needs_entry(symbol: Symbol, value: Value) -> bool:
    """A variable keeps the very value: True does not become an `init` of 1."""
    default = symbol._default
    if default is undef:
        return value is not undef
    return not same(default, value) or not (symbol.arity or identical(default, finished(value)))


def put_source(table: str, key: str, value: str, is_needed: bool | str) -> list[str]:
    """A write, as Python. Compiled code has it inline, and may know `needs_entry` already."""
    keep, drop = f"{table}[{key}] = {value}", f"{table}.pop({key}, None)"
    if isinstance(is_needed, bool):
        return [keep if is_needed else drop]
    return [f"if {is_needed}: {keep}", f"else: {drop}"]


def _compiled_put() -> Callable[[Table, Symbol, Key, Value], None]:
    names: dict[str, Any] = {"ATOMS": ATOMS, "needs_entry": needs_entry}
    is_atom = "type(value) is type(default := symbol._default) in ATOMS"  # as most are
    is_needed = f"(value != default if {is_atom} else needs_entry(symbol, value))"
    lines = ["def put(table, symbol, key, value):", *put_source("table", "key", "value", is_needed)]
    exec(compile("\n ".join(lines), f"{__file__}:put", "exec"), names)
    return names["put"]  # type: ignore[no-any-return]


_put = _compiled_put()


def location_text(symbol: Symbol, key: Key) -> str:
    arguments = (value_of(key),) if symbol.arity == 1 else value_of(key)
    return f"{symbol}({', '.join(map(show, arguments))})" if arguments else str(symbol)
