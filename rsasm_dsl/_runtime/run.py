"""A machine in motion."""

from __future__ import annotations

import copy
import os
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias, TypeVar, TypeVarTuple, final

from .._dsl.binding import term_body
from .._dsl.constants import Assignment
from .._dsl.rules import Rules, flattened
from .._dsl.terms import Term
from .._engine.choices import choices_for
from .._engine.log import Log, Remarks
from .._engine.stepper import ENGINES, Stepper
from .._engine.store import Store
from .._engine.transition import Transition, checked_term
from .._syntax.inference import expect_guard
from .._values.entry import expect_one_of, public, whole_number
from .._values.errors import BuildError, Fault, RsasmError, build_error
from .._values.freezing import NotAValue
from .._values.text import plural
from .blueprint import edit_rule
from .feeding import END, Feed
from .history import History, Settled
from .plain_inputs import PlainInputs
from .progress import in_portions
from .readers import Readers, store_of
from .snapshot import Snapshot
from .state import Position, State
from .step import Step
from .trace import Trace

T = TypeVar("T")
Ts = TypeVarTuple("Ts")
Environment: TypeAlias = "Iterable[Rules] | Callable[[State], Rules]"


@final
class Run(Readers):
    """A machine's current state, and the means to step on. `Machine.start` makes one.

    `run[term]` is the value of a term, and an `EvaluationError` if that is `undef`.

    After any error, and after Ctrl-C, it is in a whole state. A step that failed fails again,
    unless it gets other inputs or an `edit` comes first.
    """

    def __init__(self, _start: Snapshot, _record: bool, _engine: str) -> None:
        """Takes the snapshot's store over."""
        expect_one_of("engine", _engine, ENGINES)
        machine, store, position, halted, broken, self._initial_rule = _start
        store.max_work = machine.max_work
        steps, seed, stutter = position
        stepper = Stepper(store, steps, machine.invariants, choices_for(seed), stutter, _engine)
        stepper.halted, stepper.reported = halted, None if broken is None else (steps, broken)
        self._machine, self._stepper = machine, stepper
        self._plain_inputs = PlainInputs()
        self._lent: weakref.ref[State] | None = None
        self._history: History | None = None
        if _record:
            stepper.log = Log()
            self._history = History(machine.name, store.copy(), position, stepper.log)

    @property
    def _store(self) -> Store:
        stepper = self._stepper
        if stepper.is_busy:
            raise build_error("the run is in the middle of a step", "read it between two calls")
        if stepper.unsaved or stepper.store.journal or stepper.log is not None:
            stepper.recover()
        return stepper.store

    @property
    def _current(self) -> Stepper:
        """An environment may look while a loop, which has counted in its locals, waits for it."""
        if self._stepper.unsaved and not self._stepper.is_busy:
            self._stepper.recover()
        return self._stepper

    def _position(self) -> Position:
        return Position(self._stepper.steps, self._stepper.choices.seed, self._stepper.stutter)

    @property
    def steps(self) -> int:
        """How many steps have been taken. The step that finds nothing to change is not counted."""
        return self._current.steps

    @property
    def halted(self) -> bool:
        """Whether the last step changed nothing, with no choice and no input that could."""
        return self._current.halted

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

    def _stepping(self, action: Callable[[*Ts], T], *args: *Ts, verifies: bool = True) -> T:
        stepper, store = self._stepper, self._store
        lent = None if self._lent is None else self._lent()
        if lent is not None:
            stepper.store = store.copy()  # another thread may be reading the state
        self._lent = None
        try:
            stepper.is_busy = True
            if verifies and stepper.invariants:
                stepper.verify()
            return action(*args)
        except BaseException as error:
            stepper.recover()
            if isinstance(error, RsasmError):
                error.run = self
            raise
        finally:
            stepper.is_busy = False

    @public
    def step(self, *inputs: Rules) -> Step:
        """Take one step. `inputs` are rules that set monitored functions before it."""
        stepper = self._stepper
        store = stepper.store
        if (
            stepper.is_busy
            or stepper.log is not None
            or stepper.unsaved
            or store.journal
            or (self._lent is not None and self._lent() is not None)
            or (stepper.invariants and stepper.verified != stepper.steps)
        ):
            return self._any_step(inputs)
        rules = inputs[0] if len(inputs) == 1 else inputs
        try:
            stepper.is_busy = True
            olds = self._plain_inputs.write(rules, store) if inputs else ()
            outcome = None if olds is None else stepper.quick_step(len(inputs) > 0)
        finally:
            stepper.is_busy = False
        if olds is None or outcome is None:
            return self._any_step(inputs)
        if stepper.invariants:
            self._verify()
        if olds and type(rules) is not Assignment:
            rules = list(flattened(inputs))  # the user may change a list
        return Step(stepper.steps, (outcome, rules, olds, store.tables["self"][()]), None)

    def _any_step(self, inputs: Sequence[Rules]) -> Step:
        fed = self._plain_inputs.as_rule(inputs, self._store) if inputs else None
        return self._step(self._stepping(self._stepper.step, fed))

    def _verify(self) -> None:
        self._stepping(self._stepper.verify, verifies=False)

    @public
    def edit(self, *rules: Rules) -> Step:
        """Take one step by these rules, in place of the machine's.

        They may write anything, `SELF` and monitored functions included, and bring new symbols. The
        step always counts, a clash in it is always an error, and a halted run can go on after it.
        """
        rule = edit_rule(rules, self._store.signature)
        return self._step(self._stepping(self._stepper.step, None, rule, verifies=False))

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
        return self._advanced(max_steps, until, environment, progress)

    def _advanced(self, max_steps: Any, until: Any, environment: Any, progress: bool) -> Run:
        most = None if max_steps is None else whole_number(max_steps, 0)
        if max_steps is not None and most is None:
            raise Fault(
                f"max_steps must be a whole number from 0 up, not {max_steps!r}",
                "write 1_000_000 and not 1e6, or None for no bound",
            )
        stop = False if until is None else self._condition(until)
        feed = None if environment is None else self._feeder(environment)
        if progress:
            in_portions(partial(self._go, stop, feed), lambda: self.steps, most, "step")
        else:
            self._go(stop, feed, sys.maxsize if most is None else self.steps + most)
        return self

    def _go(self, until: Any, feed: Iterator[Any] | None, last_step: int) -> bool:
        if feed is not None:
            return self._advance_fed(last_step, until, feed)
        return self._stepping(self._stepper.advance, last_step, until)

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

    def _advance_fed(self, last_step: int, until: Any, inputs: Iterator[Any]) -> bool:
        feed = Feed(self._stepper, inputs, self._plain_inputs)
        self._verify()
        while self.steps < last_step:
            if feed.is_worth_a_loop():
                self._stepping(feed.run_loop, last_step, until)
                if self.steps >= last_step and not feed.is_ahead:
                    break
            try:
                if not feed.is_ahead and self._stepper.reached(until):
                    return True
                rules = feed.take()
            except RsasmError as error:
                error.run = self
                raise
            if rules is END:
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


advanced = Run._advanced
"""`Run.advance`, for a caller that is an entry point itself."""


def snapshot_of(run: Run) -> Snapshot:
    """Its store is the run's own."""
    store = store_of(run)  # first, since it recovers from an interruption
    step, invariant = run._stepper.reported or (None, None)
    broken = invariant if step == run.steps else None
    return Snapshot(run._machine, store, run._position(), run.halted, broken, run._initial_rule)
