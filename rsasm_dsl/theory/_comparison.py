"""Where two states differ outside `SELF`. A symbol that a state lacks is `undef` there."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, Final

from .._engine.store import Store, location_text
from .._values.atoms import undef
from .._values.order import in_order
from .._values.sameness import Key, same

_ANY_OTHER_KEY: Final[Any] = object()


def value_in(store: Store, name: str, key: Key) -> Any:
    symbol = store.signature.get(name)
    return undef if symbol is None else store.read(symbol, key)


def differs(a: Store, b: Store, name: str, key: Key) -> bool:
    return name != "self" and not same(value_in(a, name, key), value_in(b, name, key))


def _names(a: Store, b: Store) -> list[str]:
    return sorted({symbol.name for store in (a, b) for symbol in store.signature.symbols()})


def differing_locations(a: Store, b: Store) -> Iterator[tuple[str, Any]]:
    """The names and keys at which either state has an entry that the other has not."""
    for name in _names(a, b):
        for key in in_order({**a.tables[name], **b.tables[name]}):
            if differs(a, b, name, key):
                yield name, key


def differing_location(
    a: Store, b: Store, names: Collection[str] | None = None
) -> tuple[str, Any, Any] | None:
    """The first location that differs, as text, and its two values."""
    for name, key in differing_locations(a, b):
        if names is None or name in names:
            return _described(a, b, name, key)
    for name in _names(a, b):
        symbol = a.signature.get(name) or b.signature.get(name)
        key = _ANY_OTHER_KEY if symbol is not None and symbol.arity else ()
        if (names is None or name in names) and differs(a, b, name, key):
            return _described(a, b, name, key)
    return None


def _described(a: Store, b: Store, name: str, key: Key) -> tuple[str, Any, Any]:
    holder = a if key in a.tables[name] or b.signature.get(name) is None else b
    symbol = holder.signature.get(name)
    assert symbol is not None
    text = f"the default of {symbol}" if key is _ANY_OTHER_KEY else location_text(symbol, key)
    return text, value_in(a, name, key), value_in(b, name, key)
