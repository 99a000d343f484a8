"""One step of a loop: updates go into slots, and are committed if they change anything."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..._syntax import forms
from ..._syntax.code import Symbol
from ..._syntax.forms import form_of
from ..._syntax.operator import Operator
from ..._trees.tree import Tree
from ..._values.atoms import Fresh
from .analysis import Branches, Item, has_plain_target, surely_changes
from .loop_locals import LocalsEmitter
from .program import Unsupported
from .slots import Certain, Slot, slot_for
from .terms import Expression

_MOST_SLOTS_PER_ARM = 8  # each arm of the last branching repeats the commit of those before it
DRAWING = frozenset({forms.CHOOSE, forms.EITHER})
_NUMBERED = DRAWING | {forms.IMPORT}  # they must run in their order


class StepEmitter(LocalsEmitter):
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
        in_place = [slot for slot in slots if slot.symbol.arity]
        for slot in slots:
            if slot not in in_place:
                slot.commit()
        program.line(self._count_step + "; reserve = taken" * (forms.IMPORT in used))
        self._commit_in_place(in_place)

    @property
    def _count_step(self) -> str:
        return "is_done = True" + "; store.journal = []" * self.goal.is_fed

    def _change_nothing(self, *, is_sure: bool) -> None:
        """Whether a tuned part alone changed the state is for the interpreter to say."""
        program, goal = self.program, self.goal
        halt = f"return {not goal.records}"
        if not is_sure:
            program.line("return")
        elif goal.is_fed or DRAWING & self.effects.forms:
            program.include([f"if not chose: {halt}"] * (not goal.is_fed))
            self._log("reserve")
            program.line(f"{self._count_step}; continue")
        else:
            program.line(halt)

    def _commit_in_place(self, slots: list[Slot]) -> None:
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
