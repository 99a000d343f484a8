"""Terms that bind a variable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from typing_extensions import TypeForm

from .._background.term_operators import elements
from .._syntax.code import Dropped, constant, constant_value, is_constant
from .._syntax.inference import domain_sort, expect_quantified_body
from .._syntax.scope import substitute
from .._syntax.shapes import tuple_term
from .._values import limits
from .._values.entry import public
from .._values.errors import Fault
from .._values.source import caller
from .._values.text import brief
from .binding import bind, term_body
from .building import form_term, to_domain
from .forms import Condition
from .formulas import Formula, all_joined, with_atoms
from .terms import Lambda2, Lambda3, Lambda4, Lambda5, Term, term_of
from .type_variables import A, B, C, D, E, T, V

if TYPE_CHECKING:
    from enum import Enum
    from fractions import Fraction

N = TypeVar("N", int, "Fraction", float)
Domain: TypeAlias = "Term[Iterable[T]] | Iterable[T] | type[T]"
_Plain: TypeAlias = "tuple[object, ...] | str | float | Enum"
Test: TypeAlias = "Callable[[Term[T]], Condition]"


def _quantified(form: str, domain: Any, first: Any, *rest: Any) -> Any:
    formulas: list[Formula] = []
    pending: list[Any] = []

    def note_variable(variable: Any) -> Any:
        pending.append(term_body(variable))
        return True

    def first_body(result: Any) -> Any:
        if isinstance(result, Formula) and form in ("all", "exists"):
            formulas.append(result)
            return True
        # Only while the lambda is open is the sort of its variable known.
        term = term_body(result)
        expect_quantified_body(form, term)
        return term

    over = to_domain(domain)
    bodies = [(first, first_body), *[(function, term_body) for function in rest]]
    variable, (*scope, _) = bind(
        form.upper(), domain_sort(over), [*bodies, (lambda _: _, note_variable)]
    )
    if formulas:
        return _for_each(form, over, pending[0].value, formulas[0])
    return term_of(form_term(form, variable, over, *scope))


def _for_each(form: str, domain: Dropped, number: int, formula: Formula) -> Formula:
    """A formula has no variables, so it is written out for each element."""
    if not is_constant(domain):
        raise Fault(
            f"{form.upper()} has a formula as its body, so its domain must be constant, "
            f"not {brief(domain)}",
            "range over all that it could hold: ALL(d, lambda x: implies(x.is_in(s), formula))",
        )

    def instance(value: Any) -> Formula:
        return with_atoms(formula, lambda atom: substitute(atom, {number: constant(value)}))

    values = elements(constant_value(domain))[: limits.FORMULA_SIZE]  # more are refused anyway
    return all_joined("&" if form == "all" else "|", map(instance, values))


@overload
def THE(domain: Sequence[Term[T]], condition: Test[T]) -> Term[T]: ...
@overload
def THE(domain: Domain[T], condition: Test[T]) -> Term[T]: ...
@overload
def THE(domain: Domain[tuple[A, B]], condition: Lambda2[A, B, Condition]) -> Term[tuple[A, B]]: ...
@overload
def THE(
    domain: Domain[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]
) -> Term[tuple[A, B, C]]: ...
@overload
def THE(
    domain: Domain[tuple[A, B, C, D]],
    condition: Lambda4[A, B, C, D, Condition],
) -> Term[tuple[A, B, C, D]]: ...
@overload
def THE(
    domain: Domain[tuple[A, B, C, D, E]], condition: Lambda5[A, B, C, D, E, Condition]
) -> Term[tuple[A, B, C, D, E]]: ...
@overload
def THE(domain: TypeForm[T], condition: Callable[[Term[T]], Condition]) -> Term[T]: ...
@overload
def THE(
    domain: TypeForm[tuple[A, B]], condition: Lambda2[A, B, Condition]
) -> Term[tuple[A, B]]: ...
@overload
def THE(
    domain: TypeForm[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]
) -> Term[tuple[A, B, C]]: ...
@public
def THE(domain: Any, condition: Any) -> Any:
    """The paper's **I**: the one element that fits, or `undef` if none or several do."""
    return _quantified("the", domain, condition)


