"""The breadth-first search, and what it finds wrong."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.transition import broken_invariant, evaluate, holds
from .._syntax.code import Dropped
from .._values.errors import Fault, InvariantError, LimitError, RsasmError, details
from .._values.text import brief, plural
from .failures import Kind, Kinds
from .graph import FAILS, LEAVES, Graph, Move, final_states
from .packing import Packed
from .script import NOTHING_READ, Reading, Script
from .space import ENGINE, Space

_FEWEST_WAYS_TRIED = 10_000  # to take one step; they multiply, yet may lead to few states
_MOST_STATES = 1_000_000
_MOST_STATES_AFTER_VIOLATION = 10_000  # a machine that breaks an invariant is often unbounded
_DEADLOCK = Kind("deadlock", "done=")


class Finding(NamedTuple):
    state: int  # the state that is at fault, or from which `last` is
    error: RsasmError
    last: Move | None = None  # a step that fails, or after which its inputs break an invariant
    kind: Kind | None = None  # that of a step that fails
    start: Store | None = None  # for an initial state, with the values that its free inputs have

    @property
    def at(self) -> int | None:
        """The state in which its trace ends."""
        return self.last.target if self.last is not None and self.kind is None else self.state


class Bounds(NamedTuple):
    max_states: int | None = None
    within: Dropped = True
    done: Dropped = None
    first_step: int = 0  # how many came before the initial states


class Search:
    def __init__(self, space: Space, bounds: Bounds) -> None:
        self.space, self.bounds, self.machine = space, bounds, space.setting.machine
        self.max_states = bounds.max_states or _MOST_STATES
        self.graph = Graph(space.labels)
        self.states: list[Packed] = []
        self.depths = array("i")
        self.findings: dict[str, Finding] = {}
        self.starts: dict[int, Store] = {}  # the initial states whose free inputs have values
        self.is_cut_short = False
        self.is_bounded = False  # whether `within` has left a state out
        self.has_met_a_limit = False  # and so has not seen what lies beyond it
        self.numbers: dict[Packed | None, int] = {None: FAILS}
        self._kinds, self._reported = Kinds(), set[Hashable]()
        self._checked = 0
        self._independent: set[int] = set()  # states in which no invariant reads a free input
        self._begin()

    def _begin(self) -> None:
        most = self._most_ways
        for ways, (state, store) in enumerate(self.space.initial_states(most + 1)):
            number = self.numbers[state] if state in self.numbers else self._add(state, None)
            self.is_cut_short |= ways == most
            if number is None or self.is_cut_short:
                break
            if number != LEAVES and store is not None:
                if any(store.tables[symbol.name] for symbol in self.space.free.symbols):
                    self.starts.setdefault(number, store)
                for name, error in self._broken(store):
                    self._find(name, Finding(number, error, start=store), 0)
        self.graph.initial = len(self.states)
        if not self.states:
            raise Fault(
                f"no initial state is within {brief(self.bounds.within)}",
                "within= says which states to keep, not where to stop",
            )

    @property
    def _most_ways(self) -> int:
        return max(self.max_states, _FEWEST_WAYS_TRIED)

    @property
    def is_complete(self) -> bool:
        is_stopped = self.is_cut_short or self.has_met_a_limit
        return not is_stopped and self.graph.expanded == len(self.states)

    def load(self, number: int) -> Store:
        return self.space.load(self.states[number])

    def steps_to(self, number: int) -> int:
        """How many a run has counted when it first comes to that state."""
        return self.bounds.first_step + self.depths[number]

    def expand_up_to(self, count: int = sys.maxsize) -> bool:
        """Search on. Gives whether the search has ended."""
        graph = self.graph
        self._expand(count)
        if not self.is_cut_short and graph.expanded < len(self.states):
            return False
        self._check_up_to(len(self.states))
        self._look_for_deadlock()
        return True

    def stop(self) -> None:
        """End a search that was interrupted at any point, and keep what it had finished."""
        graph, self.is_cut_short = self.graph, True
        del graph.targets[graph.starts[-1] :], graph.edge_labels[graph.starts[-1] :]
        del graph.parents[len(self.states) :]

    def _add(self, state: Packed, parent: int | None) -> int | None:
        """The number of a new state; `None` if there is no room for it."""
        if self.bounds.within is not True and not self._is_within(state):
            number, self.is_bounded = LEAVES, True
        elif len(self.states) == self.max_states:
            self.is_cut_short = True
            return None
        else:
            number = len(self.states)
            self.graph.parents.append(number if parent is None else parent)
            self.depths.append(0 if parent is None else self.depths[parent] + 1)
            self.states.append(state)
        self.numbers[state] = number
        return number

    def _is_within(self, state: Packed) -> bool:
        try:
            store, within = self.space.load(state), self.bounds.within
            return self.space.surely_holds(within) or holds(within, store, ENGINE)
        except RsasmError as error:
            details(error).problem = f"in within=, {details(error).problem}"
            raise

    def _expand(self, count: int) -> None:
        """Everything here is done for each state, so it keeps what it needs at hand."""
        graph, space, states, known = self.graph, self.space, self.states, self.numbers.get
        invariants = self._unbroken()
        has_free_inputs, first_step = bool(space.free.symbols), self.bounds.first_step + 1
        number, most_ways = graph.expanded, self._most_ways
        while number < len(states) and number < count and not self.is_cut_short:
            state = states[number]
            if not has_free_inputs and number == self._checked:
                space.load(state)
                for term in invariants:
                    if not space.surely_holds(term):
                        self._check_up_to(number + 1)
                        invariants = self._unbroken()
                self._checked = number + 1
            if self.findings:
                most_ways = self._most_ways
            found = space.successors(state, first_step + self.depths[number], most_ways)
            successors, labels, is_active, errors, is_whole = found
            for label, error in errors:
                self._report(Move(number, FAILS, label), error)
            targets: Any = list(map(known, successors))
            if None in targets:
                self._add_new(successors, targets, number)
            if len(set(targets)) < len(targets):
                targets, labels = _distinct_edges(targets, labels)
            if has_free_inputs and self.machine.invariants:
                for target, label in zip(targets, labels, strict=False):
                    self._check_after(Move(number, target, label))
            if not is_whole:
                self.is_cut_short = True
            elif not self.is_cut_short:
                graph.targets.fromlist(targets)
                graph.edge_labels.fromlist(labels)
                graph.active.append(is_active)
                graph.starts.append(len(graph.targets))
            number += 1

    def _unbroken(self) -> list[Dropped]:
        return [term for name, term in self.machine.invariants if name not in self.findings]

    def _add_new(self, states: Sequence[Any], numbers: list[int | None], parent: int) -> None:
        """Fill in the numbers that are missing, as far as there is room."""
        for index, state in enumerate(states):
            if numbers[index] is None:
                known = self.numbers.get(state)
                numbers[index] = self._add(state, parent) if known is None else known
                if numbers[index] is None:
                    del numbers[index:]
                    return

    def _broken(self, store: Store, *, found: bool = False) -> list[tuple[str, RsasmError]]:
        """Among the invariants that are not yet found to break, or those that are."""
        broken, space = [], self.space
        for name, term in self.machine.invariants:
            if (name in self.findings) == found:
                if store is space.store and space.surely_holds(term):
                    continue
                if (error := broken_invariant(name, term, store, ENGINE)) is not None:
                    broken.append((name, error))
        return broken

    def _check_up_to(self, count: int) -> None:
        if self.machine.invariants and not self.space.free.symbols:
            for number in range(self._checked, count):
                for name, error in self._broken(self.space.load(self.states[number])):
                    self._find(name, Finding(number, error), self.depths[number])
        self._checked = count

    def _check_after(self, move: Move) -> None:
        """With free inputs, an invariant is about a step: it sees the values that the step had."""
        target, label = move.target, move.label
        assert target is not None
        assert label is not None
        if target < 0 or target in self._independent:
            return
        state = self.states[target]
        reading, broken = next(self.space.each_reading(state, NOTHING_READ, self._broken))
        readings: Iterator[tuple[Reading, list[tuple[str, RsasmError]]]]
        if reading:
            fixed = self.graph.labels.all[label].reading
            readings = self.space.each_reading(state, fixed, self._broken)
        else:
            readings = iter([(reading, broken)])
            self._independent.add(target)
        for reading, broken in readings:
            for name, error in broken:
                finding = Finding(move.source, error, move._replace(reading=reading))
                self._find(name, finding, self.depths[move.source] + 1)

    def _find(self, invariant: str, finding: Finding, depth: int) -> None:
        finding.error.step = self.bounds.first_step + depth
        self.has_met_a_limit |= isinstance(finding.error, LimitError)
        self.findings[invariant] = finding
        if self.bounds.max_states is None:
            soon = len(self.states) + _MOST_STATES_AFTER_VIOLATION
            self.max_states = min(self.max_states, soon)

    def breaks_an_invariant(self, edge: int | None, number: int) -> bool:
        """Whether a run can, when it comes to a state by that edge or starts in it."""
        if not any(name in self.findings for name, _ in self.machine.invariants):
            return False
        look = partial(self._broken, found=True)
        if edge is None:
            return bool(
                look(self.starts.get(number) or self.space.packer.unpack(self.states[number]))
            )
        fixed = self.graph.labels.all[self.graph.edge_labels[edge]].reading
        return any(
            broken for _, broken in self.space.each_reading(self.states[number], fixed, look)
        )

    def _report(self, move: Move, error: RsasmError) -> None:
        """Keep the first failure of each kind, since none that comes later has a shorter trace."""
        self.graph.failing.add(move.source)
        if isinstance(error, LimitError):
            self.has_met_a_limit = True
            self.graph.unfinished.add(move.source)
        kind = self.kind_of(error, move.source)
        if kind.identity not in self._reported:
            self._reported.add(kind.identity)
            self.findings[self._free_name(kind)] = Finding(move.source, error, move, kind)

    def kind_of(self, error: RsasmError, number: int) -> Kind:
        return self._kinds.of(error, self.space.self_tree(self.states[number]))

    def _free_name(self, kind: Kind) -> str:
        return kind.free_name(self.findings, dict(self.machine.invariants))

    def _look_for_deadlock(self) -> None:
        done = self.bounds.done
        for number in () if done is None else final_states(self.graph):
            store = self.load(number)
            if (value := evaluate(done, store, ENGINE)) is not True:
                values = Interpreter(store, Script(), 0).values_read(done, {})
                error = InvariantError(
                    f"deadlock: the rule never changes this state again, and {brief(done)} is "
                    f"{brief(value)}{values}",
                    source=getattr(done, "_source", None),
                )
                error.step = self.steps_to(number)
                self.findings[self._free_name(_DEADLOCK)] = Finding(number, error)
                return

    def steps_of(self, finding: Finding) -> int:
        """The length of its trace."""
        return self.depths[finding.state] + (finding.last is not None and finding.kind is None)


def _distinct_edges(targets: list[int], labels: list[int]) -> tuple[list[int], list[int]]:
    if not any(labels):
        targets = list(dict.fromkeys(targets))
        return targets, labels[: len(targets)]
    edges = dict.fromkeys(zip(targets, labels, strict=False))
    return [target for target, _ in edges], [label for _, label in edges]


def expect_complete(search: Search, question: str) -> None:
    if not search.is_complete:
        raise LimitError(
            f"the search stopped at {plural(len(search.states), 'state')}, "
            f"too soon to tell {question}",
            "explore again with a larger max_states, or bound the machine's values, as with within="
            if search.is_cut_short
            else "mend the step that passes a limit: `errors` has it",
        )
