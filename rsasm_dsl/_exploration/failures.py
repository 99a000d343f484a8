"""When two failing steps are one violation, and what it is called."""

from __future__ import annotations

import itertools
from collections.abc import Container, Hashable
from typing import NamedTuple

from .._syntax.printing import rule_text
from .._syntax.scope import walk
from .._trees.tree import Tree
from .._values.errors import ClashError, RsasmError, details


class Kind(NamedTuple):
    """It can be sent from one process to another."""

    name: str
    longer: str  # tells it from another of that name
    identity: Hashable = None

    def free_name(self, *taken: Container[str]) -> str:
        name, longer, _ = self
        numbered = (f"{name} ({longer}, {number})" for number in itertools.count(2))
        names = itertools.chain([name, f"{name} ({longer})"], numbered)
        return next(name for name in names if not any(name in each for each in taken))


class Kinds:
    def __init__(self) -> None:
        self._assertions: dict[int, tuple[Kind, Tree]] = {}

    def of(self, error: RsasmError, self_tree: Tree) -> Kind:
        known = details(error)
        where = "" if known.source is None else f" at {known.source.brief()}"
        if isinstance(error, ClashError):
            return Kind(f"clash on {known.subject}", f"clash on {known.subject}", known.subject)
        if known.subject is None:
            name = f"{type(error).__name__}{where}"
            return Kind(name, name, (name, known.source))
        rule = known.rule
        if id(rule) not in self._assertions:
            # A loop that builds ASSERTs may build the same one twice.
            equals = (node for node in walk(self_tree) if node == rule)
            position = next((at for at, node in enumerate(equals) if node is rule), None)
            identity = known.source, rule_text(rule), position
            self._assertions[id(rule)] = Kind("", f"ASSERT{where}", identity), rule
        return self._assertions[id(rule)][0]._replace(name=known.subject)
