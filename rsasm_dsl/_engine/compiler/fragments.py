"""A rule or a term as a function that does what the interpreter would do for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..._syntax.code import Code, Piece, Symbol
from ..._syntax.operator import Operator
from ..._syntax.scope import facts
from ..._trees.tree import Tree
from .analysis import Analysis, Item
from .drafting import DraftEmitter
from .program import Unsupported
from .rules import RuleEmitter
from .terms import NO_KEY, Expression

Fragment = Callable[[Any, dict[int, Any]], Any]
"""Takes the step's context and the values of the free variables."""

_MOST_TABLES_IN_LOCALS = 12


class StoreEmitter(RuleEmitter):
    """For code that reads the tables of `cx`, and its free variables from `variables`."""

    def __init__(self, node: Piece, analysis: Analysis) -> None:
        super().__init__(analysis)
        self._tables: dict[str, str] = {}
        self.program.prologue.append("tables = cx.tables")
        for number in sorted(facts(node).free):
            self.variables[number] = Expression(self.program.temporary(f"variables[{number}]"))

    def table(self, symbol: Symbol) -> str:
        look_up = f"tables[{self.constant(symbol.name)}]"
        if symbol.name not in self._tables and len(self._tables) < _MOST_TABLES_IN_LOCALS:
            self._tables[symbol.name] = f"table{len(self._tables)}"
            self.program.prologue.append(f"{self._tables[symbol.name]} = {look_up}")
        return self._tables.get(symbol.name, look_up)

    def variable_read(self, symbol: Symbol) -> Expression:
        return self.entry(symbol, NO_KEY)


class _FragmentEmitter(StoreEmitter, DraftEmitter):
    takes_drafts = "cx.is_quick"

    def assign(self, symbol: Symbol, key: Expression, value: Expression, rule: Tree) -> None:
        self.add_update("cx.updates", self.update_text(symbol, key, None, value, rule))

    def share(
        self,
        symbol: Symbol,
        key: Expression,
        operator: Operator,
        operands: list[Expression],
        rule: Tree,
    ) -> None:
        update = self.update_text(symbol, key, operator, self.tuple_of(operands), rule)
        self.add_update("cx.updates", update)

    def pick(self, candidates: Callable[[], tuple[str, Expression]]) -> tuple[str, Expression]:
        known = self.program.temporary("cx.choices.recall(cx.draws + 1)")
        with self.program.block(f"if {known} is None"):
            found, element = candidates()
            self.program.line(f"{known} = {found}")
        return known, element._replace(text=self.program.temporary(f"cx.pick({known})"))

    def fresh_value(self) -> str:
        return "cx.fresh_value()"

    def leave(self, item: Item, *, for_good: bool) -> None:
        if not isinstance(item, Tree):
            raise Unsupported
        method = "interpret" if for_good else "rule"
        self.program.line(f"cx.{method}({self.constant(item)}, {self.scope(item)})")


def rule_fragment(tree: Tree, analysis: Analysis) -> Fragment:
    emitter = _FragmentEmitter(tree, analysis)
    emitter.parallel([tree])
    return emitter.program.function("cx, variables")


def term_fragment(term: Code[Any], analysis: Analysis) -> Fragment:
    emitter = _FragmentEmitter(term, analysis)
    emitter.program.line(f"return {emitter.term(term).text}")
    return emitter.program.function("cx, variables")
