"""One pass over the places of a piece, from the leaves up."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .._trees.tree import Tree, with_children, with_name
from .._values.atoms import Value
from .._values.sameness import identical
from .._values.stack import deep
from .code import Code, Piece, make_code
from .numbering import renumbered
from .places import as_piece, in_place_of, subpieces, with_subpieces
from .scope import facts, pending_variable, substitute, variable_name
from .shapes import is_self, unwrapped

Rewrite = Callable[[Piece], tuple[Value] | None]
"""Gives the replacement of a piece in a tuple, since it may be `undef`, if it applies."""


def rewritten(value: Value, rewrites: Sequence[Rewrite]) -> Piece:
    piece, one_pass = as_piece(value), _Pass(rewrites)
    bare = unwrapped(piece) if isinstance(piece, Tree) else piece
    result = one_pass.visit(bare)
    if result is bare:
        return renumbered(piece)
    return renumbered(result if bare is piece else with_children(piece, (result,)), one_pass.freed)


class _Pass:
    def __init__(self, rewrites: Sequence[Rewrite]) -> None:
        self._rewrites = rewrites
        self._done: dict[int, Piece] = {}  # a piece may stand at many places
        self._visited: list[Piece] = []  # so that their ids stay theirs
        self.freed: dict[int, Code[Any]] = {}

    def visit(self, piece: Piece) -> Piece:
        if id(piece) not in self._done:
            self._visited.append(piece)
            self._done[id(piece)] = self._changed(piece)
        return self._done[id(piece)]

    @deep
    def _changed(self, piece: Piece) -> Piece:
        piece = with_subpieces(piece, [self.visit(each) for each in subpieces(piece)])
        for rewrite in () if isinstance(piece, Tree) and is_self(piece) else self._rewrites:
            if (found := rewrite(piece)) is not None:
                new = _named_like(piece, self._uncaptured(in_place_of(piece, found[0]), piece))
                return piece if identical(new, piece) else new
        return piece

    def _uncaptured(self, new: Piece, old: Piece) -> Piece:
        """A free variable that a replacement brings from elsewhere must stay free."""
        terms = {}
        for number in facts(new).free - facts(old).free:
            name = variable_name(new, number)
            terms[number] = pending_variable(name)
            self.freed[terms[number].value] = make_code("var", (), number, None, name)
        return substitute(new, terms) if terms else new


def _named_like(old: Piece, new: Piece) -> Piece:
    if not isinstance(old, Tree) or old.name is None or unwrapped(new).name is not None:
        return new
    waiting = [new]
    while waiting:
        tree = waiting.pop()
        if tree.name == old.name:
            return new
        waiting += tree.children if facts(tree).names else ()
    return with_name(unwrapped(new), old.name)
