"""Exit statuses, and the failures that lead to them."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Iterator
from enum import IntEnum

from .._runtime.saving.errors import SavedRunError
from .._values.errors import ClashError, InvariantError, RsasmError, details


class Status(IntEnum):
    OK = 0
    FAILED_STEP = 1
    BAD_ARGUMENT = 2  # as argparse has it
    CLASH = 3
    BROKEN_INVARIANT = 4
    BAD_MACHINE_FILE = 5
    BAD_DATA_FILE = 6
    CUT_SHORT = 7
    FAILED_FORMULA = 8
    INTERRUPTED = 130  # these two are what a shell reports for SIGINT and SIGPIPE
    CLOSED_PIPE = 141


class Failure(Exception):
    """Ends the command with a message and no traceback."""

    def __init__(self, status: Status, problem: str, remedy: str = "") -> None:
        super().__init__(f"{problem}\n  remedy: {remedy}" if remedy else problem)
        self.status = status


_STATUSES = {
    ClashError: Status.CLASH,
    InvariantError: Status.BROKEN_INVARIANT,
    SavedRunError: Status.BAD_DATA_FILE,
}


def failure_from(error: Failure | RsasmError | KeyboardInterrupt) -> Failure:
    if isinstance(error, Failure):
        return error
    if isinstance(error, KeyboardInterrupt):
        return Failure(Status.INTERRUPTED, "interrupted")
    known = details(error)
    if known.source is not None and known.source.file in _launchers():
        known.source = None
    return Failure(_STATUSES.get(type(error), Status.FAILED_STEP), str(error))


def _launchers() -> set[str]:
    """The files that called the command. To the library they look like the user's code."""
    return {frame.f_code.co_filename for frame, _ in traceback.walk_stack(None)}


@contextlib.contextmanager
def accessing(verb: str, path: str, status: Status = Status.BAD_DATA_FILE) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Failure(status, f"cannot {verb} {path}: {error.strerror or error}") from None
