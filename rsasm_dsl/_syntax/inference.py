"""What can be told about a term's sort without a state. Only sure mistakes are faults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._trees.tree import Tree
from .._values.atoms import undef
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief, plural
from .code import (
    PARTS_OF_SELF,
    PATTERN_FORMS,
    QUANTIFIERS,
    SPLICES,
    Code,
    Dropped,
    Piece,
    Symbol,
    constant,
    constant_value,
    is_constant,
)
from .namesakes import about
from .operator import Operator
from .sorts import (
    ANY,
    BOOL,
    FLOAT,
    INT,
    NODE,
    NOTHING,
    STR,
    TREE,
    Sort,
    admits,
    admits_as_term,
    element_sort,
    instance_of,
    join,
    members,
    overlaps,
    set_of,
    shallow,
    sort_of_value,
    widened,
    within,
)

SYMBOL, OPERATOR = instance_of(Symbol), instance_of(Operator)
PARENTHESES = "`&`, `|` and `<<` bind tighter than a comparison"


def sort_of(term: Dropped) -> Sort:
    if not isinstance(term, Code):
        return sort_of_value(term)
    sort: Sort | None = term._memo.sort
    if sort is None:
        try:
            sort = term._memo.sort = _infer_form(term)
        except Fault as fault:
            fault.source = fault.source or (None if isinstance(term, Symbol) else term._source)
            raise
    return sort


def may_have_sort(term: Dropped, sort: Sort) -> bool:
    try:
        return fits(term, sort)
    except Fault:
        return sort == ANY


@admits_as_term.register(Code)
def _admits_code(code: Code[Any], sort: Sort) -> bool:
    if isinstance(code, Symbol):
        return sort == ANY or (code.arity == 0 and overlaps(code._sort, sort))
    return may_have_sort(code, sort)


def fits(term: Dropped, sort: Sort) -> bool:
    if is_constant(term):
        return admits(sort, constant_value(term))
    return overlaps(sort_of(term), sort)


@deep
def _infer_form(code: Code[Any]) -> Sort:
    form, args = code.form, code.args
    if isinstance(code.value, Operator) and form != "const":
        return _application(code, code.value, [sort_of(arg) for arg in args])
    if form == "symbol":
        return location_sort(code, ())
    if form == "read":
        return location_sort(args[0], args[1:])
    if form == "const":
        return sort_of_value(code.value)
    if form == "tuple":
        return shallow(Sort("tuple", tuple([sort_of(arg) for arg in args])))
    if form == "cond":
        expect_guard(args[0], "the condition of cond")
        return join([sort_of(args[1]), sort_of(args[2])])
    if form == "keys":
        expect_function(args[0])
        return set_of(key_sort(args[0]) if isinstance(args[0], Symbol) else ANY)
    if form == "quote":
        return _quoted(args[0])
    if form in SPLICES:
        return join([_raised(member) for member in members(sort_of(args[0]))])
    if form in ("lambda", "after"):
        return sort_of(args[1])
    if form in ("invoke", "trees.clause", *PATTERN_FORMS):
        return _over_stored(form, args, [sort_of(arg) for arg in args])
    if form in PARTS_OF_SELF:
        for name in args:
            expect(name, STR, "the name of a part")
        return TREE
    return _quantified(code) if form in QUANTIFIERS else ANY


def _over_stored(form: str, args: Sequence[Dropped], sorts: list[Sort]) -> Sort:
    if form == "invoke":
        expect_stored(args[0])
        return ANY if overlaps(sorts[0], OPERATOR) else sorts[0]
    if form == "trees.clause":
        expect_guard(args[2], "the condition of a rewrite")
    return TREE if (form, sorts[0]) == ("trees.rewrite", TREE) else ANY


def expect_stored(function: Dropped) -> None:
    if not isinstance(function, Code) or function.form not in SPLICES:
        raise Fault(f"{brief(function)} cannot be called", "write raise_(stored)(a, b)")
    if sort_of(function.args[0]) == SYMBOL:
        raise Fault(f"{brief(function)} is a function", "write raise_(symbol)[a, b], with brackets")


def _application(code: Code[Any], operator: Operator, sorts: list[Sort]) -> Sort:
    if code.form in ("==", "!="):
        _expect_comparable(code, sorts)
    elif code.form == "in":
        _expect_possible_member(code, sorts)
    try:
        return operator.result(sorts)
    except Fault as fault:
        fault.problem = f"in {brief(code)}, {fault.problem}"
        raise about(fault, *sorts) from None


_NUMBERS = join([BOOL, INT, FLOAT])


def can_be_equal(a: Any, b: Any) -> bool:
    """Whether two terms can have one value other than `undef`, as far as their sorts tell."""
    if is_constant(a):
        a, b = b, a
    if is_constant(a):
        return True
    left, right = sort_of(a), sort_of(b)
    if is_constant(b) and _is_literal(left):
        return right == NOTHING or any(m.parts[1] == constant_value(b) for m in members(left))
    return left == right or overlaps(by_equality(left), by_equality(right))


def by_equality(sort: Sort) -> Sort:
    """The sort with all numbers as one, since 1 == 1.0 == True."""
    if sort.kind == "among":
        return by_equality(sort.parts[0])
    if sort.kind in ("class", "literal"):
        return _NUMBERS if hasattr(sort.parts[0], "__float__") else widened(sort)
    parts = tuple(map(by_equality, sort.parts))
    return join(parts) if sort.kind == "union" else Sort(sort.kind, parts)


def _expect_comparable(code: Code[Any], sorts: list[Sort]) -> None:
    if not can_be_equal(*code.args):
        fault = Fault(
            f"the sides of {brief(code)} are never equal: one is {sorts[0]}, the other {sorts[1]}",
            f"check the spelling and the declared types; note that {PARENTHESES}",
        )
        raise about(fault, *sorts)


def _expect_possible_member(code: Code[Any], sorts: list[Sort]) -> None:
    item, whole = code.args
    element = element_sort(sorts[1])
    if element is None or overlaps(sorts[1], STR):
        return
    if isinstance(whole, (tuple, frozenset)) and whole and _is_literal(sorts[0]):
        is_possible = any(can_be_equal(item, constant(value)) for value in whole)
    else:
        is_possible = is_constant(item) or overlaps(by_equality(sorts[0]), by_equality(element))
    if not is_possible:
        fault = Fault(
            f"{brief(code)} is never true: {brief(item)} is {sorts[0]}",
            "check the spelling and the declared types",
        )
        raise about(fault, *sorts)


def _is_literal(sort: Sort) -> bool:
    return sort != NOTHING and all(member.kind == "literal" for member in members(sort))


def _quoted(body: Piece) -> Sort:
    if isinstance(body, Tree):
        return TREE
    if isinstance(body, Symbol):
        return SYMBOL if body.arity else Sort("code", (body._sort,))
    if isinstance(body, Code) and body.form == "unquote":
        return sort_of(body.args[0])
    return shallow(Sort("code", (sort_of(body),)))


def _raised(sort: Sort) -> Sort:
    if sort.kind == "code":
        return sort.parts[0]  # type: ignore[no-any-return]
    if sort.kind == "class" and issubclass(sort.parts[0], Code):
        return ANY
    return TREE if sort == NODE else sort


def _quantified(code: Code[Any]) -> Sort:
    _, domain, first, *rest = code.args
    element = domain_sort(domain)
    expect_quantified_body(code.form, first)
    if code.form == "sum":
        return sum_sort(sort_of(first))
    if code.form == "set":
        return shallow(set_of(element if rest[0] == code.args[0] else sort_of(rest[0])))
    return element if code.form == "the" else BOOL


def expect_quantified_body(form: str, body: Piece) -> None:
    if form != "sum":
        expect_guard(body, f"the condition of {form.upper()}")
    elif not overlaps(by_equality(sort_of(body)), _NUMBERS):
        raise Fault(f"SUM adds numbers, but {brief(body)} is {sort_of(body)}")


def sum_sort(addend: Sort) -> Sort:
    if within(addend, join([BOOL, INT])):
        return INT
    return join([INT, FLOAT]) if within(addend, _NUMBERS) else ANY


def domain_sort(domain: Any) -> Sort:
    """The sort of a domain's elements."""
    element = element_sort(sort_of(domain))
    if element is None:
        raise Fault(
            f"{brief(domain)} is {sort_of(domain)}, not a collection to range over",
            "give a set, tuple, map, range or Enum class, or f.keys() for a Func",
        )
    return element


