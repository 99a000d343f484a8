"""The keys of a changing table or set in their order, so that a CHOOSE need not sort them again."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection
from math import isqrt
from typing import Any

from ..._values.atoms import Value
from ..._values.containers import keys_in_order
from ..._values.order import sort_natively
from ..._values.sameness import Key
from ..drafts.keyed import KeyedDraft


def _shape(key: Key) -> object:
    return tuple(map(type, key)) if type(key) is tuple else type(key)


def _block_size(count: int) -> int:
    """It balances moving the keys of one block against counting through all blocks."""
    return 512 + 16 * isqrt(count)


class KeyOrder:
    """It is kept up only for keys that Python sorts as we do. Others are sorted when asked for."""

    __slots__ = ("_blocks", "_last_found", "_lasts", "_shape", "keys")

    def __init__(self, keys: Collection[Key]) -> None:
        self.keys = keys
        self._blocks: list[Any] | None = None
        self._lasts: list[Any] = []  # for each block but the last, a key that none in it is above
        self._shape: object = None
        self._last_found: tuple[Key, int] | None = None  # the key, and its index in its block

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, position: int) -> Value:
        if self._blocks is None:
            self._sort()
        for block in self._blocks or ():
            if position < len(block):
                self._last_found = block[position], position
                return block[position]
            position -= len(block)
        raise IndexError(position)

    def _sort(self) -> None:
        ordered, size = keys_in_order(self.keys), _block_size(len(self.keys))
        blocks = [list(ordered[start : start + size]) for start in range(0, len(ordered), size)]
        self._shape = _shape(ordered[0]) if sort_natively(ordered) else None
        self._lasts, self._blocks = [block[-1] for block in blocks], blocks

    def review(self, key: Any) -> None:
        """After the key may have come or gone. If that is interrupted, the order is forgotten."""
        blocks, self._blocks, lasts = self._blocks, None, self._lasts
        if blocks is None or (type(key) is not self._shape and _shape(key) != self._shape):
            return
        number = bisect_left(lasts, key, 0, len(lasts) - 1)
        block = blocks[number]
        found, self._last_found = self._last_found, None
        at = found[1] if found is not None and found[0] is key else bisect_left(block, key)
        is_listed = at < len(block) and block[at] == key
        if key not in self.keys:
            if is_listed:
                del block[at]
            if not block and len(blocks) > 1:
                del blocks[number], lasts[number]
        elif not is_listed:
            block.insert(at, key)
            if not len(block) & 255 and len(block) > 2 * (size := _block_size(len(self.keys))):
                blocks[number : number + 1] = block[:size], block[size:]
                lasts.insert(number, block[size - 1])
        self._blocks = blocks


def ordered(collection: Value) -> Any:
    """The elements of a set or a map. Those of a draft are good until its bench is next used."""
    if not isinstance(collection, KeyedDraft):
        return collection.ordered()
    items, bench = collection.items(), collection.bench
    if bench.order is None:
        bench.order = KeyOrder(items)
    return bench.order
