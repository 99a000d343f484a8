"""Finite types: `OneOf`, and the values of a sort that has only so many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from typing import final

from .._values import limits
from .._values.atoms import Value, undef
from .._values.containers import FrozenSet, frozen_set
from .._values.entry import public
from .._values.errors import Fault, LimitError
from .._values.freezing import NotAValue, freeze
from .._values.sameness import distinct
from .._values.text import brief, shorten
from .namesakes import about
from .sorts import BOOL, INT, Sort, admits


@final
class OneOf(NotAValue):
    """`Annotated[int, OneOf(range(6))]` is an `int` to the type checkers, and is held to these
    values at run time. Such a type is also a domain."""

    __slots__ = ("_values",)
    _values: range | FrozenSet

    @public
    def __init__(self, values: Iterable[object]) -> None:
        if isinstance(values, NotAValue) or not isinstance(values, Iterable):
            raise Fault(
                f"OneOf takes a collection of plain values, not {shorten(repr(values))}",
                "write OneOf(range(6)) or OneOf([1, 2, 5]); a bound that changes is an invariant",
            )
        if isinstance(values, range):
            self._values = values if values.step > 0 else values[::-1]
        else:
            self._values = _as_set(values)
        if not self._values:
            raise Fault("OneOf is given no values", "give at least one; any location can be undef")

    def _as_value_fault(self) -> Fault:
        return Fault(
            f"{self} is no type, domain or value by itself", f"write Annotated[int, {self}]"
        )

    def __repr__(self) -> str:
        return f"OneOf({brief(self._values)})"


def _as_set(values: Iterable[object]) -> FrozenSet:
    items = [freeze(value) for value in itertools.islice(values, limits.ITERATOR_ITEMS + 1)]
    if len(items) > limits.ITERATOR_ITEMS:
        raise LimitError(
            f"OneOf is given more than {limits.ITERATOR_ITEMS:,} values",
            "only a range of the type int may have more",
        )
    return frozen_set([item for item in items if item is not undef])


def held_to(sort: Sort, bound: OneOf) -> Sort:
    allowed = bound._values
    if sort.kind == "among":  # an alias that is narrowed again
        held_to_both = [value for value in _as_set(allowed) if admits(sort, value)]
        return held_to(sort.parts[0], OneOf(held_to_both))
    if sort != INT or not isinstance(allowed, range):
        allowed = _as_set(allowed)
        for value in allowed:
            if not admits(sort, value):
                fault = Fault(
                    f"{bound} holds {brief(value)}, which is not {sort}",
                    "give the type of its values first, as in Annotated[str, OneOf(names)]",
                )
                raise about(fault, sort, value)
    return Sort("among", (sort, allowed))


def count(values: Collection[Value]) -> int:
    """`len`, which a range may be too long for."""
    if isinstance(values, range) and values:
        return (values[-1] - values[0]) // values.step + 1
    return len(values)


def expect_buildable(size: int, what: str) -> None:
    if size > limits.DOMAIN_SIZE:
        raise LimitError(
            f"{what} would have more than {limits.DOMAIN_SIZE:,} elements",
            "range over what is in use, such as f.keys(), or choose one part at a time",
        )


def size_of(sort: Sort) -> int | None:
    """At most how many values it has beside `undef`; `None` if it is not finite."""
    if sort.kind not in ("union", "tuple"):
        values = _listed(sort)
        return None if values is None else count(values)
    sizes = [size for part in sort.parts if (size := size_of(part)) is not None]
    if len(sizes) < len(sort.parts):
        return None
    return sum(sizes) if sort.kind == "union" else math.prod(sizes)


def values_of(sort: Sort) -> Sequence[Value] | None:
    size = size_of(sort)
    if size is None:
        return None
    expect_buildable(size, f"the type {sort}")
    if sort.kind not in ("union", "tuple"):
        return _listed(sort)
    parts = [values_of(part) or () for part in sort.parts] if size else [()]
    if sort.kind == "tuple":
        return tuple(itertools.product(*parts))
    return tuple(distinct([value for part in parts for value in part]))


def _listed(sort: Sort) -> Sequence[Value] | None:
    kind, parts = sort
    if kind == "among":
        return parts[1] if isinstance(parts[1], range) else tuple(parts[1])
    if kind == "literal":
        return (parts[1],)
    if kind == "class" and issubclass(parts[0], Enum) and parts[0].__members__:
        return tuple(parts[0])
    return (False, True) if sort == BOOL else None
