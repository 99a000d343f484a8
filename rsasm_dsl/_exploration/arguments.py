"""The arguments that `explore` and `simulate` share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from .._dsl.binding import term_body
from .._dsl.building import limited
from .._dsl.rules import Rules
from .._engine.choices import Choices
from .._engine.transition import checked_term
from .._runtime.blueprint import input_rule
from .._runtime.machine import Declaration, Machine, blueprint_of, expect_own_state
from .._runtime.readers import store_of
from .._runtime.stale import warn_if_stale, warn_if_state_is_stale
from .._runtime.state import State
from .._syntax.code import Dropped, Symbol
from .._syntax.inference import expect_guard
from .._syntax.signature import Signature, reachable
from .._values.entry import whole_number
from .._values.errors import BuildError, Fault
from .._values.freezing import NotAValue
from .free import free_symbols
from .space import Setting

Free: TypeAlias = "Iterable[Declaration]"


def setting_of(
    caller: str, machine: Any, given: Iterable[Rules], inputs: Any, free: Any, start: Any = None
) -> Setting:
    if not isinstance(machine, Machine):
        raise Fault(f"{caller} takes a Machine first", f"write {caller}(Machine(rule), ...)")
    if isinstance(inputs, NotAValue) or not isinstance(inputs, Iterable):
        raise Fault(
            "inputs is a list of alternatives, each a rule or a list of rules",
            "write inputs=[sensor << 0, sensor << 1]",
        )
    alternatives = [input_rule([alternative]) for alternative in limited(inputs, "list of inputs")]
    blueprint, rule = blueprint_of(machine), input_rule(given)
    warn_if_stale(blueprint)
    setting = Setting(blueprint, rule, alternatives)
    if start is not None:
        if not isinstance(start, State):
            raise Fault(
                f"start takes a State, not {type(start).__name__}",
                "give run.state, or run.trace[i].state",
            )
        if rule.children:
            raise Fault(
                "a search from start= takes no given input",
                "set it first: run = machine.resume(state), run.edit(...), and give run.state",
            )
        expect_own_state(machine, start, "give machine.resume(state, adopt=True).state")
        store = store_of(start).copy()
        warn_if_state_is_stale(blueprint, store)
        store.max_work = blueprint.max_work
        setting = setting._replace(start=store)
    if isinstance(free, (tuple, list)) and not free:
        return setting
    first = store_of(start) if start is not None else blueprint.initial_store(rule, Choices(0))
    return setting._replace(free=free_symbols(free, first.signature, alternatives))


def condition(thing: Any, role: str, signature: Signature) -> Dropped:
    if callable(thing) and not isinstance(thing, NotAValue):
        raise Fault(f"{role} is a Boolean term, not a function", "write a term, such as x < 10")
    term = term_body(thing)
    expect_guard(term, role)
    return checked_term(term, signature, BuildError)


def count_of(thing: Any, name: str, least: int) -> int:
    count = whole_number(thing, least)
    if count is None:
        raise Fault(f"{name} must be a whole number from {least} up, not {thing!r}")
    return count


def held_fixed(setting: Setting) -> list[str]:
    """A line about the monitored functions that nothing varies, if there are any."""
    varied = {*setting.free, *[v for v in reachable(setting.inputs) if isinstance(v, Symbol)]}
    fixed = [s for s in setting.machine.signature.symbols() if s._monitored and s not in varied]
    return [f"held fixed, since no input sets it: {', '.join(map(str, fixed))}"] * bool(fixed)
