"""The operators of terms as type checkers see them. `terms.py` supplies the methods."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from enum import Enum
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    Literal,
    NamedTuple,
    Protocol,
    TypeAlias,
    Union,
    overload,
)

from typing_extensions import TypeForm

from .building import TermBase
from .type_variables import A, B, E, T, T_co

if TYPE_CHECKING:
    from fractions import Fraction

    from .._trees.tree import Tree
    from .._values.atoms import Undef
    from .locations import Loc
    from .terms import Term


Operand: TypeAlias = Union["Term[T]", T]  # subscripted at run time, so not one string
Hedges: TypeAlias = "Operand[Tree] | Term[tuple[Tree, ...]] | Iterable[Operand[Tree]]"
MixedTuple: TypeAlias = (  # one that holds a term, as far as a type can say so
    tuple["Term[object]", *tuple[object, ...]]
    | tuple[object, "Term[object]", *tuple[object, ...]]
    | tuple[*tuple[object, ...], "Term[object]"]
)
_Bounds: TypeAlias = "slice[Operand[int] | None, Operand[int] | None, None]"
_Exact: TypeAlias = "Operand[int] | Operand[Fraction]"
_Real: TypeAlias = "Operand[float] | Operand[Fraction]"
_Set: TypeAlias = "Term[AbstractSet[E]] | AbstractSet[E]"


class _Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]


Record: TypeAlias = "_Dataclass | NamedTuple | Enum"


class NeverEqual:
    """What `==` gives, to a type checker, when its sides cannot be equal. Nothing accepts it."""


class TermOperators(TermBase, Generic[T_co]):
    __slots__ = ()

    # Type checkers take the first overload that fits, so the narrow types come first.
    # fmt: off
    if TYPE_CHECKING:
        @overload
        def __add__(self: TermOperators[int], other: Operand[int]) -> Term[int]: ...
        @overload
        def __add__(self: TermOperators[int | Fraction], other: _Exact) -> Term[Fraction]: ...
        @overload
        def __add__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        @overload
        def __add__(self: TermOperators[str], other: Operand[str]) -> Term[str]: ...
        @overload
        def __add__(
            self: TermOperators[tuple[E, ...]],
            other: Term[tuple[E, ...]] | tuple[Operand[E], ...],
        ) -> Term[tuple[E, ...]]: ...
        @overload
        def __add__(
            self: TermOperators[list[E]], other: Term[list[E]] | Sequence[Operand[E]]
        ) -> Term[list[E]]: ...
        def __add__(self, other: Any) -> Any: ...

        @overload
        def __sub__(self: TermOperators[int], other: Operand[int]) -> Term[int]: ...
        @overload
        def __sub__(self: TermOperators[int | Fraction], other: _Exact) -> Term[Fraction]: ...
        @overload
        def __sub__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        @overload
        def __sub__(self: TermOperators[AbstractSet[E]], other: _Set[E]) -> Term[frozenset[E]]: ...
        def __sub__(self, other: Any) -> Any: ...

        @overload
        def __mul__(self: TermOperators[int], other: Operand[int]) -> Term[int]: ...
        @overload
        def __mul__(self: TermOperators[int | Fraction], other: _Exact) -> Term[Fraction]: ...
        @overload
        def __mul__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        @overload
        def __mul__(self: TermOperators[str], other: Operand[int]) -> Term[str]: ...
        @overload
        def __mul__(self: TermOperators[int], other: Operand[str]) -> Term[str]: ...
        def __mul__(self, other: Any) -> Any: ...

        @overload
        def __mod__(self: TermOperators[int], other: Operand[int]) -> Term[int]: ...
        @overload
        def __mod__(self: TermOperators[int | Fraction], other: _Exact) -> Term[Fraction]: ...
        @overload
        def __mod__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        def __mod__(self, other: Any) -> Any: ...

        @overload
        def __truediv__(self: TermOperators[Fraction], other: _Exact) -> Term[Fraction]: ...
        @overload
        def __truediv__(self: TermOperators[int], other: Operand[Fraction]) -> Term[Fraction]: ...
        @overload
        def __truediv__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        def __truediv__(self, other: Any) -> Any: ...

        @overload
        def __floordiv__(self: TermOperators[int | Fraction], other: _Exact) -> Term[int]: ...
        @overload
        def __floordiv__(self: TermOperators[float | Fraction], other: _Real) -> Term[float]: ...
        def __floordiv__(self, other: Any) -> Any: ...

        @overload
        def __neg__(self: TermOperators[int]) -> Term[int]: ...
        @overload
        def __neg__(self: TermOperators[Fraction]) -> Term[Fraction]: ...
        @overload
        def __neg__(self: TermOperators[float]) -> Term[float]: ...
        def __neg__(self) -> Any: ...

        @overload
        def __lt__(self: TermOperators[float | Fraction], other: _Real) -> Term[bool]: ...
        @overload
        def __lt__(self: TermOperators[str], other: Operand[str]) -> Term[bool]: ...
        @overload
        def __lt__(self: TermOperators[AbstractSet[E]], other: _Set[E]) -> Term[bool]: ...
        @overload
        def __lt__(
            self: TermOperators[tuple[Any, ...]], other: Operand[tuple[Any, ...]]
        ) -> Term[bool]: ...
        def __lt__(self, other: Any) -> Any: ...

        @overload
        def __and__(self: TermOperators[bool], other: Operand[bool]) -> Term[bool]: ...
        @overload
        def __and__(self: TermOperators[AbstractSet[E]], other: _Set[E]) -> Term[frozenset[E]]: ...
        def __and__(self, other: Any) -> Any: ...

        def __invert__(self: TermOperators[bool]) -> Term[bool]: ...

        @overload  # type: ignore[override]
        def __eq__(self, other: Term[T_co] | T_co | Undef) -> Term[bool]: ...
        @overload
        def __eq__(
            self: TermOperators[float | Fraction], other: Term[float | Fraction] | Fraction
        ) -> Term[bool]: ...
        @overload
        def __eq__(self: TermOperators[Fraction], other: float) -> Term[bool]: ...
        @overload
        def __eq__(self: TermOperators[str], other: Term[str]) -> Term[bool]: ...
        @overload
        def __eq__(self: TermOperators[AbstractSet[E]], other: _Set[E]) -> Term[bool]: ...
        @overload
        def __eq__(self: TermOperators[tuple[Any, ...]], other: tuple[Any, ...]) -> Term[bool]: ...
        @overload
        def __eq__(self, other: Loc[object]) -> Term[bool]: ...
        @overload
        def __eq__(self, other: object) -> NeverEqual: ...
        def __eq__(self, other: Any) -> Any: ...

        # Spelt out, since pyright gives an alias the type of `object.__ne__`.
        @overload  # type: ignore[override]
        def __ne__(self, other: Term[T_co] | T_co | Undef) -> Term[bool]: ...
        @overload
        def __ne__(
            self: TermOperators[float | Fraction], other: Term[float | Fraction] | Fraction
        ) -> Term[bool]: ...
        @overload
        def __ne__(self: TermOperators[Fraction], other: float) -> Term[bool]: ...
        @overload
        def __ne__(self: TermOperators[str], other: Term[str]) -> Term[bool]: ...
        @overload
        def __ne__(self: TermOperators[AbstractSet[E]], other: _Set[E]) -> Term[bool]: ...
        @overload
        def __ne__(self: TermOperators[tuple[Any, ...]], other: tuple[Any, ...]) -> Term[bool]: ...
        @overload
        def __ne__(self, other: Loc[object]) -> Term[bool]: ...
        @overload
        def __ne__(self, other: object) -> NeverEqual: ...
        def __ne__(self, other: Any) -> Any: ...

        @overload
        def __getitem__(
            self: TermOperators[tuple[E, *tuple[object, ...]]],
            index: Literal[0],
        ) -> Term[E]: ...
        @overload
        def __getitem__(
            self: TermOperators[tuple[object, E, *tuple[object, ...]]],
            index: Literal[1],
        ) -> Term[E]: ...
        @overload
        def __getitem__(
            self: TermOperators[tuple[object, object, E, *tuple[object, ...]]],
            index: Literal[2],
        ) -> Term[E]: ...
        @overload
        def __getitem__(
            self: TermOperators[tuple[object, object, object, E, *tuple[object, ...]]],
            index: Literal[3],
        ) -> Term[E]: ...
        @overload
        def __getitem__(
            self: TermOperators[tuple[object, object, object, object, E, *tuple[object, ...]]],
            index: Literal[4],
        ) -> Term[E]: ...
        @overload
        def __getitem__(
            self: TermOperators[tuple[object, object, object, object, object, E]],
            index: Literal[5],
        ) -> Term[E]: ...
        @overload
        def __getitem__(self: TermOperators[str], index: _Bounds) -> Term[str]: ...
        @overload
        def __getitem__(self: TermOperators[list[E]], index: _Bounds) -> Term[list[E]]: ...
        @overload
        def __getitem__(
            self: TermOperators[Sequence[E]], index: _Bounds
        ) -> Term[tuple[E, ...]]: ...
        @overload
        def __getitem__(self: TermOperators[Sequence[E]], index: Operand[int]) -> Term[E]: ...
        @overload
        def __getitem__(self: TermOperators[Mapping[A, B]], index: Operand[A]) -> Term[B]: ...
        @overload
        def __getitem__(
            self: TermOperators[Mapping[tuple[Any, ...], B]], index: tuple[object, ...]
        ) -> Term[B]: ...
        def __getitem__(self, index: Any) -> Any: ...

        def is_in(
            self, collection: Term[Collection[Any]] | Collection[Operand[T_co]] | TypeForm[T_co]
        ) -> Term[bool]: ...

        def __getattr__(self: TermOperators[Record], name: str) -> Term[Any]: ...

        __radd__ = __add__
        __rsub__ = __sub__
        __rmul__ = __mul__
        __rmod__ = __pow__ = __rpow__ = __mod__
        __rtruediv__ = __truediv__
        __rfloordiv__ = __floordiv__
        __abs__ = __pos__ = __neg__
        __le__ = __gt__ = __ge__ = __lt__
        __rand__ = __or__ = __ror__ = __and__
    # fmt: on
