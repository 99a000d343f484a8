"""Sets and maps as values: immutable, hashable, and iterated in one order in every process."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from typing import Any

from .order import in_order


class FrozenSet(frozenset[Any]):
    __slots__ = ("_ordered",)
    _ordered: tuple[Any, ...]

    def ordered(self) -> tuple[Any, ...]:
        try:
            return self._ordered
        except AttributeError:
            self._ordered = tuple(in_order(self))
            return self._ordered

    def __iter__(self) -> Iterator[Any]:
        return iter(self.ordered())

    def __repr__(self) -> str:
        return f"frozenset({{{', '.join(map(repr, self))}}})" if self else "frozenset()"

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenSet, (self.ordered(),)

    def __deepcopy__(self, memo: object) -> FrozenSet:
        return self

    def __and__(self, other: AbstractSet[Any]) -> FrozenSet:
        return _ordered_again(super().__and__(other))

    def __or__(self, other: AbstractSet[Any]) -> FrozenSet:
        return _ordered_again(super().__or__(other))

    def __sub__(self, other: AbstractSet[Any]) -> FrozenSet:
        return _ordered_again(super().__sub__(other))


def _ordered_again(result: frozenset[Any]) -> FrozenSet:
    return NotImplemented if result is NotImplemented else FrozenSet(result)


class FrozenMap(Mapping[Any, Any]):
    __slots__ = ("_entries", "_hash", "_ordered")

    def __init__(self, entries: dict[Any, Any]) -> None:
        """Takes `entries` over: the caller must not change it afterwards."""
        self._entries = entries
        self._hash: int | None = None
        self._ordered: tuple[Any, ...] | None = None

    def ordered(self) -> tuple[Any, ...]:
        if self._ordered is None:
            self._ordered = tuple(in_order(self._entries))
        return self._ordered

    def copy(self) -> dict[Any, Any]:
        """The entries as a new dict."""
        return {key: self._entries[key] for key in self.ordered()}

    def __getitem__(self, key: Any) -> Any:
        return self._entries[key]

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[Any]:
        return iter(self.ordered())

    def __len__(self) -> int:
        return len(self._entries)

    def __or__(self, other: Mapping[Any, Any]) -> dict[Any, Any]:
        return {**self, **other}

    def __eq__(self, other: object) -> bool:
        return self._entries == (other._entries if isinstance(other, FrozenMap) else other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self._entries.items()))
        return self._hash

    def __repr__(self) -> str:
        return repr(self.copy())

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (self._entries,)

    def __deepcopy__(self, memo: object) -> FrozenMap:
        return self
