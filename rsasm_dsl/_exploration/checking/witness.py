"""A short run that a product has shown to exist."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..graph import LEAVES, Move
from .automaton import SATISFIED
from .product import Arc, Core, Debts, Product


class Witness(NamedTuple):
    initial: int
    moves: list[Move]
    loop_start: int | None  # none if the moves are enough; their number if the last one fails
    loop_views: list[tuple[int, int]]  # the view and the edge of each move of the loop


def witness(product: Product, roots: list[int]) -> Witness | None:
    """A finite one is best, since it needs no loop to be believed."""
    roots = [root for root in roots if root in product.good]
    if not roots:
        return None

    def is_satisfied(node: int) -> bool:
        return product.parts(node)[1] == SATISFIED

    if any(map(is_satisfied, product.good)):
        start, stem = _way_to(product, roots, is_satisfied)
        if stem and _needs_no_inputs(product, stem[-1]):
            del stem[-1]
        elif stem:  # it is there for its inputs, and need not leave the bound for them
            others = [arc for arc in product.arcs(stem[-1].source) if arc.target in product.good]
            ends = [arc for arc in others if is_satisfied(arc.target)]
            stem[-1] = min(ends, key=lambda arc: product.parts(arc.target)[0] == LEAVES)
        return _as_moves(product, start, stem, [])
    start, stem = _way_to(product, roots, product.cores.__contains__)
    entry = stem[-1].target if stem else start
    loop = _loop(product, entry, product.cores[entry])
    while stem and stem[-1].edge == loop[-1].edge:  # only the obligations had not come round
        loop.insert(0, stem.pop())
        loop.pop()
    return _as_moves(product, start, stem, loop)


def _needs_no_inputs(product: Product, last: Arc) -> bool:
    """Whether the state decides it, whichever step comes next."""
    views, (state, obligations) = product.views, product.parts(last.source)
    moves = (product.automaton.moves(obligations, views.letters[view]) for view in views.of(state))
    return all((SATISFIED, 0) in each for each in moves)


def _as_moves(product: Product, start: int, stem: list[Arc], loop: list[Arc]) -> Witness:
    views = product.views
    steps = [views.move(product.parts(a.source)[0], a.view, a.edge) for a in (*stem, *loop)]
    moves = [move for move in steps if move is not None]
    initial, last = product.parts(start)[0], [*stem, *loop][-1:]
    if last and product.parts(last[0].target)[0] >= len(views.graph):
        return Witness(initial, moves, len(moves) - 1, [])
    return Witness(initial, moves, len(stem) if loop else None, [(a.view, a.edge) for a in loop])


def _way_to(
    product: Product, roots: list[int], is_goal: Callable[[int], bool]
) -> tuple[int, list[Arc]]:
    for root in filter(is_goal, roots):
        return root, []
    arcs = _shortest(roots, product.arcs, product.good.__contains__, lambda a: is_goal(a.target))
    return arcs[0].source, arcs


def _shortest(
    sources: list[int],
    arcs_of: Callable[[int], Iterable[Arc]],
    is_allowed: Callable[[int], bool],
    is_last: Callable[[Arc], bool],
) -> list[Arc]:
    reached: dict[int, Arc | None] = dict.fromkeys(sources)
    waiting = deque(reached)
    while True:
        for arc in arcs_of(waiting.popleft()):
            if is_allowed(arc.target) and is_last(arc):
                way = [arc]
                while (before := reached[way[-1].source]) is not None:
                    way.append(before)
                return way[::-1]
            if is_allowed(arc.target) and arc.target not in reached:
                reached[arc.target] = arc
                waiting.append(arc.target)


def _loop(product: Product, entry: int, core: Core) -> list[Arc]:
    """Go to the nearest arc that pays a debt, until there are none and the way is back."""
    loop: list[Arc] = []
    debts = Debts()

    def pays(arc: Arc) -> bool:
        after = product.paid(debts, arc)
        return after[:3] != debts[:3] or bool(debts.enabled & ~debts.taken & after.taken)

    while True:
        here = loop[-1].target if loop else entry
        owes = any(debts[:3]) or debts.enabled & ~debts.taken
        if not owes and here == entry:
            return loop
        is_last = pays if owes and loop else lambda arc: arc.target == entry
        arcs = _shortest(
            [here], lambda node: product.arcs(node, core.shunned), core.nodes.__contains__, is_last
        )
        for arc in arcs:
            debts = product.paid(debts, arc)
        loop += arcs
