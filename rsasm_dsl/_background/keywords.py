"""The operator behind `name=term` in a call of a background function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._syntax.operator import Operator
from .._syntax.sorts import instance_of
from .._values.atoms import Value
from .._values.text import write, write_by_class
from .registry import register


class Keyword(NamedTuple):
    name: str
    value: Value


@write_by_class.register(Keyword)
def _write(keyword: Keyword, out: list[str]) -> None:
    out.append(f"{keyword.name}=")
    write(keyword.value, out)


KEYWORD_SORT = instance_of(Keyword)
KEYWORD = register(Operator("keyword", Keyword, lambda _: KEYWORD_SORT, "{}={}"))


def split(arguments: Sequence[Any]) -> tuple[Sequence[Any], dict[str, Any]]:
    """The positional arguments, and the keywords that follow them."""
    count = len(arguments)
    while count and type(arguments[count - 1]) is Keyword:
        count -= 1
    return arguments[:count], dict(arguments[count:])
