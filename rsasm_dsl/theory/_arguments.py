"""From what users pass to states and dropped terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from .._dsl.binding import term_body
from .._dsl.building import limited
from .._engine.store import Store
from .._engine.transition import checked_term
from .._runtime.readers import store_of
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax.code import Code
from .._values.errors import BuildError, Fault
from .._values.freezing import NotAValue
from .._values.text import shorten


def state_of(thing: Any) -> State:
    if isinstance(thing, Run):
        return thing.state
    if not isinstance(thing, State):
        raise Fault(
            f"{shorten(repr(thing))} is not a state",
            "give a State or a Run, such as machine.start(x << 1) or run.trace[i].state",
        )
    return thing


def own_store(thing: Any) -> Store:
    """A copy, so that no analysis can disturb a state or the run that lent it."""
    return store_of(state_of(thing)).copy()


def items_of(things: Any, role: str, example: str) -> list[Any]:
    if isinstance(things, (NotAValue, str, Mapping, Run, State)) or not isinstance(
        things, Iterable
    ):
        raise Fault(f"{role} must be a list, not {shorten(repr(things))}", f"write {example}")
    return list(limited(things, "list"))


def terms_of(things: Any, stores: Iterable[Store]) -> list[Any]:
    """Dropped terms that can be evaluated in all these states."""
    items = items_of(things, "the terms of a witness", "[x, f[x], x < y]")
    terms = [item if isinstance(item, Code) else term_body(item) for item in items]
    for store in stores:
        for term in terms:
            checked_term(term, store.signature, BuildError)
    return terms
