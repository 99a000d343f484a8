"""The base of trees and dropped terms: immutable, equal by type and value, safe at any depth."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from operator import is_not
from typing import TYPE_CHECKING, Any

from .atoms import Value
from .sameness import digest, identical
from .stack import deep
from .text import show

_PICKLE_HEIGHT = 24  # pickle recurses through C, so anything taller is flattened first
_DEEPEST_UNHASHED = 32


class Memo:
    """What the layers have worked out about one immutable node.

    None of it depends on the node's own name or source, so renamed copies share one memo.
    """

    digest: int | None = None
    height = 0
    text: str | None = None
    holes: int | None = None
    facts: Any = None
    sort: Any = None
    checked: Any = None
    raisable: Any = None
    signature: Any = None
    parts: Any = None
    places: Any = None
    levels: Any = None
    may_act: bool | None = None
    location: Any = None
    locations: Any = None
    initial: Any = None
    heat = 0
    compiled: Any = None
    loops: Any = None
    raised: Any = None


class Structure:
    __slots__ = ("_memo",)
    _memo: Memo
    _compares_exactly = True  # see sameness.fingerprint

    def _title(self) -> object:
        """The part of its identity that the memo does not cover."""
        return None

    def _content(self) -> tuple[Any, ...]:
        """The rest of its identity."""
        raise NotImplementedError

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        """A function and the arguments from which it builds a copy."""
        raise NotImplementedError

    def _order_key(self) -> Any:
        if self._memo.text is None:
            self._memo.text = show(self._content())
        return self._memo.text, self._title() or ""

    if not TYPE_CHECKING:  # or any attribute would seem assignable

        def __setattr__(self, name, value=None):
            raise AttributeError(f"a {type(self).__name__} is immutable: build a changed copy")

        __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Structure):
            return NotImplemented
        return self is other or _alike(self, other, 0)

    def __hash__(self) -> int:
        if self._memo.digest is None:
            _measure(self)
        return hash((self._memo.digest, self._title()))

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: object) -> Any:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        hash(self)
        return self._recipe() if self._memo.height <= _PICKLE_HEIGHT else _flattened(self)


@deep
def _measure(node: Structure) -> None:
    """Give a node its height, and a hash that agrees with `identical`."""
    digests, height = [], 0
    for field in node._content():
        for part in field if type(field) is tuple else (field,):
            if isinstance(part, Structure):
                if part._memo.digest is None:
                    _measure(part)
                digests.append(hash((part._memo.digest, part._title())))
                height = max(height, part._memo.height)
            else:
                digests.append(digest(part))
    node._memo.height, node._memo.digest = height + 1, hash(tuple(digests))


@deep
def _alike(a: Structure, b: Structure, depth: int) -> bool:
    """`identical`, at a cost that does not count the nodes that the two share."""
    if a._title() != b._title():
        return False
    if a._memo is b._memo:
        return True
    # Hashes are kept, so a tree that grows at its root is not walked to the end each time.
    are_hashed = a._memo.digest is not None and b._memo.digest is not None
    if (are_hashed or depth > _DEEPEST_UNHASHED) and hash(a) != hash(b):
        return False
    return _all_alike(a._content(), b._content(), depth + 1, True)


def _all_alike(a: tuple[Any, ...], b: tuple[Any, ...], depth: int, may_nest: bool) -> bool:
    if len(a) != len(b):
        return False
    pairs = zip(a, b)  # noqa: B905 - the keyword would double the cost of a small comparison
    # A rewritten wide node shares nearly all its children, and C skips those fastest.
    for x, y in compress(pairs, map(is_not, a, b)) if len(a) > 8 else pairs:
        if x is y:
            continue
        if isinstance(x, Structure) and isinstance(y, Structure):
            is_alike = _alike(x, y, depth)
        elif may_nest and type(x) is tuple and type(y) is tuple:
            is_alike = _all_alike(x, y, depth, False)
        else:
            is_alike = identical(x, y)
        if not is_alike:
            return False
    return True


class _Row(int):
    """In a flattened structure, a reference to an earlier row."""


def _flattened(top: Structure) -> tuple[Any, ...]:
    rows: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
    seen: dict[int, _Row] = {}

    @deep
    def flatten(value: Value) -> Any:
        if type(value) is tuple:
            return tuple([flatten(item) for item in value])
        if not isinstance(value, Structure) or value._memo.height <= _PICKLE_HEIGHT:
            return value
        if id(value) not in seen:
            build, arguments = value._recipe()
            rows.append((build, flatten(arguments)))
            seen[id(value)] = _Row(len(rows) - 1)
        return seen[id(value)]

    flatten(top)
    return _unflatten, (rows,)


def _unflatten(rows: list[tuple[Callable[..., Any], tuple[Any, ...]]]) -> Any:
    built: list[Any] = []

    @deep
    def resolve(value: Value) -> Any:
        if type(value) is tuple:
            return tuple([resolve(item) for item in value])
        return built[value] if type(value) is _Row else value

    for build, arguments in rows:
        built.append(build(*resolve(arguments)))
    return built[-1]
