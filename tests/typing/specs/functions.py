"""Funcs to arity 6, background functions, and reading a run."""

import math
from typing import assert_type

from rsasm_dsl import FORALL, PAR, Func, Loc, Machine, Term, Undef, Var, background, op

n = Var[int]("n", init=0)
s = Var[str]("s", init="a")
f0 = Func[int]("f0")
f1 = Func[int, str]("f1", default="")
f2 = Func[int, str, bool]("f2")
f3 = Func[int, str, int, float]("f3")
f4 = Func[int, str, int, str, int]("f4")
f5 = Func[int, str, int, str, int, str]("f5")
f6 = Func[int, str, int, str, int, str, bool]("f6")
by_pair = Func[tuple[int, str], int]("by_pair")
loose = Func.untyped("loose", 3)


@background
def repeat(word: str, times: int) -> str:
    return word * times


@background
def clamp(low: int, value: int, high: int) -> int:
    return max(low, min(value, high))


@background
def upto(bound: int) -> range:
    return range(bound)


gcd = op.define(math.gcd, commutative=True)


@op.define
def append(old: str, more: str) -> str:
    return old + more


assert_type(f0[()], Loc[int])
assert_type(f1[n], Loc[str])
assert_type(f2[n, s], Loc[bool])
assert_type(f3[1, s, n], Loc[float])
assert_type(f4[n, "a", 1, s], Loc[int])
assert_type(f5[n, s, n, s, n], Loc[str])
assert_type(f6[n, s, 1, "a", n + 1, f1[n]], Loc[bool])
assert_type(f1.keys(), Term[frozenset[int]])
assert_type(f3.keys(), Term[frozenset[tuple[int, str, int]]])
assert_type(repeat("a", 2), str)
assert_type(repeat("a", n), Term[str])
assert_type(clamp(0, 1, 2), int)
assert_type(clamp(0, n, 2), Term[int])

fine = PAR(
    f1.given({1: "a"}),
    f1.given({1: s}),
    f2.given({(1, "a"): True}),
    f6.given({(1, "a", 1, "a", 1, "a"): True}),
    by_pair[n, s] << 1,
    by_pair[1, "a"] << op.add(n),
    loose[1, s, n] << n,
    n << loose[1, 2, 3] + 1,
    n << gcd(n),
    s << append("b"),
    FORALL(f2.keys()).DO(lambda key: by_pair[key] << key[0]),
    FORALL(f6.keys()).DO(lambda key: f6[key] << False),
    FORALL(f4.keys()).DO(lambda key: f1[key[2]] << key[3]),
    FORALL(upto(n)).DO(lambda i: f1[i] << repeat(s, i)),
)


def reading() -> None:
    run = Machine(fine).run(n << 1, until=n > 3)
    assert_type(run[n], int)
    assert_type(run.state[f1[1]], str)
    assert_type(run.get(n + 1), int | Undef)
    assert_type(run.table(f1), dict[int, str])
    assert_type(run.table(f2), dict[tuple[int, str], bool])


def mistakes() -> None:
    f1[s]  # wrong
    f1[1, 2]  # wrong
    f2[n]  # wrong
    f2[s, n]  # wrong
    f3[n, s]  # wrong
    f4[n, s, n, n]  # wrong
    f5[n, s, n, s, s]  # wrong
    f6[n, s, n, s, n]  # wrong
    f6[n, s, n, s, n, n]  # wrong
    f6[n, s, n, s, n, s] << "a"  # wrong
    by_pair[s, s]  # wrong
    f1(n)  # wrong
    f1[n] = "a"  # wrong
    f1 << "a"  # wrong
    f1.given({1: 1})  # wrong
    f2.given({1: True})  # wrong
    FORALL(f2.keys()).DO(lambda key: f3[key] << 1)  # wrong
    repeat(n, n)  # wrong
    repeat(s)  # wrong
    clamp(0, s, 2)  # wrong
    n << repeat(s, n)  # wrong
    n << append("a")  # wrong
    Machine(fine).run()["n"]  # wrong
    Machine(fine).run().get(n) + 1  # wrong
