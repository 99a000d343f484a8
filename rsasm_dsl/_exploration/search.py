"""The breadth-first search, and the graph that it leaves."""

from __future__ import annotations

import itertools
import sys
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

from .._engine.compiler.policy import CompileWhenHot
from .._engine.log import Log
from .._engine.store import Store
from .._engine.transition import Transition, broken_invariant, transition
from .._runtime.blueprint import Blueprint
from .._runtime.history import History
from .._runtime.readers import store_of
from .._runtime.state import Position, State, position_of
from .._runtime.trace import Trace
from .._syntax.code import Symbol
from .._syntax.scope import walk
from .._syntax.signature import reachable
from .._trees.tree import Tree
from .._values.errors import BuildError, ClashError, LimitError, RsasmError, details
from .._values.sameness import same
from .packing import Entries, Identity, Packer
from .script import Redundant, Script

ENGINE = CompileWhenHot
NO_PARENT = -1
_FEWEST_WAYS_TRIED = 10_000  # to take one step; they multiply, yet may lead to few states
_MOST_STATES = 1_000_000
_MOST_STATES_AFTER_VIOLATION = 10_000  # a machine that breaks an invariant is often unbounded


class Finding(NamedTuple):
    state: int  # the state that breaks an invariant, or from which a step fails
    error: RsasmError


