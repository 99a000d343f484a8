"""What notebooks show: plain HTML of a bounded size, with no script and no style sheet."""

from __future__ import annotations

import functools
from collections import deque
from html import escape
from itertools import islice

from .._dsl.rules import Rule, rule_of, tree_of
from .._engine.store import location_text
from .._exploration.coverage import Coverage, missed_rules
from .._exploration.exploration import Exploration
from .._exploration.simulation import Simulation
from .._exploration.verdict import Verdict, remarks_on
from .._runtime.machine import Machine, blueprint_of
from .._runtime.readers import Readers, locations_of, store_of
from .._runtime.run import Run
from .._runtime.state import State
from .._runtime.step import actions_text, step_lines
from .._runtime.trace import Trace, closing_lines, recording_of
from .._syntax.code import SELF_SYMBOL
from .._syntax.printing import Line, rule_lines
from .._syntax.signature import declaration_text
from .._trees.tree import Tree
from .._values.excerpt import excerpt
from .._values.text import brief, plural, shorten
from .graphviz import leaf_text, title
from .outline import runs

_RULE_LINES = 200
_TREE_NODES, _TREE_CHILDREN, _TREE_DEPTH, _OPEN_DEPTH = 500, 50, 40, 6
_LOCATIONS, _ENTRIES = 100, 20
_FIRST_STEPS, _LAST_STEPS, _STEP_LINES = 15, 5, 30
_VIOLATIONS = 10
_WIDTH = 200

# These colours can be read on a light and on a dark page.
_MUTED = "color:#858b94"
_RUN_STYLES = {"K": "color:#4a7fe0;font-weight:bold", "C": _MUTED, "S": "color:#c0712b"}
_HOLDS, _FAILS = "color:#2a9648", "color:#e0483f"
_DIFF_STYLES = {"  + ": "background:#2ea04333", "  - ": "background:#f8514933"}
_CODE = "font-family:monospace;white-space:pre-wrap;text-align:left"
_CELL = f"{_CODE};vertical-align:top;padding-right:1.5em"


@functools.singledispatch
def html_of(thing: object) -> str:
    raise NotImplementedError


@html_of.register(Rule)
def _rule_html(rule: Rule) -> str:
    lines = rule_lines(tree_of(rule))
    shown = [_line_html(line) for line in lines[:_RULE_LINES]]
    return _whole(_tag("pre", "\n".join(shown + _more(len(lines) - _RULE_LINES, "line")), _CODE))


def _line_html(line: Line) -> str:
    pieces = [_text(run[1:], _RUN_STYLES.get(run[0], "")) for run in runs(line)]
    return "  " * min(line.indent, _TREE_DEPTH) + "".join(pieces)


@html_of.register(Tree)
def _tree_html(tree: Tree) -> str:
    # Breadth first, so that a large tree loses its depths and not its last branches.
    shown: dict[tuple[int, ...], int] = {}
    waiting: deque[tuple[Tree, tuple[int, ...]]] = deque([(tree, ())])
    room = _TREE_NODES
    while waiting:
        node, path = waiting.popleft()
        count = min(len(node.children), _TREE_CHILDREN, room) if len(path) < _TREE_DEPTH else 0
        shown[path], room = count, room - count
        waiting += [(node.children[index], (*path, index)) for index in range(count)]
    return _whole(_tag("div", _node_html(tree, (), shown), _CODE))


def _node_html(node: Tree, path: tuple[int, ...], shown: dict[tuple[int, ...], int]) -> str:
    label = _text(shorten(title(node), _WIDTH), _RUN_STYLES["K"])
    if not node.children:
        return _tag("div", f"{label} {_text(leaf_text(node, _WIDTH))}", "padding-left:1.1em")
    below = [_node_html(node.children[at], (*path, at), shown) for at in range(shown[path])]
    below += _more(len(node.children) - shown[path], "subtree")
    inner = _tag("div", "".join(below), "margin-left:.3em;padding-left:.8em;border-left:1px dotted")
    return _details(label, inner, is_open=len(path) < _OPEN_DEPTH)


@html_of.register(State)
def _state_html(state: Readers) -> str:
    locations = locations_of(store_of(state))
    # A large function must not crowd out the symbols that come after it.
    most = _ENTRIES if len(locations) > _LOCATIONS else _LOCATIONS
    counts: dict[str, int] = {}
    rows: list[tuple[str, str]] = []
    for symbol, key, value in locations:
        counts[symbol.name] = counts.get(symbol.name, 0) + 1
        if counts[symbol.name] <= most and len(rows) < _LOCATIONS:
            label = shorten(location_text(symbol, key), _WIDTH)
            rows.append((_text(label), _text(excerpt(value, _WIDTH))))
    table = _table(("location", "value"), rows)
    return _whole("".join([table, *_more(len(locations) - len(rows), "location")]))


@html_of.register(Trace)
def _trace_html(trace: Trace) -> str:
    history, indexes = recording_of(trace)
    shown = []
    if history.shows_start and not indexes.start:
        shown.append(_details("initial state", _state_html(trace.initial), is_open=True))
    hidden = max(0, len(trace) - _FIRST_STEPS - _LAST_STEPS)
    rows = [_step_row(trace, at) for at in range(len(trace))[:_FIRST_STEPS]]
    rows += [("", note) for note in _more(hidden, "step")]
    rows += [_step_row(trace, at) for at in range(_FIRST_STEPS + hidden, len(trace))]
    shown.append(_table(("step", "updates"), rows) if rows else _text("no steps", _MUTED))
    return _whole("".join(shown) + _lines(list(closing_lines(trace))))


