"""An inputs file as CSV: its header, and which of its rows are steps."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from .._values.errors import Fault
from .._values.text import shorten
from .csv_cells import cell_value, decimal_mark, holds_numbers
from .input_columns import Column, Entries, InputRow, column_named, expect_new, is_note, located
from .input_text import trimmed
from .literals import Misfit
from .settings import Signature, location_from

_SEPARATORS = ",;\t|"
_LAST_HEADER_ROW = 50
_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?", re.IGNORECASE)
_QUOTE_IT = 'put "quotes" around a cell that has the separator in it'


class _Row(NamedTuple):
    number: int
    cells: list[str]
    misquoted: int | None  # the index of a cell whose quote does not close at its end


def csv_inputs(text: str, signature: Signature) -> list[InputRow]:
    separator, header = _find_header(text, signature)
    columns = _columns(header, signature)
    numeric = [index for index, column in columns.items() if holds_numbers(column.symbol._sort)]
    usual_mark = "." if separator == "," else None  # spreadsheets pair decimal commas with `;`
    if len(header.cells) == 1 and numeric:
        separator = ";"  # a lone column shows no separator, and a comma belongs to its number
    rows = list(itertools.islice(_rows(text, separator), header.number, None))
    steps = list(_steps(rows, header, max(columns) + 1))
    mark = decimal_mark({row.cells[index] for row in steps for index in numeric}, usual_mark)

    @functools.cache
    def entries(index: int, cell: str) -> Entries:
        return columns[index].entries(functools.partial(cell_value, cell, mark, signature))

    inputs = [InputRow(row.number, {}) for row in steps]
    for row, (_, settings) in zip(steps, inputs, strict=True):
        for index, column in columns.items():
            if row.cells[index]:
                with located(_place(row, index, header)):
                    settings[column] = entries(index, row.cells[index])
    return inputs


def _rows(text: str, separator: str) -> Iterator[_Row]:
    """`csv` refuses spaces after a quote or lets one swallow rows, and cannot name the column."""
    end, padding = f"[\n{separator}]", rf"[^\S\n{separator}]*+"
    cell = rf'(?:{padding}"((?:[^"]++|"")*+)"{padding}|([^\n{separator}]*))({end}|\Z)'
    number, misquoted = 1, None
    cells: list[str] = []
    for match in re.finditer(cell, text):
        quoted, bare, ending = match.groups()
        if quoted is None and misquoted is None and trimmed(bare).startswith('"'):
            misquoted = len(cells)
        cells.append(trimmed(bare if quoted is None else quoted.replace('""', '"')))
        if ending != separator:
            yield _Row(number, cells, misquoted)
            number, cells, misquoted = number + 1, [], None


def _find_header(text: str, signature: Signature) -> tuple[str, _Row]:
    """By the separator that gives the most names. Only comments and titles may come before it."""

    def is_name(cell: str) -> bool:
        with contextlib.suppress(Fault, Misfit):
            return bool(location_from(cell, signature))
        return False

    def header_by(separator: str) -> tuple[tuple[int, int, int], str, _Row]:
        title = None
        for row in itertools.islice(_rows(text, separator), _LAST_HEADER_ROW):
            filled, names = list(filter(None, row.cells)), sum(map(is_name, row.cells))
            if not names and (not filled or filled[0].startswith("# ")):
                continue
            if len(filled) > 1 or (names and not title):
                return (names, -row.number, len(row.cells)), separator, row
            title = title or row
            if names:
                break
        # Above a lone column, a title cannot be told from a misspelt name or a value.
        return (0, -_LAST_HEADER_ROW, 0), separator, title or _Row(1, [], None)

    return max(map(header_by, _SEPARATORS), key=lambda found: found[0])[1:]


def _columns(header: _Row, signature: Signature) -> dict[int, Column]:
    columns: dict[int, Column] = {}
    for index, name in enumerate(header.cells):
        if name and not is_note(name, signature):
            with located(_place(header, index, header)):
                if name.count("[") + name.count("(") > name.count("]") + name.count(")"):
                    raise Fault("the bracket does not close", _QUOTE_IT)
                column = column_named(name, signature)
                expect_new(column, columns.values())
            columns[index] = column
    if not columns:
        raise Fault("there is no header", "name the monitored locations in the first row")
    return columns


def _steps(rows: list[_Row], header: _Row, width: int) -> Iterator[_Row]:
    while rows and not any(rows[-1].cells):
        rows.pop()
    for index, cell in enumerate(rows[-1].cells if rows else []):
        if _TOTAL.fullmatch(cell) and len(header.cells) > 1:
            raise Fault(
                f"{_place(rows[-1], index, header)}: this may be a step, or a row of totals",
                f"delete it; to make it a step, write {cell!r}",
            )
    for row in rows:
        if len(header.cells) > 1 and row.cells in ([""], header.cells):
            continue  # spacing, or the seam of two files
        if not any(row.cells) or row.cells == header.cells:
            raise Fault(
                f"row {row.number}: this may be a step, or a gap between steps",
                "delete it; to make it a step, give a value, or add a column named #note",
            )
        if row.misquoted is not None:
            raise Fault(
                f"{_place(row, row.misquoted, header)}: the quote does not close at the cell's end",
                'put quotes around the whole cell, and write "" for a quote inside it',
            )
        if len(row.cells) < width:
            raise Fault(
                f"{_place(row, len(row.cells), header)}: the row ends before this cell",
                "give every column a cell, which may be empty; or delete a row that is no step",
            )
        for index, (cell, name) in enumerate(itertools.zip_longest(row.cells, header.cells)):
            if cell and not name:
                raise Fault(
                    f"{_place(row, index, header)}: {shorten(cell, 60)} has no name above it",
                    f"name the column, with # to ignore it; or {_QUOTE_IT}",
                )
        yield row


def _place(row: _Row, index: int, header: _Row) -> str:
    name = header.cells[index] if index < len(header.cells) else ""
    return f"row {row.number}, column {index + 1}" + (name and f" ({shorten(name, 40)})")
