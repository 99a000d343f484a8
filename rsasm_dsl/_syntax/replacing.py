"""Rewriting a dropped term or rule wherever it occurs."""

from __future__ import annotations

from typing import Any

from .._trees.tree import Tree, with_name, with_value
from .._values.errors import Fault
from .._values.sameness import identical
from .._values.stack import deep
from .._values.text import brief
from .code import Code, Dropped, Piece, Symbol, is_location
from .forms import form_of
from .quoting import as_term
from .shapes import (
    has_shape,
    is_absent,
    listed,
    read_term,
    split_location,
    target,
    with_args,
    with_parts,
)


def replace(tree: Piece, old: Piece, new: Piece) -> Piece:
    if isinstance(old, Tree) != isinstance(new, Tree):
        raise Fault(
            f"{brief(old)} cannot be replaced by {brief(new)}: only one of them is a tree",
            "replace a rule by a rule, and a term by a term",
        )
    return _Replacement(old, new if isinstance(new, Tree) else as_term(new)).anywhere(tree)


class _Replacement:
    def __init__(self, old: Piece, new: Piece) -> None:
        self.old, self.new = old, new
        if isinstance(old, Tree):
            hash(old)

    @deep
    def anywhere(self, node: Piece) -> Piece:
        if isinstance(node, Tree):
            return self.in_tree(node)
        if identical(node, self.old):
            return self.new
        if not isinstance(node, Code) or not node.args:
            return node
        args = [
            arg if _is_missing_filter(node.form, index, arg) else self.anywhere(arg)
            for index, arg in enumerate(node.args)
        ]
        return node if _untouched(node.args, args) else with_args(node, args)

    @deep
    def in_tree(self, tree: Tree) -> Tree:
        old = self.old
        if isinstance(old, Tree) and old.name in (None, tree.name) and tree.label == old.label:
            unnamed = with_name(tree, old.name)
            if hash(unnamed) == hash(old) and unnamed == old:
                return with_name(self.new, tree.name or self.new.name)
        if tree.label == "signature":
            return tree
        if not tree.children:
            return self.in_leaf(tree)
        lists = form_of(tree).term_lists if has_shape(tree) else ()
        children = list(tree.children)
        for index, child in enumerate(children):
            if isinstance(old, Tree) or not is_absent(tree, index):
                children[index] = self.in_list(child) if index in lists else self.in_tree(child)
        # An assignment holds f and its arguments apart, so f[a] is no one term there.
        if (
            lists
            and form_of(tree).is_assignment
            and is_location(self.new)
            and identical(read_term(*target(tree)), old)
        ):
            function, arguments = split_location(self.new, ())
            children[0] = with_value(children[0], function)
            children[lists[0]] = with_value(children[lists[0]], arguments)
        return tree if _untouched(tree.children, children) else with_parts(tree, children)

    def in_leaf(self, leaf: Tree) -> Tree:
        is_empty_rule = has_shape(leaf)
        # Where a variable is replaced by a constant, an assignment to it keeps its target.
        is_target = leaf.label == "func" and isinstance(self.old, Symbol)
        if is_empty_rule or (is_target and not is_location(self.new)):
            return leaf
        value = self.anywhere(leaf.value)
        return leaf if value is leaf.value else with_value(leaf, value)

    def in_list(self, leaf: Tree) -> Tree:
        if isinstance(self.old, Tree) and leaf == self.old:
            return self.in_tree(leaf)
        terms = [self.anywhere(term) for term in listed(leaf)]
        return leaf if _untouched(listed(leaf), terms) else with_value(leaf, tuple(terms))


def _is_missing_filter(form: str, index: int, term: Dropped) -> bool:
    """Whether this is the `True` that stands for a condition which the user did not write."""
    return term is True and index == 2 and form == "set"


def _untouched(before: tuple[Any, ...], after: list[Any]) -> bool:
    return all(a is b for a, b in zip(before, after, strict=True))
