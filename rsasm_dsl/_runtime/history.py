"""What a trace stores: the first state, and each step's update multiset."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._engine.choices import Choices
from .._engine.rewriting import settle
from .._engine.stepper import Entry
from .._engine.store import Store
from .._engine.transition import apply
from .._engine.updates import Change
from .._values.stack import roomy
from .state import Position, State


class Settled(NamedTuple):
    inputs: list[Change]
    changes: list[Change]
    changed: bool


class History:
    """Recording only appends to the log. Collapsing it, and finding states, wait for a reader."""

    def __init__(self, name: str, first: Store, position: Position, log: list[Entry]) -> None:
        self.name = name
        self.first = first
        self.position = position
        self.log = log
        self.scripts: dict[int, Choices] = {}  # by index, for steps that did not pick by the seed
        self._settled: list[Settled] = []
        self._cursor: Store | None = None
        self._cursor_at = 0

    def choices(self, index: int) -> Choices:
        return self.scripts.get(index) or Choices(self.position.seed)

    def settled(self, index: int) -> Settled:
        if index >= len(self._settled):
            self.seek(index + 1)
        return self._settled[index]

    def state(self, count: int) -> State:
        """The state after so many of the recorded steps."""
        steps = self.position.steps + count
        return State(self.seek(count).copy(), self.position._replace(steps=steps))

    @roomy
    def seek(self, count: int) -> Store:
        """That state, in a store that is only good until the next call."""
        if self._cursor is None or count < self._cursor_at - count:
            self._cursor, self._cursor_at = self.first.copy(), 0
        store = self._cursor
        store.roll_back()
        while self._cursor_at != count:
            at = self._cursor_at
            self._replay(at, store) if at < count else self._undo(at - 1, store)
            self._cursor_at, store.journal = at + (1 if at < count else -1), []
        store.reserve = self.log[count - 1][2] if count else self.first.reserve
        return store

    def _replay(self, index: int, store: Store) -> None:
        if index < len(self._settled):
            apply(self._settled[index].inputs, store)
            apply(self._settled[index].changes, store)
            return
        fed, updates, _ = self.log[index]
        inputs = settle(fed, store)
        apply(inputs, store)
        changes = settle(updates, store)
        self._settled.append(Settled(inputs, changes, apply(changes, store)))

    def _undo(self, index: int, store: Store) -> None:
        inputs, changes, _ = self._settled[index]
        for symbol, key, old, _, _, _ in (*changes, *inputs):
            store.write(symbol, key, old)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_settled": [], "_cursor": None, "_cursor_at": 0}
