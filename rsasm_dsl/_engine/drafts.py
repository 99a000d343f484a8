"""A large set, map or tuple that is not built until someone needs all of it.

A draft stands for one value for ever, so it may be kept, compared and rolled back like one. Drafts
that were made from each other share one dict, their bench. It holds one of them, and each of the
others knows how it differs from a neighbour. So a change costs the same at any size.

Only the store of a run, its compiled code and its quick steps hold drafts. All else gets `finished`
values. Only the thread that steps the run may do more with a draft than finish it.
"""

from __future__ import annotations

from enum import Enum
from typing import Any, final

from .._values.atoms import Value, undef
from .._values.containers import FrozenMap, FrozenSet, key_set
from .._values.sameness import Key, key_of, same, value_of


class _Absent(Enum):  # so that it is itself again after pickling
    ABSENT = 0
    __hash__ = object.__hash__


ABSENT: Any = _Absent.ABSENT
_SPARE_CHANGES = 256


class Bench:
    """The items of a set are its keys, and those of a tuple are numbered from its draft's start."""

    __slots__ = ("changes", "is_plain", "items", "kind", "order")

    def __init__(self, kind: type, items: dict[Any, Value], is_plain: bool) -> None:
        self.kind, self.items, self.is_plain = kind, items, is_plain
        self.changes = 0
        self.order: Any = None  # a KeyOrder, once a CHOOSE has asked for one


@final
class Draft:
    __slots__ = ("_difference", "_value", "bench", "size", "start")
    bench: Bench
    size: int
    start: int
    _difference: tuple[Key, Value, Draft] | None  # it is that draft, with this entry at this key
    _value: Value

    @staticmethod
    def of(value: Value) -> Draft:
        draft = Draft()
        if isinstance(value, FrozenSet):
            keys = list(value.unordered() if value.is_plain else value.by_key())
            draft.bench = Bench(FrozenSet, dict(zip(keys, keys, strict=True)), value.is_plain)
        elif isinstance(value, FrozenMap):
            draft.bench = Bench(FrozenMap, value.entries.copy(), True)
        else:
            draft.bench = Bench(tuple, dict(enumerate(value)), True)
        draft.size, draft.start, draft._difference, draft._value = len(value), 0, None, value
        return draft

    def items(self) -> dict[Any, Value]:
        """To be read, until another draft of the bench is used."""
        if self._difference is not None:
            path, draft = [], self
            while draft._difference is not None:
                path.append((draft, *draft._difference))
                draft = draft._difference[2]
            for heir, key, entry, holder in reversed(path):
                holder._hand_over(heir, key, entry)
        return self.bench.items

    def with_entry(self, key: Key, entry: Value) -> Draft:
        """To remove an entry, give `ABSENT`, and the very key that the items have."""
        bench = self.bench
        if self._difference is not None:
            self.items()
        if bench.changes > 4 * self.size + _SPARE_CHANGES:
            return self._on_a_new_bench().with_entry(key, entry)
        heir = Draft()
        heir.bench, heir.start, heir._value = bench, self.start, None
        self._hand_over(heir, key, entry)
        heir.size = len(bench.items)
        return heir

    def _on_a_new_bench(self) -> Draft:
        """An old draft that is kept keeps all later ones of its bench, so there must be an end."""
        draft, old = Draft(), self.bench
        draft.bench = Bench(old.kind, self.items().copy(), old.is_plain)
        draft.size, draft.start, draft._difference, draft._value = self.size, self.start, None, None
        return draft

    def _hand_over(self, heir: Draft, key: Key, entry: Value) -> None:
        bench = self.bench
        items, order, bench.order = bench.items, bench.order, None
        difference = key, items.get(key, ABSENT), heir
        # Python lets in no signal and no thread between the change and its record.
        if entry is ABSENT:
            del items[key]
        else:
            items[key] = entry
        self._difference, heir._difference, bench.changes = difference, None, bench.changes + 1
        if order is not None:
            order.review(key)
            bench.order = order

    def _differences(self) -> list[tuple[Key, Value]]:
        """What to write over the bench's items, in order, to get its own."""
        found, draft = [], self
        while (difference := draft._difference) is not None:
            key, entry, draft = difference
            found.append((key, entry))
        return found[::-1]

    def value(self) -> Value:
        bench = self.bench
        while self._value is None:
            changes, differences = bench.changes, self._differences()
            items = bench.items if bench.kind is tuple and not differences else bench.items.copy()
            for key, entry in differences:
                items.pop(key, None) if entry is ABSENT else items.update({key: entry})
            value = self._built(items)
            if changes == bench.changes:  # or the run has stepped on in another thread
                self._value = value
        return self._value

    def _built(self, items: dict[Any, Value]) -> Value:
        if self.bench.kind is tuple:
            # Only an item that was put back at the front is out of order, and it is then not first.
            for first in items:
                if first == self.start:
                    return tuple(items.values())
                break
            return tuple(map(items.get, self.positions()))
        if self.bench.kind is FrozenMap:
            return FrozenMap(items)
        return FrozenSet(items) if self.bench.is_plain else key_set(items)

    def positions(self) -> range:
        return range(self.start, self.start + self.size)

    def __len__(self) -> int:
        return self.size

    def __contains__(self, value: Value) -> bool:
        """For a set or a map."""
        return key_of(value) in self.items()

    def __getitem__(self, index: Any) -> Value:
        """As a term has it, for a map or a tuple."""
        if self.bench.kind is not tuple:
            return self.items().get(key_of(index), undef)
        at = self.positions()[index]
        return self.items()[at] if type(at) is int else tuple(map(self.items().__getitem__, at))

    def __eq__(self, other: Any) -> bool:
        """Whether they are the `same`, which therefore takes drafts too."""
        is_alike = isinstance(other, (Draft, self.bench.kind))
        if not is_alike or len(other) != self.size:
            return False
        if type(other) is Draft and other.bench is self.bench and self._surely_differs(other):
            return False
        return same(self.value(), finished(other))

    def _surely_differs(self, other: Draft) -> bool:
        if self.bench.kind is tuple:
            return self.size > 0 and not (same(self[0], other[0]) and same(self[-1], other[-1]))
        holder, earlier = (self, other) if self._difference is None else (other, self)
        items = holder.items()
        for key, entry in dict(earlier._differences()).items():
            if not same(value_of(entry), value_of(items.get(key, ABSENT))):
                return True
        return False

    def __reduce__(self) -> tuple[Any, ...]:
        return finished, (self.value(),)


def finished(value: Value) -> Value:
    return value.value() if type(value) is Draft else value
