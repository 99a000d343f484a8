"""A rule as one function that lists the ways to take it, in the order of the interpreter's script.

The code for a rule extends the way so far. If the rule may go several ways, it adds each to a list.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, Protocol

from ..._engine.compiler.analysis import Analysis, Branches, Cold, Item, has_plain_target
from ..._engine.compiler.fragments import StoreEmitter
from ..._engine.compiler.program import Unsupported
from ..._engine.compiler.rules import Body
from ..._engine.compiler.terms import Expression
from ..._syntax import forms
from ..._syntax.access import reads
from ..._syntax.code import Code, Dropped, Piece, Symbol
from ..._syntax.forms import form_of
from ..._syntax.scope import facts, parts, walk
from ..._syntax.shapes import listed, target
from ..._trees.tree import Tree, with_name
from ..._values.containers import key_set
from ..._values.stack import deep
from ..actions import may_act, parameters_of

_CHOOSING = forms.CHOOSE, forms.EITHER, *forms.RAISING

Ways = Callable[[Any, dict[int, Any], Any], list[Any]]
"""Takes the context, the values of the free variables, and the way so far."""


class Place(Protocol):
    """Where the rule runs."""

    @property
    def free(self) -> Collection[Symbol]: ...

    @property
    def takes_actions(self) -> bool: ...

    @property
    def may_call(self) -> bool:
        """Whether a rule that it raises may be compiled too."""

    def site(self, piece: Piece, path: Sequence[Tree]) -> object:
        """For what is left to the interpreter, within these binders."""


class _Analysis(Analysis):
    """A rule that has a name or reads a free input stands by itself, as a cold one does."""

    def __init__(self, place: Place) -> None:
        super().__init__(None, skips_cold=False)
        self._place = place
        self._forks: dict[int, tuple[Tree, bool]] = {}

    def is_action(self, tree: Tree) -> bool:
        return tree.name is not None and self._place.takes_actions

    def reads_free(self, tree: Tree) -> bool:
        """By its own terms."""
        free = self._place.free
        if not free or form_of(tree).is_list:
            return False
        terms = [term for leaf in tree.children if leaf.label != "rule" for term in parts(leaf)]
        return any(not reads(term).isdisjoint(free) for term in terms)

    def is_cold(self, tree: Tree) -> bool:
        return self.is_action(tree) or self.reads_free(tree)

    @deep
    def forks(self, item: Item) -> bool:
        """Whether it may go several ways."""
        if isinstance(item, Branches):
            bodies = [*[rules for _, rules in item.arms], item.otherwise]
            return any(self.forks(rule) for rules in bodies for rule in rules)
        tree = item.tree if isinstance(item, Cold) else item
        if id(tree) not in self._forks:
            form = form_of(tree)
            below = [tree.children[index] for index in form.rule_positions(tree)]
            found = form in _CHOOSING or self.reads_free(tree) or any(map(self.forks, below))
            self._forks[id(tree)] = tree, found
        return self._forks[id(tree)][1]


class WayEmitter(StoreEmitter):
    analysis: _Analysis

    def __init__(self, rule: Tree, place: Place, *, speculates: bool) -> None:
        super().__init__(rule, _Analysis(place))
        self.speculates, self._rule_itself, self._place = speculates, rule, place
        self._way = "way"
        self._out: str | None = "out"  # none where the rule goes one way, and extends `_way`
        self._path: list[tuple[Tree, dict[int, Expression]]] = []

    def function(self) -> Ways:
        self.program.line("out = []")
        self.each_way([self._rule_itself])
        self.program.line("return out")
        return self.program.function("cx, variables, way")

    @contextlib.contextmanager
    def _writing(self, way: str, out: str | None) -> Iterator[None]:
        outer, self._way, self._out = (self._way, self._out), way, out
        try:
            yield
        finally:
            self._way, self._out = outer

    def each_way(self, rules: Sequence[Tree]) -> None:
        program, way, out = self.program, self._way, self._out
        assert out is not None
        if program.is_deep:
            raise Unsupported
        items = self.analysis.items(rules)
        first = next((n for n, item in enumerate(items) if self.analysis.forks(item)), len(items))
        if first:
            way = program.temporary(way)
            self._extend(way, items[:first])
        if first == len(items):
            program.line(f"{out}.append({way})")
            return
        ways = out if first == len(items) - 1 else program.temporary("[]")
        self._add_ways(items[first], way, ways)
        for position, item in enumerate(items[first + 1 :], first + 2):
            before, ways = ways, out if position == len(items) else program.temporary("[]")
            way = program.temporary()
            with program.block(f"for {way} in {before}"):
                self._add_ways(item, way, ways)

    def _extend(self, way: str, items: Sequence[Item]) -> None:
        with self._writing(way, None):
            for item in items:
                self.item(item, self.parallel)

    def _add_ways(self, item: Item, way: str, out: str) -> None:
        """It may change the variable `way`, unless the item forks."""
        if self.analysis.forks(item):
            with self._writing(way, out):
                self.item(item, self.each_way)
        else:
            self._extend(way, [item])
            self.program.line(f"{out}.append({way})")

    def _ways_of(self, rule: Tree) -> str:
        ways = self.program.temporary("[]")
        with self._writing(self._way, ways):
            self.each_way([rule])
        return ways

    def _own_way(self, rule: Tree) -> str:
        own = self.program.temporary("()")
        self._extend(own, self.analysis.items([rule]))
        return own

    def _site(self, piece: Piece) -> str:
        """The arguments for `cx`: a site, and the values of the variables."""
        is_acting = isinstance(piece, Tree) and self._place.takes_actions and may_act(piece)
        path = [tree for tree, _ in self._path] * is_acting
        numbers = sorted(self.variables if is_acting else facts(piece).free)
        scope = ", ".join([f"{number}: {self.variables[number].text}" for number in numbers])
        return f"{self.constant(self._place.site(piece, path))}, {{{scope}}}"

    def interpreted(self, term: Code[Any]) -> Expression:
        return self.named(Expression(f"cx.value({self._site(term)})", depth=1))

    def keys(self, symbol: Symbol) -> str:
        return self.call(key_set, self.table(symbol))

    def tuple_of(self, values: Sequence[Expression]) -> Expression:
        return super().tuple_of([self.named(value) for value in values])

    def leave(self, item: Item, *, for_good: bool) -> None:
        if not isinstance(item, Tree):
            raise Unsupported
        try:
            with self.program.aside(0) as lines:
                if for_good or self.program.is_deep:
                    raise Unsupported
                self._action(item) if self.analysis.is_action(item) else self._test_of_free(item)
        except Unsupported:
            ways = f"cx.ways({self._site(item)}, {self._way})"
            self.program.line(f"{self._out} += {ways}" if self._out else f"[{self._way}] = {ways}")
        else:
            self.program.include(lines)

    def _action(self, rule: Tree) -> None:
        program, way, path = self.program, self._way, [*self._path, (rule, self.variables)]
        parameters = parameters_of(path)
        values = "".join([f"{path[p.depth][1][p.number].text}, " for p in parameters])
        action = f"cx.action({self.constant(rule.name)}, {self.constant(parameters)}, ({values}))"
        if self._out is None:
            own = self._own_way(with_name(rule, None))
            with program.block(f"if {own}"):
                program.line(f"{way} += ({action}, *{own}) if cx.changes({own}) else {own}")
        else:
            ways = self._ways_of(with_name(rule, None))
            program.line(f"{self._out} += cx.acting({ways}, len({way}), {action})")

    def _test_of_free(self, rule: Tree) -> None:
        if form_of(rule) is not forms.IF or self._out is None:
            raise Unsupported
        program, (guard, then, otherwise) = self.program, rule.children
        way, holds = program.temporary(), program.temporary()
        loop = f"for {way}, {holds} in cx.tests({self._site(guard.value)}, {self._way})"
        with program.block(loop), self._writing(way, self._out):
            for header, arm in (f"if {holds}", then), ("else", otherwise):
                with program.block(header):
                    self.each_way([arm])

    def do_update(self, tree: Tree, body: Body) -> None:
        """The values of its terms find the write. The interpreter makes it, the first time."""
        operands = tree.children[-1]
        values = listed(operands) if form_of(tree) is forms.PARTIAL else [operands.value]
        if not has_plain_target(tree) or any(map(_builds_syntax, values)):
            raise Unsupported
        found = [self.term(term) for term in (*target(tree)[1], *values)]
        leaves = [self.named(leaf).text for value in found for leaf in _leaves(value)]
        key = f"({''.join([f'{leaf}, type({leaf}), ' for leaf in dict.fromkeys(leaves)])})"
        known = self.constant({})
        make = f"cx.write({known}, {key}, {self._site(tree)})"
        self.program.line(f"{self._way} += {known}.get({key}) or {make}")

    do_partial = do_update

    @contextlib.contextmanager
    def _within(self, binder: Tree, value: Expression) -> Iterator[Tree]:
        variable, rule = binder.children[0].value, binder.children[form_of(binder).scope[-1]]
        if variable.value in self.variables:  # a site must see each parameter around it
            raise Unsupported
        outer, before = self._path, self.variables
        with self.bound(variable, value):
            self._path = [*outer, (binder, before), (rule, self.variables)]
            try:
                yield rule
            finally:
                self._path = outer

    def do_let(self, tree: Tree, body: Body) -> None:
        with self._within(tree, self.named(self.term(tree.children[1].value))) as rule:
            body([rule])

    def do_forall(self, tree: Tree, body: Body) -> None:
        program, (variable, domain, guard, _) = self.program, tree.children
        ways, outer = self._out and program.temporary(f"[{self._way}]"), self.variables
        with self.each(variable.value, self.needed(domain.value), guard.value) as element:
            self.variables = outer
            with self._within(tree, element) as rule:
                if not ways:
                    body([rule])
                    return
                way, longer = program.temporary(), program.temporary("[]")
                with program.block(f"for {way} in {ways}"), self._writing(way, longer):
                    self.each_way([rule])
                program.line(f"{ways} = {longer}")
        program.line(f"{self._out} += {ways}")

    def do_choose(self, tree: Tree, body: Body) -> None:
        program, (variable, domain, guard, _, otherwise) = self.program, tree.children
        candidates, element = self.fitting(variable.value, domain.value, guard.value)
        element = element._replace(text=program.temporary())
        loop = f"for {element.text} in {candidates}"
        with program.block(loop), self._within(tree, element) as rule:
            body([rule])
        with program.block(f"if not {candidates}"):
            body([otherwise])
        self._expect_few()

    def _expect_few(self) -> None:
        self.program.give_up_if(f"len({self._out}) > cx.most_ways")

    def do_either(self, tree: Tree, body: Body) -> None:
        program, way, out = self.program, self._way, self._out
        stuck = program.temporary(f"({way},)")  # the ways in which no rule so far does anything
        for rule in tree.children:
            if self.analysis.forks(rule):
                ways = self._ways_of(rule)
                program.line(f"{stuck} = cx.sift({ways}, len({way}), {out}, {stuck})")
            else:
                own = self._own_way(rule)
                with program.block(f"if {own} and cx.changes({own})"):
                    program.line(f"{out}.append({way} + {own}); {stuck} = ()")
        program.line(f"{out} += {stuck}")
        self._expect_few()

    def do_raise(self, tree: Tree, body: Body) -> None:
        self._call(tree, tree.children[0].value, ())

    do_unquote = do_raise

    def do_invoke(self, tree: Tree, body: Body) -> None:
        self._call(tree, tree.children[0].value.args[0], listed(tree.children[1]))

    def _call(self, tree: Tree, stored: Dropped, arguments: Sequence[Dropped]) -> None:
        if not self._place.may_call or _builds_syntax(stored):
            raise Unsupported
        rule = self.named(self.term(stored)).text
        values = "".join([f"{self.named(self.term(term)).text}, " for term in arguments])
        compiled = f"cx.call({rule}, ({values}), {self._way})"
        self.program.line(f"{self._out} += {compiled} or cx.ways({self._site(tree)}, {self._way})")
        self._expect_few()

    def do_import(self, tree: Tree, body: Body) -> None:
        raise Unsupported


def _builds_syntax(term: Dropped) -> bool:
    """It is then quicker to recall the outcome than to build it and look it up."""
    return any(isinstance(node, Code) and node.form == "quote" for node in walk(term))


def _leaves(value: Expression) -> list[Expression]:
    if value.items:
        return [leaf for item in value.items for leaf in _leaves(item)]
    return [] if value.is_constant else [value]
