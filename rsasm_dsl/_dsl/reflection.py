"""`drop`, `raise_`, `quote`, `unquote` and `SELF`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any, Never, overload

from .._syntax import forms
from .._syntax.checking import check_stored, placed
from .._syntax.code import SELF_SYMBOL, Code, Piece, Symbol, constant, is_location
from .._syntax.inference import SYMBOL, sort_of
from .._syntax.operator import Operator, operator_of
from .._syntax.parameters import parameters, wrong_count
from .._syntax.quoting import as_term, check_holes
from .._syntax.scope import facts
from .._syntax.sorts import TREE, overlaps, sequence_of, union, within
from .._trees.node import Node
from .._trees.tree import Tree
from .._values.entry import public
from .._values.errors import Fault, MalformedRuleError
from .._values.freezing import freeze
from .._values.source import caller
from .binding import bind_parameters
from .building import (
    checked_rule,
    checked_term,
    form_term,
    holds_terms,
    nested_items,
    refuse_leaks,
    to_term,
)
from .declarations import Func, Var, function_of
from .lifting import raised_operator
from .locations import Loc, location
from .rules import Rule, Rules, block, rule_of
from .terms import Term, or_field, term_of, wrap
from .type_variables import T

_RULE_VALUES = union([TREE, sequence_of(TREE)])


class Raised(Loc[Any]):
    """A term that is raised when the rule runs. Its use shows what it is to be."""

    __slots__ = ()

    @public
    def __getitem__(self, key: Any) -> Loc[Any]:
        may_be_function = overlaps(sort_of(self._code.args[0]), SYMBOL) and not self._is_code()
        if not may_be_function or (
            isinstance(key, slice) and sort_of(self._code.args[0]) != SYMBOL
        ):
            return super().__getitem__(key)  # type: ignore[return-value]
        return location(self._code, key)

    def _is_code(self) -> bool:
        return sort_of(self._code.args[0]).kind == "code"

    @or_field
    def keys(self) -> Term[frozenset[Any]]:
        """The term for the keys of the raised function."""
        return function_of(self._code).keys()

    @or_field
    def given(self, mapping: Any) -> Rule:
        """The rule that assigns a table to the raised function."""
        return function_of(self._code).given(mapping)

    @or_field
    @public
    def named(self, name: str) -> Rule:
        """The raised rule, with a name."""
        return self._as_rule().named(name)

    @public
    def __call__(self, *arguments: object, **keywords: Never) -> Any:
        """Call the stored rule or term that it raises, with the values of these arguments."""
        if keywords:
            raise Fault("a stored rule or term takes no keywords", "give its arguments by position")
        return _invoked(self._code, arguments) if arguments else self

    def _as_rule(self) -> Rule:
        code = self._code
        return rule_of(checked_rule(forms.FORMS[code.form].of(*code.args, source=code._source)))


class Invoked(Term[Any]):
    """A call of a stored rule or term. Its use shows which it is to be."""

    __slots__ = ()

    @or_field
    @public
    def named(self, name: str) -> Rule:
        """The call of a rule, with a name."""
        return self._as_rule().named(name)

    def _as_rule(self) -> Rule:
        function, *arguments = self._code.args
        return rule_of(
            checked_rule(forms.INVOKE.of(function, tuple(arguments), source=self._code._source))
        )


def _invoked(function: Code[Any], arguments: Sequence[object]) -> Invoked:
    return wrap(Invoked, form_term("invoke", function, *[to_term(each) for each in arguments]))


def _invoked_at_once(stored: Piece, arguments: Sequence[object]) -> Invoked:
    if len(parameters(stored)[0]) != len(arguments):
        raise wrong_count(stored, len(arguments)).to(MalformedRuleError)
    return _invoked(form_term("raise", constant(stored)), arguments)


class StoredRule(Rule):
    """A raised rule, which can be called if it has parameters."""

    __slots__ = ()

    @public
    def __call__(self, *arguments: object) -> Rule:
        if not arguments and not parameters(self._tree)[0]:
            return self
        return _invoked_at_once(self._tree, arguments)._as_rule()


class StoredTerm(Term[T]):
    """A raised term with parameters."""

    __slots__ = ()

    @public
    def __call__(self, *arguments: object) -> Term[T]:
        return term_of(_invoked_at_once(self._code, arguments)._code)


class SelfLocation(Loc[Tree]):
    """The location `self`: the tree of the machine's own signature and rule."""

    __slots__ = ()

    @property
    def rule(self) -> Loc[Tree]:
        """The `rule` node. Its child is the rule that runs."""
        return wrap(Loc, form_term("self.rule"))

    @property
    def signature(self) -> Loc[Tree]:
        """The `signature` node, with one `func` child for each symbol."""
        return wrap(Loc, form_term("self.signature"))

    @public
    def part(self, name: Term[str] | str) -> Loc[Tree]:
        """The node with this name, looked up whenever the rule runs."""
        return wrap(Loc, form_term("part", to_term(name)))

    if not TYPE_CHECKING:

        @public
        def __setattr__(self, name, value):
            if not name.startswith("_"):
                raise Fault(f"`=` cannot assign to SELF.{name}", "write SELF.rule << quote(rule)")
            super().__setattr__(name, value)