def key_sort(symbol: Symbol) -> Sort:
    return symbol._key_sort or (ANY if symbol.arity == 1 else Sort("tuple", (ANY,) * symbol.arity))


def is_key(symbol: Symbol, key: Any) -> bool:
    if key is undef or not admits(key_sort(symbol), key):
        return False
    return symbol.arity == 1 or not any(item is undef for item in key)


def expect(term: Dropped, sort: Sort, role: str, remedy: str = "") -> None:
    if not fits(term, sort):
        # The class of a misspelt literal says nothing.
        is_near = is_constant(term) and overlaps(sort_of(term), sort)
        found = f"not {brief(term)}" if is_near else f"but {brief(term)} is {sort_of(term)}"
        fault = Fault(
            f"{role} must be {sort}, {found}",
            remedy or f"give a value of type {sort}, or change the declared type",
        )
        raise about(fault, sort, sort_of(term))


def expect_guard(term: Dropped, role: str) -> None:
    expect(
        term,
        BOOL,
        role,
        f"compare it, as in x != 0, and write (a == 0) & ~b with parentheses: {PARENTHESES}",
    )


def expect_function(function: Dropped) -> None:
    if isinstance(function, Symbol):
        return
    if not isinstance(function, Code) or function.form not in SPLICES:
        raise Fault(
            f"{brief(function)} is not a function symbol",
            "use drop(f) of a Var or a Func, or the symbol that NEW_FUNC binds",
        )
    sort_of(function)


