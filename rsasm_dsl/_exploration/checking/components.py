"""Strongly connected components, without recursion."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator

Component = dict[int, tuple[int, ...]]
"""Its nodes, each with all its successors."""

_FINISHED = sys.maxsize


def components(roots: Iterable[int], successors: Callable[[int], list[int]]) -> Iterator[Component]:
    """Each comes after those that it leads to. This is the path-based algorithm.

    Its stacks hold only numbers and tuples of them, which the garbage collector need not visit.
    """
    places: dict[int, int] = {}  # in `open_nodes`
    open_nodes: list[int] = []
    their_successors: list[tuple[int, ...]] = []
    firsts: list[int] = []  # where each possible component begins among them
    path: list[int] = []  # the places of the nodes that are being searched from
    for root in roots:
        waiting: list[int | None] = [root]  # `None` ends the successors of a node on the path
        while waiting:
            node = waiting.pop()
            if node is None:
                place = path.pop()
                if firsts[-1] == place:
                    component = dict(zip(open_nodes[place:], their_successors[place:], strict=True))
                    del firsts[-1], open_nodes[place:], their_successors[place:]
                    for node in component:
                        places[node] = _FINISHED
                    yield component
            elif node in places:
                place = places[node]
                while firsts and firsts[-1] > place:
                    firsts.pop()
            else:
                place = places[node] = len(open_nodes)
                following = tuple(successors(node))
                open_nodes.append(node)
                their_successors.append(following)
                firsts.append(place)
                path.append(place)
                waiting.append(None)
                waiting += following[::-1]
