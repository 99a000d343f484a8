"""Inputs that only assign data go straight into the store. Any others are rules to interpret."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._dsl.constants import Assignment, Assignments
from .._dsl.declarations import Table
from .._dsl.rules import tree_of
from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.transition import input_changes
from .._engine.updates import Change, Fields, Update
from .._syntax.code import Symbol
from .._syntax.forms import PAR
from .._trees.tree import Tree, make_tree
from .._values.atoms import Value
from .._values.sameness import ATOMS, same
from .blueprint import input_rule

_DEEPEST_LIST = 8


def _gather(rules: Any, entries: list[Fields], depth: int) -> bool:
    kind = type(rules)
    if kind is Table and rules.is_data():
        symbol, table = rules.contents()
        entries += [(symbol, key, (), None, value, None) for key, value in table.items()]
        return bool(table)  # an empty one names a symbol too
    if kind is Assignments:
        rules = rules._assignments
    elif (kind is not tuple and kind is not list) or depth > _DEEPEST_LIST:
        return False
    for rule in rules:
        if type(rule) is Assignment:
            entries.append(rule._entry)
        elif not _gather(rule, entries, depth + 1):
            return False
    return True


class PlainInputs:
    """For one run."""

    def __init__(self) -> None:
        self._declared: dict[str, Symbol] = {}  # the monitored symbols, as they have been given

    def write(self, rules: Any, store: Store) -> Sequence[Value] | None:
        """Write them through the journal, and give what the locations held. `None` if not plain."""
        if type(rules) is Assignment:  # the same as below, for the commonest case
            symbol, key, _, _, value, _ = rules._entry
            if self._declared.get(symbol.name) is not symbol and not self._admit(symbol, store):
                return None
            old = store.tables[symbol.name].get(key, symbol._default)
            if type(old) is type(value) in ATOMS or not same(old, value):
                store.write(symbol, key, value)
            return (old,)
        entries: list[Fields] = []
        if not _gather(rules, entries, 0):
            return None
        for entry in entries:
            symbol = entry[0]
            if self._declared.get(symbol.name) is not symbol and not self._admit(symbol, store):
                return None
        return store.write_each(entries)

    def as_rule(self, inputs: Sequence[Any], store: Store) -> Tree:
        """`input_rule`. That of assignments knows its updates, so nobody need check or run it."""
        if not all(
            type(each) is Assignment and self._admit(each._entry[0], store) for each in inputs
        ):
            return input_rule(inputs)
        trees = tuple(map(tree_of, inputs))
        rule = make_tree(PAR.label, trees)
        rule._memo.updates = [
            Update._make((*each._entry[:-1], tree))
            for each, tree in zip(inputs, trees, strict=True)
        ]
        return rule

    def _admit(self, symbol: Symbol, store: Store) -> bool:
        if symbol._monitored and store.signature.get(symbol.name) == symbol:
            self._declared[symbol.name] = symbol
            return True
        return False


def changes_of(rules: Any, olds: Sequence[Value], self_tree: Tree) -> list[Change]:
    """What the interpreter would have made of plain inputs."""
    store, entries = Store.holding(self_tree), list[Fields]()
    _gather([rules], entries, 0)
    for (symbol, key, *_), old in zip(entries, olds, strict=True):
        store.put(symbol, key, old)
    return input_changes(Interpreter(store, Choices(0), 0), input_rule([rules]))
