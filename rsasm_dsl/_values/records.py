"""Dataclasses and named tuples."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, TypeVar

R = TypeVar("R")


def per_class(function: Callable[[Any], R]) -> Callable[[type], R]:
    """Remember what a function says of each class."""
    return functools.lru_cache(maxsize=512)(function)


@per_class
def field_names(cls: type) -> tuple[str, ...] | None:
    """The fields of a dataclass or a named tuple; `None` for any other class."""
    if dataclasses.is_dataclass(cls):
        return tuple([field.name for field in dataclasses.fields(cls)])
    return getattr(cls, "_fields", None) if issubclass(cls, tuple) else None


@per_class
def compared_names(dataclass: Any) -> tuple[str, ...]:
    return tuple([field.name for field in dataclasses.fields(dataclass) if field.compare])


@per_class
def frozen_names(dataclass: Any) -> tuple[str, ...]:
    """The fields that count in its hash. Others, such as caches, are none of our business."""
    if dataclass.__eq__ is object.__eq__:
        return ()
    return tuple(
        [f.name for f in dataclasses.fields(dataclass) if f.compare and f.hash is not False]
    )


def compares_by_fields(dataclass: Any) -> bool:
    """Whether its `==` is the one that `@dataclass` writes, from source text."""
    code = getattr(dataclass.__eq__, "__code__", None)
    return code is not None and (code.co_filename, code.co_qualname[:13]) == (
        "<string>",
        "__create_fn__",
    )


def compared_fields(instance: Any) -> tuple[Any, ...]:
    cls = type(instance)
    return tuple([getattr(instance, name) for name in compared_names(cls)])


def all_fields(record: Any) -> tuple[Any, ...]:
    """A rule can read those that `==` skips too."""
    cls = type(record)
    return tuple([getattr(record, name, None) for name in field_names(cls) or ()])


def with_fields(instance: Any, changed: dict[str, Any]) -> Any:
    """A copy of a dataclass. Its constructor is not run, as it might convert a field twice."""
    import copy

    result = copy.copy(instance)
    for name, value in changed.items():
        object.__setattr__(result, name, value)
    return result
