"""The update multisets of a recorded run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

from .._trees.tree import Tree
from .sequencing import net_updates
from .store import Table
from .transition import Transition
from .updates import Action, Update

_FIELDS = len(Update._fields)


class Entry(NamedTuple):
    """A step: the updates of its inputs and of its rule, and the reserve after it."""

    inputs: Sequence[Update]
    updates: Sequence[Update]
    reserve: int


class AfterInputs(NamedTuple):
    updates: int
    draws: int
    reserve: int


class Remarks(NamedTuple):
    """What the updates of a step do not show."""

    contained: Sequence[str] = ()
    is_edit: bool = False
    actions: Sequence[Action] = ()


class Ending(NamedTuple):
    """Why no further step is logged."""

    steps: int  # how many were logged by then
    problem: str  # the error's text; empty for a step that halts
    is_step: bool  # whether the rule was evaluated once more
    inputs: Tree | None = None


def updates_in(fields: Sequence[Any]) -> list[Update]:
    return [Update._make(fields[at : at + _FIELDS]) for at in range(0, len(fields), _FIELDS)]


class Log:
    """Two flat lists. Objects for each step would take thrice the memory, and slow the collector.

    Compiled loops append to the lists themselves.
    """

    def __init__(self) -> None:
        self.fields: list[Any] = []  # those of each update in turn
        self.marks: list[int] = []  # for each step: its end in `fields`, and the reserve
        self.inputs: dict[int, AfterInputs] = {}  # by index of step
        self.remarks: dict[int, Remarks] = {}
        self.ending: Ending | None = None

    def append(self, taken: Transition) -> None:
        fed = [update for change in taken.inputs for update in change.updates]
        if fed or taken.draws_before:
            self.inputs[len(self)] = AfterInputs(len(fed), taken.draws_before, taken.reserve_before)
        if taken.contained or taken.is_edit or taken.actions:
            actions = tuple(dict.fromkeys(taken.actions))
            self.remarks[len(self)] = Remarks(taken.contained, taken.is_edit, actions)
        self.fields.extend(chain(*fed, *taken.updates))
        self.marks += len(self.fields), taken.reserve

    def end(self, problem: object = "", *, is_step: bool, inputs: Tree | None = None) -> None:
        self.ending = Ending(len(self), str(problem), is_step, inputs)

    def cut(self, length: int) -> None:
        """Forget a step that was logged and then interrupted."""
        del self.marks[2 * length :]
        del self.fields[self._end(length) :]
        self.inputs.pop(length, None)
        self.remarks.pop(length, None)

    def _end(self, length: int) -> int:
        return self.marks[2 * length - 2] if length else 0

    def __len__(self) -> int:
        return len(self.marks) // 2

    def __getitem__(self, index: int) -> Entry:
        updates = updates_in(self.fields[self._end(index) : self._end(index + 1)])
        fed = self.inputs[index].updates if index in self.inputs else 0
        return Entry(updates[:fed], updates[fed:], self.marks[2 * index + 1])


def net_fields(fields: list[Any], finals: dict[str, Table]) -> list[Any]:
    """For a compiled SEQ: `net_updates`, from and to the flat form of a log."""
    return list(chain(*net_updates(updates_in(fields), finals)))
