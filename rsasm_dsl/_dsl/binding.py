"""Lambdas as binders."""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from types import FunctionType
from typing import Any

from .._background.unpacking import items_of, may_unpack
from .._syntax.code import Code, Dropped, Piece
from .._syntax.inference import sort_of
from .._syntax.operator import operator_of
from .._syntax.parameters import abstracted
from .._syntax.scope import close, pending_variable
from .._syntax.sorts import Sort
from .._trees.tree import Tree
from .._values import limits
from .._values.entry import RECURSION_REMEDY
from .._values.errors import Fault, LimitError
from .._values.freezing import NotAValue
from .._values.source import caller
from .._values.stack import deep
from .building import checked_term, open_variables, to_term
from .rules import block
from .terms import term_of

Body = tuple[Any, Callable[[Any], Any]]
"""A user's lambda, and what turns its result into syntax."""

_open_lambdas = ContextVar("open_lambdas", default=0)  # each thread builds its own rules


def rule_body(result: Any) -> Tree:
    return block([result])


def term_body(result: Any) -> Any:
    return checked_term(to_term(result))


@deep
def bind(form: str, sort: Sort, bodies: Sequence[Body]) -> tuple[Code[Any], list[Any]]:
    """Call the lambdas with one new variable. Gives the variable and what each one built."""
    variable = pending_variable(_parameter_name([function for function, _ in bodies]))
    variable._memo.sort = sort
    with _opened([variable]):
        scope = [convert(_call(form, function, variable)) for function, convert in bodies]
    return close(variable, scope)


@deep
def bind_parameters(
    function: Callable[..., Any], convert: Callable[[list[Code[Any]], Any], Piece]
) -> Piece:
    """Call a lambda with an untyped variable for each required parameter, and store its result."""
    variables = [pending_variable(name) for name in _required(function)]
    with _opened(variables):
        body = convert(
            variables,
            _not_none("a stored rule or a pattern", function, function(*map(term_of, variables))),
        )
    return abstracted(variables, body, caller())


def _required(function: Callable[..., Any]) -> list[str]:
    names = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is parameter.empty:
            if parameter.kind > parameter.POSITIONAL_OR_KEYWORD:
                raise Fault(
                    f"the parameter {parameter} cannot be bound by position",
                    "name each parameter: lambda a, b: ...",
                )
            names.append(name)
    return names


@contextlib.contextmanager
def _opened(variables: Sequence[Code[Any]]) -> Iterator[None]:
    if _open_lambdas.get() >= limits.BINDERS:
        problem = f"more than {limits.BINDERS:,} lambdas are open at once"
        raise LimitError(problem, RECURSION_REMEDY)
    numbers = [variable.value for variable in variables]
    open_variables.update(numbers)
    outer = _open_lambdas.set(_open_lambdas.get() + 1)
    try:
        yield
    finally:
        _open_lambdas.reset(outer)
        open_variables.difference_update(numbers)


def _call(form: str, function: Any, variable: Code[Any]) -> Any:
    if isinstance(function, NotAValue) or not callable(function):
        raise Fault(
            f"{form} takes a function of the bound variable, not `{function}`",
            "write lambda x: ... in its place",
        )
    count = len(_parameters(function))
    arguments = _unpacked(form, variable, count) if count > 1 else [variable]
    try:
        result = function(*map(term_of, arguments))
    except TypeError as error:
        if error.__traceback__ is not None and error.__traceback__.tb_next is not None:
            raise
        raise Fault(
            f"the function of {form} must take exactly one argument, or one for each item",
            "write lambda x: ..., or lambda a, b: ... for pairs",
        ) from None
    return _not_none(form, function, result)


def _not_none(form: str, function: Any, result: Any) -> Any:
    if result is None:
        code = getattr(function, "__code__", None)
        where = f" at {code.co_filename}:{code.co_firstlineno}" if code else ""
        raise Fault(
            f"the function of {form}{where} returned None",
            "return the rule or term that it builds; SKIP does nothing",
        )
    return result


def _unpacked(form: str, variable: Code[Any], count: int) -> list[Dropped]:
    sort = sort_of(variable)
    if not may_unpack(sort, count):
        raise Fault(
            f"the function of {form} takes {count} parameters, so it unpacks a tuple of {count} "
            f"items, but it is given {sort}",
            "write one parameter for each item; to range over several domains, give "
            "fn.product(a, b); a map or f.keys() gives only keys, so index with those",
        )
    return items_of(variable, sort, count, caller())


def _parameters(function: Any) -> Sequence[str]:
    """The names of those that a call must give by position."""
    if isinstance(function, FunctionType) and operator_of(function) is None:
        code = function.__code__
        return code.co_varnames[: code.co_argcount - len(function.__defaults__ or ())]
    try:
        return _required(function)
    except (Fault, TypeError, ValueError):  # it is called with the variable, and may refuse that
        return ()


def _parameter_name(functions: Sequence[Any]) -> str:
    for function in reversed(functions):
        if len(names := _parameters(function)) > 1:
            return ", ".join(names)
        code = function.__code__ if isinstance(function, FunctionType) else None
        if code is not None and code.co_argcount and code.co_varnames[0] != "_":
            return code.co_varnames[0]
    return "x"
