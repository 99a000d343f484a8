"""A machine in motion."""

from __future__ import annotations

import copy
import os
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar, final

from .._dsl.binding import term_body
from .._dsl.rules import Rules
from .._dsl.terms import Term
from .._engine.choices import Choices
from .._engine.log import Log, Remarks
from .._engine.stepper import ENGINES, Stepper
from .._engine.store import Store
from .._engine.transition import Transition, checked_term
from .._syntax.inference import expect_guard
from .._values.entry import expect_one_of, public, whole_number
from .._values.errors import BuildError, Fault, RsasmError, build_error
from .._values.freezing import NotAValue
from .._values.text import plural
from .blueprint import edit_rule, input_rule
from .history import History, Settled
from .progress import in_portions
from .readers import Readers, store_of
from .snapshot import Snapshot
from .state import Position, State
from .step import Step
from .trace import Trace

T = TypeVar("T")
Environment: TypeAlias = "Iterable[Rules] | Callable[[State], Rules]"


@final
class Run(Readers):
    """A machine's current state, and the means to step on. `Machine.start` makes one.

    After any error, and after Ctrl-C, it is in a whole state and can go on.
    """

    def __init__(self, _start: Snapshot, _record: bool, _engine: str) -> None:
        """Takes the snapshot's store over."""
        expect_one_of("engine", _engine, ENGINES)
        machine, store, position, halted, broken, self._initial_rule = _start
        store.max_work = machine.max_work
        steps, seed, stutter = position
        stepper = Stepper(store, steps, machine.invariants, Choices(seed), stutter, _engine)
        stepper.halted, stepper.reported = halted, None if broken is None else (steps, broken)
        self._machine, self._stepper = machine, stepper
        self._is_stepping = False
        self._lent: weakref.ref[State] | None = None
        self._history: History | None = None
        if _record:
            stepper.log = Log()
            self._history = History(machine.name, store.copy(), position, stepper.log)

    @property
    def _store(self) -> Store:
        if self._is_stepping:  # only a signal handler or another thread can get here
            raise build_error("the run is in the middle of a step", "read it between two calls")
        self._stepper.recover()
        return self._stepper.store

    def _position(self) -> Position:
        return Position(self._stepper.steps, self._stepper.choices.seed, self._stepper.stutter)

    @property
    def steps(self) -> int:
        """How many steps have been taken. The step that finds nothing to change is not counted."""
        return self._stepper.steps

    @property
    def halted(self) -> bool:
        """Whether the last step changed nothing, with no choice and no input that could."""
        return self._stepper.halted

    @property
    def state(self) -> State:
        """The current state, as an immutable value."""
        state = None if self._lent is None else self._lent()
        if state is None:
            state = State(self._store, self._position())
            self._lent = weakref.ref(state)
        return state

    @property
    def trace(self) -> Trace:
        """The steps so far, in a run that was started with `record=True`."""
        if self._history is None:
            raise build_error("this run is not recorded", "start it with record=True")
        return Trace(self._history, range(self.steps - self._history.position.steps))

    def _stepping(self, action: Callable[[], T], *, verifies: bool = True) -> T:
        stepper, store = self._stepper, self._store
        lent = None if self._lent is None else self._lent()
        if lent is not None:
            stepper.store = store.copy()  # another thread may be reading the state
        self._lent = None
        try:
            self._is_stepping = True
            if verifies:
                stepper.verify()
            return action()
        except BaseException as error:
            stepper.recover()
            if isinstance(error, RsasmError):
                error.run = self
            raise
        finally:
            self._is_stepping = False

    @public
    def step(self, *inputs: Rules) -> Step:
        """Take one step. `inputs` are rules that set monitored functions before it."""
        fed = input_rule(inputs) if inputs else None
        return self._step(self._stepping(lambda: self._stepper.step(fed)))

    @public
    def edit(self, *rules: Rules) -> Step:
        """Take one step by these rules, in place of the machine's.

        They may write anything, `SELF` and monitored functions included, and bring new symbols. The
        step always counts, a clash in it is always an error, and a halted run can go on after it.
        """
        rule = edit_rule(rules, self._store.signature)
        return self._step(self._stepping(lambda: self._stepper.step(edit=rule), verifies=False))

    def _step(self, taken: Transition) -> Step:
        remarks = Remarks(taken.contained, taken.is_edit)
        return Step(
            self.steps, Settled(taken.inputs, taken.changes, taken.changed, remarks), self._history
        )

    @public
    def advance(
        self,
        max_steps: int | None = None,
        until: Term[bool] | None = None,
        environment: Environment | None = None,
        *,
        progress: bool = False,
    ) -> Run:
        """Step until the machine halts or a bound is met, and give this run.

        :param max_steps: the most steps to take in this call.
        :param until: stop in the first state, the current one included, in which this holds.
        :param environment: an iterable of input rules, one for each step, at whose end the run
            pauses; or a function from the state to the next input rule.
        :param progress: show a progress bar on standard error.
        """
        most = whole_number(max_steps, 0)
        if max_steps is not None and most is None:
            raise Fault(
                f"max_steps must be a whole number from 0 up, not {max_steps!r}",
                "write 1_000_000 and not 1e6, or None for no bound",
            )
        stop = False if until is None else self._condition(until)
        feed = None if environment is None else self._feeder(environment)

        def go(last_step: int) -> bool:
            if feed is not None:
                return self._advance_fed(last_step, stop, feed)
            return self._stepping(lambda: self._stepper.advance(last_step, stop))

        if progress:
            in_portions(go, lambda: self.steps, most, "step")
        else:
            go(sys.maxsize if most is None else self.steps + most)
        return self

    @public
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run to a JSON file, from which `Machine.load` goes on. The trace is left out.

        If it fails, with a `SavedRunError` or an `OSError`, an earlier file stays as it was.
        """
        from .saving.whole_run import save

        save(snapshot_of(self), path)

    def _condition(self, until: Any) -> Any:
        if callable(until) and not isinstance(until, NotAValue):
            raise Fault("until takes a Boolean term, not a function", "write until=x > 10")
        term = term_body(until)
        expect_guard(term, "until")
        return checked_term(term, self._store.signature, BuildError)

    def _feeder(self, environment: Any) -> Iterator[Any]:
        if isinstance(environment, NotAValue) or not (
            callable(environment) or isinstance(environment, Iterable)
        ):
            raise Fault(
                "an environment is an iterable of input rules, or a function from a state to one",
                "write environment=[sensor << 1, sensor << 2], or environment=lambda state: ...",
            )
        if isinstance(environment, Iterable):
            return iter(environment)
        return (environment(self.state) for _ in iter(int, 1))

    def _advance_fed(self, last_step: int, until: Any, feed: Iterator[Any]) -> bool:
        if self._stepper.verified != self.steps:
            self._stepping(self._stepper.verify)
        while self.steps < last_step:
            try:
                if self._stepper.reached(until):
                    return True
                rules = next(feed, feed)
            except RsasmError as error:
                error.run = self
                raise
            if rules is feed:
                return True
            self.step(rules)
        return False

    def __repr__(self) -> str:
        status = "halted after" if self.halted else "at"
        return f"<Run of {self._machine.name}, {status} {plural(self.steps, 'step')}>"

    def __getstate__(self) -> dict[str, Any]:
        self._stepper.recover()
        return {**vars(self), "_lent": None}

    def __copy__(self) -> Run:
        return copy.deepcopy(self)


def snapshot_of(run: Run) -> Snapshot:
    """Its store is the run's own."""
    store = store_of(run)  # first, since it recovers from an interruption
    step, invariant = run._stepper.reported or (None, None)
    broken = invariant if step == run.steps else None
    return Snapshot(run._machine, store, run._position(), run.halted, broken, run._initial_rule)
