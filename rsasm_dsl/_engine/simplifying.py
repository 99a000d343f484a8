"""`trees.simplify`: what can be evaluated without a state is, unless that fails."""

from __future__ import annotations

from typing import Any

from .._background import term_operators as operators
from .._background.everyday import SIZES
from .._background.tree_operators import on_pieces
from .._syntax import forms
from .._syntax.checking import Checker
from .._syntax.code import (
    QUANTIFIERS,
    Code,
    Dropped,
    Piece,
    Symbol,
    constant,
    constant_value,
    is_constant,
    is_location,
)
from .._syntax.forms import SKIP, form_of
from .._syntax.inference import sort_of
from .._syntax.numbering import renumbered
from .._syntax.operator import Operator
from .._syntax.places import as_piece, subpieces, with_subpieces
from .._syntax.scope import substitute
from .._syntax.shapes import is_self, is_skip, rule_within, unwrapped
from .._syntax.sorts import BOOL
from .._trees.tree import Tree, with_children, with_name
from .._values.atoms import undef
from .._values.errors import Fault, LimitError, RsasmError
from .._values.stack import deep
from .stateless import NeedsState, value_without_state

_LARGEST_FOLD = 100_000  # bits or items; a larger result may be for a branch that never runs


def simplify(piece: Any) -> Any:
    piece, simplifier = as_piece(piece), _Simplifier()
    if not simplifier.is_well_formed(rule_within(piece) if isinstance(piece, Tree) else piece):
        return piece  # it is refused when it is raised, and must go on being so
    bare = unwrapped(piece) if isinstance(piece, Tree) else piece
    result = simplifier.visit(bare)
    if result is bare:
        return renumbered(piece)
    return renumbered(result if bare is piece else with_children(piece, (result,)))


SIMPLIFY = on_pieces(simplify)


class _Simplifier(Checker):
    """A constant is checked more strictly than the term that gave it, so each result is checked."""

    def __init__(self) -> None:
        super().__init__(None)
        self._checked: dict[int, Piece] = {}
        self._done: dict[int, Piece] = {}
        self._visited: list[Piece] = []  # so that their ids stay theirs

    def rule(self, tree: Tree) -> None:
        if id(tree) not in self._checked:
            super().rule(tree)
            self._checked[id(tree)] = tree

    def term(self, term: Dropped) -> None:
        if (
            isinstance(term, Code)
            and not isinstance(term, Symbol)
            and id(term) not in self._checked
        ):
            sort_of(term)
            super().term(term)
            self._checked[id(term)] = term

    def is_well_formed(self, piece: Piece) -> bool:
        try:
            self.stored(piece)
        except Fault:
            return False
        return True

    def visit(self, piece: Piece) -> Piece:
        if not isinstance(piece, (Tree, Code)):
            return piece
        if id(piece) not in self._done:
            self._visited.append(piece)
            self._done[id(piece)] = self._simplified(piece)
        return self._done[id(piece)]

    @deep
    def _simplified(self, piece: Piece) -> Piece:
        old = subpieces(piece)
        taken = self._taken(piece, self.visit(old[0])) if old else None
        if taken is not None:  # before the rest, which may be dead
            return _under_name_of(piece, self.visit(taken[0]))
        new = [self.visit(each) for each in old]
        if isinstance(piece, Tree) and is_self(piece):
            return with_subpieces(piece, new)
        if isinstance(piece, Code) and getattr(piece.value, "wants_node", False) and old:
            new = old if is_location(new[0]) and not is_location(old[0]) else new
        rules_only = [b if isinstance(a, Tree) else a for a, b in zip(old, new, strict=True)]
        for each in new, rules_only:
            if self.is_well_formed(result := with_subpieces(piece, each)):
                return _folded(result) if isinstance(result, Code) else _pruned(result, old)
        return piece

    def _taken(self, piece: Piece, first: Piece) -> tuple[Piece] | None:
        """What is left of a piece whose first part is a constant that decides it."""
        if isinstance(first, Tree) or not is_constant(first):
            return None
        if isinstance(piece, Code):
            if piece.form == "cond" and (first is undef or type(first) is bool):
                return (undef if first is undef else piece.args[1 if first else 2],)
            stops = piece.form in operators.DECIDED_BY
            return (
                (first,)
                if stops and (first is undef or first is operators.DECIDED_BY[piece.form])
                else None
            )
        form = form_of(piece)
        if form is forms.IF and type(first) is bool:
            return (unwrapped(piece.children[1 if first else 2]),)
        if form is forms.LET:
            body = substitute(unwrapped(piece.children[2]), {piece.children[0].value.value: first})
            return (body,) if self.is_well_formed(body) else None
        is_idle = (form is forms.WHILE and first is False) or (
            form is forms.ASSERT and first is True
        )
        is_empty = (
            form is forms.FORALL and isinstance(first, (tuple, frozenset, range)) and not first
        )
        return (SKIP,) if is_idle or is_empty else None


def _under_name_of(old: Piece, new: Piece) -> Piece:
    if not isinstance(old, Tree) or old.name is None:
        return new
    return with_name(new if new.name is None else forms.PAR.of(new, source=old._source), old.name)


def _pruned(rule: Piece, old: list[Piece]) -> Piece:
    """A list without the rules that have become SKIP."""
    if not isinstance(rule, Tree) or form_of(rule) not in (forms.PAR, forms.SEQ):
        return rule
    kept = [c for c, was in zip(rule.children, old, strict=True) if is_skip(was) or not is_skip(c)]
    return rule if len(kept) == len(old) else with_children(rule, tuple(kept))


def _folded(term: Code[Any]) -> Dropped:
    if term.form in operators.DECIDED_BY:
        for neutral, other in term.args, term.args[::-1]:
            if neutral is (term.form == "&") and _is_surely_boolean(other):
                return other
    if term.form in QUANTIFIERS:
        operands = [term.args[1]]
    elif isinstance(term.value, Operator) and term.form != "const":
        operands = subpieces(term)
    else:
        return term
    if not all(map(is_constant, operands)) or _may_be_huge(term):
        return term
    try:
        return constant(value_without_state(term))
    except (NeedsState, RsasmError):
        return term


def _is_surely_boolean(term: Dropped) -> bool:
    """Or `undef`. The sort of a raised term is only what is hoped for."""
    while isinstance(term, Code) and term.form in operators.DECIDED_BY:
        term = term.args[0]
    if not isinstance(term, Code):
        return False
    is_read = isinstance(term.args[0] if term.form == "read" else term, Symbol)
    is_test = term.form in ("~", "in", "exists", "all") or term.value in tuple(
        operators.COMPARISONS
    )
    return (is_read or is_test) and sort_of(term) == BOOL


def _may_be_huge(term: Code[Any]) -> bool:
    values = [constant_value(arg) for arg in term.args]
    if term.form in QUANTIFIERS:
        return isinstance(values[1], range) and bool(values[1][_LARGEST_FOLD:])
    if term.value in SIZES:
        try:
            return SIZES[term.value](*values) > _LARGEST_FOLD
        except (Fault, LimitError, TypeError, ValueError):
            return True
    if term.form == "**":
        return not isinstance(values[1], (int, float)) or abs(values[1]) > _LARGEST_FOLD // 100
    is_repetition = term.form == "*" and any(isinstance(v, (str, tuple)) for v in values)
    return is_repetition and any(isinstance(v, int) and v > _LARGEST_FOLD for v in values)
