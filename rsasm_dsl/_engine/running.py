"""What a run has come to: the part of it that compiled loops work on too."""

from __future__ import annotations

from collections.abc import Callable
from types import FrameType

from .choices import Choices
from .interpreter import Interpreter
from .log import Log
from .store import Store
from .transition import Invariants


class Running:
    def __init__(
        self,
        store: Store,
        steps: int,
        invariants: Invariants,
        choices: Choices,
        engine: type[Interpreter],
    ) -> None:
        self.store = store
        self.steps = self.first_step = steps
        self.invariants = invariants
        self.choices = choices
        self.engine = engine
        self.halted = False
        self.has_seen_the_end = False  # a loop has come to a step that halts
        self.is_busy = False  # within a step, where only a signal handler or a thread can see it
        self.feed: Callable[[], bool] | None = None
        """For a loop: writes the next inputs through the journal, or says that it cannot."""
        self.log: Log | None = None
        self.unsaved: tuple[Callable[[Store, FrameType], int], FrameType] | None = None
        """How to read a compiled loop's locals, and its frame."""

    def recover(self) -> None:
        """Undo what an unfinished step left behind, and keep what a loop has finished."""
        if self.store.journal:
            self.store.roll_back()
        if self.unsaved is not None:
            save, frame = self.unsaved
            steps = save(self.store, frame)
            self.halted = self.halted and steps == self.steps
            self.steps, self.unsaved = steps, None
        if self.log is not None:
            self.log.cut(self.steps - self.first_step)
