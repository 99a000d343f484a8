"""One step from one state: the part that runs, searches and analyses share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._syntax.checking import check_rule, check_term
from .._syntax.code import SELF_SYMBOL, Code, Dropped
from .._syntax.scope import walk
from .._syntax.signature import Signature, highest_fresh
from .._trees.tree import Tree
from .._values.entry import is_interruption
from .._values.errors import (
    BuildError,
    ClashError,
    EvaluationError,
    Fault,
    InvariantError,
    RsasmError,
    details,
)
from .._values.sameness import value_of
from .._values.text import brief
from .choices import Choices
from .interpreter import Interpreter
from .settling import any_differs, apply, settle
from .store import Store
from .updates import Action, Change, Update, stamp_of

Invariants = Sequence[tuple[str, Dropped]]
Engine = Callable[[Store, Choices, int], Interpreter]
_NO_CHOICES = Choices(0)


class Transition(NamedTuple):
    inputs: list[Change]
    updates: list[Update]
    changes: list[Change]
    changed: bool  # whether the rule changed the state
    chose: int
    reserve: int
    draws_before: int  # when the rule began, after the inputs
    reserve_before: int
    contained: Sequence[str]
    is_edit: bool = False
    actions: Sequence[Action] = ()

    def written(self) -> list[Change]:
        """What the step writes, in order. Changes of which none makes a difference are not."""
        return self.inputs * any_differs(self.inputs) + self.changes * self.changed


def transition(
    engine: Engine,
    store: Store,
    choices: Choices,
    step: int,
    inputs: Tree | None = None,
    stutter: bool = False,
    edit: Tree | None = None,
) -> Transition:
    """Work a step out. The caller applies its changes; its inputs are in the journal already.

    An `edit` is a checked rule from outside that takes the place of the machine's.

    Whenever a faster engine meets anything unusual, the interpreter takes the step again. So every
    error comes from the interpreter, whichever engine was asked for.
    """
    if store.journal:
        store.roll_back()
    context = engine(store, choices, step)
    try:
        return _take(context, inputs, stutter, edit)
    except Exception as error:
        store.roll_back()
        if not _worth_interpreting(context, error):
            if isinstance(error, RsasmError):
                explain(error, store, step)
            raise
    return transition(context.reference_engine(), store, choices, step, inputs, stutter, edit)


def _worth_interpreting(context: Interpreter, error: Exception) -> bool:
    return context.ran_compiled_code and not is_interruption(error)


def _take(
    context: Interpreter, inputs: Tree | None, stutter: bool, edit: Tree | None
) -> Transition:
    store = context.store
    fed = [] if inputs is None else feed(context, inputs)
    draws, reserve, mark = context.draws, context.reserve, len(store.journal)
    try:
        if edit is None:
            context.rule(store.self_tree.children[1], {})
        else:
            context.reserve = max(reserve, highest_fresh([edit]))
            context.updates = _from_outside(context, edit)
        changes = settle(context.updates, store)
    except ClashError:
        if not stutter:
            raise
        store.roll_back(mark)
        return Transition(fed, [], [], False, context.chose, reserve, draws, reserve, ())
    changed = any_differs(changes)
    after = context.reserve if changed else reserve
    return Transition(
        fed,
        context.updates,
        changes,
        changed,
        context.chose,
        after,
        draws,
        reserve,
        context.contained,
        edit is not None,
        context.actions if changed else (),
    )


def feed(context: Interpreter, inputs: Tree) -> list[Change]:
    """Write a step's inputs to the journal."""
    if inputs._memo.updates is not None:
        changes = settle(inputs._memo.updates, context.store)
    else:
        context.reserve = max(context.reserve, highest_fresh([inputs]))
        changes = input_changes(context, inputs)
    for change in changes:
        if not (symbol := change.symbol)._monitored:
            raise BuildError(
                f"an input writes {symbol}, which is not monitored",
                "to change the rule from outside, write run.edit(...)"
                if symbol is SELF_SYMBOL
                else f"declare {symbol} with monitored=True, or set it once with machine.start(...)"
                " or run.edit(...)",
                change.updates[0].rule._source,
            )
    apply(changes, context.store)
    return changes


def input_changes(context: Interpreter, rule: Tree) -> list[Change]:
    """What a rule from outside the machine would change."""
    try:
        check_rule(rule, context.store.signature, is_input=True)
    except Fault as fault:
        raise fault.to(BuildError) from None
    context.only_sets = True
    updates = _from_outside(context, rule)
    context.only_sets = False
    return settle(updates, context.store)


def _from_outside(context: Interpreter, rule: Tree) -> list[Update]:
    context.is_input = True
    updates = context.updates_of(rule, {})
    context.is_input = False
    if any(isinstance(node, Code) and node.form == "call" for node in walk(rule)):
        # A background function can bring a fresh value that the rule's text does not show.
        written = [part for update in updates for part in (value_of(update.key), update.value)]
        context.reserve = max(context.reserve, highest_fresh(written))
    return updates


def explain(error: RsasmError, store: Store, step: int) -> None:
    """Add the step, and how the failing rule came to run."""
    error.step, known = step, details(error)
    raiser = known.raised_by
    if known.rule is not None:
        known.installed = stamp_of(raiser or known.rule, store.self_tree)
    if raiser is not None and raiser._source not in (None, known.source):
        known.problem += f"\n  in a rule that was raised at {raiser._source}"
    if known.source is None and known.installed is not None:
        known.source = known.installed.writer


def checked_term(term: Dropped, signature: Signature, kind: type[RsasmError]) -> Any:
    try:
        check_term(term, signature)
    except Fault as fault:
        raise fault.to(kind) from None
    return term


def evaluate(term: Dropped, store: Store, engine: type[Interpreter] = Interpreter) -> Any:
    """The value of a closed, checked term."""
    context = engine(store, _NO_CHOICES, 0)
    try:
        return context.value(term, {})
    except Exception as error:
        if not _worth_interpreting(context, error):
            raise
    return evaluate(term, store)


def holds(guard: Dropped, store: Store, engine: type[Interpreter] = Interpreter) -> bool:
    value = evaluate(guard, store, engine)
    if value is True or value is False:
        return value
    try:
        return Interpreter(store, _NO_CHOICES, 0).holds(guard, {})
    except Fault as fault:
        raise fault.to(EvaluationError, getattr(guard, "_source", None)) from None


def broken_invariant(
    name: str, term: Dropped, store: Store, engine: type[Interpreter]
) -> RsasmError | None:
    """The error to report if the invariant does not hold, or cannot be evaluated."""
    try:
        value = evaluate(term, store, engine)
    except BuildError:  # a mistake in the term, and no property of the state
        raise
    except RsasmError as error:
        details(error).problem = f"in the invariant {brief(name)}, {details(error).problem}"
        return error
    if value is True:
        return None
    values = Interpreter(store, _NO_CHOICES, 0).values_read(term, {})
    return InvariantError(
        f"the invariant {brief(name)} is broken: {brief(term)} is {brief(value)}{values}",
        "" if value is False else "give what it reads a value, or write (u == undef) | (...)",
        getattr(term, "_source", None),
    )
