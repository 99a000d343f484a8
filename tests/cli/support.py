"""What the tests of the command share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("[!_]*.py"))
COMMAND = [sys.executable, "-m", "rsasm_dsl"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and terminals")

HEAD = """\
from rsasm_dsl import ASSERT, CHOOSE, IF, SELF, SKIP, Machine, Var, background, quote, trees
n, x = Var[int]("n", init=3), Var[int]("x", init=0)
"""
COUNTER = HEAD + "machine = Machine(IF(x < n).THEN(x << x + 1))\n"
TYPED = """\
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from typing import Literal
from rsasm_dsl import SKIP, Func, Machine, Symbol, Var

Colour, Access = Enum("Colour", {"RED": "r", "BLUE": "b"}), Flag("Access", "READ WRITE")

@dataclass(frozen=True)
class Point:
    x: Fraction
    colour: "Colour | None" = None

types = dict(
    i=int, b=bool, r=float, s=str, q=Fraction, d=Decimal, c=Colour, a=Access, p=Point, o=object,
    either=int | str, mode=Literal["on", "off"], pair=tuple[int, Colour], bag=frozenset[Colour],
    m=dict[str, Fraction], which=Symbol, span=range,
)
f, g = Func[int, int]("f", default=0), Func[Colour, str, bool]("g", default=False)
variables = [Var[kind](name) for name, kind in types.items()]
machine = Machine(SKIP, init=f.given({1: 1, 2: 2}), signature=[g, Var[int]("a=b"), *variables])
"""


def launch(folder, source, *arguments, **options):
    (folder / "spec.py").write_text(source, encoding="utf-8")
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([*COMMAND, "run", "spec.py", *arguments], cwd=folder, **options)
