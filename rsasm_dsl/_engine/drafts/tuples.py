"""The draft of a tuple: a stretch of a list that is shared and only grows, and a short tail."""

from __future__ import annotations

from typing import Any, final

from ..._values.atoms import Value
from ..._values.sameness import same
from . import Draft

_SHORT_TAIL = 16


@final
class TupleDraft(Draft):
    __slots__ = ("_items", "_start", "_stop", "_tail")

    def __init__(self, items: list[Value], start: int, stop: int, tail: tuple[Value, ...]) -> None:
        self._items, self._start, self._stop, self._tail = items, start, stop, tail
        self.size, self._value = stop - start + len(tail), None

    @staticmethod
    def of(value: tuple[Value, ...]) -> TupleDraft:
        return TupleDraft(list(value), 0, len(value), ())

    @property
    def kind(self) -> type:
        return tuple

    def extended(self, more: tuple[Value, ...]) -> TupleDraft:
        items, start, stop, tail = self._items, self._start, self._stop, self._tail + more
        if len(tail) >= _SHORT_TAIL:
            if stop == len(items) and start <= self.size:
                items += tail
                return TupleDraft(items, start, len(items), ())
            if len(tail) ** 2 >= self.size:  # copies of the tail have cost as much as this one
                return TupleDraft([*items[start:stop], *tail], 0, stop - start + len(tail), ())
        return TupleDraft(items, start, stop, tail)

    def sliced(self, bounds: slice) -> TupleDraft:
        first, last, _ = bounds.indices(self.size)
        start, stop = self._start + first, self._start + (last if last > first else first)
        end = self._stop
        if stop <= end:
            return TupleDraft(self._items, start, stop, ())
        if start <= end:
            return TupleDraft(self._items, start, end, self._tail[: stop - end])
        return TupleDraft(self._items, end, end, self._tail[start - end : stop - end])

    def value(self) -> Value:
        if self._value is None:
            self._value = tuple(self._items[self._start : self._stop]) + self._tail
        return self._value

    def __getitem__(self, index: Any) -> Value:
        if type(index) is slice:
            return self.sliced(index).value()
        at = range(self._start, self._start + self.size)[index]
        return self._items[at] if at < self._stop else self._tail[at - self._stop]

    def _surely_differs(self, other: Any) -> bool:
        return self.size > 0 and not (same(self[0], other[0]) and same(self[-1], other[-1]))
