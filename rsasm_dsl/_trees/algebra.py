"""The tree algebra of the paper's section 2, on values."""

from __future__ import annotations

from typing import Any

from .._values.atoms import Undef, undef
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief, plural
from .node import Node, node_at
from .tree import HOLE, Path, Tree, append_children, make_tree, replace_at, with_children

Hedge = tuple[Tree, ...]
XI = make_tree(HOLE)


def concat(*pieces: Tree | Hedge) -> Hedge:
    trees: list[Tree] = []
    for piece in pieces:
        trees.extend(piece) if isinstance(piece, tuple) else trees.append(piece)
    if Undef in map(type, trees):
        raise Fault("a hedge holds trees, and cannot hold undef", "leave that item out")
    return tuple(trees)


def leaf(label: str | Undef, value: object) -> Tree | Undef:
    # Strict in its label alone: a leaf without a value is one that holds undef.
    return undef if isinstance(label, Undef) else make_tree(_usable(label), (), value)


def label_hedge(label: str, *hedge: Tree | Hedge) -> Tree:
    return make_tree(_usable(label), concat(*hedge))


def label_context(label: str, context: Tree) -> Tree:
    return label_hedge(label, _context(context))


def left_extend(tree: Tree, *hedge: Tree | Hedge) -> Tree:
    added = _extension(tree, hedge)
    return with_children(tree, added + tree.children) if added else tree


def right_extend(tree: Tree, *hedge: Tree | Hedge) -> Tree:
    added = _extension(tree, hedge)
    return append_children(tree, added) if added else tree


def inject_hedge(context: Tree, *hedge: Tree | Hedge) -> Tree:
    path, trees = _hole_path(context), tuple(map(_plain, concat(*hedge)))
    if not path:
        if len(trees) != 1:
            raise Fault(
                f"the trivial context takes exactly one tree, not {len(trees)}",
                "put a root above the hedge with trees.label_hedge",
            )
        return trees[0]
    parent = node_at(context, path[:-1])._tree
    children = parent.children[: path[-1]] + trees + parent.children[path[-1] + 1 :]
    return replace_at(context, path[:-1], with_children(parent, children))


def subst_tt(tree: Tree, node: Node, new: Tree) -> Tree:
    return replace_at(tree, _path_within(tree, node), new)


def subst_tc(tree: Tree, node: Node, context: Tree = XI) -> Tree:
    return _context(subst_tt(tree, node, _context(context)))


def subst_cc(outer: Tree, inner: Tree) -> Tree:
    return replace_at(outer, _hole_path(outer), _context(inner))


def subst_ct(context: Tree, tree: Tree) -> Tree:
    return inject_hedge(context, tree)


def root(tree: Tree | Node) -> Node:
    return tree if isinstance(tree, Node) else node_at(tree)


def nodes(tree: Tree | Node) -> tuple[Node, ...]:
    found, waiting = [], [root(tree)]
    while waiting:
        found.append(waiting.pop())
        waiting.extend(reversed(children(found[-1])))
    return tuple(found)


def children(node: Tree | Node) -> tuple[Node, ...]:
    top = root(node)
    return tuple([Node(child, top, index) for index, child in enumerate(top._tree.children)])


def parent(node: Node) -> Node | Undef:
    return node._parent or undef


def next_sibling(node: Node) -> Node | Undef:
    above = node._parent
    if above is None or node._index + 1 == len(above._tree.children):
        return undef
    return above._child(node._index + 1)


def subtree(node: Tree | Node) -> Tree:
    return node._tree if isinstance(node, Node) else node


def label(node: Tree | Node) -> str:
    return subtree(node).label


def value(node: Tree | Node) -> Any:
    return subtree(node).value


def name(node: Tree | Node) -> str | Undef:
    return subtree(node).name or undef


def hedge(node: Tree | Node) -> Hedge:
    return subtree(node).children


def context(upper: Node, lower: Node) -> Tree | Undef:
    path = []
    while lower._parent is not None:
        path.append(lower._index)
        lower = lower._parent
        if lower == upper:
            return replace_at(upper._tree, tuple(reversed(path)), XI)
    return undef


def _usable(label: str) -> str:
    if label == HOLE:
        raise Fault(f"the label {HOLE} marks the hole of a context", "use trees.XI for the hole")
    return label


def _extension(tree: Tree, hedge: tuple[Tree | Hedge, ...]) -> Hedge:
    if tree.value is not undef or tree.label == HOLE:
        raise Fault(
            f"the leaf {brief(tree)} cannot take children",
            "extend its parent, or build an inner node with trees.label_hedge",
        )
    return concat(*hedge)


def _path_within(tree: Tree, node: Node) -> Path:
    ancestors = [node]
    while (above := ancestors[-1]._parent) is not None:
        ancestors.append(above)
    for depth, ancestor in enumerate(reversed(ancestors)):
        if ancestor._tree == tree:
            return node._path()[depth:]
    raise Fault(
        f"{node} is not a node of {brief(tree)}", "take the node from trees.nodes of this tree"
    )


@deep
def _holes(tree: Tree) -> int:
    memo = tree._memo
    if memo.holes is None:
        memo.holes = (tree.label == HOLE) + sum([_holes(child) for child in tree.children])
    return memo.holes


def _context(tree: Tree) -> Tree:
    if _holes(tree) != 1:
        raise Fault(
            f"{brief(tree)} is not a context: it has {plural(_holes(tree), 'hole')}, not one",
            "make a context with trees.context, trees.subst_tc or trees.XI",
        )
    return tree


def _plain(tree: Tree) -> Tree:
    if _holes(tree):
        raise Fault(
            f"{brief(tree)} is a context, where a tree is needed",
            "use trees.inject_context to put one context into another",
        )
    return tree


def _hole_path(context: Tree) -> Path:
    path, tree = [], _context(context)
    while tree.label != HOLE:
        path.append(next(i for i, child in enumerate(tree.children) if _holes(child)))
        tree = tree.children[path[-1]]
    return tuple(path)
