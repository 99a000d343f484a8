"""Named parts that a rule overwrites with quotes whose holes take plain constants.

Such a part can only ever hold its present rule or an instance of one of those quotes. So a loop
compiles them all, keeps "which one, with what constants" in a local, and builds the tree only when
it ends. Retuning a law or switching between strategies then costs about as much as an assignment.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from operator import itemgetter
from typing import Any

from ..._background.term_operators import EQUAL
from ..._syntax import forms
from ..._syntax.checking import check_rule
from ..._syntax.code import Code, Dropped, Piece, Symbol, make_code, make_symbol
from ..._syntax.forms import form_of, wrapped
from ..._syntax.inference import sort_of
from ..._syntax.names import part_index
from ..._syntax.operator import Operator
from ..._syntax.quoting import fill, hole_term
from ..._syntax.scope import binding, facts, is_hole, mapped, walk
from ..._syntax.signature import Signature, signature_of
from ..._syntax.sorts import ANY, INT, Sort, admits, instance_of, overlaps, union, widened
from ..._trees.tree import Path, Tree, replace_at, subtree_at, with_children, with_name
from ..._values import limits
from ..._values.errors import Fault
from ..._values.sameness import identical
from ..._values.source import Stamp
from ..._values.stack import deep
from .analysis import Analysis
from .program import Unsupported, Unusual

PartState = tuple[Any, ...]
"""The variant's number, the step that wrote it, a mark of that write, and the holes' values."""

_FIRST_HOLE = 3
_PLAIN = (bool, int, float, str, Enum)
_PLAIN_SORT = union(map(instance_of, _PLAIN))


def _field(state: Symbol, index: int, sort: Sort) -> Code[Any]:
    operator = Operator(
        f"field {index}", itemgetter(index), lambda _: sort, python=f"{{}}[{index}]"
    )
    return make_code("call", (state,), operator)


_STEP = make_code("call", (), Operator("step", int, lambda _: INT, python="step"))


class _Variant:
    """One assignment of a quote to a part."""

    def __init__(self, part: _Part, writer: Tree, body: Tree) -> None:
        self.part, self.writer, self.body = part, writer, body
        self.number = len(part.variants) + 1
        self.holes: list[Any] = []
        self.rule = self._with_holes(body)
        self._valid_kinds: set[tuple[type, ...]] = set()
        self.outline: object = None
        terms = [node for node in walk(body) if isinstance(node, Code)]
        sorts = [term._key_sort for term in terms if isinstance(term, Symbol)]
        sorts += [term._sort if isinstance(term, Symbol) else sort_of(term) for term in terms]
        self._literal_kinds = tuple(
            {kind for sort in sorts if sort for kind in _literal_kinds(sort)}
        )

    @deep
    def _with_holes(self, node: Piece) -> Any:
        if not facts(node).holes and facts(node).free.isdisjoint(facts(self.body).free):
            return node
        if isinstance(node, Code) and (is_hole(node) or node.form == "var"):
            return self._read_from_state(hole_term(node) if is_hole(node) else node)
        bound = binding(node)
        is_quote = isinstance(node, Code) and node.form == "quote"
        if is_hole(node) or is_quote or (bound and bound[0].value in facts(self.body).free):
            raise Unsupported
        for function in _functions(node):
            if facts(function).holes:  # a hole for a function never takes a plain constant
                raise Unsupported
        return mapped(node, self._with_holes)

    def _read_from_state(self, term: Dropped) -> Code[Any]:
        sort = widened(sort_of(term))
        if not overlaps(sort, _PLAIN_SORT) or sort.kind == "code":
            raise Unsupported
        self.holes.append(term)
        return _field(self.part.state, _FIRST_HOLE + len(self.holes) - 1, sort)

    def assignment(self) -> Tree:
        operator = Operator(f"tune {self.number}", self._written, lambda _: ANY, strict=False)
        new = make_code("call", (self.part.state, _STEP, *self.holes), operator)
        return forms.UPDATE.of(self.part.state, (), new)

    def instance(self, values: tuple[Any, ...]) -> Tree:
        """What the quote evaluates to."""
        by_term = {id(term): value for term, value in zip(self.holes, values, strict=True)}
        variables = {t.value: by_term[id(t)] for t in self.holes if getattr(t, "form", "") == "var"}
        return with_name(fill(self.body, variables, lambda term: by_term[id(term)]), self.part.name)

    def _written(self, current: PartState, step: int, *values: Any) -> PartState:
        if tuple(map(type, values)) not in self._valid_kinds:
            self._validate(values)
        # As in the collapse, a rule that equals the old one leaves that in place.
        if current[0] == self.number:
            is_same = _are_identical(current[_FIRST_HOLE:], values)
        else:
            is_alike = self.part.outline(current) == self.outline
            is_same = is_alike and self.part.tree(current) == self.instance(values)
        return current if is_same else (self.number, step, object(), *values)

    def _validate(self, values: tuple[Any, ...]) -> None:
        """Check one instance, to know the verdict on all with constants of the same classes."""
        kinds = tuple(map(type, values))
        are_plain = all(isinstance(value, _PLAIN) for value in values)
        if not are_plain or not all(map(admits, [sort_of(hole) for hole in self.holes], values)):
            raise Unusual
        rule = self.instance(values)
        check_rule(rule, self.part.signature)
        if len(self.part.path) + facts(rule).height > limits.NESTING:
            raise Unusual
        self.outline = _outline(rule)
        # Beside a Literal or a OneOf, the verdict depends on the very values.
        if not any(issubclass(kind, self._literal_kinds) for kind in kinds):
            self._valid_kinds.add(kinds)


def _functions(node: Piece) -> Sequence[Any]:
    if isinstance(node, Tree):
        return [node.value] * (node.label == "func")
    return node.args[:1] if node.form in ("read", "keys", "invoke") else ()


def _are_identical(old: tuple[Any, ...], new: tuple[Any, ...]) -> bool:
    for a, b in zip(old, new, strict=True):
        if a != b and a == a:
            return False
    return identical(old, new)


def _literal_kinds(sort: Sort) -> list[type]:
    if sort.kind in ("class", "literal"):
        # `==` against a Literal is checked by value, whatever the class of a number or a string.
        kinds = [sort.parts[0]] * (sort.kind == "literal")
        alike = [bases for bases in ((int, float), (str,)) for k in kinds if issubclass(k, bases)]
        return kinds + [base for bases in alike for base in bases]
    if sort.kind == "among":
        return [object]
    return [kind for part in sort.parts for kind in _literal_kinds(part)]


def _outline(rule: Tree) -> object:
    """Equal for equal rules, and for all instances of one quote."""
    nodes = walk(rule)
    return frozenset(n.label if isinstance(n, Tree) else getattr(n, "name", n.form) for n in nodes)


class _Part:
    def __init__(self, name: str, path: Path, present: Tree, signature: Signature) -> None:
        self.name, self.path, self.present, self.signature = name, path, present, signature
        self.state = make_symbol(f"tuned {name}", 0, default=(0, 0, object()))
        self.variants: list[_Variant] = []
        self._present_outline = _outline(present)

    def outline(self, state: PartState) -> object:
        return self.variants[state[0] - 1].outline if state[0] else self._present_outline

    def tree(self, state: PartState) -> Tree:
        return (
            self.variants[state[0] - 1].instance(state[_FIRST_HOLE:]) if state[0] else self.present
        )

    def dispatch(self, present: Tree) -> Tree:
        number, rule = _field(self.state, 0, INT), present
        for variant in self.variants:
            test = make_code(EQUAL.form, (number, variant.number), EQUAL)
            rule = forms.IF.of(test, variant.rule, rule)
        for node in walk(rule):
            node._memo.heat += 1  # they have not run in this form, but are not cold
        return rule


class Tuning:
    """The rule with its tuned parts turned into branches on variables of their own."""

    def __init__(self, self_tree: Tree, analysis: Analysis, *, enabled: bool) -> None:
        self.rule = self_tree.children[1]
        self.parts: dict[Symbol, _Part] = {}
        self._analysis = analysis
        self._by_name: dict[str, _Part] = {}
        self._writers: dict[int, _Variant] = {}
        if enabled and facts(self.rule).names:
            self._find_writers(self.rule, self_tree)
            self._by_name = {name: part for name, part in self._by_name.items() if part.variants}
            self.parts = {part.state: part for part in self._by_name.values()}
        if self.parts:
            self.rule = wrapped(self._translated(self.rule, True))

    def _nested_rules(self, tree: Tree) -> list[int]:
        return [] if self._analysis.is_cold(tree) else list(form_of(tree).rule_positions(tree))

    @deep
    def _find_writers(self, tree: Tree, self_tree: Tree) -> None:
        if form_of(tree) is forms.UPDATE and id(tree) not in self._writers:
            try:
                self._add_writer(tree, self_tree)
            except (Fault, Unsupported):
                return
        elif "rounds" not in form_of(tree).traits:  # there, a later part would see the write
            for index in self._nested_rules(tree):
                self._find_writers(tree.children[index], self_tree)

    def _add_writer(self, update: Tree, self_tree: Tree) -> None:
        location, value = update.children[0].value, update.children[2].value
        if location.form != "part" or type(location.args[0]) is not str:
            raise Unsupported
        (name,), form = location.args, getattr(value, "form", "")
        body = value.args[0] if form == "quote" else value.value if form == "const" else None
        path = part_index(self_tree).path(name)
        present = subtree_at(self_tree, path)
        if not isinstance(body, Tree) or facts(body).names or facts(present).names:
            raise Unsupported
        if form_of(present) in (forms.NO_FORM, forms.WRAPPER):
            raise Unsupported
        if form == "const":  # not a template, and not yet checked
            check_rule(body, signature_of(self_tree))
            if facts(body).holes:
                raise Unsupported
        part = self._by_name.get(name) or _Part(name, path, present, signature_of(self_tree))
        variant = _Variant(part, update, body)
        part.variants.append(variant)
        self._by_name[name], self._writers[id(update)] = part, variant

    @deep
    def _translated(self, tree: Tree, may_write: bool) -> Tree:
        new = tree
        if may_write and id(tree) in self._writers:
            new = self._writers[id(tree)].assignment()
        elif nested := self._nested_rules(tree):
            children = list(tree.children)
            for index in nested:
                inside = may_write and "rounds" not in form_of(tree).traits
                children[index] = self._translated(children[index], inside)
            new = with_children(tree, tuple(children))
            new._memo.heat = tree._memo.heat
        part = self._by_name.get(tree.name or "")
        return new if part is None else part.dispatch(new)

    def rewritten(self, self_tree: Tree, states: Mapping[Symbol, PartState]) -> Tree:
        """SELF with the last write of each part made for real."""
        names = part_index(self_tree)
        for symbol, part in self.parts.items():
            state = states.get(symbol, (0,))
            if state[0]:
                stamp = Stamp(state[1], part.variants[state[0] - 1].writer._source)
                rule = with_name(part.tree(state), part.name, stamp)
                self_tree = replace_at(self_tree, part.path, rule)
        self_tree._memo.parts = names
        return self_tree
