"""From the lambdas of `trees.match` and `trees.rewrite` to terms."""

from __future__ import annotations

from typing import Any

from .._syntax.code import Code, Dropped, make_code
from .._syntax.matching import check_pattern
from .._syntax.operator import operator_of
from .._values.errors import Fault
from .._values.freezing import NotAValue
from .._values.text import shorten
from .binding import bind_parameters, term_body
from .building import TermBase, checked_term, form_term, to_term
from .rules import Rule

_A_REWRITE = (
    "write lambda a: (quote(unquote(a) * 1), a), with a condition as a third item if need be"
)


def match_term(piece: Any, pattern: Any) -> Dropped:
    if not _is_lambda(pattern) or operator_of(pattern):
        raise Fault(
            f"a pattern is a lambda, not {shorten(repr(pattern))}",
            "write lambda a: quote(x << unquote(a)), or lambda: quote(...) for one without holes",
        )
    return form_term("trees.match", to_term(piece), bind_parameters(pattern, _pattern))


def rewrite_term(piece: Any, rewrites: tuple[Any, ...]) -> Dropped:
    return form_term("trees.rewrite", to_term(piece), *map(_rewrite, rewrites))


def _is_lambda(thing: Any) -> bool:
    return callable(thing) and not isinstance(thing, (NotAValue, type))


def _pattern(variables: list[Code[Any]], result: Any) -> Dropped:
    if isinstance(result, tuple):
        raise Fault("a pattern is one quote, not a tuple", "a pair is for trees.rewrite")
    if not isinstance(result, TermBase):
        what = "a rule" if isinstance(result, Rule) else "a value"
        raise Fault(f"a pattern is a quote, not {what}", "write lambda a: quote(x << unquote(a))")
    quote = term_body(result)
    check_pattern(variables, quote)
    return quote


def _rewrite(rewrite: Any) -> Dropped:
    operator = operator_of(rewrite)
    if operator is not None and operator.user_function and not operator.sharing:
        operator.user_function.parameter_sorts(1)
        return operator
    if operator is not None or not _is_lambda(rewrite):
        problem = f"a rewrite is a lambda or a @background function, not {shorten(repr(rewrite))}"
        raise Fault(problem, _A_REWRITE)
    return bind_parameters(rewrite, _clause)


def _clause(variables: list[Code[Any]], result: Any) -> Dropped:
    if not isinstance(result, (tuple, list)) or len(result) not in (2, 3):
        raise Fault(
            f"a rewrite gives a pattern and a replacement, not {shorten(repr(result))}",
            f"{_A_REWRITE}; or mark a function from piece to piece @background",
        )
    pattern, replacement, condition = [*result, True][:3]
    args = _pattern(variables, pattern), term_body(replacement), term_body(condition)
    return checked_term(make_code("trees.clause", args))
