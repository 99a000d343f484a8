"""Everyday operators, with the names and the meaning that they have in Python.

Given values, each gives a value; given any term, it gives a term. Results are tuples or sets, and
are `undef` if an argument is. Wherever a collection is taken, a finite type will do, and a set or
a map is taken in sorted order.
"""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterable, Sequence
from collections.abc import Set as AbstractSet
from enum import Enum
from typing import TYPE_CHECKING, Any, ParamSpec, SupportsFloat, TypeAlias, TypeVar, overload

from typing_extensions import TypeForm

from ._background import everyday as _operators
from ._background.fields import expect_field, fields_of
from ._background.keywords import KEYWORD
from ._dsl.building import application, as_collection, holds_terms, to_term
from ._dsl.lifting import apply
from ._dsl.quantifiers import keyed_by
from ._dsl.term_types import MixedTuple, Operand, Record
from ._dsl.terms import Term, cond, const, size
from ._dsl.type_variables import A, B, C, D, T
from ._engine.failures import operator_fault
from ._syntax.inference import sort_of
from ._syntax.operator import Operator, stand_for
from ._values.atoms import Undef, undef
from ._values.entry import public
from ._values.errors import EvaluationError, Fault
from ._values.freezing import freeze

__all__ = [
    "count", "float", "index", "int", "max", "min", "product", "put", "range", "replace",
    "reversed", "round", "set", "sorted", "str", "subsets", "tuple",
]  # fmt: skip

_P = ParamSpec("_P")
_NO_DEFAULT: Any = ...

if TYPE_CHECKING:
    # The functions below take the names of Python's own types.
    from builtins import float as _Float
    from builtins import int as _Int
    from builtins import str as _Str
    from builtins import tuple as _Tuple
    from datetime import date, timedelta
    from decimal import Decimal
    from fractions import Fraction

    _Ordered = TypeVar("_Ordered", _Int, _Float, _Str, Fraction, Decimal)
    _Other = TypeVar("_Other", bound=Fraction | Decimal | date | timedelta | _Tuple[Any, ...])
    _Exact = TypeVar("_Exact", _Int, Fraction, Decimal, _Float)
    _Record = TypeVar("_Record", bound=Record)
    _Terms: TypeAlias = Term[Iterable[T]] | Sequence[Term[T]]
    _Values: TypeAlias = Iterable[T] | type[T]
    _Items: TypeAlias = _Terms[T] | _Values[T]
    _Key: TypeAlias = Callable[[Term[T]], object]
    _Number: TypeAlias = SupportsFloat | _Str
    _Plain: TypeAlias = _Float | _Str | Enum | Record | AbstractSet[object] | _Tuple["_Plain", ...]


def __dir__() -> list[_Str]:
    return __all__


def _standing_for(operator: Operator) -> Callable[[Callable[_P, T]], Callable[_P, T]]:
    return lambda function: stand_for(operator, public(function))


def _apply(operator: Operator, *arguments: Any) -> Any:
    """On values it fails as it would in a step."""
    if holds_terms(arguments):
        return apply(operator, *arguments)
    values = [freeze(argument) for argument in arguments]
    application(operator, *values)  # for its checks
    try:
        return apply(operator, *values)
    except Exception as error:
        raise operator_fault(error, "the call", operator, values).to(EvaluationError) from None


def _collection(thing: Any) -> Any:
    return thing if isinstance(thing, builtins.str) else as_collection(thing)


def _keyed(items: Any, key: Any) -> list[Any]:
    """A lambda becomes the set of (item, key) pairs, which is an ordinary term."""
    if key is None:
        return []
    pairs = key if isinstance(key, Term) else keyed_by(items, key)
    return [apply(KEYWORD, "key", pairs)]


def _extreme(operator: Operator, first: Any, others: Sequence[Any], key: Any, default: Any) -> Any:
    if others:
        if default is not _NO_DEFAULT:
            raise Fault("default= is for one collection", "leave it out, or give a tuple of these")
        return _apply(operator, first, *others, *_keyed((first, *others), key))
    items = _collection(first)
    arguments = [items, *_keyed(items, key)]
    if default is _NO_DEFAULT:
        return _apply(operator, *arguments)
    if holds_terms([*arguments, default]):
        return cond(size(items) == 0, default, _apply(operator, const(items), *arguments[1:]))
    return _apply(operator, items) if items or items is undef else freeze(default)


