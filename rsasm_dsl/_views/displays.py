"""Gives the classes of the layers below their notebook displays."""

from __future__ import annotations

from types import TracebackType
from typing import Any

from .._dsl.rules import Rule
from .._exploration.coverage import Coverage
from .._exploration.exploration import Exploration
from .._exploration.simulation import Simulation
from .._exploration.verdict import Verdict
from .._runtime.machine import Machine
from .._runtime.run import Run
from .._runtime.state import State
from .._runtime.trace import Trace
from .._trees.tree import Tree
from .._values.errors import RsasmError
from .._values.source import ipython, is_ours


def _repr_html_(self: Any) -> str:
    from .notebook import html_of  # most programs never need it

    return html_of(self)


def _render_traceback_(error: BaseException) -> Any:
    """IPython's own traceback, of the user's frames alone."""
    cause = error.__cause__
    if cause is not None:
        cause.__traceback__ = _users_frames(cause.__traceback__)
        if cause.__traceback__ is None:  # the message has said all of it
            error.__cause__ = None
    try:
        frames = _users_frames(error.__traceback__)
        return ipython().InteractiveTB.structured_traceback(type(error), error, frames, tb_offset=1)
    finally:
        error.__cause__ = cause


def _users_frames(traceback: TracebackType | None) -> TracebackType | None:
    entries = []
    while traceback is not None:
        entries += [traceback] * (not is_ours(traceback.tb_frame))
        traceback = traceback.tb_next
    for entry in reversed(entries):
        traceback = TracebackType(traceback, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    return traceback


def attach() -> None:
    for cls in Coverage, Exploration, Machine, Rule, Run, Simulation, State, Trace, Tree, Verdict:
        setattr(cls, _repr_html_.__name__, _repr_html_)
    setattr(RsasmError, _render_traceback_.__name__, _render_traceback_)
