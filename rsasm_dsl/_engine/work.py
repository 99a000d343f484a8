"""The bound on what a loop or a recursion may do within one step.

The count starts afresh with each outermost one, and a FORALL adds nothing by itself. The unit is a
round of a WHILE, and the other weights are set so that the default is reached within seconds.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import compress
from operator import is_not

from .._background.shared_operators import RIGHT_EXTEND
from .._syntax.code import SELF_SYMBOL, Code
from .._trees.tree import Tree, width
from .._values import limits
from .._values.atoms import Value, undef
from .._values.containers import FrozenMap, FrozenSet
from .._values.errors import LimitError
from .._values.records import all_fields, per_class
from .._values.sameness import ATOMS
from .drafts import Draft, finished
from .updates import Change

_ITEMS_PER_UNIT = {FrozenSet: 256, FrozenMap: 256, tuple: 512, Tree: 1_024}
_ITEMS_PER_UNIT |= {str: 131_072, bytes: 131_072}
_NODES_PER_UNIT = 16
KEYS_PER_UNIT = 1_024
RULE_CALL, TERM_CALL = 2, 0.5
_LARGEST_PER_UNIT = 40  # for a value that doubles, which would fill the memory first
_DEEPEST_GROWTH = 24

_RAISE_IT = "if it does end, give the machine a higher bound, as in Machine(rule, max_work={:_})"


class Work:
    __slots__ = ("done", "limit", "loops", "raises")

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.done = 0.0
        self.loops = self.raises = 0  # how many of each are running

    @property
    def is_counting(self) -> bool:
        return self.loops > 0 or self.raises > 1

    def enter_loop(self) -> None:
        if not self.is_counting:
            self.done = 0
        self.loops += 1

    def enter_raised(self, units: float) -> None:
        """The first two levels are free, so that a FORALL may make any number of calls."""
        if not self.is_counting:
            self.done = 0
        elif self.raises > 1:
            self.add(units)
        self.raises += 1
        if self.raises > limits.RAISE_DEPTH:
            raise LimitError(
                f"raise_ is nested more than {limits.RAISE_DEPTH:,} deep",
                "give the recursion a case that ends it; a call sees a change only within a SEQ",
            )

    def leave_raised(self) -> None:
        self.raises -= 1

    def add_nodes(self, count: int) -> None:
        if self.is_counting:
            self.add(count / _NODES_PER_UNIT)

    def add_keys(self, count: int) -> None:
        if self.is_counting:
            self.add(count / KEYS_PER_UNIT)

    def add_growth(self, change: Change) -> None:
        old, new, rates = change.old, change.new, _ITEMS_PER_UNIT
        if type(new) is int or old is new:
            return
        if change.symbol is SELF_SYMBOL:
            is_appended = all(update.operator is RIGHT_EXTEND for update in change.updates)
            if not is_appended or new._memo.parts is not old._memo.parts:
                rates = rates | {Tree: _NODES_PER_UNIT}  # each child is looked at again
        self.add(growth(old, new, self.limit, rates))

    def add(self, units: float) -> None:
        self.done += units
        if self.done <= self.limit:
            return
        if self.raises > 1:
            problem = f"stored rules or terms have recursed for longer than {self.limit:,} rounds"
            remedy = "give the recursion a case that ends it, and let it branch less"
        else:
            problem = f"WHILE has run more than {self.limit:,} rounds"
            remedy = "make the guard false at some point, or write IF and take one round a step"
        raise LimitError(
            f"{problem} in one step, or has done as much work on values that grow",
            f"{remedy}; {_RAISE_IT.format(10 * self.limit)}",
        )


def growth(
    old: Value, new: Value, limit: int, rates: Mapping[type, int] = _ITEMS_PER_UNIT
) -> float:
    """The work of making a value, or one within it, larger, which copies it."""
    if isinstance(old, Draft) or isinstance(new, Draft):
        return _growth_of_draft(old, new, limit)
    units, level = 0.0, [(old, new)]
    for _ in range(_DEEPEST_GROWTH):
        below = {}  # by identity, since a value may hold one part many times
        for old, new in level:
            kind = _kind(type(new))
            if kind is not None and isinstance(old, kind) and (size := _size(new)) > _size(old):
                units += _copying(size, rates[kind], limit)
            elif type(new) not in ATOMS and len(before := _parts(old)) == len(after := _parts(new)):
                pairs = compress(zip(before, after, strict=True), map(is_not, before, after))
                below.update({(id(a), id(b)): (a, b) for a, b in pairs})
        if not below:
            return units
        level = list(below.values())
    return units + _DEEPEST_GROWTH  # it may be growing in height


def _growth_of_draft(old: Value, new: Value, limit: int) -> float:
    """It counts as the copy that the interpreter would make."""
    kind = (old if isinstance(old, Draft) else new).kind
    if old is undef or new is undef or (len(new) == len(old) and kind is not FrozenSet):
        return growth(finished(old), finished(new), limit)
    return _copying(len(new), _ITEMS_PER_UNIT[kind], limit) if len(new) > len(old) else 0


def _copying(size: int, rate: int, limit: int) -> float:
    return limit + 1 if size > _LARGEST_PER_UNIT * limit else size / rate


@per_class
def _kind(cls: type) -> type | None:
    return next((base for base in cls.__mro__ if base in _ITEMS_PER_UNIT), None)


def _size(value: Value) -> int:
    return width(value) if isinstance(value, Tree) else len(value)


def _parts(value: Value) -> tuple[Value, ...]:
    if isinstance(value, Tree):
        return value.children or (value.value,)
    if isinstance(value, Code):
        return value.args
    if isinstance(value, FrozenMap):
        return tuple(value.entries.values())
    return value if isinstance(value, tuple) else all_fields(value)