@overload
def min(
    items: _Terms[T], /, *, key: _Key[T] = ..., default: Operand[T] | Undef = ...
) -> Term[T]: ...
@overload
def min(items: _Values[T], /, *, key: _Key[T], default: Operand[T] | Undef = ...) -> Term[T]: ...
@overload
def min(items: _Values[T], /, *, default: Term[T]) -> Term[T]: ...
@overload
def min(items: _Values[T], /, *, default: T = ...) -> T: ...
@overload
def min(a: _Ordered, b: _Ordered, /, *more: _Ordered) -> _Ordered: ...
@overload
def min(a: Operand[_Int], b: Operand[_Int], /, *more: Operand[_Int]) -> Term[_Int]: ...
@overload
def min(a: Operand[_Float], b: Operand[_Float], /, *more: Operand[_Float]) -> Term[_Float]: ...
@overload
def min(a: Operand[_Str], b: Operand[_Str], /, *more: Operand[_Str]) -> Term[_Str]: ...
@overload
def min(a: Term[_Other], b: Operand[_Other], /, *more: Operand[_Other]) -> Term[_Other]: ...
@overload
def min(a: _Other, b: Term[_Other], /, *more: Operand[_Other]) -> Term[_Other]: ...
@overload
def min(a: Term[T], b: Operand[T], /, *more: Operand[T], key: _Key[T]) -> Term[T]: ...
@_standing_for(_operators.MIN)
def min(first: Any, /, *others: Any, key: Any = None, default: Any = _NO_DEFAULT) -> Any:
    """The smallest item of a collection, or of several arguments; the first of those that tie.

    `key` is a lambda from an item to a term, and makes the result a term. `default` is the result
    for an empty collection, which is otherwise an error.
    """
    return _extreme(_operators.MIN, first, others, key, default)


@overload
def max(
    items: _Terms[T], /, *, key: _Key[T] = ..., default: Operand[T] | Undef = ...
) -> Term[T]: ...
@overload
def max(items: _Values[T], /, *, key: _Key[T], default: Operand[T] | Undef = ...) -> Term[T]: ...
@overload
def max(items: _Values[T], /, *, default: Term[T]) -> Term[T]: ...
@overload
def max(items: _Values[T], /, *, default: T = ...) -> T: ...
@overload
def max(a: _Ordered, b: _Ordered, /, *more: _Ordered) -> _Ordered: ...
@overload
def max(a: Operand[_Int], b: Operand[_Int], /, *more: Operand[_Int]) -> Term[_Int]: ...
@overload
def max(a: Operand[_Float], b: Operand[_Float], /, *more: Operand[_Float]) -> Term[_Float]: ...
@overload
def max(a: Operand[_Str], b: Operand[_Str], /, *more: Operand[_Str]) -> Term[_Str]: ...
@overload
def max(a: Term[_Other], b: Operand[_Other], /, *more: Operand[_Other]) -> Term[_Other]: ...
@overload
def max(a: _Other, b: Term[_Other], /, *more: Operand[_Other]) -> Term[_Other]: ...
@overload
def max(a: Term[T], b: Operand[T], /, *more: Operand[T], key: _Key[T]) -> Term[T]: ...
@_standing_for(_operators.MAX)
def max(first: Any, /, *others: Any, key: Any = None, default: Any = _NO_DEFAULT) -> Any:
    """The largest item of a collection, or of several arguments; the first of those that tie.

    `key` is a lambda from an item to a term, and makes the result a term. `default` is the result
    for an empty collection, which is otherwise an error.
    """
    return _extreme(_operators.MAX, first, others, key, default)


@overload
def sorted(
    items: _Terms[T], /, *, key: _Key[T] = ..., reverse: Operand[bool] = ...
) -> Term[_Tuple[T, ...]]: ...
@overload
def sorted(
    items: _Values[T], /, *, key: _Key[T], reverse: Operand[bool] = ...
) -> Term[_Tuple[T, ...]]: ...
@overload
def sorted(items: _Values[T], /, *, reverse: Term[bool]) -> Term[_Tuple[T, ...]]: ...
@overload
def sorted(items: _Values[T], /, *, reverse: bool = ...) -> _Tuple[T, ...]: ...
@_standing_for(_operators.SORTED)
def sorted(items: Any, /, *, key: Any = None, reverse: Any = False) -> Any:
    """The items as a tuple, in rising order. `key` is as for `min`."""
    items = _collection(items)
    direction = [] if reverse is False else [apply(KEYWORD, "reverse", reverse)]
    return _apply(_operators.SORTED, items, *_keyed(items, key), *direction)


