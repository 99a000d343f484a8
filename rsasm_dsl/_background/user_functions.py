"""The user's own functions, and how they cross to another process and back."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import weakref
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

from .._syntax.operator import Operator, operator_of
from .._values.atoms import Value
from .._values.errors import Fault
from .._values.stack import call_users
from .functions import Checked

_tokens: weakref.WeakKeyDictionary[Callable[..., Any], bytes] = weakref.WeakKeyDictionary()
"""Pickling copies a callable that cannot be imported. A token says that the copy is the same."""


class UserFunction(Checked):
    def __init__(self, function: Callable[..., Any], name: str = "") -> None:
        if not callable(function):
            raise Fault(f"{function!r} is not a function", "give a pure Python function")
        super().__init__(undecorated(function), name)

    def operator(self) -> Operator:
        operator = super().operator()
        operator.user_function = self
        operator.recipe = lambda _: (UserFunction.operator, (self,))
        return operator

    def invoke(self, given: Sequence[Value], named: dict[str, Value]) -> object:
        return call_users(
            functools.partial(self.function, **named) if named else self.function, *given
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, UserFunction):
            return NotImplemented
        mine, theirs = self.function, other.function
        return mine == theirs or None is not _token(mine) == _token(theirs)

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        function = self.function
        if _found_by_name(function) is not function is undecorated(_found_by_name(function)):
            # The decorator took its name. This one is true, and lets pickle find it.
            with contextlib.suppress(AttributeError):
                function.__qualname__ += ".__wrapped__"
        is_named = _found_by_name(function) is function
        if is_named and (function.__module__ != "__main__" or isinstance(function, type)):
            return UserFunction, (function, self.name)
        # A copy of a function lacks the globals that only its annotations name.
        known = {"sorts": self.sorts} if isinstance(function, FunctionType) else None
        return _copied, (function, self.name, _token(function, os.urandom(16))), known


def _token(function: Callable[..., Any], new: bytes | None = None) -> bytes | None:
    with contextlib.suppress(TypeError):  # it cannot be hashed, or weakly referred to
        return _tokens.get(function) if new is None else _tokens.setdefault(function, new)
    return None


def _copied(function: Callable[..., Any], name: str, token: bytes | None) -> UserFunction:
    _token(function, token)
    return UserFunction(function, name)


def _found_by_name(function: Callable[..., Any]) -> Any:
    found: Any = sys.modules.get(getattr(function, "__module__", ""))
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found


def undecorated(function: Any) -> Any:
    operator = operator_of(function)
    return (
        function
        if operator is None or not operator.user_function
        else operator.user_function.function
    )


def user_operator(function: Callable[..., Any]) -> Operator:
    return UserFunction(function).operator()
