"""The operators of `fn`."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from .._syntax.finite import count, expect_buildable
from .._syntax.namesakes import about
from .._syntax.operator import Operator
from .._syntax.sorts import admits
from .._values.atoms import Value
from .._values.containers import FrozenMap, FrozenSet, frozen_map, frozen_set
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.records import field_names, per_class
from .._values.sameness import key_of, with_one_nan
from .._values.stack import call_users
from .._values.text import brief
from . import everyday_sorts as sorts
from . import keywords
from .fields import expect_field
from .functions import Checked
from .registry import register
from .result_sorts import ResultRule


def _operator(name: str, function: Callable[..., Value], result: ResultRule) -> Operator:
    return register(Operator(f"fn.{name}", function, result))


def _whole(collection: Value) -> Any:
    if not isinstance(collection, (tuple, str, range, FrozenSet, FrozenMap)):
        raise Fault(f"{brief(collection, 60)} is not a collection", sorts.COLLECTIONS)
    return collection


def _items(collection: Value) -> Sequence[Value]:
    if isinstance(_whole(collection), (FrozenSet, FrozenMap)):
        return collection.ordered()  # type: ignore[no-any-return]
    if isinstance(collection, range):
        expect_buildable(count(collection), str(collection))
    return collection  # type: ignore[no-any-return]


def _ordering(items: Sequence[Value], pairs: Collection[Value] | None) -> Any:
    """What Python takes as `key`. The user's keys come as a set of (item, key) pairs."""
    if pairs is not None:
        keys = frozen_map(pairs)
        return lambda item: with_one_nan(keys[item])
    return with_one_nan if items and isinstance(items[0], tuple) else None


def _extreme(pick: Callable[..., Value]) -> Callable[..., Value]:
    def extreme(*arguments: Value) -> Value:
        given, named = keywords.split(arguments)
        items = _items(given[0]) if len(given) == 1 else given
        if not items:
            raise Fault(
                "there is nothing in the collection", "give default=, or test its size first"
            )
        return pick(items, key=_ordering(items, named.get("key")))

    return extreme


def _sorted(*arguments: Value) -> Value:
    (collection,), named = keywords.split(arguments)
    items = _items(collection)
    key = _ordering(items, named.get("key"))
    return tuple(sorted(items, key=key, reverse=named.get("reverse", False)))


def _size_of_range(*bounds: Value) -> int:
    return count(range(*bounds))


def _size_of_product(*collections: Value) -> int:
    return math.prod([count(_whole(each)) for each in collections])


def _size_of_subsets(collection: Value) -> int:
    return 1 << min(len(_set(collection)), 64)


def _range(*bounds: Value) -> Value:
    expect_buildable(_size_of_range(*bounds), str(range(*bounds)))
    return tuple(range(*bounds))


def _product(*collections: Value) -> Value:
    size = _size_of_product(*collections)
    expect_buildable(size, "the product")
    return tuple(itertools.product(*map(_items, collections))) if size else ()


def _subsets(collection: Value) -> Value:
    items = _set(collection).ordered()
    expect_buildable(_size_of_subsets(items), f"the set of the subsets of {len(items):,} elements")
    sizes = range(len(items) + 1)
    return frozen_set([frozen_set(c) for n in sizes for c in itertools.combinations(items, n)])


def _set(collection: Value) -> FrozenSet:
    return collection if isinstance(collection, FrozenSet) else frozen_set(_items(collection))


def _sought(collection: Value, item: Value) -> tuple[Any, Any]:
    """As `is_in` would compare them."""
    items = _items(collection)
    return items, key_of(item) if isinstance(items, tuple) else item


def _index(collection: Value, item: Value) -> Value:
    items, key = _sought(collection, item)
    if key not in items:
        raise Fault("it is not there", "test with is_in first")
    return items.index(key)


def _count(collection: Value, item: Value) -> Value:
    items, key = _sought(collection, item)
    return items.count(key)


def _put(sequence: Value, index: Value, value: Value) -> Value:
    if not isinstance(sequence, tuple):
        raise Fault("it takes a tuple", sorts.PUT_REMEDY)
    if not -len(sequence) <= index < len(sequence):
        raise Fault("the index is outside the tuple", "to append, write t + (value,)")
    items = list(sequence)
    items[index] = value
    return tuple(items)


@per_class
def _constructor(cls: type) -> Checked:
    return Checked(cls)


def _replace(*arguments: Value) -> Value:
    (record,), named = keywords.split(arguments)
    cls: Any = type(record)
    if field_names(cls) is None:
        raise Fault("it takes a dataclass or a named tuple", "for a tuple, write fn.put(t, i, v)")
    for name, value in named.items():
        expect_field(field_names(cls) or (), name)
        if not admits(sort := _constructor(cls).keyword_sort(name), value):
            fault = Fault(f"the field {name} must be {sort}, not {brief(value)}")
            raise about(fault, sort, value)
    replace = cls._replace if isinstance(record, tuple) else dataclasses.replace
    return freeze(call_users(lambda: replace(record, **named)))


MIN = _operator("min", _extreme(min), sorts.extreme)
MAX = _operator("max", _extreme(max), sorts.extreme)
SORTED = _operator("sorted", _sorted, sorts.in_order)
REVERSED = _operator("reversed", lambda whole: tuple(_items(whole)[::-1]), sorts.as_tuple)
RANGE = _operator("range", _range, sorts.numbers)
PRODUCT = _operator("product", _product, sorts.product)
SUBSETS = _operator("subsets", _subsets, sorts.subsets)
SET = _operator("set", _set, sorts.as_set)
TUPLE = _operator("tuple", lambda whole: tuple(_items(whole)), sorts.as_tuple)
INDEX = _operator("index", _index, sorts.search)
COUNT = _operator("count", _count, sorts.search)
INT = _operator("int", int, sorts.to_int)
FLOAT = _operator("float", float, sorts.to_float)
ROUND = _operator("round", round, sorts.rounded)
STR = _operator("str", str, sorts.to_str)
PUT = _operator("put", _put, sorts.put)
REPLACE = _operator("replace", _replace, sorts.replaced)

SIZES: dict[Operator, Callable[..., int]] = {
    RANGE: _size_of_range,
    PRODUCT: _size_of_product,
    SUBSETS: _size_of_subsets,
}
"""For those whose results can be far larger than their arguments: how large."""
