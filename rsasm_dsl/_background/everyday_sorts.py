"""The sorts of the results of `fn`. As in `result_sorts`, the compiler relies on them."""

from __future__ import annotations

from collections.abc import Sequence

from .._syntax.inference import by_equality
from .._syntax.sorts import (
    ANY,
    BOOL,
    FLOAT,
    INT,
    NOTHING,
    STR,
    Sort,
    join,
    members,
    overlaps,
    sequence_of,
    set_of,
    shallow,
    widened,
    within,
)
from .._values.errors import Fault
from .._values.records import field_names
from .keywords import KEYWORD_SORT
from .result_sorts import category, collection, counted, ordering

COLLECTIONS = "give a set, tuple, map, range or string"
PUT_REMEDY = "for a map, write m << op.put(k, v), and for a record, fn.replace(r, field=v)"
_WHOLE = join([BOOL, INT])
_NUMBERS = {"int", "fraction", "float", "?"}


def _positional(sorts: Sequence[Sort]) -> list[Sort]:
    return [sort for sort in sorts if sort != KEYWORD_SORT]


def _items(sorts: Sequence[Sort]) -> Sort:
    return shallow(collection(counted(sorts, 1)[0]))


def _between(least: int, most: int, sorts: Sequence[Sort]) -> Sequence[Sort]:
    return counted(sorts, min(max(len(sorts), least), most))


def _expect(sort: Sort, wanted: Sort, role: str, remedy: str = "") -> None:
    if not overlaps(sort, wanted):
        raise Fault(f"it takes {role}, not {sort}", remedy)


def _expect_number(sort: Sort, *others: str) -> None:
    kinds = {category(member) for member in members(widened(sort))}
    if kinds and kinds.isdisjoint({*_NUMBERS, *others}):
        raise Fault(f"it takes a number{' or a string' * bool(others)}, not {sort}")


def extreme(sorts: Sequence[Sort]) -> Sort:
    given = _positional(sorts)
    if len(given) < 2:
        return _items(given)
    for other in given[1:] if len(given) == len(sorts) else ():
        ordering([given[0], other])
    return join(given)


def in_order(sorts: Sequence[Sort]) -> Sort:
    return as_tuple(_positional(sorts))


def as_tuple(sorts: Sequence[Sort]) -> Sort:
    return sequence_of(_items(sorts))


def as_set(sorts: Sequence[Sort]) -> Sort:
    return set_of(_items(sorts))


def subsets(sorts: Sequence[Sort]) -> Sort:
    return set_of(as_set(sorts))


def product(sorts: Sequence[Sort]) -> Sort:
    return sequence_of(Sort("tuple", tuple([_items([sort]) for sort in sorts])))


def numbers(sorts: Sequence[Sort]) -> Sort:
    for sort in _between(1, 3, sorts):
        _expect(sort, _WHOLE, "ints", "convert with fn.int or fn.round")
    return sequence_of(INT)


def search(sorts: Sequence[Sort]) -> Sort:
    whole, item = counted(sorts, 2)
    if whole != NOTHING and not overlaps(by_equality(collection(whole)), by_equality(item)):
        raise Fault(f"{whole} never holds {item}", "the collection comes first, and then the item")
    return INT


def to_int(sorts: Sequence[Sort]) -> Sort:
    _expect_number(counted(sorts, 1)[0], "str")
    return INT


def to_float(sorts: Sequence[Sort]) -> Sort:
    to_int(sorts)
    return FLOAT


def to_str(sorts: Sequence[Sort]) -> Sort:
    counted(sorts, 1)
    return STR


def rounded(sorts: Sequence[Sort]) -> Sort:
    number, *digits = _between(1, 2, sorts)
    _expect_number(number)
    for sort in digits:
        _expect(sort, _WHOLE, "an int for the digits")
    if not within(number, join([_WHOLE, FLOAT])):
        return ANY
    return join([INT, FLOAT]) if digits and not within(number, _WHOLE) else INT


def put(sorts: Sequence[Sort]) -> Sort:
    whole, index, value = counted(sorts, 3)
    _expect(whole, sequence_of(ANY), "a tuple", PUT_REMEDY)
    _expect(index, _WHOLE, "an int for the index")
    return shallow(sequence_of(join([collection(whole), value])))


def replaced(sorts: Sequence[Sort]) -> Sort:
    (record,) = counted(_positional(sorts), 1)
    kinds = members(widened(record))
    if kinds and not any(category(kind) in ("tuple", "?") for kind in kinds):
        raise Fault(f"it takes a dataclass or a named tuple, not {record}")
    are_records = all(kind.kind == "class" and field_names(kind.parts[0]) for kind in kinds)
    return widened(record) if are_records else ANY
