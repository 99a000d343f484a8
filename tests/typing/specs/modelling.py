"""EITHER, SWITCH, lambdas that unpack, finite types, slices and `fn`."""

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple, assert_type

from typing_extensions import TypeAliasType

from rsasm_dsl import (
    ALL,
    CHOOSE,
    EITHER,
    EXISTS,
    FORALL,
    IF,
    LET,
    PAR,
    SET,
    SKIP,
    SUM,
    SWITCH,
    THE,
    Func,
    OneOf,
    Rule,
    Term,
    Var,
    fn,
    implies,
)


class Side(Enum):
    LEFT = 1
    RIGHT = 2


class Message(NamedTuple):
    sender: str
    ballot: int


@dataclass(frozen=True)
class Point:
    x: int
    y: int


Level = Annotated[int, OneOf(range(6))]
Mode = Literal["on", "off"]
Cell = TypeAliasType("Cell", tuple[Level, Side])

n = Var[int]("n", init=0)
real = Var[float]("real", init=0.5)
ratio = Var[Fraction]("ratio", init=Fraction(1))
flag = Var[bool]("flag", init=False)
word = Var[str]("word", init="")
level = Var[Level]("level", init=0)
mode = Var[Mode]("mode", init="on")
side = Var[Side]("side")
here = Var[Point]("here")
pair = Var[tuple[int, str]]("pair")
queue = Var[tuple[int, ...]]("queue", init=())
stack = Var[list[int]]("stack")
bag = Var[frozenset[int]]("bag")
mail = Var[frozenset[Message]]("mail")
wide = Var[frozenset[tuple[int, int, int, int, int]]]("wide")
label = Func[int, str, int]("label", default=0)
modes: dict[int, Mode] = {0: "on", 1: "off"}

assert_type(fn.min(n, 3), Term[int])
assert_type(fn.max(1, n, n), Term[int])
assert_type(fn.max(real, 1), Term[float])
assert_type(fn.max(ratio, Fraction(2)), Term[Fraction])
assert_type(fn.min(bag), Term[int])
assert_type(fn.min(1, 2), int)
assert_type(fn.sorted({2, 1}), tuple[int, ...])
assert_type(fn.range(3), tuple[int, ...])
assert_type(fn.subsets(bag), Term[frozenset[frozenset[int]]])
assert_type(fn.product(bag, Side), Term[tuple[tuple[int, Side], ...]])
assert_type(fn.replace(here, x=n), Term[Point])
assert_type(fn.replace(Point(1, 2), x=3), Point)
assert_type(fn.replace(Point(1, 2), x=n), Term[Point])
assert_type(queue[n:], Term[tuple[int, ...]])
assert_type(word[: n + 1], Term[str])
assert_type(SWITCH(n, {0: n << 1}), Rule)
assert_type(SWITCH(n, {0: n + 1}, 2), Term[int])

