"""Bound variables: which are free in a term or rule, how they are numbered, and substitution.

A variable is a number. A binder takes the first number above all that occur in its scope, so the
same rule always gets the same numbers and no binder can capture a variable that it did not make.
While its scope is still being built, a variable has a negative number of its own.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .._trees.tree import Tree, with_value
from .._values import limits
from .._values.errors import LimitError
from .._values.source import Source
from .._values.stack import deep
from .._values.structure import Structure
from .code import BINDERS, Code, Piece, make_code
from .forms import UNQUOTE, form_of
from .shapes import has_shape, with_args, with_parts

Syntax = Tree | Code[Any]


class Facts(NamedTuple):
    free: frozenset[int]
    top: int  # the highest number of any variable
    holes: bool  # whether an `unquote` occurs
    names: bool  # whether a node below the root has a name
    height: int
    size: int


_NONE: frozenset[int] = frozenset()
_ATOM = Facts(_NONE, 0, False, False, 0, 1)
_shared_facts = functools.lru_cache(maxsize=1_024)(Facts)  # most nodes have those of many others
_pending_numbers = itertools.count(-1, -1)


def parts(node: Syntax) -> Sequence[Piece]:
    """What stands directly below a node. Only `quote` and `AFTER` have a tree below a term."""
    if isinstance(node, Code):
        return node.args
    if node.children:
        return node.children
    if type(node.value) is tuple:
        return [item for item in node.value if isinstance(item, Code)]
    return (node.value,) if isinstance(node.value, Code) else ()


def with_new_parts(node: Syntax, new: Sequence[Piece]) -> Piece:
    if isinstance(node, Code):
        return with_args(node, new)
    if node.children:
        return with_parts(node, new)
    if type(node.value) is not tuple:
        return with_value(node, new[0])
    rest = iter(new)
    return with_value(node, tuple([next(rest) if isinstance(v, Code) else v for v in node.value]))


def mapped(node: Syntax, change: Callable[[Any], Any]) -> Piece:
    """A node with `change` applied to each of its parts."""
    return with_new_parts(node, [change(part) for part in parts(node)])


def binding(node: Syntax) -> tuple[Code[Any], Sequence[int]] | None:
    """The variable that a node binds and the positions of the parts that see it."""
    if isinstance(node, Code):
        start = BINDERS.get(node.form)
        return None if start is None else (node.args[0], range(start, len(node.args)))
    scope = form_of(node).scope
    return (node.children[0].value, scope) if scope and has_shape(node) else None


def is_hole(node: Syntax) -> bool:
    if isinstance(node, Code):
        return node.form == "unquote"
    return node.label == UNQUOTE.label and has_shape(node)


def facts(node: Piece) -> Facts:
    if not isinstance(node, (Tree, Code)):
        return _ATOM
    known: Facts | None = node._memo.facts
    return known or _gather(node)


@deep
def _gather(node: Syntax) -> Facts:
    free, top, holes, names, height, size = _NONE, 0, is_hole(node), False, 0, 1
    is_tree = isinstance(node, Tree)
    for index, part in enumerate(parts(node)):
        if not isinstance(part, Structure):
            continue
        its_free, its_top, its_holes, its_names, its_height, its_size = (
            part._memo.facts or _gather(part)  # type: ignore[arg-type]
        )
        if its_free:
            bound = binding(node)
            sees_it = bound is not None and (index == 0 or index in bound[1])
            free |= its_free - {bound[0].value} if bound and sees_it else its_free
        if its_top > top:
            top = its_top
        if its_height > height:
            height = its_height
        holes = holes or its_holes
        size += its_size
        if is_tree and isinstance(part, Tree):
            names = names or its_names or part.name is not None
    if isinstance(node, Tree):
        height += node.label != "rule"
    else:
        height += 1
        if node.form == "var":
            free, top = frozenset([node.value]), max(node.value, 0)
    if height > limits.NESTING or size > limits.NODES:
        raise too_large(height, node._source)
    gathered = node._memo.facts = _shared_facts(free, top, holes, names, height, size)
    return gathered


def too_large(height: int, source: Source | None) -> LimitError:
    if height > limits.NESTING:
        return LimitError(
            f"a rule or term is nested more than {limits.NESTING:,} levels deep",
            "keep it flat: a PAR in place of a chain of ELIFs, SUM in place of a long sum",
            source,
        )
    return LimitError(
        f"a rule or term has more than {limits.NODES:,} nodes",
        "bind a part that is used twice with LET, and use FORALL in place of a long PAR",
        source,
    )


def walk(node: Syntax) -> Iterator[Syntax]:
    """Every distinct tree node and term in a rule or term, quoted ones included, in order."""
    seen, waiting = set(), [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, (Tree, Code)) and id(node) not in seen:
            seen.add(id(node))
            yield node
            waiting.extend(reversed(parts(node)))


def variable_name(node: Syntax, number: int) -> str:
    variables = (n for n in walk(node) if isinstance(n, Code) and n.form == "var")
    return next(variable._hint for variable in variables if variable.value == number)


def pending_variable(hint: str, source: Source | None = None) -> Code[Any]:
    return make_code("var", (), next(_pending_numbers), source, hint)


def close(variable: Code[Any], scope: Sequence[Piece]) -> tuple[Code[Any], list[Any]]:
    """Give a pending variable its final number, in itself and in its scope."""
    number = 1 + max([facts(part).top for part in scope])
    final = make_code("var", (), number, None, variable._hint)
    return final, [substitute(part, {variable.value: final}) for part in scope]


def with_variable(binder: Syntax, variable: Code[Any], new_parts: Sequence[Piece]) -> Piece:
    """A binder with another variable, and these parts after the first."""
    first = variable if isinstance(binder, Code) else with_value(binder.children[0], variable)
    return with_new_parts(binder, [first, *new_parts[1:]])


def rebound(binder: Syntax, visit: Callable[[Piece, Code[Any] | None], Piece]) -> Piece:
    """A binder with each part visited, and numbered afresh so that it captures nothing new.

    `visit` is given the new variable for those parts that see it.
    """
    bound = binding(binder)
    assert bound is not None
    variable, inside = pending_variable(bound[0]._hint), bound[1]
    visited = [
        visit(part, variable if index in inside else None) if index else part
        for index, part in enumerate(parts(binder))
    ]
    final, scope = close(variable, [visited[index] for index in inside])
    for index, part in zip(inside, scope, strict=True):
        visited[index] = part
    return with_variable(binder, final, visited)


@deep
def substitute(node: Piece, terms: Mapping[int, Any]) -> Piece:
    """Replace free variables by terms that are closed, or whose variables no binder here has."""
    free = facts(node).free
    if free.isdisjoint(terms):
        return node
    if isinstance(node, Code) and node.form == "var":
        return terms[node.value]
    bound = binding(node)
    if bound is None or bound[0].value not in terms:
        return mapped(node, lambda part: substitute(part, terms))
    inner = {number: term for number, term in terms.items() if number != bound[0].value}
    changed = [
        substitute(part, inner if index == 0 or index in bound[1] else terms)
        for index, part in enumerate(parts(node))
    ]
    return with_new_parts(node, changed)
