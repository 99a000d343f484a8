"""The immutable labelled tree."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .._values.atoms import undef
from .._values.errors import build_error
from .._values.source import Source, Stamp
from .._values.structure import Memo, Structure
from .._values.text import show, write, write_by_class

Path = tuple[int, ...]
HOLE = "ξ"
_WIDE = 64  # from this many children on, appending shares a buffer with the shorter tree


class Tree(Structure):
    """An immutable, hashable tree with a label at every node and values at its leaves.

    Build one with `trees.leaf` and `trees.label_hedge`, or `drop` a rule. Leaves compare by type
    and value. It prints in the paper's notation, and matches as `Tree(label, children, value)`.
    """

    if not TYPE_CHECKING:  # pyright would take the properties below for the slots' values
        __slots__ = ("_source", "_stamp", "children", "label", "name", "value")
    __match_args__ = ("label", "children", "value")

    _source: Source | None
    _stamp: Stamp | None

    if TYPE_CHECKING:

        @property
        def label(self) -> str:
            """The label of the root."""

        @property
        def children(self) -> tuple[Tree, ...]:
            """The hedge below the root."""

        @property
        def value(self) -> Any:
            """The value of a leaf; `undef` elsewhere."""

        @property
        def name(self) -> str | None:
            """The name that `rule.named` gave the root, if any."""

        def with_children(self, children: Iterable[Tree]) -> Tree:
            """The same node above other children. `_syntax/rebuilding.py` supplies it."""

    def __init__(self, *_: object) -> None:
        raise build_error(
            "a Tree is not built by calling the class",
            "use trees.leaf(label, value) or trees.label_hedge(label, *children)",
        )

    def _title(self) -> object:
        return self.name

    def _content(self) -> tuple[Any, ...]:
        return self.label, self.value, self.children

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        fields = self.label, self.children, self.value, self.name, self._source, self._stamp
        return make_tree, fields

    def __repr__(self) -> str:
        return show(self)


@write_by_class.register(Tree)
def _write(tree: Tree, out: list[str]) -> None:
    if tree.label == HOLE and not tree.children:
        out.append(HOLE)
        return
    out.append(tree.label if tree.label.isidentifier() else show(tree.label))
    out.append("⟨" if tree.name is None else f"@{show(tree.name)}⟨")
    listed = tree.label == "term" and type(tree.value) is tuple
    items = tree.value if listed else tree.children
    for index, item in enumerate(items):
        out.append((", " if listed else " ") if index else "")
        write(item, out)
    if not items and (tree.value is not undef or tree.label == "term"):
        write(tree.value, out) if not listed else out.append("ε")
    out.append("⟩")


class _Draft(Tree):
    """A tree under construction. Plain stores and one change of class beat any other way."""

    __slots__ = ()
    __init__ = object.__init__
    __setattr__ = object.__setattr__
    __delattr__ = object.__delattr__


def make_tree(
    label: str,
    children: tuple[Tree, ...] = (),
    value: object = undef,
    name: str | None = None,
    source: Source | None = None,
    stamp: Stamp | None = None,
    memo: Memo | None = None,
) -> Tree:
    tree: Any = _Draft()
    tree.label = label
    tree.children = children
    tree.value = value
    tree.name = name
    tree._source = source
    tree._stamp = stamp
    tree._memo = memo or Memo()
    tree.__class__ = Tree
    return tree  # type: ignore[no-any-return]


def with_children(tree: Tree, children: tuple[Tree, ...]) -> Tree:
    return make_tree(tree.label, children, undef, tree.name, tree._source, tree._stamp)


def with_value(leaf: Tree, value: object) -> Tree:
    return make_tree(leaf.label, (), value, leaf.name, leaf._source, leaf._stamp)


def with_name(tree: Tree, name: str | None, stamp: Stamp | None = None) -> Tree:
    stamp = stamp or tree._stamp
    return make_tree(tree.label, tree.children, tree.value, name, tree._source, stamp, tree._memo)


def subtree_at(tree: Tree, path: Path) -> Tree:
    for index in path:
        tree = tree.children[index]
    return tree


def replace_at(tree: Tree, path: Path, new: Tree) -> Tree:
    spine = []
    for index in path:
        spine.append(tree)
        tree = tree.children[index]
    for index in reversed(path):
        tree = spine.pop()
        children = list(tree.children)
        children[index] = new
        new = make_tree(tree.label, tuple(children), undef, tree.name, tree._source, tree._stamp)
    return new


class _Grown(Tree):
    """A wide tree whose children are the first `_width` of a buffer that later trees extend.

    A signature or a PAR that gains one child a step would otherwise be copied at every step.
    """

    __slots__ = ("_buffer", "_width")
    _buffer: list[Tree]
    _width: int

    def __getattr__(self, name: str) -> Any:
        if name != "children":
            raise AttributeError(f"'Tree' object has no attribute {name!r}")
        children = tuple(self._buffer[: self._width])
        object.__setattr__(self, name, children)
        return children


_Grown.__name__ = _Grown.__qualname__ = "Tree"
_appending = threading.Lock()


def width(tree: Tree) -> int:
    return tree._width if isinstance(tree, _Grown) else len(tree.children)


def append_children(tree: Tree, hedge: Sequence[Tree]) -> Tree:
    if width(tree) < _WIDE:
        return with_children(tree, (*tree.children, *hedge))
    with _appending:
        is_newest = isinstance(tree, _Grown) and len(tree._buffer) == tree._width
        buffer = tree._buffer if is_newest else list(tree.children)  # type: ignore[attr-defined]
        buffer.extend(hedge)
    grown = object.__new__(_Grown)
    for slot in ("label", "value", "name", "_source", "_stamp"):
        object.__setattr__(grown, slot, getattr(tree, slot))
    for slot, value in ("_memo", Memo()), ("_buffer", buffer), ("_width", width(tree) + len(hedge)):
        object.__setattr__(grown, slot, value)
    return grown