fine = PAR(
    EITHER(n << 1, IF(flag).THEN(word << "a"), [n << k for k in range(3)]),
    EITHER([n << k, word << "a"] for k in range(3)),
    IF(implies(flag, n > 0) & implies(True, flag)).THEN(level << level + 1, n << level),
    SWITCH(side, {Side.LEFT: n << 1, Side.RIGHT: [n << 2, word << "b"]}, SKIP),
    SWITCH(mode, {"on": [n << 1, flag << True]}).named("switch"),
    mode << SWITCH(n, modes, mode),
    n << SWITCH(word, {"a": 1, "b": 2}),
    side << SWITCH(n, {0: Side.LEFT}, Side.RIGHT),
    pair << SWITCH(n, {0: (n, "a")}, pair),
    FORALL(label.keys()).DO(lambda k, text: [n << k + 1, word << text + "!"]),
    FORALL(label.keys()).WHERE(lambda k, text: k > 0).DO(lambda key: n << label[key]),
    CHOOSE(mail).WHERE(lambda _, b: b > n).DO(lambda s, b: label[b, s] << 1).IFNONE(SKIP),
    FORALL(fn.product(fn.range(n), Side, "ab")).DO(lambda i, s, c: [side << s, label[i, c] << i]),
    FORALL(fn.product(bool, Mode)).DO(lambda b, m: [flag << b, mode << m]),
    FORALL([(1, "a"), (2, "b")]).DO(lambda k, text: label[k, text] << k),
    FORALL(wide).DO(lambda a, b, c, d, e: n << a + e),
    LET(pair).IN(lambda k, text: label[k, text] << k),
    flag << ALL(label.keys(), lambda k, text: implies(text == "a", k > 0)),
    flag << EXISTS(tuple[bool, Level], lambda b, k: b & (k > n)),
    pair << THE(label.keys(), lambda k, text: k == 1),
    bag << SET(mail, where=lambda s, b: s == "a", value=lambda s, b: b + 1),
    n << SUM(label.keys(), lambda k, text: label[k, text]),
    CHOOSE(bool).DO(lambda b: flag << b),
    CHOOSE(Level).DO(lambda v: level << v),
    CHOOSE(Mode).DO(lambda m: mode << m),
    CHOOSE(Literal[1, 2]).DO(lambda v: n << v),
    CHOOSE(Cell).DO(lambda v, s: [level << v, side << s]),
    CHOOSE(Side | Mode).DO(lambda v: word << fn.str(v)),
    flag << (n.is_in(Level) & mode.is_in(Mode) & ALL(Mode, lambda m: m == mode)),
    queue << queue[1:] + queue[:1],
    stack << stack[:-1],
    queue << fn.sorted(bag, reverse=True),
    queue << fn.sorted(bag, key=lambda k: -k),
    queue << fn.put(fn.reversed(fn.tuple(bag)), 0, n),
    pair << fn.put(pair, 1, "b"),
    bag << (fn.set(queue) | bag),
    bag << fn.set([n, n + 1]),
    side << fn.min(Side, key=lambda s: fn.str(s)),
    n << fn.max(bag, default=0) + fn.index(queue, n) + fn.count(word, "a"),
    n << fn.int(real) + fn.int(flag) + fn.int(word) + fn.round(real),
    real << fn.round(fn.float(n), 2),
    here << fn.replace(here, x=here.x + 1),
)


def wrong() -> None:
    EITHER(n)  # wrong
    EITHER(IF(flag))  # wrong
    implies(n, flag)  # wrong
    implies(flag, word)  # wrong
    level << "a"  # wrong
    n << SWITCH(n, {0: "a"})  # wrong
    n << SWITCH(n, {0: n << 1})  # wrong
    PAR(SWITCH(n, {0: 1}))  # wrong
    FORALL(label.keys()).DO(lambda k, text: n << text)  # wrong
    FORALL(label.keys()).DO(lambda k, text: word << k)  # wrong
    FORALL(label.keys()).DO(lambda a, b, c: SKIP)  # wrong
    FORALL(bag).DO(lambda a, b: SKIP)  # wrong
    FORALL(label.keys()).DO(lambda k, text: SKIP).IFNONE(SKIP)  # wrong
    CHOOSE(mail).WHERE(lambda s, b: s > 1)  # wrong
    LET(pair).IN(lambda k, text: label[text, k] << 1)  # wrong
    ALL(label.keys(), lambda k, text: text > k)  # wrong
    bag << SET(mail, value=lambda s, b: s)  # wrong
    SUM(mail, lambda s, b: s)  # wrong
    CHOOSE(Level).DO(lambda v: word << v)  # wrong
    CHOOSE(Mode).DO(lambda m: n << m)  # wrong
    CHOOSE(Cell).DO(lambda v, s: side << v)  # wrong
    FORALL(fn.product(bag, Side)).DO(lambda i, s: n << s)  # wrong
    n << queue[1:]  # wrong
    queue[word:]  # wrong
    queue[::2]  # wrong
    bag[1:]  # wrong
    fn.min(n, word)  # wrong
    fn.min(n)  # wrong
    word << fn.max(bag)  # wrong
    n << fn.max(real, 1)  # wrong
    fn.range(real)  # wrong
    bag << fn.sorted(bag)  # wrong
    n << fn.float(n)  # wrong
    n << fn.str(n)  # wrong
    fn.int(bag)  # wrong
    fn.replace(n, x=1)  # wrong
    queue << fn.put(queue, 0, "a")  # wrong
    fn.put(queue, word, 1)  # wrong
