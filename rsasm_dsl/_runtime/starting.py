"""`Blueprint.initial_store` for a run: runs share what `init` gave, and data go in as they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._dsl.constants import Assignment
from .._dsl.declarations import Table
from .._dsl.rules import Rule, flattened
from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.settling import any_differs, apply
from .._engine.store import Store
from .._syntax.code import Symbol
from .._syntax.forms import SKIP
from .._syntax.signature import is_declared, signature_of
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.containers import FrozenMap
from .._values.sameness import Key
from .blueprint import Blueprint, input_rule, setting_up

_Data = list[tuple[Symbol, Mapping[Key, Value]]]


def first_store(machine: Blueprint, given: Sequence[Any], choices: Choices) -> Store:
    store = _from_assignments(machine, given, choices)
    if store is not None:
        return store
    rules = list(flattened(given))
    has_tables = any(type(rule) is Table for rule in rules)
    store = _with_tables(machine, rules, choices) if has_tables else None
    return store or machine.initial_store(input_rule(rules), choices)


def _from_assignments(machine: Blueprint, given: Sequence[Any], choices: Choices) -> Store | None:
    signature, entries = signature_of(machine.self_tree), []
    for rule in given:
        if type(rule) is not Assignment:
            return None
        symbol = rule._entry[0]
        if symbol._memo.checked is not signature and not is_declared(symbol, signature):
            return None
        entries.append(rule._entry)
    store = _after_init(machine, choices)
    if store.write_each(entries) is None:
        return None
    store.journal = []
    return store


def _after_init(machine: Blueprint, choices: Choices) -> Store:
    known: tuple[Tree, Store] | None = machine.init._memo.initial
    if known is None or known[0] is not machine.self_tree:
        context = Interpreter(machine.blank_store(SKIP), choices, 0)
        store = context.store
        apply(setting_up(context, machine.init), store)
        store.reserve, store.journal = context.reserve, []
        if context.chose:
            return store
        known = machine.init._memo.initial = machine.self_tree, store
    return known[1].copy()


def _with_tables(machine: Blueprint, rules: Sequence[Rule], choices: Choices) -> Store | None:
    """`None` if two of the rules may write one location."""
    tables = [rule for rule in rules if type(rule) is Table]
    rest = input_rule([rule for rule in rules if type(rule) is not Table])
    data: _Data = [table.contents() for table in tables]
    roots = [
        symbol if table.is_data() else (symbol, FrozenMap(dict(entries)))
        for table, (symbol, entries) in zip(tables, data, strict=True)
    ]
    context = Interpreter(machine.blank_store(rest, *roots), choices, 0)
    store = context.store
    apply(setting_up(context, machine.init), store)
    changes = setting_up(context, rest)
    written: dict[str, set[Key]] = {}
    for symbol, entries in [*[(c.symbol, {c.key: c.new}) for c in changes], *data]:
        keys = written.setdefault(symbol.name, set())
        if not keys.isdisjoint(entries):
            return None
        keys.update(entries)
    if any_differs(changes) or any(store.would_change(*each) for each in data):
        for change in changes:
            store.put(change.symbol, change.key, change.new)
        for symbol, entries in data:
            store.put_all(symbol, entries)
    store.reserve, store.journal = context.reserve, []
    return store
