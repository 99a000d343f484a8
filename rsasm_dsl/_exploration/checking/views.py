"""A graph as formulas see it. A view is a state with the inputs of a step from it."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol

from ..graph import FAILS, Graph, Label, Move
from ..script import NOTHING_READ, Reading

UNKNOWN = -3
"""The target of the steps that a search has not come to."""

_Edge = tuple[int, int]  # its target and its label
_PORTION = 2_048


class Observer(Protocol):
    """Gives letters: a bit for each atom that holds."""

    has_listed_inputs: bool
    has_free_inputs: bool

    def letters(self, states: range) -> Sequence[int]:
        """For a machine without inputs."""

    def observe(self, state: int, inputs: Label) -> Iterable[tuple[Reading, int]]:
        """After these inputs, for each value of the other free ones that the atoms read."""

    def count(self, location: int) -> int:
        """How many values a free location takes."""


class Views:
    """The views of each state in turn, and the edges of each view in turn.

    A step that fails leads to a state of its own, which keeps the letter and repeats for ever.
    """

    def __init__(
        self,
        graph: Graph,
        observer: Observer,
        matters: Callable[[Label], bool],
        advance: Callable[[int], object],
    ) -> None:
        """:param matters: whether a view must settle that a step with this label is possible."""
        self.graph, self.size = graph, len(graph)
        self.letters: list[int] = []
        self.readings: dict[int, Reading] = {}
        self.view_starts: Sequence[int] = range(len(graph) + 1)
        self.edge_starts, self.targets, self.labels = graph.starts, graph.targets, graph.edge_labels
        self._observer, self._matters = observer, matters
        has_inputs = observer.has_listed_inputs or observer.has_free_inputs
        for first in () if has_inputs else range(0, len(graph), _PORTION):
            self.letters += observer.letters(range(len(graph))[first : first + _PORTION])
            advance(len(self.letters) - first)
        if has_inputs or graph.failing or graph.expanded < len(graph):
            self._split(None if has_inputs else self.letters, advance)

    def of(self, state: int) -> range:
        return range(self.view_starts[state], self.view_starts[state + 1])

    def edges(self, view: int) -> range:
        return range(self.edge_starts[view], self.edge_starts[view + 1])

    def move(self, state: int, view: int, edge: int) -> Move | None:
        """The step that an edge stands for; none after a failure."""
        if state >= len(self.graph):
            return None
        target, reading = self.targets[edge], self.readings.get(view, NOTHING_READ)
        if target == UNKNOWN:
            return Move(state, None, None, reading)
        return Move(
            state, FAILS if target >= len(self.graph) else target, self.labels[edge], reading
        )

    def _split(self, known: Sequence[int] | None, advance: Callable[[int], object]) -> None:
        graph, failed = self.graph, list[int]()
        self.view_starts = view_starts = array("q", [0])
        self.letters, self.edge_starts = [], array("q", [0])
        self.targets, self.labels = array("i"), array("i")
        for state in range(len(graph)):
            if state < graph.expanded and state not in graph.unfinished:
                edges = [(graph.targets[e], graph.edge_labels[e]) for e in graph.edges(state)]
            else:
                edges = [] if self._observer.has_listed_inputs else [(UNKNOWN, 0)]
            views = (
                self._views(state, edges)
                if known is None
                else [(NOTHING_READ, known[state], edges)]
            )
            for reading, letter, own in views:
                if reading:
                    self.readings[len(self.letters)] = reading
                stuck = len(graph) + len(failed)
                failed += [letter] * any(target == FAILS for target, _ in own)
                self._add(letter, [(stuck if t == FAILS else t, label) for t, label in own])
            view_starts.append(len(self.letters))
            advance(known is None)
        for letter in failed:
            self._add(letter, [(self.size, 0)])
            view_starts.append(len(self.letters))
            self.size += 1

    def _add(self, letter: int, edges: Sequence[_Edge]) -> None:
        self.letters.append(letter)
        self.targets.extend([target for target, _ in edges])
        self.labels.extend([label for _, label in edges])
        self.edge_starts.append(len(self.targets))

    def _views(self, state: int, edges: list[_Edge]) -> Iterator[tuple[Reading, int, list[_Edge]]]:
        labels = self.graph.labels.all
        by_input: dict[object, list[_Edge]] = {}
        for edge in edges:
            by_input.setdefault(labels[edge[1]].listed, []).append(edge)
        for alike in by_input.values():
            inputs = Label(labels[alike[0][1]].listed)
            for reading, letter in self._observer.observe(state, inputs):
                yield from ((r, letter, own) for r, own in self._settled(reading, alike))

    def _settled(
        self, reading: Reading, edges: list[_Edge]
    ) -> Iterator[tuple[Reading, list[_Edge]]]:
        """The reading, taken further until each step that matters is possible or not."""
        labels, waiting = self.graph.labels.all, [(reading, edges)]
        while waiting:
            reading, edges = waiting.pop()
            values = dict(reading)
            edges = [
                edge
                for edge in edges
                if all(values.get(at, value) == value for at, value in labels[edge[1]].reading)
            ]
            unsettled = (
                at
                for _, label in edges
                if self._matters(labels[label])
                for at, _ in sorted(labels[label].reading)
                if at not in values
            )
            if (location := next(unsettled, None)) is not None:
                positions = reversed(range(self._observer.count(location)))
                waiting += [(reading | {(location, position)}, edges) for position in positions]
            elif edges:
                yield reading, edges
