"""Named parts that a rule overwrites with quotes, or extends by them.

Such a part can only ever hold its present rule and instances of those quotes. So a loop compiles
them all, keeps "which one, with what in its holes" in a local, and builds the tree only when it
ends. Retuning a law or learning one more test then costs about as much as an assignment.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from ..._background.shared_operators import RIGHT_EXTEND
from ..._background.term_operators import EQUAL
from ..._syntax import forms
from ..._syntax.checking import check_rule
from ..._syntax.code import Code, Dropped, Symbol, make_code, make_symbol
from ..._syntax.forms import form_of, wrapped
from ..._syntax.names import part_index
from ..._syntax.operator import Operator
from ..._syntax.scope import facts, pending_variable, walk
from ..._syntax.shapes import listed
from ..._syntax.signature import signature_of
from ..._syntax.sorts import ANY, INT, sequence_of
from ..._trees.tree import Tree, replace_at, subtree_at, with_children, with_name
from ..._values.atoms import Value
from ..._values.errors import Fault
from ..._values.sameness import identical
from ..._values.source import Stamp
from ..._values.stack import deep
from .analysis import Analysis
from .program import Unsupported
from .templates import FIRST_HOLE, NUMBER, STEP, Row, Template, field, outline

_THIS_STEP = make_code("call", (), Operator("step", int, lambda _: INT, python="step"))


class _Writer(NamedTuple):
    template: Template
    rule: Tree


class _Part:
    """Its `state` is a variable of the loop's own, whose first item is 0 until it is written."""

    def __init__(self, name: str, self_tree: Tree) -> None:
        self.name, self.path = name, part_index(self_tree).path(name)
        self.present, self.signature = subtree_at(self_tree, self.path), signature_of(self_tree)
        self.state = make_symbol(f"tuned {name}", 0, default=(0, 0, object()))
        self.at_start = pending_variable("state")  # a step runs the rule that it began with
        self.row: Dropped = self.at_start
        self.writers: list[_Writer] = []

    def assignment(self, template: Template, rule: Tree) -> Tree:
        """What stands for a rule that writes an instance of the template."""
        self.writers.append(_Writer(template, rule))
        number = len(self.writers)
        written = partial(self._written, template, number)
        operator = Operator(f"tune {number}", written, lambda _: ANY, strict=False)
        new = make_code("call", (self.state, _THIS_STEP, *template.holes), operator)
        return forms.UPDATE.of(self.state, (), new)

    def _written(
        self, template: Template, number: int, state: Any, step: int, *values: Value
    ) -> Any:
        raise NotImplementedError

    def dispatch(self, present: Tree) -> Tree:
        """What stands for the part."""
        raise NotImplementedError

    def tree(self, state: Any) -> Tree:
        raise NotImplementedError

    def _by_number(self, otherwise: Tree | None) -> Tree:
        number, rule = field(self.row, NUMBER, INT), otherwise
        for index, (template, _) in enumerate(self.writers, 1):
            test = make_code(EQUAL.form, (number, index), EQUAL)
            rule = template.rule if rule is None else forms.IF.of(test, template.rule, rule)
        assert rule is not None
        return rule

    def _instance(self, row: Row, name: str | None) -> Tree:
        template, writer = self.writers[row[NUMBER] - 1]
        return with_name(
            template.instance(row[FIRST_HOLE:]), name, Stamp(row[STEP], writer._source)
        )


class _Overwritten(_Part):
    """Its state is the row that was written last."""

    def __init__(self, name: str, self_tree: Tree) -> None:
        super().__init__(name, self_tree)
        self._present_outline = outline(self.present)

    def _written(
        self, template: Template, number: int, state: Row, step: int, *values: Value
    ) -> Row:
        if tuple(map(type, values)) not in template.valid_kinds:  # this is on every step's path
            template.check(values)
        row = number, step, object(), *values
        # As in the collapse, a rule that equals the old one leaves that in place.
        if state[NUMBER] == number:
            is_same = _are_identical(state[FIRST_HOLE:], values)
        else:
            old, new = self._outline(state), template.outline
            may_be_same = old is None or new is None or old == new
            is_same = may_be_same and self.tree(state) == self.tree(row)
        return state if is_same else row

    def _outline(self, row: Row) -> object:
        number = row[NUMBER]
        return self.writers[number - 1].template.outline if number else self._present_outline

    def dispatch(self, present: Tree) -> Tree:
        return _warmed(self._by_number(present))

    def tree(self, state: Row) -> Tree:
        return self._instance(state, self.name) if state[NUMBER] else self.present


def _are_identical(old: Row, new: Row) -> bool:
    for a, b in zip(old, new, strict=True):
        if a != b and a == a:
            return False
    return identical(old, new)


class _Extended(_Part):
    """Its state is how many rows were added, a mark, and a list that starts with those rows."""

    def __init__(self, name: str, self_tree: Tree) -> None:
        super().__init__(name, self_tree)
        self.row = pending_variable("row")

    def _written(
        self, template: Template, number: int, state: Any, step: int, *values: Value
    ) -> Any:
        template.check(values)
        count, _, rows = state
        rows = rows if count else []
        rows[count:] = [(number, step, object(), *values)]
        return count + 1, object(), rows

    def dispatch(self, present: Tree) -> Tree:
        rows = make_code("call", (self.at_start,), _ROWS)
        added = _warmed(forms.FORALL.of(self.row, rows, True, self._by_number(None)))
        return _over(forms.PAR.of(present, added))

    def tree(self, state: Any) -> Tree:
        added = [self._instance(row, None) for row in _rows(state)]
        return RIGHT_EXTEND.function(self.present, *added)  # type: ignore[no-any-return]


