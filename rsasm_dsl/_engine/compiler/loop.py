"""A whole rule as one function that takes step after step, with the variables in locals.

The function returns, or raises, before any step that it cannot finish: one that halts, fails, or
reaches a rule that was not compiled. However it ends, the stepper reads its locals from its frame.
A `finally` would not do: CPython 3.13 can raise Ctrl-C at a jump that no handler covers.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, NamedTuple

from ..._syntax import forms
from ..._syntax.code import SELF_SYMBOL, Code, Dropped, Symbol
from ..._syntax.forms import form_of
from ..._syntax.operator import Operator
from ..._trees.tree import Tree
from ..._values.atoms import Fresh, undef
from ..._values.containers import key_set
from ..log import net_fields
from ..store import Store
from ..work import KEYS_PER_UNIT
from .analysis import Analysis, Assumptions, Branches, Item, has_plain_target, surely_changes
from .program import Unsupported
from .rules import Body
from .slots import Certain, Slot, SlotEmitter, add_up_exactly, has_one_form, slot_for
from .terms import Expression
from .tuning import Tuning

_MOST_SLOTS_PER_ARM = 8  # each arm of the last branching repeats the commit of those before it
_MOST_VARIABLES_TO_FLUSH = 32
_NUMBERED = frozenset({forms.CHOOSE, forms.IMPORT})  # they must run in their order

_Names = list[tuple[Symbol, str]]


class Goal(NamedTuple):
    """What a loop does beside stepping."""

    invariants: tuple[Any, ...]
    until: Dropped
    records: bool
    is_fed: bool


class Loop(NamedTuple):
    function: Callable[[Any, int], bool | None]
    """Takes the stepper and the number of the last step. Gives whether it saw the machine halt."""

    assumptions: Assumptions


class LoopEmitter(SlotEmitter):
    def __init__(self, store: Store, goal: Goal, analysis: Analysis, speculates: bool) -> None:
        super().__init__(analysis)
        self.speculates, self.goal = speculates, goal
        self.tuning = Tuning(store.self_tree, analysis, enabled=not goal.records)
        self.effects = analysis.effects(analysis.items([self.tuning.rule]))
        self._written = [symbol for symbol in self.effects.writes if not symbol.arity]
        self._store, self._trusts_defined = store, speculates
        self._locals: dict[Symbol, Expression] = {}
        self._shadows: dict[
            Symbol, Expression
        ] = {}  # within a SEQ, the variables as it has them so far
        self._touched: dict[Symbol, str] | None = None  # and the keys that it has written
        self._tables: dict[Symbol, str] = {}
        self._slots: dict[Symbol, Slot] = {}
        self._open_loops, self._is_in_step = 0, False

    def variable_read(self, symbol: Symbol) -> Expression:
        if symbol is SELF_SYMBOL and self.tuning.parts:
            raise Unsupported  # SELF is only brought up to date when the loop ends
        if symbol not in self._locals:
            self._locals[symbol] = self._load(symbol, f"v{len(self._locals)}")
        return self._shadows.get(symbol) or self._locals[symbol]

    def _load(self, symbol: Symbol, name: str) -> Expression:
        prologue = self.program.prologue
        if symbol in self.tuning.parts:
            prologue.append(f"{name} = {self.constant(symbol._default)}")
            return Expression(name, symbol._sort, True)
        writes = self.effects.writes.get(symbol)
        is_defined = self._store.read(symbol, ()) is not undef and not (writes and writes.clears)
        local = Expression(name, symbol._sort, is_defined and self._trusts_defined)
        prologue += self._loading(symbol, local)
        return local

    def _loading(self, symbol: Symbol, local: Expression) -> list[str]:
        name, default = self.constant(symbol.name), self.constant(symbol._default)
        reading = f"{local.text} = tables[{name}].get((), {default})"
        return [reading, *[f"if {local.text} is undef: raise Unusual"] * local.defined]

    def table(self, symbol: Symbol) -> str:
        if not symbol.arity:
            raise Unsupported  # the table of a variable lags behind its local
        if symbol not in self._tables:
            self._tables[symbol] = f"table{len(self._tables)}"
            look_up = f"tables[{self.constant(symbol.name)}]"
            self.program.prologue.append(f"{self._tables[symbol]} = {look_up}")
        return self._tables[symbol]

    def keys(self, symbol: Symbol) -> str:
        if self._open_loops:
            self._add_work(f"len({self.table(symbol)}) / {KEYS_PER_UNIT}")
        return self.call(key_set, self.table(symbol))

    def interpreted(self, term: Code[Any]) -> Expression:
        is_in_seq = self._touched is not None
        if is_in_seq or self.tuning.parts or len(self._written) > _MOST_VARIABLES_TO_FLUSH:
            raise Unsupported
        for symbol in self._written:
            self.program.line(
                f"store.put({self.constant(symbol)}, (), {self.variable_read(symbol).text})"
            )
        taken = "taken" if forms.IMPORT in self.effects.forms and self._is_in_step else "reserve"
        self.program.line(f"cx.reserve = {taken}")  # an AFTER may take from it
        return super().interpreted(term)

    def call_users(self, function: Callable[..., Any], arguments: Sequence[str]) -> str:
        return self.call(function, *arguments)  # a loop is never deep within a walk

    def storable(self, symbol: Symbol, value: Expression) -> Expression:
        """A variable that was defined when the loop began stays so, or the loop gives up."""
        is_trusted = not symbol.arity and self.variable_read(symbol).defined
        return self.defined(value) if is_trusted else value

    def assign(self, symbol: Symbol, key: Expression, value: Expression, rule: Tree) -> None:
        value = self.storable(symbol, value)
        if self.goal.records:
            key, value = self.named(key), self.named(value)
            self.program.line(f"updates += {self.update_text(symbol, key, None, value, rule)}")
        self._slots[symbol].assign(key, value, rule)

    def share(
        self,
        symbol: Symbol,
        key: Expression,
        operator: Operator,
        operands: list[Expression],
        rule: Tree,
    ) -> None:
        if self.goal.records:
            key, operands = self.named(key), [self.named(operand) for operand in operands]
            update = self.update_text(symbol, key, operator, self.tuple_of(operands), rule)
            self.program.line(f"updates += {update}")
        self._slots[symbol].share(key, operator, operands, rule)

    def pick(self, candidates: Callable[[], tuple[str, Expression]]) -> tuple[str, Expression]:
        found, element = candidates()
        self.program.line("draws += 1")
        self.program.line(f"if len({found}) > 1: chose = True")
        return found, element._replace(text=self.program.temporary(f"pick(step, draws, {found})"))

    def fresh_value(self) -> str:
        self.program.line("taken += 1")
        return self.call(Fresh, "taken")

    def leave(self, item: Item, *, for_good: bool) -> None:
        self.program.line("return")

    def finish(self, rules: Sequence[Tree], earlier: dict[Symbol, Slot]) -> None:
        """Emit the rules and then the commit, which goes into the arms of a branching if it can.

        A step then pays only for the updates that it makes, however many others the rule has.
        """
        items = self.analysis.items(rules)
        if self.program.is_deep or not all(map(self._may_compile, items)):
            self.program.line("return")
            return
        last = self._last_item(items, len(earlier))
        first = [item for item in items if item is not last]
        outer = self._slots
        try:
            slots = self._slots = self._open_slots(first)
            for item in first:
                self.item(item, self.parallel)
        except Unsupported:
            self.program.line("return")
            return
        finally:
            self._slots = outer
        for slot in slots.values():
            slot.close()
        if last is None:
            self._commit([*earlier.values(), *slots.values()])
        else:
            self.item(last, lambda inner: self.finish(inner, earlier | slots))

    def _may_compile(self, item: Item) -> bool:
        """Told before any code is emitted, so that a step is not half evaluated in vain."""
        if not isinstance(item, Tree):
            return isinstance(item, Branches)
        if form_of(item).is_assignment:
            return has_plain_target(item)
        return hasattr(self, f"do_{item.label}")

    def _last_item(self, items: list[Item], slots_so_far: int) -> Item | None:
        """A branching or a binder that can run after the other items, and shares no symbol."""
        forks = [
            i for i in items if not isinstance(i, Tree) or form_of(i) in (forms.LET, *_NUMBERED)
        ]
        if not forks:
            return None
        effects_of = self.analysis.effects
        last = max(reversed(forks), key=lambda item: len(effects_of([item]).writes))
        positions = [index for index, item in enumerate(items) if item is last]
        later = items[positions[0] + 1 :]
        if len(positions) > 1 or (
            later and (self.goal.records or effects_of(later).forms & _NUMBERED)
        ):
            return None
        others = effects_of([item for item in items if item is not last]).writes
        is_apart = others.keys().isdisjoint(effects_of([last]).writes)
        return last if is_apart and slots_so_far + len(others) <= _MOST_SLOTS_PER_ARM else None

    def _open_slots(self, items: list[Item]) -> dict[Symbol, Slot]:
        direct = {
            item.children[0].value: item
            for item in items
            if isinstance(item, Tree) and form_of(item).is_assignment
        }
        slots: dict[Symbol, Slot] = {}
        for symbol, writes in self.analysis.effects(items).writes.items():
            if symbol in direct and not writes.repeated:
                slots[symbol] = certain = Certain(self, symbol)
                is_defined = not symbol.arity and self.variable_read(symbol).defined
                certain.is_sure_to_change = is_defined and surely_changes(direct[symbol])
            else:
                slots[symbol] = slot_for(self, symbol, writes)
        return slots

    def _commit(self, slots: list[Slot]) -> None:
        program, used = self.program, self.effects.forms
        if self._touched is not None:
            for units in [text for slot in slots for text in slot.growth() if self._open_loops]:
                self._add_work(units)
            for slot in slots:
                slot.commit()
            return
        slots.sort(key=lambda slot: slot.symbol.arity)  # a variable is the quickest to compare
        tests = [slot.changes() for slot in slots if slot.symbol not in self.tuning.parts]
        if "True" not in tests:
            with program.block(f"if not ({' or '.join(tests) or False})"):
                self._change_nothing(is_sure=len(tests) == len(slots))
        if not slots:
            return
        self._log("taken" if forms.IMPORT in used else "reserve")
        # No signal is handled between these stores, so an interrupt finds all of them or none.
        for slot in slots:
            if not slot.symbol.arity:
                slot.commit()
        program.line(self._count_step + "; reserve = taken" * (forms.IMPORT in used))
        self._commit_tables([slot for slot in slots if slot.symbol.arity])

    @property
    def _count_step(self) -> str:
        return "done = step" + "; store.journal = []" * self.goal.is_fed

    def _change_nothing(self, *, is_sure: bool) -> None:
        """Whether a tuned part alone changed the state is for the interpreter to say."""
        program, goal = self.program, self.goal
        halt = f"return {not goal.records}"
        if not is_sure:
            program.line("return")
        elif goal.is_fed or forms.CHOOSE in self.effects.forms:
            program.include([f"if not chose: {halt}"] * (not goal.is_fed))
            self._log("reserve")
            program.line(f"{self._count_step}; continue")
        else:
            program.line(halt)

    def _commit_tables(self, slots: list[Slot]) -> None:
        """These writes can be interrupted, and can be repeated, so an interrupt repeats them."""
        for header in ("try", "except BaseException") if slots else ():
            with self.program.block(header):
                for slot in slots:
                    slot.commit()
                if header != "try":
                    self.program.line("raise")

    def _log(self, reserve: str) -> None:
        if self.goal.records:
            self.program.line(f"fields += updates; marks += len(fields), {reserve}")

    def before_put(self, symbol: Symbol, key: str) -> None:
        if self._touched is not None:
            touched, note = self._touched[symbol], f"store.note({self.constant(symbol)}, {key})"
            self.program.line(f"if {key} not in {touched}: {touched}[{key}] = {note}")

    def do_seq(self, tree: Tree, body: Body) -> None:
        """Variables get a copy to work on. Functions are written in place, and then restored."""
        program, written = self.program, self.analysis.effects([tree]).writes
        for symbol, writes in written.items():
            # An entry that comes to 0.0 reads as a default of 0 here, but not in the collapse.
            if symbol.arity and writes.operators != {None} and not has_one_form(symbol._sort):
                raise Unsupported
            # The log must list each round's updates in the order in which they collapsed.
            is_ordered = any(o and o.sharing and o.sharing.order for o in writes.operators)
            if self.goal.records and is_ordered and not add_up_exactly(symbol, writes):
                raise Unsupported
        outer_updates = program.temporary("updates") if self.goal.records else ""
        program.include(["updates = []"] * self.goal.records)
        copies = {s: self.variable_read(s) for s in written if not s.arity}
        copies = {s: old._replace(text=program.temporary(old.text)) for s, old in copies.items()}
        touched = {symbol: program.temporary("{}") for symbol in written if symbol.arity}
        mark = program.temporary("len(store.journal)") if touched else ""
        outer = self._shadows, self._touched
        self._shadows, self._touched = self._shadows | copies, touched
        try:
            self._rounds(tree)
        finally:
            self._shadows, self._touched = outer
        key, value = Expression(program.temporary()), Expression(program.temporary())
        for symbol, keys in touched.items():
            program.line(
                f"for {key.text} in {keys}: {keys}[{key.text}] = {self.entry(symbol, key).text}"
            )
        if touched:
            program.line(f"store.roll_back({mark})")
        if self.goal.records:
            finals = touched | {symbol: f"{{(): {copy.text}}}" for symbol, copy in copies.items()}
            by_name = ", ".join(
                [f"{self.constant(s.name)}: {table}" for s, table in finals.items()]
            )
            net = self.call(net_fields, "updates", f"{{{by_name}}}")
            program.line(f"{outer_updates} += {net}; updates = {outer_updates}")
        for symbol, keys in touched.items():
            with program.block(f"for {key.text}, {value.text} in {keys}.items()"):
                self._slots[symbol].assign(key, value, tree)
        for symbol, final in copies.items():
            self._slots[symbol].assign(Expression("()"), final, tree)

    do_while = do_seq

    def _rounds(self, tree: Tree) -> None:
        if form_of(tree) is forms.SEQ:
            for part in tree.children:
                self.finish([part], {})
            return
        self.program.include(["work = 0"] * (not self._open_loops))
        self._open_loops += 1
        try:
            with self.program.block("while True"):
                self.program.line(f"if not {self.condition(tree.children[0].value).text}: break")
                self._add_work("1")
                self.finish(tree.children[1:], {})
        finally:
            self._open_loops -= 1

    def _add_work(self, units: str) -> None:
        self.program.line(f"work += {units}")
        self.program.line("if work > max_work: return")

    def loop(self) -> Loop:
        program, goal, used = self.program, self.goal, self.effects.forms
        program.prologue.append("store, done = stepper.store, stepper.steps; tables = store.tables")
        program.prologue += ["fields, marks = stepper.log.fields, stepper.log.marks"] * goal.records
        program.prologue.append("reserve, pick = store.reserve, stepper.choices.pick")
        program.prologue += ["max_work = store.max_work"] * (forms.WHILE in used)
        with program.block("for step in range(done + 1, last_step + 1)"):
            for invariant in goal.invariants:
                program.line(f"if not {self.condition(invariant).text}: return")
            if goal.until is not False:
                program.line(f"if {self.condition(goal.until).text}: return")
            program.include(["draws, chose = 0, False"] * (forms.CHOOSE in used))
            program.include(["taken = reserve"] * (forms.IMPORT in used))
            program.include(["updates = []"] * goal.records)
            self._is_in_step = True
            with program.aside(0) as step:
                self.finish([self.tuning.rule], {})
            if goal.is_fed:
                program.line("if not feed(): return")
                for symbol, local in self._locals.items():
                    program.include(self._loading(symbol, local) * symbol._monitored)
            program.include(step)
        if goal.is_fed:
            program.prologue.append("feed = stepper.feed")
        if any("cx." in line for line in program.lines):
            program.prologue.append("cx = stepper.engine(store, stepper.choices, 0)")
        names = [(symbol, self.variable_read(symbol).text) for symbol in self._written]
        parts = [each for each in names if each[0] in self.tuning.parts]
        variables = [each for each in names if each not in parts]
        save = self.constant(functools.partial(_save, variables, parts, self.tuning))
        program.prologue += ["self_tree = store.self_tree"] * bool(parts)
        program.prologue.append(f"stepper.unsaved = {save}, {self.call(sys._getframe)}")
        program.load_constants()
        return Loop(program.function("stepper, last_step"), self.analysis.assumptions)


def _save(variables: _Names, parts: _Names, tuning: Tuning, store: Store, frame: FrameType) -> int:
    """Put a loop's locals back, and give its last step. Safe to interrupt and repeat."""
    local = frame.f_locals
    for symbol, name in variables:
        store.put(symbol, (), local[name])
    if parts:
        states = {symbol: local[name] for symbol, name in parts}
        store.put(SELF_SYMBOL, (), tuning.rewritten(local["self_tree"], states))
    store.reserve = local["reserve"]
    return int(local["done"])
