"""Reflective Abstract State Machines: machines that hold their own rule, and rewrite it."""

import typing as _typing

from . import fn, op, temporal, trees
from ._dsl.alternatives import EITHER, SWITCH
from ._dsl.declarations import Func, Var
from ._dsl.forms import ASSERT, CHOOSE, FORALL, IF, IMPORT, LET, NEW_FUNC, PAR, SEQ, SKIP, WHILE
from ._dsl.lifting import background
from ._dsl.locations import Loc
from ._dsl.quantifiers import ALL, EXISTS, SET, SUM, THE
from ._dsl.reflection import SELF, drop, quote, raise_, unquote
from ._dsl.rules import Rule
from ._dsl.terms import Term, cond, const, implies, size
from ._dsl.trying import AFTER, TRY
from ._exploration.coverage import Coverage, coverage
from ._exploration.exploration import Exploration, explore
from ._exploration.simulation import Simulation, simulate
from ._exploration.verdict import Verdict
from ._runtime.machine import Machine
from ._runtime.run import Run
from ._runtime.saving.errors import SavedRunError
from ._runtime.state import State
from ._runtime.step import Step, Update
from ._runtime.trace import Trace
from ._syntax import rebuilding as _rebuilding
from ._syntax.code import Code, Symbol
from ._syntax.finite import OneOf
from ._trees.node import Node
from ._trees.tree import Tree
from ._values.atoms import Fresh, Undef, undef
from ._values.errors import (
    BuildError,
    ClashError,
    EvaluationError,
    InvariantError,
    LimitError,
    MalformedRuleError,
    RsasmError,
)
from ._views import displays as _displays

__all__ = [
    "AFTER",
    "ALL",
    "ASSERT",
    "CHOOSE",
    "EITHER",
    "EXISTS",
    "FORALL",
    "IF",
    "IMPORT",
    "LET",
    "NEW_FUNC",
    "PAR",
    "SELF",
    "SEQ",
    "SET",
    "SKIP",
    "SUM",
    "SWITCH",
    "THE",
    "TRY",
    "WHILE",
    "BuildError",
    "ClashError",
    "Code",
    "Coverage",
    "EvaluationError",
    "Exploration",
    "Fresh",
    "Func",
    "InvariantError",
    "LimitError",
    "Loc",
    "Machine",
    "MalformedRuleError",
    "Node",
    "OneOf",
    "RsasmError",
    "Rule",
    "Run",
    "SavedRunError",
    "Simulation",
    "State",
    "Step",
    "Symbol",
    "Term",
    "Trace",
    "Tree",
    "Undef",
    "Update",
    "Var",
    "Verdict",
    "background",
    "cond",
    "const",
    "coverage",
    "drop",
    "explore",
    "fn",
    "implies",
    "op",
    "quote",
    "raise_",
    "simulate",
    "size",
    "temporal",
    "theory",
    "trees",
    "undef",
    "unquote",
    "views",
]

_rebuilding.attach()
_displays.attach()

for _name in __all__:
    if _name.endswith("Error"):
        globals()[_name].__module__ = __name__  # so tracebacks show the name that users import

if _typing.TYPE_CHECKING:
    from . import theory, views
else:

    def __getattr__(name: str) -> object:
        # Most programs use neither, so they are imported on first use.
        if name in ("theory", "views"):
            from importlib import import_module

            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
