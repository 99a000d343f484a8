"""The image of a state under an isomorphism."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

from .._engine.store import Store, location_text, unchanged
from .._runtime.run import Run
from .._runtime.setup import highest_fresh
from .._runtime.state import State
from .._syntax.checking import check_rule
from .._syntax.code import SELF_SYMBOL, Code, Symbol, make_code
from .._syntax.inference import key_sort
from .._syntax.sorts import admits
from .._trees.node import Node, node_at
from .._trees.tree import Tree, with_children, with_value
from .._values.atoms import Undef
from .._values.containers import FrozenMap, FrozenSet
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.stack import public, roomy
from .._values.text import brief
from ._arguments import state_of

_NO_ATOMS = (bool, Undef, tuple, frozenset, FrozenMap, range, Tree, Code, Node)


@public
def rename(state: State | Run, mapping: Mapping[Any, Any]) -> State:
    """The state with each atom of the mapping replaced, in keys, values and the rule's constants.

    The mapping must be one to one on the state's atoms, and respect declared types and the
    defaults of functions. Truth values, `undef`, symbols, labels and the names of parts stay.
    A step commutes with a renaming that the rule's operators cannot tell from the identity.
    """
    source = state_of(state)
    if not isinstance(mapping, Mapping):
        raise Fault(f"a renaming is a mapping, not {brief(mapping)}", 'write {"a": "b", "b": "a"}')
    atoms = freeze(mapping)._entries
    for atom in (*atoms, *atoms.values()):
        if isinstance(atom, _NO_ATOMS):
            raise Fault(
                f"{brief(atom)} is not an atom, so no isomorphism renames it",
                "rename strings, numbers, members of an Enum or values from IMPORT",
            )
    return State(_renamed_store(source._store, atoms), source._position)


@roomy
def _renamed_store(old: Store, atoms: dict[Any, Any]) -> Store:
    renaming = _Renaming(atoms)
    store = Store({}, max(old.reserve, highest_fresh(atoms.values())))
    for symbol in old.signature.symbols():
        entries = old.tables[symbol.name] if symbol.arity else {(): old.read(symbol, ())}
        if symbol.arity and not unchanged(symbol._default, renaming.of(symbol._default)):
            raise Fault(
                f"the renaming changes {brief(symbol._default)}, the default of {symbol}",
                "leave that value as it is: the function has it at endlessly many keys",
            )
        for key, value in entries.items():
            key, value = renaming.of(key), renaming.of(value)
            _expect_declared_types(symbol, key, value)
            store.put(symbol, key, value)
    check_rule(store.read(SELF_SYMBOL, ()).children[1], store.signature)
    return store


def _expect_declared_types(symbol: Symbol, key: Any, value: Any) -> None:
    if not admits(key_sort(symbol), key) or not admits(symbol._sort, value):
        raise Fault(
            f"the renaming gives {location_text(symbol, key)} = {brief(value)}, "
            f"against the declared types of {symbol}",
            "rename each atom to one of its own type",
        )


class _Renaming:
    def __init__(self, atoms: dict[Any, Any]) -> None:
        self._atoms = atoms
        self._origins: dict[Any, Any] = {}
        self._done: dict[int, Any] = {}

    def of(self, value: Any) -> Any:
        if isinstance(value, (Tree, Code)):
            if id(value) not in self._done:
                self._done[id(value)] = self._syntax(value)
            return self._done[id(value)]
        if isinstance(value, tuple):
            items = [self.of(item) for item in value]
            return value._make(items) if hasattr(value, "_make") else tuple(items)
        if isinstance(value, frozenset):
            return FrozenSet([self.of(item) for item in value])
        if isinstance(value, FrozenMap):
            return FrozenMap({self.of(key): self.of(item) for key, item in value.items()})
        if isinstance(value, Node):
            return node_at(self.of(value._top), value._path(), self.of(value._home))
        if isinstance(value, bool):
            return value
        is_record = dataclasses.is_dataclass(value) and value not in self._atoms
        image = self._record(value) if is_record else self._atoms.get(value, value)
        origin = self._origins.setdefault(image, value)
        if not unchanged(origin, value):
            raise Fault(
                f"the renaming is not one to one: {brief(origin)} and {brief(value)} "
                f"would both be {brief(image)}",
                "rename both, as in a swap",
            )
        return image

    def _record(self, value: Any) -> Any:
        image = copy.copy(value)
        for field in dataclasses.fields(value):
            if field.compare:
                object.__setattr__(image, field.name, self.of(getattr(value, field.name)))
        return image

    def _syntax(self, node: Tree | Code[Any]) -> Any:
        if isinstance(node, Code):
            if node.form == "const":
                return make_code("const", (), self.of(node.value), node._source)
            if not node.args or (node.form == "part" and isinstance(node.args[0], str)):
                return node
            args = tuple([self.of(arg) for arg in node.args])
            return make_code(node.form, args, node.value, node._source)
        if node.label == "signature":
            return node
        if not node.children:
            return with_value(node, self.of(node.value))
        fixed = (1, 2) if node.label == "new_func" else ()  # the arity and the name of the symbol
        children = [
            child if index in fixed and not isinstance(child.value, Code) else self.of(child)
            for index, child in enumerate(node.children)
        ]
        return with_children(node, tuple(children))
