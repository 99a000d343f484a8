"""What a `Machine` is made of, and how its initial states come about."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._background.shared_operators import RIGHT_EXTEND
from .._dsl.building import refuse_leaks
from .._dsl.declarations import Table
from .._dsl.rules import flattened, tree_of
from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.settling import apply
from .._engine.store import Store
from .._engine.transition import Invariants, explain, input_changes
from .._engine.updates import Change
from .._syntax import forms
from .._syntax.checking import check_rule, either_in_input, extended
from .._syntax.code import SELF_SYMBOL, constant, make_code
from .._syntax.signature import (
    Signature,
    entry_tree,
    highest_fresh,
    mentioned_symbols,
    references,
    signature_of,
)
from .._trees.tree import Tree, append_children, make_tree, replace_at
from .._values.errors import BuildError, RsasmError
from .._values.source import caller


def _parallel(rules: Iterable[Any]) -> Tree:
    trees = [r.as_input() if isinstance(r, Table) else tree_of(r) for r in flattened(rules)]
    for tree in trees:
        refuse_leaks(tree)
    return make_tree(forms.PAR.label, tuple(trees))


def input_rule(rules: Iterable[Any]) -> Tree:
    whole = _parallel(rules)
    waiting = list(whole.children)
    while waiting:
        rule = waiting.pop()
        if forms.form_of(rule) is forms.EITHER:
            raise either_in_input(rule)
        if forms.form_of(rule).has_rules:
            waiting += rule.children
    return whole


def edit_rule(rules: Iterable[Any], signature: Signature) -> Tree:
    """The rules, checked, after one that declares the symbols which they bring."""
    rule = _parallel(rules)
    symbols = mentioned_symbols([rule], signature)
    check_rule(rule, extended(signature, symbols), is_input=True)
    if not symbols:
        return rule
    entries, source = tuple([constant(entry_tree(symbol)) for symbol in symbols]), caller()
    declaring = forms.PARTIAL.of(
        make_code("self.signature"), RIGHT_EXTEND, (), entries, source=source
    )
    return forms.SEQ.of(declaring, rule, source=source)


class Blueprint(NamedTuple):
    self_tree: Tree
    init: Tree
    invariants: Invariants
    declared: tuple[Any, ...]  # symbols, and the operators and classes that a saved run may need
    reserve: int
    max_work: int
    name: str

    @property
    def signature(self) -> Signature:
        return signature_of(self.self_tree)

    def blank_store(self, given: Tree, *roots: Any) -> Store:
        """Before `init`, but with the symbols that the input brings."""
        brought = references([given, *roots])
        store = Store.holding(self.self_tree, max(self.reserve, highest_fresh(brought)))
        store.max_work = self.max_work
        declare(store, brought)
        return store

    def initial_store(self, given: Tree, choices: Choices) -> Store:
        """After the machine's own `init`, and then the input that it is given."""
        context = Interpreter(self.blank_store(given), choices, 0)
        for rule in self.init, given:
            apply(setting_up(context, rule), context.store)
        context.store.reserve, context.store.journal = context.reserve, []
        return context.store


def setting_up(context: Interpreter, rule: Tree) -> list[Change]:
    try:
        changes = input_changes(context, rule)
        _refuse_another_rule(changes)
    except RsasmError as error:
        explain(error, context.store, 0)
        raise
    return changes


def _refuse_another_rule(changes: Iterable[Change]) -> None:
    for change in changes:
        if change.symbol is SELF_SYMBOL and change.old.children[1] != change.new.children[1]:
            raise BuildError(
                "the input changes the rule, and all runs of a machine start with one rule",
                "build another Machine, or let the rule rewrite itself from the input",
                change.updates[0].rule._source,
            )


def declare(store: Store, roots: Iterable[Any]) -> None:
    """Add the symbols that stand in these rules or values."""
    symbols = mentioned_symbols(roots, store.signature)
    if symbols:
        entries = append_children(store.self_tree.children[0], list(map(entry_tree, symbols)))
        entries._memo.signature = extended(store.signature, symbols)
        store.put(SELF_SYMBOL, (), replace_at(store.self_tree, (0,), entries))
