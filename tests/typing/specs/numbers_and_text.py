"""Numbers, Booleans, strings, literals and enums."""

from enum import Enum
from fractions import Fraction
from typing import Literal, assert_type

from rsasm_dsl import IF, PAR, Term, Var, cond, const, op, size, undef


class Light(Enum):
    RED = 1
    GREEN = 2


n = Var[int]("n", init=0)
ratio = Var[float]("ratio", init=0.0)
exact = Var[Fraction]("exact", init=Fraction(1, 2))
flag = Var[bool]("flag", init=False)
word = Var[str]("word", init="")
mode = Var[Literal["idle", "busy"]]("mode", init="idle")
saved = Var[Literal["idle", "busy"]]("saved")
light = Var[Light]("light", init=Light.RED)
either = Var[int | str]("either")

assert_type((1 + n) * n // 2 % 3 - abs(-n) ** 2, Term[int])
assert_type(n / 2, Term[float])
assert_type(n * 0.5 + ratio, Term[float])
assert_type(exact * n + 1, Term[Fraction])
assert_type(1 - exact / 2, Term[Fraction])
assert_type(exact // 1, Term[int])
assert_type("a" + word, Term[str])
assert_type((n < ratio) & (exact >= 1) | ~flag, Term[bool])
assert_type(cond(flag, n, 0), Term[int])
assert_type(cond(flag, n, n), Term[int])
assert_type(n != 1, Term[bool])
assert_type(size(word), Term[int])

fine = PAR(
    ratio << n,
    ratio << 1,
    ratio << op.add(1),
    ratio << op.mul(0.5),
    exact << op.add(1),
    exact << op.mul(exact),
    exact << Fraction(1, 3) + exact,
    n << sum([n, n + 1]),
    n << sum(n * k for k in range(3)),
    n << cond(n > 0, 1, undef),
    n << op.max(n - 1),
    word << word * 2,
    word << word[0],
    word << op.add("!"),
    word << mode,
    flag << op.or_(n == 0),
    flag << (True & flag),
    either << n,
    either << "a",
    mode << saved,
    mode << cond(flag, "idle", "busy"),
    light << cond(light == Light.RED, Light.GREEN, Light.RED),
    IF((mode != "busy") & (mode == saved) & (n != undef) & (n == ratio)).THEN(mode << "busy"),
    IF(mode.is_in(["idle"]) | n.is_in(range(3)) | light.is_in(Light)).THEN(light << undef),
    IF((either == 1) | (word < "b") | (word == mode) | (const(1) == n)).THEN(),
)


def mistakes() -> None:
    Var[int]("m", init="0")  # wrong
    n << ratio  # wrong
    n << n / 2  # wrong
    n << None  # wrong
    n << either  # wrong
    n << op.add(0.5)  # wrong
    n << cond(flag, 1, "a")  # wrong
    exact << ratio  # wrong
    flag << n  # wrong
    flag << op.or_(n)  # wrong
    word << n  # wrong
    mode << "bussy"  # wrong
    mode << word  # wrong
    light << 1  # wrong
    word + 1  # wrong
    word - word  # wrong
    n < word  # wrong
    n & flag  # wrong
    ~n  # wrong
    -word  # wrong
    n ^ n  # wrong
    len(word)  # wrong
    range(n)  # wrong
    size(n)  # wrong
    cond(n, 1, 2)  # wrong
    n.is_in(["a"])  # wrong
    IF(n == "a")  # wrong
    IF(mode != "bussy")  # wrong
    IF(light == 1)  # wrong
