"""Operators made from annotated Python functions: the user's own, and the tree algebra."""

from __future__ import annotations

import functools
import inspect
import sys
import types
import typing
from collections.abc import Callable, Sequence
from typing import Any

from .._syntax.annotations import sort_from
from .._syntax.operator import Operator
from .._syntax.sorts import ANY, Sort, admits, overlaps, union
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.text import brief, plural


class Checked:
    """A function whose annotations hold at run time, and whose result is a value."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function = function
        self.name = name

    @functools.cached_property
    def signature(self) -> inspect.Signature:
        try:
            return inspect.signature(self.function)
        except ValueError:  # some built-in functions have none
            return inspect.signature(lambda *_: None)

    @functools.cached_property
    def _sorts(self) -> tuple[list[Sort], Sort | None, int, Sort]:
        """The parameters' sorts, that of `*rest`, how many are required, and the result's."""
        fixed, rest, required = [], None, 0
        for parameter in self.signature.parameters.values():
            if parameter.kind is parameter.VAR_POSITIONAL:
                rest = self._sort(parameter.annotation)
            elif parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
                fixed.append(self._sort(parameter.annotation))
                required += parameter.default is parameter.empty
        return fixed, rest, required, self._sort(self.signature.return_annotation)

    def _sort(self, annotation: Any) -> Sort:
        if annotation is inspect.Parameter.empty:
            return ANY
        try:
            if isinstance(annotation, str):
                namespace = getattr(inspect.unwrap(self.function), "__globals__", {})
                annotation = eval(annotation, namespace)  # as typing.get_type_hints does
            if typing.get_origin(annotation) in (typing.Union, types.UnionType):
                return union([sort_from(a) for a in annotation.__args__ if a is not type(None)])
            return sort_from(annotation)
        except Exception:  # a local class, say, cannot be looked up
            return ANY

    def _parameter_sorts(self, count: int) -> list[Sort]:
        fixed, rest, required, _ = self._sorts
        if count < required or (count > len(fixed) and rest is None):
            wanted = plural(required if count < required else len(fixed), "argument")
            raise Fault(f"{self.name} takes {wanted}, not {count}")
        return fixed[:count] + [rest or ANY] * (count - len(fixed))

    def result_sort(self, sorts: Sequence[Sort]) -> Sort:
        wanted = self._parameter_sorts(len(sorts))
        for position, (sort, needed) in enumerate(zip(sorts, wanted, strict=True), 1):
            if not overlaps(sort, needed):
                raise self._wrong_argument(position, needed, str(sort))
        return self._sorts[3]

    def call(self, *arguments: Any) -> Any:
        for position, needed in enumerate(self._parameter_sorts(len(arguments))):
            if not admits(needed, arguments[position]):
                raise self._wrong_argument(position + 1, needed, brief(arguments[position]))
        returned = self.function(*arguments)
        try:
            result = freeze(returned)
        except Fault as fault:
            fault.problem = f"{self.name} did not return a value: {fault.problem}"
            raise
        if not admits(self._sorts[3], result):
            raise Fault(
                f"{self.name} must return {self._sorts[3]}, but returned {brief(result)}",
                "correct the function or its annotation",
            )
        return result

    def _wrong_argument(self, position: int, needed: Sort, got: str) -> Fault:
        return Fault(
            f"argument {position} of {self.name} must be {needed}, not {got}",
            f"give a value or a term of type {needed}",
        )


def operator_from(function: Callable[..., Any], name: str = "") -> Operator:
    checked = Checked(function, name or getattr(function, "__name__", type(function).__name__))
    return Operator(checked.name, checked.call, checked.result_sort, partial=True)


def _checked(operator: Operator) -> Checked:
    return operator.function.__self__  # type: ignore[attr-defined, no-any-return]


def signature_of(operator: Operator) -> inspect.Signature:
    return _checked(operator).signature


def user_operator(function: Callable[..., Any]) -> Operator:
    if not callable(function):
        raise Fault(f"{function!r} is not a function", "give a pure Python function")
    operator = operator_from(function)
    operator.user_function = function
    operator.parameters = _checked(operator)._parameter_sorts
    operator.recipe = lambda _: (_user_operator_again, (importable(function),))
    return operator


def importable(function: Callable[..., Any]) -> Any:
    """What pickle can find under the function's name: itself, or the decorated function."""
    found: Any = sys.modules.get(getattr(function, "__module__", ""))
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found if undecorated(found) is function else function


def undecorated(function: Any) -> Any:
    operator = getattr(function, "_operator", None)
    return getattr(operator, "user_function", None) or function


def _user_operator_again(function: Any) -> Operator:
    return user_operator(undecorated(function))
