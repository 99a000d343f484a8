"""The text of a cell to a value: as `--set` reads it, and as spreadsheets spell it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from .._syntax.sorts import ANY, BOOL, INT, STR, Sort, admits, instance_of, members, widened
from .._values.atoms import Value
from .._values.errors import Fault
from .input_text import expect_decoded
from .literals import Misfit, value_from
from .settings import Signature

_TRUTHS = {"true": True, "false": False}
_TRUTHS_OF_BOOL = {
    **dict.fromkeys(["true", "1", "yes", "y", "on", "wahr", "vrai", "verdadero", "vero"], True),
    **dict.fromkeys(["false", "0", "no", "n", "off", "falsch", "faux", "falso"], False),
}
_NUMBER_SORTS = ANY, *map(instance_of, (int, float, Fraction, Decimal))
_NUMBER = re.compile(
    r"""(?P<sign>[-+\u2212]?) (?=[.,]?\d)
    (?P<whole> \d* | [1-9]\d{0,2} (?P<group>[.,'\u2019\ \xa0\u202f]) \d{3} (?:(?P=group)\d{3})* )
    (?: (?!(?P=group)) (?P<mark>[.,]) (?P<fraction>\d*) )?
    (?P<exponent>[eE][-+]?\d{1,3})?""",
    re.VERBOSE | re.ASCII,
)
_DECIMALS_OR_THOUSANDS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}([.,])\d{3}")
_BRACKETED_NUMBER = re.compile(r"\( *[\d.]+ *\)")  # Python would drop the brackets
_COMMENT_OR_ERROR = re.compile(r"# .*|#N/A|#[A-Z/0]+[!?]")


def holds_numbers(sort: Sort) -> bool:
    return any(member in _NUMBER_SORTS for member in members(widened(sort)))


def decimal_mark(numbers: Iterable[str], usual: str | None) -> str | None:
    """The one that the unambiguous numbers have; `None` if they have both."""
    clear = (text for text in numbers if not _DECIMALS_OR_THOUSANDS.fullmatch(text))
    marks = {found["mark"] for found in map(_NUMBER.fullmatch, clear) if found and found["mark"]}
    return usual if not marks else marks.pop() if len(marks) == 1 else None


def cell_value(text: str, mark: str | None, signature: Signature, sort: Sort) -> Value:
    """`mark` is the file's decimal mark, if it is known."""
    expect_decoded(text)
    truth = (_TRUTHS_OF_BOOL if sort == BOOL else _TRUTHS).get(text.lower())
    if truth is not None and admits(sort, truth):
        return truth
    if holds_numbers(sort) and (number := _NUMBER.fullmatch(text)):
        return _number(number, sort, mark)
    if holds_numbers(sort) and _BRACKETED_NUMBER.fullmatch(text):
        raise Fault(f"{text} may be negative", f"write -{text[1:-1]} or {text[1:-1]}")
    if _COMMENT_OR_ERROR.fullmatch(text) and admits(sort, text):
        raise Fault(
            f"{text} may be a comment or a formula's error", f"if it is text, write {text!r}"
        )
    if sort == STR and text.startswith('"'):  # CSV's own quotes are gone, so these are text
        return text
    return value_from(text, sort, signature)


def _number(found: re.Match[str], sort: Sort, mark: str | None) -> Value:
    text, is_int = found[0], widened(sort) == INT
    unclear = _DECIMALS_OR_THOUSANDS.fullmatch(text)
    if unclear and (unclear[1] != mark or is_int):
        small, large = f"{text}0", text.replace(unclear[1], "")
        raise Fault(
            f"the {unclear[1]!r} in {text} may mark decimals or thousands",
            f"write {large} for thousands, or {small} for decimals",
        )
    sign = found["sign"].replace("\u2212", "-")
    whole = re.sub(r"^0+(?=\d)|\D", "", found["whole"])
    fraction = f".{found['fraction']}" if found["mark"] else ""
    if is_int and not fraction.strip(".0"):
        fraction = ""
    digits = f"{sign}{whole}{fraction}{found['exponent'] or ''}"
    if digits != text and admits(sort, text):
        raise Fault(f"{text} may be a number or a text", f"write {digits} or {text!r}")
    try:
        return value_from(digits, sort, {})
    except Misfit:
        raise Misfit(text, sort) from None
