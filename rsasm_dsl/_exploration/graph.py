"""The graph that a search leaves, and the plain questions about it."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .._engine.updates import Action
from .script import NOTHING_READ, Reading

FAILS, LEAVES = -1, -2
"""The targets of a step that is an error, and of one to a state outside the bound."""


Listed = tuple[tuple[int, int], ...]
"""The edits that a listed input made to a state, in order of their columns."""


class Label(NamedTuple):
    """What a step is beside its ends."""

    listed: Listed = ()
    reading: Reading = NOTHING_READ
    actions: int = 0  # a bit for each that it takes


class Labels:
    """Numbers labels and actions. Label 0 says nothing."""

    def __init__(self) -> None:
        self.all = [Label()]
        self.actions: list[Action] = []
        self._numbers = {Label(): 0}
        self._bits: dict[Action, int] = {}

    def number(self, label: Label) -> int:
        if label not in self._numbers:
            self.all.append(label)
            self._numbers[label] = len(self.all) - 1
        return self._numbers[label]

    def with_listed(self, number: int, listed: Listed) -> int:
        _, reading, actions = self.all[number]
        found = self._numbers.get((listed, reading, actions))  # type: ignore[call-overload]
        return self.number(Label(listed, reading, actions)) if found is None else int(found)

    def bit(self, action: Action) -> int:
        if action not in self._bits:
            self.actions.append(action)
            self._bits[action] = 1 << len(self.actions) - 1
        return self._bits[action]

    def among(self, bits: int) -> list[Action]:
        return [action for index, action in enumerate(self.actions) if bits >> index & 1]


class Move(NamedTuple):
    """A step to find again. What is `None` may be anything."""

    source: int
    target: int | None
    label: int | None = None
    reading: Reading = NOTHING_READ  # what else the free inputs are to be


class Graph:
    """States are numbered in the order in which they are found, and so by their distance."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.initial = 0  # how many states are
        self.parents = array("i")  # for each state; an initial one is its own
        self.targets, self.edge_labels = array("i"), array("i")  # the edges of each state in turn
        self.starts = array("q", [0])  # where those of each state begin
        self.active = bytearray()  # by state: whether the rule can change it, or fails in it
        self.failing: set[int] = set()
        self.unfinished: set[int] = set()  # a step passed a limit, so others may be missing

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def expanded(self) -> int:
        """The states below this number have their edges."""
        return len(self.starts) - 1

    def edges(self, state: int) -> range:
        return (
            range(self.starts[state], self.starts[state + 1]) if state < self.expanded else range(0)
        )

    def targets_of(self, state: int) -> Sequence[int]:
        edges = self.edges(state)
        return self.targets[edges.start : edges.stop]

    def successors(self, state: int) -> list[int]:
        return [target for target in dict.fromkeys(self.targets_of(state)) if target >= 0]

    def transitions(self) -> int:
        return sum([len(self.successors(state)) for state in range(self.expanded)])

    def way_to(self, state: int) -> tuple[int, list[Move]]:
        """An initial state, and the fewest steps from it."""
        moves = []
        while state >= self.initial:
            moves.append(Move(self.parents[state], state))
            state = self.parents[state]
        return state, moves[::-1]


def final_states(graph: Graph) -> list[int]:
    """The states from which the rule never changes anything again, whatever the inputs."""
    quiet = {state for state in range(graph.expanded) if not graph.active[state]}
    # Inputs alone lead from one quiet state to another, and perhaps on to one that is not.
    predecessors: dict[int, list[int]] = {}
    for state in quiet:
        for target in graph.targets_of(state):
            predecessors.setdefault(target, []).append(state)
    waking = [state for state in predecessors if state not in quiet]
    while waking:
        for state in predecessors.pop(waking.pop(), ()):
            if state in quiet:
                quiet.remove(state)
                waking.append(state)
    return sorted(quiet)


class Avoidance(NamedTuple):
    is_possible: bool  # whether a run is known to stop, or to go on for ever, without a goal
    may_leave: bool  # whether one leaves the bound first


def avoidance(
    graph: Graph, is_goal: Callable[[int], bool], stops: Callable[[int | None, int], bool]
) -> Avoidance:
    """`stops` is given the edge by which a run comes to a state, if any, and that state.

    A state in which the machine halts is its own successor, so halting counts as going on.
    """
    on_path: set[int] = set()
    goals: dict[int, bool] = {}
    may_leave = False
    starts: Iterator[tuple[int | None, int]] = ((None, state) for state in range(graph.initial))
    stack = [(FAILS, starts)]
    while stack:
        edge, state = next(stack[-1][1], (None, None))
        if state is None:
            on_path.discard(stack.pop()[0])
        elif state == LEAVES:
            may_leave = True
        elif state == FAILS or state in on_path:
            return Avoidance(True, may_leave)
        else:
            is_new = state not in goals
            if is_new:
                goals[state] = is_goal(state)
            if not goals[state] and stops(edge, state):
                return Avoidance(True, may_leave)
            if is_new and not goals[state]:
                on_path.add(state)
                stack.append((state, zip(graph.edges(state), graph.targets_of(state), strict=True)))
    return Avoidance(False, may_leave)