@overload
def EXISTS(domain: Sequence[Term[T]], condition: Test[T]) -> Term[bool]: ...
@overload
def EXISTS(domain: Domain[T], condition: Test[T]) -> Term[bool]: ...
@overload
def EXISTS(domain: Domain[tuple[A, B]], condition: Lambda2[A, B, Condition]) -> Term[bool]: ...
@overload
def EXISTS(
    domain: Domain[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]
) -> Term[bool]: ...
@overload
def EXISTS(
    domain: Domain[tuple[A, B, C, D]],
    condition: Lambda4[A, B, C, D, Condition],
) -> Term[bool]: ...
@overload
def EXISTS(
    domain: Domain[tuple[A, B, C, D, E]], condition: Lambda5[A, B, C, D, E, Condition]
) -> Term[bool]: ...
@overload
def EXISTS(domain: TypeForm[T], condition: Callable[[Term[T]], Condition]) -> Term[bool]: ...
@overload
def EXISTS(domain: TypeForm[tuple[A, B]], condition: Lambda2[A, B, Condition]) -> Term[bool]: ...
@overload
def EXISTS(
    domain: TypeForm[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]
) -> Term[bool]: ...
@overload
def EXISTS(domain: Iterable[T] | type[T], condition: Callable[[Term[T]], Formula]) -> Formula: ...
@overload
def EXISTS(domain: TypeForm[T], condition: Callable[[Term[T]], Formula]) -> Formula: ...
@overload
def EXISTS(domain: Iterable[tuple[A, B]], condition: Lambda2[A, B, Formula]) -> Formula: ...
@overload
def EXISTS(domain: Iterable[tuple[A, B, C]], condition: Lambda3[A, B, C, Formula]) -> Formula: ...
@public
def EXISTS(domain: Any, condition: Any) -> Any:
    """Whether some element fits. It stops at the first that does.

    Over a constant domain the condition may be a formula, and so is the result.
    """
    return _quantified("exists", domain, condition)


@overload
def ALL(domain: Sequence[Term[T]], condition: Test[T]) -> Term[bool]: ...
@overload
def ALL(domain: Domain[T], condition: Test[T]) -> Term[bool]: ...
@overload
def ALL(domain: Domain[tuple[A, B]], condition: Lambda2[A, B, Condition]) -> Term[bool]: ...
@overload
def ALL(domain: Domain[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]) -> Term[bool]: ...
@overload
def ALL(
    domain: Domain[tuple[A, B, C, D]],
    condition: Lambda4[A, B, C, D, Condition],
) -> Term[bool]: ...
@overload
def ALL(
    domain: Domain[tuple[A, B, C, D, E]], condition: Lambda5[A, B, C, D, E, Condition]
) -> Term[bool]: ...
@overload
def ALL(domain: TypeForm[T], condition: Callable[[Term[T]], Condition]) -> Term[bool]: ...
@overload
def ALL(domain: TypeForm[tuple[A, B]], condition: Lambda2[A, B, Condition]) -> Term[bool]: ...
@overload
def ALL(domain: TypeForm[tuple[A, B, C]], condition: Lambda3[A, B, C, Condition]) -> Term[bool]: ...
@overload
def ALL(domain: Iterable[T] | type[T], condition: Callable[[Term[T]], Formula]) -> Formula: ...
@overload
def ALL(domain: TypeForm[T], condition: Callable[[Term[T]], Formula]) -> Formula: ...
@overload
def ALL(domain: Iterable[tuple[A, B]], condition: Lambda2[A, B, Formula]) -> Formula: ...
@overload
def ALL(domain: Iterable[tuple[A, B, C]], condition: Lambda3[A, B, C, Formula]) -> Formula: ...
@public
def ALL(domain: Any, condition: Any) -> Any:
    """Whether every element fits. It stops at the first that does not.

    Over a constant domain the condition may be a formula, and so is the result.
    """
    return _quantified("all", domain, condition)


