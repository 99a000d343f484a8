"""Standard output and standard error, which may be closed, full or unable to show some text."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterable

from .._runtime.progress import Advance, progress_bar
from .failures import Failure, Status


def tolerate_any_text() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(lines: Iterable[str]) -> None:
    try:
        for line in lines:
            print(line)
        print(end="", flush=True)
    except BrokenPipeError:
        _forget_output()
        raise Failure(Status.CLOSED_PIPE, "") from None
    except OSError as error:
        _forget_output()
        raise Failure(Status.BAD_DATA_FILE, f"cannot write the output: {error.strerror}") from None


def complain(failure: Failure) -> None:
    if str(failure) and sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"rsasm: {failure}", file=sys.stderr, flush=True)


def _forget_output() -> None:
    """Python flushes standard output at exit, and would report the same error again."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())


def shows_progress() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def maybe_progress_bar(most: int | None, unit: str) -> contextlib.AbstractContextManager[Advance]:
    if shows_progress():
        return progress_bar(most, unit, transient=True)
    return contextlib.nullcontext(lambda _: None)
