"""`--inputs`: the environment of a run, from a file with one step a row."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._dsl.declarations import Table
from .._dsl.rules import Rule
from .._runtime.readers import keys_held
from .._runtime.run import Run
from .._syntax.code import Symbol
from .._values.containers import FrozenMap
from .._values.errors import Fault
from .._values.source import Source
from .console import complain
from .csv_inputs import csv_inputs
from .failures import Failure, Status
from .input_columns import Entries, InputRow
from .input_text import STANDARD_INPUT, read_text, trimmed
from .json_inputs import json_inputs

_JSON_SUFFIXES = ".jsonl", ".ndjson", ".json"
_JSON_START = re.compile(r"(\[\s*)?\{")  # also an array, to say what is wrong with it


def read_inputs(path: str, encoding: str | None, run: Run) -> Inputs:
    """Checks the whole file."""
    name = "<stdin>" if path == STANDARD_INPUT else path
    try:
        text = read_text(path, encoding)
        if not trimmed(text):
            raise Fault("the file is empty", "write a row for each step")
        is_json = path.lower().endswith(_JSON_SUFFIXES) or _JSON_START.match(trimmed(text))
        return Inputs(name, (json_inputs if is_json else csv_inputs)(text, run.signature), run)
    except Fault as fault:
        raise Failure(Status.BAD_DATA_FILE, f"{name}: {fault.problem}", fault.remedy) from None


class Inputs:
    """The rows of a file, and how far a run has come in them."""

    def __init__(self, name: str, rows: list[InputRow], run: Run) -> None:
        self._name, self._rows, self._run = name, rows, run
        self._steps_before = run.steps
        self._latest: InputRow | None = None

    def __len__(self) -> int:
        return len(self._rows)

    def environment(self) -> Iterator[list[Rule]]:
        for row in self._rows:
            self._latest = row
            tables: dict[Symbol, Entries] = {}
            for (symbol, key), entries in row.settings.items():
                others = keys_held(self._run, symbol) if key is None else ()
                tables.setdefault(symbol, dict.fromkeys(others, symbol._default)).update(entries)
            source = Source(self._name, row.number)
            yield [Table(symbol, FrozenMap(table), source) for symbol, table in tables.items()]

    def locate(self, stop: Failure) -> Failure:
        """The same failure, with the row that led to it."""
        if self._latest is None:
            return stop
        where = f"the input was row {self._latest.number} of {self._name}"
        return Failure(stop.status, f"{stop}\n  {where}")

    def mention_rest(self) -> None:
        """A saved run does not know its place in the file, so the user has to."""
        if rest := self._rows[self._run.steps - self._steps_before :]:
            unused = f"{self._name} is unused from row {rest[0].number} on"
            complain(Failure(Status.OK, f"{unused}; --resume would read it from the top"))
