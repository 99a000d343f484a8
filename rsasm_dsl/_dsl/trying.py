"""`TRY` and `AFTER`."""

from __future__ import annotations

from typing import Any, overload

from .._syntax import forms
from .._trees.tree import with_children
from .._values.entry import public
from .._values.source import caller
from .binding import term_body
from .building import checked_rule, form_term
from .rules import Rule, Rules, block, rule_of
from .term_types import MixedTuple
from .terms import Term, term_of
from .type_variables import T


class Tried(Rule):
    __slots__ = ()

    @public
    def ELSE(self, *rules: Rules) -> Rule:
        """The rules to run in place of those that failed."""
        children = self._tree.children[0], forms.wrapped(block(rules))
        return rule_of(checked_rule(with_children(self._tree, children)))


@public
def TRY(*rules: Rules) -> Tried:
    """`TRY(*rules).ELSE(*rules)`: the rules' updates, or none of them if they fail on their own.

    To fail is an `EvaluationError`, a clash among their own updates or a `MalformedRuleError`.
    `ELSE` is optional.
    """
    tried = Tried()
    tried._built = checked_rule(forms.TRY.of(block(rules), forms.SKIP, source=caller()))
    return tried


@overload
def AFTER(rule: Rules, term: Term[T]) -> Term[T]: ...
@overload
def AFTER(rule: Rules, term: MixedTuple) -> Term[tuple[Any, ...]]: ...
@overload
def AFTER(rule: Rules, term: T) -> Term[T]: ...
@public
def AFTER(rule: Rules, term: Any) -> Term[Any]:
    """The value of a term in the state that the rule alone would make; `undef` if either fails.

    It changes nothing. The rule may set monitored functions, but not choose among several.
    """
    return term_of(form_term("after", block([rule]), term_body(term)))
