"""A whole rule as one function that takes step after step, with the variables in locals.

The function returns, or raises, before any step that it cannot finish: one that halts, fails, or
reaches a rule that was not compiled. However it ends, the stepper reads its locals from its frame.
A `finally` would not do: CPython 3.13 can raise Ctrl-C at a jump that no handler covers.
"""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable
from itertools import repeat
from operator import length_hint
from types import FrameType
from typing import Any, NamedTuple

from ..._syntax import forms
from ..._syntax.code import SELF_SYMBOL, Symbol
from ..store import Store
from .analysis import Analysis, Assumptions
from .loop_forms import FormEmitter
from .loop_locals import Goal
from .loop_steps import DRAWING
from .program import Unsupported
from .tuning import Tuning

_STEP = re.compile(r"\bstep\b")
_Names = list[tuple[Symbol, str]]


class Loop(NamedTuple):
    function: Callable[[Any, int], bool | None]
    """Takes the stepper and the number of the last step. Gives whether it saw the machine halt."""

    assumptions: Assumptions


class LoopEmitter(FormEmitter):
    def loop(self) -> Loop:
        program, goal, used = self.program, self.goal, self.effects.forms
        program.prologue.append("store, step = stepper.store, stepper.steps; tables = store.tables")
        # To count by what is left of it spares each step a new int.
        left = self.call(repeat, "False", "last_step - step")
        program.prologue.append(f"steps_left, is_done = {left}, True")
        program.prologue += self._set_up_orders()
        program.prologue += ["fields, marks = stepper.log.fields, stepper.log.marks"] * goal.records
        program.prologue.append("reserve, pick = store.reserve, stepper.choices.pick")
        program.prologue += ["max_work = store.max_work"] * (forms.WHILE in used)
        with program.block("for is_done in steps_left"):
            for invariant in goal.invariants:
                program.line(f"if not {self.condition(invariant).text}: return")
            if goal.until is not False:
                program.line(f"if {self.condition(goal.until).text}: return")
            program.include(["draws, chose = 0, False"] * bool(DRAWING & used))
            program.include(["taken = reserve"] * (forms.IMPORT in used))
            program.include(["updates = []"] * goal.records)
            self._is_in_step = True
            with program.aside(0) as step:
                self.finish([self.tuning.rule], {})
            if goal.is_fed:
                program.line("if not feed(): return")
                for symbol, local in self._locals.items():
                    program.include(self._loading(symbol, local) * symbol._monitored)
            program.include(step)
        if any(_STEP.search(line) for line in program.lines):
            program.lines.insert(1, " step += 1")
        if goal.is_fed:
            program.prologue.append("feed = stepper.feed")
        if any("cx." in line for line in program.lines):
            program.prologue.append("cx = stepper.engine(store, stepper.choices, 0)")
        names = [(s, self.variable_read(s).text) for s in self._written]
        parts = [each for each in names if each[0] in self.tuning.parts]
        variables = [each for each in names if each not in parts]
        save = self.constant(functools.partial(_save, variables, parts, self.tuning))
        program.prologue += ["self_tree = store.self_tree"] * bool(parts)
        program.prologue.append(f"stepper.unsaved = {save}, {self.call(sys._getframe)}")
        program.load_constants()
        return Loop(program.function("stepper, last_step"), self.analysis.assumptions)


def compiled_loop(
    store: Store, goal: Goal, analysis: Analysis, *, speculates: bool, is_settled: bool
) -> Loop:
    """A rule that `is_settled` is seldom rewritten, so tuning is dropped if it is in the way."""
    emitter = LoopEmitter(store, goal, analysis, speculates, True)
    try:
        loop = emitter.loop()
        if not (emitter.is_hindered and is_settled):
            return loop
    except Unsupported:
        if not emitter.is_hindered:
            raise
    return LoopEmitter(store, goal, analysis, speculates, False).loop()


def _save(variables: _Names, parts: _Names, tuning: Tuning, store: Store, frame: FrameType) -> int:
    """Put a loop's locals back, and give its last step. Safe to interrupt and repeat."""
    local = frame.f_locals
    for symbol, name in variables:
        store.put(symbol, (), local[name])
    if parts:
        states = {symbol: local[name] for symbol, name in parts}
        store.put(SELF_SYMBOL, (), tuning.rewritten(local["self_tree"], states))
    store.reserve = local["reserve"]
    left = length_hint(local["steps_left"]) + (not local["is_done"])
    return local["last_step"] - left  # type: ignore[no-any-return]
