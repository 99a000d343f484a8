"""`Rule`, and the lists of rules that the forms take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from .._syntax import forms
from .._syntax.printing import rule_summary, rule_text
from .._trees.tree import Tree, with_name
from .._values.entry import public
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .._values.source import caller
from .._values.text import brief, shorten
from . import traps
from .building import TermBase, checked_rule, limited, refuse_leaks


class RuleAsValue(Fault):
    """A form that knows what was meant gives it a better remedy."""


@traps.refusing(traps.RULE)
class Rule(NotAValue):
    """A rule. It is immutable and prints as ASM text; `drop` gives its tree."""

    __slots__ = ("_built",)
    _built: Tree

    @property
    def _tree(self) -> Tree:
        return self._built

    @public
    def named(self, name: str) -> Rule:
        """A copy of this rule whose node has a name, for `SELF.part(name)`."""
        if not isinstance(name, str) or not name:
            raise Fault(
                f"the name of a rule must be a string, not {name!r}", 'write .named("body")'
            )
        return rule_of(with_name(self._tree, name))

    def _as_value_fault(self) -> Fault:
        return RuleAsValue(
            f"the rule `{rule_summary(self._tree)}` stands where a value or a term is needed",
            "write quote(rule) or drop(rule) for its tree, IF(c).THEN(a).ELSE(b) to pick a rule, "
            "and x == 1 for a test",
        )

    def __repr__(self) -> str:
        return rule_text(self._tree)

    def __reduce__(self) -> tuple[Any, ...]:
        return rule_of, (self._tree,)


Rules: TypeAlias = "Rule | Iterable[Rules]"


def rule_of(tree: Tree) -> Rule:
    rule = Rule()
    rule._built = tree
    return rule


def tree_of(rule: Rule) -> Tree:
    return rule._tree


@traps.refusing(traps.UNFINISHED)
class Unfinished(NotAValue):
    """A form that still lacks a clause."""

    __slots__ = ()
    _missing: str

    def _as_value_fault(self) -> Fault:
        return Fault(f"{self} is not a rule yet", f"finish it with {self._missing}")

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            raise self._as_value_fault().to(traps.NoAttributeError, caller())


def is_list_of_rules(thing: Any) -> TypeGuard[Iterable[Any]]:
    """Whether it is meant as one, where rules are expected."""
    return isinstance(thing, Iterable) and not isinstance(thing, (NotAValue, str, bytes, dict))


def flattened(things: Iterable[Any]) -> Iterator[Rule]:
    waiting = [iter(things)]
    while waiting:
        thing = next(waiting[-1], waiting)
        if thing is waiting:
            waiting.pop()
        elif isinstance(thing, Rule):
            yield thing
        elif isinstance(thing, NotAValue) and hasattr(type(thing), "_as_rule"):
            yield thing._as_rule()  # type: ignore[attr-defined]
        elif is_list_of_rules(thing):
            if len(waiting) > 10_000:
                raise Fault("a list of rules holds itself", "give each rule once")
            waiting.append(limited(thing, "list of rules"))
        else:
            raise _not_a_rule(thing)


def _not_a_rule(thing: Any) -> Fault:
    if isinstance(thing, TermBase):
        return Fault(
            f"the term {shorten(str(thing))} stands where a rule is needed",
            "an assignment is x << value, and a stored rule runs with raise_(term)",
        )
    if isinstance(thing, NotAValue):
        return thing._as_value_fault()
    if thing is None:
        return Fault(
            "None stands where a rule is needed",
            "return the rule from the lambda or function that builds it; SKIP does nothing",
        )
    if isinstance(thing, Tree):
        return Fault(f"the tree {brief(thing)} is not a rule yet", "write raise_(tree)")
    if callable(thing):
        name = getattr(thing, "__name__", "the function")
        return Fault(
            f"{name} is a Python function, not a rule", "call it, and give what it returns"
        )
    if isinstance(thing, dict):
        return Fault("a dict stands where a rule is needed", "write f.given(mapping)")
    remedy = "an assignment, an input too, is x << value"
    if isinstance(thing, (int, float, str)):
        remedy += "; write x << (a if flag else b), with parentheses"
    elif type(thing).__name__ == "State":
        remedy = "to go on from a state, write machine.resume(state)"
    return Fault(f"{shorten(repr(thing))} stands where a rule is needed", remedy)


def trees_of(things: Iterable[Any]) -> list[Tree]:
    trees = [rule._tree for rule in flattened(things)]
    for tree in trees:
        refuse_leaks(tree)
    return trees


def block(things: Iterable[Any]) -> Tree:
    """One rule stands alone, and several make a PAR."""
    trees = trees_of(things)
    return trees[0] if len(trees) == 1 else checked_rule(forms.PAR.of(*trees, source=caller()))
