"""Evaluating terms that need no state: those of `trees.simplify`, and of patterns on values."""

from __future__ import annotations

from .._syntax.access import reads
from .._syntax.checking import check_stored
from .._syntax.code import SELF_SYMBOL, Dropped, Symbol
from .._syntax.forms import WRAPPER
from .._syntax.places import as_piece
from .._syntax.scope import facts, variable_name
from .._syntax.signature import signature_tree
from .._trees.tree import make_tree
from .._values.atoms import Value
from .._values.errors import Fault, MalformedRuleError
from .choices import Choices
from .interpreter import Interpreter
from .store import Store

_SELF = make_tree("self", (signature_tree([SELF_SYMBOL]), WRAPPER.of()))


class NeedsState(Exception):
    """Its argument is the name of what was to be read."""


def value_without_state(term: Dropped) -> Value:
    _refuse_reads(term)
    return _Stateless(Store.holding(_SELF), Choices(0), 0).term(term, {})


def _refuse_reads(value: Value) -> None:
    piece = as_piece(value)
    names = [variable_name(piece, number) for number in facts(piece).free]
    if names := names or sorted(symbol.name for symbol in reads(piece)):
        raise NeedsState(names[0])


class _Stateless(Interpreter):
    def checked(self, value: Value) -> Value:
        if isinstance(value, Symbol):
            raise NeedsState(value.name)
        _refuse_reads(value)
        try:
            check_stored(value, None)
        except Fault as fault:
            raise fault.to(MalformedRuleError) from None
        return value

    def after(self, term: Dropped, variables: dict[int, Value]) -> Value:
        raise NeedsState("AFTER")
