"""Whether two values are the same. Nothing else in the package decides that.

| Question | Here | 1 and 1.0 | two NaNs | `Req(1)` and `Ack(1)` | `Req(1)` and `(1,)` |
|---|---|---|---|---|---|
| does `==` hold in a term? | `equal` | yes | inside a value | yes | yes |
| are they one key, or one element? | `key_of` | yes | yes | no | yes |
| are they one value in a state? | `same` | yes | yes | no | no |
| can no rule tell them apart? | `identical` | no | yes | no | no |

`Req` and `Ack` stand for named tuples, or for enums that derive from `int` or `str`. A value is
*plain* if it holds neither one of those nor a NaN, and Python is right about plain values.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from enum import Enum
from inspect import get_annotations
from itertools import chain, compress, repeat
from numbers import Number, Rational
from operator import is_not, ne
from typing import Any, Final, ForwardRef, Literal, TypeAlias, final

from . import limits
from .atoms import Fresh, Undef, Value
from .records import all_fields, compared_fields, compares_by_fields, field_names, per_class
from .stack import deep, too_deep

Key: TypeAlias = Hashable
"""A value as a dict must hold it: what `key_of` gives. Only `value_of` may look inside."""

ATOMS: Final = frozenset({bool, int, str, bytes, Undef, Fresh})
"""Classes whose instances are all plain."""

_EXACT = ATOMS - {bool}  # each instance equals no instance of another of these
_PLAIN_ANNOTATIONS = [
    each for c in (bool, int, str) for each in (c, c.__name__, ForwardRef(c.__name__))
]
_NAN, _CLASSED = 1, 2
_MISSING = object()

_Shape = Literal["tuple", "set", "map", "record", "number", "other"]
_ClassTest = Callable[[type, type], bool]


@per_class
def _shape(cls: type) -> _Shape:
    if issubclass(cls, Enum):
        return "other"
    if dataclasses.is_dataclass(cls):
        return "record" if compares_by_fields(cls) else "other"
    if issubclass(cls, tuple):
        return "tuple" if cls.__eq__ is tuple.__eq__ else "other"
    if issubclass(cls, frozenset):
        return "set"
    if issubclass(cls, Mapping) and hasattr(cls, "entries"):
        return "map"
    return "number" if issubclass(cls, Number) and not issubclass(cls, Rational) else "other"


@per_class
def passes_for_another(cls: type) -> bool:
    """Whether Python's `==` takes its instances for those of other classes."""
    if issubclass(cls, Enum):
        return cls.__eq__ is not object.__eq__
    return issubclass(cls, tuple) and cls is not tuple


def _is_nan(value: Value) -> bool:
    cls = type(value)
    return _shape(cls) == "number" and bool(value != value)


def _same_planes(a: Any, b: Any) -> bool:
    """Of two NaNs: a complex one has a part that may be a number."""
    if complex not in (type(a), type(b)):
        return True
    return all(x == y or (x != x and y != y) for x, y in ((a.real, b.real), (a.imag, b.imag)))


def _parts(value: Value, shape: _Shape) -> Iterable[Any]:
    if shape == "map":
        return chain(map(value_of, value.entries), value.entries.values())
    if shape == "set":
        return getattr(value, "unordered", value.__iter__)()  # type: ignore[no-any-return]
    return value if shape == "tuple" else compared_fields(value) if shape == "record" else ()


def _traits(values: Collection[Any]) -> int:
    """What makes the values other than plain. It takes a level at a time, mostly at C's speed."""
    found = 0
    while kinds := set(map(type, values)) - ATOMS:
        below: list[Any] = []
        for kind in kinds:
            shape = _shape(kind)
            alike: list[Any] = [value for value in values if type(value) is kind]
            found |= _CLASSED * (passes_for_another(kind) or kind is _Keyed)
            if shape == "number":
                found |= _NAN * any(map(ne, alike, alike))
            elif shape == "tuple":
                below += chain.from_iterable(alike)
            elif shape != "other" and not getattr(kind, "is_plain", False):
                below += chain.from_iterable(map(_parts, alike, repeat(shape)))
        values = below
    return found


