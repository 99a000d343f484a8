"""Values in, a value out; any term in, a term out."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeVar, overload

from .._background.keywords import KEYWORD
from .._background.user_functions import UserFunction
from .._syntax.inference import expect
from .._syntax.operator import Operator, stand_for
from .._syntax.sorts import Sort, admits
from .._trees.tree import Tree, make_tree
from .._values.atoms import Undef, undef
from .._values.entry import public
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.source import caller
from .building import application, checked_term, holds_terms, limited, to_term
from .locations import Shared
from .term_types import Operand
from .terms import Term, term_of
from .type_variables import A, B, C, D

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


def arguments_for(
    function: UserFunction, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> list[Any]:
    """A call's arguments by position as far as they can be, and then as keywords."""
    if not kwargs:
        return list(args)
    try:
        bound = function.signature.bind(*args, **kwargs)
    except TypeError as error:
        raise Fault(f"{function.name} cannot be called like this: {error}") from None
    for name, parameter in function.signature.parameters.items():
        is_positional = parameter.kind < parameter.VAR_POSITIONAL
        if is_positional and name not in bound.arguments:
            if not _is_argument(parameter.default, function.keyword_sort(name)):
                break
            bound.arguments[name] = parameter.default
    return [*bound.args, *[_keyword(function, *named) for named in sorted(bound.kwargs.items())]]


def _is_argument(default: Any, sort: Sort) -> bool:
    """Whether a default could be passed like any other argument, as `None` could not."""
    try:
        return default is not undef and admits(sort, freeze(default))
    except Fault:
        return False


def _keyword(function: UserFunction, name: str, argument: Any) -> Any:
    (argument,) = collected((argument,))
    expect(to_term(argument), function.keyword_sort(name), f"argument {name} of {function.name}")
    return apply(KEYWORD, name, argument)


def builder_for(function: UserFunction) -> Callable[..., Any]:
    operator = function.operator()

    @public
    @functools.wraps(function.function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return apply(operator, *arguments_for(function, args, kwargs))

    return stand_for(operator, call)


def shared_builder_for(operator: Operator) -> Callable[..., Any]:
    function = operator.user_function
    assert isinstance(function, UserFunction)

    @public
    @functools.wraps(function.function)
    def update(*operands: Any, **named: Any) -> Any:
        return shared(operator, *arguments_for(function, (None, *operands), named)[1:])

    return stand_for(operator, update)


def shared(operator: Operator, *operands: Any) -> Shared[Any]:
    return Shared(operator, tuple([checked_term(to_term(each)) for each in collected(operands)]))


def raised_operator(operator: Operator) -> Callable[..., Any]:
    """The function that an operator was dropped from."""
    function = operator.user_function
    if isinstance(function, UserFunction):
        return shared_builder_for(operator) if operator.sharing else builder_for(function)
    build = shared if operator.sharing else apply
    return stand_for(operator, public(lambda *arguments: build(operator, *arguments)))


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
    return builder_for(UserFunction(function))
