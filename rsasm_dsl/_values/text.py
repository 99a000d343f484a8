"""Values as text, the same in every process."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping
from enum import Enum
from numbers import Rational
from typing import Any

from .atoms import Value
from .order import in_order
from .stack import deep

_LONGEST_DECIMAL_BITS = 14_000  # past this, Python refuses to print an int in decimal


@deep
def write(value: Value, out: list[str]) -> None:
    """Append the text of a value. One list for a whole tree keeps deep ones linear."""
    write_by_class(value, out)


@functools.singledispatch
def write_by_class(value: Value, out: list[str]) -> None:
    """The layers above register their own classes here."""
    if isinstance(value, Enum):
        kind = type(value)
        is_named = value.name in kind.__members__  # a union of flags is not
        out.append(kind.__name__ + (f".{value.name}" if is_named else f"({value.value!r})"))
    elif isinstance(value, str):
        text = repr(value)
        out.append(text if '"' in value else f'"{text[1:-1]}"')
    elif isinstance(value, int):
        out.append(repr(value) if value.bit_length() < _LONGEST_DECIMAL_BITS else hex(value))
    elif isinstance(value, tuple):
        opening = type(value).__name__ + "(" if hasattr(value, "_fields") else "("
        _write_all(opening, value, ",)" if len(value) == 1 else ")", out)
    elif isinstance(value, frozenset):
        _write_all("{", in_order(value), "}", out)
    elif isinstance(value, Mapping):
        pairs = [(f"{show(key)}: ", item) for key, item in value.items()]
        _write_labelled("{", pairs, "}" if value else ":}", out)
    elif isinstance(value, Rational) and type(value.numerator) is int:
        out.append(f"{type(value).__name__}({show(value.numerator)}, {show(value.denominator)})")
    elif dataclasses.is_dataclass(value):
        fields = [(f"{f.name}=", getattr(value, f.name)) for f in dataclasses.fields(value)]
        _write_labelled(type(value).__name__ + "(", fields, ")", out)
    else:
        out.append(repr(value))


def _write_all(opening: str, items: Any, closing: str, out: list[str]) -> None:
    _write_labelled(opening, [("", item) for item in items], closing, out)


def _write_labelled(
    opening: str, items: list[tuple[str, Any]], closing: str, out: list[str]
) -> None:
    out.append(opening)
    for index, (label, item) in enumerate(items):
        out.append(f", {label}" if index else label)
        write(item, out)
    out.append(closing)


class StateText(list[str]):
    """An `out` for what a location holds, in which a stored rule reads as a rule."""

    largest_rule = math.inf  # nodes


def show(value: object, kind: type[list[str]] = list) -> str:
    out = kind()
    write(value, out)
    return "".join(out)


def brief(value: object, width: int = 160) -> str:
    """The text of a value, cut to fit a message."""
    return shorten(show(value), width)


def shorten(text: str, width: int = 160) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
