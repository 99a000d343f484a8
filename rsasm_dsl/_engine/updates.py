"""The members of an update multiset, and where they came from."""

from __future__ import annotations

from typing import Any

from .._syntax.code import Symbol
from .._syntax.forms import form_of
from .._syntax.operator import Operator
from .._trees.tree import Path, Tree, with_children, with_name
from .._values.errors import describe_origin
from .._values.source import Stamp
from .._values.stack import deep

Update = tuple[Symbol, Any, Path, Operator | None, Any, Tree]
"""Symbol, key, path to the sublocation, operator, value, and the rule that made the update.

A plain assignment has no operator; a shared update has a tuple of operands for its value.
"""

FIELDS = 6

Change = tuple[Symbol, Any, Any, Any, bool, list[Update]]
"""Symbol, key, old value, new value, whether they differ, and the updates that collapsed to it."""


@deep
def stamped(old: Tree, new: Tree, name: str | None, stamp: Stamp) -> Tree:
    """A subtree as it is installed in SELF, marked where it departs from the one it replaces.

    A named part is always marked as a whole.
    """
    if name is None and _is_edit_of(old, new):
        children = [
            stamped(a, b, b.name, stamp) if a is not b and b.label != "signature" else b
            for a, b in zip(old.children, new.children, strict=True)
        ]
        return with_children(new, tuple(children))
    return with_name(new, name, stamp)


def _is_edit_of(old: Tree, new: Tree) -> bool:
    """Whether `new` was made from `old` by replacing some of the rules within it."""
    while old.label == new.label and len(old.children) == len(new.children):
        pairs = list(zip(old.children, new.children, strict=True))
        if new.label != "self" and not form_of(new).is_list:
            if any(a is not b for a, b in pairs if b.label != "rule"):
                return False
            pairs = [(a, b) for a, b in pairs if b.label == "rule"]
        if new.label == "self" or any(a is b and b.children for a, b in pairs):
            return True
        if len(pairs) != 1:
            break
        old, new = pairs[0]
    return False


def stamp_of(rule: Tree | None, self_tree: Tree) -> Stamp | None:
    """When `rule` came into SELF; `None` if it was there from the start."""
    waiting: list[tuple[Tree, Stamp | None]] = [(self_tree, None)]
    while waiting:
        node, stamp = waiting.pop()
        stamp = later(stamp, node._stamp)
        if node is rule:
            return stamp
        if node.label != "signature":
            waiting.extend((child, stamp) for child in reversed(node.children))
    return None


def later(a: Stamp | None, b: Stamp | None) -> Stamp | None:
    return a if b is None or (a is not None and a.step > b.step) else b


def origin(update: Update, self_tree: Tree) -> str:
    rule = update[5]
    stamp = stamp_of(rule, self_tree)
    return describe_origin(rule._source or (stamp and stamp.writer), stamp)
