"""Every way in which the CHOOSEs and EITHERs of one step can pick."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._engine.choices import Choices, Drawing, Takes


class Redundant(BaseException):
    """This way of picking leads only where another does. No handler for failures may see it."""


class Script(Choices):
    """Picks by position. The same step is taken again after each `advance`, like an odometer.

    Up to its last pick a step runs as it did before, so the candidates need not be found again.
    """

    def __init__(self) -> None:
        self._candidates: list[Sequence[Any]] = []
        self._positions: list[int] = []
        self._settled: set[int] = set()  # the draws whose other candidates need not be tried

    def recall(self, draw: int) -> Sequence[Any] | None:
        return self._candidates[draw - 1] if draw <= len(self._candidates) else None

    def pick(self, step: int, draw: int, candidates: Sequence[Any]) -> Any:
        if draw > len(self._positions):
            self._candidates.append(candidates)
            self._positions.append(0)
        return candidates[self._positions[draw - 1]] if candidates else None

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
            self._settled.update(range(before, drawing.draws))  # one way to do nothing is enough

    def advance(self) -> bool:
        """Turn to the next way of picking. Gives whether there is one."""
        positions, candidates = self._positions, self._candidates
        while positions:
            draw = len(positions) - 1
            if positions[-1] + 1 < len(candidates[-1]) and draw not in self._settled:
                positions[-1] += 1
                return True
            positions.pop()
            candidates.pop()
            self._settled.discard(draw)
        return False
