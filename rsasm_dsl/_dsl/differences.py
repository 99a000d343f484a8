"""The difference of two trees, as a term and as a rule."""

from __future__ import annotations

from typing import Any

from .._background import shared_operators, term_operators
from .._background import tree_operators as operators
from .._syntax import forms
from .._syntax.code import PARTS_OF_SELF, SELF_SYMBOL, SPLICES, constant, is_location, make_code
from .._syntax.forms import form_of, wrapped
from .._syntax.inference import expect
from .._syntax.operator import Operator
from .._syntax.shapes import has_shape, split_location
from .._syntax.sorts import TREE
from .._trees.alignment import Alignment, Copied, Plan, Replaced
from .._trees.edits import Edit, Editor
from .._trees.node import Node, node_at
from .._trees.tree import Tree
from .._values.atoms import undef
from .._values.errors import Fault
from .._values.source import caller
from .._values.stack import deep
from .._values.text import brief, shorten
from .building import TermBase, checked_rule, checked_term
from .rules import Rule

_EXTENDS = {"left": shared_operators.LEFT_EXTEND, "right": shared_operators.RIGHT_EXTEND}


def call(operator: Operator, *terms: Any) -> Any:
    """An operator applied to dropped terms."""
    return make_code(operator.form, terms, operator)


def selected(node: Node) -> Any:
    """The term for the subtree at a node. It prints as the node's place, however large it is."""
    return call(operators.SUBTREE, constant(node))


def node_within(location: Any, model: Node) -> Any:
    """The term for the node of a location that stands where `model` does in its own tree."""
    return call(operators.AT, call(operators.ROOT, location), constant(model))


def _term(plan: Plan, done: dict[int, Any]) -> Any:
    if id(plan) not in done:
        done[id(plan)] = _new_term(plan, done)
    return done[id(plan)]


@deep
def _new_term(plan: Plan, done: dict[int, Any]) -> Any:
    if isinstance(plan, Tree):
        return constant(plan)
    if isinstance(plan, Copied):
        if plan.first is plan.last:
            return selected(plan.first)
        return call(operators.SIBLINGS, constant(plan.first), constant(plan.last))
    if isinstance(plan, Replaced):
        new = _term(plan.plan, done)
        return call(operators.SUBST_TT, selected(plan.upper), constant(plan.lower), new)
    tree = plan.tree
    if form_of(tree).is_assignment and has_shape(tree):
        return constant(tree)  # a new assignment reads best written out, as the paper has it
    hedge = [_term(piece, done) for piece in plan.hedge]
    built = call(operators.LABEL_HEDGE, tree.label, *hedge)
    return built if tree.name is None else call(operators.NAMED, built, tree.name)


def difference_term(old: Any, new: Any) -> Any:
    _expect_trees("diff", old, new)
    alignment = Alignment(old)
    return checked_term(_term(alignment.plan(new, alignment.root), {}))


def patch_rule(location: Any, old: Any, new: Any) -> Tree:
    code = location._code if isinstance(location, TermBase) else None
    if code is None or not is_location(code):
        raise Fault(
            f"patch needs a location to update, not {shorten(repr(location))}",
            'give a Var[Tree], f[x], SELF, SELF.rule, SELF.part("name") or raise_(node)',
        )
    expect(code, TREE, "the location of a patch", "declare it as Var[Tree]")
    _expect_trees("patch", old, new)
    if code.form == "self.rule":
        old, new = wrapped(old), wrapped(new)
    is_in_self = code is SELF_SYMBOL or code.form in PARTS_OF_SELF
    checks = [
        _assertion(
            call(term_operators.EQUAL, code, selected(node_at(old))),
            "not the tree that this patch was made for",
        )
    ]
    if not _takes_name(old, new):
        problem = f"a patch cannot take the name {brief(old.name)} from a sublocation"
        if is_in_self:
            raise Fault(problem, f"add .named({brief(old.name)}) to the new rule, or patch above")
        if code.form in SPLICES:
            above = call(operators.PARENT, call(operators.ROOT, code))
            checks.append(_assertion(call(term_operators.EQUAL, above, undef), problem))
    if code.form == "part" and isinstance(code.args[0], str) and old.name != code.args[0]:
        raise Fault(
            f"{code} can never hold the old tree, which lacks that name",
            f"add .named({brief(code.args[0])}) to both rules",
        )
    may_be_in_self = is_in_self or split_location(code, ())[0].form in SPLICES
    edits = Editor(old, _can_assign_in_self if may_be_in_self else _can_assign).edits(new)
    done: dict[int, Any] = {}
    updates = [_update(code, edit, done) for edit in edits]
    return checked_rule(forms.PAR.of(*(checks + updates), source=caller()))


def _assertion(guard: Any, message: str) -> Tree:
    return checked_rule(forms.ASSERT.of(guard, message, source=caller()))


def _update(location: Any, edit: Edit, done: dict[int, Any]) -> Tree:
    if edit.node._parent is not None:
        location = make_code("raise", (node_within(location, edit.node),))
    function, arguments = split_location(location, ())
    terms = tuple([_term(plan, done) for plan in edit.hedge])
    if edit.kind == "assign":
        return checked_rule(forms.UPDATE.of(function, arguments, terms[0], source=caller()))
    parts = (function, _EXTENDS[edit.kind], arguments, terms)
    return checked_rule(forms.PARTIAL.of(*parts, source=caller()))


def _takes_name(old: Tree, new: Tree) -> bool:
    """A node that has a name keeps it when it is assigned to."""
    return old.name in (None, new.name)


def _can_assign(parent: Tree, old: Tree, new: Tree) -> bool:
    return _takes_name(old, new)


def _can_assign_in_self(parent: Tree, old: Tree, new: Tree) -> bool:
    gains_wrapper = old.label == "rule" and new.label != "rule" and not form_of(parent).is_list
    return _takes_name(old, new) and not gains_wrapper


def _expect_trees(function: str, *things: Any) -> None:
    for thing in things:
        if isinstance(thing, TermBase):
            raise Fault(
                f"{function} compares two trees now, but {shorten(repr(thing))} is a term",
                f"give its value, run[term], or call {function} in a @background function",
            )
        if not isinstance(thing, Tree):
            what = "a rule" if isinstance(thing, Rule) else shorten(repr(thing))
            raise Fault(f"{function} compares two trees, not {what}", "for a rule, give drop(rule)")
