"""What files in version 1 may hold that this library would not write."""

from __future__ import annotations

from typing import Any

from ..._engine.store import Store
from ..._syntax.code import Symbol, make_symbol
from ..._syntax.inference import key_sort
from ..._syntax.signature import Signature, reachable
from ..._syntax.sorts import ANY, Sort, members
from ..._trees.node import Node
from ..._values.entry import warn
from ..._values.sameness import holds_nan, identical
from ..blueprint import Blueprint, declare


def declare_homes(store: Store, machine: Blueprint) -> None:
    """A file may lack the symbols of the locations that constant nodes come from."""
    found = reachable([machine.self_tree, machine.init])
    declare(store, [value for value in found if isinstance(value, Node)])


def narrowed(saved: Symbol, declared: Signature) -> Symbol:
    """The machine's symbol, if the file has `object` for the parameters of its generic alias."""
    own = declared.get(saved.name)
    if own is None or own is saved or own.arity != saved.arity:
        return saved
    if own == saved:  # each use is compared with `own`, which is quick if they share their sorts
        sorts = own._key_sort, own._sort
        return make_symbol(
            own.name, own.arity, *sorts, saved._default, own._monitored, saved._source
        )
    if not _narrows(key_sort(own), key_sort(saved)) or not _narrows(own._sort, saved._sort):
        return saved
    is_alike = own._monitored == saved._monitored and identical(own._default, saved._default)
    return own if is_alike and (own._key_sort is None) == (saved._key_sort is None) else saved


def _narrows(sort: Sort, saved: Sort) -> bool:
    if saved in (ANY, sort):
        return True
    if saved.kind == "union":
        return all(any(_narrows(m, part) for part in saved.parts) for m in members(sort)) and all(
            any(_narrows(m, part) for m in members(sort)) for part in saved.parts
        )
    is_alike = sort.kind == saved.kind and len(sort.parts) == len(saved.parts)
    return (
        is_alike
        and sort.kind not in ("class", "literal", "among")
        and all(map(_narrows, sort.parts, saved.parts))
    )


def merges_nans(keys: list[Any]) -> bool:
    """Whether keys that come out as one hold NaN, since a file may tell NaNs apart."""
    if any(map(holds_nan, keys)):
        warn("the file has several entries at a key with NaN, and all NaNs are one: the last stays")
        return True
    return False
