"""The rules and terms that the text of a piece shows. A place is the number of one, from 0."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from operator import is_
from typing import Any, NamedTuple

from .._trees.tree import Tree, with_children, with_value
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief, plural
from .code import BINDERS, PATTERN_FORMS, Code, Piece
from .forms import form_of, wrapped
from .numbering import renumbered
from .parameters import above, parameters
from .quoting import as_rule, as_term
from .scope import binding, facts, variable_name
from .shapes import has_shape, is_absent, is_self, listed, unwrapped, with_args, with_parts


def subpieces(piece: Piece) -> list[Piece]:
    """Those directly within a piece, in the order of its text."""
    if isinstance(piece, Tree):
        piece = unwrapped(piece)
    variables, body = parameters(piece)
    if variables:
        return [body]
    if isinstance(piece, Code):
        return [_without_keyword(piece.args[index]) for index in _shown_args(piece)]
    found: list[Piece] = []
    for index, holds in _shown_children(piece) if isinstance(piece, Tree) else ():
        child = piece.children[index]
        found += (
            listed(child)
            if holds == "terms"
            else [unwrapped(child) if holds == "rule" else child.value]
        )
    return found


def with_subpieces(piece: Piece, new: Sequence[Piece]) -> Piece:
    """The inverse of `subpieces`. What is the same stays the very same object."""
    if all(map(is_, new, subpieces(piece))):
        return piece
    if isinstance(piece, Tree) and unwrapped(piece) is not piece:
        return with_children(piece, (with_subpieces(unwrapped(piece), new),))
    if variables := parameters(piece)[0]:
        rebuilt = above(variables, new[0], piece._source)
        return with_children(piece, rebuilt.children) if isinstance(piece, Tree) else rebuilt
    if isinstance(piece, Code):
        args = list(piece.args)
        for index, term in zip(_shown_args(piece), new, strict=True):
            is_keyword = _without_keyword(args[index]) is not args[index]
            args[index] = (
                with_args(args[index], [args[index].args[0], term]) if is_keyword else term
            )
        return with_args(piece, args)
    children, rest = list(piece.children), iter(new)
    for index, holds in _shown_children(piece):
        child = children[index]
        if holds == "terms":
            terms = tuple([next(rest) for _ in listed(child)])
            children[index] = (
                child if all(map(is_, terms, listed(child))) else with_value(child, terms)
            )
        elif holds != "rule":
            children[index] = (
                child if (term := next(rest)) is child.value else with_value(child, term)
            )
        elif (rule := next(rest)) is not unwrapped(child):
            children[index] = wrapped(rule) if child.label == "rule" else rule
    return with_parts(piece, children)


def _shown_children(tree: Tree) -> list[tuple[int, str]]:
    form = form_of(tree)
    if is_self(tree):
        return [(1, "rule")]
    if not has_shape(tree):
        return []
    if form.is_list:
        return [(index, "rule") for index in range(len(tree.children))]
    return [
        (index, child.holds)
        for index, child in enumerate(form.children)
        if child.holds not in ("variable", "function", "operator") and not is_absent(tree, index)
    ]


def _shown_args(code: Code[Any]) -> Sequence[int]:
    form, args = code.form, code.args
    if form in ("quote", "keys"):
        return ()
    if form == "field" or form in PATTERN_FORMS:
        return (0,)
    if form == "set":
        return [1] + [2] * (args[2] is not True) + [3] * (args[3] != args[0])
    return range(form in BINDERS or form in ("read", "invoke"), len(args))


def _without_keyword(term: Piece) -> Piece:
    return term.args[1] if isinstance(term, Code) and term.form == "keyword" else term


class _Index(NamedTuple):
    below: tuple[Piece, ...]
    starts: tuple[int, ...]  # the place of each of them, and then how many places there are


_ATOM = _Index((), (1,))


def _index(piece: Piece) -> _Index:
    if not isinstance(piece, (Tree, Code)):
        return _ATOM
    # Copies under another name share the memo, and a wrapper with a name shows as a PAR.
    if isinstance(piece, Tree) and piece.label == "rule":
        return _indexed(piece)
    if piece._memo.places is None:
        piece._memo.places = _indexed(piece)
    return piece._memo.places  # type: ignore[no-any-return]


@deep
def _indexed(piece: Piece) -> _Index:
    below = subpieces(piece)
    sizes = [_index(each).starts[-1] for each in below]
    return _Index(tuple(below), tuple(accumulate(sizes, initial=1)))


def as_piece(value: Any) -> Piece:
    if not isinstance(value, Tree):
        value = as_term(value)
    elif not has_shape(value) and not is_self(value):
        raise Fault(
            f"the tree {brief(value)} is not a rule",
            "give drop(rule) or drop(term); trees.nodes and trees.subst_tt take any tree apart",
        )
    facts(value)  # refuses one that is too large to walk
    return value


def in_place_of(old: Piece, value: Any) -> Piece:
    """A value as the rule or the term that can stand where `old` does."""
    is_hedge = isinstance(value, tuple) and all(isinstance(item, Tree) for item in value)
    if isinstance(old, Tree) and (isinstance(value, Tree) or is_hedge):
        return as_rule(value)
    if not isinstance(old, Tree) and not isinstance(value, Tree):
        return as_term(value)
    kind = "rule" if isinstance(old, Tree) else "term"
    raise Fault(
        f"{brief(value, 80)} cannot stand in place of the {kind} {brief(old, 80)}",
        "replace a rule by a rule, such as drop(SKIP), and a term by a term",
    )


def places(piece: Any) -> tuple[int, ...]:
    return tuple(range(_index(as_piece(piece)).starts[-1]))


def _way_to(piece: Piece, place: Any) -> tuple[list[tuple[Piece, int]], Piece]:
    count = _index(piece).starts[-1]
    if type(place) is not int or not 0 <= place < count:
        raise Fault(
            f"{brief(place, 40)} is not a place of {brief(piece, 80)}, "
            f"which has {plural(count, 'place')}",
            "take it from trees.places of this very piece",
        )
    way = []
    while place:
        below, starts = _index(piece)
        position = bisect_right(starts, place) - 1
        way.append((piece, position))
        piece, place = below[position], place - starts[position]
    return way, piece


def get(piece: Any, place: Any) -> Any:
    return _way_to(as_piece(piece), place)[1]


def _binders_by_name(piece: Piece, way: Sequence[tuple[Piece, int]]) -> dict[int, Code[Any]]:
    """For its free variables, since a binder's number changes with what stands below it."""
    around = [variable for step in reversed(way) for variable in _bound_at(*step)]
    found = {}
    for number in facts(piece).free:
        name = variable_name(piece, number)
        named = [variable for variable in around if variable._hint == name]
        if named and all(variable.value != number for variable in named):
            found[number] = named[0]
    return found


def _bound_at(parent: Piece, position: int) -> list[Code[Any]]:
    parent = unwrapped(parent) if isinstance(parent, Tree) else parent
    if variables := parameters(parent)[0]:
        return variables[::-1]
    if (bound := binding(parent)) is None:
        return []
    is_term = isinstance(parent, Code)
    index = _shown_args(parent)[position] if is_term else _shown_children(parent)[position][0]
    return [bound[0]] * (index in bound[1])


def put(piece: Any, place: Any, new: Any) -> Any:
    way, old = _way_to(as_piece(piece), place)
    new = in_place_of(old, new)
    if facts(new).free:
        new = renumbered(new, _binders_by_name(new, way))
    for parent, position in reversed(way):
        below = list(_index(parent).below)
        below[position] = new
        new = with_subpieces(parent, below)
    return renumbered(new)
