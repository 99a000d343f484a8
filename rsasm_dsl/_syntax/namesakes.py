"""Two classes of one name, which would make a message read "must be Light, not Light"."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import Enum

from .._values.atoms import Value
from .._values.errors import Fault
from .._values.records import all_fields, field_names
from .._values.text import shorten
from .sorts import Sort, classes_within

_MOST_VALUES = 1_000
_TOLD_APART = "these are two different classes named"


def about(fault: Fault, *things: Sort | Value) -> Fault:
    """The fault, which now tells apart any such classes in the sorts and values that it names."""
    firsts: dict[str, type] = {}
    for cls in () if _TOLD_APART in fault.problem else _classes(things):
        first = firsts.setdefault(cls.__name__, cls)
        if first is not cls:
            texts = _described(first), _described(cls)
            if texts[0] == texts[1]:
                texts = f"{texts[0]} at {id(first):#x}", f"{texts[1]} at {id(cls):#x}"
            fault.problem += f"; {_TOLD_APART} {cls.__name__}: first {texts[0]}, then {texts[1]}"
            fault.remedy = (
                f"use one {cls.__name__} throughout. If you re-ran the notebook cell that defines "
                "it, re-run the cells that use it too, from the declarations on"
            )
            break
    return fault


def _classes(things: Iterable[Sort | Value]) -> list[type]:
    found: list[type] = []
    waiting = list(things)[::-1]
    while waiting and len(found) < _MOST_VALUES:
        thing = waiting.pop()
        if isinstance(thing, Sort):
            found += classes_within(thing)
        elif isinstance(thing, Mapping):
            waiting += thing.items()
        elif isinstance(thing, frozenset) or type(thing) is tuple:
            waiting += thing
        else:
            found.append(type(thing))
            waiting += all_fields(thing)
    return found


def _described(cls: type) -> str:
    names = cls.__members__ if issubclass(cls, Enum) else field_names(cls)
    return f"{cls.__module__}.{cls.__qualname__}" + (
        f"({shorten(', '.join(names), 60)})" if names else ""
    )
