"""An environment's inputs, which a compiled loop takes for as long as they are plain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._engine.stepper import Stepper
from .._syntax.code import Dropped
from .plain_inputs import PlainInputs

END, _NOTHING = object(), object()
_STEPS_THAT_PAY = 8
_LONGEST_PAUSE = 1_024


class Feed:
    def __init__(self, stepper: Stepper, inputs: Iterator[Any], plain: PlainInputs) -> None:
        self._stepper, self._inputs, self._plain = stepper, inputs, plain
        self._item: Any = _NOTHING  # taken from the environment, but not yet used in a step
        self._error: BaseException | None = None
        self._written, self._is_written = 0, False  # how many a loop has had, and if the last one
        self._pause = self._waiting = 0

    @property
    def is_ahead(self) -> bool:
        """Whether a loop has asked the environment about the next step already."""
        return self._item is not _NOTHING or self._error is not None

    def take(self) -> Any:
        item, error, self._item, self._error = self._item, self._error, _NOTHING, None
        if error is not None:
            raise error
        return next(self._inputs, END) if item is _NOTHING else item

    def is_worth_a_loop(self) -> bool:
        self._waiting -= 1
        return self._waiting < 0 and self._stepper.log is None

    def run_loop(self, last_step: int, until: Dropped) -> None:
        stepper, self._written, self._is_written = self._stepper, 0, False
        before, stepper.feed = stepper.steps, self._for_the_loop
        try:
            stepper.run_loop(last_step, until)
        finally:
            stepper.feed = None
        if self._is_written and stepper.steps - before == self._written:
            self._item = _NOTHING
        if self._written >= _STEPS_THAT_PAY:
            self._pause = 0
        elif self.is_ahead:
            self._waiting = self._pause = min(2 * self._pause + 1, _LONGEST_PAUSE)

    def _for_the_loop(self) -> bool:
        stepper = self._stepper
        self._item, self._is_written = _NOTHING, False
        try:
            stepper.is_busy = False
            item = self._item = next(self._inputs, END)
        except BaseException as error:  # it is the user's, so the loop must not take it for a miss
            self._error = error
            return False
        finally:
            stepper.is_busy = True
        # If the environment has looked at the run, the loop's locals were put back for that.
        if stepper.unsaved is None or self._plain.write(item, stepper.store) is None:
            return False
        self._written, self._is_written = self._written + 1, True
        return True
