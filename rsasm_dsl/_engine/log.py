"""The update multisets of a recorded run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

from .transition import Transition
from .updates import FIELDS, Update

Entry = tuple[Sequence[Update], Sequence[Update], int]
"""A step: the updates of its inputs and of its rule, and the reserve after it."""


class Log:
    """Two flat lists. Objects for each step would take thrice the memory, and slow the collector.

    Compiled loops append to the lists themselves.
    """

    def __init__(self) -> None:
        self.fields: list[Any] = []  # those of each update in turn
        self.marks: list[int] = []  # for each step: its end in `fields`, and the reserve
        self.inputs: dict[int, tuple[int, int, int]] = {}
        """By index of step: how many updates and draws its inputs made, and the reserve then."""

    def append(self, taken: Transition) -> None:
        fed = [update for change in taken.inputs for update in change[5]]
        if fed or taken.after_inputs[0]:
            self.inputs[len(self)] = len(fed), *taken.after_inputs
        self.fields.extend(chain(*fed, *taken.updates))
        self.marks += len(self.fields), taken.reserve

    def cut(self, length: int) -> None:
        """Forget a step that was logged and then interrupted."""
        del self.marks[2 * length :]
        del self.fields[self._end(length) :]
        self.inputs.pop(length, None)

    def _end(self, length: int) -> int:
        return self.marks[2 * length - 2] if length else 0

    def __len__(self) -> int:
        return len(self.marks) // 2

    def __getitem__(self, index: int) -> Entry:
        starts = range(self._end(index), self._end(index + 1), FIELDS)
        updates: list[Any] = [tuple(self.fields[start : start + FIELDS]) for start in starts]
        fed = self.inputs.get(index, (0,))[0]
        return updates[:fed], updates[fed:], self.marks[2 * index + 1]
