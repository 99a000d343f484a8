"""In a notebook, a machine that was built before a cell declared one of its parts anew."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from .._dsl.declarations import Func, Var
from .._dsl.reflection import drop
from .._engine.store import Store
from .._syntax.code import Symbol
from .._syntax.operator import Operator, operator_of
from .._syntax.signature import reachable
from .._values.entry import warn
from .._values.source import Source, cell_name, ipython
from .blueprint import Blueprint


def warn_if_stale(machine: Blueprint, owner: str = "this machine") -> None:
    """It looks once in each cell that starts the machine."""
    shell, memo = ipython(), machine.self_tree._memo
    if not shell or memo.cell == shell.execution_count:
        return
    memo.cell = shell.execution_count
    current: dict[str, list[tuple[object, Source]]] = {}
    for name, essence, source in _from_cells(map(_declared_by, list(shell.user_ns.values()))):
        current.setdefault(name, []).append((essence, source))
    used = reachable([machine.self_tree.children[1], machine.init, machine.invariants])
    for name, essence, _ in _from_cells(used):
        others = current.pop(name, ())
        if others and all(essence != other for other, _ in others):
            warn(
                f"{name} was declared anew at {others[-1][1]}, but {owner} still has the "
                f"earlier {name}: re-run the cells that build its rules, and the machine"
            )


def warn_if_state_is_stale(machine: Blueprint, store: Store) -> None:
    warn_if_stale(machine._replace(self_tree=store.self_tree), "the rule in this state")


def _declared_by(thing: Any) -> object:
    return drop(thing) if issubclass(type(thing), (Var, Func)) else operator_of(thing)


def _from_cells(things: Iterable[Any]) -> Iterator[tuple[str, object, Source]]:
    """The name of each symbol or function, what a re-run of the same text keeps, and its line."""
    for thing in things:
        if isinstance(thing, Symbol) and thing._source and cell_name(thing._source.file):
            yield thing.name, thing, thing._source
        elif isinstance(thing, Operator) and thing.user_function:
            function = thing.user_function.function
            code = getattr(function, "__code__", None)
            if code and code.co_qualname.isidentifier() and cell_name(code.co_filename):
                essence = code.co_code, code.co_names, repr(_constants(code, function))
                yield code.co_name, essence, Source(code.co_filename, code.co_firstlineno)


def _constants(code: Any, function: Any = None) -> list[object]:
    """Without the addresses and lines of the functions within it."""
    within = [
        (c.co_code, c.co_names, _constants(c)) if hasattr(c, "co_code") else c
        for c in code.co_consts
    ]
    return [*within, getattr(function, "__defaults__", None)]
