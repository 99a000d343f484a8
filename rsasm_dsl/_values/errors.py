"""The errors that users see, and the internal fault that becomes one of them."""

from __future__ import annotations

import dataclasses
from typing import Any, TypeVar

from .source import Source, Stamp, caller

ErrorT = TypeVar("ErrorT", bound="RsasmError")


@dataclasses.dataclass
class Details:
    """What the layers know of an error. Each adds its part as the error passes."""

    problem: str
    remedy: str
    source: Source | None
    rule: Any = None  # the innermost rule tree that was running
    raised_by: Any = None  # the outermost `raise_` rule that it was running under
    installed: Stamp | None = None
    subject: str | None = None  # the message of a failed ASSERT, or the symbol of a clash
    is_placed: bool = False  # whether the text names its own lines, as that of a clash does


class RsasmError(Exception):
    """The base of every error that this library raises.

    `step` is the step that failed, counted from 1; it is 0 for the set-up. `run` is the `Run` that
    the error stopped, in a whole state. Both are `None` for an error outside a run.
    """

    step: int | None = None
    run: Any = None

    def __init__(self, problem: str, remedy: str = "", source: Source | None = None) -> None:
        super().__init__(problem)
        self._details = Details(problem, remedy, source)

    def __str__(self) -> str:
        known = self._details
        when = "" if self.step is None else f"step {self.step}: " if self.step else "at the start: "
        lines = [when + known.problem]
        if known.source is not None:
            lines.append(f"  at {describe_origin(known.source, known.installed)}")
        if known.remedy:
            lines.append(f"  remedy: {known.remedy}")
        return "\n".join(lines)

    def __reduce__(self) -> tuple[Any, ...]:
        # An error must cross a process boundary even when its run and its rules cannot.
        kept = {name: value for name, value in vars(self).items() if name != "run"}
        kept["_details"] = dataclasses.replace(self._details, rule=None, raised_by=None)
        return type(self), (self._details.problem,), kept


def details(error: RsasmError) -> Details:
    return error._details


def summary(error: RsasmError) -> str:
    """On one line."""
    known = details(error)
    where = "" if known.source is None else f"  ({known.source.brief()})"
    return f"{type(error).__name__}: {'; '.join(map(str.strip, known.problem.splitlines()))}{where}"


class BuildError(RsasmError, TypeError):
    """A rule, term, declaration or call is written in a way that cannot mean anything."""


class MalformedRuleError(RsasmError):
    """A tree that is raised, or written into `SELF`, is not a valid rule or self-representation."""


class ClashError(RsasmError):
    """A step holds updates of one location that cannot be merged."""


class EvaluationError(RsasmError):
    """A term or rule cannot be evaluated in this state, or an `ASSERT` failed."""


class InvariantError(RsasmError):
    """An invariant does not hold. The run stays in the state that breaks it."""


class LimitError(RsasmError):
    """A documented limit on size, nesting or iteration was passed."""


class Fault(Exception):
    """Something wrong with a value or a tree.

    Only the caller knows whether a user is building, a step is evaluating or SELF is being
    written, so the caller picks the error that users see.
    """

    def __init__(self, problem: str, remedy: str = "", source: Source | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.source = source
        self.trail: list[int] = []  # child indexes from the faulty node up to the root

    def to(self, kind: type[ErrorT], source: Source | None = None) -> ErrorT:
        error = kind(self.problem, self.remedy, self.source or source)
        error.__cause__ = self.__cause__
        return error


def build_error(problem: str, remedy: str = "") -> BuildError:
    """A `BuildError` at the user's current line."""
    return BuildError(problem, remedy, caller())


def describe_origin(source: Source | None, installed: Stamp | None) -> str:
    text = "an unknown line" if source is None else str(source)
    if installed is None:
        return text
    writer = "" if installed.writer is None else f" by {installed.writer}"
    return f"{text} (installed in step {installed.step}{writer})"
