"""Text to a value of a declared type. It is parsed as Python, and never evaluated."""

from __future__ import annotations

import ast
import contextlib
import inspect
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from typing import Any

from .._runtime.saving.catalogue import resolved_annotations
from .._syntax.annotations import sort_from
from .._syntax.code import Symbol
from .._syntax.sorts import ANY, INT, STR, Sort, admits, members, union
from .._values.atoms import undef
from .._values.containers import FrozenSet, frozen_map, frozen_set
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.records import field_names
from .._values.text import shorten

_WORDS = {"true": True, "false": False}
_OPENERS = tuple("([{'\"")


class Misfit(Exception):
    """The text, or a part of it, is no value of the sort."""

    def __init__(self, text: str, sort: Sort) -> None:
        wanted = "a Python literal" if sort == ANY else f"of type {sort}"
        enums = [m.parts[0] for m in members(sort) if _is_class(m, Enum)]
        names = ", ".join(name for enum in enums for name in enum.__members__)
        hint = f" ({shorten(names)})" if names else ""
        super().__init__(f"{shorten(text, 60) or 'an empty text'} is not {wanted}{hint}")


def _is_class(sort: Sort, base: type) -> bool:
    return sort.kind == "class" and issubclass(sort.parts[0], base)


def parse(text: str) -> ast.expr | None:
    text = "{}" if text.strip() == "{:}" else text  # how an empty map prints
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError),
    ):
        if "#" in text:
            ast.parse(f"[{text}]", mode="eval")  # fails on a comment, which must not be dropped
        return ast.parse(text.strip(), mode="eval").body
    return None


def value_from(text: str, sort: Sort, signature: Mapping[str, Symbol]) -> Any:
    if sort == STR and text != "undef" and not text.startswith(("'", '"')):
        return text
    node = parse(text)
    try:
        if node is None:
            raise Misfit(text, sort)
        return Reader(text.strip(), signature).value(node, sort)
    except RecursionError:
        raise Misfit(text, sort) from None
    except Misfit:
        if _is_class(sort, Symbol) and text in signature:  # its name may be no identifier
            return signature[text]
        # With a bracket or a quote it is a mistyped literal, unless nothing else could be meant.
        if admits(sort, text) and (sort == STR or not text.lstrip().startswith(_OPENERS)):
            return text
        raise


