"""The symbols, classes and functions that random machines are made of."""

import math
from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple

from rsasm_dsl import (
    IMPORT,
    PAR,
    SKIP,
    Code,
    Fresh,
    Func,
    Machine,
    OneOf,
    Symbol,
    Tree,
    Var,
    background,
    cond,
    drop,
    op,
    quote,
    raise_,
    trees,
)


class Colour(Enum):
    RED = 1
    GREEN = 2


INTS = [Var[int](name, init=i) for i, name in enumerate("abcde")]
MODES = ("idle", "busy", "done")
tick, pc, fuel = Var[int]("tick", init=0), Var[int]("pc", init=0), Var[int]("fuel", init=0)
clock = Var[int]("clock", init=0)
maybe = Var[int]("maybe")
flags = [Var[bool]("p", init=False), Var[bool]("q", init=True)]
real, ratio = Var[float]("real", init=0.5), Var[Fraction]("ratio", init=Fraction(1, 2))
anything = Var[object]("anything", init=1)
mode = Var[Literal["idle", "busy", "done"]]("mode", init="idle")
colour = Var[Colour]("colour", init=Colour.RED)
word = Var[str]("word", init="")
bag = Var[frozenset[int]]("bag", init=frozenset({1}))
dial = Var[Annotated[int, OneOf(range(4))]]("dial", init=0)
queue = Var[tuple[int, ...]]("queue", init=(1, 2))
pair = Var[tuple[int, int]]("pair", init=(0, 1))
book = Var[dict[int, int]]("book", init={0: 1})
dense, sparse = Func[int, int]("dense", default=0), Func[int, int]("sparse")
grid = Func[int, int, bool]("grid", default=False)
reals = Func[int, float]("reals", default=0)
loose = Func.untyped("loose", 1)
sensor = Var[int]("sensor", init=0, monitored=True)
stored = Var[Tree]("stored", init=drop(SKIP))
formula = Var[Code[int]]("formula", init=drop(INTS[0] + 1))
newest = Var[Symbol]("newest", init=drop(loose))
doc = Var[Tree]("doc", init=trees.label_hedge("doc", trees.leaf("a", 1), trees.leaf("b", 2)))
setter = Var[Tree]("setter", init=drop(lambda k, v: dense[k % 4] << v))
triangle = Var[Code[int]]("triangle", init=0)
RECURSION = triangle << quote(lambda n: cond(n > 0, n + raise_(triangle)(n - 1), dense[0]))
PARTS = ("left", "right")


@background
def digit(n: int) -> int:
    if n == 13:
        raise ValueError("unlucky")
    return n % 5


@background
def adder(n: int) -> Tree:
    return drop(PAR(INTS[1] << op.add(i) for i in range(n % 3)))


gcd_like = op.define(lambda old, n: (old + 2 * n) % 11, commutative=True)
shift = op.define(lambda old, n: (2 * old + n) % 11)
bump = op.define(lambda tree: trees.leaf("n", size_of(tree) + 1), commutative=True)


def size_of(tree):
    return tree.value if type(tree.value) is int else len(tree.children)


# Values that Python's == confuses, or fails to recognise.


class Req(NamedTuple):
    n: float


class Ack(NamedTuple):
    n: float


@dataclass(frozen=True)
class Box:
    n: object


Up, Down = IntEnum("Up", {"ZERO": 0, "ONE": 1}), IntEnum("Down", {"ONE": 1, "TWO": 2})
Mode = StrEnum("Mode", {"IDLE": "idle", "OTHER": "other"})
FLOATS = (0.0, -0.0, 0.1, 0.2, 0.3, 1, 1.0, 1e16, -1e16, math.inf, math.nan)
LOOKALIKES = (
    *(1, 1.0, True, 0, -0.0, math.nan, Up.ONE, Down.ONE, Up.ZERO, "idle", Mode.IDLE),
    *((1,), Req(1), Ack(1), Req(1.0), Req(math.nan), Box(1), Box(1.0), Box(Req(1)), Box(Ack(1))),
)
total, seen = Var[float]("total", init=0.0), Var[float]("seen", init=0)
message = Var[Req | Ack]("message", init=Req(1))
level = Var[Up | Down]("level", init=Up.ONE)
digits = Var[Literal[1, 2]]("digits", init=1)
mail = Var[frozenset[object]]("mail", init=frozenset())
index = Var[dict[object, object]]("index", init={})
inbox = Func[Req | Ack, Req | Ack]("inbox", default=Req(1))
gauge = Var[float]("gauge", init=0.0, monitored=True)
token = Var[Fresh]("token", monitored=True)
FOREIGN = Machine(IMPORT(lambda value: anything << value)).run(max_steps=2)[anything]
new_req, new_ack, new_box = background(Req), background(Ack), background(Box)
sign = background(lambda number: int(math.copysign(1, number)) if number == number else 0)
spelling = background(lambda value: len(repr(value)))
