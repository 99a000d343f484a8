"""The start of a value's text, at a cost that hardly depends on the size of the value."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from itertools import islice
from typing import Any

from .atoms import Value
from .containers import frozen_map, frozen_set
from .order import in_order
from .text import StateText, plural, shorten, write


class _Full(Exception):
    pass


class _Limited(StateText):
    room, largest_rule = 0, 2_000

    def append(self, text: str) -> None:
        super().append(text)
        self.room -= len(text)
        if self.room < 0:
            raise _Full


def excerpt(value: Value, width: int = 160) -> str:
    """Like `brief`, for text made at every step. A collection that is cut gives its size."""
    is_collection = isinstance(value, (tuple, frozenset, Mapping))
    out = _Limited()
    out.room = width
    with contextlib.suppress(_Full):
        write(_first_items(value, width) if is_collection and len(value) > width else value, out)
    text = shorten("".join(out), width)
    return f"{text} ({plural(len(value), 'item')})" if is_collection and out.room < 0 else text


def _first_items(collection: Any, count: int) -> Any:
    if isinstance(collection, frozenset):
        return frozen_set(in_order(collection)[:count])
    if isinstance(collection, Mapping):
        return frozen_map(islice(collection.items(), count))
    return collection[:count]
