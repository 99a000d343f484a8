"""What an operator of the background is. The operators themselves are in `_background`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from types import FunctionType
from typing import Any, NamedTuple, Protocol, TypeVar

from .._values.atoms import Value
from .._values.text import show
from .sorts import Sort

Builder = TypeVar("Builder", bound=Callable[..., Any])
Operands = tuple[Value, ...]
SharedCall = tuple["Operator", Operands]


class Sharing(NamedTuple):
    """When several shared updates of one location collapse, and to what."""

    family: Hashable
    """Only updates of one family collapse."""

    claims: Callable[[Any, Operands], Iterable[tuple[Hashable, object]]]
    """From the old value and the operands: (slot, demand) pairs. Demands on a slot must agree."""

    merge: Callable[[Any, Sequence[SharedCall]], Any]
    """The value after all of these updates, which are known to be compatible."""

    overrides: bool = False
    """Whether an update wipes out what an earlier one did to the same slot."""

    order: Callable[[Any, Sequence[SharedCall]], Sequence[int]] | None = None
    """The order in which `merge` must get the updates, if that of the rule would show."""


class OwnFunction(Protocol):
    """The function behind an operator of the user's own."""

    function: Callable[..., Any]
    """As they wrote it."""

    def parameter_sorts(self, count: int) -> Sequence[Sort]: ...


class Operator:
    """An operator of the background.

    :param result: gives the sort of the result, or raises a `Fault` for arguments that cannot fit.
    :param notation: a format string, for an operator that is not written as a call.
    :param python: a format string for a Python expression that does what `function` does.
    :param partial: whether defined arguments can give `undef`.
    """

    _compares_exactly = True  # see sameness.fingerprint

    wants_node = False
    """Whether a location is passed as its root node, so that nodes know where they come from."""

    user_function: OwnFunction | None = None

    recipe: Callable[[Operator], tuple[Any, ...]]
    """How pickle finds the operator again."""

    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        result: Callable[[Sequence[Sort]], Sort],
        notation: str = "",
        precedence: int = 100,
        python: str = "",
        *,
        strict: bool = True,
        partial: bool = False,
        sharing: Sharing | None = None,
    ) -> None:
        self.name, self.function = name, function
        self._result = functools.lru_cache(maxsize=256)(result)
        self.notation, self.precedence, self.python = notation, precedence, python
        self.strict, self.partial, self.sharing = strict, partial, sharing

    def result(self, sorts: Sequence[Sort]) -> Sort:
        return self._result(tuple(sorts))

    def can_take(self, count: int) -> bool:
        """In a term. One that is written as a call counts its own arguments when it is checked."""
        spelling = self.notation or self.python
        if self.sharing is not None or (self.wants_node and count != 1):
            return False
        return not spelling or spelling.count("{}") == count

    @property
    def form(self) -> str:
        """The form of the terms that apply it."""
        return self.name if self.user_function is None else "call"

    def _identity(self) -> tuple[object, ...]:
        if self.user_function is None:
            return (self.name, self.sharing is None)
        return (self.user_function, self.sharing and self.sharing.family)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return self.name if self.name.isprintable() else show(self.name)

    def __deepcopy__(self, memo: object) -> Operator:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self.recipe(self)


def stand_for(operator: Operator, builder: Builder) -> Builder:
    """Mark the function with which users apply an operator, so that `drop` finds the operator."""
    vars(builder).update(_operator=operator, _marked=builder)
    if operator.user_function is not None:
        vars(builder).update(__wrapped__=operator.user_function.function)
    return builder


def operator_of(thing: object) -> Operator | None:
    # `functools.wraps` copies the mark to a wrapper, which is another function.
    marks = vars(thing) if isinstance(thing, FunctionType) else {}
    return marks["_operator"] if marks.get("_marked") is thing is not None else None
