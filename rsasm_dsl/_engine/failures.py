"""What went wrong when an operator was applied."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._syntax.operator import Operator
from .._values.entry import is_interruption
from .._values.errors import Fault, LimitError
from .._values.source import is_ours
from .._values.text import brief


def operator_fault(error: Exception, what: str, operator: Operator, values: Sequence[Any]) -> Fault:
    """The fault to report for an exception in an operator. A limit or a signal passes through."""
    if isinstance(error, LimitError) or is_interruption(error):
        raise error
    shown = [brief(value, 80) for value in values]
    call = operator.notation.format(*shown) or f"{operator}({', '.join(shown)})"
    cause: BaseException | None = error
    if isinstance(error, Fault):
        reason, remedy, cause = error.problem, error.remedy, error.__cause__
    elif operator.user_function is not None:
        reason = f"{type(error).__name__}: {error}"
        remedy = "the traceback above shows where the function failed"
    elif isinstance(error, ZeroDivisionError):
        reason, remedy = "division by zero", "guard it, as in IF(d != 0) or cond(d != 0, n / d, 0)"
    else:
        reason, remedy = f"{type(error).__name__}: {error}", ""
    fault = Fault(f"{what} fails as {call}: {reason}", remedy)
    fault.__cause__ = _from_the_users_frame(cause)
    return fault


def _from_the_users_frame(error: BaseException | None) -> BaseException | None:
    if error is None:
        return None
    traceback = error.__traceback__
    while traceback is not None and is_ours(traceback.tb_frame):
        traceback = traceback.tb_next
    return error.with_traceback(traceback)
