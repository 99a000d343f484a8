"""Strongly connected components, without recursion."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator

Component = dict[int, list[int]]
"""Its nodes, each with all its successors."""

_FINISHED = sys.maxsize


def components(roots: Iterable[int], successors: Callable[[int], list[int]]) -> Iterator[Component]:
    """Each comes after those that it leads to. This is the path-based algorithm."""
    places: dict[int, int] = {}  # in `open_nodes`
    open_nodes: list[tuple[int, list[int]]] = []
    firsts = [-1]  # where each possible component begins among them
    path = [(-1, iter(roots))]
    while path:
        for node in path[-1][1]:
            place = places.get(node)
            if place is None:
                place = places[node] = len(open_nodes)
                following = successors(node)
                open_nodes.append((node, following))
                firsts.append(place)
                path.append((place, iter(following)))
                break
            while firsts[-1] > place:
                firsts.pop()
        else:
            place = path.pop()[0]
            if firsts[-1] == place >= 0:
                component = dict(open_nodes[firsts.pop() :])
                del open_nodes[place:]
                for node in component:
                    places[node] = _FINISHED
                yield component
