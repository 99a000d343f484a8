"""Sorts: what type annotations mean at run time. `undef` belongs to every sort."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple

from .._trees.node import Node
from .._trees.tree import Tree
from .._values.atoms import Value, undef
from .._values.containers import FrozenMap, FrozenSet
from .._values.order import columns
from .._values.sameness import are_plain_classes, value_of
from .._values.text import brief, show


class Sort(NamedTuple):
    """One of these, by `kind`:

    any; class (the class); literal (its type, the value); union (sorts; none for no value at all);
    tuple (a sort per item); sequence, set (the element); map (key, value); code (its term's sort);
    among (a sort, and those of its values that are allowed, as a set or a range).
    """

    kind: str
    parts: tuple[Any, ...] = ()

    def __str__(self) -> str:
        kind, parts = self
        if kind == "class":
            return str(parts[0].__name__)
        if kind == "union":
            return _describe_union(parts)
        if kind == "literal":
            return _describe_union((self,))
        if kind == "among":
            return f"OneOf({brief(parts[1])})"
        inner = ", ".join(map(str, parts))
        return {
            "any": "object",
            "tuple": f"tuple[{inner or '()'}]",
            "sequence": f"tuple[{inner}, ...]",
            "set": f"frozenset[{inner}]",
            "map": f"Mapping[{inner}]",
            "code": f"Code[{inner}]",
        }[kind]


def _describe_union(members: tuple[Sort, ...]) -> str:
    literals = [show(member.parts[1]) for member in members if member.kind == "literal"]
    implied = INT if FLOAT in members else None
    names = [str(member) for member in members if member.kind != "literal" and member != implied]
    if literals:
        names.append(f"Literal[{', '.join(literals)}]")
    return " | ".join(names) or "undef"


def instance_of(cls: type) -> Sort:
    return Sort("class", (cls,))


def sequence_of(element: Sort) -> Sort:
    return Sort("sequence", (element,))


def set_of(element: Sort) -> Sort:
    return Sort("set", (element,))


ANY = Sort("any")
NOTHING = Sort("union")
BOOL, INT, FLOAT, STR, RANGE = map(instance_of, (bool, int, float, str, range))
TREE, NODE = instance_of(Tree), instance_of(Node)

_LONGEST_TUPLE = 8  # a longer constant is a sequence
_DEEPEST = 4  # below this depth a constant's sort says nothing, so sorts stay shallow
_WIDEST_JOIN = 16


def members(sort: Sort) -> tuple[Sort, ...]:
    return sort.parts if sort.kind == "union" else (sort,)


def union(sorts: Iterable[Sort]) -> Sort:
    found = dict.fromkeys([member for sort in sorts for member in members(sort)])
    if ANY in found:
        return ANY
    return next(iter(found)) if len(found) == 1 else Sort("union", tuple(sorted(found, key=str)))


def join(sorts: Iterable[Sort]) -> Sort:
    """A union for inference, which gives up before it grows large."""
    joined = union(set(sorts))
    return joined if len(members(joined)) <= _WIDEST_JOIN else ANY


def shallow(sort: Sort, depth: int = _DEEPEST) -> Sort:
    """A sort that holds at least as much, and is cheap to compare however deep the term was."""
    if sort.kind in ("any", "class", "literal", "among"):
        return sort
    if not depth:
        return ANY
    parts = [shallow(part, depth - (sort.kind != "union")) for part in sort.parts]
    return union(parts) if sort.kind == "union" else Sort(sort.kind, tuple(parts))


_SCALAR_SORTS = {bool: BOOL, int: INT, float: FLOAT, str: STR, type(undef): NOTHING}


def sort_of_value(value: Value, depth: int = _DEEPEST) -> Sort:
    kind = type(value)
    if kind in _SCALAR_SORTS:
        return _SCALAR_SORTS[kind]
    if kind is not tuple and not isinstance(value, (FrozenSet, FrozenMap)):
        return TREE if isinstance(value, Tree) else instance_of(kind)
    if not depth:
        return ANY
    if kind is FrozenMap:
        return Sort("map", (_common(value, depth), _common(value.values(), depth)))
    if kind is not tuple:
        return set_of(_common(value, depth))
    if len(value) > _LONGEST_TUPLE:
        return sequence_of(_common(value, depth))
    return Sort("tuple", tuple([sort_of_value(item, depth - 1) for item in value]))


def _common(values: Iterable[object], depth: int) -> Sort:
    return join([sort_of_value(value, depth - 1) for value in values])


def admits(sort: Sort, value: Value) -> bool:
    kind, parts = sort
    if value is undef or kind == "any":
        return True
    if kind == "class":
        return isinstance(value, parts[0]) and not (type(value) is bool and parts[0] is int)
    if kind == "literal":
        return type(value) is parts[0] and bool(value == parts[1])
    if kind == "union":
        return any(admits(part, value) for part in parts)
    if kind == "among":  # a range would look at each of its numbers to find a member of an IntEnum
        return admits(parts[0], value) and (int(value) if parts[0] == INT else value) in parts[1]
    if kind == "tuple":
        fits = isinstance(value, tuple) and len(value) == len(parts)
        return fits and all(map(admits, parts, value))
    if kind == "sequence":
        return isinstance(value, tuple) and admits_all(parts[0], value)
    if kind == "set":
        return isinstance(value, FrozenSet) and admits_all(parts[0], value.unordered())
    if kind == "map":
        if not isinstance(value, FrozenMap):
            return False
        keys, values = value.entries, value.entries.values()
        has_keys = admits_all(parts[0], keys) or admits_all(parts[0], map(value_of, keys))
        return has_keys and admits_all(parts[1], values)
    return admits_as_term(value, parts[0])


@functools.singledispatch
def admits_as_term(value: Value, sort: Sort) -> bool:
    """A constant is its own dropped term. `inference` registers the others."""
    return admits(sort, value)


def admits_all(sort: Sort, values: Iterable[object]) -> bool:
    if sort.kind == "any":
        return True
    items: list[Any] = list(values)
    if len(items) < 2:
        return not items or admits(sort, items[0])
    if sort.kind == "tuple" and set(map(type, items)) == {tuple}:
        is_even = set(map(len, items)) == {len(sort.parts)}
        return is_even and all(map(admits_all, sort.parts, columns(items)))
    return exact_types(sort).issuperset(map(type, items)) or all(admits(sort, v) for v in items)


def exact_types(sort: Sort) -> frozenset[type]:
    """Types whose every instance the sort admits: a quick test before `admits`."""
    if sort.kind == "any":
        return frozenset(_SCALAR_SORTS)
    return frozenset([member.parts[0] for member in members(sort) if member.kind == "class"])


def classes_within(sort: Sort) -> list[type]:
    """The classes that a sort names, at any depth; `object` where it says nothing."""
    if sort.kind in ("class", "literal"):
        return [sort.parts[0]]
    if sort.kind in ("any", "code"):
        return [object]
    return [cls for part in inner_sorts(sort) for cls in classes_within(part)]


def inner_sorts(sort: Sort) -> list[Sort]:
    return [part for part in sort.parts if isinstance(part, Sort)]


@functools.lru_cache(maxsize=1024)
def is_plain(sort: Sort) -> bool:
    """Whether Python's `==` tells the values of the sort apart, as far as their types say."""
    return are_plain_classes(set(classes_within(sort)))


def unbounded(sort: Sort) -> Sort:
    """As the type checkers see it, without any `OneOf` at its top."""
    if sort.kind not in ("among", "union"):
        return sort
    return union(
        [member.parts[0] if member.kind == "among" else member for member in members(sort)]
    )


def widened(sort: Sort) -> Sort:
    """Literals replaced by their classes, and without any `OneOf`."""
    return union(
        [instance_of(m.parts[0]) if m.kind == "literal" else m for m in members(unbounded(sort))]
    )


def overlaps(a: Sort, b: Sort) -> bool:
    """Whether a term of one sort might do where the other is needed."""
    if a == b:
        return True
    a, b = unbounded(a), unbounded(b)
    if a == b or a in (ANY, NOTHING) or b in (ANY, NOTHING):
        return True
    return any(_overlap(x, y) or _overlap(y, x) for x in members(a) for y in members(b))


def _overlap(a: Sort, b: Sort) -> bool:
    if a.kind == "literal":
        return admits(b, a.parts[1])
    if a.kind == "class":
        return _class_holds(a.parts[0], b)
    if a.kind == "code" and b.kind != "code":
        return overlaps(a.parts[0], b) or (b.kind == "class" and _is_code(b.parts[0]))
    if a.kind == "sequence" and b.kind == "tuple":
        return all(overlaps(a.parts[0], part) for part in b.parts)
    if a.kind != b.kind or len(a.parts) != len(b.parts):
        return False
    return all(map(overlaps, a.parts, b.parts))


def _is_code(cls: type) -> bool:
    return admits_as_term.dispatch(cls) is not admits_as_term.dispatch(object)


_CONTAINER_CLASSES = {"tuple": tuple, "sequence": tuple, "set": FrozenSet, "map": FrozenMap}


def _class_holds(cls: type, sort: Sort) -> bool:
    if sort.kind == "class":
        return issubclass(sort.parts[0], cls) and (sort, cls) != (BOOL, int)
    container = _CONTAINER_CLASSES.get(sort.kind)
    return container is not None and (issubclass(container, cls) or issubclass(cls, container))


def within(inner: Sort, outer: Sort) -> bool:
    """Whether every value of `inner` surely belongs to `outer`."""
    if inner == outer or outer == ANY:
        return True
    return all(any(_within(x, y) for y in members(outer)) for x in members(inner))


def _within(a: Sort, b: Sort) -> bool:
    if a.kind == "literal":
        return admits(b, a.parts[1])
    if a.kind == "among":
        return a == b or within(a.parts[0], b)
    if a.kind == "class":
        return b.kind == "class" and _class_holds(b.parts[0], a)
    if a.kind == "tuple" and b.kind == "sequence":
        return all(within(part, b.parts[0]) for part in a.parts)
    if a.kind != b.kind or len(a.parts) != len(b.parts) or a.kind == "code":
        return False
    return all(map(within, a.parts, b.parts))


def element_sort(sort: Sort) -> Sort | None:
    """The sort of what a collection holds; `None` if no value of `sort` is a collection."""
    found: list[Sort] = []
    for kind, parts in members(unbounded(sort)):
        if kind == "tuple":
            found.append(join(parts))
        elif kind in ("sequence", "set", "map"):
            found.append(parts[0])
        elif (kind, parts) == RANGE:
            found.append(INT)
        elif kind == "any" or (kind == "class" and _may_be_collection(parts[0])):
            return ANY
    return join(found) if found or sort == NOTHING else None


def _may_be_collection(cls: type) -> bool:
    return not issubclass(cls, (str, Enum)) and issubclass(cls, Iterable)
