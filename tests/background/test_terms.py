"""Every operator on terms, and what each does with undef."""

import itertools
import operator
from fractions import Fraction

import pytest

from rsasm_dsl import (
    ALL,
    EXISTS,
    IF,
    SET,
    SKIP,
    SUM,
    THE,
    BuildError,
    EvaluationError,
    Func,
    Term,
    Var,
    background,
    cond,
    const,
    drop,
    raise_,
    size,
    undef,
)

from ..support import Colour, Point, anything, f, g, items, p, q, table, text, u, x, y

ARITHMETIC = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow"]
ORDERINGS = ["lt", "le", "gt", "ge"]
NUMBERS = [(7, 2), (-7, 2), (2, -1), (7.5, 2), (Fraction(7, 3), 2), (3, Fraction(3)), (True, 2)]
OTHERS = [
    ("add", "ab", "c"),
    ("add", (1,), (2, 3)),
    ("mul", "ab", 2),
    ("lt", "ab", "b"),
    ("lt", (1, 2), (1, 3)),
    ("eq", Point(1, 2), Point(1, 2)),
    ("ne", Colour.RED, Colour.BLUE),
    ("eq", 1, 1.0),
    *[(name, frozenset({1, 2}), frozenset({2, 3})) for name in ("and_", "or_", "sub", "le")],
    *itertools.product(["and_", "or_"], [False, True], [False, True]),
]
maybe = Var[bool]("maybe")
fails = x // 0 == 1


def agrees_with_python(name, a, b, value):
    function = getattr(operator, name)
    left, right = Var[type(a)]("left", init=a), Var[type(b)]("right", init=b)
    expected = function(a, b)
    plain = const(a) if (name, type(a)) == ("pow", Fraction) else a
    for found in value((function(left, right), function(left, b), function(plain, right))):
        assert found == expected
        assert isinstance(found, type(expected))
        assert isinstance(found, bool) == isinstance(expected, bool)


@pytest.mark.parametrize("name", [*ARITHMETIC, *ORDERINGS, "eq", "ne"])
def test_operators_on_numbers(name, value):
    for a, b in NUMBERS:
        agrees_with_python(name, a, b, value)


@pytest.mark.parametrize(("name", "a", "b"), OTHERS)
def test_operators_on_other_values(name, a, b, value):
    agrees_with_python(name, a, b, value)


def test_a_power_of_a_fraction_is_exact_or_refused(value):
    try:
        power = Fraction(1, 3) ** x
    except BuildError as error:
        power = str(error)
    if isinstance(power, str):
        assert f"{__file__}:" in power
        assert "const(fraction) ** term" in power
    else:
        assert value(power, x << 2) == Fraction(1, 9)


def test_a_comparison_stays_as_it_was_written():
    terms = [x + 1, f[1], x, raise_(drop(y)), raise_(anything), Var("untyped")]
    for left, right in itertools.permutations(terms, 2):
        for comparison, form in (left > right, ">"), (left == right, "=="):
            assert (drop(comparison).form, drop(comparison).args) == (
                form,
                drop((left, right)).args,
            )


