"""From values to the rows of a saved run."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from json.encoder import encode_basestring_ascii as json_string
from typing import Any

from ..._background.registry import registry_key
from ..._syntax.code import SELF_SYMBOL, Code, Symbol
from ..._syntax.operator import Operator
from ..._syntax.sorts import Sort
from ..._trees.node import Node
from ..._trees.tree import Tree
from ..._values.atoms import Fresh, Value, undef
from ..._values.containers import FrozenMap, FrozenSet
from ..._values.errors import Fault
from ..._values.order import in_order
from ..._values.records import field_names
from ..._values.sameness import value_of
from ..._values.source import Source, Stamp
from ..._values.stack import deep
from ..._values.structure import Structure
from ..._values.text import brief
from .catalogue import STANDARD_TYPES, Catalogue
from .records import lost_attributes

_EXACT_EVERYWHERE = 2**53  # past this, many JSON tools round an integer
_LONGEST_INLINE = 40  # a longer string is written once, however often it is used
_SURROGATE = re.compile("[\ud800-\udfff]")
_STANDARD_NAMES = {cls: name for name, cls in STANDARD_TYPES.items()}


class Encoder:
    """Each method gives the JSON text of a field, and adds the rows that it refers to."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.rows: list[str] = []
        self.highest_fresh = 0
        self._catalogue = catalogue
        self._by_text: dict[str, str] = {}
        self._by_identity: dict[int, str] = {}
        self._met: list[object] = []  # in the same order; kept, so that no id is used twice
        self._lines: dict[Source, str] = {}

    def value(self, value: Value) -> str:
        kind = type(value)
        if kind is int and abs(value) < _EXACT_EVERYWHERE:
            return str(value)
        if kind is str and len(value) <= _LONGEST_INLINE and not _SURROGATE.search(value):
            return json_string(value)
        if value is undef:
            return "null"
        if kind is bool:
            return "true" if value else "false"
        reference = self._by_identity.get(id(value))
        if reference is None:
            # A leaf needs no room on the stack, and to ask for some takes as long as to write it.
            is_leaf = kind is Tree and not value.children
            reference = self._tree(value) if is_leaf else self._new_value(value)
            self._by_identity[id(value)] = reference
            self._met.append(value)
        return reference

    def originals(self) -> list[Any]:
        """For each row, the tree, term or record that it was written from; else `None`."""
        originals: list[Any] = [None] * len(self.rows)
        for reference, value in zip(self._by_identity.values(), self._met, strict=True):
            if isinstance(value, Structure) or field_names(type(value)) is not None:
                originals[int(reference[1:-1])] = value
        return originals

    def _values(self, values: Iterable[Any]) -> list[str]:
        return [self.value(value) for value in values]

    def _row(self, kind: str, fields: Iterable[str] = (), *, merge: bool = True) -> str:
        listed = ",".join(fields)
        text = f'["{kind}",{listed}]' if listed else f'["{kind}"]'
        reference = f"[{len(self.rows)}]"
        found = self._by_text.setdefault(text, reference) if merge else reference
        if found == reference:
            self.rows.append(text)
        return found

    @deep
    def _new_value(self, value: Value) -> str:
        if isinstance(value, Tree):
            return self._tree(value)
        if isinstance(value, Code):
            return self._symbol(value) if isinstance(value, Symbol) else self._term(value)
        if isinstance(value, Operator):
            return self._operator(value)
        if isinstance(value, Enum):
            cls = self._class(type(value))
            if isinstance(value, Flag):
                return self._row("flag", [cls, self.value(value.value)])
            return self._row("enum", [cls, self.value(value.name)])
        if field_names(type(value)) is not None:
            return self._record(value)
        if isinstance(value, Fresh):
            self.highest_fresh = max(self.highest_fresh, value._number)
        kind, fields = _taken_apart(value)
        texts = [json_string(fields[0])] if kind in _TEXTS else self._values(fields)
        return self._row(kind, texts)

    def _tree(self, tree: Tree) -> str:
        below = ",".join(self._values(tree.children)) if tree.children else self.value(tree.value)
        line, stamp = self._line(tree._source), self._stamp(tree._stamp)
        label, name = self.value(tree.label), "null" if tree.name is None else self.value(tree.name)
        fields = label, name, line, stamp, below
        # Equal rules stay apart, since an error finds when its rule was installed by identity.
        return self._row("tree" if tree.children else "leaf", fields, merge=False)

    def _term(self, code: Code[Any]) -> str:
        line = self._line(code._source)
        if code.form == "const":
            return self._row("const", [self.value(code.value)])
        if code.form == "var":
            return self._row("variable", [line, *self._values([code.value, code._hint])])
        if isinstance(code.value, Operator):
            return self._row("apply", [line, *self._values([code.value, *code.args])])
        return self._row("term", [line, *self._values([code.form, *code.args])])

    def _symbol(self, symbol: Symbol) -> str:
        if symbol is SELF_SYMBOL:
            return self._row("self")
        keys = "null" if symbol._key_sort is None else self._sort(symbol._key_sort)
        fields = [self._line(symbol._source), *self._values([symbol.name, symbol.arity]), keys]
        fields += [self._sort(symbol._sort), *self._values([symbol._default, symbol._monitored])]
        return self._row("symbol", fields)

    def _sort(self, sort: Sort) -> str:
        if sort.kind == "class":
            parts = [self._class(sort.parts[0])]
        elif sort.kind == "literal":
            parts = [self.value(sort.parts[1])]
        else:
            parts = [self._sort(p) if isinstance(p, Sort) else self.value(p) for p in sort.parts]
        return self._row("sort", [self.value(sort.kind), *parts])

    def _class(self, cls: type) -> str:
        if cls in _STANDARD_NAMES:
            return self._row("type", [self.value(_STANDARD_NAMES[cls])])
        return self._users_own(cls)

    def _operator(self, operator: Operator) -> str:
        if operator.user_function is None:
            return self._row("operator", [self.value(registry_key(operator))])
        return self._users_own(operator)

    def _users_own(self, thing: type | Operator) -> str:
        kind, *fields = self._catalogue.entry(thing)
        return self._row(kind, self._values(fields))

    def _record(self, record: Any) -> str:
        fields = [self._class(type(record))]
        for name in field_names(type(record)) or ():
            fields += self._values([name, getattr(record, name)])
        for name in lost_attributes(record):
            raise Fault(
                f"a {type(record).__name__} with the attribute {name}, which is not a field",
                f"declare it as a field: {name}: ... = field(init=False)",
            )
        return self._row("record", fields)

    def _line(self, source: Source | None) -> str:
        if source is None:
            return "null"
        if source not in self._lines:
            self._lines[source] = self._row("line", self._values(source))
        return self._lines[source]

    def _stamp(self, stamp: Stamp | None) -> str:
        if stamp is None:
            return "null"
        return self._row("stamp", [self.value(stamp.step), self._line(stamp.writer)])


