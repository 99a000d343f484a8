"""The tree algebra of the paper's section 2, on values and on terms alike.

Given values, each function gives a value; given any term, it gives a term. A hedge is a tuple of
trees, and wherever one is taken its trees may be listed instead. A context is a tree with exactly
one hole, `XI`. `diff` and `patch` stand apart: they take two trees as values, and give syntax.

`places`, `get`, `put`, `match`, `rewrite`, `simplify`, `reads` and `writes` take a *piece*: a
dropped rule or a dropped term, of which `undef` is one.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final, TypeVar, overload

from ._background import tree_operators as _operators
from ._dsl.building import holds_terms
from ._dsl.differences import difference_term, patch_rule
from ._dsl.lifting import apply, extension, placed_here
from ._dsl.locations import Loc
from ._dsl.patterns import match_term, rewrite_term
from ._dsl.rules import Rule, rule_of
from ._dsl.term_types import Hedges, Operand
from ._dsl.terms import Term, term_of
from ._engine.simplifying import SIMPLIFY
from ._engine.stateless import NeedsState, value_without_state
from ._syntax.code import Code, Symbol
from ._trees import algebra as _algebra
from ._trees.node import Node
from ._trees.tree import Tree
from ._values.atoms import Undef
from ._values.entry import public
from ._values.errors import Fault

__all__ = [
    "XI",
    "Code",
    "Node",
    "Symbol",
    "Tree",
    "children",
    "concat",
    "context",
    "diff",
    "get",
    "hedge",
    "inject_context",
    "inject_hedge",
    "label",
    "label_context",
    "label_hedge",
    "leaf",
    "left_extend",
    "match",
    "name",
    "named",
    "next_sibling",
    "nodes",
    "parent",
    "patch",
    "places",
    "put",
    "reads",
    "replace",
    "rewrite",
    "right_extend",
    "root",
    "simplify",
    "subst_cc",
    "subst_ct",
    "subst_tc",
    "subst_tt",
    "subtree",
    "value",
    "writes",
]

_T = TypeVar("_T")

XI: Final[Tree] = _algebra.XI
"""The trivial context: a hole and nothing else."""


def __dir__() -> list[str]:
    return __all__


@overload
def leaf(label: Operand[str], value: Term[object]) -> Term[Tree]: ...
@overload
def leaf(label: str, value: object) -> Tree: ...
@overload
def leaf(label: Operand[str], value: object) -> Term[Tree]: ...
@public
def leaf(label: Any, value: Any) -> Any:
    """The tree of one node, which holds a value."""
    return placed_here(apply(_operators.LEAF, label, value))


@overload
def label_hedge(label: str, *hedge: Tree | Iterable[Tree]) -> Tree: ...
@overload
def label_hedge(label: Operand[str], *hedge: Hedges) -> Term[Tree]: ...
@public
def label_hedge(label: Any, *hedge: Any) -> Any:
    """A new root above the trees of a hedge."""
    return placed_here(apply(_operators.LABEL_HEDGE, label, *hedge))


@overload
def label_context(label: str, context: Tree) -> Tree: ...
@overload
def label_context(label: Operand[str], context: Operand[Tree]) -> Term[Tree]: ...
@public
def label_context(label: Any, context: Any) -> Any:
    """A new root above a context."""
    return apply(_operators.LABEL_CONTEXT, label, context)


@overload
def left_extend(tree: Tree, *hedge: Tree | Iterable[Tree]) -> Tree: ...
@overload
def left_extend(tree: Operand[Tree], *hedge: Hedges) -> Term[Tree]: ...
@public
def left_extend(tree: Any, *hedge: Any) -> Any:
    """The tree with a hedge before the children of its root."""
    return extension(_operators.LEFT_EXTEND, tree, hedge)


@overload
def right_extend(tree: Tree, *hedge: Tree | Iterable[Tree]) -> Tree: ...
@overload
def right_extend(tree: Operand[Tree], *hedge: Hedges) -> Term[Tree]: ...
@public
def right_extend(tree: Any, *hedge: Any) -> Any:
    """The tree with a hedge after the children of its root."""
    return extension(_operators.RIGHT_EXTEND, tree, hedge)


@overload
def concat(*hedges: Tree | Iterable[Tree]) -> tuple[Tree, ...]: ...
@overload
def concat(*hedges: Hedges) -> Term[tuple[Tree, ...]]: ...
@public
def concat(*hedges: Any) -> Any:
    """The hedges, or single trees, one after another."""
    return apply(_operators.CONCAT, *hedges)


@overload
def inject_hedge(context: Tree, *hedge: Tree | Iterable[Tree]) -> Tree: ...
@overload
def inject_hedge(context: Operand[Tree], *hedge: Hedges) -> Term[Tree]: ...
@public
def inject_hedge(context: Any, *hedge: Any) -> Any:
    """The tree that a context becomes with a hedge in place of its hole."""
    return apply(_operators.INJECT_HEDGE, context, *hedge)


@overload
def inject_context(outer: Tree, inner: Tree) -> Tree: ...
@overload
def inject_context(outer: Operand[Tree], inner: Operand[Tree]) -> Term[Tree]: ...
@public
def inject_context(outer: Any, inner: Any) -> Any:
    """The context with `inner` in the hole of `outer`. The paper also calls this `subst_cc`."""
    return apply(_operators.INJECT_CONTEXT, outer, inner)


@overload
def subst_tt(tree: Tree, node: Node, new: Tree) -> Tree: ...
@overload
def subst_tt(tree: Operand[Tree], node: Operand[Node], new: Operand[Tree]) -> Term[Tree]: ...
@public
def subst_tt(tree: Any, node: Any, new: Any) -> Any:
    """The tree with `new` in place of the subtree at one of its nodes."""
    return apply(_operators.SUBST_TT, tree, node, new)


@overload
def subst_tc(tree: Tree, node: Node, context: Tree = XI) -> Tree: ...
@overload
def subst_tc(
    tree: Operand[Tree], node: Operand[Node], context: Operand[Tree] = XI
) -> Term[Tree]: ...
@public
def subst_tc(tree: Any, node: Any, context: Any = XI) -> Any:
    """The context that a tree becomes with a hole, or another context, at one of its nodes."""
    return apply(_operators.SUBST_TC, tree, node, context)


@overload
def subst_cc(outer: Tree, inner: Tree) -> Tree: ...
@overload
def subst_cc(outer: Operand[Tree], inner: Operand[Tree]) -> Term[Tree]: ...
@public
def subst_cc(outer: Any, inner: Any) -> Any:
    """The context with `inner` in the hole of `outer`."""
    return apply(_operators.SUBST_CC, outer, inner)


@overload
def subst_ct(context: Tree, tree: Tree) -> Tree: ...
@overload
def subst_ct(context: Operand[Tree], tree: Operand[Tree]) -> Term[Tree]: ...
@public
def subst_ct(context: Any, tree: Any) -> Any:
    """The tree that a context becomes with a tree in its hole."""
    return apply(_operators.SUBST_CT, context, tree)


@overload
def root(tree: Tree) -> Node: ...
@overload
def root(tree: Operand[Tree]) -> Term[Node]: ...
@public
def root(tree: Any) -> Any:
    """The root node. Taken from a location, it and the nodes it leads to are sublocations."""
    return apply(_operators.ROOT, tree)


@overload
def nodes(tree: Tree | Node) -> tuple[Node, ...]: ...
@overload
def nodes(tree: Operand[Tree | Node]) -> Term[tuple[Node, ...]]: ...
@public
def nodes(tree: Any) -> Any:
    """All the nodes of a tree, or those from a node down, each before its children."""
    return apply(_operators.NODES, tree)


@overload
def children(node: Node | Tree) -> tuple[Node, ...]: ...
@overload
def children(node: Operand[Node | Tree]) -> Term[tuple[Node, ...]]: ...
@public
def children(node: Any) -> Any:
    """The nodes directly below a node, from left to right."""
    return apply(_operators.CHILDREN, node)


@overload
def parent(node: Node) -> Node | Undef: ...
@overload
def parent(node: Operand[Node]) -> Term[Node]: ...
@public
def parent(node: Any) -> Any:
    """The node directly above; `undef` for the root."""
    return apply(_operators.PARENT, node)


@overload
def next_sibling(node: Node) -> Node | Undef: ...
@overload
def next_sibling(node: Operand[Node]) -> Term[Node]: ...
@public
def next_sibling(node: Any) -> Any:
    """The next node under the same parent; `undef` for the last."""
    return apply(_operators.NEXT_SIBLING, node)


@overload
def label(node: Node | Tree) -> str: ...
@overload
def label(node: Operand[Node | Tree]) -> Term[str]: ...
@public
def label(node: Any) -> Any:
    """The label of a node, or of a tree's root."""
    return apply(_operators.LABEL, node)


