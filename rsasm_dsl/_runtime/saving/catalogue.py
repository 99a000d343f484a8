"""The classes and functions that a machine knows. A saved run can name no others."""

from __future__ import annotations

import contextlib
import inspect
import sys
import types
import typing
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._syntax.annotations import is_alias
from ..._syntax.code import Code, Symbol
from ..._syntax.operator import Operator
from ..._syntax.sorts import Sort
from ..._trees.node import Node
from ..._trees.tree import Tree
from ..._values.atoms import Fresh
from ..._values.entry import is_interruption
from ..._values.errors import Fault
from ..._values.freezing import SCALARS
from ..._values.order import in_order
from ..._values.records import all_fields, field_names
from ..._values.sameness import value_of
from ..._values.text import brief
from .errors import of_another_machine

STANDARD_TYPES: dict[str, type] = {
    "bool": bool,
    "int": int,
    "float": float,
    "complex": complex,
    "str": str,
    "bytes": bytes,
    "range": range,
    "Decimal": Decimal,
    "Fraction": Fraction,
    "Fresh": Fresh,
    "Node": Node,
    "Symbol": Symbol,
    "Tree": Tree,
}

_NOUNS = {"class": "class", "background": "background function", "defined": "op.define operator"}


class Catalogue:
    """Finds things by their bare names, so a script is the same machine when it is imported.

    Those that share a name, as lambdas do, are told apart by their order in the machine.
    """

    def __init__(self, self_tree: Tree, others: Iterable[Any]) -> None:
        self.has_nodes = False
        self._named: dict[tuple[str, str], list[Any]] = {}
        self._positions: dict[Any, int] = {}
        seen: dict[int, object] = {}
        self._search([self_tree], seen)
        # What the rest of the machine brings comes later, so it cannot shift these.
        self._in_rule = {title: len(alike) for title, alike in self._named.items()}
        self._search(others, seen)

    def _search(self, roots: Iterable[Any], seen: dict[int, object]) -> None:
        waiting = list(roots)[::-1]
        while waiting:
            thing = waiting.pop()
            if type(thing) in SCALARS or id(thing) in seen:
                continue
            seen[id(thing)] = thing
            if isinstance(thing, Tree):  # most things are, so they take the short way
                waiting += thing.children[::-1] or (thing.value,)
            else:
                self._note(thing)
                waiting += _mentions(thing)[::-1]

    def forget_the_rule(self) -> None:
        """For a file with another rule, in which namesakes may have had other positions."""
        self._in_rule = {}

    def _note(self, thing: Any) -> None:
        self.has_nodes |= isinstance(thing, Node)
        is_own_operator = isinstance(thing, Operator) and thing.user_function is not None
        if (is_own_operator or isinstance(thing, type)) and thing not in self._positions:
            alike = self._named.setdefault(_title(thing), [])
            self._positions[thing] = len(alike)
            alike.append(thing)

    def entry(self, thing: type | Operator) -> tuple[str, str, int, int]:
        """Its kind, its name, its position among those with both, and how many they are."""
        kind, name = title = _title(thing)
        if thing in self._positions:
            return kind, name, self._positions[thing], len(self._named[title])
        problem = f"the {_NOUNS[kind]} {name}, which the machine does not know"
        if title in self._named:
            problem += " (it knows another of that name)"
        listed = name if name.isidentifier() else "that_function"
        raise Fault(
            f"{problem}, so the file could never be loaded",
            f"build the machine with signature=[{listed}]; "
            "machine.resume(run.state) carries a run over to it",
        )

    def find(self, kind: str, name: str, position: int, count: int) -> Any:
        alike = self._named.get((kind, name), [])
        what = f"{_NOUNS[kind]} {brief(name)}"
        if not alike:
            raise Fault(
                f"it uses the {what}, which this machine does not know",
                "load it with the machine that saved it, or add that to Machine(signature=[...]); "
                "to take only its values, write load(path, adopt=True)",
            )
        if len(alike) != count and position >= self._in_rule.get((kind, name), 0):
            raise of_another_machine(
                f"the {what} is one of {count:,} with that name, and this machine has {len(alike)}"
            )
        return alike[position]


def _title(thing: type | Operator) -> tuple[str, str]:
    if isinstance(thing, type):
        return "class", thing.__name__
    return "background" if thing.sharing is None else "defined", thing.name


def _mentions(thing: Any) -> tuple[Any, ...]:
    """What a piece of a machine leads to: its parts, its class, and its annotations."""
    if isinstance(thing, Symbol):
        return thing._key_sort, thing._sort, thing._default
    if isinstance(thing, Code):
        return thing.value, *thing.args
    if isinstance(thing, Node):
        return thing._top, *map(value_of, thing._home or ())
    if isinstance(thing, Sort):
        return thing.parts
    if isinstance(thing, Operator):
        function = thing.user_function and thing.user_function.function
        built = [function] * isinstance(function, type)
        return (*resolved_annotations(function).values(), *built) if function else ()
    if typing.get_origin(thing) is not None:
        return typing.get_origin(thing), *typing.get_args(thing)
    if isinstance(thing, type):
        return tuple(resolved_annotations(thing).values()) if field_names(thing) else ()
    if isinstance(thing, typing.NewType):
        return (thing.__supertype__,)
    if is_alias(thing):
        return (thing.__value__,)
    if isinstance(thing, frozenset):
        return tuple(in_order(thing))
    if isinstance(thing, Mapping):
        return *thing, *thing.values()
    if type(thing) is tuple:
        return thing
    return type(thing), *all_fields(thing)


def resolved_annotations(annotated: Any) -> dict[str, Any]:
    """Those of a function or a class that can be resolved; one that cannot hides no other."""
    found: dict[str, Any] = {}
    for owner in reversed(annotated.__mro__) if isinstance(annotated, type) else [annotated]:
        if isinstance(owner, type):
            module = getattr(sys.modules.get(owner.__module__), "__dict__", {})
            names = {**vars(owner), **module, owner.__name__: owner}
        else:
            names = getattr(inspect.unwrap(owner), "__globals__", {})
        written: dict[str, Any] = {}
        with contextlib.suppress(NameError):
            written = inspect.get_annotations(owner)
        for name, annotation in written.items():
            holder = types.SimpleNamespace(__annotations__={name: annotation})
            try:
                # Distinct locals keep `typing` from reusing what the name meant in another module.
                found |= typing.get_type_hints(holder, names, {})
            except Exception as error:
                if is_interruption(error):
                    raise
    return found
