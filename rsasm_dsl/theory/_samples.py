"""Steps as seen from outside: a state, its updates and the next state, all but the rule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._dsl.rules import block
from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.settling import apply, settle
from .._engine.store import Store
from .._engine.updates import Update
from .._runtime.machine import Machine
from .._runtime.readers import store_of
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax.checking import check_rule
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.forms import SKIP
from .._trees.tree import Tree
from .._values.errors import Fault, RsasmError, details
from .._values.freezing import NotAValue
from .._values.text import brief, shorten
from ._comparison import differing_location, differing_locations
from ._witness import refuse_beyond_sequential


class Sample(NamedTuple):
    title: str
    before: Store
    updates: list[Update]  # without those of SELF
    after: Store

    @property
    def new_symbols(self) -> list[Symbol]:
        return self.after.signature.added_since(self.before.signature)


def observed(state: State, step: Any, title: str) -> Sample:
    if not isinstance(step, Machine) and (isinstance(step, NotAValue) or not callable(step)):
        raise Fault(
            f"a step is a Machine or a function of a state, not {shorten(repr(step))}",
            "write lambda state: [x << state[y]], or Machine(rule)",
        )
    before = store_of(state).copy()
    result = step.rule if isinstance(step, Machine) else step(state)
    if isinstance(result, (State, Run)):
        after = store_of(result).copy()
        updates: list[Update] = []
        for name, key in differing_locations(before, after):
            symbol = after.signature.get(name)
            if symbol is None:
                raise Fault(f"the state after {title} lacks {name}, but a signature only grows")
            updates.append(Update(symbol, key, (), None, after.read(symbol, key), SKIP))
        return Sample(title, before, updates, after)
    rule = block([result])
    if isinstance(step, Machine):
        refuse_beyond_sequential(rule)
    check_rule(rule, before.signature)
    try:
        return stepped(before, rule, title)
    except RsasmError as error:
        details(error).problem = f"in {title}, {details(error).problem}"
        raise


def stepped(before: Store, rule: Tree, title: str) -> Sample:
    """What a rule does in a state, whichever rule `SELF` holds there."""
    after = before.copy()
    interpreter = Interpreter(after, Choices(0), 1)
    updates = interpreter.updates_of(rule, {})
    apply(settle(updates, after), after)
    after.reserve, after.journal = interpreter.reserve, []
    return Sample(title, before, [u for u in updates if u.symbol is not SELF_SYMBOL], after)


def expect_reproduced(rule: Tree, sample: Sample, similar: Sequence[Sample]) -> None:
    try:
        found = differing_location(sample.after, stepped(sample.before, rule, "").after)
    except RsasmError as error:
        problem = f"their updates do not go together in {sample.title}: {details(error).problem}"
    else:
        if found is None:
            return
        location, wanted, got = found
        problem = f"{location} must become {brief(wanted)} in {sample.title}, not {brief(got)}"
    titles = ", ".join([other.title for other in similar[:6]] + ["..."] * (len(similar) > 6))
    raise Fault(
        f"no one rule fits the similar states in {titles}: {problem}",
        "add a term to the witness that tells them apart, such as a condition of the step",
    )
