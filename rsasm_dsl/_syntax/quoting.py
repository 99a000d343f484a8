"""Quotes: filling their holes, and the one conversion from a value to syntax."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._trees.node import Node
from .._trees.tree import Tree, make_tree, with_name
from .._values.atoms import Value
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief
from .code import Code, Dropped, Piece, constant, make_code
from .forms import PAR
from .parameters import inlined, invocation
from .scope import (
    Syntax,
    binding,
    facts,
    is_hole,
    mapped,
    parts,
    rebound,
    variable_name,
)


def as_term(value: Value) -> Any:
    """The term that a value raises to."""
    if isinstance(value, Code):
        return value
    return make_code("raise", (constant(value),)) if isinstance(value, Node) else constant(value)


def as_rule(value: Value) -> Tree:
    """The rule that a value raises to: a tree, or the `PAR` of a hedge."""
    if isinstance(value, Tree):
        return value
    if isinstance(value, tuple) and all(isinstance(item, Tree) for item in value):
        return PAR.of(*value)
    remedy = "take the node's tree with trees.subtree" if isinstance(value, Node) else ""
    raise Fault(
        f"{brief(value)} cannot be raised to a rule: it is not a Tree",
        remedy or "store a rule with quote(rule) or drop(rule)",
    )


def hole_term(hole: Syntax) -> Any:
    return hole.args[0] if isinstance(hole, Code) else hole.children[0].value


def depth_below(node: Syntax, depth: int) -> int:
    """The one nesting counter: a quote raises it, a hole lowers it, and holes at 1 are filled."""
    return depth + (isinstance(node, Code) and node.form == "quote") - is_hole(node)


def fill(body: Piece, variables: Mapping[int, Any], evaluate: Callable[[Any], Any]) -> Any:
    """The value of `quote(body)`. Variables that are bound outside it are captured by value."""
    if isinstance(body, Code) and is_hole(body):
        return evaluate(hole_term(body))

    @deep
    def visit(node: Piece, depth: int, renamed: Mapping[int, Code[Any]]) -> Any:
        known = facts(node)
        if not known.holes and not known.free:
            return node
        if depth == 1 and is_hole(node):
            return spliced(node, evaluate(hole_term(node)))
        if depth == 1 and (call := invocation(node)) and is_hole(call[0]):
            value = evaluate(hole_term(call[0]))
            arguments = [visit(argument, depth, renamed) for argument in call[1]]
            return _called(node, value, arguments, node is body)
        if isinstance(node, Code) and node.form == "var":
            return renamed.get(node.value) or constant(variables[node.value])
        bound, depth = binding(node), depth_below(node, depth)
        if bound is None:
            return mapped(node, lambda part: visit(part, depth, renamed))
        number = bound[0].value
        return rebound(
            node, lambda part, new: visit(part, depth, {**renamed, number: new} if new else renamed)
        )

    return visit(body, 1, {})


def _called(call: Syntax, value: Value, arguments: Sequence[Dropped], is_whole: bool) -> Piece:
    """What stands for `unquote(stored)(*arguments)`."""
    try:
        if is_whole and isinstance(call, Code) and isinstance(value, Tree):
            return inlined(value, arguments)  # only the value could show that the quote is a rule
        stored = as_term(value) if isinstance(call, Code) else as_rule(value)
        return spliced(call, inlined(stored, arguments))
    except Fault as fault:
        fault.source = call._source
        raise


def spliced(hole: Syntax, value: Value) -> Any:
    if isinstance(hole, Code):
        return as_term(value)
    try:
        rule = as_rule(value)
    except Fault as fault:
        fault.source = hole._source
        raise
    if rule._source is None:
        rule = make_tree(rule.label, rule.children, rule.value, rule.name, hole._source)
    return rule if hole.name is None else with_name(rule, hole.name)


def evaluated_in(body: Piece) -> list[Dropped]:
    """The terms that a quote evaluates, from left to right. The rest of it is data."""
    found, waiting = [], [(body, 1)]
    while waiting:
        node, depth = waiting.pop()
        if not facts(node).holes:
            continue
        if depth == 1 and is_hole(node):
            found.append(hole_term(node))
        else:
            waiting += [(part, depth_below(node, depth)) for part in reversed(parts(node))]
    return found


def check_holes(body: Piece) -> None:
    """Refuse a hole that needs a variable which has no value until the quoted rule runs."""
    _check_holes(body, 1, frozenset())


@deep
def _check_holes(node: Piece, depth: int, inside: frozenset[int]) -> None:
    if not facts(node).holes:
        return
    if depth == 1 and is_hole(node):
        for number in sorted(facts(node).free & inside):
            name = variable_name(node, number)
            raise Fault(
                f"unquote uses {name}, which is bound inside the quote and has no value yet",
                f"write raise_({name}), which waits until the quoted rule runs, or just {name}",
                node._source,
            )
        return
    bound, depth = binding(node), depth_below(node, depth)
    for index, part in enumerate(parts(node)):
        sees_it = bound is not None and index in bound[1]
        _check_holes(part, depth, inside | {bound[0].value} if bound and sees_it else inside)
