"""The operators that make a large collection from another, at the cost of the difference."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..._background import shared_operators as shared
from ..._background import term_operators as terms
from ..._syntax.operator import Operator
from ..._values.atoms import Value
from ..._values.containers import FrozenMap, FrozenSet
from ..._values.sameness import ATOMS, identical, key_in, key_of
from . import ABSENT
from .keyed import KeyedDraft
from .tuples import TupleDraft

Operands = Sequence[Value]
_Edit = Callable[[Any, Operands], Value]

FEWEST = {"set": 4, "map": 64, "sequence": 256}
"""By kind of sort: a collection with fewer items is quicker to copy."""
EMPTY = {"set": FrozenSet(), "map": FrozenMap({}), "sequence": ()}
_COPIES_PER_CHANGE = 8  # items that are copied in the time of one change to a draft, at the least


def _editors(kind: str, edits: dict[Operator, _Edit]) -> dict[Operator, Callable[..., Value]]:
    """An edit gives `None` where the operator itself must do it, or is quicker."""

    drafts: Any = TupleDraft if kind == "sequence" else KeyedDraft

    def editor(operator: Operator, edit: _Edit) -> Callable[..., Value]:
        def edited(old: Value, *operands: Value) -> Value:
            if type(old) is not drafts:
                if len(old) < FEWEST[kind] or (drafts is TupleDraft and type(old) is not tuple):
                    return operator.function(old, *operands)
                old = drafts.of(old)
            new = edit(old, operands)
            return operator.function(old.value(), *operands) if new is None else new

        return edited

    return {operator: editor(operator, edit) for operator, edit in edits.items()}


def _insert(draft: KeyedDraft, elements: Operands) -> KeyedDraft:
    for element in elements:
        key = element if type(element) in ATOMS else key_of(element)
        if key not in draft.items():
            if key is not element:
                draft.bench.is_plain = False
            draft = draft.with_entry(key, key)
    return draft


def _remove(draft: KeyedDraft, elements: Operands) -> KeyedDraft:
    for element in elements:
        key = draft.items().get(key_of(element), ABSENT)
        if key is not ABSENT:
            draft = draft.with_entry(key, ABSENT)
    return draft


def _put(draft: KeyedDraft, operands: Operands) -> KeyedDraft:
    key, value = key_of(operands[0]), operands[1]
    entry = draft.items().get(key, ABSENT)
    is_there = entry is not ABSENT and identical(entry, value)
    return draft if is_there else draft.with_entry(key, value)


def _delete(draft: KeyedDraft, operands: Operands) -> KeyedDraft:
    items, key = draft.items(), key_of(operands[0])
    return draft.with_entry(key_in(items, key), ABSENT) if key in items else draft


def _with_each(edit: _Edit, kinds: Any) -> _Edit:
    def with_each(draft: KeyedDraft, operands: Operands) -> Value:
        (others,) = operands
        is_quicker = (
            isinstance(others, kinds) and (len(others) - 1) * _COPIES_PER_CHANGE <= draft.size
        )
        return edit(draft, terms.elements(others)) if is_quicker else None

    return with_each


def _append(draft: TupleDraft, operands: Operands) -> TupleDraft | None:
    return draft.extended(operands[0]) if type(operands[0]) is tuple else None


def _slice(draft: TupleDraft, operands: Operands) -> TupleDraft:
    return draft.sliced(slice(operands[0], operands[1] if len(operands) > 1 else None))


_OF_SETS: dict[Operator, _Edit] = {
    shared.INSERT: _insert,
    shared.REMOVE: _remove,
    shared.UNION: _with_each(_insert, (FrozenSet, tuple)),
    terms.OR: _with_each(_insert, (FrozenSet,)),
    terms.SUBTRACT: _with_each(_remove, (FrozenSet,)),
}
EDITS = {
    "set": _editors("set", _OF_SETS),
    "map": _editors("map", {shared.PUT: _put, shared.DELETE: _delete}),
    "sequence": _editors(
        "sequence",
        {shared.ADD: _append, terms.ADD: _append, terms.SLICE: _slice, terms.REST: _slice},
    ),
}
"""By kind of sort: in place of an operator's function, one that takes and may give a draft."""
