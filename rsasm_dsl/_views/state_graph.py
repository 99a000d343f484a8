"""The graph of an exploration in DOT."""

from __future__ import annotations

from .._engine.store import location_text
from .._exploration.graph import LEAVES, final_states
from .._exploration.search import Search
from .._syntax.code import SELF_SYMBOL
from .._values.excerpt import excerpt
from .._values.sameness import fingerprint
from .._values.text import plural, shorten
from .graphviz import quoted

_MOST_STATES = 500  # dot takes minutes for many more, and nobody can read them
_MOST_LOCATIONS = 12
_WIDEST_VALUE = 40


def state_graph_dot(search: Search) -> str:
    graph = search.graph
    shown = range(min(len(search.states), _MOST_STATES))
    finals, labels = set(final_states(graph)), _labels(search, shown)
    lines = [
        "digraph states {",
        f'  graph [label={quoted(_caption(search))}, labelloc=t, fontname="Helvetica"];',
        '  node [shape=box, fontname="Helvetica", fontsize=11];',
    ]
    for number in shown:
        faults = [name for name, finding in search.findings.items() if finding.at == number]
        successors = graph.successors(number)
        is_open = number >= graph.expanded or LEAVES in graph.targets_of(number)
        goes_on = is_open or any(other not in shown for other in successors)
        style = "rounded" + ",dashed" * goes_on + ",filled" * bool(faults)
        text = "\n".join([*labels[number], *(f"! {shorten(name, 60)}" for name in faults)])
        lines.append(
            f'  s{number} [label={quoted(text)}, style="{style}", fillcolor="#fde0dd", '
            f"peripheries={1 + (number in finals)}];"
        )
        if number < graph.initial:
            lines += [f"  start{number} [shape=point];", f"  start{number} -> s{number};"]
        for other in successors:
            if other in shown and (other != number or number not in finals):
                lines.append(f"  s{number} -> s{other};")
    return "\n".join([*lines, "}\n"])


def _caption(search: Search) -> str:
    count = len(search.states)
    notes = [f"{search.machine.name}: {plural(count, 'state')}"]
    notes += [f"only the nearest {_MOST_STATES} are drawn"] * (count > _MOST_STATES)
    notes += ["the search was cut short"] * (not search.is_complete)
    return "; ".join(notes)


def _labels(search: Search, shown: range) -> list[list[str]]:
    """For each state, the locations that differ between the states that are drawn."""
    packer = search.space.packer
    rows = [packer.values(search.states[number]) for number in shown]
    columns = []
    for column, values in zip(packer.columns[1:], zip(*rows, strict=True), strict=True):
        symbol, key = column.symbol, column.key
        prints = [fingerprint(value) for value in values]
        distinct = {each: index for index, each in enumerate(dict.fromkeys(prints), 1)}
        if len(distinct) > 1 and symbol is SELF_SYMBOL:
            columns.append([f"self: version {distinct[each]}" for each in prints])
        elif len(distinct) > 1:
            name = shorten(location_text(symbol, key), _WIDEST_VALUE)
            columns.append([f"{name} = {excerpt(value, _WIDEST_VALUE)}" for value in values])
    columns.sort()
    more = [f"and {len(columns) - _MOST_LOCATIONS} more"] * (len(columns) > _MOST_LOCATIONS)
    return [[column[number] for column in columns[:_MOST_LOCATIONS]] + more for number in shown]