SELF: SelfLocation = wrap(SelfLocation, SELF_SYMBOL)
"""The location `self`. `SELF.rule`, `SELF.signature` and `SELF.part(name)` are sublocations."""


def _syntax(thing: Any) -> Any:
    """The tree or the dropped term that a builder wraps."""
    if isinstance(thing, Func):
        return thing._code
    if isinstance(thing, (FunctionType, MethodType, functools.partial)) and not operator_of(thing):
        return bind_parameters(
            thing, lambda _, body: _syntax(body) if not _is_empty(body) else block([])
        )
    if any(map(stands_for_rules, nested_items([thing]))):
        return block([thing])
    return checked_term(to_term(thing))


def _is_empty(thing: Any) -> bool:
    """A list of rules is often built by a filter, and is no tuple just because nothing passed."""
    return type(thing) is list and not thing


def stands_for_rules(thing: Any) -> bool:
    if isinstance(thing, Invoked):
        return within(sort_of(thing._code.args[0].args[0]), _RULE_VALUES)
    if isinstance(thing, Raised):
        return within(sort_of(thing._code.args[0]), _RULE_VALUES)
    return isinstance(thing, Rule) or hasattr(thing, "__next__")


@overload
def drop(thing: Rule, /) -> Tree: ...
@overload
def drop(thing: Var[Any] | SelfLocation | Func[*tuple[Any, ...]], /) -> Symbol: ...
@overload
def drop(thing: Term[T], /) -> Code[T]: ...
@overload
def drop(thing: Callable[..., Never], /) -> Any: ...
@overload
def drop(thing: Callable[..., Rule | Sequence[Rules]], /) -> Tree: ...
@overload
def drop(thing: Callable[..., Term[T]], /) -> Code[T]: ...
@overload
def drop(thing: T, /) -> T: ...
@public
def drop(thing: Any, /) -> Any:
    """Turn syntax into a value, at once.

    A rule gives its `Tree`, a term its `Code`, a `Var` or a `Func` its `Symbol`, and a constant
    itself. A lambda gives a stored rule or term with parameters. An operator of `op` gives the
    value that stands for it in a `partial` node.
    """
    if isinstance(thing, (Tree, Code, Node)):
        return thing
    return operator_of(thing) or _syntax(thing)


@overload
def quote(thing: Rule, /) -> Term[Tree]: ...
@overload
def quote(thing: Term[T], /) -> Term[Code[T]]: ...
@overload
def quote(thing: Func[*tuple[Any, ...]], /) -> Term[Symbol]: ...
@overload
def quote(thing: list[Rule] | tuple[Rules, ...], /) -> Term[Tree]: ...
@overload
def quote(thing: Callable[..., Never], /) -> Term[Any]: ...
@overload
def quote(thing: Callable[..., Rule | Sequence[Rules]], /) -> Term[Tree]: ...
@overload
def quote(thing: Callable[..., Term[T]], /) -> Term[Code[T]]: ...
@overload
def quote(thing: T, /) -> Term[Code[T]]: ...
@public
def quote(thing: Any, /) -> Term[Any]:
    """`drop` as a term, with holes: it evaluates to the dropped rule or term.

    Each `unquote` in it is filled when the quote is evaluated, and a variable that is bound outside
    it is captured by value.
    """
    body = block([]) if _is_empty(thing) else _syntax(thing)
    check_holes(body)
    return term_of(form_term("quote", body))