class Reader:
    def __init__(self, text: str, signature: Mapping[str, Symbol]) -> None:
        self._lines = text.encode("utf-8").splitlines(keepends=True)
        self._signature = signature

    def _text(self, node: ast.expr) -> str:
        lines = self._lines[node.lineno - 1 : node.end_lineno]
        lines[-1] = lines[-1][: node.end_col_offset]
        return b"".join(lines)[node.col_offset :].decode("utf-8")

    def value(self, node: ast.expr, sort: Sort) -> Any:
        if isinstance(node, ast.Name) and node.id == "undef":
            return undef
        if isinstance(node, (ast.Constant, ast.UnaryOp, ast.BinOp)):
            with contextlib.suppress(ValueError, TypeError):
                literal = ast.literal_eval(node)
                if literal is not None and literal is not ... and admits(sort, literal):
                    return literal
        deeper = None
        # A word is a string only if it is nothing else that would do.
        for member in sorted(members(sort), key=lambda member: member == STR):
            try:
                value = self._as(node, member)
            except Misfit as misfit:
                deeper = deeper or misfit
            except (ValueError, ArithmeticError, KeyError):
                continue
            else:
                if value is not None and admits(member, value):
                    return value
        raise deeper or Misfit(self._text(node), sort)

    def _all(self, nodes: Sequence[ast.expr], sort: Sort) -> list[Any]:
        return [self.value(node, sort) for node in nodes]

    def _as(self, node: ast.expr, sort: Sort) -> Any:
        """The node as a value of a sort that is no union; `None` if it has another shape."""
        kind, parts = sort if sort != ANY else ("any", (ANY, ANY))
        match node, kind:
            case _, "class" | "literal":
                return self._instance(node, parts[0])
            case _, "code" | "among":
                return self.value(node, parts[0])
            case ((ast.Tuple(items) | ast.List(items)), "tuple") if len(items) == len(parts):
                return tuple(map(self.value, items, parts))
            case ((ast.Tuple(items) | ast.List(items)), "sequence" | "any"):
                return tuple(self._all(items, parts[0]))
            case (ast.Set(items), "set" | "any") | (ast.List(items) | ast.Tuple(items), "set"):
                return frozen_set(self._all(items, parts[0]))
            case ((ast.Dict([]) | ast.Call(ast.Name("set" | "frozenset"), [], [])), "set"):
                return FrozenSet()
            case ast.Dict(keys, values), "map" | "any" if None not in keys:
                found = self._all([key for key in keys if key], parts[0])
                return frozen_map(zip(found, self._all(values, parts[1]), strict=True))
            case ast.Name(), "any":
                return self._text(node)
        return None

    def _instance(self, node: ast.expr, cls: Any) -> Any:
        text = self._text(node)
        match node:
            case _ if issubclass(cls, Enum):
                return self._member(node, cls)
            case ast.Name(word) if cls in (bool, str):
                return text if cls is str else _WORDS.get(word)
            case ast.Name(word) | ast.Constant(str(word)) if cls is Symbol:
                return self._signature.get(word)
            case ast.Call(ast.Name(cls.__name__), args, []) if cls in (range, Fraction):
                numbers = self._all(args, INT)
                fits = 0 < len(numbers) <= 2 + (cls is range) and undef not in numbers
                return cls(*numbers) if fits else None
            case ast.Call(ast.Name("Decimal"), [ast.Constant(str(digits))], []) if cls is Decimal:
                return _decimal(digits)
            case _ if cls is Decimal:
                return _decimal(text)
            case _ if cls in (float, Fraction):  # from the digits, so that 0.1 is a tenth
                digits = text.replace(" ", "")
                return cls(Fraction(digits) if "/" in digits else digits)
            case ast.Call(ast.Name(cls.__name__), args, named) if field_names(cls) is not None:
                return self._record(cls, args, named)
            case ast.Tuple(args) if field_names(cls) is not None:
                return self._record(cls, args, [])
        return None

    def _member(self, node: ast.expr, cls: Any) -> Any:
        match node:
            case ast.Name(name) | ast.Attribute(ast.Name(cls.__name__), name):
                return cls[name] if name in cls.__members__ else _with_value(cls, name)
            case ast.Constant(value):
                return cls[value] if value in cls.__members__ else _with_value(cls, value)
            case ast.BinOp(left, ast.BitOr(), right) if issubclass(cls, Flag):
                sides = self._member(left, cls), self._member(right, cls)
                return None if None in sides else sides[0] | sides[1]
        return None

    def _record(self, cls: Any, args: list[ast.expr], named: list[ast.keyword]) -> Any:
        types = resolved_annotations(cls)
        try:
            call = inspect.signature(cls).bind(*args, **{k.arg or "**": k.value for k in named})
            for name, node in call.arguments.items():
                call.arguments[name] = self._field(node, types.get(name, object))
            return freeze(cls(*call.args, **call.kwargs))
        except (Misfit, Fault):
            raise
        except Exception as error:  # the class's own checks may raise anything
            raise Fault(f"this is no {cls.__name__}: {error}") from None

    def _field(self, node: ast.expr, annotation: Any) -> Any:
        options = getattr(annotation, "__args__", ())
        if type(None) not in options:
            return self.value(node, sort_from(annotation))
        if isinstance(node, ast.Constant) and node.value is None:
            return None
        return self.value(node, union([sort_from(o) for o in options if o is not type(None)]))


def _with_value(cls: type[Enum], value: object) -> Enum | None:
    return next((m for m in cls if type(m.value) is type(value) and m.value == value), None)


def _decimal(digits: str) -> Decimal | None:
    number = Decimal(digits)
    return None if number.is_snan() else number
