"""The assignments and extends of nodes that turn one tree into another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Literal, NamedTuple

from .._values.atoms import undef
from .._values.stack import deep
from .alignment import Alignment, Built, Plan, Row, same_root
from .node import Node
from .tree import Tree

_FEW = 8  # so many edits always stay apart, and so merge with as many other patches as they can
_LONGEST_WAY = 1_000_000  # past so many steps down to its edits, a node is assigned as a whole


class Edit(NamedTuple):
    kind: Literal["assign", "left", "right"]
    node: Node
    hedge: list[Plan]


class _Pairing(NamedTuple):
    """How the children of an old node line up with those of a new one."""

    offset: int | None  # how many are added on the left; None if the node must be assigned
    changed: list[int]  # the old children that differ from their partners
    edits: int  # how many edits that comes to, at this node and below
    way: int  # the sum of their depths


_ASSIGNED = _Pairing(None, [], 1, 0)


class Editor:
    """:param can_assign: from a parent, a child and a tree: whether the child can be given it."""

    def __init__(self, old: Tree, can_assign: Callable[[Tree, Tree, Tree], bool]) -> None:
        self._alignment = Alignment(old)
        self._can_assign = can_assign
        self._pairings: dict[tuple[int, int], _Pairing] = {}

    def edits(self, new: Tree) -> list[Edit]:
        alignment = self._alignment
        edits: list[Edit] = []
        same = alignment.number(alignment.root._tree) == alignment.number(new)
        waiting = [] if same else [(alignment.root, new)]
        while waiting:
            node, new = waiting.pop()
            pairing = self._pairing(node._tree, new)
            if pairing.offset is None or self._is_shorter_whole(node, new, pairing):
                edits.append(Edit("assign", node, [alignment.plan(new, node)]))
                continue
            start, width = pairing.offset, len(new.children)
            stop = start + len(node._tree.children)
            if start:
                edits.append(Edit("left", node, alignment.hedge(new, 0, start, None)))
            if stop < width:
                edits.append(Edit("right", node, alignment.hedge(new, stop, width, None)))
            waiting += [(node._child(i), new.children[start + i]) for i in pairing.changed[::-1]]
        return edits

    def _is_shorter_whole(self, node: Node, new: Tree, pairing: _Pairing) -> bool:
        """Whether the many edits below a node only spell out that something has moved."""
        if pairing.edits <= _FEW:
            return False
        if pairing.way > _LONGEST_WAY or self._alignment.origin(new, node) is not node:
            return True
        if len(pairing.changed) <= _FEW:
            return False
        plan = self._alignment.plan(new, node)
        return isinstance(plan, Built) and len(plan.hedge) < len(pairing.changed)

    @deep
    def _pairing(self, old: Tree, new: Tree) -> _Pairing:
        key = self._alignment.number(old), self._alignment.number(new)
        if key not in self._pairings:
            self._pairings[key] = self._pair(old, new)
        return self._pairings[key]

    def _pair(self, old: Tree, new: Tree) -> _Pairing:
        added = len(new.children) - len(old.children)
        if added < 0 or not same_root(old, new) or old.value is not undef or new.value is not undef:
            return _ASSIGNED
        old_row, row = self._alignment.row(old), self._alignment.row(new)
        offset, changed = _line_up(old_row, row)
        if added and _is_pushed_aside(old_row, row, changed):
            return _ASSIGNED
        edits, way = (offset > 0) + (offset < added), 0
        for index in changed:
            before, after = old.children[index], new.children[offset + index]
            if not self._can_assign(old, before, after):
                return _ASSIGNED
            below = self._pairing(before, after)
            edits, way = edits + below.edits, way + below.way + below.edits
        return _Pairing(offset, changed, edits, way)


def _is_pushed_aside(old_row: Row, row: Row, changed: list[int]) -> bool:
    """Whether something went in between the children, which no extend can do."""
    kept = {old_row[index] for index in set(range(len(old_row))).difference(changed)}
    return not (set(row) - kept).isdisjoint([old_row[index] for index in changed])


def _line_up(old_row: Row, row: Row) -> tuple[int, list[int]]:
    """The offset of the old children among the new at which fewest differ, and those that do."""
    added = len(row) - len(old_row)
    offsets = [0]
    if added:
        places = {number: index for index, number in enumerate(row)}
        old_places = {number: index for index, number in enumerate(old_row)}
        shifts = [places[n] - index for n, index in old_places.items() if n in places]
        votes = Counter(shift for shift in shifts if 0 < shift < added)
        offsets += [added, *[shift for shift, _ in votes.most_common(3)]]
    options = [
        (offset, [index for index, number in enumerate(old_row) if number != row[offset + index]])
        for offset in offsets
    ]
    return min(options, key=lambda option: len(option[1]))