def _step_row(trace: Trace, at: int) -> tuple[str, str]:
    (history, indexes), step = recording_of(trace), trace[at]
    remarks = history.remarks(indexes[at])
    title = "an edit" if remarks.is_edit else actions_text(remarks)
    lines = [title] * bool(title) + list(islice(step_lines(step), _STEP_LINES + 1))
    shown = [
        _text(shorten(line, 2 * _WIDTH), _DIFF_STYLES.get(line[:4], ""))
        for line in lines[:_STEP_LINES]
    ]
    if len(lines) > _STEP_LINES:
        shown.append(_text("... more: print the step to see it all", _MUTED))
    return str(step.number), "\n".join(shown)


@html_of.register(Run)
def _run_html(run: Run) -> str:
    return _whole(
        _heading(repr(run)[1:-1]) + _state_html(run) + _details("rule", _rule_html(run.rule))
    )


@html_of.register(Machine)
def _machine_html(machine: Machine) -> str:
    blueprint = blueprint_of(machine)
    symbols = [symbol for symbol in blueprint.signature.symbols() if symbol is not SELF_SYMBOL]
    sections = {
        "signature": _lines([declaration_text(symbol) for symbol in symbols]),
        "init": _rule_html(rule_of(blueprint.init)) if blueprint.init.children else "",
        "invariants": _lines([f"{name}: {brief(term)}" for name, term in blueprint.invariants]),
        "rule": _rule_html(machine.rule),
    }
    shown = [_details(name, content, is_open=True) for name, content in sections.items() if content]
    return _whole(_heading(repr(machine)[1:-1]) + "".join(shown))


@html_of.register(Exploration)
@html_of.register(Simulation)
def _findings_html(found: Exploration | Simulation) -> str:
    headline, *lines = repr(found).splitlines()
    shown, errors = [_heading(headline), _lines(lines)], found.errors
    for name, trace in islice(found.violations.items(), _VIOLATIONS):
        story = _trace_html(trace) + _lines(str(errors[name]).splitlines())
        shown.append(
            _details(_text(shorten(name, _WIDTH), _FAILS), story, is_open=len(errors) == 1)
        )
    return _whole("".join(shown + _more(len(errors) - _VIOLATIONS, "violation")))


@html_of.register(Verdict)
def _verdict_html(verdict: Verdict) -> str:
    headline, *notes = remarks_on(verdict)
    if verdict.trace is None:
        return _whole(_heading(headline, _HOLDS) + _lines(notes))
    history, indexes = recording_of(verdict.trace)
    ending = history.ending(indexes.stop)
    notes[:0] = ending.problem.splitlines() if ending else []
    return _whole(_heading(headline, _FAILS) + _trace_html(verdict.trace) + _lines(notes))


@html_of.register(Coverage)
def _coverage_html(coverage: Coverage) -> str:
    headline, missed = missed_rules(coverage)
    rows = [(_text(line), _text(shorten(rule, _WIDTH))) for line, rule in missed[:_LOCATIONS]]
    shown = [
        _heading(headline, _FAILS if rows else _HOLDS),
        _table(("line", "rule"), rows) * bool(rows),
    ]
    return _whole("".join(shown + _more(len(missed) - len(rows), "rule")))


def _heading(text: str, style: str = "") -> str:
    return _tag("div", _text(shorten(text, 2 * _WIDTH)), f"font-weight:bold;{style}")


def _lines(lines: list[str]) -> str:
    shown = [_text(shorten(line, 2 * _WIDTH)) for line in lines[:_LOCATIONS]]
    return _tag("div", "\n".join(shown + _more(len(lines) - _LOCATIONS, "line")), _CODE) * bool(
        lines
    )


def _more(count: int, noun: str) -> list[str]:
    return [_text(f"... {plural(count, 'more ' + noun)}", _MUTED)] if count > 0 else []


def _table(heads: tuple[str, str], rows: list[tuple[str, str]]) -> str:
    head = _tag("tr", "".join(_tag("th", text, _CELL) for text in heads))
    body = "".join(_tag("tr", "".join(_tag("td", cell, _CELL) for cell in row)) for row in rows)
    return _tag("table", _tag("thead", head) + _tag("tbody", body))


def _details(summary: str, content: str, *, is_open: bool = False) -> str:
    heading = _tag("summary", summary, "display:list-item;cursor:pointer")
    return f"<details{' open' * is_open}>{heading}{content}</details>"


def _text(text: str, style: str = "") -> str:
    safe = escape(text).encode("utf-8", "backslashreplace").decode()
    return _tag("span", safe, style) if style else safe


def _whole(content: str) -> str:
    # Without these classes, notebooks would typeset the text between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _tag(name: str, content: str, style: str = "") -> str:
    attribute = f' style="{style}"' if style else ""
    return f"<{name}{attribute}>{content}</{name}>"
