"""Plain values, types and declarations as Python."""

from __future__ import annotations

import dataclasses
import math
from enum import Enum
from typing import Any

from ..._syntax.code import SELF_SYMBOL, Symbol
from ..._syntax.operator import Operator, operator_of
from ..._syntax.sorts import ANY, FLOAT, INT, NOTHING, Sort
from ..._values.atoms import Fresh, Value, undef
from ..._values.containers import FrozenMap
from ..._values.errors import Fault
from ..._values.records import field_names
from ..._values.stack import deep
from ..._values.text import brief, show
from .layout import SIGN, Brackets, Source, call
from .module import Module, is_name

DEEPEST = 60  # CPython parses 200 brackets within each other, and compiles less


class DataWriter:
    def __init__(self) -> None:
        self.module = Module()
        self._names: dict[Symbol | Operator, str] = {}

    def ours(self, name: str, *arguments: Source) -> Source:
        top, dot, rest = name.partition(".")
        return call(self.module.ours(top) + dot + rest, *arguments)

    def syntax(self, value: Value) -> Source | None:
        """For a value that is a tree, a node or a dropped term."""
        raise NotImplementedError

    @deep
    def value(self, value: Value) -> Source:
        source = self.syntax(value) or self._plain(value)
        return source if source.depth < DEEPEST else Source(self.module.define("value", source))

    def _plain(self, value: Value) -> Source:
        cls = type(value)
        if value is undef:
            return Source(self.module.ours("undef"))
        if cls is float and not math.isfinite(value):
            return call("float", Source(f'"{value}"'))
        if value is None or cls in (bool, int, float, str, bytes, range):
            text = show(value)
            return Source(text, binds=SIGN) if text.startswith("-") else Source(text)
        if cls is tuple:
            return Source(Brackets("(", [self.value(item) for item in value], ")", is_tuple=True))
        if isinstance(value, frozenset):
            return call(
                "frozenset",
                *[Source(Brackets("{", [self.value(e) for e in value], "}"))] * bool(value),
            )
        if isinstance(value, FrozenMap):
            entries = [Source(self.value(k), ": ", self.value(v)) for k, v in value.items()]
            return Source(Brackets("{", entries, "}"))
        if isinstance(value, Operator):
            return self.ours("drop", Source(self.operator(value)))
        return self._instance(value)

    def _instance(self, value: Value) -> Source:
        cls = type(value)
        if isinstance(value, Enum):
            name = self.module.users(cls)
            if value.name not in cls.__members__:
                return call(name, self.value(value.value))
            return self.attribute(Source(name), value.name) or Source(
                name, "[", self.value(value.name), "]"
            )
        if (names := field_names(cls)) is not None:
            if dataclasses.is_dataclass(cls):
                names = tuple([field.name for field in dataclasses.fields(cls) if field.init])
            fields = [Source(f"{name}=", self.value(getattr(value, name))) for name in names]
            return call(self.module.users(cls), *fields)
        if cls is Fresh:
            return self.ours("Fresh", self.value(value._number))
        match value.__reduce_ex__(2) if cls is not complex else (cls, (value.real, value.imag)):
            case [type() as maker, tuple() as arguments]:  # such as Decimal, Fraction and dates
                return call(self.module.users(maker), *map(self.value, arguments))
        raise Fault(
            f"the rule holds {brief(value, 60)}, and there is no way to write a {cls.__name__}",
            "keep it as numbers, strings, tuples, sets, maps, enums or frozen dataclasses",
        )

    def attribute(self, owner: Source, name: str) -> Source | None:
        return Source(owner, f".{name}") if is_name(name) and not name.startswith("_") else None

    def operator(self, operator: Operator) -> str:
        """The function that applies it."""
        if operator not in self._names:
            self._names[operator] = self._builder(operator)
        return self._names[operator]

    def _builder(self, operator: Operator) -> str:
        if operator.user_function is None:
            if operator.sharing is not None:
                return f"{self.module.ours('op')}.{operator.name}"
            namespace, _, name = operator.name.rpartition(".")
            return f"{self.module.ours(namespace or 'trees')}.{name}"
        function = operator.user_function.function
        if found := self.module.find(function, lambda each: operator_of(each) == operator):
            return found
        plain = Source(self.module.users(function))
        if operator.sharing is None:
            return self.module.define(f"{operator.name}_of", self.ours("background", plain))
        is_commutative = not operator.sharing.claims(undef, ())
        options = [Source("commutative=True")] * is_commutative
        return self.module.define(f"{operator.name}_of", self.ours("op.define", plain, *options))

    def symbol(self, symbol: Symbol) -> str:
        if symbol is SELF_SYMBOL:
            return self.module.ours("SELF")
        if symbol not in self._names:
            self._names[symbol] = self.module.define(symbol.name, self._declaration(symbol))
        return self._names[symbol]

    def _declaration(self, symbol: Symbol) -> Source:
        arguments, keys = [self.value(symbol.name)], symbol._key_sort
        is_untyped = symbol.arity > 0 and keys is None
        arguments += [self.value(symbol.arity)] * is_untyped
        if symbol._default is not undef:
            arguments.append(
                Source("default=" if symbol.arity else "init=", self.value(symbol._default))
            )
        arguments += [Source("monitored=True")] * symbol._monitored
        if is_untyped:
            return self.ours("Func.untyped", *arguments)
        sorts = [] if keys is None else [keys] if symbol.arity == 1 else keys.parts
        return call(
            self._generic(
                self.module.ours("Func" if symbol.arity else "Var"), *sorts, symbol._sort
            ),
            *arguments,
        )

    def _generic(self, name: str, *sorts: Sort) -> Source:
        return Source(
            name, Brackets("[", [self._type(sort) for sort in sorts] or [Source("()")], "]")
        )

    def _type(self, sort: Sort) -> Source:
        kind, parts = sort
        if sort in (ANY, NOTHING):
            return Source("object" if sort == ANY else self.module.ours("Undef"))
        if kind == "class":
            return Source(self.module.users(parts[0]))
        if kind == "among":
            allowed = parts[1] if isinstance(parts[1], range) else tuple(parts[1])
            both = [self._type(parts[0]), self.ours("OneOf", self.value(allowed))]
            return Source(self.module.imported("typing", "Annotated"), Brackets("[", both, "]"))
        if kind == "sequence":
            return Source("tuple[", self._type(parts[0]), ", ...]")
        if kind in ("tuple", "set", "map", "code"):
            names = {"tuple": "tuple", "set": "frozenset", "map": "dict"}
            return self._generic(names.get(kind) or self.module.ours("Code"), *parts)
        members: list[Any] = [sort] if kind == "literal" else list(parts)
        literals = [self.value(member.parts[1]) for member in members if member.kind == "literal"]
        types = [
            self._type(m)
            for m in members
            if m.kind != "literal" and (m != INT or FLOAT not in members)
        ]
        if literals:
            types.append(
                Source(self.module.imported("typing", "Literal"), Brackets("[", literals, "]"))
            )
        return Source(types[0], *[piece for each in types[1:] for piece in (" | ", each)])
