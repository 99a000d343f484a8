"""Gives the classes of the layers below their notebook displays."""

from __future__ import annotations

from typing import Any

from .._dsl.rules import Rule
from .._runtime.run import Run
from .._runtime.state import State
from .._runtime.trace import Trace
from .._trees.tree import Tree


def _repr_html_(self: Any) -> str:
    from .notebook import html_of  # most programs never need it

    return html_of(self)


def attach() -> None:
    for cls in Rule, Run, State, Trace, Tree:
        setattr(cls, _repr_html_.__name__, _repr_html_)
