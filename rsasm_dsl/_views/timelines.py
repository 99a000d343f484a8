"""The values that each location takes in a trace, as the report holds them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Generic, TypeVar

from .._engine.store import Store, location_text, needs_entry
from .._engine.updates import Change
from .._syntax.code import SELF_SYMBOL, Symbol
from .._values.atoms import Value
from .._values.excerpt import excerpt
from .._values.order import in_order
from .._values.text import plural, shorten

T = TypeVar("T", bound=Hashable)

CHANGING_ENTRIES = 20_000  # of one function
CONSTANT_ENTRIES = 1_000  # of one function
PLOTS = 12
_ABSENT = -1  # in place of a value: the entry of a function is at its default


class Pool(Generic[T]):
    """Numbers its distinct items, so that the report holds each once."""

    def __init__(self) -> None:
        self._numbers: dict[T, int] = {}

    def number(self, item: T) -> int:
        return self._numbers.setdefault(item, len(self._numbers))

    def __contains__(self, item: T) -> bool:
        return item in self._numbers

    def items(self) -> list[T]:
        return list(self._numbers)


@dataclass(slots=True)
class _Timeline:
    steps: list[int] = field(default_factory=list)
    values: list[int] = field(default_factory=list)
    writers: list[int] = field(default_factory=list)
    numbers: list[float | None] = field(default_factory=list)


class Timelines:
    def __init__(self, first: Store, texts: Pool[str]) -> None:
        self.size = 0  # roughly, the characters that they take in a report
        self._first = first
        self._texts = texts
        self._tables: dict[str, dict[Any, _Timeline]] = {}
        self._overflowed: set[str] = set()

    def record(self, change: Change, step: int, writer: str) -> None:
        symbol, key = change.symbol, change.key
        table = self._tables.setdefault(symbol.name, {})
        if key not in table:
            if len(table) >= CHANGING_ENTRIES:
                self._overflowed.add(symbol.name)
                return
            table[key] = self._started(symbol, change.old)
        self._add(table[key], symbol, change.new, step, writer)

    def _started(self, symbol: Symbol, value: Value) -> _Timeline:
        timeline = _Timeline()
        self.size += 30
        self._add(timeline, symbol, value, 0, "")
        return timeline

    def _add(
        self, timeline: _Timeline, symbol: Symbol, value: Value, step: int, writer: str
    ) -> None:
        is_absent = symbol.arity and not needs_entry(symbol, value)
        timeline.steps.append(step)
        timeline.values.append(_ABSENT if is_absent else self._text(excerpt(value)))
        timeline.writers.append(self._text(writer))
        timeline.numbers.append(_as_number(value))
        self.size += 12

    def _text(self, text: str) -> int:
        self.size += 0 if text in self._texts else len(text)
        return self._texts.number(text)

    def finish(self, symbols: Iterable[Symbol], notes: list[str]) -> dict[str, Any]:
        """The locations, variables first, and the plots. Adds a note for whatever is left out."""
        locations: list[Any] = []
        plots: list[Any] = []
        left_out: Counter[Symbol] = Counter()
        for symbol in sorted(symbols, key=lambda symbol: symbol.arity > 0):
            if symbol is SELF_SYMBOL:
                continue
            table = self._tables.get(symbol.name, {})
            initial = self._first.tables.get(symbol.name, {}) if symbol.arity else {(): None}
            constant = [key for key in in_order(initial) if key not in table]
            if symbol.name in self._overflowed:
                constant = []  # some of them do change, unseen
            left_out[symbol] = len(constant) - CONSTANT_ENTRIES
            for key in constant[:CONSTANT_ENTRIES]:
                table[key] = self._started(symbol, self._first.read(symbol, key))
            for key in in_order(table):
                label, timeline = shorten(location_text(symbol, key)), table[key]
                row = [label, symbol.name, timeline.steps, timeline.values, timeline.writers]
                locations.append(row)
                if len(set(timeline.numbers) - {None}) > 1:
                    plots.append([label, timeline.steps, timeline.numbers, len(locations) - 1])
            if symbol.name in self._overflowed:
                notes.append(
                    f"Only the first {CHANGING_ENTRIES:,} entries of {symbol} to change are "
                    "followed; the others are left out."
                )
        notes += [
            f"{count:,} of the initial entries of {symbol} are left out."
            for symbol, count in (+left_out).items()
        ]
        if len(plots) > PLOTS:
            notes.append(
                f"{plural(len(plots), 'numeric location')} change; the first {PLOTS} are plotted."
            )
        return {"locations": locations, "plots": plots[:PLOTS]}


def _as_number(value: Value) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        number = float(value)
    except OverflowError:
        return None
    if not math.isfinite(number):
        return None
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
