"""`Term`, and the functions that build terms."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Sequence, Sized
from typing import TYPE_CHECKING, Any, LiteralString, TypeAlias, TypeVar, overload

from .._background import term_operators as operators
from .._background.fields import FIELD, fields_of
from .._syntax.code import make_code
from .._syntax.inference import sort_of
from .._syntax.operator import Operator
from .._syntax.printing import term_text
from .._syntax.sorts import ANY, TREE, Sort
from .._values.atoms import Undef
from .._values.entry import public
from .._values.errors import Fault
from .._values.source import Source, caller
from . import traps
from .building import application, checked_term, form_term, to_domain, to_term
from .formulas import Claim, Formula, joined
from .term_types import MixedTuple, Operand, TermOperators
from .type_variables import A, B, C, D, E, T, T_co, V

Word = TypeVar("Word", bound=LiteralString)
Method = TypeVar("Method", bound=Callable[..., Any])
TermT = TypeVar("TermT", bound="Term[Any]")


def _method(operator: Operator) -> Callable[..., Term[Any]]:
    return public(lambda *operands: term_of(application(operator, *operands)))


def _both_ways(operator: Operator) -> tuple[Callable[..., Term[Any]], Callable[..., Term[Any]]]:
    return _method(operator), public(lambda b, a: term_of(application(operator, a, b)))


def _connective(operator: Operator) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """With a formula on its right, it leaves the result to the formula."""

    def combine(term: Term[Any], other: Any) -> Any:
        is_formula = isinstance(other, Formula)
        return NotImplemented if is_formula else term_of(application(operator, term, other))

    return public(combine), _both_ways(operator)[1]


class _MethodOrField:
    """Or `player.is_in == True` would compare a method, and be false in silence."""

    def __init__(self, method: Callable[..., Any]) -> None:
        self._method = method

    def __get__(self, term: Term[Any] | None, cls: type) -> Any:
        if term is None:
            return self._method
        name, sort = self._method.__name__, sort_of(term._code)
        if sort != ANY and name not in fields_of(sort):
            return functools.partial(self._method, term)
        field = wrap(_CallableField, make_code(FIELD.form, (term._code, name), FIELD, caller()))
        field._call = functools.partial(self._method, term)
        return field


def or_field(method: Method) -> Method:
    """Mark a method of terms whose name a record's field may have too."""
    return _MethodOrField(method)  # type: ignore[return-value]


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
        __pow__ = _method(operators.POWER)
        __and__, __rand__ = _connective(operators.AND)
        __or__, __ror__ = _connective(operators.OR)
        __lt__, __le__ = _method(operators.LESS), _method(operators.AT_MOST)
        __gt__, __ge__ = _method(operators.GREATER), _method(operators.AT_LEAST)
        __eq__, __ne__ = _method(operators.EQUAL), _method(operators.UNEQUAL)
        __neg__, __abs__ = _method(operators.NEGATE), _method(operators.ABS)
        __invert__ = _method(operators.NOT)

        def __new__(cls, *args, **kwargs):
            return object.__new__(_childless(cls))

        def __pos__(self):
            return self

        @public
        def __rpow__(self, base):
            # Older Pythons' Fraction hands over float(base), and the power would be inexact.
            frame = sys._getframe(2)
            if frame.f_globals.get("__name__") == "fractions":
                raise Fault(
                    f"Python makes a float of a Fraction before it raises it to the term {self}",
                    "write const(fraction) ** term",
                    Source(frame.f_back.f_code.co_filename, frame.f_back.f_lineno),
                )
            return term_of(application(operators.POWER, base, self))

        @public
        def __getitem__(self, index):
            if not isinstance(index, slice):
                return term_of(application(operators.ITEM, self, index))
            if index.step is not None:
                raise Fault(
                    f"a slice of the term {self} takes no step",
                    "write t[a:b], fn.reversed(t) for t[::-1], or a @background function",
                )
            start = 0 if index.start is None else index.start
            if index.stop is None:
                return term_of(application(operators.REST, self, start))
            return term_of(application(operators.SLICE, self, start, index.stop))

        @or_field
        @public
        def is_in(self, collection):
            """The term that says whether this value is in a collection or a finite type."""
            whole = collection if isinstance(collection, (str, range, Term)) else None
            whole = term_of(to_domain(collection)) if whole is None else whole
            return term_of(application(operators.IS_IN, self, whole))

        @public
        def __format__(self, spec):
            # Alignment suits a term's own text; anything else expects its value.
            if not re.fullmatch(r"(.?[<>^])?\d*s?", spec):
                raise Fault(
                    f"the term {self} has no value to format until the machine runs",
                    "format run[term], or build the text with fn.str or a @background function",
                )
            return format(str(self), spec)

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            try:
                sort = sort_of(self._code)
                if sort != ANY and name not in fields_of(sort):
                    raise Fault(f"the term {self} has no attribute {name!r}", _other_ways(sort))
                return term_of(application(FIELD, self, name))
            except Fault as fault:
                raise fault.to(traps.NoAttributeError, caller()) from None

    def __repr__(self) -> str:
        return term_text(self._code)

    def __reduce__(self) -> tuple[Any, ...]:
        return wrap, (type(self).__base__, self._code)


