"""A space that compiles each rule which SELF holds often. It gives what the interpreter would."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..._engine.store import Store
from ..._syntax.code import SELF_SYMBOL
from ..._syntax.scope import facts
from ..._syntax.signature import highest_fresh
from ..._trees.tree import Tree
from ..._values.entry import is_interruption
from ..._values.sameness import value_of
from ..graph import Label
from ..packing import FIRST, Packed
from ..script import NOTHING_READ
from ..space import Setting, Space, Successors

if TYPE_CHECKING:
    from .context import Context
    from .emitter import Ways
    from .recalling import Site

_NODES_PER_WAY = 16  # a large rule must run more often to pay
_PATIENCE = 32  # by how many its failures may outnumber a function's successes
_MOST_REMEMBERED = 200_000
_MOST_INITIAL_ENTRIES = 256  # each becomes a column, which every state then pays for
_new_tuple = tuple.__new__


class _Record:
    """How one value of SELF has fared."""

    def __init__(self) -> None:
        self.function: Ways | None = None
        self.heat, self.credit = 0, _PATIENCE
        self.tries = [False, True]  # whether to speculate, last first


class CompilingSpace(Space):
    ways_before_compiling = 24

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._forget()

    def _forget(self) -> None:
        self._records: dict[int, _Record] = {}  # by the id of a tree, which its column holds
        self._context: Context | None = None
        self._inputs: list[Site] = []

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_records": {}, "_context": None, "_inputs": [], "_loaded": None}

    def _ready(self) -> Context:
        if self._context is None:
            from .context import Context, Place  # late, since a small search never needs them

            context = Context(self)
            self._inputs = [Place(context, "input").site(each, ()) for each in self.setting.inputs]
            self._context = context
        return self._context

    def successors(self, state: Packed, step: int, most_ways: int) -> Successors:
        tree = self.load(state).tables["self"][()]
        record = self._records.get(id(tree))
        if record is None:
            record = self._records[id(tree)] = _Record()
        if record.function is None and record.tries and self._is_hot(record, tree):
            speculates, record.credit = record.tries.pop(), _PATIENCE
            record.function = self._ready().compiled(
                tree.children[1], "rule", speculates=speculates
            )
        if record.function is not None:
            try:
                found = self._by(record.function, state, step, most_ways)
            except Exception as error:
                if is_interruption(error):
                    raise
                found = None
            if found is not None:
                record.credit += 1
                return found
            record.credit -= 2
            if record.credit < 0:
                record.function = None
        found = super().successors(state, step, most_ways)
        record.heat += found.ways
        return found

    def _is_hot(self, record: _Record, tree: Tree) -> bool:
        least = self.ways_before_compiling
        is_paid_for = not least or record.heat >= facts(tree.children[1]).size // _NODES_PER_WAY
        return record.heat >= least and is_paid_for

    def _by(self, function: Ways, state: Packed, step: int, most_ways: int) -> Successors | None:
        context = self._context
        assert context is not None
        context.tables, context.state = self.store.tables, state
        context.step, context.most_ways = step, most_ways
        edges: dict[tuple[Packed, int], None] = {}
        if self._inputs:
            count, is_active = self._after_each_input(function, context, edges)
            targets, labels = zip(*edges, strict=True)
        else:
            ways = function(context, {}, ())
            context.effects.add_edges(edges, state, ways)
            targets, labels = zip(*edges)  # noqa: B905 - the keyword would double its cost
            count, is_active = len(ways), targets[0] != state or targets.count(state) < len(targets)
        if context.effects.size > _MOST_REMEMBERED:
            self._forget()
        if count > most_ways:
            return None
        return _new_tuple(Successors, (targets, labels, is_active, (), True, 0))

    def _after_each_input(
        self, function: Ways, context: Context, edges: dict[tuple[Packed, int], None]
    ) -> tuple[int, bool]:
        """Gives the count of the ways, and whether the rule changes the state in one of them."""
        state, effects, labels = context.state, context.effects, self.labels
        ways = [way for site in self._inputs for way in site.results(state, {}, NOTHING_READ)]
        row, fed = self.row, []
        for way in ways:
            growths = [(write.place, write[row[write.place]]) for write in effects[way].writes]
            places = sorted([place for place, growth in growths if growth])
            fed.append((state + sum([growth for _, growth in growths]), places, way))
        count, is_active = 0, False
        for before, places, way in fed:
            context.enter(before)
            listed, own = tuple([(place, self.row[place]) for place in places]), dict[Any, None]()
            ways = function(context, {}, tuple([mark for mark in way if isinstance(mark, tuple)]))
            effects.add_edges(own, before, ways)
            count += len(ways)
            for target, label in own:
                is_active = is_active or target != before
                _, reading, actions = labels.all[label]
                edges[target, labels.number(Label(listed, reading, actions))] = None
        return count, is_active

    def initial_states(self, most: int) -> Iterator[tuple[Packed, Store | None]]:
        interpreted = super().initial_states(most)
        first = list(itertools.islice(interpreted, self.ways_before_compiling + 1))
        states = None
        if len(first) > self.ways_before_compiling and not self.free.symbols:
            try:
                states = self._compiled_initial_states(most)
            except Exception as error:
                if is_interruption(error):
                    raise
        return (
            itertools.chain(first, interpreted) if states is None else ((s, None) for s in states)
        )

    def _compiled_initial_states(self, most: int) -> Sequence[Packed] | None:
        machine, given = self.setting.machine, self.setting.start
        entries = sum(map(len, self.load(FIRST).tables.values()))
        if not isinstance(given, Tree) or entries > _MOST_INITIAL_ENTRIES:
            return None
        context, states = self._ready(), [self.packer.pack(machine.blank_store(given))]
        context.step, context.most_ways, effects = 0, most, context.effects
        for rule in [rule for rule in (machine.init, given) if rule.children]:
            function, before, states = context.compiled(rule, "init", speculates=False), states, []
            for state in before:
                if function is None or len(states) > most:
                    return None
                context.enter(state)
                ways, row = function(context, {}, ()), self.row
                updates = [u for write in set(itertools.chain(*ways)) for u in write.updates]
                if any(update.symbol is SELF_SYMBOL for update in updates) or (
                    highest_fresh([(value_of(u.key), u.value) for u in updates])
                    > self.store.reserve
                ):
                    return None
                for way in ways:
                    states.append(sum([w[row[w.place]] for w in effects.merged(way)], state))
        return states
