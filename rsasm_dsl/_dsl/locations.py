"""Locations, and the assignments that `<<` builds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from enum import Enum
from sys import _getframe
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar, overload

from .._syntax import forms
from .._syntax.code import Dropped
from .._syntax.operator import Operator
from .._syntax.printing import term_text
from .._syntax.shapes import read_term, split_location
from .._syntax.sorts import admits
from .._values.atoms import Undef
from .._values.entry import cut_our_tail, public
from .._values.errors import Fault, RsasmError
from .._values.freezing import NotAValue
from .._values.source import PACKAGE_FOLDER, caller
from . import traps
from .building import checked_rule, checked_term, to_term
from .constants import DATA, Assignment, is_data, known_location, origin_of
from .rules import Rule, rule_of
from .term_types import Operand
from .terms import Term, wrap
from .type_variables import A, B, C, D, E, F, T, T_co

if TYPE_CHECKING:
    from fractions import Fraction

T_contra = TypeVar("T_contra", contravariant=True)
V_co = TypeVar("V_co", covariant=True)
_EXACT = DATA - {float}  # 0.0 equals -0.0
_MOST_REMEMBERED = 4_096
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
    def __lshift__(self, value: Any) -> Rule:
        """The rule that assigns a value, a term or `undef`, or makes a shared update."""
        term, kind = self._code, type(value)
        if (kind in DATA or is_data(value)) and (at := term._memo.location or known_location(term)):
            (symbol, key, origins), frame = at, _getframe(1)
            origin = origins.get(frame.f_lasti)
            if origin is None or origin[0] is not frame.f_code:
                origin = origins[frame.f_lasti] = origin_of(term, frame)
            if origin and (kind in symbol._value_types or admits(symbol._sort, value)):
                rule = Assignment()
                rule._entry, rule._origin = (symbol, key, (), None, value, None), origin
                return rule
        try:
            return _assignment(term, value)
        except RsasmError as error:
            cut_our_tail(error.__traceback__)
            raise


@public
def _assignment(term: Dropped, value: Any) -> Rule:
    function, arguments = split_location(term, ())
    if isinstance(value, Shared):
        parts = (function, value._operator, arguments, value._operands)
        return rule_of(checked_rule(forms.PARTIAL.of(*parts, source=caller())))
    update = forms.UPDATE.of(function, arguments, to_term(value), source=caller())
    return rule_of(checked_rule(update))


def remembered_location(function: Any, key: Any) -> Loc[Any]:
    """`location`, for the user's line that is three calls up. An input asks again and again."""
    frame = _getframe(3)
    items = key if type(key) is tuple else (key,)
    kinds = tuple(map(type, items))
    is_exact = _EXACT.issuperset(kinds) or all(k in _EXACT or issubclass(k, Enum) for k in kinds)
    if not is_exact or (file := frame.f_code.co_filename).startswith(PACKAGE_FOLDER):
        return location(function, key)
    memo, mark = function._memo, (key, kinds, file, frame.f_lineno)
    known = memo.locations
    if known is None or len(known) > _MOST_REMEMBERED:
        known = memo.locations = {}
    found: Loc[Any] | None = known.get(mark)
    if found is None:
        found = known[mark] = location(function, key)
    return found


def location(function: Any, key: Any) -> Loc[Any]:
    """The location that `function[key]` stands for."""
    items = key if type(key) is tuple else (key,)
    if any(isinstance(item, slice) for item in items):
        raise Fault("a function cannot be sliced", "write FORALL(range(a, b)) for a range of keys")
    if type(key) is tuple and len(key) == 1 and getattr(function, "_key_sort", None):
        items = (key,) if function.arity == 1 else key
    arguments = tuple([to_term(item) for item in items])
    return wrap(Loc, checked_term(read_term(function, arguments, caller())))
