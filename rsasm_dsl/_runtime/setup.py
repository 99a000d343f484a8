"""The initial state: the machine's own `init`, and then the input that it is given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._dsl.building import refuse_leaks
from .._dsl.declarations import Table
from .._dsl.rules import flattened
from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.transition import apply, explain, input_changes
from .._syntax.checking import extended
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.signature import entry_tree, mentioned_symbols, reachable
from .._trees.tree import Tree, append_children, make_tree, replace_at
from .._values.atoms import Fresh
from .._values.errors import BuildError, RsasmError
from .._values.stack import roomy


def input_rule(rules: Iterable[Any]) -> Tree:
    trees = [r.as_input() if isinstance(r, Table) else r._tree for r in flattened(rules)]
    for tree in trees:
        refuse_leaks(tree)
    return make_tree("par", tuple(trees))


def highest_fresh(values: Iterable[Any]) -> int:
    """Values from another run's reserve must not be given out again."""
    return max((value._number for value in values if isinstance(value, Fresh)), default=0)


@roomy
def initial_store(
    self_tree: Tree, reserve: int, init: Tree, given: Tree, choices: Choices
) -> Store:
    store = Store.holding(self_tree, reserve)
    _declare(store, given)
    context = Interpreter(store, choices, 0)
    for rule in init, given:
        try:
            changes = input_changes(context, rule)
            for symbol, _, old, new, _, group in changes:
                if symbol is SELF_SYMBOL and old.children[1] != new.children[1]:
                    raise BuildError(
                        "the input changes the rule, and all runs of a machine start with one rule",
                        "build another Machine, or let the rule rewrite itself from the input",
                        group[0][5]._source,
                    )
        except RsasmError as error:
            explain(error, store, 0)
            raise
        apply(changes, store)
    store.reserve, store.journal = context.reserve, []
    return store


def _declare(store: Store, given: Tree) -> None:
    """Add the symbols that the input brings."""
    found = [value for value in reachable([given]) if isinstance(value, (Symbol, Fresh))]
    store.reserve = max(store.reserve, highest_fresh(found))
    symbols = mentioned_symbols(found, store.signature)
    if symbols:
        entries = append_children(store.self_tree.children[0], list(map(entry_tree, symbols)))
        entries._memo.signature = extended(store.signature, symbols)
        store.put(SELF_SYMBOL, (), replace_at(store.self_tree, (0,), entries))
