"""The members of an update multiset, and where they came from."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._syntax.code import Symbol
from .._syntax.forms import form_of
from .._syntax.operator import Operator, SharedCall
from .._trees.tree import Path, Tree, with_children, with_name
from .._values.atoms import Value
from .._values.errors import describe_origin
from .._values.sameness import Key, value_of
from .._values.source import Stamp
from .._values.stack import deep
from .._values.text import brief, show


class Update(NamedTuple):
    """An assignment to a location or a node of it, or a shared update of one."""

    symbol: Symbol
    key: Key
    path: Path  # to the node; empty for the whole location
    operator: Operator | None  # none for an assignment
    value: Value  # for a shared update, the tuple of its operands
    rule: Tree

    @property
    def call(self) -> SharedCall:
        """The operator and the operands of a shared update."""
        assert self.operator is not None
        return self.operator, self.value


Fields = tuple[Symbol, Key, Path, Operator | None, Value, Any]
"""An `Update`, or a plain tuple like it, which may lack the rule."""


class Change(NamedTuple):
    """What the updates of one location collapse to."""

    symbol: Symbol
    key: Key
    old: Value
    new: Value
    differs: bool
    updates: list[Update]


class Action(NamedTuple):
    """A named rule, with the values of the parameters around it that it uses."""

    name: str
    arguments: tuple[Key, ...]

    def __str__(self) -> str:
        name = self.name if self.name.isprintable() else show(self.name)
        arguments = ", ".join([brief(value_of(key), 60) for key in self.arguments])
        return f"{name}({arguments})" if arguments else name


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
    rule = update.rule
    stamp = stamp_of(rule, self_tree)
    return describe_origin(rule._source or (stamp and stamp.writer), stamp)
