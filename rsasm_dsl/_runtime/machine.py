"""`Machine`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Literal, TypeAlias, final

from .._dsl.binding import term_body
from .._dsl.declarations import Func, Var, symbol_of
from .._dsl.rules import Rule, Rules, block, rule_of
from .._dsl.terms import Term, term_of
from .._engine.choices import choices_for
from .._syntax.checking import check_rule, check_term
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.forms import form_of, wrapped
from .._syntax.inference import expect_guard
from .._syntax.operator import operator_of
from .._syntax.shapes import unwrapped
from .._syntax.signature import (
    Signature,
    about_symbols,
    highest_fresh,
    mentioned_symbols,
    reachable,
    references,
    signature_of,
    signature_tree,
)
from .._trees.tree import Tree, make_tree
from .._values import limits
from .._values.entry import expect_one_of, public, whole_number
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .._values.text import brief
from .blueprint import Blueprint, input_rule
from .readers import store_of
from .run import Environment, Run, advanced
from .snapshot import Snapshot
from .stale import warn_if_stale, warn_if_state_is_stale
from .starting import first_store
from .state import Position, State, position_of

Engine: TypeAlias = Literal["auto", "interpreter", "compiler"]
OnClash: TypeAlias = Literal["raise", "stutter"]
Declaration: TypeAlias = "Var[Any] | Func[*tuple[Any, ...]] | Symbol"


@final
class Machine:
    """A reflective machine: a rule, a signature and the way its runs start. It is immutable.

    :param rule: the rule that `SELF` holds at first.
    :param init: rules that set up every initial state.
    :param signature: symbols to add to those found in the rule, its quotes, `init` and the
        invariants; needed for those that only a background function's rules use. It also takes
        the background functions, `op.define` operators and classes that a saved run needs, if only
        generated rules or inputs use them.
    :param invariants: Boolean terms, by name, that must hold in every state.
    :param name: what reports and saved runs call the machine.
    :param max_work: how much one `WHILE`, or one recursion of stored rules, may do within a step
        before it is a `LimitError`. A round counts 1.
    """

    __slots__ = ("_blueprint",)

    @public
    def __init__(
        self,
        rule: Rules,
        *,
        init: Rules = (),
        signature: Iterable[Declaration | Callable[..., Any]] = (),
        invariants: Mapping[str, Term[bool]] = MappingProxyType({}),
        name: str = "machine",
        max_work: int = limits.WORK,
    ) -> None:
        if not isinstance(name, str):
            raise Fault(f"the name of a machine must be a string, not {name!r}")
        bound = whole_number(max_work, 1)
        if bound is None:
            raise Fault(
                f"max_work must be a whole number from 1 up, not {max_work!r}",
                "write 1_000_000 and not 1e6",
            )
        first = input_rule([init])
        terms = _invariant_terms(invariants)
        declared = _declarations(signature)
        body = wrapped(block([rule]))
        roots = references(
            [body, first, terms, tuple([d for d in declared if isinstance(d, Symbol)])]
        )
        symbols = mentioned_symbols(roots, Signature.of([SELF_SYMBOL]))
        self_tree = make_tree("self", (signature_tree([SELF_SYMBOL, *symbols]), body))
        check_rule(body, signature_of(self_tree))
        for _, term in terms:
            check_term(term, signature_of(self_tree))
        self._blueprint = Blueprint(
            self_tree, first, terms, declared, highest_fresh(roots), bound, name
        )

    @property
    def name(self) -> str:
        """What reports and saved runs call the machine."""
        return self._blueprint.name

    @property
    def rule(self) -> Rule:
        """The initial rule."""
        return rule_of(unwrapped(self._blueprint.self_tree.children[1]))

    @property
    def signature(self) -> Mapping[str, Symbol]:
        """The initial symbols, by name."""
        return {symbol.name: symbol for symbol in self._blueprint.signature.symbols()}

    @property
    def invariants(self) -> Mapping[str, Term[bool]]:
        """The invariants, by name."""
        return {name: term_of(term) for name, term in self._blueprint.invariants}

    @property
    def is_sequential(self) -> bool:
        """Whether the initial rule, quoted parts included, has no `FORALL`, `CHOOSE`, `EITHER` or
        `WHILE`."""
        found = reachable([self._blueprint.self_tree.children[1]])
        return not any(
            isinstance(t, Tree) and "beyond sequential" in form_of(t).traits for t in found
        )

    @public
    def start(
        self,
        *given: Rules,
        seed: int = 0,
        on_clash: OnClash = "raise",
        record: bool = False,
        engine: Engine = "auto",
    ) -> Run:
        """A run at step 0.

        :param given: rules that set the input. They run in parallel, after `init`, and may bring
            symbols but not change the rule.
        :param seed: decides what `CHOOSE` picks.
        :param on_clash: with `"stutter"`, a step with a clash changes nothing, as in the paper.
        :param record: keep a trace.
        :param engine: `"auto"` compiles what is hot, `"compiler"` all at once, and `"interpreter"`
            nothing. The run is the same.
        """
        return self._started(given, seed, on_clash, record, engine)

    def _started(self, given: Any, seed: int, on_clash: OnClash, record: bool, engine: str) -> Run:
        machine, position = self._blueprint, Position(0, whole_seed(seed), stutters(on_clash))
        warn_if_stale(machine)
        store = first_store(machine, given, choices_for(position.seed))
        run = Run(Snapshot(machine, store, position), record, engine)
        return run.advance(0) if machine.invariants else run

    @public
    def run(
        self,
        *given: Rules,
        max_steps: int | None = None,
        until: Term[bool] | None = None,
        environment: Environment | None = None,
        seed: int = 0,
        on_clash: OnClash = "raise",
        record: bool = False,
        engine: Engine = "auto",
        progress: bool = False,
    ) -> Run:
        """`start` a run, and `advance` it. An error carries the run as its `run` attribute."""
        run = self._started(given, seed, on_clash, record, engine)
        return advanced(run, max_steps, until, environment, progress)

    @public
    def resume(
        self,
        state: State,
        *,
        seed: int | None = None,
        record: bool = False,
        engine: Engine = "auto",
        adopt: bool = False,
    ) -> Run:
        """A new run from a state, such as one from a trace, **with the rule that the state holds**.

        It counts on from the state's step, and goes on as the state's own run did, unless it is
        given another `seed`. This machine's invariants are checked before its first step.

        :param adopt: go on with this machine's rule and declarations instead. Its `init` runs, the
            state's values replace what that gave, and its invariants are checked at once.
        """
        if not isinstance(state, State):
            raise Fault(
                f"resume takes a State, not {type(state).__name__}",
                "give run.state, or run.trace[i].state",
            )
        position = position_of(state)
        if seed is not None:
            position = position._replace(seed=whole_seed(seed))
        if adopt:
            from .adopting import adopted, heritage_of

            start = adopted(self._blueprint, heritage_of(store_of(state), position))
            return Run(start, record, engine).advance(0)
        expect_own_state(
            self,
            state,
            "resume it with the machine that it came from, or take only its values, "
            "with adopt=True",
        )
        store = store_of(state).copy()
        warn_if_state_is_stale(self._blueprint, store)
        return Run(Snapshot(self._blueprint, store, position), record, engine)

    @public
    def load(
        self,
        path: str | os.PathLike[str],
        *,
        record: bool = False,
        engine: Engine = "auto",
        adopt: bool = False,
    ) -> Run:
        """The run that `Run.save` wrote, ready to go on exactly as it would have.

        Nothing in the file is executed or imported. A file that is damaged, or is a run of another
        machine, is a `SavedRunError`. This machine's invariants are checked before the first step.

        :param adopt: take only the values and the step count, from a run of any machine, as
            `resume` does.
        """
        from .saving.whole_run import load

        run = Run(load(self._blueprint, path, adopt), record, engine)
        return run.advance(0) if adopt else run

    def __repr__(self) -> str:
        return f"<Machine {brief(self._blueprint.name)}>"


def expect_own_state(machine: Machine, state: State, remedy: str) -> None:
    declared = store_of(state).signature
    for symbol in machine.signature.values():
        if declared.get(symbol.name) != symbol:
            problem = f"this state is not one of {machine.name}: it does not declare {symbol} alike"
            raise about_symbols(Fault(problem, remedy), symbol, declared.get(symbol.name))


def blueprint_of(machine: Machine) -> Blueprint:
    return machine._blueprint


def machine_of(blueprint: Blueprint) -> Machine:
    machine = object.__new__(Machine)
    machine._blueprint = blueprint
    return machine


def stutters(on_clash: object) -> bool:
    expect_one_of("on_clash", on_clash, ("raise", "stutter"))
    return on_clash == "stutter"


def whole_seed(seed: object) -> int:
    whole = whole_number(seed)
    if whole is None:
        raise Fault(f"a seed must be an int, not {seed!r}", "for a random run, pick a random int")
    return whole


def _invariant_terms(invariants: Any) -> tuple[tuple[str, Any], ...]:
    if not isinstance(invariants, Mapping) or not all(isinstance(k, str) for k in invariants):
        raise Fault("invariants is a dict from names to terms", 'write invariants={"small": x < 3}')
    terms = tuple((name, term_body(term)) for name, term in invariants.items())
    for name, term in terms:
        expect_guard(term, f"the invariant {brief(name)}")
    return terms


def _declarations(signature: Any) -> tuple[Any, ...]:
    """Symbols, and the operators and classes that a saved run may need to find again."""
    if isinstance(signature, (NotAValue, str)) or not isinstance(signature, Iterable):
        raise Fault("signature is a list of Vars and Funcs", "write signature=[x, f]")
    declared = []
    for item in signature.values() if isinstance(signature, Mapping) else signature:
        found = operator_of(item) or symbol_of(item)
        if not isinstance(found, (Symbol, type)) and found is item:
            raise Fault(
                f"{item!r} cannot be part of a signature", "list Vars and Funcs: signature=[x, f]"
            )
        declared.append(found)
    return tuple(declared)
