"""`Tree.with_children` and `Code.with_args`, which know more than those classes can."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._trees import tree as trees
from .._trees.tree import Tree
from .._values.atoms import undef
from .._values.entry import public
from .._values.errors import Fault
from .._values.freezing import NotAValue, freeze
from .._values.text import brief, plural, shorten
from . import shapes
from .code import Code, Piece
from .forms import form_of, wrapped
from .operator import Operator
from .quoting import as_term


@public
def with_children(self: Tree, children: Iterable[Tree]) -> Tree:
    """This node above other children. It keeps its label, its name and its source line."""
    given = _values(children, "with_children([drop(rule), ...])")
    for child in given:
        if not isinstance(child, Tree):
            remedy = "a term stands in a leaf: trees.leaf('term', drop(t)); or use trees.put"
            raise Fault(f"a child must be a Tree, not {brief(child)}", remedy)
    if self.value is not undef:
        if given:
            raise Fault(f"the leaf {brief(self)} cannot take children", "use trees.label_hedge")
        return self
    form = form_of(self)
    if len(given) == len(form.shape):
        given = [wrapped(c) if s == "rule" else c for c, s in zip(given, form.shape, strict=True)]
    return trees.with_children(self, tuple(given))


@public
def with_args(self: Code[Any], args: Iterable[object]) -> Any:
    """This term with other arguments. It keeps its form, its operator and its source line."""
    given: list[Piece] = [
        value if isinstance(value, Tree) and (index, self.form) in _HOLD_RULES else as_term(value)
        for index, value in enumerate(_values(args, "with_args([drop(x), 1])"))
    ]
    if not self.args and not given:
        return self
    if isinstance(self.value, Operator) and self.form != "const":
        fits = self.value.can_take(len(given))
    else:
        fits = shapes.has_term_shape(self.form, given)
    if not fits:
        raise Fault(
            f"{brief(self)} cannot have the arguments {brief(tuple(given))}",
            f"give {plural(len(self.args), 'argument')}, of the kinds that its `args` are",
        )
    return shapes.with_args(self, given)


_HOLD_RULES = {(0, "quote"), (0, "after")}


def _values(things: Any, example: str) -> list[Any]:
    if isinstance(things, (NotAValue, str)) or not isinstance(things, Iterable):
        raise Fault(f"{shorten(repr(things))} is not a list of parts", f"write {example}")
    listed = list(things)
    for thing in listed:
        if isinstance(thing, NotAValue):
            raise Fault(f"`{shorten(str(thing))}` is not dropped", f"write {example}")
    return [freeze(thing) for thing in listed]


def attach() -> None:
    Tree.with_children = with_children  # type: ignore[method-assign]
    Code.with_args = with_args  # type: ignore[method-assign]