CASES = {
    "neg": (-x, -3),
    "abs": (abs(x - 5), 2),
    "not": (~p, True),
    "sum": (sum([x, x, y]), 6),
    "tuple": ((x, (y, "a")), (3, (0, "a"))),
    "list": ([x, 1], (3, 1)),
    "index": (const((5, 6, 7, 8))[x], 8),
    "last": (const((x, 9))[-1], 9),
    "look-up": (const({3: "c"})[x], "c"),
    "missing key": (table[x], undef),
    "in set": (x.is_in({3, 4}), True),
    "in range": (x.is_in(range(10**12)), True),
    "in terms": (x.is_in([y, y + 1]), False),
    "in map": (x.is_in(table), False),
    "in enum": (const(Colour.RED).is_in(Colour), True),
    "in string": (const("b").is_in("abc"), True),
    "size": (size(text + "ab") + size(items) + size({1: 2}), 3),
    "cond": (cond(x > 0, "yes", "no"), "yes"),
    "the one": (THE(range(9), lambda i: i == x), 3),
    "the none": (THE(range(3), lambda i: i == x), undef),
    "the many": (THE(range(9), lambda i: i > x), undef),
    "the repeated": (THE([3, 3], lambda i: i == x), 3),
    "exists": (EXISTS(Colour, lambda c: c == Colour.BLUE), True),
    "exists empty": (EXISTS(items, lambda i: True), False),
    "all": (ALL(range(4), lambda i: i < x), False),
    "all empty": (ALL(items, lambda i: False), True),
    "set": (SET(range(6), where=lambda i: i > x, value=lambda i: i // 2), {2}),
    "set plain": (SET([x, y, 3]), {0, 3}),
    "big sum": (SUM(range(3), lambda i: SUM(range(3), lambda j: i * j + x)), 36),
    "empty sum": (SUM(items, lambda i: i), 0),
    "default": (f[x], 0),
    "no default": (g[x, "a"], undef),
    "undef equal": (u == undef, True),
    "undef unequal": (u != x, True),
    "and stops": (p & fails, False),
    "or stops": (q | fails, True),
    "cond stops": (cond(q, 1, x // 0), 1),
    "exists stops": (EXISTS((1, 0), lambda i: x // i == 3), True),
    "all stops": (ALL((1, 0), lambda i: x // i == 0), False),
}


@pytest.mark.parametrize("case", CASES)
def test_value_of(case, value):
    term, expected = CASES[case]
    assert value(term, x << 3) == expected


STRICT = [
    *[getattr(operator, name)(u, 1) for name in ARITHMETIC + ORDERINGS],
    *[getattr(operator, name)(1, u) for name in ARITHMETIC],
    *[-u, abs(u), ~maybe, maybe & p, maybe | q, q & maybe, p | maybe, cond(maybe, 1, 2)],
    *[f[u], g[1, Var[str]("s")], const((1, u)), const((1, 2))[u], u.is_in({1}), table[u]],
    *[size(Var[str]("s")), SUM([1], lambda i: u), SET([1], value=lambda i: u)],
    EXISTS(Var[frozenset[int]]("s"), lambda i: True),
]


@pytest.mark.parametrize("term", STRICT, ids=str)
def test_undef_in_gives_undef_out(term, value):
    assert value(term) is undef


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (IF(u > 0).THEN(SKIP), "u > 0 is undef, not True or False, since u is undef"),
        (IF(anything).THEN(SKIP), "the guard anything is 1, not True or False"),
        (p << EXISTS([1], lambda i: u > i), "not True or False"),
        (x << cond(anything, 1, 2), "the condition anything is 1"),
        (p << (q & anything), "two Booleans or two sets"),
        (p << ~anything, "must be a Boolean"),
        (f[u] << 1, "f is updated at an argument that is undef"),
        (g[u, "a"] << 1, "g is updated at an argument that is undef"),
        (x << 1 // y, "1 // y fails as 1 // 0: division by zero"),
        (x << 1 % y, "division by zero"),
        (anything << 1 / y, "division by zero"),
        (x << const((1, 2))[y + 2], "out of range"),
        (text << text + anything, 'fails as "" + 1'),
    ],
)
def test_what_cannot_be_evaluated(rule, message, failure):
    assert message in failure(EvaluationError, rule, anything << 1)


def test_keys_are_those_that_differ_from_the_default(step):
    run = step([f[1] << 0, g[1, "a"] << undef], f.given({1: 5, 2: 6}), g.given({(1, "a"): 1}))
    assert (run[f.keys()], run[g.keys()], run.table(f)) == ({2}, set(), {2: 6})


def test_a_tuple_valued_term_is_a_key(value):
    key, pairs = Var[tuple[int, str]]("key", init=(1, "a")), Func[tuple[int, str], int]("pairs")
    nullary = Func[int]("nullary", default=7)
    given = [g[1, "a"] << 5, pairs[1, "a"] << 6]
    assert value((g[key], pairs[key], nullary[()]), given) == (5, 6, 7)


@background
def scaled(point: Point, factor: int = 2) -> list[int]:
    return [point.x * factor, point.y * factor]


def test_a_background_function_lifts(value):
    assert scaled(Point(1, 2)) == (2, 4)
    assert isinstance(scaled(Point(1, 2), x), Term)
    assert value(scaled(Point(1, 2), factor=x), x << 3) == (3, 6)
    assert value(scaled(Point(1, 2), u)) is undef
    assert scaled(undef) is undef


def test_a_background_function_gets_frozen_values_in_a_fixed_order(value):
    @background
    def listing(names: frozenset[str], entries: dict[str, int]) -> str:
        return "".join([*names, *entries])

    assert value(listing(const(set("dbca")), {"z": 1, "y": 2})) == "abcdyz"


def test_a_background_function_checks_its_call():
    with pytest.raises(BuildError, match="scaled takes 2 arguments, not 3"):
        scaled(x, x, x)
    with pytest.raises(BuildError, match="argument 1 of scaled must be Point, not int"):
        scaled(x)
    with pytest.raises(BuildError, match="size"):
        scaled(Point(1, 2), size=x)
