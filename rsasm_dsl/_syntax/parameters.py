"""Stored rules and terms with parameters: one `lambda` for each, the first outermost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._trees.tree import Tree
from .._values.errors import Fault
from .._values.source import Source
from .._values.stack import deep
from .._values.text import plural
from .code import Code, Dropped, Piece, constant, is_constant, make_code
from .forms import INVOKE, LAMBDA, LET, form_of
from .scope import Syntax, binding, close, facts, mapped, pending_variable, rebound, walk
from .shapes import has_shape, is_variable, listed, unwrapped


def parameters(stored: Piece) -> tuple[list[Code[Any]], Piece]:
    """The variables of its parameters, which may be none, and its body."""
    variables: list[Code[Any]] = []
    while True:
        bare = unwrapped(stored) if isinstance(stored, Tree) else stored
        if isinstance(bare, Code) and bare.form == "lambda":
            variable, stored = bare.args
        elif isinstance(bare, Tree) and bare.label == LAMBDA.label and has_shape(bare):
            variable, stored = bare.children[0].value, unwrapped(bare.children[1])
        else:
            return variables, stored
        variables.append(variable)


def above(variables: Sequence[Code[Any]], body: Piece, source: Source | None = None) -> Piece:
    """The inverse of `parameters`."""
    for variable in reversed(variables):
        if isinstance(body, Tree):
            body = LAMBDA.of(variable, body, source=source)
        else:
            body = make_code("lambda", (variable, body), source=source)
    return body


def abstracted(pending: Sequence[Code[Any]], body: Piece, source: Source | None) -> Piece:
    for variable in reversed(pending):
        final, (body,) = close(variable, [body])
        body = above([final], body, source)
    return body


def invocation(node: Piece) -> tuple[Code[Any], Sequence[Dropped]] | None:
    """For `raise_(stored)(*arguments)`, as a rule or a term: the `raise_`, and the arguments."""
    if isinstance(node, Code):
        return (node.args[0], node.args[1:]) if node.form == "invoke" else None
    if isinstance(node, Tree) and node.label == INVOKE.label and has_shape(node):
        function = node.children[0].value
        return (function, listed(node.children[1])) if isinstance(function, Code) else None
    return None


def wrong_count(stored: Piece, given: int) -> Fault:
    names = [variable._hint for variable in parameters(stored)[0]]
    kind = "rule" if isinstance(stored, Tree) else "term"
    return Fault(
        f"the stored {kind} takes {plural(len(names), 'argument')}, but is given {given}",
        f"write raise_(stored)({', '.join(names)})"
        if names
        else f"write raise_(stored), or store it with parameters: quote(lambda a: {kind})",
    )


def inlined(stored: Piece, arguments: Sequence[Dropped]) -> Piece:
    """The body with the arguments in place, or bound where only that passes them by value."""
    variables, body = parameters(stored)
    if len(variables) != len(arguments):
        raise wrong_count(stored, len(arguments))
    terms, kept = {}, []
    for variable, argument in zip(variables, arguments, strict=True):
        terms[variable.value] = argument
        if not (is_constant(argument) or is_variable(argument)) and _is_delayed(variable, body):
            terms[variable.value] = pending_variable(variable._hint)
            kept.append((terms[variable.value], argument))
    if kept and not isinstance(body, Tree):
        return make_code("invoke", (make_code("raise", (constant(stored),)), *arguments))
    body = _instantiated(body, terms)
    for variable, argument in reversed(kept):
        final, (body,) = close(variable, [body])
        body = LET.of(final, argument, body, source=stored._source)
    return body


def _is_delayed(variable: Code[Any], body: Piece) -> bool:
    """Whether it stands where a term would be read in another state, or not at all."""
    return any(
        variable.value in facts(node).free
        for node in walk(body)
        if (node.form in ("quote", "after") if isinstance(node, Code) else _has_rounds(node))
    )


def _has_rounds(tree: Tree) -> bool:
    return "rounds" in form_of(tree).traits


@deep
def _instantiated(node: Syntax, terms: Mapping[int, Dropped]) -> Piece:
    if facts(node).free.isdisjoint(terms):
        return node
    if isinstance(node, Code) and node.form == "var":
        return terms[node.value]
    bound = binding(node)
    if bound is None:
        return mapped(node, lambda part: _instantiated(part, terms))
    number = bound[0].value
    return rebound(
        node, lambda part, new: _instantiated(part, {**terms, number: new} if new else terms)
    )
