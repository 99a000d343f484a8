"""The values that every base set holds: `undef`, and those from the reserve."""

from __future__ import annotations

from typing import Any, Final, TypeAlias, final

Value: TypeAlias = Any
"""What a location can hold: `undef`, or anything that `freeze` gives."""


@final
class Undef:
    """The type of `undef`, for annotations such as `int | Undef`."""

    __slots__ = ()

    def __new__(cls) -> Undef:
        return undef

    def __repr__(self) -> str:
        return "undef"

    def __reduce__(self) -> str:
        return "undef"

    def __bool__(self) -> bool:
        return False


undef: Final[Undef] = object.__new__(Undef)


@final
class Fresh:
    """A value that `IMPORT` took from the reserve. It equals only itself."""

    __slots__ = ("_number",)

    def __init__(self, _number: int) -> None:
        self._number = _number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fresh) and other._number == self._number

    def __hash__(self) -> int:
        return hash((0x5EED, self._number))

    def __repr__(self) -> str:
        return f"${self._number}"

    def __reduce__(self) -> tuple[type[Fresh], tuple[int]]:
        return Fresh, (self._number,)
