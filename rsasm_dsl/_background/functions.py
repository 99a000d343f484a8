"""Operators made from annotated Python functions: the user's own, and the tree algebra."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .._syntax.annotations import sort_from
from .._syntax.namesakes import about
from .._syntax.operator import Operator
from .._syntax.sorts import ANY, Sort, admits, overlaps
from .._values.atoms import Value
from .._values.entry import is_interruption
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.text import brief, plural
from . import keywords

_OPEN = inspect.signature(lambda *_, **__: None)


class Sorts(NamedTuple):
    """What a function's annotations say."""

    fixed: list[Sort]
    required: int
    rest: Sort | None  # that of `*rest`, if it has one
    named: dict[str, Sort]
    other_named: Sort
    result: Sort


class Checked:
    """A function whose annotations hold at run time, and whose result is a value."""

    def __init__(self, function: Callable[..., Any], name: str = "") -> None:
        self.function = function
        self.name = name or getattr(function, "__name__", type(function).__name__)

    def operator(self) -> Operator:
        return Operator(self.name, self.call, self.result_sort, partial=True)

    @functools.cached_property
    def signature(self) -> inspect.Signature:
        try:
            function = inspect.unwrap(self.function, stop=_has_own_parameters)
            return inspect.signature(function, follow_wrapped=not _has_own_parameters(function))
        except ValueError:  # some built-in functions have none
            return _OPEN

    @functools.cached_property
    def sorts(self) -> Sorts:
        fixed, required, rest, named, other_named = [], 0, None, {}, ANY
        for name, parameter in self.signature.parameters.items():
            sort = self._sort(parameter.annotation)
            if parameter.kind is parameter.VAR_POSITIONAL:
                rest = sort
            elif parameter.kind is parameter.VAR_KEYWORD:
                other_named = sort
            else:
                named[name] = sort
                if parameter.kind is not parameter.KEYWORD_ONLY:
                    fixed.append(sort)
                    required += parameter.default is parameter.empty
        result = self._sort(self.signature.return_annotation)
        return Sorts(fixed, required, rest, named, other_named, result)

    def _sort(self, annotation: Any) -> Sort:
        if annotation is inspect.Parameter.empty:
            return ANY
        try:
            if isinstance(annotation, str):
                namespace = getattr(inspect.unwrap(self.function), "__globals__", {})
                annotation = eval(annotation, namespace)  # as typing.get_type_hints does
            return sort_from(annotation, may_be_optional=True)
        except Exception as error:  # a local class, say, cannot be looked up
            if is_interruption(error):
                raise
            return ANY

    def parameter_sorts(self, count: int) -> list[Sort]:
        fixed, required, rest = self.sorts[:3]
        if count < required or (count > len(fixed) and rest is None):
            wanted = plural(required if count < required else len(fixed), "argument")
            raise Fault(f"{self.name} takes {wanted}, not {count}")
        return fixed[:count] + [rest or ANY] * (count - len(fixed))

    def keyword_sort(self, name: str) -> Sort:
        return self.sorts.named.get(name, self.sorts.other_named)

    def result_sort(self, sorts: Sequence[Sort]) -> Sort:
        given = [sort for sort in sorts if sort != keywords.KEYWORD_SORT]
        wanted = self.parameter_sorts(len(given))
        for position, (sort, needed) in enumerate(zip(given, wanted, strict=True), 1):
            if not overlaps(sort, needed):
                raise self._wrong_argument(position, needed, sort)
        return self.sorts.result

    def call(self, *arguments: Value) -> Value:
        given, named = keywords.split(arguments)
        self._expect(enumerate(self.parameter_sorts(len(given)), 1), given)
        if named:
            self._expect([(name, self.keyword_sort(name)) for name in named], named.values())
        returned = self.invoke(given, named)
        try:
            result = freeze(returned)
        except Fault as fault:
            fault.problem = f"{self.name} did not return a value: {fault.problem}"
            raise
        if not admits(self.sorts.result, result):
            misfit = Fault(
                f"{self.name} must return {self.sorts.result}, but returned {brief(result)}",
                "correct the function or its annotation",
            )
            raise about(misfit, self.sorts.result, result)
        return result

    def invoke(self, given: Sequence[Value], named: dict[str, Value]) -> object:
        return self.function(*given, **named)

    def _expect(self, wanted: Iterable[tuple[int | str, Sort]], values: Iterable[Value]) -> None:
        for (which, needed), value in zip(wanted, values, strict=True):
            if not admits(needed, value):
                raise self._wrong_argument(which, needed, value)

    def _wrong_argument(self, which: int | str, needed: Sort, got: Sort | Value) -> Fault:
        text = got if isinstance(got, Sort) else brief(got)
        fault = Fault(
            f"argument {which} of {self.name} must be {needed}, not {text}",
            f"give a value or a term of type {needed}",
        )
        return about(fault, needed, got)


def _has_own_parameters(wrapper: Callable[..., Any]) -> bool:
    """`functools.wraps` lends a wrapper the signature of another function, which need not fit."""
    code = getattr(wrapper, "__code__", None)
    return code is not None and not code.co_flags & inspect.CO_VARARGS


def operator_from(function: Callable[..., Any], name: str = "") -> Operator:
    return Checked(function, name).operator()
