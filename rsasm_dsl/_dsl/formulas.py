"""Formulas of CTL*, whose atoms are Boolean terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, final

from .._syntax.code import Code, Dropped
from .._syntax.inference import expect_guard
from .._syntax.printing import term_text
from .._values import limits
from .._values.entry import public
from .._values.errors import Fault, LimitError, build_error
from .._values.freezing import NotAValue
from .._values.stack import deep
from .._values.text import shorten
from . import traps
from .building import checked_term, to_term
from .term_types import TermOperators

Connective = Literal[
    "atom", "~", "&", "|", "implies",
    "always", "eventually", "next_state", "until", "leads_to", "some_run", "every_run",
]  # fmt: skip
Claim: TypeAlias = "Formula | TermOperators[bool] | bool"


@final
@traps.refusing(traps.FORMULA)
class Formula(NotAValue):
    """A claim about runs, for `Exploration.check`. It combines with `&`, `|`, `~` and `implies`."""

    __slots__ = ("_connective", "_parts", "_size")
    _connective: Connective
    _parts: tuple[Any, ...]  # formulas; for an atom, its dropped term
    _size: int

    def __init__(self, *_: object) -> None:
        raise build_error("a Formula is not built by calling the class", "write always(x > 0)")

    @public
    def __and__(self, other: Claim) -> Formula:
        return joined("&", self, other)

    @public
    def __rand__(self, other: Claim) -> Formula:
        return joined("&", other, self)

    @public
    def __or__(self, other: Claim) -> Formula:
        return joined("|", self, other)

    @public
    def __ror__(self, other: Claim) -> Formula:
        return joined("|", other, self)

    @public
    def __invert__(self) -> Formula:
        return joined("~", self)

    def _as_value_fault(self) -> Fault:
        return Fault(
            f"the formula {shorten(str(self))} stands where a term or a value is needed",
            "a formula is about whole runs: give it to explore(machine).check(formula), "
            "and join several with &",
        )

    def __repr__(self) -> str:
        return _text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _formula, (self._connective, self._parts)


def shape_of(formula: Formula) -> tuple[Connective, tuple[Any, ...]]:
    return formula._connective, formula._parts


def _formula(connective: Connective, parts: tuple[Any, ...]) -> Formula:
    formula = object.__new__(Formula)
    formula._connective, formula._parts = connective, parts
    formula._size = 1 if connective == "atom" else 1 + sum([part._size for part in parts])
    if formula._size > limits.FORMULA_SIZE:
        raise LimitError(
            f"the formula has more than {limits.FORMULA_SIZE:,} operators and atoms",
            "check its parts one at a time",
        )
    return formula


def as_formula(claim: Any, role: str = "a formula") -> Formula:
    if isinstance(claim, Formula):
        return claim
    if callable(claim) and not isinstance(claim, NotAValue):
        raise Fault(f"{role} is a function here", "give a Boolean term, such as x > 0")
    term = checked_term(to_term(claim))
    expect_guard(term, role)
    return _formula("atom", (term,))


def joined(connective: Connective, *claims: Any) -> Formula:
    return all_joined(connective, claims)


def all_joined(connective: Connective, claims: Iterable[Any]) -> Formula:
    role = f"an argument of {connective}"
    return _formula(connective, tuple([as_formula(claim, role) for claim in claims]))


@deep
def with_atoms(formula: Formula, change: Callable[[Dropped], Dropped]) -> Formula:
    if formula._connective == "atom":
        return _formula("atom", (change(formula._parts[0]),))
    return _formula(formula._connective, tuple([with_atoms(p, change) for p in formula._parts]))


@deep
def _text(formula: Formula) -> str:
    connective, parts = shape_of(formula)
    if connective == "atom":
        return term_text(parts[0])
    if connective not in ("~", "&", "|"):
        return f"{connective}({', '.join([_text(part) for part in parts])})"
    operands = [f"({_text(part)})" if _is_loose(part) else _text(part) for part in parts]
    if connective == "~":
        return f"~{operands[0]}"
    return f" {connective} ".join(operands) or str(connective == "&")


def _is_loose(formula: Formula) -> bool:
    connective, parts = shape_of(formula)
    if connective == "atom":
        return isinstance(parts[0], Code) and bool(getattr(parts[0].value, "notation", ""))
    return connective in ("&", "|")
