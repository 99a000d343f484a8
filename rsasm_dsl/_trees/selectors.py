"""What the terms of a difference need beyond the paper's algebra."""

from __future__ import annotations

from .node import Node
from .tree import Tree, with_name


def siblings(first: Node, last: Node) -> tuple[Tree, ...]:
    """Short for the subtrees at `first`, at `last` and at every sibling between them."""
    assert first._parent is not None
    return first._parent._tree.children[first._index : last._index + 1]


def named(tree: Tree, name: str) -> Tree:
    return with_name(tree, name)


def at(top: Node, model: Node) -> Node:
    """The node that stands below `top` where `model` stands in its own tree."""
    for index in model._path():
        top = top._child(index)
    return top
