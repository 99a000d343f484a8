"""The recorded steps of a run."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any, final, overload

from .._dsl.binding import term_body
from .._dsl.terms import Term
from .._engine.choices import Choices
from .._engine.context import Place
from .._engine.interpreter import Interpreter
from .._engine.transition import checked_term
from .._engine.updates import Change
from .._engine.updates import Update as Pending
from .._syntax.code import Dropped, is_location
from .._syntax.shapes import split_location
from .._values.entry import public
from .._values.errors import EvaluationError, Fault
from .._values.text import brief, plural
from .authorship import node_writers
from .history import History
from .state import State
from .step import Step, Update, actions_text, change_lines


@final
class Trace(Sequence[Step]):
    """A sequence of recorded steps. It stores their updates, and works states out on demand.

    `print(trace)` shows each step's updates, and a change to `SELF` as a diff of the rule. A slice
    is a trace too.
    """

    __slots__ = ("_history", "_indexes")

    def __init__(self, _history: History, _indexes: range) -> None:
        self._history = _history
        self._indexes = _indexes

    @property
    def initial(self) -> State:
        """The state before the first of the steps."""
        return self._history.state(self._indexes.start)

    @property
    def final(self) -> State:
        """The state after the last of the steps; the initial state if there are none."""
        return self._history.state(self._indexes.stop)

    def __len__(self) -> int:
        return len(self._indexes)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            chosen = self._indexes[index]
            if chosen.step != 1:
                return tuple(map(self._step, chosen))
            return Trace(self._history, range(chosen.start, chosen.start + len(chosen)))
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"index {index} is outside a trace of {plural(len(self), 'step')}")
        return self._step(self._indexes[index])

    def _step(self, index: int) -> Step:
        history = self._history
        return Step(history.position.steps + index + 1, history.settled(index), history)

    @public
    def last_write(self, location: Term[Any]) -> Update | None:
        """The last update of a location, or of a part of the rule, with its step and its lines.

        `None` if none of these steps wrote it. Its arguments are evaluated in the final state. For
        a part of the rule, the update is that of `SELF`, with only the lines that wrote the part.
        """
        (symbol, key, path), part = self._place(term_body(location))

        def is_there(write: Change | Pending) -> bool:
            return (write.symbol.name, write.key) == (symbol.name, key)

        history = self._history
        for index in reversed(self._indexes):
            entry = history.log[index]
            if any(map(is_there, (*entry.updates, *entry.inputs))):
                settled = history.settled(index)
                change = next(filter(is_there, (*settled.changes, *settled.inputs)))
                writers, path = node_writers(change, path, part)
                if writers:
                    return Update(
                        history.position.steps + index + 1, change._replace(updates=writers)
                    )
        return None

    def _place(self, term: Dropped) -> tuple[Place, str | None]:
        store = self._history.seek(self._indexes.stop)
        if not is_location(term):
            raise Fault(
                f"{brief(term)} is not a location",
                'give a Var, f[x], SELF.rule or SELF.part("name")',
            )
        context = Interpreter(store, Choices(0), 0)
        checked_term(term, store.signature, EvaluationError)
        try:
            place = context.locate(*split_location(term, ()), {})
        except Fault as fault:
            raise fault.to(EvaluationError) from None
        if place is None:
            raise EvaluationError(f"{term} raises undef, so it is no location")
        return place, context.term(term.args[0], {}) if term.form == "part" else None

    def __str__(self) -> str:
        history, lines = self._history, []
        if history.shows_start and not self._indexes.start:
            lines += ["initial state", *[f"  {line}" for line in str(self.initial).splitlines()]]
        for index in self._indexes:
            title, newline, rest = repr(self._step(index)).partition("\n")
            actions = actions_text(history.remarks(index))
            lines.append(f"{title}{actions and ' '}{actions}{newline}{rest}")
        return "\n".join([*lines, *["no steps"] * (not self), *closing_lines(self)])

    def __repr__(self) -> str:
        return f"<Trace of {plural(len(self), 'step')}>"


def recording_of(trace: Trace) -> tuple[History, range]:
    """The history, and the indexes of the trace's steps in it."""
    return trace._history, trace._indexes


def loop_of(trace: Trace) -> int | None:
    """The number of the step to whose state the trace leads back, if it holds all of that loop."""
    history, indexes = recording_of(trace)
    start = history.loop_start
    is_whole = start is not None and indexes.start <= start < indexes.stop == len(history.log)
    return history.position.steps + start if start is not None and is_whole else None


def closing_lines(trace: Trace) -> Iterator[str]:
    """How a run that a search has found goes on."""
    history, indexes = recording_of(trace)
    if (loop := loop_of(trace)) is not None:
        state = "initial state" if history.loop_start == 0 else f"state after step {loop}"
        yield f"and back to the {state}, for ever"
    elif history.is_found and (inputs := history.last_inputs(indexes.stop)):
        yield f"step {history.position.steps + indexes.stop + 1} fails"
        yield from (f"  {line}" for line in change_lines(inputs, "input "))