def are_plain(values: Collection[Value]) -> bool:
    return ATOMS.issuperset(map(type, values)) or not _traits(values)


def holds_nan(value: Value) -> bool:
    return type(value) not in ATOMS and bool(_traits((value,)) & _NAN)


def are_plain_classes(classes: Collection[type]) -> bool:
    """Whether values that are declared to be of these classes can be their own keys."""
    return all(map(_is_plain_class, classes)) and sum(map(passes_for_another, classes)) <= 1


def _is_plain_class(cls: type) -> bool:
    if issubclass(cls, Enum):
        return bool(cls.__members__)  # or it is the base of others
    if names := field_names(cls):
        written = {k: v for base in cls.__mro__[::-1] for k, v in get_annotations(base).items()}
        return all(written.get(name) in _PLAIN_ANNOTATIONS for name in names)
    return cls in ATOMS or cls is range or getattr(cls, "_compares_exactly", False)


def _in_no_case(a: type, b: type) -> bool:
    return False


def _if_both_are_users(a: type, b: type) -> bool:
    return passes_for_another(a) and passes_for_another(b)


def _if_either_is_users(a: type, b: type) -> bool:
    return passes_for_another(a) or passes_for_another(b) or "record" in (_shape(a), _shape(b))


def _agree(a: Any, b: Any, classes_part: _ClassTest, depth: int = 0) -> bool:
    """Python's equality with only one NaN, unless `classes_part` two values of unlike classes."""
    kind, other = type(a), type(b)
    if kind in ATOMS and other in ATOMS:
        return bool(a == b)
    if kind is not other and classes_part(kind, other):
        return False
    shape = _shape(kind)
    if shape in ("number", "other") or shape != _shape(other):
        return bool(a == b) or (_is_nan(a) and _is_nan(b) and _same_planes(a, b))
    if shape != "record" and len(a) != len(b):
        return False
    return _parts_agree(a, b, shape, classes_part, depth + 1)


@deep
def _parts_agree(a: Any, b: Any, shape: _Shape, classes_part: _ClassTest, depth: int) -> bool:
    if depth > limits.VALUE_NESTING:
        raise too_deep()
    if shape == "record":
        if type(a) is not type(b) or are_plain((a, b)):
            return bool(a == b)
        a, b = compared_fields(a), compared_fields(b)
    elif shape == "set":
        if not a <= b or are_plain((a, b)):
            return bool(a <= b)
        a, b = tuple(a), tuple(b)
    elif shape == "map":
        values = tuple(a.entries.values()), tuple(map(b.entries.get, a.entries, repeat(_MISSING)))
        if not _parts_agree(*values, "tuple", classes_part, depth):
            return False
        if are_values(chain(a.entries, b.entries)):
            return True
        a, b = tuple(a), tuple(b)
    for x, y in compress(zip(a, b, strict=True), map(is_not, a, b)):
        if not _agree(x, y, classes_part, depth):
            return False
    return True


def same(a: Value, b: Value) -> bool:
    """Whether two values are one in a state, so that to assign one over the other is no change."""
    if type(a) in ATOMS and type(b) in ATOMS:  # as `_agree` would, but this is on every path
        return bool(a == b)
    return a is b or _agree(a, b, _if_either_is_users)


def differ_source(a: str, b: str, classes: Collection[type], same_name: str) -> str:
    """`not same(a, b)` as Python source, for two names whose values are of these classes."""
    slow = f"not {same_name}({a}, {b})"
    if len(classes) == 1 and all(cls is bool or issubclass(cls, Enum) for cls in classes):
        return f"{a} is not {b}"
    if classes and all(issubclass(cls, (int, str)) for cls in classes):
        return f"({a} != {b} or {a} is not {b} and {slow})"
    if classes and all(issubclass(cls, (int, float)) for cls in classes):
        return f"({a} != {b} == {b} or {a} is not {b} and {slow})"
    return f"({a} is not {b} and {slow})"


def equal(a: Value, b: Value) -> bool:
    """Python's `==`, which within a tuple would go by whether two NaNs are one object."""
    if a == b:
        return True
    cls = type(a)
    if cls in ATOMS or _shape(cls) in ("number", "other"):
        return False
    return _agree(a, b, _in_no_case) and holds_nan(a)


