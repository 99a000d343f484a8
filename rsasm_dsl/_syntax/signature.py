"""Signatures: as trees in SELF, as tables for look-up, and as inferred from rules."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .._trees.node import Node
from .._trees.tree import Tree, make_tree
from .._values.atoms import Fresh, Value, undef
from .._values.errors import Fault
from .._values.freezing import SCALARS
from .._values.records import all_fields
from .._values.sameness import value_of
from .._values.source import cell_name
from .._values.text import brief, show
from .code import Code, Symbol, make_symbol
from .namesakes import about

SIGNATURE_PATH, RULE_PATH = (0,), (1,)  # within the value of SELF

_growing = threading.Lock()


class Signature:
    """An immutable set of symbols that grows, and tells what it grew from, in constant time.

    The signatures along a run share one table, and each sees its first `size` entries. A rule that
    was checked against one of them therefore stays checked.
    """

    __slots__ = ("_base", "_entries", "size")

    def __init__(
        self, entries: dict[str, tuple[int, Symbol]], size: int, base: Signature | None
    ) -> None:
        self._entries = entries
        self.size = size
        self._base = base  # a signature that this one grew from before it had a table of its own

    @staticmethod
    def of(symbols: Iterable[Symbol]) -> Signature:
        entries = {symbol.name: (index, symbol) for index, symbol in enumerate(symbols)}
        return Signature(entries, len(entries), None)

    def get(self, name: str) -> Symbol | None:
        entry = self._entries.get(name)
        return entry[1] if entry is not None and entry[0] < self.size else None

    def symbols(self) -> list[Symbol]:
        return [symbol for index, symbol in list(self._entries.values()) if index < self.size]

    def added_since(self, earlier: Signature) -> list[Symbol]:
        if earlier._entries is not self._entries:
            return [symbol for symbol in self.symbols() if earlier.get(symbol.name) is None]
        with _growing:
            newest_first = reversed(self._entries.values())
            skipped = len(self._entries) - self.size
            added = itertools.islice(newest_first, skipped, skipped + self.size - earlier.size)
            return [symbol for _, symbol in added][::-1]

    def plus(self, symbol: Symbol) -> Signature:
        """With one more symbol, whose name is not in use."""
        entry = (self.size, symbol)
        with _growing:
            # The first table belongs to a machine, which its runs must not make larger.
            if self._base is not None and len(self._entries) == self.size:
                self._entries[symbol.name] = entry
        if self._entries.get(symbol.name) == entry:
            return Signature(self._entries, self.size + 1, self._base)
        entries = Signature.of([*self.symbols(), symbol])._entries
        return Signature(entries, self.size + 1, self._base or self)

    def includes(self, other: Signature | None) -> bool:
        if other is None:
            return False
        return other is self._base or (other._entries is self._entries and other.size <= self.size)

    def require(self, symbol: Symbol) -> None:
        declared = self.get(symbol.name)
        if declared is None:
            raise Fault(
                f"{symbol} is not in the signature",
                f"declare it with Machine(..., signature=[{symbol}]), or make it with NEW_FUNC",
            )
        if declared is not symbol and declared != symbol:
            raise two_declarations(declared, symbol)


def is_declared(symbol: Symbol, signature: Signature) -> bool:
    """This very object. Where it must be quick, ask first whether it was `checked` against this."""
    if signature.get(symbol.name) is not symbol:
        return False
    symbol._memo.checked = signature
    return True


def two_declarations(first: Symbol, second: Symbol) -> Fault:
    fault = Fault(
        f"the name {show(first.name)} has two different declarations:\n"
        f"    {_where_declared(first)}\n    {_where_declared(second)}",
        "declare it once and use that object everywhere, or give one of them another name",
    )
    if any(symbol._source and cell_name(symbol._source.file) for symbol in (first, second)):
        fault.remedy += (
            ". If you re-ran the cell that declares it, re-run the cells that use it too"
        )
    return about_symbols(fault, first, second)


def about_symbols(fault: Fault, *symbols: Symbol | None) -> Fault:
    return about(
        fault, *[part for s in symbols if s for part in (s._key_sort, s._sort, s._default)]
    )


def _where_declared(symbol: Symbol) -> str:
    return declaration_text(symbol) + (f" at {symbol._source}" if symbol._source else "")


def declaration_text(symbol: Symbol) -> str:
    """Such as `f: int, str -> bool, default False`."""
    keys = symbol._key_sort
    if keys is None:
        arguments = ["object"] * symbol.arity
    else:
        arguments = [str(sort) for sort in ((keys,) if symbol.arity == 1 else keys.parts)]
    text = f"{symbol}: {', '.join(arguments)}{' -> ' if arguments else ''}{symbol._sort}"
    if symbol._default is not undef:
        text += f", {'default' if symbol.arity else 'initially'} {brief(symbol._default, 60)}"
    return text + (", monitored" if symbol._monitored else "")


def entry_tree(symbol: Symbol) -> Tree:
    return make_tree("func", (make_tree("name", (), symbol), make_tree("arity", (), symbol.arity)))


def entry_symbol(entry: Tree) -> Symbol:
    """The symbol that a child of the `signature` node declares. A string names an untyped one."""
    if entry.label == "func" and [child.label for child in entry.children] == ["name", "arity"]:
        name, arity = (child.value for child in entry.children)
        if type(arity) is int and arity >= 0:
            if isinstance(name, Symbol) and name.arity == arity:
                return name
            if type(name) is str and name:
                return make_symbol(name, arity)
    raise Fault(
        f"{brief(entry)} does not declare a function symbol with its arity",
        "an entry of the signature is func⟨name⟨drop(f)⟩ arity⟨n⟩⟩, where n is the arity of f",
    )


def signature_tree(symbols: Iterable[Symbol]) -> Tree:
    return make_tree("signature", tuple(map(entry_tree, symbols)))


def signature_of(self_tree: Tree) -> Signature:
    """The signature that a well-formed value of SELF declares."""
    tree = self_tree.children[0]
    signature: Signature | None = tree._memo.signature
    if signature is None:
        signature = tree._memo.signature = Signature.of(map(entry_symbol, tree.children))
    return signature


def reachable(roots: Iterable[Any]) -> Iterator[Any]:
    """Every value, term and tree within the roots, through constants and defaults, in order.

    The name in an entry for a signature is passed over: it is still in the reserve.
    """
    seen: dict[int, object] = {}
    waiting = list(roots)[::-1]
    while waiting:
        value = waiting.pop()
        if type(value) in SCALARS:
            yield value
        elif id(value) not in seen:
            seen[id(value)] = value
            yield value
            waiting.extend(reversed(_contents(value)))


def _contents(value: Value) -> tuple[Any, ...]:
    if isinstance(value, Tree):
        is_entry = value.label == "name" and isinstance(value.value, Symbol)
        return value.children or (() if is_entry else (value.value,))
    if isinstance(value, Symbol):
        return (value._default,)
    if isinstance(value, Code):
        return (value.value, *value.args)
    if isinstance(value, (tuple, frozenset)):
        return tuple(value)
    if isinstance(value, Node):
        return tuple(map(value_of, value._home or ()))
    if isinstance(value, Mapping):
        return (*value, *value.values())
    return all_fields(value)


def references(roots: Iterable[Any]) -> list[Symbol | Fresh | Node]:
    """What within the roots matters to a signature or a reserve, for those that need both."""
    return [value for value in reachable(roots) if isinstance(value, (Symbol, Fresh, Node))]


def highest_fresh(roots: Iterable[Any]) -> int:
    """Values from another run's reserve must not be given out again."""
    found = references(roots)
    tops = {id(node._top): node._top for node in found if isinstance(node, Node)}
    numbers = [value._number for value in found if isinstance(value, Fresh)]
    return max([*numbers, highest_fresh(tops.values()) if tops else 0])


def holds_newer(value: Value, reserve: int) -> bool:
    """Whether it holds a value or a symbol that is still in a reserve which has given so many."""
    for each in reachable([value]):
        each = each.value if isinstance(each, Tree) else each  # for the entries of a signature
        number = (
            each.name.rpartition("$")[2] if isinstance(each, Symbol) and "$" in each.name else ""
        )
        if isinstance(each, Node) and holds_newer(each._top, reserve):
            return True
        if (isinstance(each, Fresh) and each._number > reserve) or (
            number.isdecimal() and int(number) > reserve
        ):
            return True
    return False


def mentioned_symbols(roots: Iterable[Any], known: Signature) -> list[Symbol]:
    """The symbols within the roots that are not known yet, by name."""
    found: dict[str, Symbol] = {}
    for value in reachable(roots):
        if isinstance(value, Symbol):
            first = known.get(value.name) or found.setdefault(value.name, value)
            if first != value:
                raise two_declarations(first, value)
    return [found[name] for name in sorted(found)]
