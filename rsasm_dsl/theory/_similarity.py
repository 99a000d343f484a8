"""W-similarity: which terms have equal values in a state, and the guard φ that says so."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .._background.term_operators import AND, EQUAL, NOT, UNEQUAL
from .._background.tree_operators import LEAF
from .._background.user_functions import user_operator
from .._dsl.differences import call
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax.code import Code, Dropped, is_constant, is_location
from .._syntax.inference import can_be_equal, sort_of
from .._syntax.sorts import BOOL, overlaps, within
from .._trees.tree import Tree
from .._values.atoms import Value, undef
from .._values.entry import public
from .._values.sameness import Same, identical
from .._values.stack import deep
from ._arguments import own_store, terms_of
from ._extraction import direct_subterms, distinct, typed
from ._witness import FAILS, WATCHED_TERMS, critical_terms, values_of

FIXED = (True, False, undef)
"""No isomorphism moves these, so they count as terms of every witness."""


@public
def similar(a: State | Run, b: State | Run, terms: Iterable[object] | None = None) -> bool:
    """Whether the same pairs of terms have equal values in both states.

    `True`, `False` and `undef` count among the terms, and here a truth value equals no number. A
    term that fails must fail in both. Without `terms`, it is false unless both states have the same
    `witness`, and that is used: the paper's relative W-similarity.
    """
    first, second = own_store(a), own_store(b)
    chosen = critical_terms(first) if terms is None else terms_of(terms, [first, second])
    if terms is None and not identical(tuple(chosen), tuple(critical_terms(second))):
        return False
    chosen = [*FIXED, *chosen]
    return pattern(values_of(chosen, first)) == pattern(values_of(chosen, second))


def value_key(value: Value) -> tuple[bool, Any]:
    """Equal for values that are equal in a state, except that `True` is not 1."""
    return type(value) is bool, Same(value)


def pattern(values: Sequence[Any]) -> tuple[int, ...]:
    """For each value, the position of the first that equals it; -1 where there is no value."""
    firsts = {value_key(FAILS): -1}
    return tuple([firsts.setdefault(value_key(v), index) for index, v in enumerate(values)])


class SimilarityClass(NamedTuple):
    guard: Dropped  # φ
    members: list[int]  # the positions of its samples
    usable: list[int]  # the positions of the terms that have a value in all of them


def ordered_witness(terms: Iterable[Any]) -> list[Any]:
    """Constants first, so that they are the ones that stand for their values."""
    terms = distinct([*FIXED, *terms])
    fixed = _fixed_among(terms)
    return sorted(terms, key=lambda term: (not is_constant(term), typed(term) not in fixed))


def _fixed_among(terms: Sequence[Dropped]) -> set[Any]:
    """The terms that read no location, and so have one value in all states."""
    known: dict[Any, bool] = {}

    @deep
    def is_fixed(term: Dropped) -> bool:
        if isinstance(term, Code) and term not in known:
            reads = is_location(term) or term.form in ("keys", *WATCHED_TERMS)
            known[term] = not reads and False not in [is_fixed(t) for t in direct_subterms(term)]
        return not isinstance(term, Code) or known[term]

    return {typed(term) for term in terms if is_fixed(term)}


def classes(terms: Sequence[Dropped], rows: Sequence[Sequence[Any]]) -> list[SimilarityClass]:
    """The classes of the samples, from the values that the terms have in each.

    A guard must not evaluate a term that fails. So the samples are split by the terms that fail in
    none, each part again by those that fail in none of it, and φ tests them in that order.
    """
    found: list[SimilarityClass] = []
    fixed = _fixed_among(terms)
    waiting: list[tuple[list[int], list[int]]] = [(list(range(len(rows))), [])] if rows else []
    while waiting:
        members, usable = waiting.pop()
        failing = {t for m in members for t, value in enumerate(rows[m]) if value is FAILS}
        more = sorted(set(range(len(terms))).difference(failing, usable))
        if not more:
            values = [rows[members[0]][t] for t in usable]
            tests = distinct(_tests([terms[t] for t in usable], values, fixed))
            guard = functools.reduce(functools.partial(call, AND), tests or [True])
            found.append(SimilarityClass(guard, members, usable))
            continue
        usable, parts = usable + more, dict[tuple[int, ...], list[int]]()
        for member in members:
            parts.setdefault(pattern([rows[member][t] for t in usable]), []).append(member)
        waiting += [(part, usable) for part in reversed(parts.values())]
    return found


def _tests(terms: Sequence[Dropped], values: Sequence[Any], fixed: set[Any]) -> Iterator[Any]:
    """The paper's φ without what follows by transitivity, or from the declared types."""
    firsts: list[Any] = []
    for index, first in enumerate(pattern(values)):
        term = terms[index]
        if typed(term) not in fixed and first != index:
            yield _comparison(term, terms[first], equal=True)
        elif typed(term) not in fixed:
            yield from (_comparison(term, o, equal=False) for o in firsts if _may_meet(term, o))
        if first == index:
            firsts.append(term)


def _may_meet(term: Dropped, other: Any) -> bool:
    a, b = sort_of(term), sort_of(other)
    if (within(a, BOOL) or within(b, BOOL)) and not overlaps(a, b):
        return False
    return other is undef or can_be_equal(term, other)


def _comparison(term: Dropped, other: Any, *, equal: bool) -> Any:
    if term.value in (EQUAL, UNEQUAL) and type(other) is bool:  # never undef, so a guard as it is
        return call(EQUAL if (term.value == EQUAL) == (other == equal) else UNEQUAL, *term.args)
    sorts = [sort_of(term), sort_of(other)]
    is_plain = all(within(s, BOOL) for s in sorts) or not any(overlaps(s, BOOL) for s in sorts)
    if other is undef or (is_plain and can_be_equal(term, other)):
        return call(EQUAL if equal else UNEQUAL, term, other)
    test = call(_SAME, call(LEAF, "value", term), call(LEAF, "value", other))
    return test if equal else call(NOT, test)


def same(a: Tree, b: Tree) -> bool:
    """Equality of untyped values, where `==` would take `True` for 1. Leaves can hold `undef`."""
    return value_key(a.value) == value_key(b.value)


_SAME = user_operator(same)