@overload
def reversed(items: _Terms[T], /) -> Term[_Tuple[T, ...]]: ...
@overload
def reversed(items: _Values[T], /) -> _Tuple[T, ...]: ...
@overload
def reversed(items: TypeForm[T], /) -> _Tuple[T, ...]: ...
@_standing_for(_operators.REVERSED)
def reversed(items: Any, /) -> Any:
    """The items as a tuple, the last first."""
    return _apply(_operators.REVERSED, _collection(items))


@overload
def tuple(items: _Terms[T], /) -> Term[_Tuple[T, ...]]: ...
@overload
def tuple(items: _Values[T], /) -> _Tuple[T, ...]: ...
@overload
def tuple(items: TypeForm[T], /) -> _Tuple[T, ...]: ...
@_standing_for(_operators.TUPLE)
def tuple(items: Any, /) -> Any:
    """The items as a tuple."""
    return _apply(_operators.TUPLE, _collection(items))


@overload
def set(items: _Terms[T], /) -> Term[frozenset[T]]: ...
@overload
def set(items: _Values[T], /) -> frozenset[T]: ...
@overload
def set(items: TypeForm[T], /) -> frozenset[T]: ...
@_standing_for(_operators.SET)
def set(items: Any, /) -> Any:
    """The items as a set."""
    return _apply(_operators.SET, _collection(items))


@overload
def subsets(items: _Terms[T], /) -> Term[frozenset[frozenset[T]]]: ...
@overload
def subsets(items: _Values[T], /) -> frozenset[frozenset[T]]: ...
@overload
def subsets(items: TypeForm[T], /) -> frozenset[frozenset[T]]: ...
@_standing_for(_operators.SUBSETS)
def subsets(items: Any, /) -> Any:
    """The set of all sets of these items, the empty one and the whole included."""
    return _apply(_operators.SUBSETS, _collection(items))


@overload
def range(a: _Int, b: _Int = ..., step: _Int = ..., /) -> _Tuple[_Int, ...]: ...
@overload
def range(
    a: Operand[_Int], b: Operand[_Int] = ..., step: Operand[_Int] = ..., /
) -> Term[_Tuple[_Int, ...]]: ...
@_standing_for(_operators.RANGE)
def range(*bounds: Any) -> Any:
    """The numbers of `range(stop)` or `range(start, stop, step)`, as a tuple."""
    return _apply(_operators.RANGE, *bounds)


@overload
def product(a: _Terms[A], b: _Items[B], /) -> Term[_Tuple[_Tuple[A, B], ...]]: ...
@overload
def product(a: _Values[A], b: _Terms[B], /) -> Term[_Tuple[_Tuple[A, B], ...]]: ...
@overload
def product(a: _Values[A], b: _Values[B], /) -> _Tuple[_Tuple[A, B], ...]: ...
@overload
def product(a: _Terms[A], b: _Items[B], c: _Items[C], /) -> Term[_Tuple[_Tuple[A, B, C], ...]]: ...
@overload
def product(a: _Values[A], b: _Terms[B], c: _Items[C], /) -> Term[_Tuple[_Tuple[A, B, C], ...]]: ...
@overload
def product(
    a: _Values[A], b: _Values[B], c: _Terms[C], /
) -> Term[_Tuple[_Tuple[A, B, C], ...]]: ...
@overload
def product(a: _Values[A], b: _Values[B], c: _Values[C], /) -> _Tuple[_Tuple[A, B, C], ...]: ...
@overload
def product(
    a: _Terms[A], b: _Items[B], c: _Items[C], d: _Items[D], /
) -> Term[_Tuple[_Tuple[A, B, C, D], ...]]: ...
@overload
def product(
    a: _Values[A], b: _Terms[B], c: _Items[C], d: _Items[D], /
) -> Term[_Tuple[_Tuple[A, B, C, D], ...]]: ...
@overload
def product(
    a: _Values[A], b: _Values[B], c: _Terms[C], d: _Items[D], /
) -> Term[_Tuple[_Tuple[A, B, C, D], ...]]: ...
@overload
def product(
    a: _Values[A], b: _Values[B], c: _Values[C], d: _Terms[D], /
) -> Term[_Tuple[_Tuple[A, B, C, D], ...]]: ...
@overload
def product(
    a: _Values[A], b: _Values[B], c: _Values[C], d: _Values[D], /
) -> _Tuple[_Tuple[A, B, C, D], ...]: ...
@overload
def product(a: TypeForm[A], b: TypeForm[B], /) -> _Tuple[_Tuple[A, B], ...]: ...
@overload
def product(*collections: _Items[Any] | TypeForm[Any]) -> Any: ...
@_standing_for(_operators.PRODUCT)
def product(*collections: Any) -> Any:
    """The tuples with one item from each collection, as in `itertools.product`. It is a domain."""
    return _apply(_operators.PRODUCT, *map(_collection, collections))


