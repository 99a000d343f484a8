"""Terms that bind a variable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from .._syntax.inference import domain_sort, expect_quantified_body
from .._values.entry import public
from .binding import bind, term_body
from .building import form_term, to_domain
from .forms import Condition
from .terms import Term, term_of
from .type_variables import T, V

if TYPE_CHECKING:
    from enum import Enum
    from fractions import Fraction

N = TypeVar("N", int, "Fraction", float)
Domain: TypeAlias = "Term[Iterable[T]] | Iterable[T]"
_Plain: TypeAlias = "tuple[object, ...] | str | float | Enum"
Test: TypeAlias = "Callable[[Term[T]], Condition]"


def _quantified(form: str, domain: Any, first: Any, *rest: Any) -> Term[Any]:
    def first_body(result: Any) -> Any:
        # Only while the lambda is open is the sort of its variable known.
        term = term_body(result)
        expect_quantified_body(form, term)
        return term

    over = to_domain(domain)
    bodies = [(first, first_body), *[(function, term_body) for function in rest]]
    variable, scope = bind(form.upper(), domain_sort(over), bodies)
    return term_of(form_term(form, variable, over, *scope))


@overload
def THE(domain: Sequence[Term[T]], condition: Test[T]) -> Term[T]: ...
@overload
def THE(domain: Domain[T], condition: Test[T]) -> Term[T]: ...
@public
def THE(domain: Any, condition: Any) -> Term[Any]:
    """The paper's **I**: the one element that fits, or `undef` if none or several do."""
    return _quantified("the", domain, condition)


@overload
def EXISTS(domain: Sequence[Term[T]], condition: Test[T]) -> Term[bool]: ...
@overload
def EXISTS(domain: Domain[T], condition: Test[T]) -> Term[bool]: ...
@public
def EXISTS(domain: Any, condition: Any) -> Term[Any]:
    """Whether some element fits. It stops at the first that does."""
    return _quantified("exists", domain, condition)


@overload
def ALL(domain: Sequence[Term[T]], condition: Test[T]) -> Term[bool]: ...
@overload
def ALL(domain: Domain[T], condition: Test[T]) -> Term[bool]: ...
@public
def ALL(domain: Any, condition: Any) -> Term[Any]:
    """Whether every element fits. It stops at the first that does not."""
    return _quantified("all", domain, condition)


@overload
def SET(domain: Sequence[Term[T]], where: Test[T] | None = None) -> Term[frozenset[T]]: ...
@overload
def SET(
    domain: Sequence[Term[T]],
    where: Test[T] | None = None,
    *,
    value: Callable[[Term[T]], object],
) -> Term[frozenset[Any]]: ...
@overload
def SET(domain: Domain[T], where: Test[T] | None = None) -> Term[frozenset[T]]: ...
@overload
def SET(
    domain: Domain[T], where: Test[T] | None = None, *, value: Callable[[Term[T]], Term[V]]
) -> Term[frozenset[V]]: ...
@overload
def SET(
    domain: Domain[T], where: Test[T] | None = None, *, value: Callable[[Term[T]], _Plain]
) -> Term[frozenset[Any]]: ...
@public
def SET(domain: Any, where: Any = None, value: Any = None) -> Term[Any]:
    """The set of `value(x)` for each element `x` for which `where(x)` holds."""
    where = (lambda _: True) if where is None else where
    return _quantified("set", domain, where, (lambda _: _) if value is None else value)


@overload
def SUM(domain: Sequence[Term[T]], value: Callable[[Term[T]], Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: Domain[T], value: Callable[[Term[T]], Term[N] | N]) -> Term[N]: ...
@public
def SUM(domain: Any, value: Any) -> Term[Any]:
    """The sum of `value(x)` over the elements; 0 for none."""
    return _quantified("sum", domain, value)
