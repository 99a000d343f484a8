"""Which of a step's updates wrote one node of a tree."""

from __future__ import annotations

from typing import Any

from .._background.shared_operators import EXTENDS, LEFT_EXTEND
from .._engine.collapse import members
from .._engine.updates import Change, Update
from .._syntax.names import part_index
from .._trees.algebra import concat
from .._trees.tree import Path, Tree, subtree_at, width
from .._values.atoms import Value
from .._values.errors import Fault


def node_writers(change: Change, path: Path, name: str | None) -> tuple[list[Update], Path]:
    """The updates that wrote the node at `path` in the new value, or anything below it.

    If there are none, the path that comes with them is where the node stood before the step.
    """
    old, new, group = change.old, change.new, change.updates
    old_path: Path = ()
    for depth, index in enumerate(path):
        here = [update for update in members(group) if update.path == old_path]
        if any(update.operator not in EXTENDS for update in here):
            # A rewrite above the node writes it only if the node comes out different.
            old_path = _path_of(name, old) if name else old_path + path[depth:]
            survived = _subtree(old, old_path) == subtree_at(new, path)
            return [] if survived else here, old_path
        index -= sum(
            len(concat(*update.value)) for update in here if update.operator is LEFT_EXTEND
        )
        if not 0 <= index < width(subtree_at(old, old_path)):
            added = subtree_at(new, path[: depth + 1])
            return [update for update in here if added in concat(*update.value)] or here, old_path
        old_path += (index,)
    return [update for update in group if update.path[: len(path)] == old_path], old_path


def _path_of(name: str, self_tree: Tree) -> Path:
    """Where a name stands; the root, which is no part, unless it stands once."""
    try:
        return part_index(self_tree).path(name)
    except Fault:
        return ()


def _subtree(value: Value, path: Path) -> Any:
    for index in path:
        if not isinstance(value, Tree) or index >= width(value):
            return None
        value = value.children[index]
    return value