@overload
def value(node: Node | Tree) -> Any: ...
@overload
def value(node: Operand[Node | Tree]) -> Term[Any]: ...
@public
def value(node: Any) -> Any:
    """The value of a leaf; `undef` for any other node."""
    return apply(_operators.VALUE, node)


@overload
def name(node: Node | Tree) -> str | Undef: ...
@overload
def name(node: Operand[Node | Tree]) -> Term[str]: ...
@public
def name(node: Any) -> Any:
    """The name that `rule.named` gave a node; `undef` if it has none."""
    return apply(_operators.NAME, node)


@overload
def hedge(node: Node | Tree) -> tuple[Tree, ...]: ...
@overload
def hedge(node: Operand[Node | Tree]) -> Term[tuple[Tree, ...]]: ...
@public
def hedge(node: Any) -> Any:
    """The subtrees directly below a node, or below a tree's root."""
    return apply(_operators.HEDGE, node)


@overload
def subtree(node: Node) -> Tree: ...
@overload
def subtree(node: Operand[Node]) -> Term[Tree]: ...
@public
def subtree(node: Any) -> Any:
    """The tree from a node down."""
    return apply(_operators.SUBTREE, node)


@overload
def context(upper: Node, lower: Node) -> Tree | Undef: ...
@overload
def context(upper: Operand[Node], lower: Operand[Node]) -> Term[Tree]: ...
@public
def context(upper: Any, lower: Any) -> Any:
    """The subtree at `upper` with a hole at `lower`; `undef` unless `lower` is below `upper`."""
    return apply(_operators.CONTEXT, upper, lower)


