"""Reading and rebuilding the trees that stand for rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._trees.tree import Tree, with_children, with_value
from .._values.atoms import undef
from .._values.source import Source
from .code import (
    ARITIES,
    BINDERS,
    SPLICES,
    Code,
    Dropped,
    Piece,
    Symbol,
    constant,
    constant_value,
    is_constant,
    make_code,
)
from .forms import FORMS, NO_FORM, form_of
from .sorts import ANY, overlaps, sequence_of


def unwrapped(rule: Tree) -> Tree:
    while rule.label == "rule" and rule.name is None and len(rule.children) == 1:
        rule = rule.children[0]
    return rule


def is_skip(rule: Tree) -> bool:
    rule = unwrapped(rule)
    return form_of(rule).is_list and has_shape(rule) and not rule.children and rule.name is None


def is_absent(tree: Tree, index: int) -> bool:
    """Whether a child stands for what the user left out, such as a `WHERE` or an `ELSE`."""
    if index not in form_of(tree).optional:
        return False
    child = tree.children[index]
    return is_skip(child) if child.label == "rule" else child.value is True


def chained_to(tree: Tree) -> Tree | None:
    """The rule that goes on from this one, as an ELSEIF does from its IF."""
    if not form_of(tree).chained:
        return None
    last = unwrapped(tree.children[-1])
    return last if last.label == tree.label and last.name is None and has_shape(last) else None


def listed(leaf: Tree) -> tuple[Dropped, ...]:
    """The terms in a leaf that lists several. One may stand bare, and none is no value."""
    if type(leaf.value) is tuple:
        return leaf.value
    return () if leaf.value is undef else (leaf.value,)


def target(assignment: Tree) -> tuple[Dropped, tuple[Dropped, ...]]:
    """The function and the arguments that an `update` or a `partial` writes."""
    children = assignment.children
    return children[0].value, listed(children[FORMS[assignment.label].term_lists[0]])


def has_shape(tree: Tree) -> bool:
    """Whether this one node is a rule's, whatever stands below its children."""
    form = form_of(tree)
    if form.is_list:
        return tree.value is undef
    children = tree.children
    if form is NO_FORM or form.shape != tuple([child.label for child in children]):
        return False
    for child in children:
        if child.children and child.label != "rule":
            return False
    return not form.scope or is_variable(children[0].value)


def is_self(tree: Tree) -> bool:
    return tree.label == "self" and [c.label for c in tree.children[:3]] == ["signature", "rule"]


def rule_within(tree: Tree) -> Tree:
    """The value of `SELF` stands for its rule."""
    return tree.children[1] if is_self(tree) else tree


def has_term_shape(form: str, args: Sequence[Piece]) -> bool:
    """For a term that applies no operator: whether it can have these arguments."""
    arity = ARITIES.get(form, -1)
    if not (len(args) == arity or (arity is None and args)):
        return False
    rules = [index for index, arg in enumerate(args) if isinstance(arg, Tree)]
    if rules != [0] * (form == "after") and (form, rules) != ("quote", [0]):
        return False
    if form == "invoke":
        return isinstance(args[0], Code) and args[0].form in SPLICES
    return form not in BINDERS or is_variable(args[0])


def is_variable(term: Dropped) -> bool:
    return isinstance(term, Code) and term.form == "var"


def tuple_term(items: Sequence[Any], source: Source | None = None) -> Dropped:
    if all(is_constant(item) and item is not undef for item in items):
        return constant(tuple(map(constant_value, items)))
    return make_code("tuple", tuple(items), undef, source)


def split_location(
    function: Dropped, arguments: tuple[Dropped, ...]
) -> tuple[Dropped, tuple[Dropped, ...]]:
    """The one way to write a location: its function, and its arguments one by one."""
    if isinstance(function, Code) and function.form == "read" and not arguments:
        return function.args[0], function.args[1:]
    if not isinstance(function, Symbol):
        return function, arguments
    if function.arity == 1 and len(arguments) != 1 and takes_tuples(function):
        return function, (tuple_term(arguments),)
    if function.arity != 1 and len(arguments) == 1:
        (key,) = arguments
        items = None
        if is_constant(key) and isinstance(constant_value(key), tuple):
            items = tuple(map(constant, constant_value(key)))
        elif isinstance(key, Code) and key.form == "tuple":
            items = key.args
        if items is not None and len(items) == function.arity:
            return function, items
    return function, arguments


def takes_tuples(symbol: Symbol) -> bool:
    """Whether `f[a, b]` is one tuple argument. Without declared types it is a wrong arity."""
    return symbol._key_sort is not None and overlaps(symbol._key_sort, sequence_of(ANY))


def read_term(
    function: Dropped, arguments: tuple[Dropped, ...], source: Source | None = None
) -> Dropped:
    function, arguments = split_location(function, arguments)
    if not arguments and not (isinstance(function, Symbol) and function.arity):
        return function
    return make_code("read", (function, *arguments), undef, source)


def with_args(code: Code[Any], args: Sequence[Dropped]) -> Dropped:
    """A term with other arguments, in the form in which the builders would have made it."""
    if code.form == "read":
        return read_term(args[0], tuple(args[1:]), code._source)
    if code.form == "tuple":
        return tuple_term(args, code._source)
    return make_code(code.form, tuple(args), code.value, code._source)


def with_parts(tree: Tree, children: Sequence[Tree]) -> Tree:
    """A rule with other children, in the form in which the builders would have made it."""
    rebuilt = with_children(tree, tuple(children))
    if not form_of(tree).is_assignment:
        return rebuilt
    at = form_of(tree).term_lists[0]
    if len(children) <= at or (
        children[0] is tree.children[0] and children[at] is tree.children[at]
    ):
        return rebuilt
    function, arguments = split_location(*target(rebuilt))
    changed = list(children)
    changed[0], changed[at] = with_value(children[0], function), with_value(children[at], arguments)
    return with_children(tree, tuple(changed))
