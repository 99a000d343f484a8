"""Keeps Python's call stack out of users' sight: its limit, and our frames in tracebacks.

Every walk over a rule is plain recursion. Since Python 3.11 a call from Python to Python uses no
C stack, so a deep rule needs only a higher recursion limit, and gets it only while it is walked.
A recursive walk must therefore not pass through C: use loops and list comprehensions, never a
generator, `map` or `f(*args)`.
"""

from __future__ import annotations

import functools
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType, TracebackType
from typing import ParamSpec, TypeVar

from . import limits
from .errors import BuildError, Fault, LimitError, RsasmError
from .source import caller, is_ours

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.RLock()
_outer_limits: list[int] = []


@contextmanager
def more_room() -> Iterator[None]:
    with _lock:
        _outer_limits.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(limits.PYTHON_FRAMES, _outer_limits[-1]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_outer_limits.pop())


def roomy(function: Callable[P, R]) -> Callable[P, R]:
    """Run a function that is safe to repeat, and again with more room if it overflows."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except RecursionError as overflow:
            if not filled_by_us(overflow) or sys.getrecursionlimit() >= limits.PYTHON_FRAMES:
                raise _too_deep() from None
        with more_room():
            try:
                return function(*args, **kwargs)
            except RecursionError:
                raise _too_deep() from None

    return call


def filled_by_us(overflow: RecursionError) -> bool:
    """Whether more frames would help, and not just let runaway recursion reach the C stack."""
    traceback = overflow.__traceback__
    assert traceback is not None
    depth = foreign = 0
    frame: FrameType | None = traceback.tb_frame
    while frame is not None:
        depth, frame = depth + 1, frame.f_back
    while (traceback := traceback.tb_next) is not None:
        foreign += not is_ours(traceback.tb_frame)
        depth += 1
    return depth - foreign > sys.getrecursionlimit() // 2


def _too_deep() -> LimitError:
    return LimitError(
        "a value, term or rule is nested too deeply",
        "keep long sequences flat: one tuple, one PAR, or the entries of a Func",
        caller(),
    )


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Mark an entry point: a fault becomes a `BuildError`, and tracebacks end at the user."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except Fault as fault:
            raise fault.to(BuildError, caller()) from fault.__cause__
        except RsasmError as error:
            if error._source is None and not error._is_placed:
                error._source = caller()
            _cut_our_tail(error.__traceback__)
            raise
        except TypeError as error:
            if error.__traceback__ is None or error.__traceback__.tb_next is not None:
                raise
            raise _wrong_call(function, error) from None

    return call


def _wrong_call(function: Callable[..., object], error: TypeError) -> BuildError:
    """For arguments that do not fit the function's parameters."""
    import inspect

    signature = inspect.signature(function)
    shown = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else _Ellipsis())
        for p in signature.parameters.values()
        if p.name != "self"
    ]
    name = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]
    usage = f"write {name}{inspect.Signature(shown)}"
    summary = (function.__doc__ or "").partition("\n")[0]
    return BuildError(str(error), f"{usage}. {summary}" if summary else usage, caller())


class _Ellipsis:
    def __repr__(self) -> str:
        return "..."


def _cut_our_tail(traceback: TracebackType | None) -> None:
    last_kept = traceback
    while traceback is not None:
        if not is_ours(traceback.tb_frame):
            last_kept = traceback
        traceback = traceback.tb_next
    if last_kept is not None:
        last_kept.tb_next = None
