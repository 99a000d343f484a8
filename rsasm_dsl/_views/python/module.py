"""The names of a generated module: its imports, its declarations and its other statements."""

from __future__ import annotations

import builtins
import itertools
import keyword
import re
import sys
import unicodedata
from collections.abc import Callable
from typing import Any

from ..._values.errors import Fault
from .layout import Brackets, Source, statement

LIBRARY = "rsasm_dsl"


class Module:
    def __init__(self) -> None:
        self.statements: list[str] = []
        self._imports: dict[tuple[str, str], str] = {}
        self._taken = {"rule", *sys.modules[LIBRARY].__all__}
        self._next_number: dict[str, int] = {}
        self.variables: set[str] = set()  # every name that a lambda has had

    def is_taken(self, name: str) -> bool:
        return name in self._taken or keyword.iskeyword(name) or hasattr(builtins, name)

    def new_name(self, wanted: str) -> str:
        """One for a global. The user's text may be anything, so it only suggests the name."""
        stem = identifier(wanted)
        for number in itertools.count(self._next_number.get(stem, 1)):
            name = stem if number == 1 else f"{stem}_{number}"
            if not self.is_taken(name) and name not in self.variables:
                break
        self._taken.add(name)
        self._next_number[stem] = number
        return name

    def define(self, wanted: str, value: Source) -> str:
        name = self.new_name(wanted)
        self.statements.append(statement(f"{name} = ", value))
        return name

    def ours(self, name: str) -> str:
        return self.imported(LIBRARY, name)

    def imported(self, module: str, name: str) -> str:
        if module != "builtins" and (module, name) not in self._imports:
            self._imports[module, name] = name if module == LIBRARY else self.new_name(name)
        return self._imports.get((module, name), name)

    def find(self, thing: Any, fits: Callable[[Any], bool]) -> str | None:
        """The text for whatever fits among the names of the module that `thing` comes from."""
        module = getattr(thing, "__module__", None) or ""
        if module.startswith(f"{LIBRARY}."):
            module = LIBRARY
        if not all(map(is_name, module.split("."))) or module not in sys.modules:
            return None
        found: Any = sys.modules[module]
        path = getattr(thing, "__qualname__", "").split(".")
        for name in path:
            found = getattr(found, name, None)
        if fits(found) and all(map(is_name, path)):
            return ".".join([self.imported(module, path[0]), *path[1:]])
        others = vars(sys.modules[module]).items()
        other = next((name for name, value in others if is_name(name) and fits(value)), None)
        return other and self.imported(module, other)

    def users(self, thing: Any) -> str:
        text = self.find(thing, lambda found: found is thing)
        if text is None:
            raise Fault(
                f"the rule uses {getattr(thing, '__qualname__', thing)}, which cannot be imported",
                "define it at the top level of a module, and give a lambda a name there",
            )
        return text

    def text(self) -> str:
        by_module: dict[str, list[Source]] = {}
        for (module, name), local in sorted(self._imports.items(), key=_as_isort_would):
            by_module.setdefault(module, []).append(
                Source(name if name == local else f"{name} as {local}")
            )
        imports = [_import(module, names) for module, names in by_module.items()]
        *definitions, last = self.statements
        return "\n\n".join(filter(None, ["\n".join(imports), "\n".join(definitions), last])) + "\n"


def identifier(text: str) -> str:
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", text)).strip("_")
    return (
        name
        if is_name(name) or keyword.iskeyword(name)
        else "v_" + re.sub(r"\W", "", name, flags=re.ASCII)
    )


def is_name(text: str) -> bool:
    is_normal = unicodedata.is_normalized("NFKC", text)
    return text.isidentifier() and is_normal and not keyword.iskeyword(text)


def _as_isort_would(entry: tuple[tuple[str, str], str]) -> tuple[Any, ...]:
    (module, name), _ = entry
    return module not in sys.stdlib_module_names, module, not name.isupper(), name


def _import(module: str, names: list[Source]) -> str:
    line = statement(f"from {module} import ", Source(Brackets("(", names, ")")))
    return line if "\n" in line else line.replace("(", "").replace(")", "")
