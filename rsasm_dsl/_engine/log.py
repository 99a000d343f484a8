"""The update multisets of a recorded run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

from .transition import Transition
from .updates import Update

Entry = tuple[Sequence[Update], Sequence[Update], int]
"""A step: the updates of its inputs and of its rule, and the reserve after it."""

_FIELDS, _MARKS = 6, 3


class Log:
    """Two flat lists. Objects for each step would take thrice the memory, and slow the collector.

    Compiled loops append to the lists themselves.
    """

    def __init__(self) -> None:
        self.fields: list[Any] = []  # those of each update in turn
        self.marks: list[int] = []  # for each step: its input updates, its end in `fields`, reserve

    def append(self, taken: Transition) -> None:
        fed = [update for change in taken.inputs for update in change[5]]
        self.fields.extend(chain(*fed, *taken.updates))
        self.marks += len(fed), len(self.fields), taken.reserve

    def cut(self, length: int) -> None:
        del self.marks[length * _MARKS :]
        del self.fields[self._end(length) :]

    def _end(self, length: int) -> int:
        return self.marks[length * _MARKS - 2] if length else 0

    def __len__(self) -> int:
        return len(self.marks) // _MARKS

    def __getitem__(self, index: int) -> Entry:
        inputs, end, reserve = self.marks[index * _MARKS : (index + 1) * _MARKS]
        starts = range(self._end(index), end, _FIELDS)
        updates: list[Any] = [tuple(self.fields[start : start + _FIELDS]) for start in starts]
        return updates[:inputs], updates[inputs:], reserve
