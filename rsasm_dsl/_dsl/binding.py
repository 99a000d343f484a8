"""Lambdas as binders."""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from types import FunctionType
from typing import Any

from .._syntax.code import Code, Piece
from .._syntax.parameters import abstracted
from .._syntax.scope import close, pending_variable
from .._syntax.sorts import Sort
from .._trees.tree import Tree
from .._values import limits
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
        raise LimitError(
            f"more than {limits.BINDERS:,} lambdas are open at once",
            "a Python function that calls itself never ends; store the rule, and recurse by raise_",
        )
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
    try:
        result = function(term_of(variable))
    except TypeError as error:
        if error.__traceback__ is not None and error.__traceback__.tb_next is not None:
            raise
        raise Fault(
            f"the function of {form} must take exactly one argument",
            "write lambda x: ..., and take a tuple apart with x[0] and x[1]",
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


def _parameter_name(functions: Sequence[Any]) -> str:
    for function in reversed(functions):
        code = function.__code__ if isinstance(function, FunctionType) else None
        if code is not None and code.co_argcount and code.co_varnames[0] != "_":
            return code.co_varnames[0]
    return "x"
