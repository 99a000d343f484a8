"""One node of a rule as text: its own lines, and the gaps in which its children are printed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .._syntax.forms import SKIP, form_of, wrapped
from .._syntax.printing import Comment, Keyword, Line, Printer
from .._syntax.shapes import chained_to
from .._trees.tree import Tree, with_children

Runs = tuple[str, ...]
"""A line as pieces, each with its kind for a first letter: Keyword, Comment, String or Plain."""

Text = tuple[int, Runs]  # with its indentation

_WIDEST_LINE = 2_000


class Setting(NamedTuple):
    """All that the text of a rule owes to the rules around it."""

    indent: int = 0
    variables: tuple[tuple[int, str], ...] = ()
    is_chained: bool = False


class Outline(NamedTuple):
    leads: list[list[Text]]  # the lines before each child; a list has them only before its first
    gaps: list[tuple[Tree, Setting]]  # of a list, too, only the first
    tail: list[Text]


def outline(tree: Tree, setting: Setting, symbol_names: set[str]) -> Outline:
    """Takes time in proportion to the node's own lines, however large its children are."""
    following = chained_to(tree)
    if following is not None:
        tree = with_children(tree, (*tree.children[:-1], wrapped(SKIP)))
    printer = _OutlinePrinter(setting, symbol_names)
    printer.rule(tree)
    symbol_names.difference_update(name for _, name in setting.variables)
    if setting.is_chained:
        printer.lines[0].pieces[0] = Keyword(form_of(tree).chained)
        del printer.lines[-1]  # the ENDIF belongs to the first IF
    lines = [(line.indent, runs(line)) for line in printer.lines]
    *leads, tail = (lines[a:b] for a, b in pairwise([0, *printer.breaks, len(lines)]))
    if following is not None:
        leads.append([])
        printer.gaps.append((following, setting._replace(is_chained=True)))
    return Outline(leads, printer.gaps, tail)


def runs(line: Line) -> Runs:
    found: list[str] = []
    room = _WIDEST_LINE
    for piece in filter(None, line.pieces):
        kind = "S" if piece[0] in "\"'" else "P"
        kind = {Keyword: "K", Comment: "C"}.get(type(piece), kind)
        if found and found[-1][0] == kind:
            found[-1] += piece[:room]
        else:
            found.append(kind + piece[:room])
        room -= len(piece)
        if room < 0:
            found.append("C ... (the rest of this line is left out)")
            break
    return tuple(found)


class _OutlinePrinter(Printer):
    def __init__(self, setting: Setting, symbol_names: set[str]) -> None:
        super().__init__(None)
        self.indent, self.names, self.taken = setting.indent, dict(setting.variables), symbol_names
        self.taken.update(self.names.values())
        self.breaks: list[int] = []  # for each gap, how many lines come before it
        self.gaps: list[tuple[Tree, Setting]] = []

    def block(self, rules: Sequence[Tree]) -> None:
        if self.quoted_in is not None:
            super().block(rules)
            return
        self.breaks.append(len(self.lines))
        self.gaps.append((rules[0], Setting(self.indent + 1, tuple(self.names.items()))))
