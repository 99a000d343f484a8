"""Where a loop keeps the state: variables in locals, and the keys that it chooses from in order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ..._syntax import forms
from ..._syntax.code import SELF_SYMBOL, Code, Dropped, Symbol
from ..._syntax.forms import form_of
from ..._syntax.inference import key_sort
from ..._syntax.scope import walk
from ..._syntax.shapes import has_shape
from ..._syntax.sorts import sequence_of
from ..._trees.tree import Tree
from ..._values.atoms import undef
from ..._values.containers import key_set, keys_in_order
from ..store import Store
from ..work import KEYS_PER_UNIT
from .analysis import Analysis
from .key_order import KeyOrder
from .program import Unsupported
from .slots import Slot, SlotEmitter
from .templates import SPLICED
from .terms import Expression
from .tuning import Tuning

_MOST_VARIABLES_TO_FLUSH = 32
_STEPS_BEFORE_INLINING = 512  # a spliced term that stays so long is worth a loop of its own


class Goal(NamedTuple):
    """What a loop does beside stepping."""

    invariants: tuple[Any, ...]
    until: Dropped
    records: bool
    is_fed: bool


class LocalsEmitter(SlotEmitter):
    def __init__(
        self, store: Store, goal: Goal, analysis: Analysis, speculates: bool, tunes: bool
    ) -> None:
        super().__init__(analysis)
        self.speculates, self.goal = speculates, goal
        self.takes_drafts = str(not goal.records)  # a log holds what is assigned
        self.tuning = Tuning(store.self_tree, analysis, enabled=tunes and not goal.records)
        self.effects = analysis.effects(analysis.items([self.tuning.rule]))
        tuned = [w for symbol, w in self.effects.writes.items() if symbol in self.tuning.parts]
        self.is_hindered = any(writes.repeated and writes.sequenced for writes in tuned)
        """Whether something is left to the interpreter only because parts are tuned."""
        self._written = [symbol for symbol in self.effects.writes if not symbol.arity]
        self._store, self._trusts_defined = store, speculates
        self._locals: dict[Symbol, Expression] = {}
        self._shadows: dict[Symbol, Expression] = {}  # the variables as a SEQ has them so far
        self._touched: dict[Symbol, str] | None = None  # and the keys that it has written
        self._tables: dict[Symbol, str] = {}
        self._slots: dict[Symbol, Slot] = {}
        self._open_loops, self._is_in_step = 0, False
        self._orders: dict[Symbol, str] = {}  # of the functions whose keys a CHOOSE ranges over
        for symbol in _chosen_from(self.tuning.rule) if forms.CHOOSE in self.effects.forms else ():
            if not (symbol._monitored and goal.is_fed):
                self._orders[symbol] = f"order{len(self._orders)}"

    def _set_up_orders(self) -> Iterator[str]:
        for symbol, name in self._orders.items():
            yield f"{name} = {self.call(KeyOrder, f'tables[{self.constant(symbol.name)}]')}"

    def variable_read(self, symbol: Symbol) -> Expression:
        if symbol is SELF_SYMBOL:
            self._need_self()
        if symbol not in self._locals:
            self._locals[symbol] = self._load(symbol, f"v{len(self._locals)}")
        return self._shadows.get(symbol) or self._locals[symbol]

    def _need_self(self) -> None:
        if self.tuning.parts:  # it is only brought up to date when the loop ends
            self.is_hindered = True
            raise Unsupported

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

    def domain(self, term: Dropped) -> Expression:
        if (symbol := _keys_of(term)) is None or self._open_loops:
            return super().domain(term)
        keys = self.call(keys_in_order, self.table(symbol))
        return Expression(keys, sequence_of(key_sort(symbol)), True, 1)

    def interpreted(self, term: Code[Any]) -> Expression:
        if self._touched is not None or len(self._written) > _MOST_VARIABLES_TO_FLUSH:
            self.is_hindered |= term.form == SPLICED
            raise Unsupported
        if term.form != SPLICED:
            self._need_self()
        for symbol in self._written:
            if symbol not in self.tuning.parts:
                local = self.variable_read(symbol).text
                self.program.line(f"store.put({self.constant(symbol)}, (), {local})")
        if term.form == SPLICED:
            spliced, since = (self.term(arg).text for arg in term.args)
            self.program.line(f"if step > {since} + {_STEPS_BEFORE_INLINING}: return")
            return self.named(Expression(f"cx.value({spliced}, {{}})", depth=1))
        taken = "taken" if forms.IMPORT in self.effects.forms and self._is_in_step else "reserve"
        self.program.line(f"cx.reserve = {taken}")  # an AFTER may take from it
        return super().interpreted(term)

    def call_users(self, function: Callable[..., Any], arguments: Sequence[str]) -> str:
        return self.call(function, *arguments)  # a loop is never deep within a walk

    def storable(self, symbol: Symbol, value: Expression) -> Expression:
        """A variable that was defined when the loop began stays so, or the loop gives up."""
        is_trusted = not symbol.arity and self.variable_read(symbol).defined
        return self.defined(value) if is_trusted else value

    def before_put(self, symbol: Symbol, key: str) -> None:
        if self._touched is not None:
            touched, note = self._touched[symbol], f"store.note({self.constant(symbol)}, {key})"
            self.program.line(f"if {key} not in {touched}: {touched}[{key}] = {note}")

    def after_put(self, symbol: Symbol, key: str) -> None:
        if symbol in self._orders and self._touched is None:
            self.program.line(f"{self._orders[symbol]}.review({key})")

    def candidates(
        self, variable: Code[Any], domain: Dropped, guard: Dropped
    ) -> tuple[str, Expression]:
        if guard is True and (symbol := _keys_of(domain)) in self._orders and self._touched is None:
            return self._orders[symbol], Expression("", key_sort(symbol))
        return super().candidates(variable, domain, guard)

    def _add_work(self, units: str) -> None:
        self.program.line(f"work += {units}")
        self.program.line("if work > max_work: return")


def _keys_of(domain: Dropped) -> Any:
    function = domain.args[0] if isinstance(domain, Code) and domain.form == "keys" else None
    return function if isinstance(function, Symbol) and function.arity else None


def _chosen_from(rule: Tree) -> list[Symbol]:
    choices = [n for n in walk(rule) if isinstance(n, Tree) and form_of(n) is forms.CHOOSE]
    domains = [n.children[1].value for n in choices if has_shape(n) and n.children[2].value is True]
    return list(dict.fromkeys(filter(None, map(_keys_of, domains))))
