"""Questions about the graph that a search has found."""

from __future__ import annotations

from collections.abc import Callable, Collection

from .search import NO_PARENT, Search


def final_states(search: Search) -> list[int]:
    """The states from which the rule never changes anything again, whatever the inputs."""
    quiet = {number for number in range(search.expanded) if not search.active[number]}
    # Inputs alone lead from one quiet state to another, and perhaps on to one that is not.
    predecessors: dict[int, list[int]] = {}
    for number in quiet:
        for successor in search.successors(number):
            predecessors.setdefault(successor, []).append(number)
    waking = [number for number in predecessors if number not in quiet]
    while waking:
        for number in predecessors.pop(waking.pop(), ()):
            if number in quiet:
                quiet.remove(number)
                waking.append(number)
    return sorted(quiet)


def can_avoid(search: Search, is_goal: Callable[[int], bool]) -> bool:
    """Whether some run is known to fail, or to go on for ever, without reaching a goal.

    A state in which the machine halts is its own successor, so halting counts as going on.
    """
    starts = [number for number, parent in enumerate(search.parents) if parent == NO_PARENT]
    on_path: set[int] = set()
    settled: set[int] = set()
    stack = [(NO_PARENT, iter(starts))]
    while stack:
        number = next(stack[-1][1], None)
        if number is None:
            on_path.discard(stack.pop()[0])
        elif number in on_path:
            return True
        elif number not in settled:
            settled.add(number)
            if is_goal(number):
                continue
            if search.stops_a_run(number):
                return True
            successors: Collection[int] = (
                search.successors(number) if number < search.expanded else ()
            )
            on_path.add(number)
            stack.append((number, iter(successors)))
    return False
