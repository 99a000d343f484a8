"""How to build one tree from the pieces of another, in time linear in both."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple, TypeAlias

from .._values.stack import deep
from .node import Node, node_at
from .tree import Tree

_WINDOW = 16  # this many children in a row find their place even among many equal ones

Row = tuple[int, ...]
"""The numbers of a node's children."""


class Copied(NamedTuple):
    """The subtrees at a run of siblings in the old tree."""

    first: Node
    last: Node


class Replaced(NamedTuple):
    """The subtree at `upper` in the old tree, with something else at `lower`."""

    upper: Node
    lower: Node
    plan: Plan


class Built(NamedTuple):
    """The root of `tree`, above a hedge."""

    tree: Tree
    hedge: list[Plan]


Plan: TypeAlias = Tree | Copied | Replaced | Built
"""A plain tree shares nothing with the old one."""


class Alignment:
    """The subtrees of an old tree, and plans that build other trees from them."""

    def __init__(self, old: Tree) -> None:
        self.root = node_at(old)
        self._by_identity: dict[int, int] = {}
        self._by_content: dict[object, int] = {}
        self._rows: dict[int, Row] = {}
        self._row_starts: dict[int, dict[Row, int]] = {}
        self._plans: dict[int, Plan] = {}
        self._places: dict[int, Node] = {}
        self._repeated: set[int] = set()
        waiting = [self.root]
        while waiting:
            node = waiting.pop()
            number = self.number(node._tree)
            if self._places.setdefault(number, node) is node:
                waiting.extend(map(node._child, reversed(range(len(node._tree.children)))))
            else:
                self._repeated.add(number)

    @deep
    def number(self, tree: Tree) -> int:
        """Equal for equal trees. Hashes would not do: those of 1 and True agree up to the root."""
        number = self._by_identity.get(id(tree))
        if number is None:
            row = tuple([self.number(child) for child in tree.children])
            content = (tree.label, tree.name, row) if row else tree
            number = self._by_content.setdefault(content, len(self._by_content))
            self._by_identity[id(tree)], self._rows[number] = number, row
        return number

    def row(self, tree: Tree) -> Row:
        return self._rows[self.number(tree)]

    def _starts(self, node: Node) -> dict[Row, int]:
        """Where each child of an old node, and each window of its children, first stands."""
        number, row = self.number(node._tree), self.row(node._tree)
        if number not in self._row_starts:
            starts = self._row_starts[number] = {}
            for index in reversed(range(len(row))):
                starts[row[index : index + _WINDOW]] = starts[row[index : index + 1]] = index
        return self._row_starts[number]

    def origin(self, new: Tree, guess: Node | None) -> Node | None:
        """The old node that `new` is a copy or an edit of; `guess`, unless another fits better."""
        number = self.number(new)
        if guess is not None and self.number(guess._tree) == number:
            return guess
        if number in self._places:
            return self._places[number]
        telling = [n for n in self.row(new) if n in self._places and n not in self._repeated]
        parents = [self._places[n]._parent for n in telling]
        alike = [p for p in parents if p is not None and p._tree.label == new.label]
        if not alike or (guess is not None and any((n,) in self._starts(guess) for n in telling)):
            return guess
        return Counter(alike).most_common(1)[0][0]

    @deep
    def plan(self, new: Tree, guess: Node | None) -> Plan:
        number = self.number(new)
        if number not in self._plans:
            origin = self.origin(new, guess)
            if origin is not None and number in self._places:
                return Copied(origin, origin)
            self._plans[number] = self._changed(new, origin)
        return self._plans[number]

    def _changed(self, new: Tree, origin: Node | None) -> Plan:
        row, old_row = self.row(new), () if origin is None else self.row(origin._tree)
        if origin is not None and same_root(origin._tree, new) and len(row) == len(old_row):
            changed = [index for index, number in enumerate(row) if number != old_row[index]]
            if len(changed) == 1:
                child = origin._child(changed[0])
                plan = self.plan(new.children[changed[0]], child)
                if isinstance(plan, Replaced) and plan.upper is child:
                    return Replaced(origin, plan.lower, plan.plan)
                return Replaced(origin, child, plan)
        hedge = self.hedge(new, 0, len(row), origin)
        return new if all(isinstance(plan, Tree) for plan in hedge) else Built(new, hedge)

    def hedge(self, new: Tree, start: int, stop: int, origin: Node | None) -> list[Plan]:
        """Plans for the children of `new` from `start` to before `stop`."""
        row, old_row = self.row(new)[:stop], () if origin is None else self.row(origin._tree)
        plans: list[Plan] = []
        expected = 0  # the old child that would come next if nothing had moved
        while start < stop:
            near, child = None, row[start : start + 1]
            if origin is not None:
                window, starts = row[start : start + _WINDOW], self._starts(origin)
                if old_row[expected : expected + _WINDOW] != window:
                    is_next = old_row[expected : expected + 1] == child
                    nearest = expected if is_next else starts.get(child, expected)
                    expected = starts.get(window, nearest)
                near = origin._child(expected) if expected < len(old_row) else None
            plan, length = self.plan(new.children[start], near), 1
            if isinstance(plan, Copied):
                plan = self._longest_run(plan.first, row, start)
                length += plan.last._index - plan.first._index
            plans.append(plan)
            start, expected = start + length, expected + length
        return plans

    def _longest_run(self, first: Node, row: Row, start: int) -> Copied:
        if first._parent is None:
            return Copied(first, first)
        old_row, length = self.row(first._parent._tree), 1
        room = min(len(old_row) - first._index, len(row) - start)
        while length < room and old_row[first._index + length] == row[start + length]:
            length += 1
        last = first if length == 1 else first._parent._child(first._index + length - 1)
        return Copied(first, last)


def same_root(a: Tree, b: Tree) -> bool:
    return a.label == b.label and a.name == b.name
