"""When two failing steps are one violation, and what it is called."""

from __future__ import annotations

import itertools
from collections.abc import Container, Hashable
from typing import NamedTuple

from .._syntax.printing import rule_text
from .._syntax.scope import walk
from .._trees.tree import Tree
from .._values.errors import ClashError, RsasmError, details
from .._values.source import Source


class Kind(NamedTuple):
    """It can be sent from one process to another."""

    title: str
    detail: str  # with the line, it tells this from another of that name
    identity: Hashable = None
    source: Source | None = None  # not yet as text, since only a notebook knows its cells

    @property
    def name(self) -> str:
        return self.longer if self.title == self.detail != "ASSERT" else self.title

    @property
    def longer(self) -> str:
        return self.detail + ("" if self.source is None else f" at {self.source.brief()}")

    def free_name(self, *taken: Container[str]) -> str:
        name, longer = self.name, self.longer
        numbered = (f"{name} ({longer}, {number})" for number in itertools.count(2))
        names = itertools.chain([name, f"{name} ({longer})"], numbered)
        return next(name for name in names if not any(name in each for each in taken))


class Kinds:
    def __init__(self) -> None:
        self._assertions: dict[int, tuple[Kind, Tree]] = {}

    def of(self, error: RsasmError, self_tree: Tree) -> Kind:
        known = details(error)
        if isinstance(error, ClashError):
            return Kind(f"clash on {known.subject}", f"clash on {known.subject}", known.subject)
        if known.subject is None:
            name = type(error).__name__
            return Kind(name, name, (name, known.source), known.source)
        rule = known.rule
        if id(rule) not in self._assertions:
            # A loop that builds ASSERTs may build the same one twice.
            equals = (node for node in walk(self_tree) if node == rule)
            position = next((at for at, node in enumerate(equals) if node is rule), None)
            identity = known.source, rule_text(rule), position
            self._assertions[id(rule)] = Kind("", "ASSERT", identity, known.source), rule
        return self._assertions[id(rule)][0]._replace(title=known.subject)
