"""SEQ and WHILE: rounds of updates within a step, and the one multiset that they amount to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._background.shared_operators import EXTENDS, LEFT_EXTEND, RIGHT_EXTEND
from .._syntax.code import Symbol
from .._trees.algebra import concat
from .._trees.tree import Path, Tree, subtree_at
from .._values.atoms import Value, undef
from .._values.sameness import Key, identical
from .collapse import BECOMES, IN_ORDER, in_merge_order
from .drafts import finished
from .settling import settle
from .store import Store, Table
from .updates import Update
from .work import Work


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

    def reach(self, path: Path, tree: Value, rule: Tree) -> _Effect | None:
        """The effect at a path in the current tree; `None` within what was written anyway."""
        effect = self
        for index in path:
            is_added = not effect.left <= index < len(tree.children) - effect.right
            if effect.assigned or is_added:
                return None
            effect = effect.below.setdefault(index - effect.left, _Effect(rule))
            tree = tree.children[index]
        return effect

    def absorb_all(self, old: Value, updates: Sequence[Update]) -> None:
        """Take in one round's updates of this location."""
        if len(updates) == 1 and not updates[0].path:
            self.absorb(old, updates)
            return
        by_path: dict[Path, list[Update]] = {}
        for update in updates:
            by_path.setdefault(update.path, []).append(update)
        # All the paths of a round refer to the tree before it, so find them before any shift.
        reached = [self.reach(path, old, alike[0].rule) for path, alike in by_path.items()]
        for effect, (path, alike) in zip(reached, by_path.items(), strict=True):
            if effect is not None:
                effect.absorb(subtree_at(old, path), alike)

    def absorb(self, old: Value, updates: Sequence[Update]) -> None:
        """Take in one round's updates of this very node."""
        self.rule = updates[-1].rule
        if updates[0].operator is None or any(update.operator is None for update in updates):
            self.assigned = True
        elif updates[0].operator in EXTENDS:
            for update in updates:
                self.left += len(concat(*update.value)) * (update.operator is LEFT_EXTEND)
                self.right += len(concat(*update.value)) * (update.operator is RIGHT_EXTEND)
        elif not self.assigned:
            self.shared += in_merge_order(old, updates)

    def updates(self, symbol: Symbol, key: Key, path: Path, final: Value) -> Iterator[Update]:
        if self.assigned:
            yield Update(symbol, key, path, None, finished(final), self.rule)
        elif self.shared and (self.left or self.right or self.below):
            yield Update(symbol, key, path, BECOMES, (final,), self.rule)
        elif self.shared:
            # An extend further up may have moved the node since the first round.
            shared = tuple([u._replace(path=path) for u in self.shared] if path else self.shared)
            yield Update(symbol, key, path, IN_ORDER, shared, self.rule)
        else:
            if self.left:
                yield Update(symbol, key, path, LEFT_EXTEND, final.children[: self.left], self.rule)
            if self.right:
                yield Update(
                    symbol, key, path, RIGHT_EXTEND, final.children[-self.right :], self.rule
                )


class Rounds:
    """Applies each round to the store, and takes them all back at the end."""

    def __init__(self, store: Store, fresh: Sequence[Symbol], work: Work) -> None:
        self.store = store
        self.fresh = fresh
        self.work = work
        self.mark = len(store.journal)
        self.effects: dict[tuple[str, Key], tuple[Symbol, _Effect]] = {}

    def apply(self, updates: Sequence[Update]) -> bool:
        """Gives whether the round changed anything that a rule could see, such as 0.0 to -0.0."""
        changed, store, work = False, self.store, self.work
        for change in settle(updates, store, self.fresh):
            symbol, key, old, new, differs, group = change
            if work.is_counting:
                work.add_growth(change)
            if (symbol.name, key) in self.effects:
                store.put(symbol, key, new)  # the journal has its first value already
            else:
                store.write(symbol, key, new)
                self.effects[symbol.name, key] = symbol, _Effect(group[0].rule)
            changed = changed or differs or not identical(old, store.read(symbol, key))
            self.effects[symbol.name, key][1].absorb_all(old, group)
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


def net_updates(updates: Sequence[Update], finals: dict[str, Table]) -> list[Update]:
    """What `Rounds` would give for updates of whole locations that add up in any order."""
    effects: dict[tuple[str, Key], tuple[Symbol, _Effect]] = {}
    for update in updates:
        location = update.symbol.name, update.key
        if location not in effects:
            effects[location] = update.symbol, _Effect(update.rule)
        effects[location][1].absorb(undef, [update])
    return [
        update
        for (name, key), (symbol, effect) in effects.items()
        for update in effect.updates(symbol, key, (), finals[name][key])
    ]
