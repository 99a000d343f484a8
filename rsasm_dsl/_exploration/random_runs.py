"""One random run of a simulation. It depends on its number alone, so any process can take it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.log import Log
from .._engine.settling import apply
from .._engine.stepper import Stepper
from .._engine.transition import broken_invariant, transition
from .._runtime.history import History
from .._runtime.state import Position
from .._runtime.trace import Trace
from .._trees.tree import Tree
from .._values.errors import BuildError, RsasmError
from .actions import ActionWatcher
from .failures import Kind, Kinds
from .free import FreeInputs
from .space import Setting

_RUNS_PER_SEED = 1 << 32


class Plan(NamedTuple):
    setting: Setting
    seed: int
    max_steps: int


class Sighting(NamedTuple):
    """The best is the least: the shortest, and then the earliest."""

    steps: int
    run: int
    kind: Kind  # for an invariant, its name alone


class Tally(NamedTuple):
    steps: int
    halted: int
    sightings: list[Sighting]


class RandomRun:
    def __init__(self, plan: Plan, number: int, *, records: bool = False) -> None:
        machine, given, self._listed, free, _ = plan.setting
        assert isinstance(given, Tree)
        seed, self._max_steps = plan.seed * _RUNS_PER_SEED + number, plan.max_steps
        store = machine.initial_store(given, Choices(seed))
        self.stepper = Stepper(store, 0, machine.invariants, Choices(seed), False, "auto")
        from random import Random  # late, since it slows the package's import

        self._free, self._random = FreeInputs(free), Random(str(seed))
        if records:
            self.stepper.log, self.stepper.engine = Log(), ActionWatcher
            self.stepper.loops = None
            self.history = History(
                machine.name, store.copy(), Position(0, seed, False), self.stepper.log
            )
            self.history.is_found = True

    @property
    def trace(self) -> Trace:
        return Trace(self.history, range(self.stepper.steps))

    def violations(self, kinds: Kinds) -> Iterator[tuple[Kind, RsasmError]]:
        """It goes on after a broken invariant, without that one, and ends at a step that fails."""
        stepper = self.stepper
        while True:
            try:
                self._advance()
                return
            except BuildError:  # a mistake in the inputs, and no property of the machine
                raise
            except RsasmError as error:
                stepper.recover()
                failure = error.with_traceback(None)
            broken = {
                name: found
                for name, term in stepper.invariants
                if (found := broken_invariant(name, term, stepper.store, stepper.engine))
            }
            if not broken:
                yield kinds.of(failure, stepper.store.self_tree), failure
                return
            stepper.invariants = tuple(
                [each for each in stepper.invariants if each[0] not in broken]
            )
            for name, found in broken.items():
                found.step = stepper.steps
                yield Kind(name, "", (name,)), found

    def _advance(self) -> None:
        stepper = self.stepper
        stepper.verify()
        if not self._listed and not self._free.symbols:
            stepper.advance(self._max_steps, False)
            return
        while stepper.steps < self._max_steps:
            listed = self._random.choice(self._listed) if self._listed else None
            stepper.step(self._with_free_inputs(listed) if self._free.symbols else listed)

    def _with_free_inputs(self, listed: Tree | None) -> Tree | None:
        """A trial of the step and of the invariants shows which locations need values."""
        stepper, store, positions = self.stepper, self.stepper.store, dict[int, int]()

        def read(location: int, count: int) -> int:
            if location not in positions:
                positions[location] = self._random.randrange(count)
            return positions[location]

        # Compiled code may read in another order, and the values must not depend on what is hot.
        with self._free.standing_in(store, read), contextlib.suppress(RsasmError):
            taken = transition(Interpreter, store, stepper.choices, stepper.steps + 1, listed)
            apply(taken.changes, store)
            for name, term in stepper.invariants:
                broken_invariant(name, term, store, Interpreter)
        return self._free.as_input(frozenset(positions.items()), listed)


def tally(plan: Plan, numbers: range) -> Tally:
    best: dict[object, Sighting] = {}
    steps = halted = 0
    kinds = Kinds()
    for number in numbers:
        run = RandomRun(plan, number)
        for kind, _ in run.violations(kinds):
            sighting = Sighting(run.stepper.steps, number, kind)
            if kind.identity not in best or sighting.steps < best[kind.identity].steps:
                best[kind.identity] = sighting
        steps, halted = steps + run.stepper.steps, halted + run.stepper.halted
    return Tally(steps, halted, list(best.values()))
