"""The base of trees and dropped terms: immutable, equal by type and value, safe at any depth."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from operator import is_not
from typing import TYPE_CHECKING, Any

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
    height = 0  # until it is pickled
    text: str | None = None
    holes: int | None = None
    facts: Any = None
    sort: Any = None
    is_sound = False  # by itself, whatever the signature
    leaf: Any = None
    checked: Any = None
    raisable: Any = None
    spliceable: Any = None
    signature: Any = None
    parts: Any = None
    places: Any = None
    levels: Any = None
    may_act: bool | None = None
    location: Any = None
    locations: Any = None
    initial: Any = None
    updates: Any = None
    cell: int | None = None
    heat = 0
    compiled: Any = None
    loops: Any = None
    raised: Any = None


# CPython keeps inline what the first instance has. Any other field costs a memo a dict.
_first = Memo()
_first.facts = _first.sort = _first.checked = _first.places = None
_first.is_sound, _first.heat = False, 0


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
        return _flattened(self) if _is_tall(self) else self._recipe()


@deep
def _measure(node: Structure) -> None:
    """Give a node a hash that agrees with `identical`."""
    digests = []
    for field in node._content():
        for part in field if type(field) is tuple else (field,):
            if isinstance(part, Structure):
                if part._memo.digest is None:
                    _measure(part)
                digests.append(hash((part._memo.digest, part._title())))
            else:
                digests.append(digest(part))
    node._memo.digest = hash(tuple(digests))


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


@deep
def _height(node: Structure) -> int:
    """Work it out and keep it. Hashing could do so too, but takes several times as long."""
    below = 0
    for field in node._content():
        for part in field if type(field) is tuple else (field,):
            if isinstance(part, Structure):
                below = max(below, part._memo.height or _height(part))
    node._memo.height = below + 1
    return below + 1


def _is_tall(node: Structure) -> bool:
    return (node._memo.height or _height(node)) > _PICKLE_HEIGHT


class _Row(int):
    """In a flattened structure, a reference to an earlier row."""

    __slots__ = ()


def _flattened(top: Structure) -> tuple[Any, ...]:
    rows: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
    seen: dict[int, _Row] = {}

    @deep
    def flatten(values: tuple[Any, ...]) -> tuple[Any, ...]:
        flat = list(values)
        for index, value in enumerate(values):
            if type(value) is tuple:
                flat[index] = flatten(value)
            elif isinstance(value, Structure) and _is_tall(value):
                if id(value) not in seen:
                    build, arguments = value._recipe()
                    rows.append((build, flatten(arguments)))
                    seen[id(value)] = _Row(len(rows) - 1)
                flat[index] = seen[id(value)]
        return tuple(flat)

    flatten((top,))
    return _unflatten, (rows,)


def _unflatten(rows: list[tuple[Callable[..., Any], tuple[Any, ...]]]) -> Any:
    built: list[Any] = []

    @deep
    def resolve(values: tuple[Any, ...]) -> tuple[Any, ...]:
        whole = list(values)
        for index, value in enumerate(values):
            if type(value) is tuple:
                whole[index] = resolve(value)
            elif type(value) is _Row:
                whole[index] = built[value]
        return tuple(whole)

    for build, arguments in rows:
        built.append(build(*resolve(arguments)))
    return built[-1]