@overload
def replace(tree: Term[_T], old: object, new: object) -> Term[_T]: ...
@overload
def replace(tree: _T, old: Term[object], new: object) -> Term[_T]: ...
@overload
def replace(tree: _T, old: object, new: Term[object]) -> Term[_T]: ...
@overload
def replace(tree: _T, old: object, new: object) -> _T: ...
@public
def replace(tree: Any, old: Any, new: Any) -> Any:
    """A tree or a `Code` with the dropped rule or term `old` replaced wherever it occurs.

    It reaches into quotes, and not into what it put in. A replaced node keeps its name, and a
    `signature` node stays as it is.
    """
    return apply(_operators.REPLACE, tree, old, new)


@public
def diff(a: Tree, b: Tree) -> Term[Tree]:
    """A term of the tree algebra whose value is `b`, built from the subtrees of `a`.

    What the trees share, moved or not, is selected from `a` by its node, so the size of the term
    follows the size of the change. This is the paper's Proposition 1.
    """
    return term_of(difference_term(a, b))


@public
def patch(location: Loc[Tree], a: Tree, b: Tree) -> Rule:
    """A rule that turns the tree `a` in a location into `b`, by updates of its sublocations.

    It assigns to and extends the nodes that differ, so patches of disjoint subtrees merge in one
    step. If the location holds anything but `a`, the step fails with an `EvaluationError`. For
    `SELF.rule`, both trees may lack their `rule` node, as in an assignment.
    """
    return rule_of(patch_rule(location, a, b))


