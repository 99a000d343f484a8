"""Within a loop, the forms that try a rule out before they know what to do with its updates."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator
from typing import Any

from ..._syntax import forms
from ..._syntax.code import SPLICES, Code, Symbol
from ..._syntax.forms import form_of
from ..._syntax.parameters import invocation, parameters
from ..._trees.tree import Tree
from ..log import net_fields
from .analysis import UNSEEN_RULE, Branches, Item
from .loop_steps import DRAWING, StepEmitter
from .program import Unsupported, Unusual
from .rules import Body
from .slots import Slot, add_up_exactly, has_one_form
from .terms import NO_KEY, Expression

_NUMBERED_OR_LONG = DRAWING | {forms.IMPORT, forms.WHILE}
_CALLS = SPLICES | {"invoke"}


class _Refuted(Unusual):
    """An ASSERT is false."""


_SURE_FAILURES = _Refuted, ZeroDivisionError


class FormEmitter(StepEmitter):
    _is_ahead = _is_containing = False

    @contextlib.contextmanager
    def _on_copies(
        self, written: Collection[Symbol]
    ) -> Iterator[tuple[dict[Symbol, Expression], dict[Symbol, str]]]:
        program = self.program
        copies = {s: self.variable_read(s) for s in written if not s.arity}
        copies = {s: old._replace(text=program.temporary(old.text)) for s, old in copies.items()}
        touched = {symbol: program.temporary("{}") for symbol in written if symbol.arity}
        outer = self._shadows, self._touched
        self._shadows, self._touched = self._shadows | copies, touched
        try:
            yield copies, touched
        finally:
            self._shadows, self._touched = outer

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
        with self._on_copies(written) as (copies, touched):
            mark = program.temporary("len(store.journal)") if touched else ""
            self._rounds(tree)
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
            self._slots[symbol].assign(NO_KEY, final, tree)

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

    def do_assert(self, tree: Tree, body: Body) -> None:
        if isinstance(tree.children[1].value, Code):  # its message may pass a limit
            super().do_assert(tree, body)
        else:
            holds = self.condition(tree.children[0].value).text
            self.program.line(f"if not {holds}: raise {self.constant(_Refuted)}")

    @contextlib.contextmanager
    def _containing(self, otherwise: str) -> Iterator[None]:
        """Only a failure that is sure is contained here. On any other, the loop gives up."""
        program, was_containing = self.program, self._is_containing
        mark = program.temporary("len(store.journal)")
        self._is_containing = True
        try:
            with program.block("try"):
                yield
        finally:
            self._is_containing = was_containing
        program.line(f"except {self.constant(_SURE_FAILURES)}: {otherwise}")
        program.line(f"if len(store.journal) > {mark}: store.roll_back({mark})")

    def do_try(self, tree: Tree, body: Body) -> None:
        """At first it is taken not to fail. If it does so often, its rule gets a trial."""
        program, (rule, otherwise) = self.program, tree.children
        written, used = self.analysis.effects(self.analysis.items([rule]))
        if not all(self._slots[symbol].checks_each_update for symbol in written):
            raise Unsupported
        is_hopeful = self._trusts_defined or self.goal.records or used & _NUMBERED_OR_LONG
        if is_hopeful and not self._is_containing:
            body([rule])
            return
        works = program.temporary("True")
        with self._containing(f"{works} = False"):
            self._tried(rule)
        self._one_by_one(Branches(None, [(works, [rule])], [otherwise]), str, body)

    def _tried(self, rule: Tree) -> tuple[list[Slot], str]:
        """Emit a rule whose updates are no part of the step. Gives a test of what they would do."""
        items, outer = self.analysis.items([rule]), (self._slots, self.goal)
        try:
            self._slots, self.goal = self._open_slots(items), self.goal._replace(records=False)
            slots = list(self._slots.values())
            if any(slot.symbol in self.tuning.parts for slot in slots):
                raise Unsupported
            for item in items:
                self.item(item, self.parallel)
        finally:
            self._slots, self.goal = outer
        for slot in slots:
            slot.close()
        return slots, " or ".join([slot.changes() for slot in slots]) or "False"

    def do_either(self, tree: Tree, body: Body) -> None:
        """As `Choices.take_one`. The rule that is found to change the state then runs for real."""
        program, rules = self.program, list(enumerate(tree.children))
        counters = "draws, taken" if forms.IMPORT in self.effects.forms else "draws"
        untried = program.temporary(f"[*range({len(rules)})]")
        which = program.temporary()
        with program.block(f"while {untried}"):
            program.line("draws += 1")
            at = program.temporary(f"pick(step, draws, range(len({untried})))")
            program.line(f"{which} = {untried}[{at}]")
            before = program.temporary(counters)
            for index, rule in rules:
                with program.block(f"if {which} == {index}"):
                    program.line(f"if {self._tried(rule)[1]}: {counters} = {before}; break")
            program.include([f"taken = {before}[1]"] * (counters != "draws"))
            program.line(f"{untried}[{at}] = {untried}[-1]; {untried}.pop()")
        program.line(f"else: {which} = None")
        program.line(f"if len({untried}) > 1: chose = True")
        subject = Branches(None, [(f"{which} == {index}", [rule]) for index, rule in rules], [])
        if rules:
            self._one_by_one(subject, str, body)
        else:
            body([])

    def leave(self, item: Item, *, for_good: bool) -> None:
        if self._is_ahead and for_good and item is not UNSEEN_RULE:
            raise Unsupported
        super().leave(item, for_good=for_good)

    def interpreted(self, term: Code[Any]) -> Expression:
        emit = self._after if term.form == "after" else self._call if term.form in _CALLS else None
        if emit is not None and not self.program.is_deep:
            with contextlib.suppress(Unsupported):
                with self.program.aside(0) as lines:
                    value = emit(term)
                self.program.include(lines)
                return value
        return super().interpreted(term)

    def _after(self, term: Code[Any]) -> Expression:
        """A loop that has given up often is compiled again, and then leaves this to `cx`."""
        program, (rule, asked) = self.program, term.args
        written, used = self.analysis.effects(self.analysis.items([rule]))
        is_usual = self._trusts_defined and not self._open_loops and not used & _NUMBERED_OR_LONG
        if not is_usual:
            raise Unsupported
        result, was_ahead, self._is_ahead = program.temporary(), self._is_ahead, True
        try:
            with self._containing(f"{result} = undef"), self._on_copies(written):
                slots, changes = self._tried(rule)
                with program.block(f"if {changes}"):
                    for slot in slots:
                        slot.commit()
                value = self.term(asked)
                program.line(f"{result} = {value.text}")
        finally:
            self._is_ahead = was_ahead
        return Expression(result, value.sort)

    def _call(self, term: Code[Any]) -> Expression:
        """The stored terms that it has been seen to call, in its place."""
        function, arguments = invocation(term) or (term, ())
        program, seen = self.program, self.analysis.inlinable(term, len(arguments))
        if not seen:
            raise Unsupported
        stored = self.named(self.term(function.args[0])).text
        values = [self.named(self.term(argument)) for argument in arguments]
        result = program.temporary()
        for index, each in enumerate(seen):
            variables, body = parameters(each)
            header = f"{'elif' if index else 'if'} {stored} is {self.constant(each)}"
            with program.block(header), contextlib.ExitStack() as scope:
                for variable, value in zip(variables, values, strict=True):
                    scope.enter_context(self.bound(variable, value))
                program.line(f"{result} = {self.term(body).text}")
        with program.block("else"):
            try:
                program.line(f"{result} = {super().interpreted(term).text}")
            except Unsupported:
                program.line("return")
        return Expression(result)
