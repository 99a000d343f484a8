"""Dropped terms.

A dropped term is a `Code`, or a plain constant, which stands for itself. A `Symbol` of arity 0 is
the term that reads it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from .._trees.node import Node
from .._trees.tree import Tree
from .._values.atoms import Value, undef
from .._values.errors import build_error
from .._values.sameness import ATOMS, Key, key_of
from .._values.source import Source
from .._values.structure import Memo, Structure
from .._values.text import show
from .sorts import ANY, TREE, Sort, exact_types, is_plain

T_co = TypeVar("T_co", covariant=True)

Dropped: TypeAlias = Any
"""A dropped term: a `Code`, or a constant."""

Piece: TypeAlias = Any
"""A dropped rule or term: a `Tree`, a `Code` or a constant."""

QUANTIFIERS = frozenset({"the", "exists", "all", "sum", "set"})  # (variable, domain, *bodies)
SPLICES = frozenset({"raise", "unquote"})
PARTS_OF_SELF = frozenset({"part", "self.rule", "self.signature"})
PATTERN_FORMS = frozenset({"trees.match", "trees.rewrite"})  # (piece, *patterns or rewrites)
BINDERS = dict.fromkeys(QUANTIFIERS, 2) | {"lambda": 1}
"""The forms whose first argument is a variable, and where its scope starts."""
ARITIES: dict[str, int | None] = {
    **dict.fromkeys(["self.rule", "self.signature"], 0),
    **dict.fromkeys(["keys", "part", "quote", *SPLICES], 1),
    **dict.fromkeys(["after", "lambda", "trees.match"], 2),
    **dict.fromkeys(["cond", "trees.clause", *QUANTIFIERS], 3),
    "set": 4,
    **dict.fromkeys(["read", "tuple", "invoke", "trees.rewrite"]),
}
"""Of the forms of terms that apply no operator; `None` for one argument or more."""
LOCATIONS = frozenset({"symbol", "read"}) | SPLICES | PARTS_OF_SELF


class Code(Structure, Generic[T_co]):
    """A dropped term: a term as a value. `raise_` makes it a term again.

    It is immutable and hashable, and matches as `Code(form, args, value)`: `drop(x + 1)` matches
    `Code("+", (Symbol("x"), 1))`. A constant is its own dropped term, so it has no `Code`.
    """

    if not TYPE_CHECKING:  # as in Tree
        __slots__ = ("_hint", "_source", "args", "form", "value")
    __match_args__: tuple[str, ...] = ("form", "args", "value")

    _source: Source | None
    _hint: str  # what the user called a bound variable; like the source, it never counts

    if TYPE_CHECKING:

        @property
        def form(self) -> str:
            """The kind of term: an operator such as `"+"`, or `"read"`, `"quote"` and so on."""

        @property
        def args(self) -> tuple[Any, ...]:
            """The dropped terms directly below this one."""

        @property
        def value(self) -> Any:
            """What the form needs beside its arguments, such as the name of a part."""

        def with_args(self, args: Iterable[object]) -> Any:
            """The same term with other arguments. `_syntax/rebuilding.py` supplies it."""

    def __init__(self, *_: object) -> None:
        raise build_error(
            f"a {type(self).__name__} is not built by calling the class",
            "drop a term, a Var or a Func: drop(x + 1), drop(f)",
        )

    def _content(self) -> tuple[Any, ...]:
        return self.form, self.value, self.args

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return make_code, (self.form, self.args, self.value, self._source, self._hint)

    def __repr__(self) -> str:
        return show(self)


class _Draft(Code[Any]):
    """A term under construction; see the draft of a tree."""

    __slots__ = ()
    __init__ = object.__init__
    __setattr__ = object.__setattr__
    __delattr__ = object.__delattr__


def make_code(
    form: str,
    args: tuple[Any, ...] = (),
    value: object = undef,
    source: Source | None = None,
    hint: str = "",
) -> Code[Any]:
    code: Any = _Draft()
    code.form = form
    code.args = args
    code.value = value
    code._source = source
    code._hint = hint
    code._memo = Memo()
    code.__class__ = Code
    return code  # type: ignore[no-any-return]


class Symbol(Code[Any]):
    """A function symbol as a value: what a `Var` or a `Func` drops to.

    Two symbols are equal when their declarations are. It matches as `Symbol(name, arity)`.
    """

    if not TYPE_CHECKING:
        __slots__ = (
            "_default",
            "_has_plain_keys",
            "_key_sort",
            "_key_types",
            "_monitored",
            "_sort",
            "_value_types",
            "arity",
            "name",
        )
    __match_args__ = ("name", "arity")

    _default: object  # a Var's `init` is the default of its one location
    _monitored: bool
    _sort: Sort
    _key_sort: Sort | None  # None for a function without declared types
    _has_plain_keys: bool  # whether its arguments are their own keys
    _key_types: frozenset[type]  # classes whose instances are surely keys of it, as they are
    _value_types: frozenset[type]

    if TYPE_CHECKING:

        @property
        def name(self) -> str:
            """The name in the signature."""

        @property
        def arity(self) -> int:
            """The number of arguments."""

    def _key(self, argument: Value) -> Key:
        """The key in its table for an argument, or for the tuple of them."""
        return argument if self._has_plain_keys else key_of(argument)

    def _declaration(self) -> tuple[Any, ...]:
        return self.name, self.arity, self._key_sort, self._sort, self._default, self._monitored

    def _content(self) -> tuple[Any, ...]:
        return self._declaration()

    def __hash__(self) -> int:
        return hash(self.name)

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        if self is SELF_SYMBOL:
            return self_symbol, ()
        return make_symbol, (*self._declaration(), self._source)

    def _order_key(self) -> Any:
        return self.name, self.arity


def make_symbol(
    name: str,
    arity: int,
    key_sort: Sort | None = None,
    sort: Sort = ANY,
    default: object = undef,
    monitored: bool = False,
    source: Source | None = None,
) -> Symbol:
    symbol = object.__new__(Symbol)
    fields = {
        "form": "symbol",
        "args": (),
        "value": undef,
        "name": name,
        "arity": arity,
        "_default": default,
        "_monitored": monitored,
        "_sort": sort,
        "_key_sort": key_sort if arity else None,
        "_has_plain_keys": not arity or is_plain(key_sort or ANY),
        "_key_types": _key_types(key_sort or ANY) if arity == 1 else frozenset(),
        "_value_types": exact_types(sort),
        "_source": source,
        "_hint": "",
        "_memo": Memo(),
    }
    for slot, value in fields.items():
        object.__setattr__(symbol, slot, value)
    return symbol


def _key_types(sort: Sort) -> frozenset[type]:
    types = exact_types(sort) - {type(undef)}
    return types if is_plain(sort) else types & ATOMS


SELF_SYMBOL = make_symbol("self", 0, sort=TREE)


def self_symbol() -> Symbol:
    """It stays one object, also through pickling, so that engines can test for it with `is`."""
    return SELF_SYMBOL


def constant(value: Value) -> Dropped:
    """The dropped term that evaluates to `value`: the value, unless it would be raised."""
    would_be_raised = isinstance(value, (Code, Tree, Node)) or (
        type(value) is tuple and any(isinstance(item, Code) for item in value)
    )
    return make_code("const", (), value) if would_be_raised else value


def is_constant(term: Dropped) -> bool:
    return not isinstance(term, Code) or term.form == "const"


def constant_value(term: Dropped) -> Value:
    return term.value if isinstance(term, Code) else term


def is_location(term: Dropped) -> bool:
    return isinstance(term, Code) and term.form in LOCATIONS
