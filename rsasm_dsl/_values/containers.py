"""Sets and maps as values: immutable, hashable, and iterated in one order in every process."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from functools import reduce
from operator import and_, ge, gt, le, lt, or_, sub, xor
from typing import Any

from .atoms import Value
from .order import in_order
from .sameness import Key, are_plain, are_values, key_of, value_of
from .stack import deep


class FrozenSet(frozenset[Any]):
    """Build one with `frozen_set`, unless its elements are known to be plain."""

    __slots__ = ("_ordered",)
    _ordered: tuple[Value, ...]
    is_plain = True

    def unordered(self) -> Iterator[Value]:
        return frozenset.__iter__(self)

    def ordered(self) -> tuple[Value, ...]:
        found: tuple[Value, ...] | None = getattr(self, "_ordered", None)
        if found is None:
            found = self._ordered = tuple(in_order(self))
        return found

    def by_key(self) -> dict[Key, Value]:
        """The elements, in a new dict."""
        return dict(zip(self.unordered(), self.unordered(), strict=True))

    def changed(self, wanted: Mapping[Key, bool]) -> FrozenSet:
        """With the elements that are wanted, and without those that are not."""
        if self.is_plain and are_values(wanted):
            kept = set(self)
            for element, is_wanted in wanted.items():
                kept.add(element) if is_wanted else kept.discard(element)
            return FrozenSet(kept)
        elements = self.by_key()
        for key, is_wanted in wanted.items():
            elements.setdefault(key, value_of(key)) if is_wanted else elements.pop(key, None)
        return _KeyedSet(elements)

    def __iter__(self) -> Iterator[Value]:
        return iter(self.ordered())

    def __repr__(self) -> str:
        return f"frozenset({{{', '.join(map(repr, self))}}})" if self else "frozenset()"

    def __reduce__(self) -> tuple[Any, ...]:
        return frozen_set, (self.ordered(),)

    def __deepcopy__(self, memo: object) -> FrozenSet:
        return self

    def __and__(self, other: AbstractSet[Any]) -> FrozenSet:
        return self._combined(other, frozenset.__and__, _in_both)

    def __or__(self, other: AbstractSet[Any]) -> FrozenSet:
        return self._combined(other, frozenset.__or__, _in_either)

    def __sub__(self, other: AbstractSet[Any]) -> FrozenSet:
        return self._combined(other, frozenset.__sub__, _in_first)

    def _combined(
        self, other: Any, plainly: Callable[..., Any], by_keys: Callable[..., dict[Key, Value]]
    ) -> FrozenSet:
        if not isinstance(other, (set, frozenset)):
            return NotImplemented  # type: ignore[no-any-return]
        theirs = other if isinstance(other, FrozenSet) else frozen_set(other)
        if self.is_plain and theirs.is_plain:
            return FrozenSet(plainly(self, theirs))
        return _KeyedSet(by_keys(self.by_key(), theirs.by_key()))


def _in_both(a: dict[Key, Value], b: dict[Key, Value]) -> dict[Key, Value]:
    return {key: value for key, value in a.items() if key in b}


def _in_either(a: dict[Key, Value], b: dict[Key, Value]) -> dict[Key, Value]:
    return a | _in_first(b, a)


def _in_first(a: dict[Key, Value], b: dict[Key, Value]) -> dict[Key, Value]:
    return {key: value for key, value in a.items() if key not in b}


def _by_keys(test: Callable[[Any, Any], bool]) -> Callable[[_KeyedSet, Any], bool]:
    def compare(self: _KeyedSet, other: Any) -> bool:
        if not isinstance(other, (set, frozenset)):
            return NotImplemented  # type: ignore[no-any-return]
        theirs = other if isinstance(other, FrozenSet) else frozen_set(other)
        return test(self._elements.keys(), theirs.by_key().keys())

    return compare


def _with_each(combine: Callable[[Any, Any], Any]) -> Any:
    return lambda self, *others: reduce(combine, [frozen_set(list(each)) for each in others], self)


class _KeyedSet(FrozenSet):
    """A set that may hold two values which Python takes for one, or must take two NaNs for one.

    Its base is the set as Python would have it, and decides `==`.
    """

    __slots__ = ("_elements",)
    _elements: dict[Key, Value]
    is_plain = False

    def __new__(cls, elements: dict[Key, Value]) -> _KeyedSet:
        self = super().__new__(cls, elements.values())
        self._elements = elements
        return self

    def unordered(self) -> Iterator[Value]:
        return iter(self._elements.values())

    def by_key(self) -> dict[Key, Value]:
        return self._elements.copy()

    def __len__(self) -> int:
        return len(self._elements)

    def __contains__(self, value: object) -> bool:
        return key_of(value) in self._elements

    def __eq__(self, other: Any) -> bool:
        is_equal = frozenset.__eq__(self, other)
        return len(self) == len(other) if is_equal is True else is_equal

    def __ne__(self, other: object) -> bool:
        return not self == other

    def copy(self) -> FrozenSet:
        return self

    def __xor__(self, other: AbstractSet[Any]) -> FrozenSet:
        return (self | other) - (self & other)

    union, intersection = _with_each(or_), _with_each(and_)
    difference, symmetric_difference = _with_each(sub), _with_each(xor)
    __hash__ = frozenset.__hash__
    __le__, __lt__, __ge__, __gt__ = _by_keys(le), _by_keys(lt), _by_keys(ge), _by_keys(gt)


_KeyedSet.__name__ = _KeyedSet.__qualname__ = FrozenSet.__name__


def frozen_set(values: Collection[Value]) -> FrozenSet:
    if are_plain(values):
        return FrozenSet(values)
    return _KeyedSet({key: value_of(key) for key in dict.fromkeys(map(key_of, values))})


def keys_in_order(table: Collection[Key]) -> tuple[Value, ...]:
    """`key_set(table).ordered()`. Keys often come nearly in order, which a set would lose."""
    keys = in_order(table)
    return tuple(keys if are_values(keys) else map(value_of, keys))


def key_set(table: Collection[Key]) -> FrozenSet:
    return FrozenSet(table) if are_plain(table) else frozen_set([*map(value_of, table)])


class FrozenMap(Mapping[Any, Any]):
    __slots__ = ("_hash", "_ordered", "entries")

    def __init__(self, entries: dict[Key, Value]) -> None:
        """Takes `entries` over: nobody may change it afterwards."""
        self.entries = entries
        self._hash: int | None = None
        self._ordered: tuple[Value, ...] | None = None

    def ordered(self) -> tuple[Value, ...]:
        if self._ordered is None:
            self._ordered = keys_in_order(self.entries)
        return self._ordered

    def copy(self) -> dict[Any, Any]:
        """The entries as a new dict."""
        return dict(self.items())

    def changed(self, wanted: Mapping[Key, tuple[Value, ...]]) -> FrozenMap:
        """With the one value that is wanted at each key, or without the key."""
        entries = dict(self.entries)
        for key, values in wanted.items():
            if values:
                entries[key] = values[0]
            else:
                entries.pop(key, None)
        return FrozenMap(entries)

    def __getitem__(self, key: Value) -> Value:
        try:
            return self.entries[key_of(key)]
        except KeyError:
            raise KeyError(key) from None

    def __contains__(self, key: object) -> bool:
        return key_of(key) in self.entries

    def __iter__(self) -> Iterator[Value]:
        return iter(self.ordered())

    def __len__(self) -> int:
        return len(self.entries)

    def __or__(self, other: Mapping[Any, Any]) -> Any:
        return as_dict([*self.items(), *other.items()])

    @deep
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FrozenMap):
            return self.entries == other if isinstance(other, Mapping) else NotImplemented
        if len(self) != len(other) or are_plain(self.entries):
            return self.entries == other.entries
        return self.entries == other.entries or self.copy() == other.copy()

    @deep
    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.entries.items()))
        return self._hash

    def __repr__(self) -> str:
        return f"{{{', '.join([f'{key!r}: {value!r}' for key, value in self.items()])}}}"

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (self.entries,)

    def __deepcopy__(self, memo: object) -> FrozenMap:
        return self


def frozen_map(entries: Iterable[tuple[Value, Value]]) -> FrozenMap:
    return FrozenMap({key_of(key): value for key, value in entries})


def as_dict(entries: Collection[tuple[Value, Value]]) -> Any:
    """A dict for the user, or a frozen map where a dict would lose an entry."""
    plain = dict(entries)
    if len(plain) == len(entries) or len(plain) == len(frozen := frozen_map(entries)):
        return plain
    return frozen
