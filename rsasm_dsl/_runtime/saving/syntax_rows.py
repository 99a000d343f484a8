"""The rows for trees, terms and symbols. Each is built only if its shape is right."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from itertools import repeat
from typing import Any, TypeGuard, TypeVar

from ..._syntax.code import (
    SELF_SYMBOL,
    Code,
    Symbol,
    constant,
    make_code,
    make_symbol,
)
from ..._syntax.inference import is_key
from ..._syntax.operator import Operator
from ..._syntax.shapes import has_term_shape
from ..._syntax.sorts import INT, Sort, admits, instance_of, union
from ..._trees.node import Node, node_at
from ..._trees.tree import Tree, make_tree
from ..._values.atoms import Undef, undef
from ..._values.containers import FrozenSet
from ..._values.source import Source, Stamp

T = TypeVar("T")

SYNTAX_KINDS = frozenset(
    {"tree", "leaf", "root", "child", "line", "stamp"}
    | {"term", "apply", "const", "variable", "symbol", "self", "sort"}
)

_SORT_ARITIES = {"any": 0, "sequence": 1, "set": 1, "code": 1, "map": 2}
_LARGEST_ARITY = 1_000_000
_NO_VALUES = (Source, Stamp, Sort, type)


def is_count(field: Any) -> TypeGuard[int]:
    return type(field) is int and field >= 0


def are_values(fields: Sequence[Any]) -> bool:
    return not any(map(isinstance, fields, repeat(_NO_VALUES)))


def syntax_from(kind: str, fields: list[Any]) -> Any:
    """What a row stands for; `None` if it is ill formed."""
    if kind in ("tree", "leaf"):
        return _tree(kind, fields)
    match kind, *fields:
        case ("apply", Source() | Undef() as line, Operator() as operator, *args):
            if operator.can_take(len(args)) and _are_terms(args):
                return make_code(operator.form, tuple(args), operator, _optional(line))
        case ("term", Source() | Undef() as line, str(form), *args) if _has_form(form, args):
            return make_code(form, tuple(args), undef, _optional(line))
        case "variable", Source() | Undef() as line, number, str(hint) if is_count(number):
            return make_code("var", (), number, _optional(line), hint)
        case "const", value if are_values(fields):
            return constant(value)
        case ("symbol", Source() | Undef() as line, *declaration):
            return _symbol(declaration, _optional(line))
        case ("self",):
            return SELF_SYMBOL
        case ("sort", str(sort_kind), *parts):
            return _sort(sort_kind, parts)
        case "line", str(file), number if is_count(number):
            return Source(file, number)
        case "stamp", step, Source() | Undef() as writer if is_count(step):
            return Stamp(step, _optional(writer))
        case "root", Tree() as tree:
            return node_at(tree)
        case "root", Tree() as tree, Symbol() as symbol, key:
            if are_values([key]) and is_key(symbol, key):
                return node_at(tree, (), (symbol, symbol._key(key)))
        case "child", Node() as parent, index:
            if is_count(index) and index < len(parent._tree.children):
                return parent._child(index)
    return None


def _optional(field: T | Undef) -> T | None:
    return None if isinstance(field, Undef) else field


def _tree(kind: str, fields: list[Any]) -> Tree | None:
    if len(fields) < 5:
        return None
    label, name, line, stamp, *below = fields  # most rows come here, and `match` is slow on classes
    has_title = isinstance(label, str) and (name is undef or isinstance(name, str))
    if not has_title or type(line) not in (Source, Undef) or type(stamp) not in (Stamp, Undef):
        return None
    if type(label) is str:
        label = sys.intern(label)  # JSON gives each row a string of its own
    name, line, stamp = _optional(name), _optional(line), _optional(stamp)
    if kind == "leaf" and len(below) == 1 and not isinstance(below[0], _NO_VALUES):
        return make_tree(label, (), below[0], name, line, stamp)
    if kind == "tree" and all(map(isinstance, below, repeat(Tree))):
        return make_tree(label, tuple(below), undef, name, line, stamp)
    return None


def _are_terms(args: list[Any]) -> bool:
    """A value that would be raised stands in a term only inside a `const`."""
    return are_values(args) and all(isinstance(a, Code) or constant(a) is a for a in args)


def _has_form(form: str, args: list[Any]) -> bool:
    return has_term_shape(form, args) and _are_terms([a for a in args if not isinstance(a, Tree)])


def _symbol(declaration: list[Any], line: Source | None) -> Symbol | None:
    match declaration:
        case str(name), arity, Sort() | Undef() as keys, Sort() as sort, default, bool(monitored):
            if name in ("", SELF_SYMBOL.name) or not is_count(arity) or arity > _LARGEST_ARITY:
                return None
            has_keys = isinstance(keys, Undef) or arity == 1
            has_keys = has_keys or (isinstance(keys, Sort) and _is_tuple_of(keys, arity))
            if has_keys and are_values([default]) and admits(sort, default):
                return make_symbol(name, arity, _optional(keys), sort, default, monitored, line)
    return None


def _is_tuple_of(sort: Sort, count: int) -> bool:
    return sort.kind == "tuple" and len(sort.parts) == count


def _sort(kind: str, parts: list[Any]) -> Sort | None:
    match kind, *parts:
        case "class", type() as cls if not getattr(cls, "_is_protocol", False):
            return instance_of(cls)
        case "literal", value if are_values(parts):
            return Sort(kind, (type(value), value))
        case "among", Sort() as base, FrozenSet() as allowed if are_values(list(allowed)):
            return Sort(kind, (base, allowed))
        case "among", Sort() as base, range() as numbers if base == INT:
            return Sort(kind, (base, numbers))
    if not all(isinstance(part, Sort) for part in parts):
        return None
    if kind == "union":
        return union(parts)
    fits = kind == "tuple" or _SORT_ARITIES.get(kind) == len(parts)
    return Sort(kind, tuple(parts)) if fits else None
