"""The boundary between the user's code and ours."""

from __future__ import annotations

import functools
import sys
import warnings
from collections.abc import Callable, Collection
from itertools import pairwise
from numbers import Integral
from types import CodeType, FrameType, TracebackType
from typing import Any, ParamSpec, TypeVar

from .errors import BuildError, Fault, LimitError, RsasmError, details
from .source import caller, is_ours

P = ParamSpec("P")
R = TypeVar("R")

RECURSION_REMEDY = (
    "Python builds both sides of a cond or an IF at once, so a function that recurses on a term "
    "never ends. Keep a stored term or rule with parameters in a Var, and call that: "
    "f << quote(lambda n: cond(n == 0, 1, n * raise_(f)(n - 1)))"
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
            if details(error).source is None and not details(error).is_placed:
                details(error).source = caller()
            cut_our_tail(error.__traceback__)
            raise
        except RecursionError as error:
            raise endless_recursion() or error from None
        except TypeError as error:
            if error.__traceback__ is None or error.__traceback__.tb_next is not None:
                raise
            raise _wrong_call(function, error) from None

    return call


class EndlessRecursionError(BuildError, LimitError, RecursionError):
    """A Python function of the user's has used up the stack by calling itself."""


def endless_recursion() -> EndlessRecursionError | None:
    """It runs with hardly any stack left, so it calls little."""
    frame: FrameType | None = sys._getframe()
    calls: dict[CodeType, int] = {}
    while frame is not None:
        if not is_ours(frame):
            calls[frame.f_code] = calls.get(frame.f_code, 0) + 1
        frame = frame.f_back
    if 2 * sum(calls.values()) < sys.getrecursionlimit():
        return None
    name = max(calls, key=calls.__getitem__).co_name
    problem = f"the Python function {name} calls itself until Python's stack is used up"
    return EndlessRecursionError(problem, RECURSION_REMEDY, caller())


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


def cut_our_tail(traceback: TracebackType | None) -> None:
    last_kept = traceback
    while traceback is not None:
        if not is_ours(traceback.tb_frame):
            last_kept = traceback
        traceback = traceback.tb_next
    if last_kept is not None:
        last_kept.tb_next = None


def warn(message: str) -> None:
    """A warning at the user's line."""
    frame, level = sys._getframe(), 1
    while is_ours(frame) and frame.f_back is not None:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def whole_number(thing: Any, least: int | None = None) -> int | None:
    """An argument as an `int`, if it is one of Python's or NumPy's and not too small."""
    is_whole = type(thing) is int or (isinstance(thing, Integral) and not isinstance(thing, bool))
    return int(thing) if is_whole and (least is None or thing >= least) else None


def expect_one_of(option: str, value: object, known: Collection[str]) -> None:
    if not isinstance(value, str) or value not in known:
        listed = ", ".join(f'"{each}"' for each in known)
        raise Fault(f"{option} cannot be {value!r}", f"give one of {listed}")


def is_interruption(error: BaseException) -> bool:
    """Whether a signal handler raised it, which says nothing about the code that was running."""
    signal = sys.modules["_signal"]  # a model may well be called signal.py
    interrupted, traceback = None, error.__traceback__
    while traceback is not None:
        frame = traceback.tb_frame
        if interrupted is not None and not is_ours(frame):
            # A handler may have dropped its arguments, or uninstalled itself, but hardly both.
            handlers = map(signal.getsignal, signal.valid_signals())
            if any(frame.f_code is getattr(handler, "__code__", None) for handler in handlers):
                return True
            if _is_given_a_signal(frame, interrupted):
                return True
        interrupted, traceback = frame, traceback.tb_next
    return False


def _is_given_a_signal(frame: FrameType, interrupted: FrameType) -> bool:
    """Python calls a handler with the signal's number and the frame that it interrupts."""
    values = frame.f_locals.values()
    arguments = [each for value in values for each in (value if type(value) is tuple else [value])]
    return any(type(a) is int and b is interrupted for a, b in pairwise(arguments))
