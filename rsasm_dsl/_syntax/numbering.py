"""Numbering the bound variables of a changed piece as the builders would have."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._values.stack import deep
from .code import Code, Piece, make_code
from .scope import binding, facts, mapped, parts, with_variable


class _Levels(NamedTuple):
    depth: int  # of binders within one another's scopes, at most
    own: int  # the level of the node itself, if it binds
    are_numbers: bool  # whether each binder has its level for its number


_NO_LEVELS = _Levels(0, 0, True)


def _levels(piece: Piece) -> _Levels:
    if not facts(piece).top:
        return _NO_LEVELS
    known: _Levels = piece._memo.levels or _measured(piece)
    return known


@deep
def _measured(node: Piece) -> _Levels:
    below, bound = [_levels(part) for part in parts(node)], binding(node)
    own = 0 if bound is None else 1 + max([below[index].depth for index in bound[1]])
    are_numbers = all(each.are_numbers for each in below) and (not bound or bound[0].value == own)
    levels = node._memo.levels = _Levels(
        max([own, *[each.depth for each in below]]), own, are_numbers
    )
    return levels


def renumbered(piece: Piece, freed: Mapping[int, Code[Any]] | None = None) -> Piece:
    """Free variables keep their numbers, or become those of `freed`. What is right stays."""
    freed = freed or {}
    taken = {freed[n].value if n in freed else n for n in facts(piece).free}
    free_numbers = (n for n in itertools.count(1) if n not in taken)
    numbers = [0, *itertools.islice(free_numbers, _levels(piece).depth)]
    done: dict[tuple[Any, ...], Piece] = {}

    @deep
    def visit(node: Piece, renamed: Mapping[int, Code[Any]]) -> Piece:
        levels = _levels(node)
        used = {n: renamed[n] for n in facts(node).free if n in renamed and renamed[n].value != n}
        if not used and levels.are_numbers and numbers[levels.depth] == levels.depth:
            return node
        if isinstance(node, Code) and node.form == "var":
            return used[node.value]
        key = id(node), *[(n, variable.value) for n, variable in used.items()]
        if key not in done:
            done[key] = changed(node, used)
        return done[key]

    def changed(node: Piece, renamed: Mapping[int, Code[Any]]) -> Piece:
        bound = binding(node)
        if bound is None:
            return mapped(node, lambda part: visit(part, renamed))
        variable = make_code("var", (), numbers[_levels(node).own], None, bound[0]._hint)
        inside = {**renamed, bound[0].value: variable}
        visited = [
            visit(part, inside if index in bound[1] else renamed) if index else part
            for index, part in enumerate(parts(node))
        ]
        return with_variable(node, variable, visited)

    return visit(piece, freed)
