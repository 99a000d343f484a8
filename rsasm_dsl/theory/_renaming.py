"""The image of a state under an isomorphism."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Mapping
from itertools import chain
from numbers import Real
from typing import Any

from .._background import tree_operators
from .._background.everyday import PUT
from .._background.fields import FIELD
from .._background.keywords import KEYWORD
from .._background.term_operators import ITEM, REST, SLICE, elements
from .._background.unpacking import UNPACK
from .._engine.store import Store, location_text
from .._runtime.readers import store_of
from .._runtime.run import Run
from .._runtime.state import State, position_of
from .._syntax.checking import check_rule
from .._syntax.code import SELF_SYMBOL, Code, Dropped, Symbol, make_code
from .._syntax.forms import form_of
from .._syntax.inference import key_sort, sort_of
from .._syntax.signature import highest_fresh
from .._syntax.sorts import admits, members, widened
from .._trees.node import Node, node_at
from .._trees.tree import Tree, with_children, with_value
from .._values.atoms import Undef, Value
from .._values.containers import FrozenMap, frozen_map, frozen_set
from .._values.entry import public
from .._values.errors import Fault
from .._values.freezing import freeze
from .._values.records import all_fields, field_names, with_fields
from .._values.sameness import Same, same, value_of
from .._values.stack import deep
from .._values.text import brief
from ._arguments import state_of

_NO_ATOMS = (bool, Undef, tuple, frozenset, FrozenMap, range, Tree, Code, Node)
_LABELLING = {
    tree_operators.LEAF: 0,
    tree_operators.LABEL_HEDGE: 0,
    tree_operators.LABEL_CONTEXT: 0,
}
_POSITIONS_AT: dict[Any, tuple[int, ...]] = {SLICE: (1, 2), REST: (1,), UNPACK: (1,), PUT: (1,)}
_NAME_AT: dict[Any, int] = {
    FIELD: 1,
    KEYWORD: 0,
    tree_operators.NAMED: 1,
    tree_operators.NAMING: 1,
    **_LABELLING,
}
"""Which argument of an operator is a label or a name, and so no atom."""


@public
def rename(state: State | Run, mapping: Mapping[Any, Any]) -> State:
    """The state with each atom of the mapping replaced, in keys, values and the rule's constants.

    The mapping must be one to one on the state's atoms, and respect declared types and the
    defaults of functions. Truth values, `undef`, symbols, labels, positions in a tuple and the
    names of parts and fields stay; it is refused if the rule could turn a renamed atom into one of
    those, or back. A step commutes with a renaming that its operators cannot notice.
    """
    source = state_of(state)
    if not isinstance(mapping, Mapping):
        raise Fault(f"a renaming is a mapping, not {brief(mapping)}", 'write {"a": "b", "b": "a"}')
    atoms = list(freeze(mapping).items())
    for atom in chain(*atoms):
        if isinstance(atom, _NO_ATOMS):
            raise Fault(
                f"{brief(atom)} is not an atom, so no isomorphism renames it",
                "rename strings, numbers, members of an Enum or values from IMPORT",
            )
    return State(_renamed_store(store_of(source), atoms), position_of(source))


def _renamed_store(old: Store, atoms: list[tuple[Value, Value]]) -> Store:
    renaming = _Renaming(atoms)
    store = Store({}, max(old.reserve, highest_fresh([image for _, image in atoms])), old.max_work)
    for symbol in old.signature.symbols():
        entries = old.tables[symbol.name] if symbol.arity else {(): old.read(symbol, ())}
        if symbol.arity and not same(symbol._default, renaming.of(symbol._default)):
            raise Fault(
                f"the renaming changes {brief(symbol._default)}, the default of {symbol}",
                "leave that value as it is: the function has it at endlessly many keys",
            )
        for key, value in entries.items():
            key, value = renaming.of(value_of(key)), renaming.of(value)
            _expect_declared_types(symbol, key, value)
            store.put(symbol, symbol._key(key), value)
    renaming.expect_labels_apart()
    check_rule(store.read(SELF_SYMBOL, ()).children[1], store.signature)
    return store


def _expect_declared_types(symbol: Symbol, key: Value, value: Value) -> None:
    if not admits(key_sort(symbol), key) or not admits(symbol._sort, value):
        raise Fault(
            f"the renaming gives {location_text(symbol, key)} = {brief(value)}, "
            f"against the declared types of {symbol}",
            "rename each atom to one of its own type",
        )


class _Renaming:
    def __init__(self, atoms: list[tuple[Value, Value]]) -> None:
        self._images = {Same(atom): image for atom, image in atoms}
        self._moved = [each for pair in atoms if not same(*pair) for each in pair]
        self._origins: dict[Same, Value] = {}
        self._done: dict[int, Any] = {}
        self._labels: set[Value] = set()
        self._label_reader: Code[Any] | None = None

    @deep
    def of(self, value: Value) -> Value:
        if isinstance(value, (Tree, Code)):
            if id(value) not in self._done:
                image = self._tree(value) if isinstance(value, Tree) else self._code(value)
                self._done[id(value)] = image
            return self._done[id(value)]
        if isinstance(value, tuple):
            items = [self.of(item) for item in value]
            return tuple.__new__(type(value), items)
        if isinstance(value, frozenset):
            return frozen_set([self.of(item) for item in value])
        if isinstance(value, FrozenMap):
            return frozen_map([(self.of(key), self.of(item)) for key, item in value.items()])
        if isinstance(value, range):
            return self._range(value)
        if isinstance(value, Node):
            symbol, key = value._home or (None, ())
            home = symbol and (symbol, symbol._key(self.of(value_of(key))))
            return node_at(self.of(value._top), value._path(), home)
        return (
            value
            if isinstance(value, bool) or not isinstance(value, Hashable)
            else self._atom(value)
        )

    def _atom(self, value: Value) -> Value:
        image = self._images.get(Same(value), value)
        if image is value and dataclasses.is_dataclass(value):
            fields = zip(field_names(type(value)) or (), all_fields(value), strict=True)
            image = with_fields(value, {name: self.of(field) for name, field in fields})
        origin = self._origins.setdefault(Same(image), value)
        if not same(origin, value):
            raise Fault(
                f"the renaming is not one to one: {brief(origin)} and {brief(value)} "
                f"would both be {brief(image)}",
                "rename both, as in a swap",
            )
        return image

    def _range(self, numbers: range) -> range | tuple[Value, ...]:
        whole = [math.floor(n) for n in self._moved if isinstance(n, Real) and n % 1 == 0]
        if all([self.of(n) == n for n in whole if n in numbers]):  # noqa: C419 - each is checked
            return numbers
        return tuple([self.of(number) for number in elements(numbers)])

    def _code(self, code: Code[Any]) -> Code[Any]:
        if code.form == "const":
            return make_code("const", (), self.of(code.value), code._source)
        if not code.args:
            return code
        if code.value in (tree_operators.LABEL, tree_operators.NAME):
            self._label_reader = code
        fixed = 0 if code.form == "part" else _NAME_AT.get(code.value)
        positions = _POSITIONS_AT.get(code.value, ())
        if code.value is ITEM and self._is_position(code):
            fixed = 1
        args = [
            self._kept(arg, code)
            if i == fixed or (i in positions and type(arg) is int)
            else self.of(arg)
            for i, arg in enumerate(code.args)
        ]
        return make_code(code.form, tuple(args), code.value, code._source)

    def _is_position(self, item: Code[Any]) -> bool:
        """Whether a constant index is a position, and not the key of a map."""
        whole, index = item.args
        if type(index) is not int:
            return False
        kinds = {member.kind for member in members(widened(sort_of(whole)))}
        if kinds.isdisjoint({"map", "any"}):
            return True
        if kinds != {"map"} and index in self._moved:
            raise _unclear(index, item)
        return False

    def _kept(self, name: Any, where: Any) -> Any:
        if not isinstance(name, Code):
            self._labels.add(name)
            return name
        for atom in self._moved:
            if isinstance(atom, str):
                raise _unclear(atom, where)
        return self.of(name)

    def _tree(self, tree: Tree) -> Tree:
        self._labels |= {tree.label, tree.name}
        if [child.label for child in tree.children[:3]] == [
            "name",
            "arity",
        ] and tree.label == "func":
            return tree
        if not tree.children:
            return with_value(tree, self.of(tree.value))
        fixed = [i for i, child in enumerate(form_of(tree).children) if child.is_declaration]
        children = [
            child if index in fixed and not isinstance(child.value, Code) else self.of(child)
            for index, child in enumerate(tree.children)
        ]
        return with_children(tree, tuple(children))

    def expect_labels_apart(self) -> None:
        for atom in self._moved:
            if self._label_reader is not None and atom in self._labels:
                raise _unclear(atom, self._label_reader)


def _unclear(atom: Value, term: Dropped) -> Fault:
    return Fault(
        f"in {brief(term)}, {brief(atom)} may be a label, a name or a position, which no renaming "
        "changes, so a step would not commute with this one",
        f"leave {brief(atom)} out of the renaming",
    )
