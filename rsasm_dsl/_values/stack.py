"""Recursion deeper than Python's limit, which belongs to the user and is never changed.

Every walk over a rule or a value is plain recursion through a function that is marked `@deep`.
Python counts frames for each thread, so a walk that has used about half of them goes on in a new
thread, while the old one waits. Only one of them ever runs, and a rule of ordinary depth starts
none.
"""

from __future__ import annotations

import contextvars
import functools
import sys
import threading
from _queue import Empty, SimpleQueue  # a model may well be called queue.py, and hide `queue`
from collections.abc import Callable
from typing import Any, Generic, TypeVar, TypeVarTuple

from . import limits
from .entry import endless_recursion, is_interruption
from .errors import LimitError
from .source import caller, continued_from

Ts = TypeVarTuple("Ts")
R = TypeVar("R")

_SHALLOW = 16  # levels; to look at the stack takes time, so it is done at each fourth from here
_MOST_FRAMES = 1_000  # however high the user's limit is, the C stack of a thread is no larger


class _Walk:
    """The recursion of one of the user's threads, or of the threads that carry it on."""

    __slots__ = ("depth", "home", "hops", "is_cancelled", "may_retry")

    def __init__(self, depth: int = 0, home: SimpleQueue[_Job[Any] | None] | None = None) -> None:
        self.depth = depth
        self.home = home  # where the user's thread waits for jobs, and for the end
        self.hops = 0
        self.is_cancelled, self.may_retry = False, True


class _Current(threading.local):
    def __init__(self) -> None:
        self.walk = _Walk()


_current = _Current()


class _Cancelled(BaseException):
    """Unwinds a walk whose user has been interrupted."""


class _Job(Generic[R]):
    """A call that one thread makes for another."""

    def __init__(self, function: Callable[[*Ts], R], *args: *Ts) -> None:
        self._call, self._context = functools.partial(function, *args), contextvars.copy_context()
        self._outcome: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def run(self) -> None:
        try:
            self._outcome.put((self._context.run(self._call), None))
        except BaseException as error:
            self._outcome.put((None, error))

    def cancel(self) -> None:
        self._outcome.put((None, _Cancelled()))

    def result(self) -> R:
        value, error = _next_in(self._outcome)
        if error is not None:
            raise error
        return value  # type: ignore[no-any-return]


def _next_in(queue: SimpleQueue[R]) -> R:
    # A signal that comes just before the main thread waits does not wake it.
    patience = 0.02 if threading.current_thread() is threading.main_thread() else None
    while True:
        try:
            return queue.get(timeout=patience)
        except Empty:
            pass


def deep(function: Callable[[*Ts], R]) -> Callable[[*Ts], R]:
    """Mark a function through which a walk recurses. It takes no keyword arguments."""

    @functools.wraps(function)
    def call(*args: *Ts) -> R:
        walk = _current.walk
        if walk.is_cancelled:
            raise _Cancelled
        depth = walk.depth
        try:
            walk.depth = depth + 1
            if depth >= _SHALLOW and not depth & 3 and _is_running_out(walk):
                return _on_new_stack(function, *args)
            return function(*args)
        except RecursionError as error:
            raise (error if isinstance(error, LimitError) else too_deep()) from None
        finally:
            walk.depth = depth

    return call


def _is_running_out(walk: _Walk) -> bool:
    frames = min(sys.getrecursionlimit(), _MOST_FRAMES)
    try:
        # The mark moves, or a loop that stood just at it would start a thread in every round.
        sys._getframe(frames // 2 + 24 * walk.hops % (frames // 6))
    except ValueError:
        return False
    return True


def _on_new_stack(function: Callable[[*Ts], R], *args: *Ts) -> R:
    outer = _current.walk
    if outer.depth > limits.RECURSION:
        raise too_deep()
    outer.hops += 1
    job = _Job(function, *args)
    if outer.home is not None:
        _start(_thread(job, outer))
        return job.result()
    home: SimpleQueue[_Job[Any] | None] = SimpleQueue()
    walk, errand = _Walk(outer.depth, home), None
    thread = _thread(job, walk, lambda: home.put(None))
    try:
        _start(thread)
        while errand := _next_in(home):
            errand.run()
    except BaseException:
        # A signal. Until the walk has unwound, it may still be writing to a state.
        walk.is_cancelled = True
        while thread.is_alive():
            if errand:
                errand.cancel()
            thread.join(0.001)
            errand = None if home.empty() else home.get()
        raise
    return job.result()


def _thread(
    job: _Job[Any], walk: _Walk, at_the_end: Callable[[], None] = lambda: None
) -> threading.Thread:
    frames = sys._getframe(1), getattr(continued_from, "frames", None)

    def carry_on() -> None:
        _current.walk, continued_from.frames = walk, frames
        job.cancel() if walk.is_cancelled else job.run()
        at_the_end()

    return threading.Thread(target=carry_on, name="rsasm_dsl deep walk", daemon=True)


def _start(thread: threading.Thread) -> None:
    try:
        thread.start()
    except RuntimeError as error:  # the system has no more threads, or none at all
        if is_interruption(error):
            raise
        raise too_deep() from error


def call_users(function: Callable[[*Ts], R], *args: *Ts) -> R:
    """Call a pure function of the user's on their own thread, or with a whole stack if need be."""
    walk = _current.walk
    try:
        if walk.home is None:
            return function(*args)
        errand = _Job(function, *args)
        walk.home.put(errand)
        return errand.result()
    except RecursionError:
        if not walk.may_retry:
            raise
    job, alone = _Job(function, *args), _Walk()  # the frames that it lacked may have been ours
    alone.may_retry = False
    _start(_thread(job, alone))
    return job.result()


def too_deep() -> LimitError:
    return endless_recursion() or LimitError(
        "a value, term or rule is nested too deeply",
        "keep long sequences flat: one tuple, one PAR, or the entries of a Func",
        caller(),
    )
