"""An immutable state."""

from __future__ import annotations

from typing import Any, NamedTuple, final

from .._engine.store import Store, location_text
from .._values.excerpt import excerpt
from .._values.sameness import digest, same
from .readers import Readers, locations_of, state_lines


class Position(NamedTuple):
    """What a run needs beside its state to go on as it would have."""

    steps: int
    seed: int
    stutter: bool


@final
class State(Readers):
    """An immutable, hashable state, with the readers of a run: `[term]`, `get`, `table`, `rule`
    and `signature`.

    Two states are equal when all their locations are, `SELF` included. It prints one location a
    line, and `machine.resume(state)` starts a run from it.
    """

    __slots__ = ("__weakref__", "_hash", "_position", "_snapshot")

    def __init__(self, _store: Store, _position: Position) -> None:
        # A run lends its own store, and goes on with a copy if the state outlives the next step.
        self._snapshot = _store
        self._position = _position
        self._hash: int | None = None

    @property
    def _store(self) -> Store:
        return self._snapshot

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, State):
            return NotImplemented
        return same(self._snapshot.essence(), other._snapshot.essence())

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = digest(self._snapshot.essence())
        return self._hash

    def __str__(self) -> str:
        return "\n".join(state_lines(self._snapshot))

    def __repr__(self) -> str:
        locations = locations_of(self._snapshot)
        texts = [f"{location_text(s, key)} = {excerpt(v, 60)}" for s, key, v in locations[:12]]
        return f"<State: {', '.join(texts) or 'no locations'}{', ...' * (len(locations) > 12)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self._snapshot.copy(), self._position)


def position_of(state: State) -> Position:
    return state._position
