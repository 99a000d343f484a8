"""Instances of the user's dataclasses and named tuples, from their fields."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Container
from typing import Any

from ..._values.entry import is_interruption
from ..._values.errors import Fault
from ..._values.freezing import freeze
from ..._values.records import field_names
from .errors import of_another_machine


def record_from(cls: Any, fields: dict[Any, Any]) -> Any:
    names = field_names(cls)
    if names is None or set(names) != set(fields):
        raise of_another_machine(
            f"its {cls.__name__} has the fields ({', '.join(fields)}), "
            f"and this machine's has ({', '.join(names or ())})"
        )
    if issubclass(cls, tuple):
        return tuple.__new__(cls, [fields[name] for name in names])
    try:
        record = _constructed(cls, fields)
        for name, value in fields.items():  # `__post_init__` must not convert a field twice
            object.__setattr__(record, name, value)
        hash(record)
    except Exception as error:
        if is_interruption(error):
            raise
        raise Fault(
            f"{cls.__name__} does not accept the saved fields: {type(error).__name__}: {error}",
            "a dataclass must be hashable, and its constructor must take its own fields' values",
        ) from error
    return record


def defaults_beyond(cls: Any, given: Container[str]) -> dict[str, Any]:
    """The defaults of the fields that a class has gained."""
    if not dataclasses.is_dataclass(cls):
        return dict(getattr(cls, "_field_defaults", {}))
    defaults: dict[str, Any] = {}
    for field in dataclasses.fields(cls):
        if field.default is not dataclasses.MISSING:
            defaults[field.name] = field.default
        elif field.default_factory is not dataclasses.MISSING and field.name not in given:
            defaults[field.name] = freeze(field.default_factory())
    return defaults


def _constructed(cls: Any, fields: dict[str, Any]) -> Any:
    """Where it can be, the class's own constructor is run, for its checks and derived data."""
    parameters = _parameters(cls)
    if parameters is None:
        return object.__new__(cls)
    return cls(**{name: fields[name] for name in parameters})


@functools.lru_cache(maxsize=64)
def _parameters(cls: Any) -> tuple[str, ...] | None:
    """Those of the constructor, if they are just the fields."""
    names = tuple([field.name for field in dataclasses.fields(cls) if field.init])
    return names if set(names) == set(inspect.signature(cls).parameters) else None


def lost_attributes(record: Any) -> list[str]:
    """What an instance holds beside its fields that `record_from` would not give it again."""
    cls: Any = type(record)
    fields = {name: getattr(record, name) for name in field_names(cls) or ()}
    others = [
        name
        for name in getattr(record, "__dict__", ())
        if name not in fields and not isinstance(getattr(cls, name, 0), functools.cached_property)
    ]
    return others and [name for name in others if not hasattr(record_from(cls, fields), name)]
