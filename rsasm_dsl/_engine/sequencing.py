"""SEQ and WHILE: rounds of updates within a step, and the one multiset that they amount to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._background.shared_operators import LEFT_EXTEND, RIGHT_EXTEND
from .._syntax.code import Symbol
from .._trees.algebra import concat
from .._trees.tree import Path, Tree
from .collapse import IN_ORDER, members
from .rewriting import settle
from .store import Store, Table
from .updates import FIELDS, Update


class _Effect:
    """What the rounds so far did to a location, or to a node of the tree that it first held.

    It stays as fine as it can, so that it merges with the updates of rules beside the SEQ.
    """

    __slots__ = ("assigned", "below", "left", "right", "rule", "shared")

    def __init__(self, rule: Tree) -> None:
        self.rule = rule
        self.assigned = False
        self.shared: list[Update] = []
        self.left = self.right = 0  # how many children were added on each side
        self.below: dict[int, _Effect] = {}

    def reach(self, path: Path, tree: Any, rule: Tree) -> _Effect | None:
        """The effect at a path in the current tree; `None` within what was written anyway."""
        effect = self
        for index in path:
            is_added = not effect.left <= index < len(tree.children) - effect.right
            if effect.assigned or is_added:
                return None
            effect = effect.below.setdefault(index - effect.left, _Effect(rule))
            tree = tree.children[index]
        return effect

    def absorb(self, update: Update) -> None:
        _, _, path, operator, operands, self.rule = update
        if operator is LEFT_EXTEND:
            self.left += len(concat(*operands))
        elif operator is RIGHT_EXTEND:
            self.right += len(concat(*operands))
        elif operator is None or path:
            self.assigned = True
        elif not self.assigned:
            self.shared.extend(members([update]))

    def updates(self, symbol: Symbol, key: Any, path: Path, final: Any) -> Iterator[Update]:
        if self.assigned or (self.shared and (self.left or self.right or self.below)):
            yield symbol, key, path, None, final, self.rule
        elif self.shared:
            yield symbol, key, path, IN_ORDER, tuple(self.shared), self.rule
        else:
            if self.left:
                yield symbol, key, path, LEFT_EXTEND, final.children[: self.left], self.rule
            if self.right:
                yield symbol, key, path, RIGHT_EXTEND, final.children[-self.right :], self.rule


class Rounds:
    """Applies each round to the store, and takes them all back at the end."""

    def __init__(self, store: Store, fresh: Sequence[Symbol]) -> None:
        self.store = store
        self.fresh = fresh
        self.mark = len(store.journal)
        self.effects: dict[tuple[str, Any], tuple[Symbol, _Effect]] = {}

    def apply(self, updates: Sequence[Update]) -> bool:
        """Gives whether the round changed anything."""
        changed = False
        for symbol, key, old, new, differs, group in settle(updates, self.store, self.fresh):
            changed = changed or differs
            if (symbol.name, key) in self.effects:
                self.store.put(symbol, key, new)  # the journal has its first value already
            else:
                self.store.write(symbol, key, new)
                self.effects[symbol.name, key] = symbol, _Effect(group[0][5])
            top = self.effects[symbol.name, key][1]
            # All the paths of a round refer to the tree before it, so find them before any shift.
            reached = [top.reach(update[2], old, update[5]) for update in group]
            for effect, update in zip(reached, group, strict=True):
                if effect is not None:
                    effect.absorb(update)
        return changed

    def finish(self) -> list[Update]:
        updates: list[Update] = []
        for (_, key), (symbol, top) in self.effects.items():
            waiting: list[tuple[_Effect, Path, Any]] = [(top, (), self.store.read(symbol, key))]
            while waiting:
                effect, path, final = waiting.pop()
                updates.extend(effect.updates(symbol, key, path, final))
                if not effect.assigned and not effect.shared:
                    for index, below in effect.below.items():
                        waiting.append((below, (*path, index), final.children[index + effect.left]))
        self.store.roll_back(self.mark)
        return updates


def net_updates(fields: list[Any], finals: dict[str, Table]) -> list[Any]:
    """What `Rounds` would give for updates of whole locations, in the flat form of a log."""
    effects: dict[tuple[str, Any], tuple[Symbol, _Effect]] = {}
    for start in range(0, len(fields), FIELDS):
        update: Any = tuple(fields[start : start + FIELDS])
        location = update[0].name, update[1]
        if location not in effects:
            effects[location] = update[0], _Effect(update[5])
        effects[location][1].absorb(update)
    return [
        field
        for (name, key), (symbol, effect) in effects.items()
        for update in effect.updates(symbol, key, (), finals[name][key])
        for field in update
    ]
