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
from .._syntax import forms
from .._syntax.checking import extended
from .._syntax.code import SELF_SYMBOL
from .._syntax.signature import entry_tree, highest_fresh, mentioned_symbols, references
from .._trees.tree import Tree, append_children, make_tree, replace_at
from .._values.errors import BuildError, RsasmError


def input_rule(rules: Iterable[Any]) -> Tree:
    trees = [r.as_input() if isinstance(r, Table) else r._tree for r in flattened(rules)]
    for tree in trees:
        refuse_leaks(tree)
    return make_tree(forms.PAR.label, tuple(trees))


def initial_store(store: Store, init: Tree, given: Tree, choices: Choices) -> Store:
    """The store, which holds only SELF so far, with the initial state."""
    brought = references([given])
    store.reserve = max(store.reserve, highest_fresh(brought))
    declare(store, brought)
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


def declare(store: Store, roots: Iterable[Any]) -> None:
    """Add the symbols that stand in these rules or values."""
    symbols = mentioned_symbols(roots, store.signature)
    if symbols:
        entries = append_children(store.self_tree.children[0], list(map(entry_tree, symbols)))
        entries._memo.signature = extended(store.signature, symbols)
        store.put(SELF_SYMBOL, (), replace_at(store.self_tree, (0,), entries))
