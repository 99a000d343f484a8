"""From which pairs of a state and its obligations does some fair run meet them?"""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from ..graph import LEAVES
from .automaton import SATISFIED, Automaton
from .components import Component, components
from .views import UNKNOWN, Views

_LOWEST = UNKNOWN  # of the states
_PORTION = 2_048


class Fairness(NamedTuple):
    weak: int = 0  # bits of actions
    strong: int = 0
    terms: int = 0  # bits of a letter, each of which must be set again and again


class Arc(NamedTuple):
    """An edge of the product."""

    source: int
    target: int
    view: int
    edge: int
    put_off: int


class Debts(NamedTuple):
    """What a cycle lacks to be fair and accepted. It starts owing all, and each arc may pay."""

    put_off: int = -1
    terms: int = -1
    starved: int = -1  # actions that are enabled at each arc, and never taken
    enabled: int = 0
    taken: int = 0


class Core(NamedTuple):
    """Nodes among which a fair run can stay for ever, if it keeps from some actions' views."""

    nodes: Container[int]
    shunned: int


class Product:
    """A node is a state and a state of the automaton, as one int.

    :param open_ends: those of `UNKNOWN` and `LEAVES` after which a run may do anything.
    """

    def __init__(
        self, views: Views, automaton: Automaton, fairness: Fairness, open_ends: Collection[int]
    ) -> None:
        self.views, self.automaton, self.fairness = views, automaton, fairness
        self.good: set[int] = set()  # some fair run from these meets their obligations
        self.cores: dict[int, Core] = {}
        self._open_ends = open_ends
        self._stride = views.size - _LOWEST
        self._actions = [label.actions for label in views.graph.labels.all]
        self._moves: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def node(self, state: int, obligations: int) -> int:
        return obligations * self._stride + state

    def parts(self, node: int) -> tuple[int, int]:
        """The state, and the obligations."""
        obligations, rest = divmod(node - _LOWEST, self._stride)
        return rest + _LOWEST, obligations

    def _moves_at(self, obligations: int, letter: int) -> list[tuple[int, int]]:
        """With what to add to a state to get its node."""
        moves = self._moves.get((obligations, letter))
        if moves is None:
            found = self.automaton.moves(obligations, letter)
            moves = [(self.node(0, following), put_off) for following, put_off in found]
            self._moves[obligations, letter] = moves
        return moves

    def is_won(self, state: int, obligations: int) -> bool:
        """Actions alone never keep a run from going on fairly, and nothing is known outside."""
        if obligations == SATISFIED and (not self.fairness.terms or state == LEAVES):
            return True
        return (UNKNOWN if state >= 0 and not self.views.of(state) else state) in self._open_ends

    def successors(self, node: int) -> list[int]:
        obligations, state = divmod(node - _LOWEST, self._stride)
        state += _LOWEST
        if (self._open_ends or obligations == SATISFIED) and self.is_won(state, obligations):
            self.good.add(node)
            return []
        views, found = self.views, list[int]()
        for view in views.of(state) if state >= 0 else ():
            found += self.after(view, obligations)
        return found

    def after(self, view: int, obligations: int) -> list[int]:
        views = self.views
        targets = views.targets[views.edge_starts[view] : views.edge_starts[view + 1]]
        moves = self._moves_at(obligations, views.letters[view])
        return [base + target for base, _ in moves for target in targets]

    def arcs(self, node: int, shunned: int = 0) -> Iterator[Arc]:
        views, (state, obligations) = self.views, self.parts(node)
        for view in views.of(state) if state >= 0 else ():
            if not shunned or not self.enabled(view) & shunned:
                for base, put_off in self._moves_at(obligations, views.letters[view]):
                    for edge in views.edges(view):
                        yield Arc(node, base + views.targets[edge], view, edge, put_off)

    def enabled(self, view: int) -> int:
        views = self.views
        labels = views.labels[views.edge_starts[view] : views.edge_starts[view + 1]]
        return reduce(or_, map(self._actions.__getitem__, labels), 0)

    def paid(self, debts: Debts, arc: Arc) -> Debts:
        enabled, taken = self.enabled(arc.view), self._actions[self.views.labels[arc.edge]]
        return Debts(
            debts.put_off & arc.put_off,
            debts.terms & self.fairness.terms & ~self.views.letters[arc.view],
            debts.starved & self.fairness.weak & enabled & ~taken,
            debts.enabled | self.fairness.strong & enabled,
            debts.taken | self.fairness.strong & taken,
        )

    def solve(self, roots: Iterable[int], advance: Callable[[int], object]) -> None:
        good, count = self.good, 0

        def successors(node: int) -> list[int]:
            nonlocal count
            count += 1
            if not count % _PORTION:
                advance(_PORTION)
            return self.successors(node)

        for component in components(roots, successors):
            has_core = self._find_cores(component)
            if has_core or (good and not all(map(good.isdisjoint, component.values()))):
                good.update(component)

    def _find_cores(self, whole: Component) -> bool:
        """A strongly fair run must keep from where an action is enabled that it never takes."""
        waiting, has_core = [(whole, 0)], False
        while waiting:
            component, shunned = waiting.pop()
            neglected = self._neglected(component, shunned)
            if neglected == 0:
                self.cores.update(dict.fromkeys(component, Core(component.keys(), shunned)))
                has_core = True
            elif neglected is not None:
                inside = partial(self._inside, component, shunned | neglected)
                waiting += [(part, shunned | neglected) for part in components(component, inside)]
        return has_core

    def _inside(self, component: Component, shunned: int, node: int) -> list[int]:
        return [arc.target for arc in self.arcs(node, shunned) if arc.target in component]

    def _neglected(self, component: Component, shunned: int) -> int | None:
        """The strongly fair actions that it enables and never takes; `None` if it has other debts.

        This is `paid` over all its arcs, a view at a time.
        """
        views, actions, (weak, strong, terms) = self.views, self._actions, self.fairness
        targets, labels = views.targets, views.labels
        put_off, starved, enabled, taken, has_cycle = -1, weak, 0, 0, False
        for node, following in component.items():
            if len(component) == 1 and node not in following:
                break
            state, obligations = self.parts(node)
            for view in views.of(state):
                possible = self.enabled(view) if starved or strong else 0
                for base, own in (
                    () if possible & shunned else self._moves_at(obligations, views.letters[view])
                ):
                    inside = [e for e in views.edges(view) if base + targets[e] in component]
                    if inside:
                        takes = reduce(or_, [actions[labels[edge]] for edge in inside])
                        put_off, terms = put_off & own, terms & ~views.letters[view]
                        starved, has_cycle = starved & possible & ~takes, True
                        enabled, taken = enabled | possible, taken | takes
        return (
            strong & enabled & ~taken if has_cycle and not (put_off or terms or starved) else None
        )
