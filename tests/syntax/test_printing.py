"""Rules as ASM text, and trees in the paper's notation."""

import enum
from fractions import Fraction

import pytest

from rsasm_dsl import (
    ALL,
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SET,
    SKIP,
    SUM,
    THE,
    WHILE,
    cond,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..support import Colour, Point, anything, f, g, items, leaf, node, p, q, stored, table, x, y

Access = enum.Flag("Access", ["READ", "WRITE"])
ONE_LINE = [
    (x + y * 2, "x + y * 2"),
    ((x + y) * 2, "(x + y) * 2"),
    (x - (y - 1), "x - (y - 1)"),
    (x - y - 1, "x - y - 1"),
    ((x**y) ** 2, "(x ** y) ** 2"),
    (x ** (y**2), "x ** y ** 2"),
    ((-1) ** x, "(-1) ** x"),
    ((-x) ** 2, "(-x) ** 2"),
    (-(x + 1), "-(x + 1)"),
    ((x == 1) == p, "(x = 1) = p"),
    ((p | q) & ~(p & q), "(p or q) and not (p and q)"),
    ((items | {1}) & items, "(items | {1}) & items"),
    (x.is_in({2, 1}), "x in {1, 2}"),
    (table[x + 1], "table[x + 1]"),
    (g[f[x], "a"], 'g(f(x), "a")'),
    (cond(p, (x,), undef), "cond(p, (x,), undef)"),
    (const((Colour.RED, Fraction(1, 2))), "(Colour.RED, Fraction(1, 2))"),
    (const((Access.READ, Access(3), Access(0))), "(Access.READ, Access(3), Access(0))"),
    (const(Point(1, 2)), "Point(x=1, y=2)"),
    (const({"b": {}, "a": set()}), '{"a": {}, "b": {:}}'),
    (const('two\n"lines"'), "'two\\n\"lines\"'"),
    (THE(items, lambda i: i > x), "(THE i IN items WITH i > x)"),
    (ALL(items, lambda i: i > x), "(ALL i IN items HOLDS i > x)"),
    (SUM(f.keys(), lambda k: f[k]), "(SUM k IN keys(f) OF f(k))"),
    (SET(items, lambda i: i > 0, value=lambda i: -i), "(SET i IN items WITH i > 0 OF -i)"),
    (SKIP, "SKIP"),
    (f[x] << undef, "f(x) := undef"),
    (table << op.put(x, 1), "table <<= put(x, 1)"),
    (ASSERT(p, "why"), 'ASSERT p, "why"'),
    (SELF.part("a") << quote(x << unquote(y)), 'self.part("a") := quote(x := unquote(y))'),
    (anything << drop(x + 1), "anything := drop(x + 1)"),
    (node("t", leaf("a", 1), trees.XI, node("two words")), 't⟨a⟨1⟩ ξ "two words"⟨⟩⟩'),
    (drop(g[1, "a"] << x + 1), 'update⟨func⟨g⟩ term⟨1, "a"⟩ term⟨x + 1⟩⟩'),
    (drop(PAR(x << 1).named("n")), 'par@"n"⟨rule⟨update⟨func⟨x⟩ term⟨ε⟩ term⟨1⟩⟩⟩⟩'),
]


@pytest.mark.parametrize(("thing", "text"), ONE_LINE, ids=[text for _, text in ONE_LINE])
def test_one_line(thing, text):
    assert str(thing) == repr(thing) == text


def test_every_form():
    rule = (
        IF(p)
        .THEN(SEQ(WHILE(x < 3).DO(x << x + 1), raise_(stored)).named("loop"))
        .ELIF(q)
        .THEN(
            FORALL(items).WHERE(lambda i: i > 0).DO(lambda i: LET(-i).IN(lambda n: f[i] << n)),
            CHOOSE(items).DO(lambda i: IMPORT(lambda new: anything << new)).IFNONE(y << 0),
        )
        .ELSE(NEW_FUNC(1, "h").IN(lambda h: stored << quote([unquote(h)[0] << 1, y << 2])))
    )
    assert str(rule).splitlines() == [
        "IF p THEN",
        '  SEQ  # "loop"',
        "    WHILE x < 3 DO",
        "      x := x + 1",
        "    ENDWHILE",
        "    raise(stored)",
        "  ENDSEQ",
        "ELSEIF q THEN",
        "  PAR",
        "    FORALL i IN items WITH i > 0 DO",
        "      LET n = -i IN",
        "        f(i) := n",
        "      ENDLET",
        "    ENDFORALL",
        "    CHOOSE i IN items DO",
        "      IMPORT new DO",
        "        anything := new",
        "      ENDIMPORT",
        "    IFNONE",
        "      y := 0",
        "    ENDCHOOSE",
        "  ENDPAR",
        "ELSE",
        '  LET h = NEW_FUNC(1, "h") IN',
        "    stored := quote(",
        "      PAR",
        "        unquote(h)(0) := 1",
        "        y := 2",
        "      ENDPAR",
        "    )",
        "  ENDLET",
        "ENDIF",
    ]


def test_a_bound_variable_never_prints_like_something_else():
    declared = x
    rule = LET(1).IN(lambda x: LET(2).IN(lambda x, outer=x: declared << outer + x))
    assert [line.strip() for line in str(rule).splitlines()[:3]] == [
        "LET x2 = 1 IN",
        "LET x3 = 2 IN",
        "x := x2 + x3",
    ]


def test_a_term_aligns_like_its_text():
    assert f"[{x + 1:>7}] [{x}]" == "[  x + 1] [x]"


def test_a_state_prints_one_location_a_line(step):
    assert str(step([x << 1, g[2, "b"] << 1, g[1, "a"] << 2]).state).splitlines() == [
        'g(1, "a") = 2',
        'g(2, "b") = 1',
        "x = 1",
    ]
