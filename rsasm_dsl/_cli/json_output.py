"""`--json`: a run for other programs to read. Unlike a saved run, it does not keep types."""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

from .._runtime.readers import entries, value_text
from .._runtime.run import Run, snapshot_of
from .._runtime.step import Step, Update
from .._syntax.code import SELF_SYMBOL
from .._syntax.printing import rule_text
from .._values.atoms import undef
from .._values.order import in_order
from .._values.records import field_names
from .._values.text import show

_DEEPEST = 50  # anything below is given as text, so that every JSON reader can follow
_LONGEST_BITS = 14_000  # past this, Python refuses to write an int in decimal


def run_json(run: Run) -> dict[str, Any]:
    snapshot = snapshot_of(run)
    store = snapshot.store
    state = {
        name: plain(tuple(entries(store, symbol)) if symbol.arity else store.read(symbol, ()))
        for name, symbol in run.signature.items()
        if symbol is not SELF_SYMBOL
    }
    head = {"machine": snapshot.machine.name, "steps": run.steps, "halted": run.halted}
    return {**head, "state": state, "rule": str(run.rule)}


def step_json(step: Step, *, with_inputs: bool = False) -> dict[str, Any]:
    inputs = {"inputs": list(map(_update_json, step.inputs))} if with_inputs else {}
    return {"step": step.number, **inputs, "updates": list(map(_update_json, step.updates))}


def _update_json(update: Update) -> dict[str, Any]:
    is_self = update.symbol is SELF_SYMBOL
    return {
        "name": update.symbol.name,
        "key": plain(update.key),
        "value": rule_text(update.value.children[1]) if is_self else plain(update.value),
        "lines": [str(source) for source in update.sources],
    }


def plain(value: Any, depth: int = _DEEPEST) -> Any:
    if value is undef or value is None:
        return None
    if isinstance(value, Enum):
        return value.name or show(value)
    if isinstance(value, str) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, int) and value.bit_length() < _LONGEST_BITS:
        return value
    if depth and (names := field_names(type(value))) is not None:
        return {name: plain(getattr(value, name), depth - 1) for name in names}
    if depth and isinstance(value, (tuple, frozenset, Mapping)):
        items = in_order(value) if isinstance(value, frozenset) else value
        return [
            plain(item, depth - 1)
            for item in (items.items() if isinstance(items, Mapping) else items)
        ]
    return value_text(value)
