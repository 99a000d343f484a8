"""Everything that the report shows of a trace, as JSON data. Steps count from the trace's start."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._engine.updates import Change
from .._exploration.coverage import Coverage, missed_rules
from .._runtime.authorship import node_writers
from .._runtime.history import Settled
from .._runtime.step import actions_text, change_lines, headline, where
from .._runtime.trace import Trace, loop_of, recording_of
from .._syntax.code import SELF_SYMBOL
from .._syntax.rule_diff import added_symbols
from .._syntax.signature import RULE_PATH, declaration_text
from .._trees.tree import Tree
from .._values.errors import EvaluationError
from .._values.excerpt import excerpt
from .._values.text import shorten
from .firing import Firing, OutOfEffort
from .outline import Runs
from .timelines import Pool, Timelines
from .weave import TooLong, Weave

STEPS = 100_000
SIZE = 12_000_000  # characters, roughly; the report ends with the step that passes it
RULE_LINES = 150_000
EFFORT = 6_000_000  # roughly, the terms evaluated to find what fired
_PROBLEM = 20_000  # characters
_MISSED, _REMARKS_OF_A_KIND = 100, 4


def report_data(trace: Trace) -> dict[str, Any]:
    collector = _Collector(trace)
    data = collector.collect()
    history, indexes = recording_of(trace)
    ending, loop = history.ending(indexes.stop), loop_of(trace)
    failure = None
    if ending is not None and ending.problem:
        inputs = change_lines(history.last_inputs(indexes.stop), "input ")
        failure = shorten("\n".join([ending.problem, *[f"  {line}" for line in inputs]]), _PROBLEM)
    is_whole = data["steps"] == len(trace)
    return {
        **data,
        "failure": failure,
        "missed": _missed(trace) if is_whole and collector.is_all_marked else None,
        "failsAfter": len(trace),
        "loop": loop - data["firstStep"] if loop is not None and is_whole else None,
    }


def _missed(trace: Trace) -> list[str] | None:
    """A headline and the rules. It takes the steps again, so only if that was quick enough once."""
    try:
        headline, missed = missed_rules(Coverage([trace]))
    except EvaluationError:  # an impure function has given another step
        return None
    shown = [f"{line}: {shorten(rule)}" for line, rule in missed[:_MISSED]]
    return [headline, *shown, *["..."] * (len(missed) > _MISSED)]


class _Collector:
    def __init__(self, trace: Trace) -> None:
        self.history, self.indexes = recording_of(trace)
        self.first = self.history.seek(self.indexes.start).copy()
        self.first_step = self.history.position.steps + self.indexes.start
        self.notes: list[str] = []
        self.texts: Pool[str] = Pool()
        self.timelines = Timelines(self.first, self.texts)
        self.symbols = [(symbol, 0) for symbol in self.first.signature.symbols()]
        self.weave = Weave({symbol.name for symbol, _ in self.symbols}, RULE_LINES)
        self.rule_ends: int | None = None  # the first step whose rule is left out
        self.rewrites: list[tuple[int, int, int]] = []  # step, writer, lines of the rule
        self.firing: Firing | None = Firing(self.history, EFFORT)
        self.row_sets: Pool[tuple[int, ...]] = Pool()
        self.fired = [-1]  # for each step, the number of its set of rows
        self.fired_size = 0
        self.remarks: dict[int, int] = {}  # for some steps, the number of a text

    @property
    def is_all_marked(self) -> bool:
        return self.firing is not None and -1 not in self.fired[1:]

    def collect(self) -> dict[str, Any]:
        self._rewrite(self.first.self_tree, 0, "")
        steps = 0
        for index in self.indexes[:STEPS]:
            if steps and self.timelines.size + self.weave.size + self.fired_size > SIZE:
                break
            steps += 1
            self._find_fired(index, steps)
            settled = self.history.settled(index)
            self._remark(settled, steps)
            for prefix, changes in ("input ", settled.inputs), ("", settled.changes):
                for change in changes:
                    if change.differs:
                        self._record(change, steps, prefix)
        if steps < len(self.indexes):
            self.notes.insert(
                0,
                f"Steps {self.first_step + steps + 1:,} to {self.first_step + len(self.indexes):,} "
                f"are left out, to keep this file small. For them, report trace[{steps}:].",
            )
        return self._as_data(steps)

    def _remark(self, settled: Settled, step: int) -> None:
        remarks, most = settled.remarks, _REMARKS_OF_A_KIND
        said = ["an edit, in place of the rule"] * remarks.is_edit
        said += [shorten(actions_text(remarks), 160)] * bool(remarks.actions)
        inputs = [f"input {headline(change)}" for change in settled.inputs[:most]]
        said += inputs + [f"and {len(settled.inputs) - most:,} more"] * (len(settled.inputs) > most)
        said += [f"TRY contained {shorten(text, 320)}" for text in remarks.contained[:most]]
        said += [f"and {len(remarks.contained) - most:,} more"] * (len(remarks.contained) > most)
        if said:
            text = "\n".join(said)
            self.fired_size += 12 + len(text) * (text not in self.texts)
            self.remarks[step] = self.texts.number(text)

    def _record(self, change: Change, step: int, prefix: str) -> None:
        if change.symbol is SELF_SYMBOL:
            for symbol in added_symbols(change.old, change.new):
                self.symbols.append((symbol, step))
                self.weave.symbol_names.add(symbol.name)
            writers, _ = node_writers(change, RULE_PATH, None)
            self._rewrite(change.new, step, where(writers))
        else:
            self.timelines.record(change, step, prefix + where(change.updates))

    def _rewrite(self, self_tree: Tree, step: int, writer: str) -> None:
        if self.rule_ends is None:
            try:
                self.weave.rewrite(self_tree.children[1], step)
            except TooLong:
                self.rule_ends, self.firing = step, None
                self.notes.append(
                    f"The rule is left out from step {self.first_step + step:,} on: "
                    f"it has more than {RULE_LINES:,} lines."
                )
        self.rewrites.append((step, self.texts.number(writer), self.weave.lines))

    def _find_fired(self, index: int, step: int) -> None:
        if self.firing is None or self.weave.root is None:
            return
        try:
            rows = self.firing.rows(index, self.weave.root)
        except OutOfEffort:
            self.firing = None
            self.notes.append(
                f"What fired is not marked from step {self.first_step + step:,} on, to save time. "
                f"For those steps, report trace[{step - 1}:]."
            )
            return
        if rows is None:
            self.fired.append(-1)
            return
        ranges = _ranges(rows)
        self.fired_size += 4 if ranges in self.row_sets else 6 * len(ranges)
        self.fired.append(self.row_sets.number(ranges))

    def _as_data(self, steps: int) -> dict[str, Any]:
        lines: Pool[Runs] = Pool()
        rows = [
            (row, indent, lines.number(runs), added, removed)
            for row, (indent, runs), added, removed in self.weave.rows()
            if self.rule_ends is None or added < self.rule_ends
        ]
        symbols = [
            (s.name, str(s), declaration_text(s)[len(str(s)) :], excerpt(s._default), step)
            for s, step in self.symbols
        ]
        return {
            **self.timelines.finish((symbol for symbol, _ in self.symbols), self.notes),
            "firstStep": self.first_step,
            "steps": steps,
            "notes": self.notes,
            "texts": self.texts.items(),
            "symbols": symbols,
            "rows": rows,
            "lines": lines.items(),
            "ruleEnds": steps + 1 if self.rule_ends is None else self.rule_ends,
            "rewrites": self.rewrites,
            "fired": self.fired,
            "remarks": self.remarks,
            "rowSets": self.row_sets.items(),
        }


def _ranges(rows: Iterable[int]) -> tuple[int, ...]:
    """The start and the stop of each run of consecutive numbers."""
    bounds: list[int] = []
    for row in sorted(rows):
        if bounds and bounds[-1] == row:
            bounds[-1] += 1
        else:
            bounds += (row, row + 1)
    return tuple(bounds)
