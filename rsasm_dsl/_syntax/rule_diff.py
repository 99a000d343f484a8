"""What changed between two values of SELF, as text."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import compress, count
from operator import is_not, ne

from .._trees.tree import Tree, with_children
from .._values.stack import deep
from .code import Symbol
from .forms import form_of
from .printing import rule_lines
from .shapes import unwrapped
from .signature import signature_of

Edit = tuple[int, int, int, int]
"""The items `old[a:b]` became `new[c:d]`."""

_CONTEXT = 2
_LONGEST_MATCHED = 2_000  # difflib is quadratic at worst


def added_symbols(old_self: Tree, new_self: Tree) -> list[Symbol]:
    old, new = signature_of(old_self), signature_of(new_self)
    if old.size == new.size:
        return []
    return new.added_since(old)


def edits_between(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Edit]:
    """How one list of lines, or of rules, became another."""
    from difflib import SequenceMatcher

    if len(old) < len(new) and new[: len(old)] == old:  # an extend, found at the speed of a copy
        return [(len(old), len(old), len(old), len(new))]
    offset = 0
    for differ in is_not, ne:  # identity first: it is quick, and rewrites share what they leave
        start = _common(old, new, differ)
        old, new, offset = old[start:], new[start:], offset + start
        end = _common(old[::-1], new[::-1], differ)
        old, new = old[: len(old) - end], new[: len(new) - end]
        if len(old) == len(new) == 1 and isinstance(old[0], Tree):
            # Callers look inside such a pair, and to compare it at each level would be quadratic.
            return [(offset, offset + 1, offset, offset + 1)]
    if not old and not new:
        return []
    if old and new and 2 < len(old) + len(new) <= 2 * _LONGEST_MATCHED:
        opcodes = SequenceMatcher(None, old, new).get_opcodes()
        found = [(a, b, c, d) for kind, a, b, c, d in opcodes if kind != "equal"]
    elif len(old) == len(new):
        found = [(at, at + 1, at, at + 1) for at in compress(count(), map(ne, old, new))]
    else:
        found = [(0, len(old), 0, len(new))]
    return [(a + offset, b + offset, c + offset, d + offset) for a, b, c, d in found]


def _common(old: Sequence[object], new: Sequence[object], differ: Callable[..., bool]) -> int:
    return next(compress(count(), map(differ, old, new)), min(len(old), len(new)))


def diff_lines(old_rule: Tree, new_rule: Tree) -> Iterator[str]:
    """The changed lines, marked `-` and `+`, with a little of what is around them."""
    if old_rule is new_rule:
        return
    rules = _pruned(*_narrowed(old_rule, new_rule))
    old, new = ([str(line) for line in rule_lines(rule)] for rule in rules)
    shown = 0
    edits = edits_between(old, new)
    for index, (a, b, c, d) in enumerate(edits):
        if a and not index:  # the first line tells the reader where they are
            yield f"  {old[0]}"
            shown = 1
        if a - _CONTEXT > shown:
            yield "  ..."
        yield from (f"  {line}" for line in old[max(shown, a - _CONTEXT) : a])
        yield from (f"- {line}" for line in old[a:b])
        yield from (f"+ {line}" for line in new[c:d])
        shown = min(b + _CONTEXT, edits[index + 1][0] if index + 1 < len(edits) else len(old))
        yield from (f"  {line}" for line in old[b:shown])


@deep
def _pruned(old: Tree, new: Tree) -> tuple[Tree, Tree]:
    """Both rules without those members of long lists that are too far from a change to be shown."""
    if old.label != new.label or not old.children or not new.children:
        return old, new
    if not form_of(old).is_list or len(old.children) == len(new.children) == 1:
        pairs = [_pruned(x, y) for x, y in zip(old.children, new.children, strict=True)]
        before, after = zip(*pairs, strict=True)
        return with_children(old, before), with_children(new, after)
    kept_old: list[Tree] = []
    kept_new: list[Tree] = []
    done, margin, end = 0, _CONTEXT + 1, len(old.children)
    for a, b, c, d in [*edits_between(old.children, new.children), (end, end, 0, 0)]:
        same = old.children[done:a]
        same = same[:margin] + same[-margin:] if len(same) > 2 * margin else same
        pairs = [_pruned(rule, rule) for rule in same]
        removed, added = old.children[a:b], new.children[c:d]
        if len(removed) == len(added) == 1:
            pairs.append(_pruned(removed[0], added[0]))
            removed = added = ()
        kept_old += [pair[0] for pair in pairs] + list(removed)
        kept_new += [pair[1] for pair in pairs] + list(added)
        done = b
    return with_children(old, tuple(kept_old)), with_children(new, tuple(kept_new))


def _narrowed(old: Tree, new: Tree) -> tuple[Tree, Tree]:
    """The smallest rules that hold the whole change, so that a diff costs what changed.

    It stops at a named rule, which tells the reader where they are, and above any binder.
    """
    while True:
        old, new = unwrapped(old), unwrapped(new)
        if old.label != new.label or old.name or new.name or form_of(old).scope:
            return old, new
        pairs = zip(old.children, new.children, strict=False)
        changed = list(compress(pairs, map(is_not, old.children, new.children)))
        if len(old.children) != len(new.children) or len(changed) != 1:
            return old, new
        a, b = changed[0]
        is_rule = form_of(old).is_list or a.label == "rule"
        if not is_rule or not (unwrapped(a).name or unwrapped(a).label == unwrapped(b).label):
            return old, new
        if not unwrapped(a).name and not form_of(unwrapped(a)).has_rules:
            return old, new
        old, new = a, b
