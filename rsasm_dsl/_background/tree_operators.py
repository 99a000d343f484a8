"""The tree algebra as operators of the background."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._syntax import access, places, replacing
from .._syntax.operator import Operator
from .._trees import algebra, selectors
from .._trees.tree import Tree, with_name
from .._values.errors import Fault
from .functions import operator_from
from .registry import register


def _operator(function: Callable[..., Any], *, wants_node: bool = False) -> Operator:
    operator = operator_from(function)
    operator.wants_node = wants_node
    return register(operator)


LEAF = _operator(algebra.leaf)
LABEL_HEDGE = _operator(algebra.label_hedge)
LABEL_CONTEXT = _operator(algebra.label_context)
LEFT_EXTEND = _operator(algebra.left_extend)
RIGHT_EXTEND = _operator(algebra.right_extend)
CONCAT = _operator(algebra.concat)
INJECT_HEDGE = _operator(algebra.inject_hedge)
INJECT_CONTEXT = register(operator_from(algebra.subst_cc, "inject_context"))
SUBST_TT = _operator(algebra.subst_tt)
SUBST_TC = _operator(algebra.subst_tc)
SUBST_CC = _operator(algebra.subst_cc)
SUBST_CT = _operator(algebra.subst_ct)
ROOT = _operator(algebra.root, wants_node=True)
NODES = _operator(algebra.nodes, wants_node=True)
CHILDREN = _operator(algebra.children, wants_node=True)
PARENT = _operator(algebra.parent)
NEXT_SIBLING = _operator(algebra.next_sibling)
LABEL = _operator(algebra.label)
VALUE = _operator(algebra.value)
NAME = _operator(algebra.name)
HEDGE = _operator(algebra.hedge)
SUBTREE = _operator(algebra.subtree)
CONTEXT = _operator(algebra.context)
REPLACE = _operator(replacing.replace)

# These appear only in the terms that `trees.diff` and `trees.patch` build.
SIBLINGS = _operator(selectors.siblings)
NAMED = _operator(selectors.named)
AT = _operator(selectors.at)

LEAF.strict = False  # a leaf without a value is one that holds undef


def _named(tree: Tree, name: str) -> Tree:
    if not isinstance(tree, Tree):
        return tree
    if name == "":
        raise Fault("the name of a rule cannot be empty", "give undef to take a name off")
    return with_name(tree, name or None)


def on_pieces(function: Callable[..., Any], name: str = "") -> Operator:
    """`undef` is a piece like any other constant, so these are not strict."""
    operator = operator_from(function, f"trees.{name or function.__name__}")
    operator.strict = False
    return register(operator)


NAMING = on_pieces(_named, "named")
READS, WRITES = on_pieces(access.reads), on_pieces(access.writes)
PLACES, GET, PUT = on_pieces(places.places), on_pieces(places.get), on_pieces(places.put)
