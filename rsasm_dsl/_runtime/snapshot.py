"""All that a run needs to go on."""

from __future__ import annotations

from typing import NamedTuple

from .._engine.store import Store
from .._trees.tree import Tree
from .blueprint import Blueprint
from .state import Position


class Snapshot(NamedTuple):
    machine: Blueprint
    store: Store
    position: Position
    halted: bool = False
    broken: str | None = None  # the invariant that this state breaks, if the run has said so
    initial_rule: Tree | None = None  # a loaded run has its own copy, with which SELF shares nodes
