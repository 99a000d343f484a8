"""What an operator of the background is. The operators themselves are in `_background`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from .._values.text import show
from .sorts import Sort

Operands = tuple[Any, ...]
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


class Operator:
    """An operator of the background.

    :param result: gives the sort of the result, or raises a `Fault` for arguments that cannot fit.
    :param notation: a format string, for an operator that is not written as a call.
    :param python: a format string for a Python expression that does what `function` does.
    :param partial: whether defined arguments can give `undef`.
    """

    wants_node = False
    """Whether a location is passed as its root node, so that nodes know where they come from."""

    user_function: Callable[..., Any] | None = None
    """For an operator of the user's own, the function as they wrote it."""

    parameters: Callable[[int], Sequence[Sort]]
    """For an operator of the user's own, the sorts of so many arguments."""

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
