"""From the rows of a saved run to values. Nothing in a row is trusted."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from typing import Any

from ..._background.registry import BUILT_IN
from ..._syntax.code import Symbol
from ..._syntax.signature import Signature
from ..._trees.tree import Tree
from ..._values import limits
from ..._values.atoms import Fresh, undef
from ..._values.containers import FrozenMap, frozen_map, frozen_set
from ..._values.errors import Fault
from ..._values.freezing import freeze
from ..._values.sameness import identical
from ..._values.structure import Structure
from ..._values.text import brief
from .catalogue import STANDARD_TYPES, Catalogue
from .errors import Damaged, of_another_machine
from .older_files import merges_nans, narrowed
from .records import record_from
from .syntax_rows import SYNTAX_KINDS, are_values, is_count, syntax_from

# Python hashes and compares these by recursion in C, afresh each time, so they need limits.
_CONTAINERS = frozenset({"tuple", "set", "frozenset", "map", "record", "sort"})
_DEEPEST = 5_000
_IN_PLACE = frozenset({str, int, bool})


class Decoder:
    """Builds the rows in order. A row refers only to earlier ones, so there are no cycles.

    If an encoder in this process has written the first rows, give its `originals`. Its trees and
    terms are then used in place of copies, which would have to be checked and compared anew.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        declared: Signature,
        rows: Iterable[Any],
        originals: Iterable[Any] = (),
    ) -> None:
        self.highest_fresh = 0
        self._catalogue, self._declared = catalogue, declared
        self._built: list[Any] = []
        self._extents: dict[int, tuple[int, int]] = {}  # a container's depth and unshared size
        self._unfrozen: set[int] = set()  # what only the fields of a record may hold
        self._originals = iter(originals)
        for row in rows:
            self._built.append(self._original_or_copy(row))

    def _original_or_copy(self, row: Any) -> Any:
        original = next(self._originals, None)
        if isinstance(original, Tree) and not self._unfrozen:
            return original  # nothing else could be wrong with its row
        copy = self.row(row)
        if isinstance(original, Structure):
            return original
        if original is not None and not identical(copy, original):
            self._originals = iter(())  # a record has come back changed, and so will what holds it
        return narrowed(copy, self._declared) if isinstance(copy, Symbol) else copy

    def value(self, field: Any) -> Any:
        if type(field) in _IN_PLACE:
            return field
        value = self.field(field)
        if not are_values([value]) or (type(field) is list and field[0] in self._unfrozen):
            raise Damaged(f"row {field[0]} is used as a value, and is none")
        return value

    def field(self, field: Any) -> Any:
        if field is None:
            return undef
        if type(field) is list and len(field) == 1 and type(index := field[0]) is int:
            if 0 <= index < len(self._built):
                return self._built[index]
            raise Damaged(f"row {index} is used, but does not come before its use")
        if type(field) in _IN_PLACE:
            return field
        raise Damaged(f"{brief(field, 60)} is neither a plain field nor a reference to a row")

    def row(self, row: Any) -> Any:
        if type(row) is not list or not row or type(row[0]) is not str:
            raise Damaged(f"row {len(self._built)} does not start with its kind")
        kind, fields = row[0], [self.field(field) for field in row[1:]]
        if kind in _CONTAINERS:
            self._measure(_below(row))
        if kind == "none" and not fields:
            self._unfrozen.add(len(self._built))
            return None
        built = syntax_from(kind, fields) if kind in SYNTAX_KINDS else self._plain(kind, fields)
        if kind == "frozenset" or (self._unfrozen and not self._unfrozen.isdisjoint(_below(row))):
            if kind in ("tuple", "set", "frozenset", "map"):
                self._unfrozen.add(len(self._built))
            elif kind != "record":
                built = None
        if built is None:
            raise Damaged(f"row {len(self._built)} is not a well-formed {brief(kind, 40)} row")
        return built

    def record(self, cls: type, fields: dict[Any, Any]) -> Any:
        return record_from(cls, fields)

    def _measure(self, below: list[int]) -> None:
        depth = size = 1
        for index in below:
            if index in self._extents:
                its_depth, its_size = self._extents[index]
                depth, size = max(depth, 1 + its_depth), size + its_size
        if depth > _DEEPEST or size > limits.NODES:
            raise Fault(
                f"a value is nested too deeply: the limits are {_DEEPEST:,} levels "
                f"and {limits.NODES:,} containers",
                "keep long sequences flat: one tuple, or the entries of a Func",
            )
        self._extents[len(self._built)] = depth, size

    def _plain(self, kind: str, fields: list[Any]) -> Any:
        """What a row that is not syntax stands for; `None` if it is ill formed."""
        match kind, *fields:
            case ("tuple" | "set" | "frozenset", *items) if are_values(items):
                if kind == "set":
                    return frozen_set(items)
                return tuple(items) if kind == "tuple" else frozenset(items)
            case ("map", *items) if are_values(items):
                return _paired(items)
            case ("record", type() as cls, *items) if are_values(items):
                named = _paired(items)
                if named is not None and all(type(name) is str for name in named):
                    return freeze(self.record(cls, named.entries))
            case "enum", type() as cls, str(name) if issubclass(cls, Enum):
                if name not in cls.__members__:
                    raise _no_member(cls, name)
                return cls[name]
            case "flag", type() as cls, bits if issubclass(cls, Flag) and type(bits) is int:
                return _flag(cls, bits)
            case "fresh", number if is_count(number):
                self.highest_fresh = max(self.highest_fresh, number)
                return Fresh(number)
            case "fraction", top, bottom if type(top) is int and is_count(bottom) and bottom:
                return Fraction(top, bottom)
            case "complex", float(real), float(imaginary):
                return complex(real, imaginary)
            case "range", _, _, step if all(type(field) is int for field in fields) and step:
                return range(*fields)
            case "class" | "background" | "defined", str(name), position, count:
                if is_count(position) and is_count(count) and position < count:
                    return self._catalogue.find(kind, name, position, count)
            case "type", str(name):
                return STANDARD_TYPES.get(name)
            case "operator", str(name):
                return BUILT_IN.get(name)
            case _, str(text):
                try:
                    return _from_text(kind, text)
                except (ValueError, ArithmeticError):
                    return None
        return None


def _below(row: list[Any]) -> list[int]:
    return [field[0] for field in row if type(field) is list]


def _paired(items: list[Any]) -> FrozenMap | None:
    entries = frozen_map(zip(items[::2], items[1::2], strict=False))
    is_whole = 2 * len(entries) == len(items) or (not len(items) % 2 and merges_nans(items[::2]))
    return entries if is_whole else None


def _flag(cls: type[Flag], bits: int) -> Flag:
    try:
        flag = cls(bits)
    except ValueError:
        raise _no_member(cls, bits) from None
    if not isinstance(flag, cls) or flag.value != bits:
        raise _no_member(cls, bits)
    return flag


def _no_member(cls: type, member: object) -> Fault:
    return of_another_machine(f"this machine's {cls.__name__} has no member {brief(member)}")


def _from_text(kind: str, text: str) -> Any:
    match kind:
        case "str":
            return text
        case "surrogates":
            return bytes.fromhex(text).decode("utf-8", "surrogatepass")
        case "bytes":
            return bytes.fromhex(text)
        case "int":
            return int(text, 16)
        case "float":
            return math.nan if text == "math.nan" else float(text)
        case "decimal":
            number = Decimal(text)
            return None if number.is_snan() else number
    return None
