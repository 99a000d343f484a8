"""Terms that bind a variable."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from .._syntax.inference import domain_sort
from .._values.stack import public
from .binding import bind, term_body
from .building import form_term, to_domain
from .forms import Condition
from .terms import Term, term_of

if TYPE_CHECKING:
    from fractions import Fraction

T = TypeVar("T")
V = TypeVar("V")
Domain: TypeAlias = "Term[Iterable[T]] | Iterable[T]"
Test: TypeAlias = "Callable[[Term[T]], Condition]"


def _quantified(form: str, domain: Any, *functions: Any) -> Term[Any]:
    over = to_domain(domain)
    bodies = [(function, term_body) for function in functions]
    variable, scope = bind(form.upper(), domain_sort(over), bodies)
    return term_of(form_term(form, variable, over, *scope))


@public
def THE(domain: Domain[T], condition: Test[T]) -> Term[T]:
    """The paper's **I**: the one element that fits, or `undef` if none or several do."""
    return _quantified("the", domain, condition)


@public
def EXISTS(domain: Domain[T], condition: Test[T]) -> Term[bool]:
    """Whether some element fits. It stops at the first that does."""
    return _quantified("exists", domain, condition)


@public
def ALL(domain: Domain[T], condition: Test[T]) -> Term[bool]:
    """Whether every element fits. It stops at the first that does not."""
    return _quantified("all", domain, condition)


@overload
def SET(domain: Domain[T], where: Test[T] | None = None) -> Term[frozenset[T]]: ...
@overload
def SET(
    domain: Domain[T], where: Test[T] | None = None, *, value: Callable[[Term[T]], Term[V]]
) -> Term[frozenset[V]]: ...
@overload
def SET(
    domain: Domain[T], where: Test[T] | None = None, *, value: Callable[[Term[T]], object]
) -> Term[frozenset[Any]]: ...
@public
def SET(domain: Any, where: Any = None, value: Any = None) -> Term[Any]:
    """The set of `value(x)` for each element `x` for which `where(x)` holds."""
    where = (lambda _: True) if where is None else where
    return _quantified("set", domain, where, (lambda _: _) if value is None else value)


@overload
def SUM(domain: Domain[T], value: Callable[[Term[T]], Term[int] | int]) -> Term[int]: ...
@overload
def SUM(domain: Domain[T], value: Callable[[Term[T]], Term[Fraction]]) -> Term[Fraction]: ...
@overload
def SUM(domain: Domain[T], value: Callable[[Term[T]], Term[float] | float]) -> Term[float]: ...
@public
def SUM(domain: Any, value: Any) -> Term[Any]:
    """The sum of `value(x)` over the elements; 0 for none."""
    return _quantified("sum", domain, value)
