"""Code for a run, whose large collections may be drafts: it finishes one only where it must."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._background import shared_operators as shared
from ..._background import term_operators as operators
from ..._syntax.code import Code, Dropped, Symbol, make_code
from ..._syntax.operator import Operator
from ..._syntax.shapes import split_location, target
from ..._syntax.sorts import ANY, Sort, admits_all, element_sort
from ..._trees.tree import Tree
from ..drafts import finished
from ..drafts.edits import EDITS, EMPTY, FEWEST
from .key_order import ordered
from .rules import Body, RuleEmitter
from .terms import Expression, depth_above

_AS_HELD = "as held"  # a form of the compiler's own: a location that is not finished
_SLICES = operators.SLICE, operators.REST
_ANSWERED = {
    (operators.SIZE, 0): {"set", "map", "sequence"},
    (operators.IS_IN, 1): {"set", "map"},
    (operators.ITEM, 0): {"map", "sequence"},
    **{(operator, 0): {"sequence"} for operator in _SLICES},
}
"""By operator and position of the argument: the kinds of draft that may stand there."""


def kind_at(term: Dropped) -> str | None:
    """For a location that may hold a draft: the kind of its sort."""
    symbol = term.args[0] if isinstance(term, Code) and term.form == "read" else term
    return symbol._sort.kind if isinstance(symbol, Symbol) and symbol._sort.kind in EDITS else None


def _can_answer(term: Code[Any], position: int) -> bool:
    kind = kind_at(term.args[position])
    if kind is not None and term.value in (operators.EQUAL, operators.UNEQUAL):
        other = term.args[1 - position]
        return type(other) is type(EMPTY[kind]) and not other
    return kind in _ANSWERED.get((term.value, position), ())


class DraftEmitter(RuleEmitter):
    takes_drafts: str
    """An expression for whether a draft may be assigned."""

    def term(self, term: Dropped, *, needed: bool = False) -> Expression:
        if isinstance(term, Code) and term.form == _AS_HELD:
            return super().term(term.args[0], needed=needed)
        value = super().term(term, needed=needed)
        return value if kind_at(term) is None else self.finished(value)

    def held(self, location: Dropped) -> Expression:
        return self.named(self.needed(make_code(_AS_HELD, (location,))))

    def finished(self, value: Expression) -> Expression:
        return value._replace(text=self.call(finished, value.text), depth=value.depth + 1)

    def _operation(self, term: Code[Any], needed: bool) -> Expression:
        at = next((n for n in range(len(term.args)) if _can_answer(term, n)), None)
        if at is None:
            return super()._operation(term, needed)
        args = [make_code(_AS_HELD, (a,)) if n == at else a for n, a in enumerate(term.args)]
        if term.value in _SLICES:
            return self.strictly(args, needed, self._sliced)
        return super()._operation(make_code(term.form, tuple(args), term.value), needed)

    def _sliced(self, values: list[Expression]) -> Expression:
        whole, start, stop, *_ = [*[value.text for value in self.all_defined(values)], ""]
        return Expression(f"{whole}[{start}:{stop}]", values[0].sort, True, depth_above(values))

    def candidates(
        self, variable: Code[Any], domain: Dropped, guard: Dropped
    ) -> tuple[str, Expression]:
        if guard is not True or kind_at(domain) not in ("set", "map"):
            return super().candidates(variable, domain, guard)
        held = self.held(domain)
        element = Expression("", element_sort(held.sort) or ANY)
        return self.program.temporary(self.call(ordered, held.text)), element

    def do_update(self, tree: Tree, body: Body) -> None:
        """Such as `q << q[1:] + (x,)`. Two locations must not pull one bench to and fro."""
        term, edits = tree.children[2].value, list[Code[Any]]()
        known = EDITS.get(kind_at(tree.children[0].value) or "", ())
        while isinstance(term, Code) and isinstance(term.value, Operator) and term.value in known:
            term, edits = term.args[0], [term, *edits]
        if not (edits and kind_at(term) and split_location(term, ()) == tuple(target(tree))):
            super().do_update(tree, body)
            return
        symbol, key = self._target(tree)
        value = self.held(term)
        for edit in edits:
            operands = [self.named(self.needed(operand)) for operand in edit.args[1:]]
            drafted = self.edit(symbol, edit.value, value, operands)
            copied = self.applied(edit.value, [self.finished(value), *operands]).text
            is_large = f"len({value.text}) >= {FEWEST[symbol._sort.kind]} and {self.takes_drafts}"
            text = self.program.temporary(f"{drafted.text} if {is_large} else {copied}")
            value = drafted._replace(text=text, depth=0)
        self.assign(symbol, key, value, tree)

    def edit(
        self,
        symbol: Symbol,
        operator: Operator,
        old: Expression,
        operands: Sequence[Expression],
    ) -> Expression:
        values = [self.defined(old), *self.fitting_operands(symbol._sort, operator, operands)]
        text = self.call(EDITS[symbol._sort.kind][operator], *[value.text for value in values])
        return Expression(text, symbol._sort, True, depth_above(values))

    def fitting_operands(
        self, sort: Sort, operator: Operator, operands: Sequence[Expression]
    ) -> Sequence[Expression]:
        """The rest of the collection is of its sort already, so only what is added is checked."""
        if operator in (shared.INSERT, shared.PUT):
            return list(map(self.of_sort, operands, sort.parts))
        if operator in (shared.ADD, operators.ADD, operators.OR):
            return [self.of_sort(operands[0], sort)]
        if operator is shared.UNION:
            operands = [self.named(operands[0])]
            added = self.call(operators.elements, operands[0].text)
            fits = self.call(admits_all, self.constant(sort.parts[0]), added)
            self.program.give_up_if(f"not {fits}")
        return operands