@overload
def SET(domain: Sequence[Term[T]], where: Test[T] | None = None) -> Term[frozenset[T]]: ...
@overload
def SET(
    domain: Sequence[Term[T]], where: Test[T] | None = None, *, value: Callable[[Term[T]], object]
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
@overload
def SET(
    domain: Domain[tuple[A, B]], where: Lambda2[A, B, Condition] | None = None
) -> Term[frozenset[tuple[A, B]]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B]],
    where: Lambda2[A, B, Condition] | None = None,
    *,
    value: Lambda2[A, B, Term[V]],
) -> Term[frozenset[V]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B]],
    where: Lambda2[A, B, Condition] | None = None,
    *,
    value: Lambda2[A, B, _Plain],
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C]],
    where: Lambda3[A, B, C, Condition] | None = None,
) -> Term[frozenset[tuple[A, B, C]]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C]],
    where: Lambda3[A, B, C, Condition] | None = None,
    *,
    value: Lambda3[A, B, C, Term[V]],
) -> Term[frozenset[V]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C]],
    where: Lambda3[A, B, C, Condition] | None = None,
    *,
    value: Lambda3[A, B, C, _Plain],
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C, D]],
    where: Lambda4[A, B, C, D, Condition] | None = None,
) -> Term[frozenset[tuple[A, B, C, D]]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C, D]],
    where: Lambda4[A, B, C, D, Condition] | None = None,
    *,
    value: Lambda5[A, B, C, D, E, Term[V]],
) -> Term[frozenset[V]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C, D]],
    where: Lambda4[A, B, C, D, Condition] | None = None,
    *,
    value: Lambda4[A, B, C, D, _Plain],
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: Domain[tuple[A, B, C, D, E]],
    where: Lambda5[A, B, C, D, E, Condition] | None = None,
    *,
    value: Lambda5[A, B, C, D, E, object] = ...,
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: TypeForm[T], where: Callable[[Term[T]], Condition] | None = None
) -> Term[frozenset[T]]: ...
@overload
def SET(
    domain: TypeForm[T],
    where: Callable[[Term[T]], Condition] | None = None,
    *,
    value: Callable[[Term[T]], object],
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: TypeForm[tuple[A, B]], where: Lambda2[A, B, Condition] | None = None
) -> Term[frozenset[tuple[A, B]]]: ...
@overload
def SET(
    domain: TypeForm[tuple[A, B]],
    where: Lambda2[A, B, Condition] | None = None,
    *,
    value: Lambda2[A, B, object],
) -> Term[frozenset[Any]]: ...
@overload
def SET(
    domain: TypeForm[tuple[A, B, C]], where: Lambda3[A, B, C, Condition] | None = None
) -> Term[frozenset[tuple[A, B, C]]]: ...
@overload
def SET(
    domain: TypeForm[tuple[A, B, C]],
    where: Lambda3[A, B, C, Condition] | None = None,
    *,
    value: Lambda3[A, B, C, object],
) -> Term[frozenset[Any]]: ...
@public
def SET(domain: Any, where: Any = None, value: Any = None) -> Any:
    """The set of `value(x)` for each element `x` for which `where(x)` holds."""
    where = (lambda _: True) if where is None else where
    return _quantified("set", domain, where, (lambda _: _) if value is None else value)


@overload
def SUM(domain: Sequence[Term[T]], value: Callable[[Term[T]], Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: Domain[T], value: Callable[[Term[T]], Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: Domain[tuple[A, B]], value: Lambda2[A, B, Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: Domain[tuple[A, B, C]], value: Lambda3[A, B, C, Term[N] | N]) -> Term[N]: ...
@overload
def SUM(
    domain: Domain[tuple[A, B, C, D]],
    value: Lambda5[A, B, C, D, E, Term[N] | N],
) -> Term[N]: ...
@overload
def SUM(
    domain: Domain[tuple[A, B, C, D, E]], value: Lambda5[A, B, C, D, E, Term[N] | N]
) -> Term[N]: ...
@overload
def SUM(domain: TypeForm[T], value: Callable[[Term[T]], Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: TypeForm[tuple[A, B]], value: Lambda2[A, B, Term[N] | N]) -> Term[N]: ...
@overload
def SUM(domain: TypeForm[tuple[A, B, C]], value: Lambda3[A, B, C, Term[N] | N]) -> Term[N]: ...
@public
def SUM(domain: Any, value: Any) -> Any:
    """The sum of `value(x)` over the elements; 0 for none."""
    return _quantified("sum", domain, value)


def keyed_by(domain: Any, key: Any) -> Term[Any]:
    """The set of the pairs of an element and its `key`, which is a lambda like any binder's."""
    over = to_domain(domain)
    bodies = [(lambda _: _, term_body), (key, term_body)]
    variable, (item, its_key) = bind("key=", domain_sort(over), bodies)
    return term_of(form_term("set", variable, over, True, tuple_term([item, its_key], caller())))
