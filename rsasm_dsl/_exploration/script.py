"""Every way in which one step can pick, and in which the free inputs that it reads can be."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any

from .._engine.choices import Choices, Drawing, Takes

Reading = frozenset[tuple[int, int]]
"""For some free locations, by number, the position of the value that each has."""

NOTHING_READ: Reading = frozenset()


class Redundant(BaseException):
    """This way of picking leads only where another does. No handler for failures may see it."""


class _Point:
    """A draw, or the first reading of a free location."""

    __slots__ = ("candidates", "end", "location", "position")

    def __init__(self, candidates: Sequence[Any], location: int | None = None) -> None:
        self.candidates, self.location = candidates, location
        self.position, self.end = 0, len(candidates)


class Script(Choices):
    """Picks by position. The same step is taken again after each `advance`, like an odometer.

    Up to its last pick a step runs as it did before, so the candidates need not be found again.
    """

    def __init__(self, fixed: Iterable[tuple[int, int]] = ()) -> None:
        self._points: list[_Point] = []
        self._draws: list[_Point] = []
        self._read = dict(fixed)

    @property
    def reading(self) -> Reading:
        return frozenset(self._read.items()) if self._read else NOTHING_READ

    def read(self, location: int, count: int) -> int:
        """Which of its values a free location has."""
        if location not in self._read:
            self._points.append(_Point(range(count), location))
            self._read[location] = 0
        return self._read[location]

    def recall(self, draw: int) -> Sequence[Any] | None:
        return self._draws[draw - 1].candidates if draw <= len(self._draws) else None

    def pick(self, step: int, draw: int, candidates: Sequence[Any]) -> Any:
        if draw > len(self._draws):
            self._draws.append(_Point(candidates))
            self._points.append(self._draws[-1])
        return candidates[self._draws[draw - 1].position] if candidates else None

    def take_one(self, drawing: Drawing, count: int, takes: Takes) -> None:
        """A rule that is passed over leaves nothing, so of all orders only these few matter: each
        rule coming first and being taken, and one in which none is."""
        index = drawing.pick(range(count + 1))
        if index < count:
            if not takes(index):
                raise Redundant
            return
        drawing.chose -= count > 0
        for index in range(count):
            before = drawing.draws
            if takes(index):
                raise Redundant
            # One way to do nothing is enough, unless it depends on an input read after the draw.
            own = reversed(self._draws[before : drawing.draws])
            for draw, point in zip(own, reversed(self._points), strict=False):
                if draw is not point:
                    break
                draw.end = 0

    def frozen(self) -> Script:
        """A copy that stays at this way."""
        other = Script(self._read.items())
        other._draws = [copy.copy(point) for point in self._draws]
        return other

    def advance(self) -> bool:
        """Turn to the next way. Gives whether there is one."""
        while self._points:
            point = self._points[-1]
            point.position += 1
            if point.position < point.end:
                if point.location is not None:
                    self._read[point.location] = point.position
                return True
            self._points.pop()
            if point.location is None:
                self._draws.pop()
            else:
                del self._read[point.location]
        return False