def _raised(form: str, thing: Any) -> Any:
    if holds_terms(thing):
        return wrap(Raised, form_term(form, to_term(thing)))
    if isinstance(thing, (Rule, Func)):
        raise Fault(
            f"a {'rule' if isinstance(thing, Rule) else 'Func'} is raised already",
            "use it as it is; raise_ and unquote take a Tree, Code, Symbol or Node, or a term",
        )
    value = freeze(thing)
    if isinstance(value, Tree):
        facts(value)  # a tree that is too large is refused before anything walks it
        try:
            check_stored(value, None)
        except Fault as fault:
            fault.source = None
            raise placed(fault, value).to(MalformedRuleError, caller()) from None
        rule = StoredRule()
        rule._built = value
        return rule
    if isinstance(value, Symbol):
        return function_of(value) if value.arity else _variable(value)
    if isinstance(value, Operator):
        return raised_operator(value)
    if not isinstance(value, (Code, Node)):
        return value
    code = as_term(value)
    try:
        sort_of(code)
    except Fault as fault:
        fault.source = None
        raise fault.to(MalformedRuleError, caller()) from None
    refuse_leaks(code)
    if code.form in ("raise", "unquote"):
        return wrap(Raised, code)
    if code.form in ("invoke", "lambda"):
        return wrap(Invoked if code.form == "invoke" else StoredTerm, code)
    return wrap(Loc if is_location(code) else Term, code)


def _variable(symbol: Symbol) -> Term[Any]:
    return SELF if symbol == SELF_SYMBOL else wrap(Nullary, symbol)


class Nullary(Var[Any]):
    """A raised symbol of arity 0, which a program may use like any other raised function."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        return self if type(key) is tuple and not key else super().__getitem__(key)

    @or_field
    def keys(self) -> Term[frozenset[Any]]:
        return function_of(self._code).keys()

    @or_field
    def given(self, mapping: Any) -> Rule:
        return function_of(self._code).given(mapping)


# Only the untyped parameter of a stored lambda or a pattern fits `Never`.
@overload
def raise_(value: Never, /) -> Any: ...
@overload
def raise_(value: Term[Tree] | Term[tuple[Tree, ...]] | Tree, /) -> StoredRule: ...
@overload
def raise_(value: Term[Symbol] | Symbol, /) -> Raised: ...
@overload
def raise_(value: Term[Node] | Node, /) -> Loc[Tree]: ...
@overload
def raise_(value: Term[Code[T]] | Code[T], /) -> StoredTerm[T]: ...
@overload
def raise_(value: Term[T], /) -> Term[T]: ...
@overload
def raise_(value: T, /) -> T: ...
@public
def raise_(value: Any, /) -> Any:
    """Turn a value into syntax: the inverse of `drop`.

    A `Tree` gives a rule, a `Code` a term, a `Symbol` a function, a `Node` a sublocation, a dropped
    background function or operator of `op` that function, and any other value a constant. Given a
    term, it raises that term's value whenever the rule runs.
    """
    return _raised("raise", value)


@overload
def unquote(value: Never, /) -> Any: ...
@overload
def unquote(value: Term[Tree] | Term[tuple[Tree, ...]] | Tree, /) -> StoredRule: ...
@overload
def unquote(value: Term[Symbol] | Symbol, /) -> Raised: ...
@overload
def unquote(value: Term[Node] | Node, /) -> Loc[Tree]: ...
@overload
def unquote(value: Term[Code[T]] | Code[T], /) -> StoredTerm[T]: ...
@overload
def unquote(value: Term[T], /) -> Term[T]: ...
@overload
def unquote(value: T, /) -> T: ...
@public
def unquote(value: Any, /) -> Any:
    """A hole of the nearest `quote`, filled with the raised value when the quote is evaluated.

    Outside every quote it is `raise_`. `unquote(unquote(t))` reaches the next quote out.
    """
    return _raised("unquote", value)