class Search:
    """States are numbered in the order in which they are found, and so by their distance."""

    def __init__(
        self,
        machine: Blueprint,
        given: Tree,
        inputs: Sequence[Tree],
        stutter: bool,
        max_states: int | None,
    ) -> None:
        self.machine, self.stutter = machine, stutter
        self.max_states, self._has_own_bound = max_states or _MOST_STATES, max_states is not None
        self.inputs: Sequence[Tree | None] = inputs or [None]
        self.states: list[Entries] = []
        self.parents, self.depths = array("q"), array("q")
        self.edges, self.edge_ends = array("q"), array("q")  # the successors of each state in turn
        self.active = bytearray()  # by state: whether the rule can change it, or fails in it
        self.failing: set[int] = set()
        self.findings: dict[str, Finding] = {}
        self.is_cut_short = False
        self.has_met_a_limit = False  # and so has not seen what lies beyond it
        self._identities: list[Identity] = []
        self._numbers: dict[Identity, int] = {}
        self._reported: set[object] = set()
        self._positions: dict[int, tuple[int | None, Tree]] = {}
        self._checked = 0
        script = Script()
        first = machine.initial_store(given, script)
        self.packer, self._store, self._loaded = Packer(first), first.copy(), 0
        self._number(NO_PARENT, {}, first.reserve)
        ways = 1
        while not self.is_cut_short and script.advance():
            other, ways = machine.initial_store(given, script), ways + 1
            self._number(NO_PARENT, self.packer.edits_to(other), other.reserve)
            self.is_cut_short |= ways > self._most_ways

    @property
    def expanded(self) -> int:
        """The states below this number have all their successors in the graph."""
        return len(self.edge_ends)

    @property
    def _most_ways(self) -> int:
        return max(self.max_states, _FEWEST_WAYS_TRIED)

    @property
    def is_complete(self) -> bool:
        return not (self.is_cut_short or self.has_met_a_limit) and self.expanded == len(self.states)

    def fixed_inputs(self) -> list[Symbol]:
        """The monitored functions that nothing in this search varies."""
        varied = {value for value in reachable(self.inputs) if isinstance(value, Symbol)}
        return [s for s in self.machine.signature.symbols() if s._monitored and s not in varied]

    def successors(self, number: int) -> Sequence[int]:
        return self.edges[self.edge_ends[number - 1] if number else 0 : self.edge_ends[number]]

    def expand_up_to(self, count: int = sys.maxsize) -> bool:
        """Search on. Gives whether the search has ended."""
        while self.expanded < min(count, len(self.states)) and not self.is_cut_short:
            self._check_up_to(self.expanded + 1)
            self._expand(self.expanded)
        if self.is_cut_short:
            self._check_up_to(len(self.states))
        return self.is_cut_short or self.expanded == len(self.states)

    def stop(self) -> None:
        """End a search that was interrupted at any point, and keep what it had finished."""
        self.is_cut_short = True
        del self.edges[self.edge_ends[-1] if self.edge_ends else 0 :]
        del self.parents[len(self.states) :]
        self._store, self._loaded = self.packer.unpack((), 0), 0

    def load(self, number: int) -> Store:
        """That state, in a store that is only good until the next call."""
        store = self._store
        store.roll_back()
        self.packer.move(store, self.states[self._loaded], self.states[number])
        self._loaded, store.reserve = number, self._identities[number][0]
        return store

    def _number(self, parent: int, edits: dict[int, Any], reserve: int) -> int | None:
        is_first = parent == NO_PARENT
        identity = self.packer.identity(
            () if is_first else self._identities[parent], edits, reserve
        )
        number = self._numbers.get(identity)
        if number is None:
            if len(self.states) == self.max_states:
                self.is_cut_short = True
                return None
            number = self._numbers[identity] = len(self.states)
            self.parents.append(parent)
            self.depths.append(0 if is_first else self.depths[parent] + 1)
            self._identities.append(identity)
            self.states.append(self.packer.entries(() if is_first else self.states[parent], edits))
        return number

    def _check_up_to(self, count: int) -> None:
        for number in range(self._checked, count) if self.machine.invariants else ():
            for name, term in self.machine.invariants:
                if name not in self.findings:
                    error = broken_invariant(name, term, self.load(number), ENGINE)
                    if error is not None:
                        error.step = self.depths[number]
                        self.has_met_a_limit |= isinstance(error, LimitError)
                        self.findings[name] = Finding(number, error)
                        if not self._has_own_bound:
                            soon = len(self.states) + _MOST_STATES_AFTER_VIOLATION
                            self.max_states = min(self.max_states, soon)
        self._checked = count

    def _steps(self, number: int) -> Iterator[tuple[Transition | RsasmError, Script]]:
        """Each step that the machine can take from a state, with the picks that lead to it."""
        store, step = self.load(number), self.depths[number] + 1
        for fed in self.inputs:
            script, has_more = Script(), True
            while has_more:
                taken: Transition | RsasmError
                try:
                    taken = transition(ENGINE, store, script, step, fed, self.stutter)
                except Redundant:
                    has_more = script.advance()
                    continue
                except BuildError:  # a mistake in the inputs, and no property of the machine
                    raise
                except RsasmError as error:
                    taken = error.with_traceback(None)
                yield taken, script
                # A loop that may choose for ever has as many other ways as it had rounds.
                has_more = not isinstance(taken, LimitError) and script.advance()

    def _edits(self, number: int, taken: Transition) -> dict[int, Any]:
        return self.packer.edits(self.states[number], taken.written())

    def _expand(self, number: int) -> None:
        found: dict[int, None] = {}
        is_active = False
        for ways, (taken, _) in enumerate(self._steps(number)):
            if ways == self._most_ways:
                self.is_cut_short = True
                return
            if isinstance(taken, RsasmError):
                self._report(number, taken)
                is_active = True
                continue
            successor = self._number(number, self._edits(number, taken), taken.reserve)
            if successor is None:
                return
            found[successor], is_active = None, is_active or taken.changed
        self.edges.extend(found)
        self.active.append(is_active)
        self.edge_ends.append(len(self.edges))

    def _report(self, number: int, error: RsasmError) -> None:
        """Keep the first failure of each kind, since none that comes later has a shorter trace."""
        self.failing.add(number)
        self.has_met_a_limit |= isinstance(error, LimitError)
        known = details(error)
        where = "" if known.source is None else f" at {known.source.brief()}"
        if isinstance(error, ClashError):
            kind = name = f"clash on {known.subject}"
            identity: object = kind
        elif known.subject is None:
            kind = name = f"{type(error).__name__}{where}"
            identity = kind, known.source
        else:
            kind, name = f"ASSERT{where}", known.subject
            identity = known.source, known.rule, self._position_of(known.rule)
        if identity not in self._reported:
            self._reported.add(identity)
            names = chain(
                [name, f"{name} ({kind})"], (f"{name} ({kind}, {n})" for n in itertools.count(2))
            )
            free = (
                n
                for n in names
                if n not in self.findings and n not in dict(self.machine.invariants)
            )
            self.findings[next(free)] = Finding(number, error)

    def _position_of(self, assertion: Tree) -> int | None:
        """Among its equals in the rule: a loop that builds ASSERTs may build the same one twice."""
        if id(assertion) not in self._positions:
            equals = (node for node in walk(self._store.self_tree) if node == assertion)
            found = next((at for at, node in enumerate(equals) if node is assertion), None)
            self._positions[id(assertion)] = found, assertion
        return self._positions[id(assertion)][0]

    def number_of(self, state: State) -> int | None:
        """That of the very state, which no rule can tell from the given one."""
        store = store_of(state)
        return self._numbers.get(
            self.packer.identity((), self.packer.edits_to(store), store.reserve)
        )

    def equals(self, state: State) -> Callable[[int], bool]:
        packer = self.packer
        wanted = packer.values(packer.entries((), packer.edits_to(store_of(state))))
        return lambda number: same(packer.values(self.states[number]), wanted)

    def stops_a_run(self, number: int) -> bool:
        """Whether a step from the state can fail, or the state breaks an invariant."""
        return number in self.failing or any(
            broken_invariant(name, term, self.load(number), ENGINE)
            for name, term in self.machine.invariants
            if name in self.findings
        )

    def state(self, number: int) -> State:
        store = self.packer.unpack(self.states[number], self._identities[number][0])
        return State(store, Position(self.depths[number], 0, self.stutter))

    def trace_to(self, number: int) -> Trace:
        """A shortest trace. The steps are found again, so that the graph need not keep them."""
        path = [number]
        while self.parents[path[-1]] != NO_PARENT:
            path.append(self.parents[path[-1]])
        path.reverse()
        log = Log()
        start = self.state(path[0])
        history = History(self.machine.name, store_of(start), position_of(start), log)
        for index, (source, goal) in enumerate(pairwise(path)):
            for taken, script in self._steps(source):
                if isinstance(taken, Transition) and self._leads_to(source, taken, goal):
                    log.append(taken)
                    history.scripts[index] = script
                    break
        return Trace(history, range(len(log)))

    def _leads_to(self, source: int, taken: Transition, goal: int) -> bool:
        edits = self._edits(source, taken)
        identity = self.packer.identity(self._identities[source], edits, taken.reserve)
        return identity == self._identities[goal]