@overload
def index(items: _Terms[T], item: Operand[T] | MixedTuple, /) -> Term[_Int]: ...
@overload
def index(items: _Values[T], item: Term[T] | MixedTuple, /) -> Term[_Int]: ...
@overload
def index(items: _Values[T], item: T, /) -> _Int: ...
@_standing_for(_operators.INDEX)
def index(items: Any, item: Any, /) -> Any:
    """Where an item first stands, or a part of a string. It is an error if it is not there."""
    return _apply(_operators.INDEX, _collection(items), item)


@overload
def count(items: _Terms[T], item: Operand[T] | MixedTuple, /) -> Term[_Int]: ...
@overload
def count(items: _Values[T], item: Term[T] | MixedTuple, /) -> Term[_Int]: ...
@overload
def count(items: _Values[T], item: T, /) -> _Int: ...
@_standing_for(_operators.COUNT)
def count(items: Any, item: Any, /) -> Any:
    """How often an item occurs, or a part of a string."""
    return _apply(_operators.COUNT, _collection(items), item)


@overload
def int(value: Term[_Number], /) -> Term[_Int]: ...
@overload
def int(value: _Number, /) -> _Int: ...
@_standing_for(_operators.INT)
def int(value: Any, /) -> Any:
    """A number cut off toward zero, 0 or 1 for a Boolean, or the number that a string spells."""
    return _apply(_operators.INT, value)


@overload
def float(value: Term[_Number], /) -> Term[_Float]: ...
@overload
def float(value: _Number, /) -> _Float: ...
@_standing_for(_operators.FLOAT)
def float(value: Any, /) -> Any:
    """A number, or a string that spells one, as a float."""
    return _apply(_operators.FLOAT, value)


@overload
def round(number: Term[SupportsFloat], /) -> Term[_Int]: ...
@overload
def round(number: SupportsFloat, /) -> _Int: ...
@overload
def round(number: _Exact, ndigits: _Int) -> _Exact: ...
@overload
def round(number: Operand[_Exact], ndigits: Operand[_Int]) -> Term[_Exact]: ...
@_standing_for(_operators.ROUND)
def round(number: Any, ndigits: Any = None) -> Any:
    """The nearest int, or the number to so many digits. A half goes to the even side."""
    return _apply(_operators.ROUND, number, *([] if ndigits is None else [ndigits]))


@overload
def str(value: Term[object] | MixedTuple, /) -> Term[_Str]: ...
@overload
def str(value: object, /) -> _Str: ...
@_standing_for(_operators.STR)
def str(value: Any, /) -> Any:
    """A value as Python's `str` writes it."""
    return _apply(_operators.STR, value)


@overload
def put(
    sequence: Term[_Tuple[A, B]], index: Operand[_Int], value: Operand[A | B], /
) -> Term[_Tuple[A, B]]: ...
@overload
def put(
    sequence: Term[_Tuple[A, B, C]],
    index: Operand[_Int],
    value: Operand[A | B | C],
    /,
) -> Term[_Tuple[A, B, C]]: ...
@overload
def put(
    sequence: Term[Sequence[T]] | Sequence[Term[T]],
    index: Operand[_Int],
    value: Operand[T],
    /,
) -> Term[_Tuple[T, ...]]: ...
@overload
def put(sequence: Sequence[T], index: Operand[_Int], value: Term[T], /) -> Term[_Tuple[T, ...]]: ...
@overload
def put(sequence: Sequence[T], index: Term[_Int], value: T, /) -> Term[_Tuple[T, ...]]: ...
@overload
def put(sequence: Sequence[T], index: _Int, value: T, /) -> _Tuple[T, ...]: ...
@_standing_for(_operators.PUT)
def put(sequence: Any, index: Any, value: Any, /) -> Any:
    """The tuple with another value at that index."""
    return _apply(_operators.PUT, sequence, index, value)


@overload
def replace(record: Term[_Record], /, **fields: object) -> Term[_Record]: ...
@overload
def replace(record: _Record, /, **fields: _Plain) -> _Record: ...
@overload
def replace(record: _Record, /, **fields: object) -> Term[_Record]: ...
@_standing_for(_operators.REPLACE)
def replace(record: Any, /, **fields: Any) -> Any:
    """The dataclass or named tuple with other values in these fields."""
    known = fields_of(sort_of(to_term(record)))
    for name in fields if known else ():
        expect_field(known, name)
    named = [apply(KEYWORD, name, fields[name]) for name in builtins.sorted(fields)]
    return _apply(_operators.REPLACE, record, *named)
