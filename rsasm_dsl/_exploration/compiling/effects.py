"""What the updates of one way do to a packed state. The collapse decides, once for each value."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from ..._engine.compiler.program import Unusual
from ..._engine.settling import settle
from ..._engine.updates import Action, Update
from ..._values.sameness import fingerprint, value_of
from ..graph import Label
from ..packing import Packed
from ..script import NOTHING_READ, Reading
from ..space import Space

_MOST_COLUMNS = 2_000  # each write keeps numbers that are as long as a state
_FEW_WAYS = 8
_place = attrgetter("place")


class Write:
    """Updates of one location."""

    __slots__ = ("_effects", "growths", "place", "unit", "updates")

    def __init__(self, effects: Effects, updates: Sequence[Update]) -> None:
        space, first = effects.space, updates[0]
        self._effects, self.updates = effects, updates
        self.place = space.packer.column(first.symbol, first.key).place
        if self.place > _MOST_COLUMNS or first.symbol in space.free.symbols:
            raise Unusual
        self.growths: dict[int, int] = {}  # of the state, by the number that the column holds
        self.unit = space.packer.unit(self.place)
        space.row.extend([0] * (self.place + 1 - len(space.row)))

    def growth(self) -> int:
        space = self._effects.space
        old = space.row[self.place]
        if old in self.growths:
            return self.growths[old]
        (change,) = changes = settle(self.updates, space.store)
        new = space.packer.edits(space.row, changes).get(self.place, old)
        if (new != old) != change.differs:  # such as 1.0 over 1, which depends on other updates
            raise Unusual
        self._effects.size += 1
        growth = self.growths[old] = (new - old) * self.unit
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


Plan = tuple[Sequence[Write], int, int]
"""A write for each location; the label; and that where it changes nothing, so takes no action."""


class Effects:
    """All of it is about the state that the space has loaded."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.size = 0  # roughly, how many things are remembered, here and by the compiled code
        self._plans: dict[Way, Plan] = {}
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

    def _merged(self, writes: Sequence[Write]) -> Sequence[Write]:
        if len(set(map(_place, writes))) == len(writes):
            return writes
        groups: dict[int, list[Write]] = {}
        for write in writes:
            groups.setdefault(write.place, []).append(write)
        return [
            self._kept(tuple(group), [update for write in group for update in write.updates])
            for group in groups.values()
        ]

    def plan(self, way: Way) -> Plan:
        if way in self._plans:
            return self._plans[way]
        writes = [mark for mark in way if type(mark) is Write]
        label = idle_label = 0
        if len(writes) < len(way):
            labels, reading = self.space.labels, reading_of(way)
            actions = sum({labels.bit(mark) for mark in way if type(mark) is Action})
            label = labels.number(Label((), reading, actions))
            idle_label = labels.number(Label((), reading))
        self.size += 1 + len(way) // 8
        plan = self._plans[way] = self._merged(writes), label, idle_label
        return plan

    def changes(self, way: Way) -> bool:
        (writes, _, _), growth = self._plans.get(way) or self.plan(way), 0
        for write in writes:  # all, since one may fail
            growth += write.growth()
        return growth != 0

    def edges(self, state: Packed, ways: Sequence[Way]) -> tuple[list[Packed], list[int]]:
        """The target and the label of each way, or of each different one."""
        row, plans, targets, labels = self.space.row, self._plans, [], []
        for way in dict.fromkeys(ways) if len(ways) > _FEW_WAYS else ways:
            writes, label, idle_label = plans.get(way) or self.plan(way)
            target = state
            for write in writes:
                try:
                    target += write.growths[row[write.place]]
                except KeyError:
                    target += write.growth()
            targets.append(target)
            labels.append(label if label == idle_label or target != state else idle_label)
        return targets, labels

    def targets(self, state: Packed, ways: Sequence[Way]) -> list[Packed]:
        """For ways that hold only writes, and are not worth a plan since each comes once."""
        growth_of = {w: w.growth() for w in dict.fromkeys(chain.from_iterable(ways))}.__getitem__
        return [
            sum(map(growth_of, way), state)
            if len(set(map(_place, way))) == len(way)
            else sum(map(Write.growth, self._merged(way)), state)
            for way in ways
        ]
