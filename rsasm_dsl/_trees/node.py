"""A node: one position in one tree."""

from __future__ import annotations

from typing import Any, final

from .._values.order import order_key
from .._values.sameness import value_of
from .._values.text import show
from .tree import Path, Tree


@final
class Node:
    """A position in a tree, as `trees.root` and `trees.nodes` give it.

    A node taken from a location remembers that location, so `raise_(node)` is a sublocation that
    can be read and assigned for as long as the location holds the same tree.
    """

    __slots__ = ("_hash", "_home", "_index", "_parent", "_top", "_tree")
    _compares_exactly = True  # see sameness.fingerprint

    def __init__(self, _tree: Tree, _parent: Node | None, _index: int, _home: Any = None) -> None:
        self._tree = _tree
        self._parent = _parent  # links and not paths, so the nodes of a deep tree take linear space
        self._index = _index
        self._top: Tree = _tree if _parent is None else _parent._top
        self._home: Any = _home if _parent is None else _parent._home  # (symbol, key) or None
        self._hash: int = hash(_home if _parent is None else (_parent._hash, _index))

    def _child(self, index: int) -> Node:
        return Node(self._tree.children[index], self, index)

    def _path(self) -> Path:
        path, node = [], self
        while node._parent is not None:
            path.append(node._index)
            node = node._parent
        return tuple(reversed(path))

    def _order_key(self) -> Any:
        return (
            order_key(tuple(map(value_of, self._home or ()))),
            self._path(),
            self._top._order_key(),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node):
            return NotImplemented
        if self._hash != other._hash or self._home != other._home:
            return False
        return self._path() == other._path() and self._top == other._top

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        home = "" if self._home is None else f" of {show(self._home[0])}"
        return f"<node {describe_path(self._top, self._path())}{home}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return node_at, (self._top, self._path(), self._home)


def node_at(tree: Tree, path: Path = (), home: Any = None) -> Node:
    node = Node(tree, None, 0, home)
    for index in path:
        node = node._child(index)
    return node


def describe_path(tree: Tree, path: Path) -> str:
    """A place in a tree, such as `self/rule/par/rule[2]/update@body`."""
    steps = [_titled(tree, "")]
    for index in path:
        siblings, tree = tree.children, tree.children[index]
        alike = sum(sibling.label == tree.label for sibling in siblings)
        steps.append(_titled(tree, f"[{index}]" if alike > 1 else ""))
    if len(steps) > 16:
        steps[4:-8] = [f"({len(steps) - 12} more)"]
    return "/".join(steps)


def _titled(tree: Tree, position: str) -> str:
    return tree.label + position + ("" if tree.name is None else f"@{tree.name}")
