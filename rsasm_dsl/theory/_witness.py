"""Bounded exploration: the critical terms of a state, their values, and strong coincidence."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Final, NamedTuple, TypeVar

from .._dsl.reflection import SELF
from .._engine.choices import Choices
from .._engine.context import Place
from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.term_interpreter import Variables
from .._engine.work import Work
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax.checking import check_rule, check_term
from .._syntax.code import PATTERN_FORMS, Code, Dropped, Symbol, constant, make_code
from .._syntax.forms import INVOKE, form_of
from .._syntax.printing import rule_summary
from .._syntax.shapes import read_term, rule_within
from .._syntax.signature import highest_fresh
from .._trees.node import Node
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.containers import frozen_set
from .._values.entry import public
from .._values.errors import Fault, RsasmError
from .._values.sameness import Key, identical, value_of
from ._arguments import own_store, terms_of
from ._extraction import extracted, typed, with_subterms

FAILS: Final[Any] = object()
"""In place of the value of a term that has none, such as a division by zero behind a guard."""

WATCHED_TERMS = frozenset({"after", "invoke", *PATTERN_FORMS})
T = TypeVar("T")
_ALL_KEYS: Final[Any] = object()


@public
def witness(state: State | Run) -> tuple[Any, ...]:
    """The critical terms of a state, dropped: with `SELF`, their values decide its step.

    They are `beta` of the rule and of all that the step raises, closed under subterms, and the
    locations that it touches within a `SEQ`, an `IMPORT` or a `NEW_FUNC`. A rule that could run a
    `FORALL`, a `CHOOSE`, an `EITHER` or a `WHILE` in this step is refused.
    """
    return tuple(critical_terms(own_store(state)))


@public
def critical_values(state: State | Run) -> frozenset[Any]:
    """The values of the terms of `witness(state)`. A term that fails has none."""
    store = own_store(state)
    return frozen_set([v for v in values_of(critical_terms(store), store) if v is not FAILS])


@public
def strongly_coincide(a: State | Run, b: State | Run, terms: Iterable[object] = (SELF,)) -> bool:
    """Whether the terms have the same values in both states, and so have the terms in those values.

    With `SELF` among the terms, such states have the same `update_multiset`. Values must agree in
    type as well, a term that fails must fail in both, and if a rule takes from the reserve, both
    states must have taken equally much from it.
    """
    first, second = own_store(a), own_store(b)
    given = terms_of(terms, [first, second])
    if not _agree(given, first, second):
        return False
    for value in values_of(given, first):
        needs = _needs(value, first)
        if needs.reserve and first.reserve != second.reserve:
            return False
        if not _agree(needs.terms, first, second):
            return False
    return True


def critical_terms(store: Store) -> list[Any]:
    return _needs(store.self_tree, store).terms


def _agree(terms: Sequence[Dropped], first: Store, second: Store) -> bool:
    return identical(tuple(values_of(terms, first)), tuple(values_of(terms, second)))


class _Needs(NamedTuple):
    terms: list[Any]
    reserve: bool = False


def _needs(value: Value, store: Store) -> _Needs:
    """What a value depends on when it is raised. Plain data depends on nothing."""
    try:
        if isinstance(value, Code):
            check_term(value, store.signature)
            return _Needs(with_subterms([value]))
        if not isinstance(value, Tree):
            return _Needs([])
        rule = rule_within(value)
        check_rule(rule, store.signature)
    except Fault:
        return _Needs([])
    refuse_beyond_sequential(rule)
    watcher = _Watcher(store)
    with contextlib.suppress(RsasmError):  # what it read up to there decides that it fails
        watcher.rule(rule, {})
    terms = extracted(rule)
    for raised, is_in_the_open in watcher.raised_values:
        if isinstance(raised, Tree):
            refuse_beyond_sequential(raised)
        if is_in_the_open:
            terms += extracted(raised) if isinstance(raised, Tree) else [raised]
    terms = with_subterms(terms)
    if watcher.touched:
        terms = with_subterms([*terms, *_location_terms(watcher.touched, terms, store)])
    return _Needs(terms, watcher.reserve != store.reserve)


def _location_terms(
    touched: Iterable[tuple[str, Any]], terms: Sequence[Dropped], store: Store
) -> Iterator[Any]:
    """A term for each location, with other terms for its arguments where they have the value."""
    values = values_of(terms, store)
    names = {typed(v): t for t, v in zip(terms[::-1], values[::-1], strict=True)}
    for name, key in touched:
        symbol = store.signature.get(name)
        if symbol is None or name == "self" or highest_fresh([value_of(key)]) > store.reserve:
            continue  # what is still in the reserve is the same in every state
        if key is _ALL_KEYS:
            yield make_code("keys", (symbol,))
            continue
        items = (value_of(key),) if symbol.arity == 1 else value_of(key)
        term = read_term(symbol, tuple([names.get(typed(i), constant(i)) for i in items]))
        names.setdefault(typed(store.read(symbol, key)), term)
        yield term


def refuse_beyond_sequential(rule: Tree) -> None:
    waiting = [rule]
    while waiting:
        tree = waiting.pop()
        if "beyond sequential" in form_of(tree).traits:
            raise Fault(
                f"{tree.label.upper()} is beyond the paper's sequential machines, so this rule has "
                f"no bounded exploration witness: {rule_summary(tree)}",
                "over a fixed domain, write a PAR with one rule for each element",
                tree._source,
            )
        waiting.extend(tree.children)


class _WatchedTable(dict[Any, Any]):
    def __init__(self, name: str, watcher: _Watcher, entries: dict[Any, Any]) -> None:
        super().__init__(entries)
        self._name, self._watcher = name, watcher

    def get(self, key: Key, default: Any = None) -> Any:
        self._note(key)
        return super().get(key, default)

    def __iter__(self) -> Iterator[Any]:
        self._note(_ALL_KEYS)
        return super().__iter__()

    def __len__(self) -> int:
        self._note(_ALL_KEYS)
        return super().__len__()

    def __contains__(self, key: object) -> bool:
        self._note(_ALL_KEYS)
        return super().__contains__(key)

    def _note(self, key: Key) -> None:
        if self._watcher.opaque_depth:
            self._watcher.touched[self._name, key] = None


class _Watcher(Interpreter):
    """Runs a rule, and notes what it depends on beyond its own closed terms."""

    def __init__(self, store: Store) -> None:
        names = [symbol.name for symbol in store.signature.symbols()]
        tables: Any = {name: _WatchedTable(name, self, store.tables[name]) for name in names}
        super().__init__(Store(tables, store.reserve, store.max_work), Choices(0), 0)
        self.opaque_depth = 0
        self.touched: dict[tuple[str, Any], None] = {}
        self.raised_values: dict[tuple[Any, bool], None] = {}

    def rule(self, tree: Tree, variables: Variables) -> None:
        # What is read below these depends on values that no closed term of the rule stands for.
        is_opaque = not form_of(tree).traits.isdisjoint({"rounds", "reserve", "contains"})
        is_opaque = is_opaque or form_of(tree) is INVOKE
        self.opaque_depth += is_opaque
        super().rule(tree, variables)
        self.opaque_depth -= is_opaque

    def term(self, term: Dropped, variables: Variables) -> Any:
        is_opaque = isinstance(term, Code) and term.form in WATCHED_TERMS
        self.opaque_depth += is_opaque
        value = super().term(term, variables)
        self.opaque_depth -= is_opaque
        return value

    value = term

    def attempt(self, action: Callable[[], T]) -> T | RsasmError:
        depth = self.opaque_depth
        try:
            return super().attempt(action)
        finally:
            self.opaque_depth = depth

    def checked(self, value: Value) -> Any:
        value = super().checked(value)
        if not isinstance(value, Symbol):
            self.raised_values[value, not self.opaque_depth] = None
        return value

    def place_of(self, node: Node) -> Place:
        if node._home is not None:  # its tree decides whether the node is stale
            self.touched[node._home[0].name, node._home[1]] = None
        return super().place_of(node)


class _Remembering(Interpreter):
    """Evaluates a closed term once, so that all the subterms of a long sum take linear time."""

    def __init__(self, store: Store) -> None:
        super().__init__(store, Choices(0), 0)
        self.known: dict[Any, Any] = {}

    def term(self, term: Dropped, variables: Variables) -> Any:
        value = self.known.get(term, self) if isinstance(term, Code) else self
        if value is FAILS:
            raise RsasmError("a subterm has no value")
        return super().term(term, variables) if value is self else value


def values_of(terms: Sequence[Dropped], store: Store) -> list[Any]:
    """The value of each closed term, or `FAILS`."""
    interpreter, values = _Remembering(store), []
    for term in terms:
        interpreter.work = Work(store.max_work)
        try:
            values.append(interpreter.term(term, {}))
        except RsasmError:
            values.append(FAILS)
        if isinstance(term, Code):
            interpreter.known[term] = values[-1]
    return values
