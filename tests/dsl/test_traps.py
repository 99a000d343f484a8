"""Python that cannot mean what it seems to raises a BuildError with the right spelling."""

import itertools
import math
import operator

import pytest

from rsasm_dsl import (
    CHOOSE,
    EXISTS,
    FORALL,
    IF,
    IMPORT,
    LET,
    PAR,
    SELF,
    SKIP,
    WHILE,
    BuildError,
    Func,
    Machine,
    Var,
    cond,
    drop,
    op,
    quote,
    raise_,
)

from ..support import f, g, items, mode, p, q, stored, table, x, y


def leaked(build=lambda v: v):
    escaped = []
    LET(1).IN(lambda v: escaped.append(build(v)) or SKIP)
    return escaped[0]


def with_block():
    with IF(p):
        pass


def forgets_to_return(i):
    f[i] << 1


TRAPS = {
    "(a) & (b)": [lambda: p and q, lambda: IF(x > 0 and y > 0)],
    "(a) | (b)": [lambda: p or q],
    "~(a)": [lambda: not p],
    "(a < x) & (x < b)": [lambda: 0 < x < 3, lambda: x == y == 1],
    "cond(c, a, b)": [lambda: 1 if p else 2, lambda: bool(x)],
    "cond(a > b, a, b)": [lambda: max(x, 1), lambda: min(1, x), lambda: sorted([x, y])],
    "EXISTS or ALL": [lambda: any([p, q]), lambda: all([p, q])],
    "const((a, b)) == t": [lambda: (x, y) == (1, 2)],
    "is_in": [
        lambda: x in [1, 2],
        lambda: x in range(3),
        lambda: x in {1, 2},
        lambda: 1 in items,
        lambda: x not in items,
        lambda: 1 in f,
    ],
    "const(mapping)[x]": [lambda: {1: 2}[x]],
    "op.insert(x)": [lambda: items << {x}],
    "const(items)[i]": [lambda: [1, 2][x], lambda: "ab"[x]],
    "returns range(n)": [lambda: range(x)],
    "size(": [lambda: len(items), lambda: len(f)],
    "FORALL": [lambda: list(items), lambda: [*f], lambda: sum(items), lambda: f[1:3]],
    "@background": [
        lambda: int(x),
        lambda: round(x),
        lambda: math.sqrt(x),
        lambda: x @ y,
        lambda: f"{x:.2f}",
        lambda: items.union({1}),
        lambda: table[1:],
    ],
    "(a // b, a % b)": [lambda: divmod(x, 2)],
    "a ** b": [lambda: x ^ 2],
    "<< (a == b)": [lambda: p << x == y, lambda: p << x == 1, lambda: p << x < 3],
    "b << (x == y)": [lambda: p << q == p, lambda: x << y != 1, lambda: x << y > 1],
    "b << (p & q)": [lambda: p << p & q, lambda: p << p | q],
    "x << (a if flag else b)": [lambda flag=False: PAR(x << 1 if flag else 0)],
    "(x == 0) & ~q": [lambda: x == 0 & ~q, lambda: x == 0 & y == 1, lambda: ~x],
    "x << value": [
        lambda: PAR(x == 1),
        lambda: operator.ilshift(x, 1),
        lambda: IF(p).THEN(x),
    ],
    "location << value": [lambda: 1 >> x, lambda: 1 << x],
    "op.add(1)": [lambda: operator.iadd(x, 1)],
    "not a location": [lambda: x + 1 << 2, lambda: LET(x).IN(lambda v: v << 1)],
    "op.put(key, value)": [lambda: operator.setitem(table, 1, 1)],
    "f[x] << value": [lambda: operator.setitem(f, 1, 1), lambda: f << 1],
    "f[x] << undef": [lambda: operator.delitem(f, 1)],
    "f[x]": [lambda: f(x), lambda: f + 1, lambda: x << f, lambda: FORALL(f), lambda: x()],
    "write g[a, b]": [lambda: g[1], lambda: g[1, "a", 2], lambda: g[1]["a"], lambda: g[()]],
    "write f[a]": [lambda: f[1, 2], lambda: Func.untyped("f", 1)[1, 2]],
    "PAR(": [lambda: (x << 1) and (y << 1), lambda: (x << 1) + (y << 1), lambda: x << y << 1],
    ".THEN(...)": [
        lambda: PAR(IF(p)),
        lambda: Machine(IF(p).THEN(SKIP).ELIF(q)),
        lambda: IF(p).ELSE(SKIP),
        lambda: IF(p)(SKIP),
        lambda: quote(IF(p)),
        with_block,
    ],
    "write IF(condition)": [lambda: IF(p, x << 1)],
    "write Var(name, init=..., *, monitored=...)": [lambda: Var[int]("v", default=0)],
    ".DO(": [lambda: PAR(WHILE(p)), lambda: PAR(FORALL(items)), lambda: CHOOSE(items).IN(id)],
    ".IN(": [lambda: PAR(LET(1))],
    "one ELSE": [
        lambda: IF(p).THEN(SKIP).ELSE(SKIP).ELSE(SKIP),
        lambda: IF(p).THEN(SKIP).ELSE(SKIP).ELIF(q),
        lambda: IF(p).THEN(SKIP).named("n").ELSE(SKIP),
    ],
    "one THEN": [lambda: IF(p).THEN(SKIP).THEN(SKIP)],
    "FORALL has no IFNONE": [lambda: FORALL(items).DO(lambda _: SKIP).IFNONE(SKIP)],
    "has a WHERE already": [lambda: FORALL(items).WHERE(lambda _: p).WHERE(lambda _: q)],
    "returned None": [
        lambda: FORALL(items).DO(forgets_to_return),
        lambda: EXISTS(items, lambda _: None),
    ],
    "return the rule": [lambda: PAR(forgets_to_return(1))],
    "lambda x: ...": [
        lambda: FORALL(items).DO(x << 1),
        lambda: FORALL(items).WHERE(p),
        lambda: IMPORT(lambda: SKIP),
        lambda: FORALL(g.keys()).DO(lambda a, *, b: SKIP),
    ],
    "call it": [lambda: IF(p).THEN(lambda: SKIP), lambda: x << op.add],
    "quote(rule)": [lambda: stored << (x << 1), lambda: SELF.rule << SKIP, lambda: IF(x << 1)],
    "IF(c).THEN(a).ELSE(b)": [lambda: cond(p, x << 1, x << 2)],
    "raise_(": [lambda: PAR(quote(SKIP)), lambda: PAR(drop(SKIP)), lambda: PAR(stored)],
    "SELF.rule << quote(rule)": [lambda: setattr(SELF, "rule", SKIP)],
    "raised already": [lambda: raise_(x << 1), lambda: raise_(f)],
    "write quote(...) in place of drop": [lambda: LET(1).IN(lambda v: stored << drop(x << v))],
    "x << op.add(a + b)": [lambda: x << op.add(1) + 1],
    "write x << op.add(1)": [lambda: PAR(op.add(1)), lambda: x + op.add(1)],
    "outside the lambda": [
        lambda: x << leaked(),
        lambda: leaked() + 1,
        lambda: str(leaked(lambda v: IF(v > 0).THEN(SKIP))),
        lambda: LET(2).IN(lambda _: x << leaked()),
    ],
    "two different declarations": [
        lambda: Machine([x << 1, Var[str]("x") << "a"]),
        lambda: Machine(x << Var[int]("x", init=1)),
        lambda: Machine(x << 1).start(Func[int, int]("x")[0] << 1),
    ],
    "endless": [lambda: FORALL(itertools.count()), lambda: CHOOSE(range(10**30))],
    "not a finite domain": [lambda: FORALL(int)],
    "not a collection": [lambda: FORALL(5), lambda: FORALL(mode)],
    "cannot be hashed": [lambda: FORALL([bytearray()])],
    "f.given(mapping)": [lambda: PAR({1: 2})],
    "Machine(rule).run()": [lambda: SKIP()],
    "drop(rule)": [lambda: {SKIP}, lambda: len(SKIP)],
}
CASES = [(spelling, slip) for spelling, slips in TRAPS.items() for slip in slips]


@pytest.mark.parametrize(("spelling", "slip"), CASES, ids=[spelling for spelling, _ in CASES])
def test_a_trap_shows_the_right_spelling_and_the_line(spelling, slip):
    with pytest.raises(BuildError) as caught:
        slip()
    assert spelling in str(caught.value)
    assert f"\n  at {__file__}:" in str(caught.value)


def test_the_same_declaration_twice_is_one_symbol(step):
    assert step(Var[int]("x", init=0) << x + 1)[x] == 1


def test_a_type_error_in_a_lambda_is_the_users_own():
    with pytest.raises(TypeError, match="has no len") as caught:
        LET(1).IN(lambda _: len(5))
    assert not isinstance(caught.value, BuildError)


def test_a_running_total_of_terms_is_no_trap(value):
    total = x + 1
    total += y
    assert value(total) == 1


def test_probing_a_builder_for_attributes_is_no_trap():
    assert not hasattr(x, "shape")
    assert not hasattr(IF(p), "shape")
