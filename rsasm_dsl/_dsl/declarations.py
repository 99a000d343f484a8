"""`Var` and `Func`."""

from __future__ import annotations

import types
from collections.abc import Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, TypeVarTuple, overload

from .._background.term_operators import ITEM
from .._syntax import forms
from .._syntax.annotations import sort_from
from .._syntax.code import Symbol, constant, make_code, make_symbol
from .._syntax.inference import key_sort
from .._syntax.namesakes import about
from .._syntax.shapes import split_location
from .._syntax.sorts import ANY, Sort, admits, admits_all
from .._trees.tree import Tree
from .._values.atoms import Undef, Value, undef
from .._values.containers import FrozenMap
from .._values.entry import public, whole_number
from .._values.errors import Fault, build_error
from .._values.freezing import NotAValue, freeze
from .._values.sameness import Key, value_of
from .._values.source import Source, caller
from .._values.text import brief
from . import traps
from .building import checked_rule, form_term, holds_terms
from .constants import DATA
from .locations import Loc, location, remembered_location
from .rules import Rule, rule_of, trees_of
from .term_types import Operand
from .terms import Term, term_of
from .type_variables import A, B, C, D, E, F, G, T, V

Ts = TypeVarTuple("Ts")
Keys = TypeVarTuple("Keys")


