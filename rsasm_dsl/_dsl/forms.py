"""The rule forms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, overload

from typing_extensions import TypeForm

from .._syntax import forms
from .._syntax.code import Code, Symbol, is_constant
from .._syntax.forms import Form
from .._syntax.inference import SYMBOL, domain_sort, expect_guard, sort_of
from .._syntax.printing import term_text
from .._syntax.scope import substitute
from .._syntax.sorts import instance_of
from .._trees.tree import Tree, with_children
from .._values.atoms import Fresh
from .._values.entry import public
from .._values.errors import Fault
from .._values.source import Source, caller
from .._values.text import shorten
from .binding import bind, rule_body, term_body
from .building import checked_rule, to_domain
from .constants import Assignment, Assignments
from .rules import Rule, RuleAsValue, Rules, Unfinished, block, rule_of, trees_of
from .term_types import MixedTuple
from .terms import Lambda2, Lambda3, Lambda4, Lambda5, Term, term_of
from .type_variables import A, B, C, D, E, T, T_co

Condition: TypeAlias = Term[bool] | bool
Built = TypeVar("Built", bound=Rule)

SKIP: Rule = rule_of(forms.SKIP)
"""The rule that does nothing: an empty `PAR`."""


def _rule(form: Form, *parts: Any, source: Source | None = None) -> Rule:
    return rule_of(checked_rule(form.of(*parts, source=source or caller())))


def _guard(condition: Any, form: str) -> Any:
    term = term_body(condition)
    expect_guard(term, f"the guard of {form}")
    return term


@public
def PAR(*rules: Rules) -> Rule:
    """All the rules at once, each reading the same state. An iterable stands for its rules."""
    if rules and all(type(rule) is Assignment for rule in rules):
        return Assignments(rules, caller())
    return _rule(forms.PAR, *trees_of(rules))


@public
def SEQ(*rules: Rules) -> Rule:
    """The rules one after another within one step. Each sees what the earlier ones did."""
    return _rule(forms.SEQ, *trees_of(rules))


@public
def ASSERT(condition: Condition, message: str | Term[object] = "") -> Rule:
    """Fail the step with an `EvaluationError` if the condition is false."""
    return _rule(forms.ASSERT, _guard(condition, "ASSERT"), term_body(message))


@public
def IMPORT(body: Callable[[Term[Fresh]], Rules]) -> Rule:
    """Run `body` with a value from the reserve, which differs from every value in use."""
    variable, (rule,) = bind("IMPORT", instance_of(Fresh), [(body, rule_body)])
    return _rule(forms.IMPORT, variable, rule)


class _Opening(Unfinished):
    """A form that has its first term and waits for its body."""

    __slots__ = ("_source", "_term")
    _keyword: str

    def __init__(self, term: Any) -> None:
        self._term = term
        self._source = caller()

    def _as_value_fault(self) -> Fault:
        fault = super()._as_value_fault()
        fault.source = self._source
        return fault

    def __repr__(self) -> str:
        return f"{self._keyword}({shorten(term_text(self._term), 60)})"


class _Branch(NamedTuple):
    guard: Any
    rule: Tree
    source: Source | None
    earlier: _Branch | None  # linked, so that each ELIF costs the same however long the chain


class Guard(_Opening):
    __slots__ = ("_earlier",)
    _keyword, _missing = "IF", ".THEN(...)"

    def __init__(self, term: Any, earlier: _Branch | None) -> None:
        super().__init__(term)
        self._earlier = earlier

    @public
    def THEN(self, *rules: Rules) -> Branches:
        """The rules to run if the guard holds."""
        return Branches(_Branch(self._term, block(rules), self._source, self._earlier))


class Branches(Rule):
    __slots__ = ("_last",)

    def __init__(self, last: _Branch) -> None:
        self._last = last

    @property
    @public
    def _tree(self) -> Tree:
        if not hasattr(self, "_built"):
            self._built = self._ending_in(forms.SKIP)
        return self._built

    def _ending_in(self, tree: Tree) -> Tree:
        branch: _Branch | None = self._last
        while branch is not None:
            parts = (branch.guard, branch.rule, tree)
            tree, branch = _rule(forms.IF, *parts, source=branch.source)._tree, branch.earlier
        return tree

    @public
    def ELIF(self, condition: Condition) -> Guard:
        """A further guard, tried if all the earlier ones are false."""
        return Guard(_guard(condition, "ELIF"), self._last)

    @public
    def ELSE(self, *rules: Rules) -> Rule:
        """The rules to run if every guard is false."""
        return rule_of(self._ending_in(block(rules)))


@public
def IF(condition: Condition) -> Guard:
    """`IF(c).THEN(*rules).ELIF(c).THEN(*rules).ELSE(*rules)`; `ELIF` and `ELSE` are optional."""
    return Guard(_guard(condition, "IF"), None)


class While(_Opening):
    __slots__ = ()
    _keyword, _missing = "WHILE", ".DO(...)"

    @public
    def DO(self, *rules: Rules) -> Rule:
        """The rules of one round, which run in parallel."""
        return _rule(forms.WHILE, self._term, block(rules), source=self._source)


@public
def WHILE(condition: Condition) -> While:
    """`WHILE(c).DO(*rules)`: repeat the rules within one step for as long as `c` holds."""
    return While(_guard(condition, "WHILE"))


class Let(_Opening, Generic[T_co]):
    __slots__ = ()
    _keyword, _missing = "LET", ".IN(lambda x: ...)"

    @overload
    def IN(self, body: Callable[[Term[T_co]], Rules]) -> Rule: ...
    @overload
    def IN(self: Let[tuple[A, B]], body: Lambda2[A, B, Rules]) -> Rule: ...
    @overload
    def IN(self: Let[tuple[A, B, C]], body: Lambda3[A, B, C, Rules]) -> Rule: ...
    @overload
    def IN(self: Let[tuple[A, B, C, D]], body: Lambda4[A, B, C, D, Rules]) -> Rule: ...
    @overload
    def IN(self: Let[tuple[A, B, C, D, E]], body: Lambda5[A, B, C, D, E, Rules]) -> Rule: ...
    @public
    def IN(self, body: Any) -> Rule:
        """The rule that sees the value."""
        variable, (rule,) = bind("IN", sort_of(self._term), [(body, rule_body)])
        return _rule(forms.LET, variable, self._term, rule, source=self._source)


@overload
def LET(term: Term[T]) -> Let[T]: ...
@overload
def LET(term: tuple[Term[A], Term[B]]) -> Let[tuple[A, B]]: ...
@overload
def LET(term: tuple[Term[A], B]) -> Let[tuple[A, B]]: ...
@overload
def LET(term: tuple[A, Term[B]]) -> Let[tuple[A, B]]: ...
@overload
def LET(term: tuple[Term[A], Term[B], Term[C]]) -> Let[tuple[A, B, C]]: ...
@overload
def LET(term: MixedTuple) -> Let[tuple[Any, ...]]: ...
@overload
def LET(term: T) -> Let[T]: ...
@public
def LET(term: Any) -> Let[Any]:
    """`LET(t).IN(lambda x: rule)`: evaluate `t` once, and run the rule with its value."""
    return Let(term_body(term))


class NewFunc(_Opening):
    __slots__ = ("_name",)
    _keyword, _missing = "NEW_FUNC", ".IN(lambda symbol: ...)"

    def __init__(self, arity: Any, name: Any) -> None:
        super().__init__(arity)
        self._name = name

    @public
    def IN(self, body: Callable[[Term[Symbol]], Rules]) -> Rule:
        """The rule that sees the new symbol. `raise_(symbol)[...]` is one of its locations."""
        variable, (rule,) = bind("IN", SYMBOL, [(body, rule_body)])
        return _rule(forms.NEW_FUNC, variable, self._term, self._name, rule, source=self._source)


@public
def NEW_FUNC(arity: Term[int] | int, name: Term[str] | str = "f") -> NewFunc:
    """`NEW_FUNC(arity).IN(lambda symbol: rule)`: add a symbol from the reserve to the signature.

    The symbol is untyped, and is called `name`, a `$` and a number.
    """
    term = term_body(arity)
    if is_constant(term) and (type(term) is not int or term < 0):
        raise Fault(
            f"the arity of NEW_FUNC must be a whole number from 0 up, not {term_text(term)}",
            'the arity comes first: NEW_FUNC(2, name="f")',
        )
    return NewFunc(term, term_body(name))


class Ranging(_Opening, Generic[T_co, Built]):
    __slots__ = ("_filter",)
    _missing = ".DO(lambda x: ...)"
    _form: Form

    def __init__(self, domain: Any) -> None:
        super().__init__(domain)
        self._filter: tuple[Code[Any], Any] | None = None

    @overload
    def WHERE(self, condition: Callable[[Term[T_co]], Condition]) -> Ranging[T_co, Built]: ...
    @overload
    def WHERE(
        self: Ranging[tuple[A, B], Built], condition: Lambda2[A, B, Condition]
    ) -> Ranging[tuple[A, B], Built]: ...
    @overload
    def WHERE(
        self: Ranging[tuple[A, B, C], Built],
        condition: Lambda3[A, B, C, Condition],
    ) -> Ranging[tuple[A, B, C], Built]: ...
    @overload
    def WHERE(
        self: Ranging[tuple[A, B, C, D], Built],
        condition: Lambda4[A, B, C, D, Condition],
    ) -> Ranging[tuple[A, B, C, D], Built]: ...
    @overload
    def WHERE(
        self: Ranging[tuple[A, B, C, D, E], Built], condition: Lambda5[A, B, C, D, E, Condition]
    ) -> Ranging[tuple[A, B, C, D, E], Built]: ...
    @public
    def WHERE(self, condition: Any) -> Any:
        """Keep only the elements for which the condition holds."""
        if self._filter is not None:
            raise Fault(f"{self} has a WHERE already", "join the conditions: (a) & (b)")
        body = (condition, lambda result: _guard(result, "WHERE"))
        variable, (guard,) = bind("WHERE", domain_sort(self._term), [body])
        narrowed = type(self)(self._term)
        narrowed._source, narrowed._filter = self._source, (variable, guard)
        return narrowed

    @overload
    def DO(self, body: Callable[[Term[T_co]], Rules]) -> Built: ...
    @overload
    def DO(self: Ranging[tuple[A, B], Built], body: Lambda2[A, B, Rules]) -> Built: ...
    @overload
    def DO(self: Ranging[tuple[A, B, C], Built], body: Lambda3[A, B, C, Rules]) -> Built: ...
    @overload
    def DO(
        self: Ranging[tuple[A, B, C, D], Built],
        body: Lambda4[A, B, C, D, Rules],
    ) -> Built: ...
    @overload
    def DO(
        self: Ranging[tuple[A, B, C, D, E], Built], body: Lambda5[A, B, C, D, E, Rules]
    ) -> Built: ...
    @public
    def DO(self, body: Any) -> Any:
        """The rule to run for each element, or for the one that is chosen."""
        return self._finished(body)

    def _finished(self, body: Any) -> Built:
        raise NotImplementedError

    def _build(self, body: Any, *rest: Tree) -> Tree:
        bodies = [(self._guard_for, term_body), (body, rule_body)]
        variable, scope = bind("DO", domain_sort(self._term), bodies)
        return _rule(self._form, variable, self._term, *scope, *rest, source=self._source)._tree

    def _guard_for(self, element: Term[Any]) -> Term[Any]:
        if self._filter is None:
            return term_of(True)
        variable, guard = self._filter
        return term_of(substitute(guard, {variable.value: element._code}))


class Forall(Ranging[Any, Rule]):
    __slots__ = ()
    _keyword, _form = "FORALL", forms.FORALL

    def _finished(self, body: Any) -> Rule:
        return rule_of(self._build(body))


class Choose(Ranging[Any, "Chosen"]):
    __slots__ = ()
    _keyword, _form = "CHOOSE", forms.CHOOSE

    def _finished(self, body: Any) -> Chosen:
        chosen = Chosen()
        chosen._built = self._build(body, forms.SKIP)
        return chosen


class Chosen(Rule):
    __slots__ = ()

    @public
    def IFNONE(self, *rules: Rules) -> Rule:
        """The rules to run if there is nothing to choose."""
        children = (*self._tree.children[:-1], forms.wrapped(block(rules)))
        return rule_of(checked_rule(with_children(self._tree, children)))


@overload
def FORALL(domain: type[T]) -> Ranging[T, Rule]: ...
@overload
def FORALL(domain: Term[Iterable[T]] | Iterable[Term[T]]) -> Ranging[T, Rule]: ...
@overload
def FORALL(domain: Iterable[T]) -> Ranging[T, Rule]: ...
@overload
def FORALL(domain: TypeForm[T]) -> Ranging[T, Rule]: ...
@public
def FORALL(domain: Any) -> Ranging[Any, Rule]:
    """`FORALL(d).WHERE(lambda x: c).DO(lambda x: rule)`: the rule for all elements at once.

    `d` is a finite collection, a finite type or a collection-valued term. `WHERE` is optional. A
    lambda with several parameters unpacks a tuple, here and in every other binder.
    """
    return Forall(_domain(domain, "to run all of several rules, write PAR(rules)"))


@overload
def CHOOSE(domain: type[T]) -> Ranging[T, Chosen]: ...
@overload
def CHOOSE(domain: Term[Iterable[T]] | Iterable[Term[T]]) -> Ranging[T, Chosen]: ...
@overload
def CHOOSE(domain: Iterable[T]) -> Ranging[T, Chosen]: ...
@overload
def CHOOSE(domain: TypeForm[T]) -> Ranging[T, Chosen]: ...
@public
def CHOOSE(domain: Any) -> Ranging[Any, Chosen]:
    """`CHOOSE(d).WHERE(...).DO(...).IFNONE(*rules)`: the rule for one element, picked by the seed.

    `WHERE` and `IFNONE` are optional.
    """
    return Choose(_domain(domain, "to choose among rules, write EITHER(rules)"))


def _domain(thing: Any, remedy_for_rules: str) -> Any:
    try:
        return to_domain(thing)
    except RuleAsValue as fault:
        fault.remedy = f"{remedy_for_rules}; for their trees as values, write quote(rule)"
        raise
