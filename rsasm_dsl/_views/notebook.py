"""What notebooks show: plain HTML of a bounded size, with no script and no style sheet."""

from __future__ import annotations

import functools
from collections import deque
from html import escape
from itertools import islice

from .._dsl.rules import Rule, tree_of
from .._engine.store import location_text
from .._runtime.readers import Readers, locations_of, store_of
from .._runtime.run import Run
from .._runtime.state import State
from .._runtime.step import Step, step_lines
from .._runtime.trace import Trace
from .._syntax.printing import Line, rule_lines
from .._trees.tree import Tree
from .._values.excerpt import excerpt
from .._values.text import plural, shorten
from .graphviz import leaf_text, title
from .outline import runs

_RULE_LINES = 200
_TREE_NODES, _TREE_CHILDREN, _TREE_DEPTH, _OPEN_DEPTH = 500, 50, 40, 6
_LOCATIONS, _ENTRIES = 100, 20
_FIRST_STEPS, _LAST_STEPS, _STEP_LINES = 15, 5, 30
_WIDTH = 200

# These colours can be read on a light and on a dark page.
_MUTED = "color:#858b94"
_RUN_STYLES = {"K": "color:#4a7fe0;font-weight:bold", "C": _MUTED, "S": "color:#c0712b"}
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
    hidden = max(0, len(trace) - _FIRST_STEPS - _LAST_STEPS)
    rows = [_step_row(step) for step in trace[:_FIRST_STEPS]]
    rows += [("", note) for note in _more(hidden, "step")]
    rows += [_step_row(step) for step in trace[_FIRST_STEPS + hidden :]]
    return _whole(_table(("step", "updates"), rows) if rows else _text("no steps", _MUTED))


def _step_row(step: Step) -> tuple[str, str]:
    lines = list(islice(step_lines(step), _STEP_LINES + 1))
    shown = [
        _text(shorten(line, 2 * _WIDTH), _DIFF_STYLES.get(line[:4], ""))
        for line in lines[:_STEP_LINES]
    ]
    if len(lines) > _STEP_LINES:
        shown.append(_text("... more: print the step to see it all", _MUTED))
    return str(step.number), "\n".join(shown)


@html_of.register(Run)
def _run_html(run: Run) -> str:
    heading = _tag("div", _text(shorten(repr(run)[1:-1], _WIDTH)), "font-weight:bold")
    return _whole(heading + _state_html(run) + _details("rule", _rule_html(run.rule)))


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