Lambda2: TypeAlias = Callable[[Term[A], Term[B]], V]
Lambda3: TypeAlias = Callable[[Term[A], Term[B], Term[C]], V]
Lambda4: TypeAlias = Callable[[Term[A], Term[B], Term[C], Term[D]], V]
Lambda5: TypeAlias = Callable[[Term[A], Term[B], Term[C], Term[D], Term[E]], V]


class _CallableField(Term[Any]):
    __slots__ = ("_call",)
    _call: Callable[..., Any]

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._call(*args, **kwargs)


def _other_ways(sort: Sort) -> str:
    if fields_of(sort):
        return (
            f"its fields are {', '.join(fields_of(sort))}; call a method in a @background function"
        )
    if sort == TREE:
        return "use trees.label, trees.children and so on; to name a rule, quote(rule.named(...))"
    return {
        "map": "range over its keys with FORALL(m), write cond(k.is_in(m), m[k], default) for get, "
        "and change it with m << op.put(k, v)",
        "set": "use is_in, &, | and -, s << op.insert(e) to change it, or a @background function",
    }.get(sort.kind, "reach attributes and methods through a @background function")


@functools.cache
def _childless(cls: type) -> Any:
    """The class that the instances of `cls` really have.

    Python turns `a > b` into `b < a` if the class of `b` derives from that of `a`. No instance has
    a class that another derives from, so a comparison of terms stays as it was written.
    """
    return type(cls.__name__, (cls,), {"__slots__": (), "__module__": cls.__module__})


def wrap(cls: type[TermT], code: Any) -> TermT:
    term = cls.__new__(cls)
    term._code = code
    return term


def term_of(code: Any) -> Term[Any]:
    return wrap(Term, code)


@overload
def const(value: Term[T]) -> Term[T]: ...
@overload
def const(value: tuple[Term[A], Term[B]]) -> Term[tuple[A, B]]: ...
@overload
def const(value: tuple[Term[A], B]) -> Term[tuple[A, B]]: ...
@overload
def const(value: tuple[A, Term[B]]) -> Term[tuple[A, B]]: ...
@overload
def const(value: tuple[Term[A], Term[B], Term[C]]) -> Term[tuple[A, B, C]]: ...
@overload
def const(value: MixedTuple) -> Term[tuple[Any, ...]]: ...
@overload
def const(value: Sequence[Term[T]]) -> Term[tuple[T, ...]]: ...
@overload
def const(value: T) -> Term[T]: ...
@public
def const(value: Any) -> Term[Any]:
    """A value as a term, for where Python would not make it one: `const(table)[x]`."""
    return term_of(checked_term(to_term(value)))


@overload
def cond(
    condition: Operand[bool], then: Term[T] | Undef, otherwise: Term[T] | Undef
) -> Term[T]: ...
@overload
def cond(
    condition: Operand[bool], then: Term[Word] | Word | Undef, otherwise: Term[Word] | Word | Undef
) -> Term[Word]: ...
@overload
def cond(
    condition: Operand[bool], then: MixedTuple, otherwise: object
) -> Term[tuple[Any, ...]]: ...
@overload
def cond(
    condition: Operand[bool], then: object, otherwise: MixedTuple
) -> Term[tuple[Any, ...]]: ...
@overload
def cond(
    condition: Operand[bool], then: Term[T] | T | Undef, otherwise: Term[T] | T | Undef
) -> Term[T]: ...
@public
def cond(condition: Any, then: Any, otherwise: Any) -> Term[Any]:
    """The term `then` if the condition holds, else `otherwise`. Only that one is evaluated."""
    return term_of(form_term("cond", to_term(condition), to_term(then), to_term(otherwise)))


@overload
def implies(premise: Operand[bool], conclusion: Operand[bool]) -> Term[bool]: ...
@overload
def implies(premise: Claim, conclusion: Claim) -> Formula: ...
@public
def implies(premise: Any, conclusion: Any) -> Any:
    """`~premise | conclusion`, of terms or formulas. A false premise is evaluated alone."""
    if isinstance(premise, Formula) or isinstance(conclusion, Formula):
        return joined("implies", premise, conclusion)
    return ~const(premise) | conclusion


@public
def size(collection: Term[Sized] | Sized) -> Term[int]:
    """The number of items in a set, tuple, map or string."""
    return term_of(application(operators.SIZE, collection))
