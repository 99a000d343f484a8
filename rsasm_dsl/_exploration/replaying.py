"""From a path in the graph to a trace. Its steps are found again, and taken as a run would."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from .._engine.log import Log
from .._engine.settling import apply
from .._engine.store import Store
from .._engine.transition import transition
from .._runtime.history import History
from .._runtime.state import Position, State
from .._runtime.trace import Trace
from .._values.errors import EvaluationError, RsasmError
from .actions import ActionWatcher
from .graph import Move
from .search import Finding, Search
from .space import Way


def state_at(search: Search, number: int) -> State:
    position = Position(search.steps_to(number), 0, search.space.setting.stutter)
    return State(search.space.packer.unpack(search.states[number]), position)


class Replay:
    def __init__(self, search: Search, initial: int, start: Store | None = None) -> None:
        self._search = search
        first = start or search.starts.get(initial)
        first = first or search.space.packer.unpack(search.states[initial])
        position = Position(search.bounds.first_step, 0, search.space.setting.stutter)
        self.history = History(search.machine.name, first, position, Log())
        self.history.is_found, self.history.shows_start = True, search.graph.initial > 1
        self.error: RsasmError | None = None  # that of a last step which fails
        self._store = first.copy()

    @staticmethod
    def to(search: Search, number: int, start: Store | None = None) -> Replay:
        """By the fewest steps."""
        initial, moves = search.graph.way_to(number)
        return Replay(search, initial, start).along(moves)

    def along(self, moves: Iterable[Move]) -> Replay:
        for move in moves:
            self.take(self.way_for(move))
        return self

    def way_for(self, move: Move, fits: Callable[[Way], bool] = lambda _: True) -> Way:
        search, space = self._search, self._search.space
        state, labels = search.states[move.source], search.graph.labels.all
        wanted = None if move.label is None else labels[move.label]
        fixed = move.reading if wanted is None else move.reading | wanted.reading
        for way in space.ways(state, self._next_step(), fixed=fixed):
            target, number = space.edge(state, way)
            label = labels[number]
            is_alike = wanted is None or wanted == label._replace(reading=wanted.reading)
            if is_alike and move.target in (None, search.numbers.get(target)) and fits(way):
                return way
        raise not_repeatable()

    def _next_step(self) -> int:
        return self.history.position.steps + len(self.history.log) + 1

    def take(self, way: Way) -> None:
        log, store, space = self.history.log, self._store, self._search.space
        inputs = space.free.as_input(way.script.reading, way.listed)
        self.history.scripts[len(log)] = way.script
        try:
            taken = transition(
                ActionWatcher, store, way.script, self._next_step(), inputs, space.setting.stutter
            )
        except RsasmError as error:
            self.error = error.with_traceback(None)
            log.end(error, is_step=True, inputs=inputs)
            return
        apply(taken.changes, store)
        store.reserve, store.journal = taken.reserve, []
        log.append(taken)

    @property
    def trace(self) -> Trace:
        return Trace(self.history, range(len(self.history.log)))

    def as_counterexample(self) -> Trace:
        self.history.shows_start |= not len(self.history.log)
        return self.trace


def not_repeatable() -> RsasmError:
    return EvaluationError(
        "a step came out differently when it was taken again for a trace",
        "make each background function pure: the same result for the same arguments. If you have "
        "changed a constant or a helper that one uses, run or search again",
    )


def violation(search: Search, finding: Finding) -> tuple[Trace, RsasmError]:
    """Its trace, and the error as the run of that trace would raise it."""

    def fails_alike(way: Way) -> bool:
        if finding.kind is None or not isinstance(way.outcome, RsasmError):
            return finding.kind is None
        return search.kind_of(way.outcome, finding.state) == finding.kind

    replay = Replay.to(search, finding.state, finding.start)
    if finding.last is not None:
        replay.take(replay.way_for(finding.last, fails_alike))
    if replay.error is None:
        replay.history.log.end(finding.error, is_step=False)
    return replay.as_counterexample(), replay.error or finding.error
