"""From what users write to checked syntax."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from types import GeneratorType
from typing import Any

from .._syntax.annotations import finite_values, is_type
from .._syntax.checking import check_node
from .._syntax.code import Code, Dropped, constant, make_code
from .._syntax.inference import domain_sort, sort_of
from .._syntax.operator import Operator
from .._syntax.scope import facts, variable_name
from .._syntax.shapes import tuple_term
from .._trees.tree import Tree
from .._values import limits
from .._values.entry import warn
from .._values.errors import Fault
from .._values.freezing import SCALARS, NotAValue, freeze
from .._values.source import caller
from .._values.stack import deep
from .._values.text import brief

open_variables: set[int] = set()
"""The variables whose lambdas are running. Any other pending variable has leaked."""


class TermBase(NotAValue):
    __slots__ = ("_code",)
    _code: Any

    def _as_value_fault(self) -> Fault:
        return Fault(
            f"the term {self} stands where a plain value is needed",
            "only a tuple or a list can hold terms; build a map with op.put, a set with SET, "
            "and anything else in a @background function, which must get each term as an argument",
        )


def code_of(term: TermBase) -> Dropped:
    return term._code


@deep
def to_term(thing: Any) -> Any:
    if type(thing) in SCALARS:
        return thing
    if isinstance(thing, TermBase):
        return thing._code
    if holds_terms(thing):
        return tuple_term([to_term(item) for item in thing], caller())
    value = freeze(thing)
    if isinstance(value, (Tree, Code)) and any(number < 0 for number in facts(value).free):
        raise Fault(
            f"{brief(value)} was dropped at once, but uses a bound variable that has no value yet",
            "write quote(...) in place of drop(...): it captures the variable when the rule runs",
        )
    return constant(value)


def holds_terms(thing: Any) -> bool:
    if type(thing) not in (tuple, list):
        return isinstance(thing, TermBase)
    if SCALARS.issuperset(map(type, thing)):
        return False
    return any(isinstance(item, TermBase) for item in nested_items(thing))


def nested_items(sequence: Any) -> Iterator[Any]:
    """What stands in lists and tuples at any depth, even in a list that holds itself."""
    waiting, seen = [sequence], {id(sequence)}
    while waiting:
        for item in waiting.pop():
            if type(item) not in (tuple, list):
                yield item
            elif id(item) not in seen:
                seen.add(id(item))
                waiting.append(item)


def to_domain(thing: Any) -> Any:
    if isinstance(thing, range) and thing[limits.DOMAIN_SIZE :]:
        raise Fault(
            f"the domain {thing} is as good as endless: the limit is {limits.DOMAIN_SIZE:,}",
            "range over what is in use, such as f.keys()",
        )
    domain = checked_term(to_term(as_collection(thing)))
    domain_sort(domain)
    return domain


def as_collection(thing: Any) -> Any:
    """A finite type, a string or an iterator as its items; anything else as it is."""
    if not isinstance(thing, NotAValue) and is_type(thing):
        return _values_of(thing)
    if not isinstance(thing, str) and not _is_other_iterable(thing):
        return thing
    items = list(limited(thing, "domain"))
    # Only a generator can say whether it was used before.
    if not items and isinstance(thing, Iterator) and not isinstance(thing, GeneratorType):
        _warn_of_spent("domain")
    return items


def _values_of(annotation: Any) -> Sequence[Any]:
    values = finite_values(annotation)
    if values is None:
        name = (
            f"class {annotation.__name__}" if isinstance(annotation, type) else f"type {annotation}"
        )
        raise Fault(
            f"the {name} is not a finite domain",
            "list the values, as in range(10), or give an Enum class, bool, a Literal, "
            "Annotated[int, OneOf(range(10))], or a union or a tuple of these",
        )
    return values


def _warn_of_spent(role: str) -> None:
    warn(
        f"this {role} is an iterator with nothing in it: an iterator can be used only once. "
        "Collect it first, with list(...), and use that"
    )


def _is_other_iterable(thing: Any) -> bool:
    known = (NotAValue, tuple, list, range, AbstractSet, Mapping)
    return isinstance(thing, Iterable) and not isinstance(thing, known)


def limited(items: Iterable[Any], role: str) -> Iterator[Any]:
    iterator = iter(items)
    if iterator is items and getattr(iterator, "gi_frame", True) is None:
        _warn_of_spent(role)
    yield from itertools.islice(iterator, limits.ITERATOR_ITEMS)
    for _ in iterator:
        raise Fault(
            f"this {role} seems endless: it has more than {limits.ITERATOR_ITEMS:,} items",
            "give a finite collection, such as range(n)",
        )


def checked_term(term: Any) -> Any:
    refuse_leaks(term)
    if isinstance(term, Code):
        sort_of(term)
    return term


def checked_rule(tree: Tree) -> Tree:
    refuse_leaks(tree)
    check_node(tree)
    return tree


def refuse_leaks(node: Any) -> None:
    for number in facts(node).free:
        if number < 0 and number not in open_variables:
            name = variable_name(node, number)
            raise Fault(
                f"the bound variable {name} is used outside the lambda that binds it",
                f"move this use into the lambda, or assign {name} to a location there",
            )


def form_term(form: str, *args: Any) -> Any:
    return checked_term(make_code(form, args, source=caller()))


def application(operator: Operator, *arguments: Any) -> Any:
    args = tuple([to_term(argument) for argument in arguments])
    return checked_term(make_code(operator.form, args, operator, caller()))