def _rows(state: Any) -> tuple[Row, ...]:
    return tuple(state[2][: state[0]]) if state[0] else ()


_ROWS = Operator("rows", _rows, lambda _: sequence_of(ANY))


def _warmed(rule: Tree) -> Tree:
    for node in walk(rule):
        node._memo.heat += 1  # they have not run in this form, but are not cold
    return rule


def _over(rule: Tree) -> Tree:
    """For a node that was put above others, which stay as hot or as cold as they were."""
    for node in rule, *rule.children:
        node._memo.heat += 1
    return rule


class Tuning:
    """The rule with its tuned parts turned into branches on variables of their own."""

    def __init__(self, self_tree: Tree, analysis: Analysis, *, enabled: bool) -> None:
        self.rule, self._self_tree, self._analysis = self_tree.children[1], self_tree, analysis
        self._by_name: dict[str, _Part] = {}
        self._assignments: dict[int, Tree] = {}  # by the rules that they stand for
        if enabled and facts(self.rule).names:
            self._find_writers(self.rule, frozenset())
        self.parts: dict[Symbol, _Part] = {part.state: part for part in self._by_name.values()}
        if self.parts:
            rule = self._translated(self.rule, frozenset())
            for part in self.parts.values():
                rule = _over(forms.LET.of(part.at_start, part.state, rule))
            self.rule = _over(wrapped(rule))

    def _nested_rules(self, tree: Tree) -> list[int]:
        return [] if self._analysis.is_cold(tree) else list(form_of(tree).rule_positions(tree))

    @deep
    def _find_writers(self, tree: Tree, around: frozenset[forms.Form]) -> None:
        if _may_write(tree, around) and id(tree) not in self._assignments:
            try:
                self._add_writer(tree)
            except (Fault, Unsupported):
                return
        for index in self._nested_rules(tree):
            self._find_writers(tree.children[index], around | {form_of(tree)})

    def _add_writer(self, update: Tree) -> None:
        location, last = update.children[0].value, update.children[-1]
        kind = _Overwritten if form_of(update) is forms.UPDATE else _Extended
        values = (last.value,) if kind is _Overwritten else listed(last)
        if location.form != "part" or type(location.args[0]) is not str or len(values) != 1:
            raise Unsupported
        (name,) = location.args
        part = self._by_name.get(name) or kind(name, self._self_tree)
        if not isinstance(part, kind) or facts(part.present).names:
            raise Unsupported
        if form_of(part.present) in (forms.NO_FORM, forms.WRAPPER):
            raise Unsupported
        self._by_name[name], self._assignments[id(update)] = part, _writing(part, values[0], update)

    @deep
    def _translated(self, tree: Tree, around: frozenset[forms.Form]) -> Tree:
        new = tree
        if id(tree) in self._assignments and _may_write(tree, around):
            new = self._assignments[id(tree)]
        elif nested := self._nested_rules(tree):
            children, inside = list(tree.children), around | {form_of(tree)}
            for index in nested:
                children[index] = self._translated(children[index], inside)
            new = with_children(tree, tuple(children))
            new._memo.heat = tree._memo.heat
        part = self._by_name.get(tree.name or "")
        return new if part is None else part.dispatch(new)

    def rewritten(self, self_tree: Tree, states: Mapping[Symbol, Any]) -> Tree:
        """SELF with the writes of each part made for real."""
        names = part_index(self_tree)
        for symbol, part in self.parts.items():
            if symbol in states and states[symbol][0]:
                self_tree = replace_at(self_tree, part.path, part.tree(states[symbol]))
        self_tree._memo.parts = names
        return self_tree


@deep
def _writing(part: _Part, value: Dropped, update: Tree) -> Tree:
    """What stands for an update of the part by a quote, a constant, or a `cond` of those."""
    form = value.form if isinstance(value, Code) else ""
    if form == "cond":
        test, *arms = value.args
        return _warmed(forms.IF.of(test, *[_writing(part, arm, update) for arm in arms]))
    body = value.args[0] if form == "quote" else value.value if form == "const" else None
    if not isinstance(body, Tree) or facts(body).names:
        raise Unsupported
    if form == "const":  # not a template, and not yet checked
        check_rule(body, part.signature)
        if facts(body).holes:
            raise Unsupported
    template = Template(body, part.row, part.signature, len(part.path))
    # Terms that add up are better compiled one by one, which the general way does.
    if isinstance(part, _Extended) and (
        form_of(part.present) is not forms.PAR or body.name is not None or template.splices
    ):
        raise Unsupported
    return part.assignment(template, update)


def _may_write(tree: Tree, around: frozenset[forms.Form]) -> bool:
    """A WHILE counts what it adds to SELF, and a SEQ may put back what it has overwritten."""
    if form_of(tree) is forms.UPDATE:
        return around.isdisjoint((forms.SEQ, forms.WHILE))
    is_extension = form_of(tree) is forms.PARTIAL and tree.children[1].value is RIGHT_EXTEND
    return is_extension and forms.WHILE not in around
