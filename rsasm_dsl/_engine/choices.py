"""How CHOOSE and EITHER pick."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, Protocol

from .._values.errors import BuildError, RsasmError

_MASK = (1 << 64) - 1


class Drawing(Protocol):
    """A step that is being evaluated."""

    step: int
    draws: int
    chose: int

    def pick(self, candidates: Sequence[Any]) -> Any: ...

    def attempt(self, action: Callable[[], bool]) -> bool | RsasmError: ...


Takes = Callable[[int], bool]
"""Tries the rule at an index, and keeps its updates if they change the state."""


class Choices:
    """Picks by a hash of the seed, the step and the number of the draw within the step.

    There is no generator to save or to wind back, so a run that is resumed, loaded or tried again
    makes the same choices.
    """

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self._key = 0
        for shift in range(0, seed.bit_length() + 1, 64):
            self._key = _scrambled(self._key + (seed >> shift & _MASK))

    def recall(self, draw: int) -> Sequence[Any] | None:
        """The candidates of a draw, if they are known without looking at the state."""
        return None

    def pick(self, step: int, draw: int, candidates: Sequence[Any]) -> Any:
        if (count := len(candidates)) <= 1:
            return candidates[0] if count else None
        mixed = _scrambled(self._key + step * 0x9E3779B97F4A7C15 + draw * 0xD1B54A32D192ED03)
        return candidates[mixed * count >> 64]

    def take_one(self, drawing: Drawing, count: int, takes: Takes) -> None:
        untried = list(range(count))
        while untried:
            at = drawing.pick(range(len(untried)))
            if takes(untried[at]):
                return
            untried[at] = untried[-1]
            untried.pop()
            drawing.chose -= bool(untried)  # the others get their turn after all


choices_for = lru_cache(maxsize=64)(Choices)
"""They never change, so runs may share them."""


class NoChoice(Choices):
    """Refuses to pick among several candidates. `problem` is given the words for when."""

    def __init__(self, problem: Callable[[str], str], remedy: str) -> None:
        super().__init__(0)
        self._problem, self._remedy = problem, remedy

    def pick(self, step: int, draw: int, candidates: Sequence[Any]) -> Any:
        if len(candidates) > 1:
            raise self._refusal(step)
        return super().pick(step, draw, candidates)

    def take_one(self, drawing: Drawing, count: int, takes: Takes) -> None:
        outcomes = [drawing.attempt(partial(takes, index)) for index in range(count)]
        errors = [outcome for outcome in outcomes if isinstance(outcome, RsasmError)]
        if outcomes.count(True) + bool(errors) > 1:
            raise self._refusal(drawing.step)
        if errors:
            raise errors[0]

    def _refusal(self, step: int) -> BuildError:
        return BuildError(
            self._problem(f"in step {step}" if step else "at the start"), self._remedy
        )


def _scrambled(number: int) -> int:
    """The output function of the SplitMix64 generator."""
    number = (number + 0x9E3779B97F4A7C15) & _MASK
    number = (number ^ number >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    number = (number ^ number >> 27) * 0x94D049BB133111EB & _MASK
    return number ^ number >> 31
