"""A large set, map or tuple that is not built until someone needs all of it.

A draft stands for one value for ever, so it may be kept, compared and rolled back like one. But the
next is made from it at the cost of the difference, by the operators in `edits`.

Only the store of a run, its compiled code and its quick steps hold drafts. All else gets `finished`
values. Only the thread that steps the run may do more with a draft than finish it.
"""

from __future__ import annotations

from enum import Enum
from typing import Any

from ..._values.atoms import Value
from ..._values.sameness import same


class _Absent(Enum):  # so that it is itself again after pickling
    ABSENT = 0
    __hash__ = object.__hash__


ABSENT: Any = _Absent.ABSENT


class Draft:
    """As in a term, it also answers `in` for a set or a map, and `[]` for a map or a tuple."""

    __slots__ = ("_value", "size")
    size: int
    _value: Value  # `None` until it is built

    @property
    def kind(self) -> type:
        """The class of its value."""
        raise NotImplementedError

    def value(self) -> Value:
        raise NotImplementedError

    def _surely_differs(self, other: Any) -> bool:
        """From another value or draft of its kind and size, as far as is quick to tell."""
        raise NotImplementedError

    def __len__(self) -> int:
        return self.size

    def __eq__(self, other: Any) -> bool:
        """Whether they are the `same`, which therefore takes drafts too."""
        is_alike = type(other) is type(self) or isinstance(other, self.kind)
        if not is_alike or len(other) != self.size or self._surely_differs(other):
            return False
        return same(self.value(), finished(other))

    def __reduce__(self) -> tuple[Any, ...]:
        return finished, (self.value(),)


def finished(value: Value) -> Value:
    return value.value() if isinstance(value, Draft) else value
