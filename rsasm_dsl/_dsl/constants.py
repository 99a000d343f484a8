"""Assignments of plain data to known locations. They are most inputs, so they must be cheap.

Such a rule is checked at once, but its tree is only built if someone asks for it.
"""

from __future__ import annotations

from enum import Enum
from types import CodeType, FrameType
from typing import Any

from .._syntax import forms
from .._syntax.code import SELF_SYMBOL, Code, Dropped, Symbol
from .._syntax.inference import key_sort
from .._syntax.shapes import split_location
from .._syntax.sorts import admits
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.sameness import Key
from .._values.source import Source, is_ours, source_of
from .rules import Rule, tree_of

DATA = frozenset({bool, int, float, str, bytes})

Origin = tuple[CodeType, Dropped, Source]
"""Of an assignment: the user's code, the location as a term, and the line."""
Location = tuple[Symbol, Key, dict[int, Origin | None]]
"""With the origins of its assignments by instruction, since a line is slow to look up."""


def is_data(value: object) -> bool:
    """Whether it is a value as it stands, and brings no symbol and nothing from a reserve."""
    if type(value) in DATA:
        return True
    if isinstance(value, tuple) and (type(value) is tuple or hasattr(value, "_make")):
        return all(type(item) in DATA or _is_member(item) for item in value)
    return _is_member(value)


def _is_member(value: object) -> bool:
    return isinstance(value, Enum) and type(value).__hash__ is not None


def known_location(term: Dropped) -> Location | None:
    """For a variable, or a function at arguments that are data."""
    if not isinstance(term, Code):
        return None
    memo = term._memo
    if memo.location is None:
        memo.location = _location(term) or False
    return memo.location or None


def origin_of(term: Dropped, frame: FrameType) -> Origin | None:
    return None if is_ours(frame) else (frame.f_code, term, source_of(frame))


def _location(term: Code[Any]) -> Location | None:
    symbol, *arguments = term.args if term.form == "read" else (term,)
    if not isinstance(symbol, Symbol) or symbol is SELF_SYMBOL or symbol.arity != len(arguments):
        return None
    key = arguments[0] if len(arguments) == 1 else tuple(arguments)
    is_key = all(map(is_data, arguments)) and admits(key_sort(symbol), key)
    return (symbol, symbol._key(key), {}) if is_key else None


class Assignment(Rule):
    __slots__ = ("_entry", "_origin")
    _entry: tuple[Symbol, Key, tuple[()], None, Value, None]  # as the fields of an update
    _origin: Origin

    @property
    def _tree(self) -> Tree:
        if not hasattr(self, "_built"):
            _, term, source = self._origin
            parts = *split_location(term, ()), self._entry[4]
            self._built = forms.UPDATE.of(*parts, source=source)
        return self._built


class Assignments(Rule):
    """A PAR of them."""

    __slots__ = ("_assignments", "_source")

    def __init__(self, assignments: tuple[Any, ...], source: Source | None) -> None:
        self._assignments, self._source = assignments, source

    @property
    def _tree(self) -> Tree:
        if not hasattr(self, "_built"):
            self._built = forms.PAR.of(*map(tree_of, self._assignments), source=self._source)
        return self._built


for _lazy in Assignment, Assignments:
    _lazy.__name__ = _lazy.__qualname__ = Rule.__name__
