"""Locations, and the assignments that `<<` builds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar, overload

from .._syntax import forms
from .._syntax.operator import Operator
from .._syntax.printing import term_text
from .._syntax.shapes import read_term, split_location
from .._values.atoms import Undef
from .._values.entry import public
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .._values.source import caller
from . import traps
from .building import checked_rule, checked_term, to_term
from .rules import Rule, rule_of
from .term_types import Operand
from .terms import Term, wrap
from .type_variables import A, B, C, D, E, F, T, T_co

if TYPE_CHECKING:
    from fractions import Fraction

T_contra = TypeVar("T_contra", contravariant=True)
V_co = TypeVar("V_co", covariant=True)
_Tuple: TypeAlias = tuple[Any, ...]
_Items: TypeAlias = "Sequence[Operand[A]]"


@traps.refusing(traps.SHARED)
class Shared(NotAValue, Generic[T_co]):
    """The right side of a partial assignment, such as `op.add(1)`."""

    __slots__ = ("_operands", "_operator")

    def __init__(self, operator: Operator, operands: tuple[Any, ...]) -> None:
        self._operator = operator
        self._operands = operands

    def _as_value_fault(self) -> Fault:
        return Fault(f"{self} means nothing without a location", f"write x << {self}")

    def __repr__(self) -> str:
        return f"op.{self._operator}({', '.join(map(term_text, self._operands))})"


class SetChange(Generic[T_co]):
    """To a type checker: a `Shared` that fits a set of such elements."""


class MapChange(Generic[T_co, V_co]):
    """To a type checker: a `Shared` that fits a map of such keys and values."""


class _Takes(Protocol[T_contra]):
    """To a type checker: a location for any such value, as one for pairs is not for any tuple."""

    def _take(self, value: T_contra) -> None: ...


class Loc(Term[T]):
    """A location: a term that can be assigned to with `<<`."""

    __slots__ = ()

    if TYPE_CHECKING:

        def _take(self, value: T) -> None: ...

    # fmt: off
    @overload
    def __lshift__(self, value: Term[T] | T | Undef | Shared[T]) -> Rule: ...
    @overload
    def __lshift__(self: Loc[Fraction], value: Shared[int]) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[AbstractSet[A]], value: SetChange[Operand[A]] | Operand[AbstractSet[A]]
    ) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[AbstractSet[tuple[A, B]]], value: SetChange[tuple[Operand[A], Operand[B]]]
    ) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[AbstractSet[tuple[A, B, C]]],
        value: SetChange[tuple[Operand[A], Operand[B], Operand[C]]],
    ) -> Rule: ...
    @overload
    def __lshift__(self: Term[Mapping[A, B]], value: MapChange[A, B]) -> Rule: ...
    @overload
    def __lshift__(self: Term[Mapping[_Tuple, B]], value: MapChange[_Tuple, B]) -> Rule: ...
    @overload
    def __lshift__(self: Term[Mapping[A, _Tuple]], value: MapChange[A, _Tuple]) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[Mapping[_Tuple, _Tuple]], value: MapChange[_Tuple, _Tuple]
    ) -> Rule: ...
    @overload
    def __lshift__(self: Term[tuple[A, B]], value: tuple[Operand[A], Operand[B]]) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[tuple[A, B, C]], value: tuple[Operand[A], Operand[B], Operand[C]]
    ) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[tuple[A, B, C, D]], value: tuple[Operand[A], Operand[B], Operand[C], Operand[D]]
    ) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[tuple[A, B, C, D, E]],
        value: tuple[Operand[A], Operand[B], Operand[C], Operand[D], Operand[E]],
    ) -> Rule: ...
    @overload
    def __lshift__(
        self: Term[tuple[A, B, C, D, E, F]],
        value: tuple[Operand[A], Operand[B], Operand[C], Operand[D], Operand[E], Operand[F]],
    ) -> Rule: ...
    @overload
    def __lshift__(self: _Takes[tuple[A, ...]], value: _Items[A] | Shared[_Items[A]]) -> Rule: ...
    @overload
    def __lshift__(self: Term[list[A]], value: _Items[A] | Shared[_Items[A]]) -> Rule: ...
    # fmt: on
    @public
    def __lshift__(self, value: Any) -> Rule:
        """The rule that assigns a value, a term or `undef`, or makes a shared update."""
        function, arguments = split_location(self._code, ())
        if isinstance(value, Shared):
            parts = (function, value._operator, arguments, value._operands)
            return rule_of(checked_rule(forms.PARTIAL.of(*parts, source=caller())))
        update = forms.UPDATE.of(function, arguments, to_term(value), source=caller())
        return rule_of(checked_rule(update))


def location(function: Any, key: Any) -> Loc[Any]:
    """The location that `function[key]` stands for."""
    items = key if type(key) is tuple else (key,)
    if any(isinstance(item, slice) for item in items):
        raise Fault("a function cannot be sliced", "write FORALL(range(a, b)) for a range of keys")
    if type(key) is tuple and len(key) == 1 and getattr(function, "_key_sort", None):
        items = (key,) if function.arity == 1 else key
    arguments = tuple([to_term(item) for item in items])
    return wrap(Loc, checked_term(read_term(function, arguments, caller())))
