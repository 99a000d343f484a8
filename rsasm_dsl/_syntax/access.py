"""The symbols that a piece may read and assign, as far as its text shows."""

from __future__ import annotations

from typing import Any

from .._trees.node import Node
from .._trees.tree import Tree
from .code import (
    PARTS_OF_SELF,
    SELF_SYMBOL,
    SPLICES,
    Code,
    Piece,
    Symbol,
    constant_value,
    is_constant,
)
from .forms import NEW_FUNC, PARTIAL, RAISE, UNQUOTE, form_of
from .parameters import invocation
from .places import as_piece
from .quoting import evaluated_in
from .scope import parts
from .shapes import has_shape, rule_within, split_location


def reads(piece: Any) -> frozenset[Symbol]:
    return frozenset(_Access(piece).read)


def writes(piece: Any) -> frozenset[Symbol]:
    return frozenset(_Access(piece).written)


class _Access:
    def __init__(self, value: Any) -> None:
        self.read: set[Symbol] = set()
        self.written: set[Symbol] = set()
        piece, seen = as_piece(value), set()
        # Each with whether its updates count, as those within an AFTER do not.
        self._waiting = [(rule_within(piece) if isinstance(piece, Tree) else piece, True)]
        while self._waiting:
            node, is_real = self._waiting.pop()
            if isinstance(node, (Tree, Code)) and (id(node), is_real) not in seen:
                seen.add((id(node), is_real))
                if isinstance(node, Code):
                    self._waiting += [(part, False) for part in self._term(node)]
                else:
                    self._waiting += [(part, is_real) for part in self._rule(node, is_real)]

    def _term(self, term: Code[Any]) -> list[Piece]:
        if isinstance(term, Symbol) or term.form in PARTS_OF_SELF:
            self.read.add(term if isinstance(term, Symbol) else SELF_SYMBOL)
        if term.form == "quote":
            return evaluated_in(term.args[0])
        return [*term.args, *(_shown_value(term.args[0]) if term.form in SPLICES else ())]

    def _rule(self, tree: Tree, is_real: bool) -> list[Piece]:
        form, below = form_of(tree), list(parts(tree))
        if not has_shape(tree):
            return below
        if form is NEW_FUNC and is_real:
            self.written.add(SELF_SYMBOL)
        if form in (RAISE, UNQUOTE):
            below += _shown_value(tree.children[0].value)
        if call := invocation(tree):
            below += _shown_value(call[0].args[0])
        if form.is_assignment and isinstance(function := tree.children[0].value, Code):
            self.written.update(_assigned(function) if is_real else ())
            if form is not PARTIAL:  # a shared update reads the old value
                below[:1] = function.args
        return below


def _shown_value(term: Piece) -> list[Piece]:
    """What a term that is raised stands for, if its text shows that."""
    if isinstance(term, Code) and term.form == "quote":
        return [term.args[0]]
    value = constant_value(term) if is_constant(term) else None
    if isinstance(value, Node):
        return list(value._home[:1]) if value._home else []
    return list(value) if type(value) is tuple else [value]


def _assigned(function: Code[Any]) -> list[Symbol]:
    if isinstance(function, Symbol):
        return [function]
    if function.form in PARTS_OF_SELF:
        return [SELF_SYMBOL]
    shown = _shown_value(function.args[0]) if function.form in SPLICES else []
    return [s for v in shown if isinstance(v, Code) for s in _assigned(split_location(v, ())[0])]
