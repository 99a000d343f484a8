"""Rules as Python statements: the control flow that fragments and loops share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..._syntax.code import Code, Dropped, Symbol
from ..._syntax.operator import Operator
from ..._syntax.shapes import listed, target
from ..._syntax.sorts import instance_of
from ..._trees.tree import Tree
from ..._values.atoms import Fresh
from ..._values.stack import deep
from ..updates import Update
from .analysis import FEWEST_FOR_TABLE, Analysis, Branches, Cold, Item, has_plain_target
from .binders import BinderEmitter
from .program import CONSTANT, Unsupported
from .terms import NO_KEY, Expression

Body = Callable[[Sequence[Tree]], None]
"""Emits the rules nested in a form."""

_LONGEST_ELIF = 12  # CPython nests each `elif` in the one before


class RuleEmitter(BinderEmitter):
    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis

    def assign(self, symbol: Symbol, key: Expression, value: Expression, rule: Tree) -> None:
        raise NotImplementedError

    def share(
        self,
        symbol: Symbol,
        key: Expression,
        operator: Operator,
        operands: list[Expression],
        rule: Tree,
    ) -> None:
        raise NotImplementedError

    def pick(self, candidates: Callable[[], tuple[str, Expression]]) -> tuple[str, Expression]:
        """The name of the list of candidates, and the one that is chosen if there are any."""
        raise NotImplementedError

    def fresh_value(self) -> str:
        raise NotImplementedError

    def leave(self, item: Item, *, for_good: bool) -> None:
        """Emit what stands for a rule that is not compiled here."""
        raise NotImplementedError

    def update_text(
        self,
        symbol: Symbol,
        key: Expression,
        operator: Operator | None,
        value: Expression,
        rule: Tree,
    ) -> str:
        """The fields of an `Update`, in parentheses."""
        symbol_name, rule_name = self.constant(symbol), self.constant(rule)
        return (
            f"({symbol_name}, {key.text}, (), {self.constant(operator)}, {value.text}, {rule_name})"
        )

    def add_update(self, updates: str, fields: str) -> None:
        update = self.call(
            tuple.__new__, self.constant(Update), fields
        )  # thrice as fast as Update()
        self.program.line(f"{updates}.append({update})")

    def parallel(self, rules: Sequence[Tree]) -> None:
        if self.program.is_deep:
            for rule in rules:
                self.leave(rule, for_good=False)
        else:
            for item in self.analysis.items(rules):
                self.item(item, self.parallel)

    @deep
    def item(self, item: Item, body: Body) -> None:
        if isinstance(item, Cold):
            self.leave(item.tree, for_good=False)
            return
        try:
            with self.program.aside(0) as lines:
                self._branches(item, body) if isinstance(item, Branches) else self._rule(item, body)
        except Unsupported:
            self.leave(item, for_good=True)
        else:
            self.program.include(lines)

    def _rule(self, tree: Tree, body: Body) -> None:
        """A form without a method `do_label` is left to the interpreter."""
        emit = getattr(self, f"do_{tree.label}", None)
        if emit is None:
            raise Unsupported
        emit(tree, body)

    def do_update(self, tree: Tree, body: Body) -> None:
        symbol, key = self._target(tree)
        self.assign(
            symbol, key, self.of_sort(self.term(tree.children[2].value), symbol._sort), tree
        )

    def do_partial(self, tree: Tree, body: Body) -> None:
        symbol, key = self._target(tree)
        operands = [self.needed(operand) for operand in listed(tree.children[3])]
        self.share(symbol, key, tree.children[1].value, operands, tree)

    def _target(self, assignment: Tree) -> tuple[Symbol, Expression]:
        if not has_plain_target(assignment):
            raise Unsupported
        symbol, arguments = target(assignment)
        if not arguments:
            return symbol, NO_KEY
        key = self.key(symbol, [self.term(argument, needed=True) for argument in arguments])
        if not symbol.arity:
            self.named(key)  # the empty tuple, but its term may fail
        return symbol, key

    def do_assert(self, tree: Tree, body: Body) -> None:
        self.program.give_up_if(f"not {self.condition(tree.children[0].value).text}")

    def do_let(self, tree: Tree, body: Body) -> None:
        variable, term, rule = tree.children
        value = self.term(term.value)
        kept = value._replace(text=self.program.temporary(value.text), depth=0)
        with self.bound(variable.value, kept):
            body([rule])

    def do_import(self, tree: Tree, body: Body) -> None:
        variable, rule = tree.children
        value = Expression(self.program.temporary(self.fresh_value()), instance_of(Fresh), True)
        with self.bound(variable.value, value):
            body([rule])

    def do_forall(self, tree: Tree, body: Body) -> None:
        variable, domain, guard, rule = tree.children
        with self.each(variable.value, self.domain(domain.value), guard.value):
            body([rule])

    def do_choose(self, tree: Tree, body: Body) -> None:
        variable, domain, guard, rule, otherwise = tree.children
        candidates, chosen = self.pick(
            lambda: self.candidates(variable.value, domain.value, guard.value)
        )
        with self.program.block(f"if {candidates}"), self.bound(variable.value, chosen):
            body([rule])
        self._otherwise([otherwise], body)

    def candidates(
        self, variable: Code[Any], domain: Dropped, guard: Dropped
    ) -> tuple[str, Expression]:
        """`fitting`, for a sequence that is picked from at once."""
        return self.fitting(variable, domain, guard)

    def _otherwise(self, rules: Sequence[Tree], body: Body) -> None:
        with self.program.aside() as lines:
            body(rules)
        if lines:
            with self.program.block("else"):
                self.program.include(lines)

    def _branches(self, branches: Branches, body: Body) -> None:
        if branches.subject is None:
            self._one_by_one(branches, lambda guard: self.condition(guard).text, body)
            return
        outer = self.speculates
        self.speculates = outer and all(self.known(test).defined for test, _ in branches.arms)
        try:
            subject = self.named(self.term(branches.subject)).text
        finally:
            self.speculates = outer
        if len(branches.arms) < FEWEST_FOR_TABLE:
            self._one_by_one(branches, lambda test: f"{subject} == {self.constant(test)}", body)
        else:
            self._by_table(subject, branches, body)

    def _one_by_one(self, branches: Branches, test_of: Callable[[Any], str], body: Body) -> None:
        """Runs of `elif`s. A guard that needs statements starts a new run, behind a flag."""
        program = self.program
        runs: list[tuple[list[str], list[tuple[str, list[Tree]]]]] = []
        for guard, rules in branches.arms:
            with program.aside() as statements:
                test = test_of(guard)
            if statements or not runs or len(runs[-1][1]) == _LONGEST_ELIF:
                runs.append((statements, []))
            runs[-1][1].append((test, rules))
        undecided = program.temporary("False") if len(runs) > 1 else ""
        for index, (statements, arms) in enumerate(runs):
            with program.aside(len(arms) // 4 + bool(index)) as lines:
                program.include([f"{undecided} = False"] * bool(index) + statements)
                for position, (test, rules) in enumerate(arms):
                    with program.block(f"{'elif' if position else 'if'} {test}"):
                        body(rules)
                if index < len(runs) - 1:
                    program.line(f"else: {undecided} = True")
                else:
                    self._otherwise(branches.otherwise, body)
            program.include(
                [f"if {undecided}:", *[" " + line for line in lines]] if index else lines
            )

    def _by_table(self, subject: str, branches: Branches, body: Body) -> None:
        """One look-up. Arms whose code differs only in constants share it, and take a row each."""
        program = self.program
        row, levels = program.temporary(), len(branches.arms).bit_length() + 1
        alike: dict[str, list[tuple[Any, list[str]]]] = {}
        for test, rules in branches.arms:
            temporaries = program.temporaries
            with program.aside(levels) as lines:
                body(rules)
            program.temporaries, text = temporaries, "\n".join(lines)
            alike.setdefault(CONSTANT.sub("@", text), []).append((test, CONSTANT.findall(text)))
        table: dict[Any, tuple[Any, ...]] = {}
        commonest_first = sorted(alike.items(), key=lambda shape: -len(shape[1]))
        shapes = [self._shape(*shape, n, row, table) for n, shape in enumerate(commonest_first)]
        width = max(map(len, table.values()))
        table = {test: (*values, *[None] * (width - len(values))) for test, values in table.items()}
        names = "".join([f"{row}_{index}, " for index in range(width)])
        program.line(f"{names}= {self.call(table.get, subject, self.constant((-1,) * width))}")
        with program.block(f"if not {row}_0"):
            program.include(shapes[0])
        if len(shapes) > 1:
            with program.block(f"elif {row}_0 > 0"):
                self._bisect(f"{row}_0", shapes[1:], 1)
        self._otherwise(branches.otherwise, body)

    def _shape(
        self,
        text: str,
        arms: Sequence[tuple[Any, list[str]]],
        number: int,
        row: str,
        table: dict[Any, tuple[Any, ...]],
    ) -> list[str]:
        """Its code. A row is the number of the shape, and then the constants that vary."""
        columns = list(zip(*[names for _, names in arms], strict=True))
        varying = [column for column in dict.fromkeys(columns) if len(set(column)) > 1]
        names = {column: f"{row}_{index}" for index, column in enumerate(varying, 1)}
        for index, (test, _) in enumerate(arms):
            table[test] = (number, *[self.program.namespace[column[index]] for column in varying])
        filled = text.replace("{", "{{").replace("}", "}}").replace("@", "{}")
        return filled.format(*[names.get(column, column[0]) for column in columns]).splitlines()

    def _bisect(self, number: str, shapes: Sequence[list[str]], first: int) -> None:
        if len(shapes) == 1:
            self.program.include(shapes[0])
            return
        half = len(shapes) // 2
        with self.program.block(f"if {number} < {first + half}"):
            self._bisect(number, shapes[:half], first)
        with self.program.block("else"):
            self._bisect(number, shapes[half:], first + half)
