"""Reading a state, whether a run's current one or a snapshot."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, TypeVarTuple, overload

from .._dsl.binding import term_body
from .._dsl.building import TermBase, code_of
from .._dsl.constants import known_location
from .._dsl.declarations import Func, Var, symbol_of
from .._dsl.rules import Rule, rule_of
from .._dsl.terms import Term
from .._engine.drafts import finished
from .._engine.store import Store, location_text
from .._engine.transition import checked_term, evaluate
from .._syntax.code import SELF_SYMBOL, Code, Symbol
from .._syntax.inference import SYMBOL
from .._syntax.shapes import unwrapped
from .._syntax.signature import entry_symbol, is_declared
from .._values.atoms import Undef, Value, undef
from .._values.containers import as_dict
from .._values.entry import cut_our_tail, public
from .._values.errors import EvaluationError, Fault, RsasmError, build_error
from .._values.order import in_order
from .._values.sameness import Key, value_of
from .._values.text import StateText, brief, show

T = TypeVar("T")
K = TypeVar("K")
Keys = TypeVarTuple("Keys")


class Readers:
    __slots__ = ()
    __iter__ = None  # or Python would iterate by reading [0], [1], ... for ever

    @property
    def _store(self) -> Store:
        raise NotImplementedError

    def __getitem__(self, term: Term[T]) -> T:
        """The value of a term. It is an `EvaluationError` if that is `undef`."""
        code = code_of(term) if isinstance(term, TermBase) else None
        if isinstance(code, Code) and (location := code._memo.location or known_location(code)):
            store, (symbol, key, _) = self._store, location
            tables = store.tables
            # As `store.signature` and `store.read`, without their calls.
            signature = tables["self"][()].children[0]._memo.signature
            if (signature and symbol._memo.checked is signature) or is_declared(
                symbol, store.signature
            ):
                value: T = tables[symbol.name].get(key, symbol._default)
                if value is not undef:
                    return finished(value)  # type: ignore[no-any-return]
        try:
            return self._defined(term)
        except RsasmError as error:
            cut_our_tail(error.__traceback__)
            raise

    @public
    def _defined(self, term: Term[T]) -> T:
        value = self.get(term)
        if isinstance(value, Undef):
            raise EvaluationError(f"{term} is undef", f"use .get({term}) where it may be undef")
        return value

    @public
    def get(self, term: Term[T]) -> T | Undef:
        """The value of a term, or `undef`."""
        if isinstance(term, str):
            raise Fault(
                f"{show(term)} is a string, not a term",
                f"give the Var itself, or look a name up with raise_(run.signature[{show(term)}])",
            )
        store = self._store
        value: T = evaluate(checked_term(term_body(term), store.signature, EvaluationError), store)
        return value

    if not TYPE_CHECKING:

        def __setitem__(self, term, value):
            raise build_error(
                f"`=` cannot assign to {term} in a {type(self).__name__}",
                f"write run.edit({term} << value), which takes a step"
                + ("" if hasattr(self, "edit") else ", on machine.resume(state)"),
            )

    @overload
    def table(self, function: Symbol) -> dict[Any, Any]: ...
    @overload
    def table(self, function: Func[K, T]) -> dict[K, T]: ...
    @overload
    def table(self, function: Func[*Keys, T]) -> dict[tuple[*Keys], T]: ...
    @overload
    def table(self, function: Term[Any]) -> dict[Any, Any]: ...
    @public
    def table(self, function: Any) -> dict[Any, Any]:
        """The entries of a function that differ from its default, as a new dict in order of key.

        For a term that gives a `Symbol`, such as a `Var[Symbol]`, it is the function so named.
        """
        names_another = isinstance(function, Var) and symbol_of(function)._sort == SYMBOL
        symbol = function if names_another else symbol_of(function)
        if isinstance(symbol, Term):
            symbol = self[symbol]
        if not isinstance(symbol, Symbol):
            raise Fault(
                f"table takes a Func or a Symbol, not {brief(symbol)}",
                "for a name, write run.table(run.signature[name])",
            )
        try:
            self._store.signature.require(symbol)
        except Fault as fault:
            raise fault.to(EvaluationError) from None
        return as_dict(entries(self._store, symbol))  # type: ignore[no-any-return]

    @property
    def rule(self) -> Rule:
        """The rule that `SELF` holds."""
        return rule_of(unwrapped(self._store.self_tree.children[1]))

    @property
    def signature(self) -> Mapping[str, Symbol]:
        """The symbols that `SELF` declares, by name."""
        return {symbol.name: symbol for symbol in _declared(self._store)}


def store_of(state: Readers) -> Store:
    """Only to be read, and for a run only until its next step."""
    return state._store.finished()


def keys_held(state: Readers, symbol: Symbol) -> Iterable[Key]:
    """Those of one table. `store_of` would go through all the others."""
    return state._store.tables[symbol.name].keys()


def _declared(store: Store) -> Iterator[Symbol]:
    return map(entry_symbol, store.self_tree.children[0].children)


def locations_of(store: Store) -> list[tuple[Symbol, Value, Value]]:
    """Symbol, key and value of every variable, and of every entry of a function."""
    return [
        (symbol, key, value)
        for symbol in _declared(store)
        if symbol is not SELF_SYMBOL
        for key, value in (
            entries(store, symbol) if symbol.arity else [((), store.read(symbol, ()))]
        )
    ]


def state_lines(store: Store) -> list[str]:
    return [f"{location_text(s, key)} = {value_text(v)}" for s, key, v in locations_of(store)]


def value_text(value: Any) -> str:
    return show(value, StateText)


def entries(store: Store, symbol: Symbol) -> list[tuple[Any, Any]]:
    if not symbol.arity:
        value = store.read(symbol, ())
        return [] if value is undef else [((), value)]
    table = store.tables[symbol.name]
    return [(value_of(key), finished(table[key])) for key in in_order(table)]
