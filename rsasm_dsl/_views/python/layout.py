"""Python expressions, broken into lines where they are too long."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

WIDTH = 100
LAMBDA, COMPARISON, OR, AND, SHIFT, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
"""How tightly Python's operators bind."""


class Brackets:
    """Items between commas: on one line, or else on a line each."""

    def __init__(
        self, opening: str, items: Sequence[Source], closing: str, *, is_tuple: bool = False
    ) -> None:
        self.opening, self.items, self.closing = opening, items, closing
        self.ends_in_comma = is_tuple and len(items) == 1
        self.may_end_in_comma = opening != "[" or len(items) > 1  # f[x,] has a tuple for a key
        commas = 2 * max(len(items) - 1, 0) + self.ends_in_comma
        self.width: int = len(opening + closing) + commas + sum([item.width for item in items])
        self.depth: int = max([item.depth for item in items], default=0)


class Source:
    """An expression, as pieces side by side.

    :param links: the indexes of the pieces that start a new line if the whole is too long.
    """

    def __init__(self, *pieces: Piece, binds: int = ATOM, links: Sequence[int] = ()) -> None:
        self.pieces, self.binds, self.links = pieces, binds, links
        self.width: int = sum([len(p) if isinstance(p, str) else p.width for p in pieces])
        below = [piece.depth for piece in pieces if not isinstance(piece, str)]
        self.depth: int = 1 + max(below, default=0) + len(links)
        # Whether it may start a new line outside any bracket.
        self.breaks_bare: bool = bool(links) or any(
            isinstance(piece, Source) and piece.breaks_bare for piece in pieces
        )

    def at_least(self, tightness: int) -> Source:
        return self if self.binds >= tightness else Source("(", self, ")")


Piece: TypeAlias = "str | Source | Brackets"


def call(function: str | Source, *arguments: Source) -> Source:
    return Source(function, Brackets("(", arguments, ")"))


def statement(start: str, value: Source, indent: int = 0) -> str:
    out = _Lines(indent)
    out.put(start)
    if value.breaks_bare and not out.has_room(value.width):
        out.put("(")
        out.new_line(indent + 4)
        out.write(value, 0)
        out.new_line(indent)
        out.put(")")
    else:
        out.write(value, 0)
    return "".join(out.texts)


class _Lines:
    def __init__(self, indent: int) -> None:
        self.texts, self.indent, self.column = [" " * indent], indent, indent

    def put(self, text: str) -> None:
        self.texts.append(text)
        self.column += len(text)

    def new_line(self, indent: int) -> None:
        self.texts.append("\n" + " " * indent)
        self.indent = self.column = indent

    def has_room(self, width: int) -> bool:
        return self.column + width <= WIDTH

    def write(self, piece: Piece, after: int) -> None:
        """`after` characters will follow it on its last line."""
        if isinstance(piece, str):
            self.put(piece)
        elif isinstance(piece, Brackets):
            self._brackets(piece, after)
        else:
            indent, is_long = self.indent, not self.has_room(piece.width + after)
            for index, each in enumerate(piece.pieces):
                if is_long and index in piece.links:
                    self.new_line(indent)
                    each = each.lstrip() if isinstance(each, str) else each
                self.write(each, after if index == len(piece.pieces) - 1 else 0)

    def _brackets(self, brackets: Brackets, after: int) -> None:
        indent, is_long = self.indent, not self.has_room(brackets.width + after)
        self.put(brackets.opening)
        for index, item in enumerate(brackets.items):
            self.new_line(indent + 4) if is_long else self.put(", " * bool(index))
            self.write(item, is_long)
            self.put("," * (brackets.may_end_in_comma if is_long else brackets.ends_in_comma))
        if is_long and brackets.items:
            self.new_line(indent)
        self.put(brackets.closing)
