"""What a trace stores: the first state, and each step's update multiset."""

from __future__ import annotations

import contextlib
from bisect import bisect_right
from collections.abc import Callable
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.log import Ending, Log, Remarks
from .._engine.settling import apply, settle
from .._engine.store import Store
from .._engine.transition import feed
from .._engine.updates import Change
from .._syntax.signature import reachable
from .._values.errors import RsasmError
from .._values.sameness import same
from .state import Position, State

E = TypeVar("E", bound=Interpreter)

_RECENT_STEPS = 64
_SHORTEST_GAP = 128  # updates between two checkpoints
_VALUES_PER_UPDATE = 16  # how much of a checkpoint each update in the log pays for


class Settled(NamedTuple):
    inputs: list[Change]
    changes: list[Change]
    changed: bool
    remarks: Remarks


class History:
    """Recording only appends to the log. Collapsing it, and finding states, wait for a reader.

    A collapsed step holds whole values, such as a set before and after one insert, so only the
    latest few are kept. Readers replay the log from checkpoints, which lie further apart the larger
    the state is. Memory therefore stays in proportion to the log.
    """

    def __init__(self, name: str, first: Store, position: Position, log: Log) -> None:
        self.name = name
        self.first = first
        self.position = position
        self.log = log
        self.scripts: dict[int, Choices] = {}  # by index, for steps that did not pick by the seed
        self.shows_start = False  # whether a reader needs the first state to follow the steps
        self.is_found = False  # whether a search found it, so that nobody knows its inputs
        self.loop_start: int | None = None  # the run goes on from the state after so many steps
        self._forget()

    def _forget(self) -> None:
        self._recent: dict[int, Settled] = {}
        self._checkpoints = [(0, self.first)]
        self._cursor: Store | None = None
        self._cursor_at = 0
        self._furthest = 0  # the most steps that any reader has replayed
        self._updates_passed = 0  # since the last checkpoint
        self._gap: int | None = None

    def choices(self, index: int) -> Choices:
        return self.scripts.get(index) or Choices(self.position.seed)

    def remarks(self, index: int) -> Remarks:
        return self.log.remarks.get(index, Remarks())

    def ending(self, count: int) -> Ending | None:
        """What ended the run after so many steps, if anything did."""
        ending = self.log.ending
        return ending if ending is not None and ending.steps == count == len(self.log) else None

    def before_rule(self, index: int, engine: Callable[[Store, Choices, int], E]) -> E:
        """An engine that is about to evaluate a step's rule again, or that of the ending."""
        store = self.seek(index)
        context = engine(store, self.choices(index), self.position.steps + index + 1)
        if index < len(self.log):
            apply(settle(self.log[index].inputs, store), store)
            if (before := self.log.inputs.get(index)) is not None:
                context.draws, context.reserve = before.draws, before.reserve
        elif (ending := self.ending(index)) and ending.inputs is not None:
            feed(context, ending.inputs)
        return context

    def last_inputs(self, count: int) -> list[Change]:
        """Those of the step that failed after so many, unless they failed themselves."""
        ending = self.ending(count)
        if ending is None or ending.inputs is None:
            return []
        with contextlib.suppress(RsasmError):
            return feed(Interpreter(self.seek(count), self.choices(count), 0), ending.inputs)
        return []

    def settled(self, index: int) -> Settled:
        if index not in self._recent:
            self.seek(index)
            self.seek(index + 1)
        return self._recent[index]

    def state(self, count: int) -> State:
        """The state after so many of the recorded steps."""
        steps = self.position.steps + count
        return State(self.seek(count).copy(), self.position._replace(steps=steps))

    def seek(self, count: int) -> Store:
        """That state, in a store that is only good until the next call.

        The caller may write to it through its journal, which the next call rolls back.
        """
        nearest = bisect_right(self._checkpoints, count, key=itemgetter(0)) - 1
        start, checkpoint = self._checkpoints[nearest]
        if self._cursor is None or not start - 1 <= self._cursor_at <= count:
            self._cursor, self._cursor_at = checkpoint.copy(), start
        store = self._cursor
        store.roll_back()
        while self._cursor_at < count:
            self._replay(self._cursor_at, store)
            self._cursor_at, store.journal = self._cursor_at + 1, []
            if self._cursor_at > self._furthest:
                self._consider_checkpoint(self._cursor_at, store)
        store.reserve = self.log[count - 1].reserve if count else self.first.reserve
        return store

    def _replay(self, index: int, store: Store) -> None:
        fed, updates, _ = self.log[index]
        inputs = settle(fed, store)
        apply(inputs, store)
        changes = settle(updates, store)
        if len(self._recent) >= _RECENT_STEPS:
            del self._recent[next(iter(self._recent))]
        self._recent[index] = Settled(inputs, changes, apply(changes, store), self.remarks(index))

    def _consider_checkpoint(self, count: int, store: Store) -> None:
        fed, updates, _ = self.log[count - 1]
        self._furthest = count
        self._updates_passed += 1 + len(fed) + len(updates)
        if self._updates_passed < _SHORTEST_GAP:
            return
        if self._gap is None:
            entries = (entry for table in store.tables.values() for entry in table.items())
            self._gap = sum(1 for _ in reachable(entries)) // _VALUES_PER_UPDATE
        if self._updates_passed >= self._gap:
            self._checkpoints.append((count, store.copy()))
            self._updates_passed, self._gap = 0, None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self._forget()


def comes_out_as(recorded: Settled, again: Interpreter) -> bool:
    """Whether a step that was evaluated again gave the same, as it must if functions are pure."""
    try:
        changes = settle(again.updates, again.store)
    except RsasmError:
        changes = []
    old, new = (
        {(c.symbol.name, c.key): c.new for c in each if c.differs}
        for each in (recorded.changes, changes)
    )
    return old.keys() == new.keys() and all(same(old[location], new[location]) for location in old)