@overload
def named(tree: Tree, name: str | Undef) -> Tree: ...
@overload
def named(tree: Operand[Tree], name: Operand[str] | Undef) -> Term[Tree]: ...
@public
def named(tree: Any, name: Any) -> Any:
    """The tree with this name at its root. `undef` takes the name off."""
    return apply(_operators.NAMING, tree, name)


@overload
def reads(piece: Term[object]) -> Term[frozenset[Symbol]]: ...
@overload
def reads(piece: object) -> frozenset[Symbol]: ...
@public
def reads(piece: Any) -> Any:
    """The symbols that running the piece may read, as far as its text shows."""
    return apply(_operators.READS, piece)


@overload
def writes(piece: Term[object]) -> Term[frozenset[Symbol]]: ...
@overload
def writes(piece: object) -> frozenset[Symbol]: ...
@public
def writes(piece: Any) -> Any:
    """The symbols that running the piece may assign, as far as its text shows."""
    return apply(_operators.WRITES, piece)


@overload
def places(piece: Term[object]) -> Term[tuple[int, ...]]: ...
@overload
def places(piece: object) -> tuple[int, ...]: ...
@public
def places(piece: Any) -> Any:
    """The place of each rule and term in the piece: itself first, then in the order of its text."""
    return apply(_operators.PLACES, piece)


@overload
def get(piece: Term[object], place: Operand[int]) -> Term[Any]: ...
@overload
def get(piece: object, place: Term[int]) -> Term[Any]: ...
@overload
def get(piece: object, place: int) -> Any: ...
@public
def get(piece: Any, place: Any) -> Any:
    """The rule or term at one of the piece's places."""
    return apply(_operators.GET, piece, place)


@overload
def put(piece: Term[_T], place: Operand[int], new: object) -> Term[_T]: ...
@overload
def put(piece: _T, place: Term[int], new: object) -> Term[_T]: ...
@overload
def put(piece: _T, place: int, new: Term[object]) -> Term[_T]: ...
@overload
def put(piece: _T, place: int, new: object) -> _T: ...
@public
def put(piece: Any, place: Any, new: Any) -> Any:
    """The piece with `new` at that one place. A free variable goes to the binder of its name."""
    return apply(_operators.PUT, piece, place, new)


@overload
def match(piece: Term[object], pattern: Callable[..., object]) -> Term[tuple[Any, ...]]: ...
@overload
def match(piece: object, pattern: Callable[..., object]) -> Any: ...  # `is` cannot narrow to undef
@public
def match(piece: Any, pattern: Any) -> Any:
    """The values of the pattern's parameters that make its quote equal the piece, or `undef`.

    A pattern is such as `lambda a: quote(x << unquote(a))`. Test the result with `is undef`, since
    `()` is falsy too.
    """
    return _term_or_value(match_term(piece, pattern), piece, "pattern")


@overload
def rewrite(piece: Term[_T], *rewrites: Callable[..., object]) -> Term[_T]: ...
@overload
def rewrite(piece: _T, *rewrites: Callable[..., object]) -> _T: ...
@public
def rewrite(piece: Any, *rewrites: Any) -> Any:
    """The piece after one pass from the leaves up, with the first rewrite that fits each place.

    A rewrite is a lambda that gives `(pattern, replacement)` or
    `(pattern, replacement, condition)`, or a `@background` function from a piece to a piece.
    """
    return _term_or_value(rewrite_term(piece, rewrites), piece, "rewrite")


def _term_or_value(term: Any, piece: Any, noun: str) -> Any:
    if holds_terms(piece):
        return term_of(term)
    try:
        return value_without_state(term)
    except NeedsState as needed:
        raise Fault(
            f"the {noun} reads {needed}, which has no value until the machine runs",
            "write const(x) for the piece x, which makes the whole a term",
        ) from None


@overload
def simplify(piece: Term[_T]) -> Term[_T]: ...
@overload
def simplify(piece: _T) -> _T: ...
@public
def simplify(piece: Any) -> Any:
    """The piece with constants folded and decided branches taken. It does and fails as before."""
    return apply(SIMPLIFY, piece)
