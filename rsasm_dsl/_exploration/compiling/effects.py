"""What the updates of one way do to a packed state. The collapse decides, once for each value."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._engine.compiler.program import Unusual
from ..._engine.settling import settle
from ..._engine.updates import Action, Update
from ..._values.sameness import fingerprint, value_of
from ..graph import Label
from ..packing import Packed
from ..script import NOTHING_READ, Reading
from ..space import Space

_MOST_COLUMNS = 2_000  # each write keeps numbers that are as long as a state
_place = attrgetter("place")


class Write(dict[int, int]):
    """Updates of one location: from the number in its column to what the state grows by."""

    __slots__ = ("_effects", "_unit", "place", "updates")
    if not TYPE_CHECKING:
        __hash__, __eq__ = object.__hash__, object.__eq__

    def __init__(self, effects: Effects, updates: Sequence[Update]) -> None:
        space, first = effects.space, updates[0]
        self._effects, self.updates = effects, updates
        self.place = space.packer.column(first.symbol, first.key).place
        if self.place > _MOST_COLUMNS or first.symbol in space.free.symbols:
            raise Unusual
        self._unit = space.packer.unit(self.place)
        space.row.extend([0] * (self.place + 1 - len(space.row)))

    def __missing__(self, old: int) -> int:
        space = self._effects.space
        (change,) = changes = settle(self.updates, space.store)
        new = space.packer.edits(space.row, changes).get(self.place, old)
        if (new != old) != change.differs:  # such as 1.0 over 1, which depends on other updates
            raise Unusual
        self._effects.size += 1
        growth = self[old] = (new - old) * self._unit
        return growth


class Read(NamedTuple):
    """A free location, and the position of the value that it has."""

    location: int
    position: int


Way = tuple[Any, ...]
"""Its writes in their order, among its reads and the actions that it takes."""


def reading_of(way: Way) -> Reading:
    reads = [mark for mark in way if type(mark) is Read]
    return frozenset(reads) if reads else NOTHING_READ


class Plan(NamedTuple):
    writes: Sequence[Write]  # one for each location
    label: int
    idle_label: int  # where it changes nothing, and so takes no action


class Effects(dict[Way, Plan]):
    """The plan for each way. All of it is about the state that the space has loaded."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.size = 0  # roughly, how many things are remembered, here and by the compiled code
        self._writes: dict[object, Write] = {}

    def write(self, update: Update) -> Write:
        symbol, key, path, operator, value, _ = update
        mark = symbol.name, fingerprint(value_of(key)), path, operator, fingerprint(value)
        return self._kept(mark, [update])

    def _kept(self, mark: object, updates: Sequence[Update]) -> Write:
        write = self._writes.get(mark)
        if write is None:
            write = self._writes[mark] = Write(self, updates)
            self.size += 1
        return write

    def merged(self, writes: Sequence[Write]) -> Sequence[Write]:
        if len(set(map(_place, writes))) == len(writes):
            return writes
        groups: dict[int, list[Write]] = {}
        for write in writes:
            groups.setdefault(write.place, []).append(write)
        return [
            self._kept(tuple(group), [update for write in group for update in write.updates])
            for group in groups.values()
        ]

    def __missing__(self, way: Way) -> Plan:
        writes = [mark for mark in way if type(mark) is Write]
        label = idle_label = 0
        if len(writes) < len(way):
            labels, reading = self.space.labels, reading_of(way)
            actions = sum({labels.bit(mark) for mark in way if type(mark) is Action})
            label = labels.number(Label((), reading, actions))
            idle_label = labels.number(Label((), reading))
        self.size += 1 + len(way) // 8
        plan = self[way] = Plan(self.merged(writes), label, idle_label)
        return plan

    def changes(self, way: Way) -> bool:
        row, growth = self.space.row, 0
        for write in self[way].writes:  # all of them, since one may fail
            growth += write[row[write.place]]
        return growth != 0

    def add_edges(self, edges: dict[tuple[Packed, int], None], state: Packed, ways: Any) -> None:
        row = self.space.row
        for writes, label, idle_label in map(self.__getitem__, dict.fromkeys(ways)):
            target = state
            for write in writes:
                target += write[row[write.place]]
            edges[target, label if label == idle_label or target != state else idle_label] = None
