"""Another machine's values, under this machine's rule and declarations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._engine.choices import Choices
from .._engine.store import Store, location_text
from .._syntax.code import SELF_SYMBOL, Code, Symbol, make_code
from .._syntax.forms import SKIP
from .._syntax.inference import is_key
from .._syntax.namesakes import about
from .._syntax.scope import walk
from .._syntax.signature import Signature, declaration_text
from .._syntax.sorts import admits
from .._trees.node import Node, node_at
from .._trees.tree import Tree, with_children, with_value
from .._values.atoms import Value
from .._values.containers import frozen_map, frozen_set
from .._values.entry import warn
from .._values.errors import Fault
from .._values.freezing import SCALARS
from .._values.records import all_fields, field_names, with_fields
from .._values.sameness import value_of
from .._values.stack import deep
from .._values.text import brief, plural, shorten
from .blueprint import Blueprint
from .snapshot import Snapshot
from .state import Position


class Function(NamedTuple):
    arity: int
    entries: list[tuple[Value, Value]]  # a variable has one, whatever its value


class Heritage(NamedTuple):
    """What a run hands on. A function that the new machine lacks needs no entries."""

    functions: dict[str, Function]
    position: Position
    reserve: int
    was_rewritten: bool


def heritage_of(store: Store, position: Position) -> Heritage:
    functions = {}
    for symbol in store.signature.symbols():
        table = store.tables[symbol.name] if symbol.arity else {(): store.read(symbol, ())}
        functions[symbol.name] = Function(
            symbol.arity, [(value_of(k), v) for k, v in table.items()]
        )
    nodes = walk(store.self_tree.children[1])
    was_rewritten = store.self_tree._stamp is not None or any(
        getattr(n, "_stamp", None) for n in nodes
    )
    return Heritage(functions, position, store.reserve, was_rewritten)


def adopted(machine: Blueprint, heritage: Heritage) -> Snapshot:
    machine_now = machine._replace(reserve=max(machine.reserve, heritage.reserve))
    store = machine_now.initial_store(SKIP, Choices(heritage.position.seed))
    redeclared, left_out = _Redeclaring(store.signature), []
    for name, function in heritage.functions.items():
        symbol = store.signature.get(name)
        if symbol is None:
            left_out.append(name)
        elif symbol is not SELF_SYMBOL:
            _fill(store, symbol, function, redeclared)
    if left_out:
        warn(
            f"{machine.name} does not declare {shorten(', '.join(left_out), 400)}, whose values "
            "are left out. To keep a symbol, list it in Machine(signature=[...])"
        )
    if heritage.was_rewritten:
        warn(f"the run's rewritten rule is left out: it goes on with the rule of {machine.name}")
    return Snapshot(machine, store, heritage.position)


def _fill(store: Store, symbol: Symbol, function: Function, redeclared: _Redeclaring) -> None:
    remedy = f"declare {symbol} so that it fits, or give the new one another name"
    if function.arity != symbol.arity:
        had = plural(function.arity, "argument")
        raise Fault(f"the run's {symbol} has {had}, and is now {declaration_text(symbol)}", remedy)
    store.tables[symbol.name].clear()  # an entry that the run has removed must not come back
    for key, value in function.entries:
        key, value = redeclared.value(key), redeclared.value(value)
        if not is_key(symbol, key) or not admits(symbol._sort, value):
            location = shorten(location_text(symbol, key))
            fault = Fault(
                f"{location} = {brief(value)} does not fit {declaration_text(symbol)}", remedy
            )
            raise about(fault, symbol._key_sort, symbol._sort, key, value)
        store.put(symbol, symbol._key(key), value)


class _Redeclaring:
    """A stored rule names its symbols by their declarations, which may be new."""

    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._done: dict[int, tuple[Value, Value]] = {}

    def value(self, value: Value) -> Value:
        if type(value) in SCALARS:
            return value
        if id(value) not in self._done:
            self._done[id(value)] = value, self._changed(value)
        return self._done[id(value)][1]

    @deep
    def _changed(self, value: Any) -> Value:
        if isinstance(value, Symbol):
            own = self._signature.get(value.name)
            return own if own is not None and own.arity == value.arity else value
        old = _parts(value)
        new = [self.value(part) for part in old]
        return value if all(a is b for a, b in zip(old, new, strict=True)) else _rebuilt(value, new)


def _parts(value: Any) -> tuple[Value, ...]:
    if isinstance(value, Tree):
        return value.children or (value.value,)
    if isinstance(value, Code):
        return value.value, *value.args
    if isinstance(value, Node):
        return value._top, value._home
    if isinstance(value, (tuple, frozenset)):
        return tuple(value)
    return tuple(value.items()) if isinstance(value, Mapping) else all_fields(value)


def _rebuilt(value: Any, parts: list[Value]) -> Value:
    if isinstance(value, Tree):
        return with_children(value, tuple(parts)) if value.children else with_value(value, parts[0])
    if isinstance(value, Code):
        return make_code(value.form, tuple(parts[1:]), parts[0], value._source, value._hint)
    if isinstance(value, Node):
        return node_at(parts[0], value._path(), parts[1])
    if isinstance(value, tuple):
        return tuple.__new__(type(value), parts)
    if isinstance(value, frozenset):
        return frozen_set(parts)
    if isinstance(value, Mapping):
        return frozen_map(parts)
    return with_fields(value, dict(zip(field_names(type(value)) or (), parts, strict=True)))
