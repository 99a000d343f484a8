"""A run's steps: counting, halting, invariants and atomicity."""

from __future__ import annotations

from .._syntax.code import Dropped
from .._trees.tree import Tree
from .._values.errors import RsasmError, details
from .._values.text import show
from .choices import Choices
from .compiler.policy import CompileAtOnce, CompileWhenHot, Loops
from .interpreter import Interpreter
from .running import Running
from .settling import apply
from .store import Store
from .transition import Invariants, Transition, broken_invariant, holds, transition

ENGINES: dict[str, type[Interpreter]] = {
    "auto": CompileWhenHot,
    "interpreter": Interpreter,
    "compiler": CompileAtOnce,
}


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

    def step(self, inputs: Tree | None = None, edit: Tree | None = None) -> Transition:
        store, number = self.store, self.steps + 1
        stutter = self.stutter and edit is None
        try:
            taken = transition(self.engine, store, self.choices, number, inputs, stutter, edit)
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

    def advance(self, last_step: int, until: Dropped) -> bool:
        """Step on by itself. Gives whether it stopped before `last_step`."""
        while self.steps < last_step:
            if self.loops is not None and self.loops.run(self, last_step, until):
                self.verify()
                if self.steps == last_step:
                    break
            if self.reached(until):
                return True
            self.step()
            if self.halted:
                return True
        return False
