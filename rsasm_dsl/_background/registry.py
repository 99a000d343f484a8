"""The built-in operators by name, so that a saved rule finds them again."""

from __future__ import annotations

from typing import Any

from .._syntax.operator import Operator

BUILT_IN: dict[str, Operator] = {}


def registry_key(operator: Operator) -> str:
    # op.left_extend and trees.left_extend are two operators.
    return operator.name if operator.sharing is None else f"op.{operator.name}"


def register(operator: Operator) -> Operator:
    operator.recipe = _recipe
    BUILT_IN[registry_key(operator)] = operator
    return operator


def built_in(key: str) -> Operator:
    return BUILT_IN[key]


def _recipe(operator: Operator) -> tuple[Any, ...]:
    return built_in, (registry_key(operator),)
