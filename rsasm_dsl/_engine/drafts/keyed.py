"""The draft of a set or a map.

Drafts that were made from each other share one dict, their bench. It holds one of them, and each of
the others knows how it differs from a neighbour.
"""

from __future__ import annotations

from typing import Any, final

from ..._values.atoms import Value, undef
from ..._values.containers import FrozenMap, FrozenSet, key_set
from ..._values.sameness import Key, key_of, same, value_of
from . import ABSENT, Draft

_SPARE_CHANGES = 256
_MOST_MOVES = 8


class Bench:
    """For a set, each key's entry is that key.

    An old draft that is kept keeps all later ones of its bench, so a bench has limited `room`.
    """

    __slots__ = ("changes", "is_plain", "items", "kind", "order", "room")

    def __init__(self, kind: type, items: dict[Key, Value], is_plain: bool) -> None:
        self.kind, self.items, self.is_plain = kind, items, is_plain
        self.changes, self.room = 0, len(items) // 2 + _SPARE_CHANGES
        self.order: Any = None  # a KeyOrder, once a CHOOSE has asked for one

    def successor(self) -> Bench:
        """A copy to move on to."""
        anew = Bench(self.kind, self.items.copy(), self.is_plain)
        if self.room <= -_MOST_MOVES:  # only trials have moved, and the run stays here
            self.room = anew.room
        order, self.order = self.order, None
        if order is not None:
            order.keys, anew.order = anew.items, order
        return anew


@final
class KeyedDraft(Draft):
    __slots__ = ("_difference", "bench")
    bench: Bench
    _difference: tuple[Key, Value, KeyedDraft] | None  # it is that one, with this entry at this key

    @staticmethod
    def of(value: FrozenSet | FrozenMap) -> KeyedDraft:
        if isinstance(value, FrozenMap):
            return _alone_on(Bench(FrozenMap, value.entries.copy(), True), value)
        keys = list(value.unordered() if value.is_plain else value.by_key())
        return _alone_on(
            Bench(FrozenSet, dict(zip(keys, keys, strict=True)), value.is_plain), value
        )

    @property
    def kind(self) -> type:
        return self.bench.kind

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

    def with_entry(self, key: Key, entry: Value) -> KeyedDraft:
        """Right after `items`. To remove an entry, give `ABSENT` and the very key it has."""
        bench = self.bench
        bench.room -= 1
        if bench.room < 0:
            return _alone_on(bench.successor(), None).with_entry(key, entry)
        heir = KeyedDraft()
        heir.bench, heir._value = bench, None
        self._hand_over(heir, key, entry)
        heir.size = len(bench.items)
        return heir

    def _hand_over(self, heir: KeyedDraft, key: Key, entry: Value) -> None:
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
            changes, items, differences = bench.changes, bench.items, self._differences()
            if differences or not (bench.kind is FrozenSet and bench.is_plain):
                items = items.copy()
            for key, entry in differences:
                items.pop(key, None) if entry is ABSENT else items.update({key: entry})
            is_keyed = items is not bench.items and not bench.is_plain
            value = key_set(items) if is_keyed else bench.kind(items)
            if changes == bench.changes:  # or the run has stepped on in another thread
                self._value = value
        return self._value

    def __contains__(self, value: Value) -> bool:
        return key_of(value) in self.items()

    def __getitem__(self, value: Value) -> Value:
        return self.items().get(key_of(value), undef)

    def _surely_differs(self, other: Any) -> bool:
        if type(other) is not KeyedDraft or other.bench is not self.bench:
            return False
        holder, earlier = (self, other) if self._difference is None else (other, self)
        items = holder.items()
        for key, entry in dict(earlier._differences()).items():
            now = items.get(key, ABSENT)
            if entry is not now and (
                entry is ABSENT or now is ABSENT or not same(value_of(entry), value_of(now))
            ):
                return True
        return False


def _alone_on(bench: Bench, value: Value) -> KeyedDraft:
    draft = KeyedDraft()
    draft.bench, draft.size, draft._difference, draft._value = bench, len(bench.items), None, value
    return draft
