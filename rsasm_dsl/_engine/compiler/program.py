"""The text of one generated function. No name or constant of the user's is ever part of it."""

from __future__ import annotations

import contextlib
import functools
import os
import re
from collections.abc import Callable, Iterator, Sequence
from types import CodeType, FunctionType
from typing import Any

from ..._values.atoms import undef

# Well inside CPython's limits of 100 levels of indentation and 20 nested loops and `try`s.
_DEEPEST, _MOST_LOOPS = 60, 11
_MOST_LINES = 60_000
_MOST_CONSTANTS_IN_LOCALS = 150
_LONGEST_CACHED = 20_000
_FILE = os.path.join(os.path.dirname(__file__), "<compiled rule>")

CONSTANT = re.compile(r"\bk\d+")
GIVE_UP = "raise Unusual"


class Unusual(Exception):
    """Compiled code has met something that it leaves to the interpreter."""


class Unsupported(Exception):
    """The emitter has no code for this term or rule, here."""


class TooLarge(Exception):
    """The function would be more than CPython compiles, or compiles in reasonable time."""


class Program:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.prologue: list[str] = []
        self.namespace: dict[str, Any] = {"undef": undef, "Unusual": Unusual}
        self.temporaries = 0
        self.depth = self.loops = 0
        self._names: dict[int, str] = {}
        self._indent = ""
        self._written = 0

    def constant(self, value: object) -> str:
        name = self._names.get(id(value))
        if name is None:
            name = self._names[id(value)] = f"k{len(self._names)}"
            self.namespace[name] = value
        return name

    def temporary(self, expression: str | None = None) -> str:
        self.temporaries += 1
        name = f"t{self.temporaries}"
        if expression is not None:
            self.line(f"{name} = {expression}")
        return name

    def line(self, text: str) -> None:
        self._written += 1
        if self._written > _MOST_LINES:
            raise TooLarge
        self.lines.append(self._indent + text)

    def give_up_if(self, condition: str) -> None:
        self.line(f"if {condition}: {GIVE_UP}")

    @property
    def is_deep(self) -> bool:
        return self.depth > _DEEPEST or self.loops > _MOST_LOOPS

    @contextlib.contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.line(header + ":")
        outer, start = (self._indent, self.depth, self.loops), len(self.lines)
        self._indent += " "
        self.depth += 1
        self.loops += header.startswith(("for ", "while "))
        try:
            yield
            if len(self.lines) == start:
                self.line("pass")
        finally:
            self._indent, self.depth, self.loops = outer

    @contextlib.contextmanager
    def aside(self, deeper: int = 1) -> Iterator[list[str]]:
        """Collect lines that the caller may `include` later, up to so many levels further in."""
        outer = self.lines, self._indent, self.depth
        self.lines, self._indent, self.depth = [], "", self.depth + deeper
        try:
            yield self.lines
        finally:
            self.lines, self._indent, self.depth = outer

    def include(self, lines: Sequence[str]) -> None:
        self.lines.extend([self._indent + line for line in lines])

    def load_constants(self) -> None:
        """Copy the constants into locals, which pays in a function that runs for long."""
        used = list(dict.fromkeys(CONSTANT.findall("\n".join([*self.prologue, *self.lines]))))
        if 0 < len(used) <= _MOST_CONSTANTS_IN_LOCALS:
            self.namespace["constants"] = [self.namespace[name] for name in used]
            self.prologue.insert(0, f"[{', '.join(used)}] = constants")

    def function(self, parameters: str) -> Callable[..., Any]:
        body = "\n ".join([*self.prologue, *self.lines]) or "pass"
        source = f"def compiled({parameters}):\n {body}\n"
        try:
            code = (_cached_code if len(source) <= _LONGEST_CACHED else _code)(source)
        except (RecursionError, MemoryError) as error:  # how CPython's parser reports its limits
            raise TooLarge from error
        except SyntaxError as error:
            if "too many" not in str(error):
                raise
            raise TooLarge from error
        return FunctionType(code.replace(), self.namespace)  # a copy has its own inline caches


def _code(source: str) -> CodeType:
    module = compile(source, _FILE, "exec")
    return next(constant for constant in module.co_consts if isinstance(constant, CodeType))


# Rules that differ only in their constants have one text, so most rewrites need no `compile`.
_cached_code = functools.lru_cache(maxsize=256)(_code)
