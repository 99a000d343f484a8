"""What changed between two values of SELF, as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._trees.tree import Tree
from .code import Symbol
from .printing import rule_lines
from .shapes import LISTS, SCOPES, unwrapped
from .signature import signature_of

Edit = tuple[int, int, int, int]
"""The lines `old[a:b]` became `new[c:d]`."""

_CONTEXT = 2


def added_symbols(old_self: Tree, new_self: Tree) -> list[Symbol]:
    old, new = signature_of(old_self), signature_of(new_self)
    if old.size == new.size:
        return []
    return new.added_since(old)


def line_edits(old: Sequence[str], new: Sequence[str]) -> list[Edit]:
    from difflib import SequenceMatcher

    start, end, most = 0, 0, min(len(old), len(new))
    while start < most and old[start] == new[start]:
        start += 1
    while start + end < most and old[-1 - end] == new[-1 - end]:
        end += 1
    matcher = SequenceMatcher(None, old[start : len(old) - end], new[start : len(new) - end])
    return [
        (a + start, b + start, c + start, d + start)
        for kind, a, b, c, d in matcher.get_opcodes()
        if kind != "equal"
    ]


def diff_lines(old_rule: Tree, new_rule: Tree) -> Iterator[str]:
    """The changed lines, marked `-` and `+`, with a little of what is around them."""
    if old_rule is new_rule:
        return
    old, new = ([str(line) for line in rule_lines(r)] for r in _narrowed(old_rule, new_rule))
    shown = 0
    edits = line_edits(old, new)
    for index, (a, b, c, d) in enumerate(edits):
        if index and a - _CONTEXT > shown:
            yield "  ..."
        yield from (f"  {line}" for line in old[max(shown, a - _CONTEXT) : a])
        yield from (f"- {line}" for line in old[a:b])
        yield from (f"+ {line}" for line in new[c:d])
        shown = min(b + _CONTEXT, edits[index + 1][0] if index + 1 < len(edits) else len(old))
        yield from (f"  {line}" for line in old[b:shown])


def _narrowed(old: Tree, new: Tree) -> tuple[Tree, Tree]:
    """The smallest rules that hold the whole change, so that a diff costs what changed.

    It stops at a named rule, which tells the reader where they are, and above any binder.
    """
    while True:
        old, new = unwrapped(old), unwrapped(new)
        if old.label != new.label or old.name or new.name or old.label in SCOPES:
            return old, new
        pairs = list(zip(old.children, new.children, strict=False))
        changed = [(a, b) for a, b in pairs if a is not b]
        if len(old.children) != len(new.children) or len(changed) != 1:
            return old, new
        a, b = changed[0]
        is_rule = old.label in LISTS or a.label == "rule"
        if not is_rule or not (unwrapped(a).name or unwrapped(a).label == unwrapped(b).label):
            return old, new
        if not unwrapped(a).name and unwrapped(a).label not in (*LISTS, "if", "while", *SCOPES):
            return old, new
        old, new = a, b