_TEXTS = frozenset({"int", "float", "decimal", "str", "surrogates", "bytes"})


def _taken_apart(value: Value) -> tuple[str, list[Any]]:
    """The kind of a row and its fields. Types must be exact: a subclass would lose its own."""
    kind = type(value)
    if kind is tuple:
        return "tuple", list(value)
    if isinstance(value, FrozenSet) or kind is frozenset:
        return "set" if kind is not frozenset else "frozenset", in_order(value)
    if kind is FrozenMap:
        return "map", [field for entry in value.items() for field in entry]
    if kind is Node:
        if value._parent is not None:
            return "child", [value._parent, value._index]
        return "root", [value._tree, *map(value_of, value._home or ())]
    if kind is str:
        if _SURROGATE.search(value):
            return "surrogates", [value.encode("utf-8", "surrogatepass").hex()]
        return "str", [value]
    if kind is float:
        return "float", [repr(value)]
    if kind is int:
        return "int", [hex(value)]
    if kind is bytes:
        return "bytes", [value.hex()]
    if kind is Decimal:
        return "decimal", [str(value).upper()]
    if kind is Fraction:
        return "fraction", [value.numerator, value.denominator]
    if kind is complex:
        return "complex", [value.real, value.imag]
    if kind is range:
        return "range", [value.start, value.stop, value.step]
    if kind is Fresh:
        return "fresh", [value._number]
    if value is None:
        return "none", []
    raise Fault(
        f"{brief(value, 60)}, and a saved run has no form for a {kind.__name__}",
        "keep it as numbers, strings, tuples, sets, maps, enums or frozen dataclasses",
    )
