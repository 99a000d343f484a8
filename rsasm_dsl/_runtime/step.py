"""One step of a run, and its updates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, final

from .._engine.collapse import members, update_text
from .._engine.log import Remarks
from .._engine.stepper import Outcome, changes_in
from .._engine.store import location_text
from .._engine.updates import Change
from .._engine.updates import Update as Pending
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.rule_diff import added_symbols, diff_lines
from .._syntax.signature import declaration_text
from .._trees.tree import Tree
from .._values.errors import build_error
from .._values.excerpt import excerpt
from .._values.sameness import same, value_of
from .._values.source import Source
from .._values.text import shorten
from .history import History, Settled
from .plain_inputs import changes_of
from .state import State

_WIDEST_VALUE = 160
_MOST_ACTIONS = 12

Quick = tuple[Outcome, Any, Sequence[Any], Tree]
"""A quick step, and what `changes_of` needs to tell its inputs."""


@final
class Update:
    """The new value of one location in one step, after its updates have collapsed."""

    __slots__ = ("_change", "_step")

    def __init__(self, _step: int, _change: Change) -> None:
        self._step = _step
        self._change = _change

    @property
    def step(self) -> int:
        """The number of the step."""
        return self._step

    @property
    def symbol(self) -> Symbol:
        """The function of the location."""
        return self._change.symbol

    @property
    def key(self) -> Any:
        """The key of the location: a value for arity 1, a tuple for any other arity."""
        return value_of(self._change.key)

    @property
    def previous(self) -> Any:
        """The value before the step."""
        return self._change.old

    @property
    def value(self) -> Any:
        """The value after the step."""
        return self._change.new

    @property
    def sources(self) -> tuple[Source, ...]:
        """The lines that made the update, as `(file, line)` pairs that print as `file:line`."""
        return _sources(self._change.updates)

    def _essence(self) -> tuple[Any, ...]:
        return self.symbol, self.key, self.previous, self.value

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Update):
            return NotImplemented
        return self._step == other._step and same(self._essence(), other._essence())

    def __hash__(self) -> int:
        return hash((self._step, self.symbol, self._change.key))

    def __repr__(self) -> str:
        lines = where(self._change.updates)
        return f"step {self._step}: {headline(self._change)}{lines and f'  ({lines})'}"


@final
class Step:
    """What one step did. It prints its updates, and a change to `SELF` as a diff of the rule."""

    __slots__ = ("_history", "_known", "_number")

    def __init__(self, _number: int, _known: Settled | Quick, _history: History | None) -> None:
        self._number = _number
        self._known = _known
        self._history = _history

    @property
    def _settled(self) -> Settled:
        known = self._known
        if not isinstance(known, Settled):
            outcome, rules, olds, self_tree = known
            inputs = changes_of(rules, olds, self_tree) if olds else []
            *_, changed, contained = outcome
            known = self._known = Settled(inputs, changes_in(outcome), changed, Remarks(contained))
        return known

    def __reduce__(self) -> tuple[Any, ...]:
        return Step, (self._number, self._settled, self._history)

    @property
    def number(self) -> int:
        """Its number in the run, from 1. A step that halts has the number of the one before it."""
        return self._number

    @property
    def updates(self) -> tuple[Update, ...]:
        """One update for each location that the rule wrote, whether or not its value changed."""
        return self._as_updates(self._settled.changes)

    @property
    def inputs(self) -> tuple[Update, ...]:
        """The updates of monitored functions that came before the rule ran."""
        return self._as_updates(self._settled.inputs)

    @property
    def changed(self) -> bool:
        """Whether the rule changed the state."""
        return self._settled.changed

    @property
    def state(self) -> State:
        """The state after the step, in a recorded run."""
        if self._history is None:
            raise build_error(
                "this step was not recorded, so it has no state",
                "start the run with record=True, or read run.state before the next step",
            )
        return self._history.state(self._number - self._history.position.steps)

    def _as_updates(self, changes: Sequence[Change]) -> tuple[Update, ...]:
        return tuple([Update(self._number, change) for change in changes])

    def _identity(self) -> tuple[Any, ...]:
        return self._number, self.inputs, self.updates

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Step):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        title = f"step {self._number}" + (", an edit" if self._settled.remarks.is_edit else "")
        return "\n  ".join([title, *step_lines(self)])


def step_lines(step: Step) -> Iterator[str]:
    yield from change_lines(step._settled.inputs, "input ")
    yield from change_lines(step._settled.changes)
    for text, count in Counter(step._settled.remarks.contained).items():
        times = f", {count:,} times" if count > 1 else ""
        yield f"TRY contained {shorten(text, 2 * _WIDEST_VALUE)}{times}"
    if not step._settled.changes:
        yield "no updates"


def change_lines(changes: Sequence[Change], prefix: str = "") -> Iterator[str]:
    for change in changes:
        yield f"{prefix + headline(change):<38}  {where(change.updates)}".rstrip()
        yield from (f"  {line}" for line in _diff(change))


def actions_text(remarks: Remarks) -> str:
    actions = remarks.actions
    shown = [*map(str, actions[:_MOST_ACTIONS]), *["..."] * (len(actions) > _MOST_ACTIONS)]
    return f"takes {', '.join(shown)}" if actions else ""


def headline(change: Change) -> str:
    if change.symbol is SELF_SYMBOL:
        return "self is rewritten" if change.differs else "self is written, unchanged"
    value, group = excerpt(change.new, _WIDEST_VALUE), change.updates
    if len(value) >= _WIDEST_VALUE and all(update.path or update.operator for update in group):
        # What was inserted or replaced says more than the start of a long value.
        texts = [update_text(update, change.old) for update in group[:3]]
        return "; ".join(texts + ["..."] * (len(group) > 3))
    return f"{location_text(change.symbol, change.key)} := {value}"


def _diff(change: Change) -> Iterator[str]:
    """What it did to the signature and the rule."""
    if change.symbol is SELF_SYMBOL:
        old, new = change.old, change.new
        yield from (f"new symbol {declaration_text(s)}" for s in added_symbols(old, new))
        yield from diff_lines(old.children[1], new.children[1])


def _sources(multiset: Sequence[Pending]) -> tuple[Source, ...]:
    return tuple(dict.fromkeys(filter(None, [each.rule._source for each in members(multiset)])))


def where(multiset: Sequence[Pending]) -> str:
    lines = [source.brief() for source in _sources(multiset)]
    return ", ".join(lines[:4] + ["..."] * (len(lines) > 4))
