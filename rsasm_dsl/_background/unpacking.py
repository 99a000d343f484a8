"""What `lambda a, b: ...` stands for in a binder: `t[0]` and `t[1]` of its one variable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._syntax.code import Code, Dropped, Piece, make_code
from .._syntax.operator import Operator
from .._syntax.scope import facts, parts
from .._syntax.shapes import is_variable
from .._syntax.sorts import ANY, NOTHING, Sort, members, overlaps, widened
from .._values.atoms import Value
from .._values.errors import Fault
from .._values.records import field_names
from .._values.source import Source
from .registry import register
from .result_sorts import counted
from .term_operators import ITEM

_MOST_PARAMETERS = 255


def _unpack(whole: Value, count: Value) -> Value:
    if not isinstance(whole, tuple) or len(whole) != count:
        raise Fault(
            f"the lambda has {count} parameters, so it needs a tuple of {count} items",
            "give it one parameter for each item, or a single one for the whole",
        )
    return whole


def _sort(sorts: Sequence[Sort]) -> Sort:
    return counted(sorts, 2)[0]


UNPACK = register(Operator("unpack", _unpack, _sort))
"""Checks the length, where the types do not show it."""


def _length(sort: Sort) -> int | None:
    if sort.kind == "class" and issubclass(sort.parts[0], tuple):
        return len(field_names(sort.parts[0]) or ()) or None
    return len(sort.parts) if sort.kind == "tuple" else None


def may_unpack(sort: Sort, count: int) -> bool:
    wanted = Sort("tuple", (ANY,) * count)
    return sort == NOTHING or any(
        _length(member) in (None, count) and overlaps(member, wanted)
        for member in members(widened(sort))
    )


def items_of(
    variable: Code[Any], sort: Sort, count: int, source: Source | None = None
) -> list[Dropped]:
    whole = variable
    if any(_length(member) != count for member in members(widened(sort))):
        whole = make_code(UNPACK.form, (variable, count), UNPACK, source)
    return [make_code(ITEM.form, (whole, index), ITEM, source) for index in range(count)]


def item_of(term: Code[Any]) -> tuple[Code[Any], int] | None:
    """The variable and the index, for a term that `items_of` could have made."""
    if term.value is not ITEM or type(term.args[1]) is not int:
        return None
    whole = term.args[0]
    variable = whole.args[0] if isinstance(whole, Code) and whole.value is UNPACK else whole
    return (variable, term.args[1]) if is_variable(variable) else None


def uses_of(variable: Code[Any], body: Piece) -> list[Code[Any]]:
    """Each distinct use in the body: of an item of the variable, or of all of it."""
    uses, waiting, seen = [], [body], set()
    while waiting:
        node = waiting.pop()
        if id(node) not in seen and variable.value in facts(node).free:
            seen.add(id(node))
            if is_variable(node) or (isinstance(node, Code) and item_of(node)):
                uses.append(node)
            else:
                waiting += parts(node)
    return uses


def unpacked_names(variable: Code[Any], sort: Sort, body: Piece) -> list[str]:
    """The parameters of a lambda that unpacks and builds this body; none if no such one does."""
    names, uses = variable._hint.split(", "), uses_of(variable, body)
    for use in uses:
        whole = use.args[0] if use.args else use
        if whole.value is UNPACK and type(whole.args[1]) is int and whole.args[1] != len(names):
            names = ["item"] * min(whole.args[1], _MOST_PARAMETERS)
    if len(names) < 2 or not may_unpack(sort, len(names)):
        return []
    items = items_of(variable, sort, len(names))
    return names if all(use in items for use in uses) else []