def location_sort(function: Dropped, arguments: Sequence[Dropped]) -> Sort:
    """The sort of a location, once its arguments are found to fit."""
    if not isinstance(function, Symbol):
        if isinstance(function, Code) and function.form in PARTS_OF_SELF and not arguments:
            return sort_of(function)
        expect_function(function)
        for argument in arguments:
            sort_of(argument)
        return ANY if arguments else sort_of(function)
    if len(arguments) == function.arity:
        if arguments:
            sorts = (key_sort(function),) if function.arity == 1 else key_sort(function).parts
            for position, (argument, sort) in enumerate(zip(arguments, sorts, strict=True), 1):
                expect(argument, sort, f"argument {position} of {function}")
    elif len(arguments) != 1 or not _is_whole_key(arguments[0], function):
        raise wrong_arity(function, len(arguments))
    return function._sort


def _is_whole_key(term: Dropped, function: Symbol) -> bool:
    return not is_constant(term) and overlaps(sort_of(term), key_sort(function))


def wrong_arity(symbol: Symbol, given: int) -> Fault:
    spelling = f"{symbol}[{', '.join('abcdefgh'[: symbol.arity])}]" if symbol.arity else symbol
    remedy = f"write {spelling}"
    if symbol.arity == 1 and given > 1:
        remedy += f"; if the argument is one tuple, write {symbol}[const((a, b))]"
    elif not given:
        remedy += f"; the symbol itself, as a value, is drop({symbol}) or a bound variable"
    return Fault(
        f"{symbol} has arity {symbol.arity}, but is given {plural(given, 'argument')}", remedy
    )
