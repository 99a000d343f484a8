"""The sorts of the built-in operators' results.

The compiler drops checks on their strength, so each must hold whenever Python gives a result.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._syntax.code import Code
from .._syntax.inference import PARENTHESES, by_equality
from .._syntax.sorts import (
    ANY,
    BOOL,
    FLOAT,
    INT,
    NOTHING,
    STR,
    Sort,
    element_sort,
    join,
    members,
    overlaps,
    sequence_of,
    set_of,
    shallow,
    widened,
)
from .._trees.node import Node
from .._trees.tree import Tree
from .._values.atoms import Fresh
from .._values.errors import Fault

ResultRule = Callable[[Sequence[Sort]], Sort]
_PairRule = Callable[[Sort, Sort], Sort | None]

_NUMBERS = ("int", "fraction", "float")
_CLASSES: dict[type | tuple[type, ...], str] = {
    int: "int",
    float: "float",
    str: "str",
    (Tree, Code, Node, Fresh): "opaque",
}
_BOOLEAN_REMEDY = f"`&`, `|` and `~` take Booleans; write (x == 0) & ~q, since {PARENTHESES}"


def category(sort: Sort) -> str:
    """What a member of a union is, to an operator."""
    if sort.kind == "class":
        cls = sort.parts[0]
        # By name, to spare the import. Other rationals, such as NumPy's, follow other rules.
        if (cls.__module__, cls.__name__) == ("fractions", "Fraction"):
            return "fraction"
        for base, name in _CLASSES.items():
            if issubclass(cls, base):
                return name
    return {"tuple": "tuple", "sequence": "tuple", "set": "set", "map": "map"}.get(sort.kind, "?")


def _pairwise(
    rule: _PairRule, remedy: str = "convert one side, as with fn.int or fn.str"
) -> ResultRule:
    def result(sorts: Sequence[Sort]) -> Sort:
        left, right = counted(sorts, 2)
        pairs = [(a, b) for a in members(widened(left)) for b in members(widened(right))]
        found = [sort for a, b in pairs if (sort := rule(a, b)) is not None]
        if pairs and not found:
            raise Fault(f"the operator does not apply to {left} and {right}", remedy)
        return shallow(join(found))

    return result


def counted(sorts: Sequence[Sort], count: int) -> Sequence[Sort]:
    if len(sorts) != count:
        raise Fault(
            f"the operator takes {count} arguments, not {len(sorts)}",
            "in a shared update, the old value counts as the first",
        )
    return sorts


def _elements(*sorts: Sort) -> Sort:
    return join([element_sort(sort) or ANY for sort in sorts])


def arithmetic(symbol: str) -> ResultRule:
    def rule(a: Sort, b: Sort) -> Sort | None:
        kinds = category(a), category(b)
        if "?" in kinds:
            return None if symbol == "+" and "set" in kinds else ANY
        if kinds[0] in _NUMBERS and kinds[1] in _NUMBERS:
            return _number(symbol, kinds, a if kinds[0] == "fraction" else b)
        if symbol == "*" and "int" in kinds:
            repeated = b if kinds[0] == "int" else a
            return {"str": STR, "tuple": sequence_of(_elements(repeated))}.get(category(repeated))
        if (symbol, *kinds) == ("+", "str", "str") or (symbol, kinds[0]) == ("%", "str"):
            return STR
        if (symbol, *kinds) == ("+", "tuple", "tuple"):
            fixed = a.kind == b.kind == "tuple" and len(a.parts + b.parts) <= 8
            return Sort("tuple", a.parts + b.parts) if fixed else sequence_of(_elements(a, b))
        is_difference = (symbol, *kinds) == ("-", "set", "set")
        return a if is_difference and _may_hold(a, _elements(b)) else None

    return _pairwise(
        rule,
        "convert one side, as with fn.int or fn.str; for a set, write s | t or "
        "s << op.insert(e), and for a map, m << op.put(k, v)",
    )


def _may_hold(collection: Sort, element: Sort) -> bool:
    return overlaps(by_equality(_elements(collection)), by_equality(element))


def _number(symbol: str, kinds: tuple[str, str], fraction: Sort) -> Sort:
    if symbol == "**":
        return join([INT, FLOAT]) if kinds == ("int", "int") else ANY
    if "float" in kinds:
        return FLOAT
    if "fraction" in kinds:
        return INT if symbol == "//" else fraction
    return FLOAT if symbol == "/" else INT


def signed(sorts: Sequence[Sort]) -> Sort:
    """For negation and `abs`."""
    (sort,) = counted(sorts, 1)
    kinds = [(category(member), member) for member in members(widened(sort))]
    found = [{"int": INT, "float": FLOAT, "fraction": m, "?": ANY}.get(kind) for kind, m in kinds]
    if found and not any(found):
        raise Fault(f"the operator takes a number, not {sort}")
    return join(filter(None, found))


def _comparable(a: Sort, b: Sort) -> bool:
    kinds = {category(a), category(b)}
    return "?" in kinds or kinds <= set(_NUMBERS) or kinds in ({"str"}, {"tuple"}, {"set"})


ordering = _pairwise(lambda a, b: BOOL if _comparable(a, b) else None)


def extremum(sorts: Sequence[Sort]) -> Sort:
    ordering(sorts)
    return join(sorts)


def _connective(a: Sort, b: Sort) -> Sort | None:
    sets = [sort for sort in (a, b) if sort.kind == "set" or sort == ANY]
    flags = [sort for sort in (a, b) if sort in (BOOL, ANY)]
    found = [BOOL] * (len(flags) == 2) + [set_of(_elements(a, b))] * (len(sets) == 2)
    return join(found) if found else None


def connective(sorts: Sequence[Sort]) -> Sort:
    # The left side alone may decide, whatever the right one is.
    decided = BOOL if overlaps(counted(sorts, 2)[0], BOOL) else NOTHING
    return join([_pairwise(_connective, _BOOLEAN_REMEDY)(sorts), decided])


def negation(sorts: Sequence[Sort]) -> Sort:
    if not overlaps(sorts[0], BOOL):
        raise Fault(f"`~` takes a Boolean, not {sorts[0]}", _BOOLEAN_REMEDY)
    return BOOL


def collection(sort: Sort) -> Sort:
    """The sort of its items."""
    element = element_sort(sort)
    if overlaps(sort, STR):
        element = join([STR, element or NOTHING])
    if element is None:
        raise Fault(f"{sort} is not a collection", "give a set, tuple, map or string")
    return element


def membership(sorts: Sequence[Sort]) -> Sort:
    collection(sorts[1])
    return BOOL


def size(sorts: Sequence[Sort]) -> Sort:
    collection(sorts[0])
    return INT


def _item(whole: Sort, index: Sort) -> Sort | None:
    if whole.kind == "map":
        return whole.parts[1] if overlaps(widened(whole.parts[0]), index) else None
    if category(whole) in ("tuple", "str"):
        return collection(whole) if category(index) in ("int", "?") else None
    return ANY if category(whole) == "?" else None


item = _pairwise(
    _item,
    "a tuple or a string takes an int, and a map a key of its declared type; "
    "for a Symbol, write raise_(symbol)[...]",
)


def sliced(sorts: Sequence[Sort]) -> Sort:
    whole, *bounds = sorts
    for bound in bounds:
        if not overlaps(bound, join([BOOL, INT])):
            raise Fault(f"the bounds of a slice are ints, not {bound}")
    found = [
        {"str": STR, "tuple": sequence_of(_elements(member)), "?": ANY}.get(category(member))
        for member in members(widened(whole))
    ]
    if found and not any(found):
        raise Fault(
            f"only a tuple or a string can be sliced, not {whole}",
            "make one with fn.sorted or fn.tuple, or slice in a @background function",
        )
    return shallow(join(filter(None, found)))


def set_change(added: Callable[[Sort], Sort | None]) -> ResultRule:
    """For a shared update of a set; `added` gives the new elements' sort from the operand's."""

    def fitting(old: Sort, operand: Sort) -> Sort | None:
        new = added(operand)
        is_set = old == ANY or old.kind == "set"
        return (
            new if is_set and new is not None and overlaps(widened(_elements(old)), new) else None
        )

    check = _pairwise(
        fitting, "the location must hold a set of such elements; union takes a collection"
    )

    def result(sorts: Sequence[Sort]) -> Sort:
        check(sorts)
        # An element that does not fit is added all the same, and only then found out.
        return shallow(set_of(join([_elements(sorts[0]), added(sorts[1]) or ANY])))

    return result


def _removal(old: Sort, element: Sort) -> Sort | None:
    fits = old == ANY or (old.kind == "set" and _may_hold(old, element))
    return set_of(_elements(old)) if fits else None


removal = _pairwise(_removal, "the location must hold a set of such elements")


def map_change(count: int) -> ResultRule:
    """For a shared update of a map with a key, or with a key and a value."""

    def result(sorts: Sequence[Sort]) -> Sort:
        old, *operands = counted(sorts, count + 1)
        wanted = Sort("map", (*operands, ANY)[:2])
        if not overlaps(old, wanted):
            given = " and ".join(map(str, operands))
            raise Fault(
                f"{old} is not a {wanted}, so it does not take {given}",
                "give a map a key, and a value, of its declared types",
            )
        return Sort("map", (ANY, ANY)) if count == 2 or old == ANY else old

    return result
