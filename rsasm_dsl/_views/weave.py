"""Every line that a rule ever had, in one sequence, each with the steps that added and removed it.

The rule at any step, and its diff, are then a filter of that sequence. A rewrite prints only what
it changed, so a rule that changes at every step stays cheap.
"""

from __future__ import annotations

from itertools import zip_longest

from .._syntax.forms import form_of
from .._syntax.rule_diff import edits_between
from .._syntax.shapes import chained_to, unwrapped
from .._trees.tree import Tree
from .._values.stack import deep
from .outline import Setting, Text, outline

_END = 0  # the row that stands after all others


class TooLong(Exception):
    """The rule has more lines than it may. The weave is good only for the steps before."""


class Block:
    """One place in the rule. A tree that stands at several places has a block for each."""

    __slots__ = ("children", "leads", "setting", "tail", "tree")

    def __init__(self, tree: Tree, setting: Setting) -> None:
        self.tree = tree
        self.setting = setting
        self.leads: list[list[int]] = []
        self.children: list[Block] = []
        self.tail: list[int] = []

    @property
    def first_row(self) -> int:
        return (self.leads[0] if self.leads else self.tail)[0]


class Weave:
    """Rows are numbered as they are made. Rewrites go from last line to first, so that the row
    before which a new one belongs is always at hand."""

    def __init__(self, symbol_names: set[str], most_lines: int) -> None:
        self.root: Block | None = None
        self.lines = 0  # in the current rule
        self.size = 0  # roughly, the characters that the rows take in a report
        self.symbol_names = symbol_names  # which no bound variable may print as
        self._most_lines = most_lines
        self._step = 0
        self._texts: list[Text] = [(0, ())]
        self._added, self._removed, self._previous = [0], [0], [_END]

    def rewrite(self, rule: Tree, step: int) -> None:
        self._step = step
        self.root = self._revised(self.root, rule, Setting(), _END)

    def rows(self) -> list[tuple[int, Text, int, int]]:
        """Number, text, the step that added it and the one that removed it, or 0; in order."""
        found = []
        row = self._previous[_END]
        while row != _END:
            found.append((row, self._texts[row], self._added[row], self._removed[row]))
            row = self._previous[row]
        return found[::-1]

    @deep
    def _revised(self, block: Block | None, tree: Tree, setting: Setting, before: int) -> Block:
        tree = unwrapped(tree)
        if block is not None and block.tree is tree and block.setting == setting:
            return block
        if block is not None and not _is_same_form(block, tree, setting):
            self._remove(block)
            block = None
        old = None if block is None else block.tree
        block = Block(tree, setting) if block is None else self._realigned(block, tree)
        leads, gaps, tail = outline(tree, setting, self.symbol_names)
        block.tail = self._revised_rows(block.tail, tail, before)
        before = block.tail[0] if block.tail else before
        if form_of(tree).is_list and gaps:
            self._revise_list(block, () if old is None else old.children, tree, gaps[0][1], before)
            rows = block.leads[0] if block.leads else []
            block.leads = [self._revised_rows(rows, leads[0], block.children[0].first_row)]
        else:
            self._revise_parts(block, leads, gaps, before)
        block.tree, block.setting = tree, setting
        return block

    def _revise_parts(
        self, block: Block, leads: list[list[Text]], gaps: list[tuple[Tree, Setting]], before: int
    ) -> None:
        parts = list(zip_longest(block.leads, block.children, leads, gaps))
        block.leads, block.children = [], []
        for rows, child, lead, gap in reversed(parts):
            if gap is None:
                self._remove(child)
                self._revised_rows(rows, [], before)
                continue
            child = self._revised(child, gap[0], gap[1], before)
            rows = self._revised_rows(rows or [], lead, child.first_row)
            before = rows[0] if rows else child.first_row
            block.leads.insert(0, rows)
            block.children.insert(0, child)

    def _revise_list(
        self, block: Block, old: tuple[Tree, ...], tree: Tree, setting: Setting, end: int
    ) -> None:
        children, new = block.children, tree.children
        for a, b, c, d in reversed(edits_between(old, new)):
            before = children[b].first_row if b < len(children) else end
            revised = []
            for child, rule in reversed(list(zip_longest(children[a:b], new[c:d]))):
                if rule is None:
                    self._remove(child)
                else:
                    revised.append(self._revised(child, rule, setting, before))
                    before = revised[-1].first_row
            children[a:b] = revised[::-1]

    def _realigned(self, block: Block, tree: Tree) -> Block:
        """Keeps the later arms of an IF in step when an arm is put before them, or taken away."""
        if not form_of(tree).chained or _same_guard(block.tree, tree):
            return block
        if _same_guard(block.tree, chained_to(tree)):
            first = Block(tree, block.setting)
            empty = Block(tree, Setting(indent=-1))  # matches no rule, so it is made anew
            first.leads, first.children = [[], []], [empty, block]
            first.tail, block.tail = block.tail, []
            return first
        if _same_guard(tree, chained_to(block.tree)):
            second = block.children.pop()
            second.tail, block.tail = block.tail, []
            self._remove(block)
            return second
        return block

    def _revised_rows(self, rows: list[int], texts: list[Text], before: int) -> list[int]:
        old = [self._texts[row] for row in rows]
        if old == texts:
            return rows
        rows = list(rows)
        for a, b, c, d in reversed(edits_between(old, texts) if old else [(0, 0, 0, len(texts))]):
            following = rows[b] if b < len(rows) else before
            self._remove_rows(rows[a:b])
            rows[a:b] = [self._new_row(text, following) for text in texts[c:d]]
        return rows

    def _new_row(self, text: Text, before: int) -> int:
        row = len(self._texts)
        self._texts.append(text)
        self._added.append(self._step)
        self._removed.append(0)
        self._previous.append(self._previous[before])
        self._previous[before] = row
        self.lines += 1
        self.size += 20 + sum(map(len, text[1]))
        if self.lines > self._most_lines:
            raise TooLong
        return row

    def _remove(self, block: Block) -> None:
        waiting = [block]
        while waiting:
            block = waiting.pop()
            waiting += block.children
            for rows in (*block.leads, block.tail):
                self._remove_rows(rows)

    def _remove_rows(self, rows: list[int]) -> None:
        self.lines -= len(rows)
        for row in rows:
            self._removed[row] = self._step


def _is_same_form(block: Block, tree: Tree, setting: Setting) -> bool:
    """Whether revising the block line by line can keep any of it."""
    old = block.tree
    return (
        old.label == tree.label
        and bool(old.children) == bool(tree.children)
        and block.setting[:2] == setting[:2]
    )


def _same_guard(rule: Tree, other: Tree | None) -> bool:
    return other is not None and rule.children[0] == other.children[0]