@deep
def with_one_nan(value: Value) -> Value:
    """For Python's `<`, which on tuples also goes by whether two NaNs are one object."""
    if not isinstance(value, tuple) or not holds_nan(value):
        return value
    return tuple([math.nan if _is_nan(item) else with_one_nan(item) for item in value])


@deep
def digest(value: Value) -> int:
    """A hash that agrees with every relation here: Python's own, unless there is a NaN."""
    if not holds_nan(value):
        return hash(value)
    cls = type(value)
    return hash(frozenset([digest(part) for part in _parts(value, _shape(cls))]))


class Same:
    """A value that compares and hashes by `same`."""

    __slots__ = ("_hash", "value")

    def __init__(self, value: Value) -> None:
        self.value, self._hash = value, digest(value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and same(self.value, other.value)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.value,)


@final
class _Keyed(Same):
    __slots__ = ()
    __hash__ = Same.__hash__

    def __eq__(self, other: object) -> bool:
        if type(other) is _Probe:
            return NotImplemented
        value = value_of(other)
        return value is self.value or _agree(self.value, value, _if_both_are_users)


def key_of(value: Value) -> Key:
    """What stands for a value in a dict. A plain value stands for itself."""
    cls = type(value)
    if cls in ATOMS or (cls is tuple and ATOMS.issuperset(map(type, value))):
        return value  # type: ignore[no-any-return]
    return _Keyed(value) if _traits((value,)) else value


def value_of(key: Key) -> Value:
    return key.value if type(key) is _Keyed else key


def are_values(keys: Iterable[Key]) -> bool:
    """Whether each key is the value that it stands for."""
    return _Keyed not in map(type, keys)


class _Probe:
    """Finds out which of the keys that equal its own a dict holds."""

    def __init__(self, key: Key) -> None:
        self.key = key

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        if other is not self.key and other != self.key:
            return False
        self.key = other
        return True


def key_in(table: Mapping[Key, object], key: Key) -> Key:
    """The key as the table has it, such as 1 for 1.0; the key itself if it has none like it."""
    probe = _Probe(key)
    return probe.key if probe in table else key


def distinct(values: Collection[Value]) -> list[Value]:
    """The first of each group of values that are the same."""
    if are_plain(values):
        return list(dict.fromkeys(values))
    return [each.value for each in dict.fromkeys(map(Same, values))]


def fingerprint(value: Value) -> object:
    """A hashable that is equal for two values only if no rule can tell them apart."""
    return value if type(value) in _EXACT else _fingerprint(value)


@deep
def _fingerprint(value: Value) -> object:
    cls: Any = type(value)
    if cls is bool or isinstance(value, (Enum, Rational)):
        return cls, value
    if getattr(cls, "_compares_exactly", False):
        return value
    shape = _shape(cls)
    if shape == "number" and value != value:
        return cls, cls is complex and repr(value)
    if field_names(cls) and cls.__eq__ is not object.__eq__:
        return cls, *[fingerprint(field) for field in all_fields(value)]
    if shape == "tuple" or cls is list:  # lists, sets and dicts: in fields that `==` skips
        is_flat = _EXACT.issuperset(map(type, value))
        return cls, tuple(value if is_flat else [fingerprint(item) for item in value])
    if shape == "set" or cls is set:
        return frozenset([fingerprint(element) for element in _parts(value, "set")])
    if shape == "map" or cls is dict:
        entries = (value if cls is dict else value.entries).items()
        return dict, frozenset([(fingerprint(value_of(k)), fingerprint(v)) for k, v in entries])
    if cls.__hash__ is None:
        return cls, id(value)
    # Equal values may print differently, as do 0.0 and -0.0, or one instant in two time zones.
    return cls, value, cls.__repr__ is not object.__repr__ and repr(value)


def identical(a: Value, b: Value) -> bool:
    """Whether no rule can tell two values apart. Constants in rules compare so."""
    return a is b or fingerprint(a) == fingerprint(b)
