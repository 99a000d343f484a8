"""From a Python annotation to the sort that it stands for."""

from __future__ import annotations

import functools
import types
import typing
from collections import abc
from enum import EnumType
from typing import Any, NamedTuple

import typing_extensions

from .._values.atoms import Undef
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .._values.sameness import fingerprint
from .code import Code
from .finite import OneOf, held_to, values_of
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

_ALIASES = (
    typing_extensions.TypeAliasType,
    getattr(typing, "TypeAliasType", typing_extensions.TypeAliasType),
)


def sort_from(annotation: Any, *, may_be_optional: bool = False) -> Sort:
    """What cannot be checked on an object, such as a type variable or a protocol, admits all."""
    return _Reader().sort(annotation, may_be_optional)


def finite_values(annotation: Any) -> abc.Sequence[Any] | None:
    """Those of a finite type; `None` for any other."""
    listed = _listed_values(annotation)
    return values_of(sort_from(annotation)) if listed is None else listed


def _listed_values(annotation: Any) -> list[Any] | None:
    """Those of a `Literal`, an `Enum`, or a union or an alias of them, as they are written."""
    origin = typing.get_origin(annotation) or annotation
    if isinstance(origin, EnumType):
        return list(origin)
    if is_alias(origin):
        return _listed_values(origin.__value__)
    if not _is_literal(origin) and origin is not typing.Union and origin is not types.UnionType:
        return None
    values = []
    for argument in typing.get_args(annotation):
        is_value = _is_literal(origin) and not is_alias(argument)
        found = [argument] if is_value else _listed_values(argument)
        if found is None:
            return None
        values += found
    return list({fingerprint(value): value for value in values}.values())


def is_type(thing: Any) -> bool:
    return isinstance(thing, (type, typing.NewType, *_ALIASES)) or bool(typing.get_origin(thing))


def is_alias(thing: Any) -> bool:
    return isinstance(thing, _ALIASES)


def _is_literal(origin: Any) -> bool:
    return origin is typing.Literal or origin is typing_extensions.Literal


class _Reader(NamedTuple):
    """Reads annotations within the aliases that are being expanded."""

    aliases: tuple[Any, ...] = ()
    parameters: abc.Mapping[Any, tuple[Sort, ...]] = types.MappingProxyType({})

    def sort(self, annotation: Any, may_be_optional: bool = False) -> Sort:
        origin = typing.get_origin(annotation) or annotation
        arguments = typing.get_args(annotation)
        if annotation is None or annotation is type(None):
            remedy = "leave None out of the type: any location can be undef"
            raise Fault("None is not a value", remedy)
        if _is_literal(origin):
            return union([self._literal(value) for value in arguments])
        if origin is typing.Union or origin is types.UnionType:
            kept = [a for a in arguments if not (may_be_optional and a is type(None))]
            return union([self.sort(argument, may_be_optional) for argument in kept])
        if origin is typing.Annotated:
            bounds = [each for each in arguments if isinstance(each, OneOf)]
            if any(each is OneOf for each in arguments):
                raise Fault("OneOf needs its values", "write Annotated[int, OneOf(range(6))]")
            return functools.reduce(held_to, bounds, self.sort(arguments[0], may_be_optional))
        if isinstance(origin, OneOf):
            raise origin._as_value_fault()
        if isinstance(origin, typing.NewType):
            return self.sort(origin.__supertype__)
        if isinstance(origin, typing.TypeVar):
            return self.parameters.get(origin, (ANY,))[0]
        if is_alias(origin):
            return self._expanded(origin, arguments)
        if origin is tuple:
            return self._tuple(annotation, arguments)
        if isinstance(origin, type):
            return _class(origin, lambda i: self.sort(arguments[i]) if arguments[i:] else ANY)
        if isinstance(origin, (int, float, abc.Collection)) and not isinstance(origin, str):
            remedy = "for given values, write Literal[...] or Annotated[int, OneOf(range(6))]"
            raise Fault(f"{annotation!r} is not a type", remedy)
        return ANY

    def _literal(self, value: object) -> Sort:
        if value is None or is_alias(value):
            return self.sort(value)
        return Sort("literal", (type(value), value))

    def _expanded(self, alias: Any, arguments: tuple[Any, ...]) -> Sort:
        if alias in self.aliases:  # a recursive alias is checked down to where it recurs
            return ANY
        names, sorts, bound = list(alias.__type_params__), self._sorts(arguments), {}
        for index, name in enumerate(names if arguments else ()):
            is_variadic = isinstance(name, typing.TypeVarTuple)
            count = len(sorts) - len(names[index + 1 :]) if is_variadic else 1
            bound[name], sorts = sorts[:count] or (ANY,) * count, sorts[count:]
        return _Reader((*self.aliases, alias), bound).sort(alias.__value__)

    def _sorts(self, arguments: tuple[Any, ...]) -> tuple[Sort, ...]:
        found: list[Sort] = []
        for argument in arguments:
            is_unpacked = getattr(typing.get_origin(argument), "_name", None) == "Unpack"
            variadic = self.parameters.get(typing.get_args(argument)[0]) if is_unpacked else None
            found += (self.sort(argument),) if variadic is None else variadic
        return tuple(found)

    def _tuple(self, annotation: Any, arguments: tuple[Any, ...]) -> Sort:
        if not hasattr(annotation, "__args__"):
            return sequence_of(ANY)
        if arguments[-1:] == (...,):
            return sequence_of(self.sort(arguments[0]))
        return Sort("tuple", self._sorts(arguments))


def _class(cls: type, argument: abc.Callable[[int], Sort]) -> Sort:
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
