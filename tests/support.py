"""Declarations and helpers that the tests of the core share."""

import dataclasses
import enum
import sys
from collections.abc import Mapping
from typing import Literal

from rsasm_dsl import IF, PAR, Func, Tree, Var, trees


class Colour(enum.Enum):
    RED = 1
    GREEN = 2
    BLUE = 3


@dataclasses.dataclass(frozen=True)
class Point:
    x: int
    y: int


x = Var[int]("x", init=0)
y = Var[int]("y", init=0)
u = Var[int]("u")
p = Var[bool]("p", init=False)
q = Var[bool]("q", init=True)
text = Var[str]("text", init="")
mode = Var[Literal["on", "off"]]("mode", init="on")
items = Var[frozenset[int]]("items", init=frozenset())
table = Var[Mapping[int, int]]("table", init={})
anything = Var[object]("anything")
stored = Var[Tree]("stored")
f = Func[int, int]("f", default=0)
g = Func[int, str, int]("g")
pc = Var[int]("pc", init=0)

leaf, node = trees.leaf, trees.label_hedge


def stages(*rules):
    """The rule that runs these, one a step."""
    return PAR(IF(pc == index).THEN(rule, pc << index + 1) for index, rule in enumerate(rules))


def here(offset=0):
    """The caller's line, as errors name it."""
    frame = sys._getframe(1)
    return f"{frame.f_code.co_filename}:{frame.f_lineno + offset}"
