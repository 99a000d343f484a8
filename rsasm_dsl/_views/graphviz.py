"""Graphviz DOT."""

from __future__ import annotations

import textwrap

from .._trees.tree import HOLE, Tree
from .._values.atoms import undef
from .._values.excerpt import excerpt
from .._values.text import shorten, show

_WIDEST_LABEL = 400
_WIDEST_LINE = 40
_LONGEST_STRING = 1_000  # dot refuses a quoted string of more than 16 kB, but joins several
_ESCAPES = {"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"}


def quoted(text: str) -> str:
    """A DOT string that shows any text as it is, with a line break for each newline."""
    escaped = [
        _ESCAPES.get(letter) or (letter if letter.isprintable() else "\\" + ascii(letter)[1:-1])
        for letter in text
    ]
    starts = range(0, len(escaped) or 1, _LONGEST_STRING)
    return " + ".join(f'"{"".join(escaped[at : at + _LONGEST_STRING])}"' for at in starts)


def tree_dot(tree: Tree) -> str:
    lines = [
        "digraph tree {",
        "  graph [ordering=out, nodesep=0.2, ranksep=0.3];",
        '  node [shape=box, style=rounded, fontname="Helvetica", fontsize=11, height=0.3];',
        "  edge [arrowhead=none];",
    ]
    waiting: list[tuple[Tree, int | None]] = [(tree, None)]
    number = 0
    while waiting:
        node, parent = waiting.pop()
        value = leaf_text(node, _WIDEST_LABEL)
        label = [shorten(title(node), _WIDEST_LABEL), *_wrapped(value)]
        fill = ', style="rounded,filled", fillcolor="#eef2f8"' if value else ""
        text = quoted("\n".join(label))
        lines.append(f"  n{number} [label={text}{fill}];")
        if parent is not None:
            lines.append(f"  n{parent} -> n{number};")
        waiting += [(child, number) for child in reversed(node.children)]
        number += 1
    return "\n".join([*lines, "}\n"])


def title(node: Tree) -> str:
    return node.label if node.name is None else f"{node.label} @{show(node.name)}"


def leaf_text(node: Tree, width: int) -> str:
    """The value of a leaf as the tree's own text gives it; nothing for a node without one."""
    if node.children or node.label == HOLE or (node.value is undef and node.label != "term"):
        return ""
    if node.label == "term" and type(node.value) is tuple:
        return shorten(", ".join(excerpt(item, width) for item in node.value[:width]), width) or "ε"
    return excerpt(node.value, width)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDEST_LINE, drop_whitespace=False, break_on_hyphens=False)
