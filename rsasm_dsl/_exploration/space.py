"""All that a search sees of a machine: its initial states, and a state's labelled successors."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from .._engine.compiler.policy import CompileWhenHot
from .._engine.interpreter import Interpreter
from .._engine.settling import any_differs
from .._engine.store import Store
from .._engine.transition import Engine, Transition, evaluate, feed, transition
from .._runtime.blueprint import Blueprint
from .._syntax.code import SELF_SYMBOL, Code, Dropped, Symbol
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.entry import is_interruption
from .._values.errors import BuildError, LimitError, RsasmError
from .actions import QuickActionWatcher
from .free import FreeInputs
from .graph import Label, Labels
from .packing import FIRST, Packed, Packer, Row
from .script import NOTHING_READ, Reading, Redundant, Script

T = TypeVar("T")

ENGINE = CompileWhenHot


class Setting(NamedTuple):
    """A machine in its environment."""

    machine: Blueprint
    start: Tree | Store  # the given input, or the one initial state
    inputs: Sequence[Tree] = ()
    free: Sequence[Symbol] = ()
    stutter: bool = False


class Way(NamedTuple):
    """One way to take a step. Its script is only good until the next is asked for."""

    listed: Tree | None
    script: Script
    outcome: Transition | RsasmError


class Successors(NamedTuple):
    """The same edge may come more than once."""

    targets: Sequence[Packed | None]  # None where the step fails
    labels: list[int]
    is_active: bool  # whether the rule changes the state, or fails, in some step
    errors: Sequence[tuple[int, RsasmError]] = ()  # each with its step's label
    is_whole: bool = True


def initial_stores(setting: Setting) -> Iterator[Store]:
    machine, start, script = setting.machine, setting.start, Script()
    if isinstance(start, Store):
        yield start.copy()
        return
    yield machine.initial_store(start, script)
    while script.advance():
        yield machine.initial_store(start, script)


class Space:
    store: Store
    row: Row

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.labels, self.free = Labels(), FreeInputs(setting.free)
        self.packer = Packer(next(initial_stores(setting)), setting.free)
        self._loaded: Packed | None = None  # none if a load was interrupted
        self.load(FIRST)

    def load(self, state: Packed) -> Store:
        """That state, in a store that is only good until the next call."""
        loaded, self.free.read = self._loaded, None
        if state is loaded and not self.store.journal:
            return self.store
        self._loaded = None
        if loaded is None:
            self.store, self.row = self.packer.unpack(FIRST), self.packer.row(FIRST)
            self.free.install(self.store)
            self._reader = ENGINE(self.store, Script(), 0)
        store = self.store
        if store.journal:
            store.roll_back()
        row = self.packer.row(state)
        self.packer.move(store, self.row, row)
        self.row, self._loaded = row, state
        return store

    def value(self, term: Dropped) -> Value:
        """That of a closed, checked term, in the state that is loaded."""
        reader = self._reader
        reader.reserve = self.store.reserve
        try:
            if type(term) is Code and term._memo.compiled:
                return term._memo.compiled(reader, {})
            return reader.value(term, {})
        except BaseException as error:
            self._reader = ENGINE(self.store, Script(), 0)
            if not isinstance(error, Exception) or is_interruption(error):
                raise
        return evaluate(term, self.store)

    def surely_holds(self, term: Dropped) -> bool:
        """If not, it is for the caller to find out why."""
        try:
            return self.value(term) is True
        except RsasmError:
            return False

    def initial_states(self, most: int) -> Iterator[tuple[Packed, Store | None]]:
        """Each with its store, if there are free inputs. Only `most` of them are wanted."""
        for store in initial_stores(self.setting):
            yield self.packer.pack(store), store if self.free.symbols else None

    def self_tree(self, state: Packed) -> Tree:
        """It leaves the store as it is."""
        column = self.packer.column(SELF_SYMBOL, ())
        return column.value(self.packer.row(state)[column.place])  # type: ignore[no-any-return]

    def each_reading(
        self, state: Packed, fixed: Reading, look: Callable[[Store], T]
    ) -> Iterator[tuple[Reading, T]]:
        """What `look` finds in a state, under each value of the other free inputs that it reads."""
        script, has_more = Script(fixed), True
        while has_more:
            store, self.free.read = self.load(state), script.read
            found = look(store)
            yield script.reading, found
            has_more = script.advance()

    def ways(
        self,
        state: Packed,
        step: int,
        engine: Engine = QuickActionWatcher,
        fixed: Reading = NOTHING_READ,
    ) -> Iterator[Way]:
        store = self.load(state)
        alternatives: Sequence[Tree | None] = self.setting.inputs
        for listed in alternatives or [None]:
            script, has_more = Script(fixed), True
            while has_more:
                self.free.read = script.read
                outcome: Transition | RsasmError | None
                try:
                    outcome = transition(engine, store, script, step, listed, self.setting.stutter)
                except Redundant:
                    outcome = None
                except BuildError:  # a mistake in the inputs, and no property of the machine
                    raise
                except RsasmError as error:
                    outcome = error.with_traceback(None)
                if outcome is not None:
                    yield Way(listed, script, outcome)
                # A loop that may choose for ever has as many other ways as it had rounds.
                has_more = not isinstance(outcome, LimitError) and script.advance()

    def edge(self, state: Packed, way: Way) -> tuple[Packed | None, int]:
        """Where a way that was just found leads, and its label."""
        packer, taken, actions = self.packer, way.outcome, 0
        if isinstance(taken, RsasmError):
            target, inputs = None, []
            if way.listed is not None:
                with contextlib.suppress(RsasmError):  # the input itself may be what fails
                    inputs = feed(Interpreter(self.store, way.script, 0), way.listed)
        else:
            edits = packer.edits(self.row, taken.written()) | packer.reserve_edit(taken.reserve)
            target, inputs = packer.edited(state, edits), taken.inputs
            for action in taken.actions:
                actions |= self.labels.bit(action)
        listed = packer.edits(self.row, inputs) if any_differs(inputs) else {}
        row = packer.row(state)
        made = tuple(sorted([edit for edit in listed.items() if edit[1] != row[edit[0]]]))
        return target, self.labels.number(Label(made, way.script.reading, actions))

    def successors(self, state: Packed, step: int, most_ways: int) -> Successors:
        targets, labels, is_active = list[Packed | None](), list[int](), False
        errors: list[tuple[int, RsasmError]] = []
        for count, way in enumerate(self.ways(state, step)):
            if count == most_ways:
                return Successors(targets, labels, is_active, errors, False)
            target, label = self.edge(state, way)
            targets.append(target)
            labels.append(label)
            if isinstance(way.outcome, RsasmError):
                errors.append((label, way.outcome))
            is_active = is_active or isinstance(way.outcome, RsasmError) or way.outcome.changed
        return Successors(targets, labels, is_active, errors)
