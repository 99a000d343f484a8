"""The update multiset of a state."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from .._engine.choices import Choices
from .._engine.collapse import IN_ORDER
from .._engine.interpreter import Interpreter
from .._engine.stepper import ENGINES
from .._engine.store import location_text
from .._engine.transition import explain, transition
from .._engine.updates import Update
from .._runtime.machine import Engine
from .._runtime.run import Run
from .._runtime.state import State, position_of
from .._syntax.code import Symbol
from .._values.atoms import Value
from .._values.entry import expect_one_of, public
from .._values.errors import RsasmError
from .._values.sameness import Key, digest, same, value_of
from .._values.text import brief
from ._arguments import own_store, state_of


class PendingUpdate(NamedTuple):
    """A member of an update multiset: an update or a shared update, before the collapse."""

    symbol: Symbol
    """The function of the location."""

    key: Key
    """The key of the location."""

    path: tuple[int, ...]
    """The child indexes down to a sublocation, printed as `/1/0`; empty for a location."""

    operator: str | None
    """The name of a shared update's operator; `"in_order"` for those that a `SEQ` made."""

    value: Value
    """The assigned value, the tuple of operands, or for `"in_order"` the tuple of updates."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and same(tuple(self), tuple(other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return digest(tuple(self))

    def __repr__(self) -> str:
        place = location_text(self.symbol, self.key) + "".join(f"/{i}" for i in self.path)
        if self.operator is None:
            return f"{place} := {brief(self.value)}"
        shown = map(repr if self.operator == IN_ORDER.name else brief, self.value)
        return f"{place} <<= {self.operator}({', '.join(shown)})"


@public
def update_multiset(state: State | Run, *, engine: Engine = "auto") -> Counter[PendingUpdate]:
    """The updates that the rule in `SELF` yields in a state, each with how often it does.

    They have not collapsed, so they may clash. A `CHOOSE` picks what the state's own run would.
    """
    expect_one_of("engine", engine, ENGINES)
    steps, seed, _ = position_of(state_of(state))
    try:
        updates = transition(ENGINES[engine], own_store(state), Choices(seed), steps + 1).updates
    except RsasmError:
        updates = _uncollapsed(state, Choices(seed), steps + 1)
    return Counter(map(pending, updates))


def _uncollapsed(state: State | Run, choices: Choices, step: int) -> list[Update]:
    store = own_store(state)
    try:
        return Interpreter(store, choices, step).updates_of(store.self_tree.children[1], {})
    except RsasmError as error:
        store.roll_back()
        explain(error, store, step)
        raise error from error.__cause__


def pending(update: Update) -> PendingUpdate:
    symbol, key, path, operator, value, _ = update
    if operator is IN_ORDER:
        value = tuple(map(pending, value))
    return PendingUpdate(
        symbol, value_of(key), path, None if operator is None else operator.name, value
    )
