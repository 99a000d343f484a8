"""What the compiled code of a search calls, as `cx`."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from typing import Any, Literal, NamedTuple, TypeVar

from ..._engine.compiler.program import TooLarge, Unsupported, Unusual
from ..._engine.interpreter import Interpreter
from ..._engine.store import Store
from ..._engine.term_interpreter import Variables
from ..._engine.updates import Action, Update
from ..._syntax.checking import check_rule
from ..._syntax.code import SELF_SYMBOL, Piece, Symbol
from ..._syntax.scope import facts
from ..._syntax.signature import highest_fresh, signature_of
from ..._trees.tree import Tree
from ..._values.atoms import Value
from ..._values.errors import LimitError
from ..._values.sameness import ATOMS, value_of
from ..actions import Parameter, QuickActionWatcher, may_act
from ..packing import FIRST, RESERVE, Packed
from ..script import NOTHING_READ, Reading, Redundant, Script
from ..space import Space
from .effects import Effects, Read, Way, reading_of
from .emitter import WayEmitter, Ways
from .recalling import Site

T = TypeVar("T")
Role = Literal["rule", "raised", "init", "input"]

_CALLS_BEFORE_COMPILING = 64
_LARGEST_RULE = 100_000  # nodes


class Place(NamedTuple):
    context: Context
    role: Role

    @property
    def free(self) -> Sequence[Symbol]:
        return self.context.space.free.symbols

    @property
    def takes_actions(self) -> bool:
        return self.role in ("rule", "raised")

    @property
    def may_call(self) -> bool:
        return self.role == "rule"  # below that, the interpreter counts the work of a recursion

    def site(self, piece: Piece, path: Sequence[Tree]) -> Site:
        work = self.context.interpret if isinstance(piece, Tree) else self.context.evaluate
        return Site(self.context.effects, functools.partial(work, piece, path, self.role))


class _Stored:
    """A rule that is raised, which is compiled once that is seen to be often."""

    def __init__(self, body: Tree, numbers: Sequence[int]) -> None:
        self.body, self.numbers, self.calls = body, numbers, 0
        self.function: Ways | None = None


class Context:
    def __init__(self, space: Space) -> None:
        self.space, self.effects = space, Effects(space)
        self.changes = self.effects.changes
        self.state, self.step, self.most_ways = 0, 0, 0
        self.tables = space.store.tables
        self.after_inputs: dict[object, tuple[list[Packed], list[int], int]] = {}
        self._stored: dict[object, _Stored] = {}
        self._actions: dict[object, Action] = {}

    def enter(self, state: Packed) -> None:
        self.tables, self.state = self.space.load(state).tables, state

    def compiled(self, rule: Tree, role: Role, *, speculates: bool) -> Ways | None:
        with contextlib.suppress(TooLarge, Unsupported, LimitError):
            if facts(rule).size <= _LARGEST_RULE:
                return WayEmitter(rule, Place(self, role), speculates=speculates).function()
        return None

    @functools.cached_property
    def inputs(self) -> list[Ways | None]:
        rules, reserve = self.space.setting.inputs, self.space.packer.columns[RESERVE].value(0)
        for rule in rules:
            check_rule(rule, signature_of(self.space.self_tree(FIRST)), is_input=True)
        if highest_fresh(rules) > reserve:
            return [None]
        return [self.compiled(rule, "input", speculates=False) for rule in rules]

    def _reading(self, way: Way) -> Reading:
        return reading_of(way) if self.space.free.symbols else NOTHING_READ

    def ways(self, site: Site, variables: Variables, way: Way) -> Sequence[Way]:
        found = site.results(self.state, variables, self._reading(way))
        return [way + rest for rest in found] if way else found

    def tests(self, site: Site, variables: Variables, way: Way) -> Iterator[tuple[Way, bool]]:
        for reads, value in site.results(self.state, variables, self._reading(way)):
            if type(value) is not bool:
                raise Unusual
            yield way + reads, value

    def value(self, site: Site, variables: Variables) -> Value:
        ((reads, value),) = site.results(self.state, variables, NOTHING_READ)
        if reads:
            raise Unusual
        return value

    def write(self, known: dict[Any, Way], key: Any, site: Site, variables: Variables) -> Way:
        """`key` has each value, and then its class. Some equal values of one class differ."""
        (way,) = site.results(self.state, variables, NOTHING_READ)
        if all(cls in ATOMS or issubclass(cls, Enum) for cls in key[1::2]):
            known[key] = way
            self.effects.size += 1
        return way  # type: ignore[no-any-return]

    def action(self, name: str, parameters: Sequence[Parameter], values: Sequence[Value]) -> Action:
        if not ATOMS.issuperset(map(type, values)):
            return _action(name, parameters, values)
        found = self._actions.get((name, values))
        if found is None:
            found = self._actions[name, values] = _action(name, parameters, values)
            self.effects.size += 1
        return found

    def acting(self, ways: Sequence[Way], start: int, action: Action) -> list[Way]:
        """The ways, with the action where what they do from `start` on changes the state."""
        return [
            (*way[:start], action, *way[start:]) if self.changes(way[start:]) else way
            for way in ways
        ]

    def sift(self, ways: Sequence[Way], start: int, out: list[Way], stuck: Any) -> Sequence[Way]:
        """For a rule of an EITHER: keep its ways that do something. Gives what is still stuck."""
        idle: dict[Way, None] = {}
        for way in ways:
            own = way[start:]
            if own and self.changes(own):
                out.append(way)
            elif stuck:
                idle[own and tuple([mark for mark in own if type(mark) is Read])] = None
        if () in idle:
            return stuck  # type: ignore[no-any-return]
        longer = [
            way + tuple([r for r in reads if r not in way]) for way in stuck for reads in idle
        ]
        if len(longer) > self.most_ways:
            raise Unusual
        return [way for way in dict.fromkeys(longer) if _is_consistent(reading_of(way))]

    def call(self, rule: Value, arguments: Sequence[Value], way: Way) -> list[Way] | None:
        """The ways of a raised rule, if it is compiled."""
        if not isinstance(rule, Tree):
            return None
        store = self.space.store
        key = rule, len(arguments), store.signature
        stored = self._stored.get(key)
        if stored is None:
            body, variables = Interpreter(store, Script(), 0).opened(rule, arguments)
            stored = self._stored[key] = _Stored(body, list(variables))
            self.effects.size += 1
        stored.calls += 1
        # An action in it may have a parameter of the caller's.
        if stored.calls == _CALLS_BEFORE_COMPILING and not (arguments and may_act(stored.body)):
            stored.function = self.compiled(stored.body, "raised", speculates=False)
        if stored.function is None:
            return None
        return stored.function(self, dict(zip(stored.numbers, arguments, strict=True)), way)

    def interpret(
        self,
        rule: Tree,
        path: Sequence[Tree],
        role: Role,
        store: Store,
        variables: Variables,
        reading: Reading,
    ) -> list[Way]:
        def run(engine: QuickActionWatcher) -> Way:
            engine.path = [(tree, variables) for tree in path]
            updates = engine.updates_of(rule, variables)
            if role in ("init", "input") and not _are_usual(updates, role, store.reserve):
                raise Unusual
            if engine.reserve != store.reserve:
                raise Unusual
            return (*engine.actions, *map(self.effects.write, updates))

        return [reads + way for reads, way in self._each_script(role, store, reading, run)]

    def evaluate(
        self,
        term: Piece,
        path: Sequence[Tree],
        role: Role,
        store: Store,
        variables: Variables,
        reading: Reading,
    ) -> list[tuple[Way, Value]]:
        return list(self._each_script(role, store, reading, lambda e: e.value(term, variables)))

    def _each_script(
        self, role: Role, store: Store, reading: Reading, run: Callable[[QuickActionWatcher], T]
    ) -> Iterator[tuple[Way, T]]:
        script, has_more, count = Script(reading), True, 0
        while has_more:
            engine = QuickActionWatcher(store, script, self.step)
            engine.is_input = engine.only_sets = role in ("init", "input")
            engine.work.raises = int(role == "raised")
            self.space.free.read = script.read
            try:
                outcome = run(engine)
            except Redundant:
                store.roll_back()
            else:
                count += 1
                yield tuple(map(Read._make, sorted(script.reading - reading))), outcome
            finally:
                self.space.free.read = None
            if count > self.most_ways:
                raise Unusual
            has_more = script.advance()


def _are_usual(updates: Sequence[Update], role: Role, reserve: int) -> bool:
    """Of those from outside the machine."""
    written = [(value_of(update.key), update.value) for update in updates]
    return highest_fresh(written) <= reserve and all(
        update.symbol._monitored if role == "input" else update.symbol is not SELF_SYMBOL
        for update in updates
    )


def _action(name: str, parameters: Sequence[Parameter], values: Sequence[Value]) -> Action:
    keys = [key for each, value in zip(parameters, values, strict=True) for key in each.keys(value)]
    return Action(name, tuple(keys))


def _is_consistent(reading: Reading) -> bool:
    return len(dict(reading)) == len(reading)
