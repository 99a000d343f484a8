"""Values in, a value out; any term in, a term out."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeVar, overload

from .._background.functions import signature_of, undecorated, user_operator
from .._syntax.operator import Operator
from .._trees.tree import Tree, make_tree
from .._values.atoms import Undef, undef
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.source import caller
from .._values.stack import public
from .building import application, holds_terms, limited
from .term_types import Operand
from .terms import Term, term_of

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
R = TypeVar("R")
A_contra = TypeVar("A_contra", contravariant=True)
B_contra = TypeVar("B_contra", contravariant=True)
C_contra = TypeVar("C_contra", contravariant=True)
D_contra = TypeVar("D_contra", contravariant=True)
R_co = TypeVar("R_co", covariant=True)


def collected(arguments: tuple[Any, ...]) -> list[Any]:
    return [list(limited(a, "argument")) if isinstance(a, Iterator) else a for a in arguments]


def apply(operator: Operator, *arguments: Any) -> Any:
    given = collected(arguments)
    if holds_terms(given):
        return term_of(application(operator, *given))
    values = [freeze(argument) for argument in given]
    if operator.strict and any(value is undef for value in values):
        return undef
    return operator.function(*values)


def extension(operator: Operator, tree: Any, hedge: tuple[Any, ...]) -> Any:
    """`apply` for an extend, which is easily mistaken for the paper's or for that of `op`."""
    if isinstance(tree, (tuple, list)):
        raise Fault(
            f"argument 1 of {operator} must be Tree, not a hedge",
            "the tree comes first, unlike in the paper's definition",
        )
    if not hedge and isinstance(tree, Term) and getattr(tree._code, "form", "") == "quote":
        raise Fault(
            f"trees.{operator} is given a quote, and nothing to add to it",
            f"to add to a location, write location << op.{operator}(quote(...))",
        )
    return apply(operator, tree, *hedge)


def placed_here(result: Any) -> Any:
    """A new tree with the user's line, for errors in a rule that was built by hand."""
    if not isinstance(result, Tree):
        return result
    return make_tree(result.label, result.children, result.value, result.name, caller())


def positional(
    operator: Operator, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> tuple[Any, ...]:
    if not kwargs:
        return args
    try:
        bound = signature_of(operator).bind(*args, **kwargs)
    except TypeError as error:
        raise Fault(f"{operator} cannot be called like this: {error}") from None
    bound.apply_defaults()
    if not kwargs.keys().isdisjoint(bound.kwargs):
        raise Fault(
            f"{operator} is given a keyword-only argument, and an operator has none",
            "make it an ordinary parameter",
        )
    return bound.args


class Background1(Protocol[A_contra, R_co]):
    @overload
    def __call__(self, a: Term[A_contra], /) -> Term[R_co]: ...
    @overload
    def __call__(self, a: A_contra, /) -> R_co: ...


class Background2(Protocol[A_contra, B_contra, R_co]):
    @overload
    def __call__(self, a: Term[A_contra], b: Operand[B_contra], /) -> Term[R_co]: ...
    @overload
    def __call__(self, a: A_contra, b: Term[B_contra], /) -> Term[R_co]: ...
    @overload
    def __call__(self, a: A_contra, b: B_contra, /) -> R_co: ...


class Background3(Protocol[A_contra, B_contra, C_contra, R_co]):
    @overload
    def __call__(self, a: A_contra, b: B_contra, c: C_contra, /) -> R_co: ...
    @overload
    def __call__(
        self, a: Operand[A_contra], b: Operand[B_contra], c: Operand[C_contra], /
    ) -> Term[R_co]: ...


class Background4(Protocol[A_contra, B_contra, C_contra, D_contra, R_co]):
    @overload
    def __call__(self, a: A_contra, b: B_contra, c: C_contra, d: D_contra, /) -> R_co: ...
    @overload
    def __call__(
        self,
        a: Operand[A_contra],
        b: Operand[B_contra],
        c: Operand[C_contra],
        d: Operand[D_contra],
        /,
    ) -> Term[R_co]: ...


@overload
def background(function: Callable[[A, B, C, D], R | Undef]) -> Background4[A, B, C, D, R]: ...
@overload
def background(function: Callable[[A, B, C], R | Undef]) -> Background3[A, B, C, R]: ...
@overload
def background(function: Callable[[A, B], R | Undef]) -> Background2[A, B, R]: ...
@overload
def background(function: Callable[[A], R | Undef]) -> Background1[A, R]: ...
@overload
def background(function: Callable[..., Any]) -> Callable[..., Any]: ...
@public
def background(function: Callable[..., Any]) -> Any:
    """Make a pure, annotated Python function an operator of the background.

    Called with values it gives a value, and with any term, a term. Its annotations are checked at
    run time, and it gives `undef` without being called if an argument is `undef`. One that returns
    `drop(rule)` generates rules while a machine runs.
    """
    operator = user_operator(undecorated(function))

    @public
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return apply(operator, *positional(operator, args, kwargs))

    call._operator = operator  # type: ignore[attr-defined]
    return call
