"""The operator behind `term.field`."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import Any

from .._syntax.operator import Operator
from .._syntax.sorts import ANY, Sort, members, widened
from .._values.atoms import Value, undef
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.records import field_names
from .._values.text import brief
from .registry import register


def _field_names(cls: type) -> tuple[str, ...]:
    """Only data: a rule, which may come from a file, must not reach any other attribute."""
    return field_names(cls) or (("name", "value") if issubclass(cls, Enum) else ())


def fields_of(sort: Sort) -> list[str]:
    classes = [member.parts[0] for member in members(widened(sort)) if member.kind == "class"]
    return list(dict.fromkeys(name for cls in classes for name in _field_names(cls)))


def expect_field(names: Sequence[str], name: str) -> None:
    if name not in names:
        known = ", ".join(names)
        raise Fault(f"there is no field {brief(name)}", known and f"the fields are {known}")


def _field(record: Value, name: Any) -> Any:
    expect_field(_field_names(type(record)), name)
    value = getattr(record, name)
    return undef if value is None else freeze(value)


# Nothing checks a field against its annotation, so nothing is known of its sort.
FIELD = register(Operator("field", _field, lambda _: ANY, "{}.{}", partial=True))
