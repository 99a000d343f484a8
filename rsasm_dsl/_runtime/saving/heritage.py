"""Reading only the values of a saved run, for a machine that is to adopt them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._syntax.signature import Signature
from ..._trees.tree import Tree
from ..._values.errors import Fault
from ..adopting import Function, Heritage
from ..state import Position
from .catalogue import Catalogue
from .decoding import Decoder
from .errors import Damaged
from .records import defaults_beyond
from .syntax_rows import is_count


class _Unknown(NamedTuple):
    """A row that needs what the machine lacks. That is an error only if a value uses it."""

    fault: Fault


class HeritageDecoder(Decoder):
    def __init__(self, catalogue: Catalogue, declared: Signature, rows: Sequence[Any]) -> None:
        self._symbols: dict[str, tuple[int, Any]] = {}  # the arity, and the field of the default
        self._own, self._rows = declared, rows
        catalogue.forget_the_rule()
        super().__init__(catalogue, declared, rows)

    def field(self, field: Any) -> Any:
        value = super().field(field)
        if isinstance(value, _Unknown):
            raise Fault(value.fault.problem, value.fault.remedy)
        return value

    def row(self, row: Any) -> Any:
        match row:
            case ["symbol", _, name, arity, _, _, default, _] if is_count(arity):
                name = self.value(name)
                self._symbols[name] = arity, default
                own = self._own.get(name)
                if own is not None and own.arity == arity:
                    return own  # its old types may be gone
        try:
            return super().row(row)
        except Damaged:
            raise
        except Fault as fault:
            return _Unknown(fault)

    def record(self, cls: type, fields: dict[Any, Any]) -> Any:
        return super().record(cls, defaults_beyond(cls, fields) | fields)

    def heritage(self, document: dict[str, Any], position: Position, reserve: int) -> Heritage:
        entries: dict[str, list[tuple[Any, Any]]] = {name: [] for name in self._symbols}
        for index, location in enumerate(document["locations"]):
            name = self.value(location[0]) if type(location) is list and location else None
            if type(name) is not str or len(location) not in (2, 3):
                raise Damaged(f"location {index} is not one of a declared symbol")
            self._symbols.setdefault(name, (len(location) - 2, None))
            entries.setdefault(name, []).append((location[1:-1], location[-1]))
        functions = {name: self._function(name, entries[name]) for name in self._symbols}
        return Heritage(functions, position, reserve, self._was_rewritten(document))

    def _function(self, name: str, entries: list[tuple[Any, Any]]) -> Function:
        arity, default = self._symbols[name]
        if self._own.get(name) is None:
            return Function(arity, [])
        entries = entries or [([], default)] * (not arity)
        try:
            return Function(
                arity, [(self.value(k[0]) if k else (), self.value(v)) for k, v in entries]
            )
        except Fault as fault:
            fault.problem = f"for the value of {name}, {fault.problem}"
            fault.remedy = fault.remedy if isinstance(fault, Damaged) else _REMEDY
            raise

    def _was_rewritten(self, document: dict[str, Any]) -> bool:
        first, whole = (
            super(HeritageDecoder, self).field(document.get(n)) for n in ("initial_rule", "self")
        )
        if isinstance(whole, Tree) and whole.children:
            return bool(first != whole.children[-1])
        if not isinstance(whole, _Unknown):
            raise Damaged('its "self" is missing, or is not a tree')
        return bool(self._rows[document["self"][0]][-1] != document["initial_rule"])


_REMEDY = (
    "keep what that value needs, and list it in Machine(signature=[...]), or rename the symbol"
)
