"""Quotes: filling their holes, and the one conversion from a value to syntax."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .._trees.node import Node
from .._trees.tree import Tree, make_tree, with_name, with_value
from .._values.atoms import Value
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief
from .code import Code, Piece, constant, make_code
from .forms import PAR
from .scope import (
    Syntax,
    binding,
    close,
    facts,
    is_hole,
    mapped,
    parts,
    pending_variable,
    variable_name,
    with_new_parts,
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
        if isinstance(node, Code) and node.form == "var":
            return renamed.get(node.value) or constant(variables[node.value])
        bound, depth = binding(node), depth_below(node, depth)
        if bound is None:
            return mapped(node, lambda part: visit(part, depth, renamed))
        # Numbering the binder afresh is what keeps it from capturing a spliced variable.
        variable = pending_variable(bound[0]._hint)
        inside = {**renamed, bound[0].value: variable}
        filled = [
            visit(part, depth, inside if index in bound[1] else renamed) if index else part
            for index, part in enumerate(parts(node))
        ]
        return _closed(node, variable, filled)

    return visit(body, 1, {})


def _closed(binder: Syntax, variable: Code[Any], filled: list[Any]) -> Any:
    bound = binding(binder)
    assert bound is not None
    final, scope = close(variable, [filled[index] for index in bound[1]])
    for index, part in zip(bound[1], scope, strict=True):
        filled[index] = part
    filled[0] = final if isinstance(binder, Code) else with_value(filled[0], final)
    return with_new_parts(binder, filled)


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
