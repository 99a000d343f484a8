"""The extraction function β, and the subterms of what it extracts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._background.tree_operators import LEAF
from .._background.user_functions import user_operator
from .._dsl.building import code_of
from .._dsl.differences import call
from .._dsl.rules import Rule, tree_of
from .._dsl.terms import Term
from .._runtime.machine import Machine
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax import forms
from .._syntax.checking import check_stored, placed
from .._syntax.code import PATTERN_FORMS, QUANTIFIERS, Code, Dropped, constant, make_code
from .._syntax.forms import form_of
from .._syntax.parameters import invocation
from .._syntax.quoting import evaluated_in
from .._syntax.scope import facts, substitute
from .._syntax.shapes import listed, read_term, rule_within, target, tuple_term, with_args
from .._trees.tree import Tree, make_tree
from .._values.entry import public
from .._values.errors import Fault, MalformedRuleError
from .._values.freezing import freeze
from .._values.stack import deep

Bindings = Mapping[int, Any]


@public
def beta(syntax: Tree | Code[Any] | Rule | Term[Any] | Machine | Run | State, /) -> tuple[Any, ...]:
    """The terms of a rule, dropped, in the order of the paper's equations for β.

    A `LET` is read by substitution, and a partial assignment gives its arguments and then its
    operator applied to the location. Any other form gives its terms from left to right; a term
    that needs a variable of that form gives its largest closed subterms. The value of `SELF`, a
    machine, a run or a state stands for its rule, and a term for itself.
    """
    if isinstance(syntax, (Machine, Run, State)):
        syntax = syntax.rule
    value = tree_of(syntax) if isinstance(syntax, Rule) else syntax
    if not isinstance(value, Tree):
        return (code_of(value) if isinstance(value, Term) else freeze(value),)
    rule = rule_within(value)
    try:
        check_stored(rule, None)
    except Fault as fault:
        raise placed(fault, rule).to(MalformedRuleError) from None
    return tuple(extracted(rule))


def extracted(rule: Tree) -> list[Any]:
    found: list[Any] = []
    _extract(rule, {}, found)
    return found


@deep
def _extract(tree: Tree, bindings: Bindings, found: list[Any]) -> None:
    form, children = form_of(tree), tree.children
    if form is forms.LET:
        term = _substituted(children[1].value, bindings)
        _add_closed(term, found)
        _extract(children[2], {**bindings, children[0].value.value: term}, found)
    elif form.is_assignment:
        for term in _assignment_terms(tree):
            _add_closed(_substituted(term, bindings), found)
    elif (invoked := invocation(tree)) is not None:
        for term in (*invoked[0].args, *invoked[1]):
            _add_closed(_substituted(term, bindings), found)
    else:
        scope = form.scope
        inner = _without(bindings, children[0].value) if scope else bindings
        for index in range(bool(scope), len(children)):
            child, visible = children[index], inner if index in scope else bindings
            if form.is_list or child.label == "rule":
                _extract(child, visible, found)
            else:
                _add_closed(_substituted(child.value, visible), found)


def _assignment_terms(tree: Tree) -> list[Any]:
    function, arguments = target(tree)
    place = [*function.args, *arguments]  # a raised function or a part has a term of its own
    if form_of(tree) is forms.UPDATE:
        return [tree.children[2].value, *place]
    operands = listed(tree.children[3])
    return [*place, call(tree.children[1].value, read_term(function, arguments), *operands)]


@deep
def _substituted(term: Dropped, bindings: Bindings) -> Any:
    # A binder's number is above all those within its scope, so nothing here can be captured.
    if facts(term).free.isdisjoint(bindings):
        return term
    if term.form == "var":
        return bindings[term.value]
    if term.form in QUANTIFIERS:
        variable, domain, *bodies = term.args
        inner = _without(bindings, variable)
        bodies = [_substituted(body, inner) for body in bodies]
        return with_args(term, [variable, _substituted(domain, bindings), *bodies])
    if term.form not in ("quote", "after", *PATTERN_FORMS):
        return with_args(term, [_substituted(arg, bindings) for arg in term.args])
    # These take in the value of a variable, where substitution would put the term itself.
    numbers = sorted(facts(term).free)
    holders = [call(LEAF, "value", bindings.get(n, make_code("var", (), n))) for n in numbers]
    return make_code(
        "raise", (call(_CAPTURE, constant(term), tuple(numbers), tuple_term(holders)),)
    )


def _without(bindings: Bindings, variable: Code[Any]) -> Bindings:
    return {number: term for number, term in bindings.items() if number != variable.value}


def captured(quote: Code[Any], numbers: tuple[int, ...], leaves: tuple[Tree, ...]) -> Code[Any]:
    """The quote with the values of the leaves for the variables with these numbers."""
    values = {n: constant(leaf.value) for n, leaf in zip(numbers, leaves, strict=True)}
    return substitute(quote, values)  # type: ignore[no-any-return]


_CAPTURE = user_operator(captured)


def direct_subterms(term: Dropped) -> list[Any]:
    if not isinstance(term, Code):
        return []
    if term.form == "quote":
        return evaluated_in(term.args[0])
    if term.form in PATTERN_FORMS or term.form == "after":  # the witness watches what these read
        return [term.args[0]] * (term.form != "after")
    if term.form in ("read", "keys", "invoke"):
        return [*term.args[0].args, *term.args[1:]]
    return list(term.args)


@deep
def _add_closed(term: Dropped, found: list[Any]) -> None:
    if not facts(term).free:
        found.append(term)
        return
    for subterm in direct_subterms(term):
        _add_closed(subterm, found)


def distinct(terms: Iterable[Any]) -> list[Any]:
    return list({typed(term): term for term in terms}.values())


def typed(term: Dropped) -> Any:
    """A key for a term or a value, which tells 1, True and 1.0 apart."""
    return term if isinstance(term, Code) else make_tree("term", (), term)


def with_subterms(terms: Sequence[Dropped]) -> list[Any]:
    """The terms and their closed subterms, each once, and after its own subterms."""
    found: dict[Any, Any] = {}

    @deep
    def visit(term: Dropped) -> None:
        if typed(term) not in found:
            for subterm in direct_subterms(term):
                visit(subterm)
            found[typed(term)] = term

    for term in terms:
        visit(term)
    return [term for term in found.values() if not facts(term).free]
