"""A run's steps: counting, halting, invariants and atomicity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._syntax.code import Dropped
from .._trees.tree import Tree
from .._values.entry import is_interruption
from .._values.errors import RsasmError, details
from .._values.text import show
from .choices import Choices
from .collapse import collapse
from .compiler.policy import CompileAtOnce, CompileWhenHot, Loops, WorthALoop
from .drafts import finished
from .interpreter import Interpreter
from .running import Running
from .settling import apply, settle
from .store import Store
from .transition import Invariants, Transition, broken_invariant, holds, transition
from .updates import Change, Update

Outcome = tuple[list[Change] | None, list[Update], Any, bool, Sequence[str]]
"""The changes, if they were worked out; the updates; else their old values; whether the state
changed; and what a TRY contained."""

ENGINES: dict[str, type[Interpreter]] = {
    "auto": CompileWhenHot,
    "interpreter": Interpreter,
    "compiler": CompileAtOnce,
}


def changes_in(outcome: Outcome) -> list[Change]:
    """With no draft as an old or a new value."""
    changes, updates, olds, _, _ = outcome
    if changes is not None:
        return [c._replace(old=finished(c.old), new=finished(c.new)) for c in changes]
    before = Store({})
    for update, old in zip(updates, olds or (), strict=True):
        before.tables[update.symbol.name][update.key] = old
    return collapse(updates, before)


class Stepper(Running):
    def __init__(
        self,
        store: Store,
        steps: int,
        invariants: Invariants,
        choices: Choices,
        stutter: bool,
        engine: str,
    ) -> None:
        super().__init__(store, steps, invariants, choices, ENGINES[engine])
        self.stutter = stutter
        self.loops = Loops(self.engine) if issubclass(self.engine, CompileWhenHot) else None
        self.verified = -1  # the last step after which the invariants were checked
        self.reported: tuple[int, str] | None = None  # the step and text of the last one broken
        self._given_up = -1  # the last step that failed as a quick one
        self._context: Interpreter | None = None  # kept from one quick step to the next

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_context": None, "feed": None}

    def step(self, inputs: Tree | None = None, edit: Tree | None = None) -> Transition:
        store, number = self.store, self.steps + 1
        stutter = self.stutter and edit is None
        engine = Interpreter if number == self._given_up else self.engine
        try:
            taken = transition(engine, store, self.choices, number, inputs, stutter, edit)
        except RsasmError as error:
            if self.log is not None:
                self.log.end(error, is_step=edit is None, inputs=inputs)
            raise
        if not (taken.changed or taken.chose or inputs is not None or taken.is_edit):
            if self.log is not None:
                self.log.end(is_step=True)
            self.halted = True
            return taken
        apply(taken.changes, store)
        if self.log is not None:
            self.log.append(taken)
        # Python lets no signal in between these stores, so the step happens whole or not at all.
        self.steps, self.halted, store.reserve, store.journal = number, False, taken.reserve, []
        self.verify()
        return taken

    def quick_step(self, is_fed: bool) -> Outcome | None:
        """`step` where nothing goes wrong, in a run that is not recorded.

        Its inputs are in the journal, and the caller sees to the invariants. If it gives `None`,
        nothing has happened.
        """
        store, number, context = self.store, self.steps + 1, self._context
        if context is None or context.store is not store:
            if self.loops is None:
                store.roll_back()
                return None
            context = self.engine(store, self.choices, number)
            context.is_quick = True
        self._context = None  # until it is known to be in order
        context.step, context.reserve = number, store.reserve
        context.draws = context.chose = 0
        updates = context.updates = []
        rule = store.tables["self"][()].children[1]
        changes, olds, changed = None, None, False
        try:
            if compiled := (memo := rule._memo).compiled:
                memo.heat += 1
                compiled(context, {})
            else:
                context.rule(rule, {})
            if updates:
                mark = len(store.journal)
                if (olds := store.write_each(updates)) is None:
                    apply(changes := settle(updates, store, drafts=True), store)
                changed = len(store.journal) > mark
        except Exception as error:
            store.roll_back()
            if is_interruption(error):
                raise
            self._given_up = -1 if isinstance(error, WorthALoop) else number
            return None
        contained = context.contained or ()
        if not contained:
            self._context = context
        if changed:
            reserve = context.reserve
            self.steps, self.halted, store.reserve, store.journal = number, False, reserve, []
        elif is_fed or context.chose:
            self.steps, self.halted, store.journal = number, False, []
        else:
            self.halted = True
        return changes, updates, olds, changed, contained

    def verify(self) -> None:
        if self.verified != self.steps:
            for name, term in self.invariants:
                error = broken_invariant(name, term, self.store, self.engine)
                if error is None:
                    continue
                report = self.steps, f"{name}: {show(term)}"
                if report != self.reported:
                    self.verified = error.step = self.steps
                    self.reported = report
                    if self.log is not None:
                        self.log.end(error, is_step=False)
                    raise error
            self.verified = self.steps

    def reached(self, until: Dropped) -> bool:
        try:
            return until is not False and holds(until, self.store, self.engine)
        except RsasmError as error:
            details(error).problem, error.step = f"in until=, {details(error).problem}", self.steps
            raise

    def run_loop(self, last_step: int, until: Dropped) -> None:
        """Take as many steps as a compiled loop can."""
        if self.loops is not None and self.loops.run(self, last_step, until) and self.invariants:
            self.verify()

    def advance(self, last_step: int, until: Dropped) -> bool:
        """Step on by itself. Gives whether it stopped before `last_step`."""
        while self.steps < last_step:
            self.feed, self.has_seen_the_end = None, False
            self.run_loop(last_step, until)
            if self.has_seen_the_end:
                self.halted = True
                return True
            if self.steps == last_step:
                break
            if self.reached(until):
                return True
            if self.log is not None or self.loops is None or self._given_up == self.steps + 1:
                self.step()
            elif self.quick_step(False) is None:
                continue
            self.verify()
            if self.halted:
                return True
        return False