class _Typed(types.GenericAlias):
    """`Var[int]`: an annotation, and a constructor that knows its type arguments."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        for argument in self.__args__:
            if isinstance(argument, str):
                raise build_error(
                    f"the string {argument!r} is not a type",
                    'the type goes in the brackets, without quotes: Var[int]("x")',
                )
        cls: Any = self.__origin__
        declaration = cls.__new__(cls)
        declaration._types = self.__args__
        declaration.__init__(*args, **kwargs)
        return declaration


def _symbol(
    name: Any, arity: int, keys: Sort | None, sort: Sort, default: Any, monitored: bool
) -> Symbol:
    if not isinstance(name, str) or not name:
        raise Fault(f"a name must be a string, not {name!r}", 'the name comes first: Var[int]("x")')
    if name == "self":
        raise Fault('the name "self" belongs to SELF', "choose another name")
    default = freeze(default)
    if not admits(sort, default):
        fault = Fault(
            f"a value of {name} must be {sort}, not {brief(default)}",
            f"give {'default' if arity else 'init'}= a value of that type",
        )
        raise about(fault, sort, default)
    return make_symbol(name, arity, keys, sort, default, bool(monitored), caller())


@traps.refusing(traps.LOCATION)
class Var(Loc[T]):
    """A nullary function: `Var[int]("x", init=0)`. It is a location and a term.

    Only the environment writes a `monitored` variable.
    """

    __slots__ = ("_types",)
    _types: tuple[Any, ...]

    @public
    def __init__(self, name: str, init: T | Undef = undef, *, monitored: bool = False) -> None:
        given = getattr(self, "_types", (object,))
        if len(given) != 1:
            raise Fault("Var takes one type", "write Func[A, V] for a function with arguments")
        self._code = _symbol(name, 0, None, sort_from(given[0]), init, monitored)

    if not TYPE_CHECKING:
        __class_getitem__ = classmethod(_Typed)


@traps.refusing(traps.FUNCTION)
class Func(NotAValue, Generic[*Ts]):
    """A function: `Func[int, str, bool]("f")` takes an int and a str, and gives a bool.

    `f[a, b]` is a location and a term. Every location holds `default` until it is assigned. Only
    the environment writes a `monitored` function.
    """

    __slots__ = ("_code", "_types")
    _code: Any
    _types: tuple[Any, ...]

    @public
    def __init__(self, name: str, *, default: object = undef, monitored: bool = False) -> None:
        if not getattr(self, "_types", ()):
            raise Fault(
                "a Func needs the types of its arguments and of its value",
                f"write Func[int, bool]({name!r}), or Func.untyped({name!r}, arity)",
            )
        *arguments, sort = map(sort_from, self._types)
        keys = arguments[0] if len(arguments) == 1 else Sort("tuple", tuple(arguments))
        self._code = _symbol(name, len(arguments), keys, sort, default, monitored)

    if not TYPE_CHECKING:
        __class_getitem__ = classmethod(_Typed)

    @staticmethod
    @public
    def untyped(name: str, arity: int, *, default: object = undef) -> UntypedFunc:
        """A function of any arity that takes and gives any values."""
        count = whole_number(arity, 0)
        if count is None:
            raise Fault(f"an arity is a whole number from 0 up, not {arity!r}")
        return function_of(_symbol(name, count, None, ANY, default, False))

    # fmt: off
    @overload
    def __getitem__(self: Func[V], key: Operand[tuple[()]]) -> Loc[V]: ...
    @overload
    def __getitem__(self: Func[A, V], key: Operand[A]) -> Loc[V]: ...
    @overload
    def __getitem__(self: Func[tuple[A, B], V], key: tuple[Operand[A], Operand[B]]) -> Loc[V]: ...
    @overload
    def __getitem__(
        self: Func[A, B, V], key: tuple[Operand[A], Operand[B]] | Term[tuple[A, B]]
    ) -> Loc[V]: ...
    @overload
    def __getitem__(
        self: Func[A, B, C, V],
        key: tuple[Operand[A], Operand[B], Operand[C]] | Term[tuple[A, B, C]],
    ) -> Loc[V]: ...
    @overload
    def __getitem__(
        self: Func[A, B, C, D, V],
        key: tuple[Operand[A], Operand[B], Operand[C], Operand[D]] | Term[tuple[A, B, C, D]],
    ) -> Loc[V]: ...
    @overload
    def __getitem__(
        self: Func[A, B, C, D, E, V],
        key: tuple[Operand[A], Operand[B], Operand[C], Operand[D], Operand[E]]
        | Term[tuple[A, B, C, D, E]],
    ) -> Loc[V]: ...
    @overload
    def __getitem__(
        self: Func[A, B, C, D, E, F, V],
        key: tuple[Operand[A], Operand[B], Operand[C], Operand[D], Operand[E], Operand[F]]
        | Term[tuple[A, B, C, D, E, F]],
    ) -> Loc[V]: ...
    @overload
    def __getitem__(self: Func[A, B, C, D, E, F, G, *Keys, V], key: Any) -> Loc[V]: ...
    # fmt: on
    @public
    def __getitem__(self, key: Any) -> Any:
        return remembered_location(self._code, key)

    @overload
    def keys(self: Func[A, V]) -> Term[frozenset[A]]: ...
    @overload
    def keys(self: Func[*Keys, V]) -> Term[frozenset[tuple[*Keys]]]: ...
    @public
    def keys(self) -> Any:
        """The term for the set of keys at which the function differs from its default."""
        return term_of(form_term("keys", self._code))

    @overload
    def given(self: Func[A, V], mapping: Mapping[A, Operand[V]]) -> Rule: ...
    @overload
    def given(self: Func[*Keys, V], mapping: Mapping[tuple[*Keys], Operand[V]]) -> Rule: ...
    @public
    def given(self, mapping: Any) -> Rule:
        """The rule that assigns each value of the mapping at its key. Other keys keep theirs."""
        if not isinstance(mapping, Mapping):
            raise Fault(
                f"given takes a mapping from keys to values, not a {type(mapping).__name__}",
                "for a relation, write f.given(dict.fromkeys(rows, True))",
            )
        if isinstance(self._code, Symbol) and not holds_terms(list(mapping.values())):
            return Table(self._code, freeze(mapping), caller())
        rules = [location(self._code, key) << value for key, value in mapping.items()]
        return rule_of(checked_rule(forms.PAR.of(*trees_of(rules), source=caller())))

    def _as_value_fault(self) -> Fault:
        return Fault(
            f"the function {self} is no term or rule without its arguments",
            f"write {self}[x] for a value, {self}.keys() for its keys, drop({self}) for its "
            f"symbol, or run.table({self}) for all its entries",
        )

    def __repr__(self) -> str:
        return repr(self._code)

    def __reduce__(self) -> tuple[Any, ...]:
        return function_of, (self._code,)


if TYPE_CHECKING:

    class UntypedFunc(Func[Any, Any]):
        """To a type checker: a function that takes any key."""

        def __getitem__(self, key: object) -> Loc[Any]: ...

else:
    UntypedFunc = Func


def function_of(code: Any) -> UntypedFunc:
    function = object.__new__(UntypedFunc)
    function._code = code
    return function


def symbol_of(thing: object) -> Any:
    """That of a `Var` or a `Func`; anything else as it is."""
    return thing._code if isinstance(thing, (Var, Func)) else thing


class Table(Rule):
    """`f.given(...)`: a PAR of assignments, which is only built if someone asks for its tree."""

    __slots__ = ("_entries", "_source", "_symbol")

    def __init__(self, symbol: Symbol, entries: FrozenMap, source: Source | None) -> None:
        keys, table = key_sort(symbol), entries.entries
        self._symbol, self._entries, self._source = symbol, entries, source
        if self.is_data() and admits_all(keys, table) and admits_all(symbol._sort, table.values()):
            return
        for key, value in zip(map(value_of, table), table.values(), strict=True):
            if not admits(keys, key) or key is undef or (symbol.arity != 1 and undef in key):
                fault = Fault(
                    f"a key of {symbol} must be {keys}, not {brief(key)}",
                    "a key is the value itself for arity 1, and a tuple for any other arity",
                )
                raise about(fault, keys, key)
            if not admits(symbol._sort, value):
                fault = Fault(f"a value of {symbol} must be {symbol._sort}, not {brief(value)}")
                raise about(fault, symbol._sort, value)

    def is_data(self) -> bool:
        """Whether it holds only numbers and strings, or tuples of them."""
        table: Any = self._entries.entries
        return all(
            DATA.issuperset(kinds := set(map(type, items)))
            or (kinds == {tuple} and DATA.issuperset(map(type, chain.from_iterable(items))))
            for items in (table, table.values())
        )

    def contents(self) -> tuple[Symbol, Mapping[Key, Value]]:
        """Its symbol, and its values by the keys of that symbol's table."""
        symbol, table = self._symbol, self._entries.entries
        if symbol._has_plain_keys:
            return symbol, dict(zip(map(value_of, table), table.values(), strict=True))
        return symbol, table

    @property
    def _tree(self) -> Tree:
        if not hasattr(self, "_built"):
            updates = [
                self._update(constant(key), constant(value)) for key, value in self._entries.items()
            ]
            self._built = forms.PAR.of(*updates, source=self._source)
        return self._built

    def as_input(self) -> Tree:
        """The same updates from a rule of fixed size, which loads a large table much faster."""
        source = self._source
        key = make_code("var", (), 1, hint="key")
        update = self._update(key, make_code(ITEM.form, (self._entries, key), ITEM, source))
        return forms.FORALL.of(key, self._entries, True, update, source=source)

    def _update(self, key: Any, value: Any) -> Tree:
        return forms.UPDATE.of(*split_location(self._symbol, (key,)), value, source=self._source)
