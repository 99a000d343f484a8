"""From a Python annotation to the sort that it stands for."""

from __future__ import annotations

import types
import typing
from collections import abc
from typing import Any

from .._values.atoms import Undef
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .code import Code
from .sorts import (
    ANY,
    FLOAT,
    INT,
    NOTHING,
    RANGE,
    STR,
    Sort,
    instance_of,
    overlaps,
    sequence_of,
    set_of,
    union,
)


def sort_from(annotation: Any) -> Sort:
    """What cannot be checked on an object, such as a type variable or a protocol, admits all."""
    origin = typing.get_origin(annotation) or annotation
    arguments = typing.get_args(annotation)
    if annotation is None or annotation is type(None):
        raise Fault("None is not a value", "leave None out of the type: any location can be undef")
    if origin is typing.Literal:
        return union([_literal(value) for value in arguments])
    if origin is typing.Union or origin is types.UnionType:
        return union(map(sort_from, arguments))
    if origin is typing.Annotated:
        return sort_from(arguments[0])
    if isinstance(origin, typing.NewType):
        return sort_from(origin.__supertype__)
    if type(origin).__name__ == "TypeAliasType":
        return _expanded(origin)
    if origin is tuple:
        return _tuple(annotation, arguments)
    if isinstance(origin, type):
        return _class(origin, arguments)
    if isinstance(origin, (int, float, abc.Collection)) and not isinstance(origin, str):
        remedy = "for given values, write Literal[...]; for bounds, int and an invariant"
        raise Fault(f"{annotation!r} is not a type", remedy)
    return ANY


def _literal(value: object) -> Sort:
    return sort_from(None) if value is None else Sort("literal", (type(value), value))


_expanding: list[object] = []


def _expanded(alias: Any) -> Sort:
    if alias in _expanding:  # a recursive alias is checked down to where it recurs
        return ANY
    _expanding.append(alias)
    try:
        return sort_from(alias.__value__)
    finally:
        _expanding.remove(alias)


def _tuple(annotation: Any, arguments: tuple[Any, ...]) -> Sort:
    if not hasattr(annotation, "__args__"):
        return sequence_of(ANY)
    if arguments[-1:] == (...,):
        return sequence_of(sort_from(arguments[0]))
    return Sort("tuple", tuple(map(sort_from, arguments)))


def _class(cls: type, arguments: tuple[Any, ...]) -> Sort:
    def argument(index: int) -> Sort:
        return sort_from(arguments[index]) if index < len(arguments) else ANY

    if cls in (object, Any, abc.Hashable) or getattr(cls, "_is_protocol", False):
        return ANY
    if issubclass(cls, NotAValue):
        raise Fault(
            f"a {cls.__name__} is not a value, so no location can hold one",
            "declare Tree for a stored rule, Code[T] for a stored term, or Symbol for a function",
        )
    if cls is Undef:
        return NOTHING
    if cls is float:  # as for type checkers, an int will do
        return union([FLOAT, INT])
    if cls is Code:
        return Sort("code", (argument(0),))
    if cls in (list, abc.MutableSequence):
        return sequence_of(argument(0))
    if cls in (set, frozenset, abc.Set, abc.MutableSet):
        return set_of(argument(0))
    if cls in (dict, abc.Mapping, abc.MutableMapping) or typing.is_typeddict(cls):
        return Sort("map", (argument(0), argument(1)))
    if cls in (abc.Sequence, abc.Collection, abc.Iterable):
        element = argument(0)
        found = [sequence_of(element)]
        found += [whole for whole, item in ((RANGE, INT), (STR, STR)) if overlaps(element, item)]
        if cls is not abc.Sequence:
            found += [set_of(element), Sort("map", (element, ANY))]
        return union(found)
    return instance_of(cls)
