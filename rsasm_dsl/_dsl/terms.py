"""`Term`, and the functions that build terms."""

from __future__ import annotations

from collections.abc import Callable, Sized
from typing import TYPE_CHECKING, Any, TypeVar, overload

from .._background import term_operators as operators
from .._syntax.operator import Operator
from .._syntax.printing import term_text
from .._values.atoms import Undef
from .._values.errors import Fault
from .._values.source import caller
from .._values.stack import public
from . import traps
from .building import application, checked_term, form_term, to_domain, to_term
from .term_types import Operand, TermOperators

T = TypeVar("T")
A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
T_co = TypeVar("T_co", covariant=True)
TermT = TypeVar("TermT", bound="Term[Any]")


def _method(operator: Operator) -> Callable[..., Term[Any]]:
    return public(lambda *operands: term_of(application(operator, *operands)))


def _both_ways(operator: Operator) -> tuple[Callable[..., Term[Any]], Callable[..., Term[Any]]]:
    return _method(operator), public(lambda b, a: term_of(application(operator, a, b)))


@traps.refusing(traps.TERM)
class Term(TermOperators[T_co]):
    """A term with values of type `T`. Python's operators on it build larger terms."""

    __slots__ = ()
    __array_ufunc__ = None  # so that a NumPy number on the left defers to the term

    if not TYPE_CHECKING:
        __add__, __radd__ = _both_ways(operators.ADD)
        __sub__, __rsub__ = _both_ways(operators.SUBTRACT)
        __mul__, __rmul__ = _both_ways(operators.MULTIPLY)
        __truediv__, __rtruediv__ = _both_ways(operators.DIVIDE)
        __floordiv__, __rfloordiv__ = _both_ways(operators.FLOOR_DIVIDE)
        __mod__, __rmod__ = _both_ways(operators.MODULO)
        __pow__, __rpow__ = _both_ways(operators.POWER)
        __and__, __rand__ = _both_ways(operators.AND)
        __or__, __ror__ = _both_ways(operators.OR)
        __lt__, __le__ = _method(operators.LESS), _method(operators.AT_MOST)
        __gt__, __ge__ = _method(operators.GREATER), _method(operators.AT_LEAST)
        __eq__, __ne__ = _method(operators.EQUAL), _method(operators.UNEQUAL)
        __neg__, __abs__ = _method(operators.NEGATE), _method(operators.ABS)
        __invert__ = _method(operators.NOT)

        def __pos__(self):
            return self

        @public
        def __getitem__(self, index):
            if isinstance(index, slice):
                raise Fault(f"the term {self} cannot be sliced", "slice in a @background function")
            return term_of(application(operators.ITEM, self, index))

        @public
        def is_in(self, collection):
            """The term that says whether this value is in a set, tuple, map, range or `Enum`."""
            whole = collection if isinstance(collection, (str, range, Term)) else None
            whole = term_of(to_domain(collection)) if whole is None else whole
            return term_of(application(operators.IS_IN, self, whole))

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            raise traps.NoAttributeError(
                f"the term {self} has no attribute {name!r}",
                "reach fields and methods through a @background function, "
                "and the parts of a tree through trees.label, trees.children and so on",
                caller(),
            )

    def __repr__(self) -> str:
        return term_text(self._code)

    def __reduce__(self) -> tuple[Any, ...]:
        return wrap, (type(self), self._code)


def wrap(cls: type[TermT], code: Any) -> TermT:
    term = object.__new__(cls)
    term._code = code
    return term


def term_of(code: Any) -> Term[Any]:
    return wrap(Term, code)


@overload
def const(value: Term[T]) -> Term[T]: ...
@overload
def const(value: tuple[Operand[A], Operand[B]]) -> Term[tuple[A, B]]: ...
@overload
def const(value: tuple[Operand[A], Operand[B], Operand[C]]) -> Term[tuple[A, B, C]]: ...
@overload
def const(
    value: tuple[Operand[A], Operand[B], Operand[C], Operand[D]],
) -> Term[tuple[A, B, C, D]]: ...
@overload
def const(value: tuple[Term[T], ...]) -> Term[tuple[T, ...]]: ...
@overload
def const(value: T) -> Term[T]: ...
@public
def const(value: Any) -> Term[Any]:
    """A value as a term, for where Python would not make it one: `const(table)[x]`."""
    return term_of(checked_term(to_term(value)))


@public
def cond(
    condition: Term[bool] | bool, then: Term[T] | T | Undef, otherwise: Term[T] | T | Undef
) -> Term[T]:
    """The term `then` if the condition holds, else `otherwise`. Only that one is evaluated."""
    return term_of(form_term("cond", to_term(condition), to_term(then), to_term(otherwise)))


@public
def size(collection: Term[Sized] | Sized) -> Term[int]:
    """The number of items in a set, tuple, map or string."""
    return term_of(application(operators.SIZE, collection))
