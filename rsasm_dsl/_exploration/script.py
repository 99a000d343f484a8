"""Every way in which the CHOOSEs of one step can pick."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._engine.choices import Choices


class Script(Choices):
    """Picks by position. The same step is taken again after each `advance`, like an odometer.

    Up to its last pick a step runs as it did before, so the candidates need not be found again.
    """

    def __init__(self) -> None:
        self._candidates: list[Sequence[Any]] = []
        self._positions: list[int] = []

    def recall(self, draw: int) -> Sequence[Any] | None:
        return self._candidates[draw - 1] if draw <= len(self._candidates) else None

    def pick(self, step: int, draw: int, candidates: Sequence[Any]) -> Any:
        if draw > len(self._positions):
            self._candidates.append(candidates)
            self._positions.append(0)
        return candidates[self._positions[draw - 1]] if candidates else None

    def advance(self) -> bool:
        """Turn to the next way of picking. Gives whether there is one."""
        positions, candidates = self._positions, self._candidates
        while positions:
            if positions[-1] + 1 < len(candidates[-1]):
                positions[-1] += 1
                return True
            positions.pop()
            candidates.pop()
        return False
