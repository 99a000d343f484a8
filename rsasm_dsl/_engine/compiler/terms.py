"""Terms as Python expressions, each preceded by the statements that it needs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from ..._background import term_operators as operators
from ..._background.keywords import KEYWORD_SORT
from ..._syntax.code import QUANTIFIERS, Code, Dropped, Piece, Symbol, constant
from ..._syntax.inference import key_sort
from ..._syntax.operator import Operator
from ..._syntax.parameters import invocation
from ..._syntax.quoting import hole_term, spliced
from ..._syntax.scope import binding, facts, is_hole, parts, with_new_parts
from ..._syntax.sorts import (
    ANY,
    BOOL,
    FLOAT,
    INT,
    STR,
    TREE,
    Sort,
    admits,
    exact_types,
    is_plain,
    join,
    set_of,
    shallow,
    sort_of_value,
    widened,
    within,
)
from ..._trees.tree import Tree
from ..._values.atoms import Value, undef
from ..._values.errors import Fault
from ..._values.freezing import SCALARS, freeze
from ..._values.sameness import ATOMS, are_plain, key_of
from ..._values.stack import call_users, deep
from ..term_interpreter import asks_only_of_keys
from .program import Program, Unsupported

NUMBER = join([BOOL, INT, FLOAT])
_DEEPEST_EXPRESSION = 20
_UNKNOWN: Any = object()
sort_within = functools.lru_cache(maxsize=1024)(within)


class Expression(NamedTuple):
    """A Python expression, and what is sure about its value."""

    text: str
    sort: Sort = ANY
    defined: bool = False
    depth: int = 0  # 0 for a name, which may be used twice
    constant: Any = _UNKNOWN
    items: tuple[Any, ...] = ()  # for a tuple whose items have names, an Expression for each

    @property
    def is_constant(self) -> bool:
        return self.constant is not _UNKNOWN


NO_KEY = Expression("()", Sort("tuple"), True)
"""That of a variable."""


class TermEmitter:
    """Subclasses say where the state is, and how to reach the interpreter.

    A term is `needed` where its being undef would stop the step anyway, so the code need not carry
    undef along and may simply fail. Speculating code treats nearly every term that way.
    """

    speculates = False

    def __init__(self) -> None:
        self.program = Program()
        self.variables: dict[int, Expression] = {}

    def variable_read(self, symbol: Symbol) -> Expression:
        raise NotImplementedError

    def table(self, symbol: Symbol) -> str:
        raise NotImplementedError

    def keys(self, symbol: Symbol) -> str:
        return f"cx.keys_of({self.constant(symbol)})"

    def interpreted(self, term: Code[Any]) -> Expression:
        """Hand a term to the interpreter."""
        return self.named(
            Expression(f"cx.term({self.constant(term)}, {self.scope(term)})", depth=1)
        )

    def scope(self, node: Piece) -> str:
        """The interpreter's dict of the variables that are free in a term or rule."""
        pairs = [f"{number}: {self.variables[number].text}" for number in sorted(facts(node).free)]
        return f"{{{', '.join(pairs)}}}"

    def constant(self, value: object) -> str:
        return self.program.constant(value)

    def call(self, function: Callable[..., Any], *arguments: str) -> str:
        return f"{self.constant(function)}({', '.join(arguments)})"

    def named(self, value: Expression) -> Expression:
        if not value.depth:
            return value
        return value._replace(text=self.program.temporary(value.text), depth=0)

    def defined(self, value: Expression) -> Expression:
        if not value.defined:
            value = self.named(value)._replace(defined=True)
            self.program.give_up_if(f"{value.text} is undef")
        return value

    def of_sort(self, value: Expression, sort: Sort) -> Expression:
        if admits(sort, value.constant) if value.is_constant else sort_within(value.sort, sort):
            return value
        value = self.named(value)
        if sort.kind == "among" and sort.parts[0] in (INT, STR):
            cls, allowed = map(self.constant, (sort.parts[0].parts[0], sort.parts[1]))
            is_doubtful = f"(type({value.text}) is not {cls} or {value.text} not in {allowed})"
        else:
            is_doubtful = f"type({value.text}) not in {self.constant(exact_types(sort))}"
        self.program.give_up_if(
            f"{is_doubtful} and not {self.call(admits, self.constant(sort), value.text)}"
        )
        return value._replace(sort=sort)

    def needed(self, term: Dropped) -> Expression:
        return self.defined(self.term(term, needed=True))

    def condition(self, guard: Dropped) -> Expression:
        return self.of_sort(self.needed(guard), BOOL)

    def term(self, term: Dropped, *, needed: bool = False) -> Expression:
        if not isinstance(term, Code) or term.form == "const":
            return self.known(term.value if isinstance(term, Code) else term)
        if isinstance(term, Symbol):
            return self.variable_read(term)
        if term.form == "var":
            return self.variables[term.value]
        if self.program.is_deep:
            return self.interpreted(term)
        value = self._form(term, needed)
        return self.named(value) if value.depth > _DEEPEST_EXPRESSION else value

    def known(self, value: Value) -> Expression:
        is_literal = type(value) in (bool, int, str) or isinstance(value, Enum)
        sort = Sort("literal", (type(value), value)) if is_literal else sort_of_value(value)
        return Expression(self.constant(value), sort, value is not undef, 0, value)

    @deep
    def _form(self, term: Code[Any], needed: bool) -> Expression:
        form, args = term.form, term.args
        if form in operators.DECIDED_BY:
            return self._connective(term, needed)
        if isinstance(term.value, Operator):
            if term.value.wants_node:
                return self.interpreted(term)
            return self._operation(term, needed)
        if form == "read" and isinstance(args[0], Symbol):
            return self.strictly(args[1:], needed, lambda values: self._read(args[0], values))
        if form == "keys" and isinstance(args[0], Symbol):
            return Expression(self.keys(args[0]), set_of(key_sort(args[0])), True, 1)
        if form == "tuple":
            return self.strictly(
                args, needed, lambda values: self.tuple_of(self.all_defined(values))
            )
        if form == "cond":
            return self._cond(term, needed)
        if form == "quote":
            return self._quote(term)
        return self._quantified(term) if form in QUANTIFIERS else self.interpreted(term)

    def all_defined(self, values: Sequence[Expression]) -> list[Expression]:
        return [self.defined(value) for value in values]

    def strictly(
        self,
        terms: Sequence[Dropped],
        needed: bool,
        build: Callable[[list[Expression]], Expression],
    ) -> Expression:
        """`undef` if one of the terms is, and otherwise what `build` makes of their values."""
        values = [self.term(term, needed=needed) for term in terms]
        if needed or self.speculates or all(value.defined for value in values):
            return build(values)
        values = [self.named(value) for value in values]
        doubts = [f"{value.text} is not undef" for value in values if not value.defined]
        result = self.program.temporary("undef")
        with self.program.block(f"if {' and '.join(doubts)}"):
            built = build([value._replace(defined=True) for value in values])
            self.program.line(f"{result} = {built.text}")
        return Expression(result, built.sort)

    def tuple_of(self, values: Sequence[Expression]) -> Expression:
        sort = shallow(Sort("tuple", tuple([value.sort for value in values])))
        text = "".join([f"{value.text}, " for value in values])
        items = () if any(value.depth for value in values) else tuple(values)
        return Expression(f"({text})", sort, True, depth_above(values), items=items)

    def key(self, symbol: Symbol, arguments: Sequence[Expression]) -> Expression:
        """The key for arguments of the symbol's sorts, with no `undef` among them."""
        key = self._argument(symbol, arguments)
        return key if symbol._has_plain_keys else self._as_key(key)

    def _as_key(self, value: Expression) -> Expression:
        if value.is_constant:
            return self.known(key_of(value.constant))
        key = self.call(key_of, value.text)
        if value.items:  # as `key_of` would see first
            atoms = self.constant(ATOMS)
            tests = [
                f"type({i.text}) in {atoms}" for i in value.items if type(i.constant) not in ATOMS
            ]
            key = f"({value.text} if {' and '.join(tests) or True} else {key})"
        return Expression(key, ANY, True, value.depth + 1)

    def _argument(self, symbol: Symbol, arguments: Sequence[Expression]) -> Expression:
        values = self.all_defined(arguments)
        if len(values) == symbol.arity != 1:
            sorts = key_sort(symbol).parts
            return self.tuple_of([self.of_sort(v, s) for v, s in zip(values, sorts, strict=True)])
        key = self.of_sort(values[0], key_sort(symbol))
        if symbol.arity > 1 and not (key.items and all(item.defined for item in key.items)):
            key = self.named(key)
            self.program.give_up_if(
                " or ".join([f"{key.text}[{i}] is undef" for i in range(symbol.arity)])
            )
        return key

    def _read(self, symbol: Symbol, arguments: Sequence[Expression]) -> Expression:
        key = self.key(symbol, arguments)
        if symbol.arity:
            return self.entry(symbol, key)
        self.named(key)  # the empty tuple, but its term may fail
        return self.variable_read(symbol)

    def entry(self, symbol: Symbol, key: Expression) -> Expression:
        text = f"{self.table(symbol)}.get({key.text}, {self.constant(symbol._default)})"
        # A table with another default can still hold undef, so no entry is sure to be defined.
        return Expression(text, symbol._sort, False, key.depth + 1)

    def _operation(self, term: Code[Any], needed: bool) -> Expression:
        operator, args = term.value, term.args
        if not operator.strict:
            # Comparing with undef shows that the user expects it, so here is no place to speculate.
            outer = self.speculates
            self.speculates = outer and not any(arg is undef for arg in args)
            try:
                return self.applied(operator, [self.term(arg) for arg in args])
            finally:
                self.speculates = outer
        if (symbol := asks_only_of_keys(term)) is not None:
            table = Expression(self.table(symbol), set_of(ANY), True)
            return self.strictly(
                args[:-1],
                needed,
                lambda v: self.applied(operator, [*map(self._as_key, self.all_defined(v)), table]),
            )
        return self.strictly(args, needed, lambda values: self.applied(operator, values))

    def applied(self, operator: Operator, values: Sequence[Expression]) -> Expression:
        """An operator's result. The code fails if it is strict and an argument is undef."""
        sorts = tuple([value.sort for value in values])
        python_refuses_undef = operator.python and all(sort_within(s, NUMBER) for s in sorts)
        if operator.strict and not python_refuses_undef:
            values = self.all_defined(values)
        texts, depth = [value.text for value in values], depth_above(values)
        sort = _result_sort(operator, tuple(map(_widened, sorts)))
        if operator is operators.NOT:
            return Expression(f"(not {self.of_sort(values[0], BOOL).text})", BOOL, True, depth)
        if operator is operators.ITEM and sorts[0].kind in ("tuple", "sequence"):
            index, items = values[1].constant, sorts[0].parts
            if type(index) is int and 0 <= index < len(values[0].items):
                return values[0].items[index]  # type: ignore[no-any-return]
            if (
                sorts[0].kind == "tuple"
                and type(index) is int
                and -len(items) <= index < len(items)
            ):
                sort = items[index]
            return Expression(f"{texts[0]}[{texts[1]}]", sort, False, depth)
        if operator.user_function is not None and KEYWORD_SORT not in sorts:
            return self._user_call(operator, values)
        if operator.python and _python_suffices(operator, values):
            return Expression(
                f"({operator.python.format(*texts)})", sort, not operator.partial, depth
            )
        return Expression(self.call(operator.function, *texts), sort, not operator.partial, depth)

    def _user_call(self, operator: Operator, values: Sequence[Expression]) -> Expression:
        """The function itself, with only those of its checks that can fail."""
        assert operator.user_function is not None
        try:
            wanted = operator.user_function.parameter_sorts(len(values))
            sort = operator.result(wanted)
        except Fault:
            raise Unsupported from None
        texts = [
            self.of_sort(value, needed).text for value, needed in zip(values, wanted, strict=True)
        ]
        result = self.program.temporary(self.call_users(operator.user_function.function, texts))
        with self.program.block(
            f"if type({result}) not in {self.constant(exact_types(sort) & SCALARS)}"
        ):
            self.program.line(f"{result} = {self.call(freeze, result)}")
            self.of_sort(Expression(result), sort)
        return Expression(result, sort)

    def call_users(self, function: Callable[..., Any], arguments: Sequence[str]) -> str:
        return self.call(call_users, self.constant(function), *arguments)

    def _connective(self, term: Code[Any], needed: bool) -> Expression:
        program, operator, needed = self.program, term.value, needed or self.speculates
        left = self.term(term.args[0], needed=needed)
        left = self.defined(left) if needed else left
        with program.aside() as statements:
            right = self.term(term.args[1], needed=needed)
            right = self.defined(right) if needed else right
        are_flags = sort_within(left.sort, BOOL) and sort_within(right.sort, BOOL)
        if are_flags and left.defined and not statements:
            text = f"({operator.notation.format(left.text, right.text)})"
            return Expression(text, BOOL, right.defined, depth_above([left, right]))
        result, decided = program.temporary(left.text), operators.DECIDED_BY[term.form]
        with program.block(f"if {result} is not {decided} and {result} is not undef"):
            program.include(statements)
            if are_flags:
                program.line(f"{result} = {right.text}")
            else:
                other = self.named(right).text
                combined = self.call(operator.function, result, other)
                program.line(f"{result} = undef if {other} is undef else {combined}")
        sort = (
            BOOL
            if are_flags
            else _result_sort(operator, (_widened(left.sort), _widened(right.sort)))
        )
        return Expression(result, sort, left.defined and right.defined)

    def _cond(self, term: Code[Any], needed: bool) -> Expression:
        return self.strictly(term.args[:1], needed, lambda v: self._either(v[0], term, needed))

    def _either(self, test: Expression, term: Code[Any], needed: bool) -> Expression:
        program, test, arms = self.program, self.of_sort(self.defined(test), BOOL), []
        for arm in term.args[1:]:
            with program.aside() as statements:
                arms.append((self.term(arm, needed=needed), statements))
        (then, before_then), (otherwise, before_otherwise) = arms
        sort, defined = join([then.sort, otherwise.sort]), then.defined and otherwise.defined
        if not before_then and not before_otherwise:
            text = f"({then.text} if {test.text} else {otherwise.text})"
            return Expression(text, sort, defined, depth_above([test, then, otherwise]))
        result = program.temporary()
        for header, (value, statements) in zip((f"if {test.text}", "else"), arms, strict=True):
            with program.block(header):
                program.include(statements)
                program.line(f"{result} = {value.text}")
        return Expression(result, sort, defined)

    def _quantified(self, term: Code[Any]) -> Expression:
        raise NotImplementedError

    def _quote(self, term: Code[Any]) -> Expression:
        """A template: only the nodes above a hole are built again."""
        (body,) = term.args
        if isinstance(body, Code) and is_hole(body):
            return self.term(hole_term(body))
        try:
            with self.program.aside(0) as statements:
                text = self._filled(body)
        except Unsupported:
            return self.interpreted(term)
        self.program.include(statements)
        return Expression(text, TREE if isinstance(body, Tree) else ANY, isinstance(body, Tree))

    @deep
    def _filled(self, node: Piece) -> str:
        if not facts(node).holes and not facts(node).free:
            return self.constant(node)
        if is_hole(node):
            text = self.call(spliced, self.constant(node), self.term(hole_term(node)).text)
        elif isinstance(node, Code) and node.form == "var":
            text = self.call(constant, self.variables[node.value].text)
        elif binding(node) or invocation(node) or (isinstance(node, Code) and node.form == "quote"):
            raise Unsupported  # `fill` renumbers variables, inlines calls and counts quotes
        else:
            filled = ", ".join([self._filled(part) for part in parts(node)])
            text = self.call(with_new_parts, self.constant(node), f"[{filled}]")
        return self.program.temporary(text)


def _python_suffices(operator: Operator, values: Sequence[Expression]) -> bool:
    """Whether the operator's Python spelling is right for these values, NaNs and classes aside."""
    if operator in operators.COMPARISONS:
        return any(is_plain(v.sort) or sort_within(v.sort, NUMBER) for v in values)
    if operator is operators.IS_IN:
        whole = values[1]
        return (
            are_plain([whole.constant]) if whole.is_constant else whole.sort.kind in ("set", "map")
        )
    return True


def depth_above(values: Sequence[Expression]) -> int:
    return 1 + max([value.depth for value in values], default=0)


_widened = functools.lru_cache(maxsize=1024)(widened)


def _result_sort(operator: Operator, sorts: tuple[Sort, ...]) -> Sort:
    try:
        return operator.result(sorts)
    except Fault:  # more is known here than when the rule was checked; the step will report it
        return ANY
