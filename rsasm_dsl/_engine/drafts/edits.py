"""The operators that make a large collection from another, at the cost of the difference."""

from __future__ import annotations

from collections.abc import Callable, Sized
from typing import Any

from ..._background import shared_operators as shared
from ..._background import term_operators as terms
from ..._syntax.operator import Operator
from ..._values.atoms import Value
from ..._values.containers import FrozenMap, FrozenSet
from ..._values.sameness import ATOMS, Key, identical, key_in, key_of, value_of
from . import ABSENT, finished
from .keyed import KeyedDraft
from .tuples import TupleDraft

_Edit = Callable[[Any, Value, Value], Value]
"""Takes a draft and two operands, of which the second may be `None`."""

FEWEST = {"set": 4, "map": 64, "sequence": 256}
"""By kind of sort: a collection with fewer items is quicker to copy."""
EMPTY = {"set": FrozenSet(), "map": FrozenMap({}), "sequence": ()}
_COPIES_PER_CHANGE = 8  # items that are copied in the time of one change to a draft, at the least


def _editors(kind: str, edits: dict[Operator, _Edit]) -> dict[Operator, Callable[..., Value]]:
    """An edit gives `None` where the operator itself must do it, or is quicker."""

    drafts: Any = TupleDraft if kind == "sequence" else KeyedDraft

    def editor(operator: Operator, edit: _Edit) -> Callable[..., Value]:
        def edited(old: Value, first: Value, second: Value = None) -> Value:
            if type(old) is drafts:
                new = edit(old, first, second)
            elif len(old) >= FEWEST[kind] and (drafts is KeyedDraft or type(old) is tuple):
                new = edit(drafts.of(old), first, second)
            else:
                new = None
            if new is not None:
                return new
            function, old = operator.function, finished(old)
            return function(old, first) if second is None else function(old, first, second)

        return edited

    return {operator: editor(operator, edit) for operator, edit in edits.items()}


def changed(old: Value, demands: dict[Key, Any]) -> Value:
    """The `changed` of a set or a map, maybe as a draft."""
    if type(old) is not KeyedDraft:
        if len(old) < FEWEST["map" if type(old) is FrozenMap else "set"] or _are_many(demands, old):
            return old.changed(demands)
        old = KeyedDraft.of(old)
    for key, demand in demands.items():
        if type(demand) is bool:
            old = _with_key(old, key) if demand else _without_key(old, key)
        else:
            old = _with_entry(old, key, demand[0]) if demand else _without_key(old, key)
    return old


def _are_many(changes: Sized, old: Sized) -> bool:
    return (len(changes) - 2) * _COPIES_PER_CHANGE > len(old)


def _with_key(draft: KeyedDraft, key: Key) -> KeyedDraft:
    if key in draft.items():
        return draft
    if type(key) not in ATOMS and key is not value_of(key):
        draft.bench.is_plain = False
    return draft.with_entry(key, key)


def _with_entry(draft: KeyedDraft, key: Key, value: Value) -> KeyedDraft:
    entry = draft.items().get(key, ABSENT)
    is_there = entry is not ABSENT and identical(entry, value)
    return draft if is_there else draft.with_entry(key, value)


def _without_key(draft: KeyedDraft, key: Key) -> KeyedDraft:
    items = draft.items()
    if key not in items:
        return draft
    held = items[key] if draft.bench.kind is FrozenSet else key_in(items, key)
    return draft.with_entry(held, ABSENT)


def _union(draft: KeyedDraft, others: Value, _: None) -> Value:
    if not isinstance(others, (FrozenSet, tuple)) or _are_many(others, draft):
        return None
    return changed(draft, dict.fromkeys(map(key_of, terms.elements(others)), True))


def _difference(draft: KeyedDraft, others: Value, _: None) -> KeyedDraft | None:
    if not isinstance(others, FrozenSet) or _are_many(others, draft):
        return None
    for key in others.by_key():
        while key in draft.items():  # 1 is one element with the members of two IntEnums
            draft = _without_key(draft, key)
    return draft


def _append(draft: TupleDraft, more: Value, _: None) -> TupleDraft | None:
    return draft.extended(more) if type(more) is tuple else None


def _slice(draft: TupleDraft, start: Value, stop: Value) -> TupleDraft:
    return draft.sliced(slice(start, stop))


_OF_SETS: dict[Operator, _Edit] = {
    shared.INSERT: lambda draft, new, _: _with_key(
        draft, new if type(new) in ATOMS else key_of(new)
    ),
    shared.REMOVE: lambda draft, element, _: _without_key(draft, key_of(element)),
    shared.UNION: _union,
    terms.OR: lambda draft, b, _: _union(draft, b, None) if isinstance(b, FrozenSet) else None,
    terms.SUBTRACT: _difference,
}
_OF_MAPS: dict[Operator, _Edit] = {
    shared.PUT: lambda draft, key, value: _with_entry(draft, key_of(key), value),
    shared.DELETE: lambda draft, key, _: _without_key(draft, key_of(key)),
}
EDITS = {
    "set": _editors("set", _OF_SETS),
    "map": _editors("map", _OF_MAPS),
    "sequence": _editors(
        "sequence",
        {shared.ADD: _append, terms.ADD: _append, terms.SLICE: _slice, terms.REST: _slice},
    ),
}
"""By kind of sort: in place of an operator's function, one that takes and may give a draft."""
