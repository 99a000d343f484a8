"""A quote that is compiled once for all its instances: its holes are read from a row of values."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from operator import itemgetter
from typing import Any

from ..._syntax.checking import check_rule
from ..._syntax.code import SELF_SYMBOL, Code, Dropped, Piece, Symbol, make_code
from ..._syntax.inference import sort_of
from ..._syntax.operator import Operator
from ..._syntax.quoting import fill, hole_term
from ..._syntax.scope import binding, facts, is_hole, mapped, walk
from ..._syntax.signature import Signature
from ..._syntax.sorts import Sort, admits, instance_of, members, overlaps, union, widened
from ..._trees.tree import Tree
from ..._values import limits
from ..._values.atoms import Value
from ..._values.stack import deep
from .program import Unsupported, Unusual

Row = tuple[Any, ...]
"""The template's number, the step that filled it, a mark of that, and the holes' values."""

NUMBER, STEP, FIRST_HOLE = 0, 1, 3
SPLICED = "spliced"
"""The form of a term that evaluates the term in a hole. Its arguments are that and the step."""

_PLAIN = (bool, int, float, str, Enum)
_PLAIN_SORT = union(map(instance_of, _PLAIN))
_LARGEST_SPLICE = 256  # nodes


def field(row: Dropped, index: int, sort: Sort) -> Code[Any]:
    operator = Operator(
        f"field {index}", itemgetter(index), lambda _: sort, python=f"{{}}[{index}]"
    )
    return make_code("call", (row,), operator)


class Template:
    def __init__(self, body: Tree, row: Dropped, signature: Signature, depth: int) -> None:
        """Its instances will stand `depth` levels down in SELF."""
        self.body, self._row, self._signature, self._depth = body, row, signature, depth
        self.holes: list[Any] = []
        self.splices = False  # whether a hole takes terms
        self.rule = self._with_holes(body)
        self.outline: object = None  # unknown, or what all instances have
        self.valid_kinds: set[tuple[type | Sort, ...]] = set()
        terms = [node for node in walk(body) if isinstance(node, Code)]
        sorts = [term._key_sort for term in terms if isinstance(term, Symbol)]
        sorts += [term._sort if isinstance(term, Symbol) else sort_of(term) for term in terms]
        self._literal_kinds = {kind for sort in sorts if sort for kind in _literal_kinds(sort)}

    @deep
    def _with_holes(self, node: Piece) -> Any:
        if not facts(node).holes and facts(node).free.isdisjoint(facts(self.body).free):
            return node
        if isinstance(node, Code) and (is_hole(node) or node.form == "var"):
            return self._read(hole_term(node) if is_hole(node) else node)
        bound = binding(node)
        is_quote = isinstance(node, Code) and node.form == "quote"
        if is_hole(node) or is_quote or (bound and bound[0].value in facts(self.body).free):
            raise Unsupported
        for function in _functions(node):
            if facts(function).holes:  # a hole for a function takes neither a constant nor a term
                raise Unsupported
        return mapped(node, self._with_holes)

    def _read(self, term: Dropped) -> Code[Any]:
        sort = widened(sort_of(term))
        self.holes.append(term)
        value = field(self._row, FIRST_HOLE + len(self.holes) - 1, sort)
        if _gives_terms(term):
            self.splices = True
            return make_code(SPLICED, (value, field(self._row, STEP, instance_of(int))))
        if not overlaps(sort, _PLAIN_SORT) or sort.kind == "code":
            raise Unsupported
        return value

    def instance(self, values: Sequence[Value]) -> Tree:
        """What the quote evaluates to."""
        by_term = {id(term): value for term, value in zip(self.holes, values, strict=True)}
        variables = {t.value: by_term[id(t)] for t in self.holes if getattr(t, "form", "") == "var"}
        return fill(self.body, variables, lambda term: by_term[id(term)])  # type: ignore[no-any-return]

    def check(self, values: Sequence[Value]) -> None:
        """One instance gives the verdict on all with the same classes and sorts in their holes."""
        kinds = tuple(map(self._kind if self.splices else type, values))
        if kinds in self.valid_kinds:
            return
        for hole, value, kind in zip(self.holes, values, kinds, strict=True):
            is_term = isinstance(kind, Sort) and _gives_terms(hole)
            if not is_term and not (isinstance(value, _PLAIN) and admits(sort_of(hole), value)):
                raise Unusual
        rule = self.instance(values)
        check_rule(rule, self._signature)
        known, room = facts(rule), _LARGEST_SPLICE * len(values) * self.splices
        if self._depth + known.height + room > limits.NESTING or known.size + room > limits.NODES:
            raise Unusual
        self.outline = None if self.splices else outline(rule)
        # Beside a Literal or a OneOf, the verdict depends on the very values.
        literal = self._literal_kinds.union(
            *[_literal_kinds(k) for k in kinds if isinstance(k, Sort)]
        )
        if not any(isinstance(k, type) and issubclass(k, tuple(literal)) for k in kinds):
            self.valid_kinds.add(kinds)

    def _kind(self, value: Value) -> type | Sort:
        if not isinstance(value, Code):
            return type(value)
        if value._memo.spliceable is not self._signature:
            _expect_simple(value, self._signature)
            value._memo.spliceable = self._signature
        return sort_of(value)


def _expect_simple(term: Code[Any], signature: Signature) -> None:
    """That it is small and closed, and cannot come to read SELF, which lags behind in a loop."""
    nodes: list[Dropped] = [term]
    for node in nodes:
        if isinstance(node, Symbol):
            if node is SELF_SYMBOL:
                raise Unusual
            signature.require(node)
        elif isinstance(node, Code):
            applies = isinstance(node.value, Operator) and not node.value.wants_node
            is_simple = (applies and node.form != "const") or node.form in ("read", "cond")
            nodes += node.args
            if not is_simple or len(nodes) > _LARGEST_SPLICE:
                raise Unusual


def _gives_terms(hole: Dropped) -> bool:
    """A bound variable never does: it is captured as a constant."""
    if not isinstance(hole, Code) or hole.form == "var":
        return False
    return any(
        sort.kind == "code" or (sort.kind == "class" and issubclass(sort.parts[0], Code))
        for sort in members(sort_of(hole))
    )


def _functions(node: Piece) -> Sequence[Any]:
    if isinstance(node, Tree):
        return [node.value] * (node.label == "func")
    return node.args[:1] if node.form in ("read", "keys", "invoke") else ()


def _literal_kinds(sort: Sort) -> list[type]:
    if sort.kind in ("class", "literal"):
        # `==` against a Literal is checked by value, whatever the class of a number or a string.
        kinds = [sort.parts[0]] * (sort.kind == "literal")
        alike = [bases for bases in ((int, float), (str,)) for k in kinds if issubclass(k, bases)]
        return kinds + [base for bases in alike for base in bases]
    if sort.kind == "among":
        return [object]
    return [kind for part in sort.parts for kind in _literal_kinds(part)]


def outline(rule: Tree) -> object:
    """Equal for equal rules, and for those that differ only in constants."""
    nodes = walk(rule)
    return frozenset(n.label if isinstance(n, Tree) else getattr(n, "name", n.form) for n in nodes)
