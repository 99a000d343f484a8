"""An inputs file as JSON Lines. Values have the shapes that `--json` prints."""

from __future__ import annotations

import ast
import functools
import json
import re
from decimal import Decimal
from typing import Any

from .._syntax.sorts import INT, Sort, admits
from .._values.atoms import Value, undef
from .._values.errors import Fault
from .._values.records import field_names
from .._values.text import shorten
from .csv_cells import cell_value
from .input_columns import Column, Entries, InputRow, column_named, expect_new, is_note, located
from .input_text import expect_decoded, trimmed
from .literals import Reader, parse
from .settings import Signature

_ONE_A_LINE = 'write one whole object on each line, such as {"t": 1}, and nothing around them'
# Decimals keep their digits, and a tuple of members keeps a name that is given twice.
_DECODER = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=tuple)


def json_inputs(text: str, signature: Signature) -> list[InputRow]:
    column_for = functools.cache(functools.partial(column_named, signature=signature))

    @functools.cache
    def entries(column: Column, literal: str) -> Entries:
        if (node := parse(literal)) is None:
            raise RecursionError  # nothing else keeps Python from parsing it
        return column.entries(functools.partial(_JsonReader(literal, signature).value, node))

    lines = enumerate(map(trimmed, text.split("\n")), 1)
    inputs = []
    for number, line in (numbered for numbered in lines if numbered[1]):
        settings: dict[Column, Entries] = {}
        for name, data in _members(number, line):
            if not is_note(name, signature):
                with located(f'row {number}, member "{shorten(name, 40)}"'):
                    column = column_for(trimmed(name))
                    expect_new(column, settings)
                    try:
                        settings[column] = entries(column, _literal(data))
                    except RecursionError:
                        raise Fault("the value is nested too deeply") from None
        inputs.append(InputRow(number, settings))
    return inputs


def _members(number: int, line: str) -> tuple[tuple[str, Any], ...]:
    try:
        data = _DECODER.decode(line)
    except json.JSONDecodeError as error:
        problem = f"{shorten(line, 60)} is not JSON: {error.msg.removesuffix(' at')}"
        raise Fault(f"row {number}, column {error.colno}: {problem}", _ONE_A_LINE) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise Fault(f"row {number}: a number is too long, or a value nested too deeply") from None
    if not isinstance(data, tuple):
        raise Fault(f"row {number}: {shorten(line, 60)} is not an object", _ONE_A_LINE)
    return data


def _literal(data: Any) -> str:
    """The same value in Python's syntax, for the reader of `--set`."""
    match data:
        case list():
            return f"[{', '.join(map(_literal, data))}]"
        case tuple():
            return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in data) + "}"
        case str():
            expect_decoded(data)
            return repr(data)
        case float():
            raise Fault(f"{json.dumps(data)} is not JSON", f'write "{data}", or null for undef')
    return str(data)


class _JsonReader(Reader):
    """Also reads what stands in for the values that JSON lacks."""

    def value(self, node: ast.expr, sort: Sort) -> Any:
        match node:
            case ast.Constant(None):
                return undef
            case ast.Constant(str(text)) if not admits(sort, text):
                return cell_value(text, ".", self._signature, sort)
        return super().value(node, sort)

    def _as(self, node: ast.expr, sort: Sort) -> Any:
        is_record = sort.kind == "class" and field_names(sort.parts[0]) is not None
        match node:
            case _ if sort == INT and re.fullmatch(r"-?\d+\.0+", self._text(node)):
                return int(Decimal(self._text(node)))
            case ast.List(items) if is_record:
                return self._record(sort.parts[0], items, [])
            case ast.Dict(keys, values) if is_record:
                names = [ast.literal_eval(key) for key in keys if key]
                self._expect_distinct(node, set(names), names)
                return self._record(sort.parts[0], [], list(map(ast.keyword, names, values)))
            case ast.List(items) if sort.kind == "map":
                pairs = [i.elts for i in items if isinstance(i, ast.List) and len(i.elts) == 2]
                if len(pairs) == len(items):
                    table = ast.Dict([key for key, _ in pairs], [value for _, value in pairs])
                    return self._as(ast.copy_location(table, node), sort)
        value = super()._as(node, sort)
        if isinstance(node, ast.Dict) and value is not None:
            self._expect_distinct(node, value, node.keys)
        return value

    def _expect_distinct(self, node: ast.expr, read: Value, keys: list[Any]) -> None:
        if len(read) < len(keys):
            raise Fault(f"{shorten(self._text(node), 60)} has a key twice", "remove one of them")
