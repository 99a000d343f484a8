"""One of several: `EITHER` and `SWITCH`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, overload

from .._syntax import forms
from .._values.atoms import Undef, undef
from .._values.entry import public
from .._values.errors import Fault
from .._values.source import caller
from .._values.text import shorten
from .building import checked_rule, limited, nested_items
from .forms import IF, SKIP
from .reflection import stands_for_rules
from .rules import Rule, Rules, Unfinished, block, flattened, is_list_of_rules, rule_of
from .term_types import MixedTuple, Operand
from .terms import Term, Word, cond, const
from .type_variables import T, V


@public
def EITHER(*rules: Rules) -> Rule:
    """One of the rules that can change the state, picked by the seed; nothing if none can.

    They are tried in a random order, each with its own choices. Each item of an iterable is one of
    the rules, so a list within a list is a `PAR`.
    """
    alternatives = []
    for given in rules:
        for item in limited(given, "list of rules") if is_list_of_rules(given) else [given]:
            parts = list(flattened([item]))
            if len(parts) == 1 and parts[0] is SKIP:
                raise Fault(
                    "SKIP stands in EITHER, which never picks a rule that changes nothing",
                    "to let a step do nothing, write "
                    "CHOOSE(bool).DO(lambda acts: IF(acts).THEN(rule))",
                )
            alternatives.append(block(parts))
    return rule_of(checked_rule(forms.EITHER.of(*alternatives, source=caller())))


@overload
def SWITCH(subject: Operand[T], cases: Mapping[T, Rule], otherwise: Rules = ...) -> Rule: ...
@overload
def SWITCH(
    subject: Operand[T],
    cases: Mapping[T, Term[V] | Undef],
    otherwise: Term[V] | Undef = ...,
) -> Term[V]: ...
@overload
def SWITCH(
    subject: Operand[T],
    cases: Mapping[T, Term[Word] | Word | Undef],
    otherwise: Term[Word] | Word | Undef = ...,
) -> Term[Word]: ...
@overload
def SWITCH(subject: Operand[T], cases: Mapping[T, Rules], otherwise: Rules = ...) -> Rule: ...
@overload
def SWITCH(
    subject: Operand[T], cases: Mapping[T, MixedTuple], otherwise: object = ...
) -> Term[tuple[Any, ...]]: ...
@overload
def SWITCH(
    subject: Operand[T],
    cases: Mapping[T, Term[V] | V | Undef],
    otherwise: Term[V] | V | Undef = ...,
) -> Term[V]: ...
@public
def SWITCH(subject: Any, cases: Any, otherwise: Any = undef) -> Any:
    """`SWITCH(t, {value: x, ...}, otherwise)`: the `x` whose value equals `t`.

    It is a chain of `IF`s if any `x` or `otherwise` is a rule or a list of rules, and else a chain
    of `cond`s. Without `otherwise`, the rule does nothing and the term is `undef`.
    """
    if not isinstance(cases, Mapping):
        raise Fault(
            f"the cases of SWITCH are a dict, not {shorten(repr(cases))}",
            "write SWITCH(t, {1: a, 2: b}, otherwise)",
        )
    tests = [const(subject) == value for value in cases]
    *arms, result = [
        list(limited(arm, "list of rules")) if isinstance(arm, Iterator) else arm
        for arm in (*cases.values(), otherwise)
    ]
    chain = list(zip(tests, arms, strict=True))[::-1]
    if _holds_rules([*arms, result]):
        rule = SKIP if result is undef else rule_of(block([result]))
        for test, arm in chain:
            rule = IF(test).THEN(arm).ELSE(rule)
        return rule
    for test, arm in chain:
        result = cond(test, arm, result)
    return const(result)


def _holds_rules(arms: Iterable[Any]) -> bool:
    return any(
        isinstance(item, Unfinished) or stands_for_rules(item) for item in nested_items(arms)
    )
