"""The value of a term in a state: the reference for every engine."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

from .._background.term_operators import ADD, DECIDED_BY, IS_IN, SIZE, elements
from .._syntax.code import PARTS_OF_SELF, SPLICES, Code, Dropped, Piece, Symbol, is_location
from .._syntax.matching import Pattern
from .._syntax.operator import Operator
from .._syntax.parameters import parameters, wrong_count
from .._syntax.quoting import as_term, fill
from .._syntax.rewrites import Rewrite, rewritten
from .._syntax.scope import facts, walk
from .._syntax.shapes import rule_within, split_location
from .._syntax.sorts import ANY, NOTHING, admits
from .._trees.node import Node
from .._trees.tree import Tree
from .._values.atoms import Value, undef
from .._values.containers import frozen_set, key_set
from .._values.errors import EvaluationError, Fault, MalformedRuleError, RsasmError, details
from .._values.sameness import distinct, identical, key_of
from .._values.stack import deep
from .._values.text import brief
from .context import RULE_PLACE, SIGNATURE_PLACE, Context, Place
from .drafts import finished
from .failures import operator_fault
from .work import TERM_CALL

Variables = dict[int, Value]
Term = Code[Any]

_FIRST_ARGUMENT = {"read": 1, "keys": 1, "invoke": 1, "after": 2}  # that is read in this state


class TermInterpreter(Context):
    def term(self, term: Dropped, variables: Variables) -> Value:
        if not isinstance(term, Code):
            return term
        if isinstance(term, Symbol):
            return finished(self.tables[term.name].get((), term._default))
        try:
            return _FORMS.get(term.form, _operation)(self, term, variables)
        except Fault as fault:
            raise fault.to(EvaluationError, term._source) from fault.__cause__
        except RsasmError as error:
            details(error).source = details(error).source or term._source
            raise

    value = term
    """For a term that is not part of another: the unit that a subclass may compile."""

    def holds(self, guard: Dropped, variables: Variables) -> bool:
        value = self.value(guard, variables)
        if value is True or value is False:
            return value
        remedy = "give every location that it reads a value, or test first: (u != undef) & (u > 0)"
        if any(isinstance(node, Code) and node.form == "after" for node in walk(guard)):
            remedy += ". An AFTER is also undef if its rule fails: run that alone to see why"
        cause = self._first_undefined(guard, variables)
        raise Fault(f"the guard {brief(guard)} is {brief(value)}, not True or False{cause}", remedy)

    def _first_undefined(self, term: Dropped, variables: Variables) -> str:
        """Follows `undef` down to the location that it comes from."""
        cause = term
        while isinstance(cause, Code) and (
            isinstance(cause.value, Operator) or cause.form == "read"
        ):
            args = cause.args[cause.form == "read" :]
            deeper = next((arg for arg in args if self.term(arg, variables) is undef), cause)
            if deeper is cause:
                break
            cause = deeper
        return "" if cause is term else f", since {brief(cause)} is undef"

    def values_read(self, term: Dropped, variables: Variables) -> str:
        """Such as `, with x = 1, f(x) = 2`: the first few locations and variables in a term."""
        shown: dict[str, str] = {}
        waiting = [term]
        while waiting and len(shown) < 6:
            node = waiting.pop()
            if not isinstance(node, Code) or node.form in ("quote", "lambda"):
                continue
            if (
                node.form in ("symbol", "read", "var", "invoke", "after")
                and facts(node).free <= variables.keys()
            ):
                with contextlib.suppress(RsasmError):  # evaluation may not have come this far
                    shown[brief(node, 60)] = brief(self.term(node, variables), 60)
            waiting.extend(reversed(node.args[_FIRST_ARGUMENT.get(node.form, 0) :]))
        return ", with " * bool(shown) + ", ".join(f"{a} = {b}" for a, b in shown.items())

    def locate(
        self, function: Dropped, arguments: Sequence[Dropped], variables: Variables
    ) -> Place | None:
        """The place that a function and its arguments stand for; `None` if `undef` is raised."""
        if isinstance(function, Symbol):
            return function, self.key(function, [self.term(a, variables) for a in arguments]), ()
        if function.form == "part":
            return self.part(self.term(function.args[0], variables))
        if function.form in PARTS_OF_SELF:
            return RULE_PLACE if function.form == "self.rule" else SIGNATURE_PLACE
        value = self.term(function.args[0], variables)
        if isinstance(value, Symbol):
            return self.locate(self.checked(value), arguments, variables)
        if isinstance(value, Node) and not arguments:
            return self.place_of(value)
        if is_location(value) and not arguments:
            return self._raised_place(value)
        if value is undef:
            return None
        raise Fault(
            f"{brief(function)} raises {brief(value)}, which is not a "
            + ("function" if arguments else "location"),
            "raise a Symbol, such as drop(f), or a Node, such as trees.root(doc)",
        )

    @deep
    def _raised_place(self, location: Term) -> Place | None:
        self.work.enter_raised(TERM_CALL)
        place = self.locate(*split_location(self.checked(location), ()), {})
        self.work.leave_raised()
        return place

    def apply(self, operator: Operator, values: Sequence[Value], term: Term) -> Value:
        if operator.strict:
            for value in values:
                if value is undef:
                    return undef
        return self._result(operator, values, term)

    def _result(self, operator: Operator, values: Sequence[Value], term: Term) -> Value:
        try:
            return operator.function(*values)
        except Exception as error:
            fault = operator_fault(error, brief(term), operator, values)
            raise fault from fault.__cause__

    def raised(self, value: Value) -> Value:
        """The value of the term that a value raises to."""
        if isinstance(value, Node):
            return value._tree if value._home is None else self.value_at(self.place_of(value))
        if not isinstance(value, Code):
            return value
        if isinstance(value, Symbol):
            return self.value_at((self.checked(value), self.key(value, ()), ()))
        return self.called(value, ())

    def called(self, stored: Code[Any], arguments: Sequence[Value]) -> Value:
        self.work.enter_raised(TERM_CALL)
        result = self.value(*self.opened(stored, arguments))
        self.work.leave_raised()
        return result

    def has_raised(self, site: Piece, value: Value) -> None:
        """For an engine that compiles what it has seen."""

    def after(self, term: Term, variables: Variables) -> Value:
        """It runs a rule, which the interpreter of rules does."""
        raise NotImplementedError

    def pattern(self, numbered: Sequence[Term], quote: Term, variables: Variables) -> Pattern:
        return Pattern(numbered, quote.args[0], lambda term: self.term(term, variables))

    def rewrite(self, rewrite: Dropped, term: Term, variables: Variables) -> Rewrite:
        if isinstance(rewrite, Operator):
            return lambda piece: self._by_function(rewrite, piece, term)
        numbered, clause = parameters(rewrite)
        quote, replacement, condition = clause.args
        pattern = self.pattern(numbered, quote, variables)

        def by_pattern(piece: Piece) -> tuple[Value] | None:
            found = pattern.match(piece)
            if found is None or not self.holds(condition, variables | found):
                return None
            return (self.term(replacement, variables | found),)

        return by_pattern

    def _by_function(self, operator: Operator, piece: Piece, term: Term) -> tuple[Value] | None:
        assert operator.user_function is not None
        (sort,) = operator.user_function.parameter_sorts(1)
        if not admits(sort, piece) or (piece is undef and sort not in (ANY, NOTHING)):
            return None
        result = self._result(operator, [piece], term)
        return None if identical(result, piece) else (result,)

    def keys_of(self, symbol: Any) -> Any:
        if symbol is undef:
            return undef
        if not isinstance(symbol, Symbol):
            raise Fault(f"{brief(symbol)} has no keys: it is not a function symbol")
        table = self.tables[self.checked(symbol).name]
        self.work.add_keys(len(table))
        return key_set(table)

    def filled(self, body: Piece, variables: Variables, evaluate: Callable[[Any], Any]) -> Any:
        try:
            return fill(body, variables, evaluate)
        except Fault as fault:
            raise fault.to(MalformedRuleError) from None

    def fitting(
        self, variable: Term, domain: Value, guard: Dropped, variables: Variables
    ) -> list[Any]:
        """The distinct elements of a domain for which a guard holds."""
        if guard is True:
            return distinct(elements(domain))
        inner, found = dict(variables), []
        for inner[variable.value] in elements(domain):
            if self.holds(guard, inner):
                found.append(inner[variable.value])
        return distinct(found)


@deep
def _operation(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    operator = term.value
    if operator.wants_node:
        found = self.apply(operator, [_node(self, term.args[0], variables)], term)
        self.work.add_nodes(len(found) if type(found) is tuple else 0)
        return found
    if (symbol := asks_only_of_keys(term)) is not None:
        keys = [key_of(self.term(arg, variables)) for arg in term.args[:-1]]
        return self.apply(operator, [*keys, self.tables[symbol.name]], term)
    return self.apply(operator, [self.term(arg, variables) for arg in term.args], term)


def asks_only_of_keys(term: Term) -> Symbol | None:
    """For `size(f.keys())` or `x.is_in(f.keys())`, which the table can answer as it is: `f`."""
    whole = term.args[-1] if term.value is SIZE or term.value is IS_IN else None
    if isinstance(whole, Code) and whole.form == "keys" and isinstance(whole.args[0], Symbol):
        return whole.args[0]
    return None


def _node(self: TermInterpreter, term: Dropped, variables: Variables) -> Value:
    """For a location, its root node, so that the nodes found from it are sublocations."""
    if not is_location(term):
        return self.term(term, variables)
    if term.form in SPLICES:
        value = self.term(term.args[0], variables)
        if not is_location(value):
            return value if isinstance(value, Node) else self.raised(value)
    place = self.locate(*split_location(term, ()), variables)
    return undef if place is None else self.node_at(place)


@deep
def _connective(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    left = self.term(term.args[0], variables)
    if left is DECIDED_BY[term.form] or left is undef:
        return left
    return self.apply(term.value, [left, self.term(term.args[1], variables)], term)


@deep
def _read(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    function, arguments = split_location(term, ()) if term.form == "read" else (term, ())
    place = self.locate(function, arguments, variables)
    return undef if place is None else self.value_at(place)


@deep
def _tuple(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    items = tuple([self.term(arg, variables) for arg in term.args])
    return undef if any(item is undef for item in items) else items


@deep
def _cond(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    test, then, otherwise = term.args
    value = self.term(test, variables)
    if value is undef:
        return undef
    if type(value) is not bool:
        raise Fault(f"the condition {brief(test)} is {brief(value)}, not True or False")
    return self.term(then if value else otherwise, variables)


@deep
def _keys(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    (function,) = term.args
    is_symbol = isinstance(function, Symbol)
    return self.keys_of(function if is_symbol else self.term(function.args[0], variables))


@deep
def _quote(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    return self.filled(term.args[0], variables, lambda hole: self.term(hole, variables))


@deep
def _raise(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    stored = self.term(term.args[0], variables)
    self.has_raised(term, stored)
    return self.raised(stored)


@deep
def _invoke(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    stored = self.term(term.args[0].args[0], variables)
    arguments = [self.term(argument, variables) for argument in term.args[1:]]
    if isinstance(stored, Operator) and stored.can_take(len(arguments)):
        return self.apply(stored, arguments, term)
    if isinstance(stored, Code):
        self.has_raised(term, stored)
        return self.called(stored, arguments)
    if stored is undef:
        return undef
    if isinstance(stored, Tree):
        raise MalformedRuleError(
            f"{brief(term)} stands where a term is needed, but calls a stored rule",
            "store a term there, or keep the rule in a Var[Tree] and list the call among rules",
        )
    raise wrong_count(stored, len(arguments)).to(MalformedRuleError)


@deep
def _match(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    value = self.term(term.args[0], variables)
    piece = rule_within(value) if isinstance(value, Tree) else as_term(value)
    found = self.pattern(*parameters(term.args[1]), variables).match(piece)
    return undef if found is None else tuple(found.values())


@deep
def _rewrite(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    rewrites = [self.rewrite(each, term, variables) for each in term.args[1:]]
    return rewritten(self.term(term.args[0], variables), rewrites)


@deep
def _quantified(self: TermInterpreter, term: Term, variables: Variables) -> Value:
    variable, domain_term, body, *value = term.args
    domain, inner = self.term(domain_term, variables), dict(variables)
    if domain is undef:
        return undef
    if term.form == "the":
        found = self.fitting(variable, domain, body, variables)
        return found[0] if len(found) == 1 else undef
    results = []
    for inner[variable.value] in elements(domain):
        if term.form == "sum":
            results.append(self.term(body, inner))
        elif term.form == "set":
            if self.holds(body, inner):
                results.append(self.term(value[0], inner))
        elif self.holds(body, inner) == (term.form == "exists"):
            return term.form == "exists"
    if term.form == "set":
        return undef if any(result is undef for result in results) else frozen_set(results)
    total = 0
    for result in results:
        total = self.apply(ADD, [total, result], term)
    return total if term.form == "sum" else term.form == "all"


_FORMS: dict[str, Callable[[TermInterpreter, Term, Variables], Any]] = {
    "const": lambda self, term, variables: term.value,
    "var": lambda self, term, variables: variables[term.value],
    "tuple": _tuple,
    "cond": _cond,
    "keys": _keys,
    "quote": _quote,
    "invoke": _invoke,
    "after": lambda self, term, variables: self.after(term, variables),
    "trees.match": _match,
    "trees.rewrite": _rewrite,
    **dict.fromkeys(DECIDED_BY, _connective),
    **dict.fromkeys(["read", *PARTS_OF_SELF], _read),
    **dict.fromkeys(["raise", "unquote"], _raise),
    **dict.fromkeys(["the", "exists", "all", "sum", "set"], _quantified),
}
