"""A space that compiles each rule which SELF holds often. It gives what the interpreter would."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..._engine.compiler.program import Unusual
from ..._engine.store import Store
from ..._syntax.scope import facts
from ..._trees.tree import Tree
from ..._values.entry import is_interruption
from ..graph import Listed
from ..packing import FIRST, Packed
from ..space import Setting, Space, Successors
from .effects import Way, reading_of

if TYPE_CHECKING:
    from .context import Context
    from .emitter import Ways

_NODES_PER_WAY = 16  # a large rule must run more often to pay
_FEW_RULES = 8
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
    ways_before_compiling = 12

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._heat = 0
        self._forget()

    def _forget(self) -> None:
        self._records: dict[int, _Record] = {}  # by the id of a tree, which its column holds
        self._context: Context | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_records": {}, "_context": None, "_loaded": None}

    def _ready(self) -> Context:
        if self._context is None:
            from .context import Context  # late, since a small search never needs it

            self._context = Context(self)
        return self._context

    def successors(self, state: Packed, step: int, most_ways: int) -> Successors:
        tables = self.load(state).tables
        tree = tables["self"][()]
        record = self._records.get(id(tree))
        if record is None or record.function is None:
            record = self._considered(tree)
        function, context = record.function, self._context
        if function is not None and context is not None:
            context.tables, context.state = tables, state
            context.step, context.most_ways = step, most_ways
            try:
                found = (_after_each_input if self.setting.inputs else _by)(function, context)
            except Exception as error:
                if is_interruption(error):
                    raise
            else:
                record.credit += 1
                if context.effects.size > _MOST_REMEMBERED:
                    self._forget()
                return found
            record.credit -= 2
            if record.credit < 0:
                record.function = None
        found = super().successors(state, step, most_ways)
        record.heat += len(found.targets)
        self._heat += len(found.targets)
        return found

    def _considered(self, self_tree: Tree) -> _Record:
        record, rule = self._records.setdefault(id(self_tree), _Record()), self_tree.children[1]
        # The first few rules are compiled on trust. Where there are many, each must prove itself.
        heat = record.heat if len(self._records) > _FEW_RULES else self._heat
        least = self.ways_before_compiling
        if record.tries and heat >= (least and max(least, facts(rule).size // _NODES_PER_WAY)):
            record.function = self._ready().compiled(rule, "rule", speculates=record.tries.pop())
            record.credit = _PATIENCE
        return record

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
            itertools.chain(first, interpreted)
            if states is None
            else zip(states, itertools.repeat(None))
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
                states += effects.targets(state, function(context, {}, ()))
        return states


def _by(function: Ways, context: Context) -> Successors:
    state, ways = context.state, function(context, {}, ())
    if len(ways) > context.most_ways:
        raise Unusual
    targets, labels = context.effects.edges(state, ways)
    is_active = targets[0] != state or targets.count(state) < len(targets)
    return _new_tuple(Successors, (targets, labels, is_active, (), True))


def _after_each_input(function: Ways, context: Context) -> Successors:
    with_listed = context.space.labels.with_listed
    targets, labels, count, is_active = list[Packed](), list[int](), 0, False
    for before, listed, reads in _fed(context):
        # States that differ only in their last inputs have the same steps.
        known = context.after_inputs.get((before, reads))
        if known is None:
            context.enter(before)
            ways = function(context, {}, reads)
            known = context.after_inputs[before, reads] = (
                *context.effects.edges(before, ways),
                len(ways),
            )
            context.effects.size += 1 + len(ways) // 4
        own_targets, own_labels, ways_taken = known
        count += ways_taken
        if count > context.most_ways:
            raise Unusual
        is_active = is_active or own_targets.count(before) < len(own_targets)
        targets += own_targets
        labels += [with_listed(label, listed) for label in own_labels]
    return Successors(targets, labels, is_active)


def _fed(context: Context) -> list[tuple[Packed, Listed, Way]]:
    """For each way to give the inputs: the state then, its edits, and what it has read."""
    fed, row = [], context.space.row
    for function in context.inputs:
        if function is None:
            raise Unusual
        for way in function(context, {}, ()):
            (writes, label, _), state, edits = context.effects.plan(way), context.state, []
            for write in writes:
                if growth := write.growth():
                    state += growth
                    edits.append((write.place, row[write.place] + growth // write.unit))
            fed.append((state, tuple(sorted(edits)), tuple(reading_of(way)) if label else ()))
    return fed
