"""Which actions a step takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .._background.unpacking import item_of, uses_of
from .._engine.choices import Choices
from .._engine.collapse import collapse
from .._engine.compiler.policy import CompileWhenHot
from .._engine.interpreter import Interpreter
from .._engine.settling import any_differs
from .._engine.store import Store
from .._engine.term_interpreter import Variables
from .._engine.updates import Action, Update
from .._syntax import forms
from .._syntax.code import Code, Piece
from .._syntax.forms import form_of
from .._syntax.scope import facts
from .._syntax.shapes import listed
from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.errors import ClashError, EvaluationError
from .._values.sameness import Key, key_of
from .._values.stack import deep


class Parameter(NamedTuple):
    """One of a CHOOSE or a FORALL, which a named rule within it uses."""

    depth: int  # of a rule that sees it
    number: int
    items: tuple[int, ...] | None  # those that are used, if its lambda unpacks it

    def keys(self, value: Value) -> Iterator[Key]:
        is_unpacked = self.items is not None and isinstance(value, tuple)
        items = [value[i] for i in self.items or () if i < len(value)] if is_unpacked else [value]
        return map(key_of, items)


def parameters_of(path: Sequence[tuple[Tree, Iterable[int]]]) -> list[Parameter]:
    """For the last of these rules, each within the one before and with the variables it sees."""
    users: list[tuple[Piece, set[int]]] = [_user(path[-1][0])]
    found = []
    for depth in range(len(path) - 1, 0, -1):
        (parent, _), (child, variables) = path[depth - 1 : depth + 1]
        form = form_of(parent)
        if form in forms.RAISING:
            arguments = listed(parent.children[1]) if form is forms.INVOKE else ()
            used = {number for _, free in users for number in free}
            users = [_user(a) for n, a in zip(variables, arguments, strict=False) if n in used]
        elif form.scope and child is parent.children[form.scope[-1]]:
            variable = parent.children[0].value
            pieces = [piece for piece, free in users if variable.value in free]
            for _, free in users:
                free.discard(variable.value)
            if pieces and form is forms.LET:
                users.append(_user(parent.children[1].value))
            elif pieces and form in (forms.CHOOSE, forms.FORALL):
                found.append(Parameter(depth, variable.value, _used_items(variable, pieces)))
    return found[::-1]


def _user(piece: Piece) -> tuple[Piece, set[int]]:
    return piece, set(facts(piece).free)


def _used_items(variable: Code[Any], pieces: Sequence[Piece]) -> tuple[int, ...] | None:
    if ", " not in variable._hint:
        return None
    items = [item_of(use) for piece in pieces for use in uses_of(variable, piece)]
    indexes = sorted({item[1] for item in items if item})
    return tuple(indexes) if all(items) and indexes[0] >= 0 else None


def may_act(rule: Tree) -> bool:
    """Whether it has a name, or a rule within it has or may have one."""
    if rule._memo.may_act is None:
        rule._memo.may_act = _holds_actions(rule)
    return rule.name is not None or rule._memo.may_act


@deep
def _holds_actions(rule: Tree) -> bool:
    form = form_of(rule)
    return form in forms.RAISING or any(
        may_act(rule.children[i]) for i in form.rule_positions(rule)
    )


class ActionWatcher(Interpreter):
    def __init__(self, store: Store, choices: Choices, step: int) -> None:
        super().__init__(store, choices, step)
        self.path: list[tuple[Tree, Variables]] = []  # the rules around the one that runs

    def rule(self, tree: Tree, variables: Variables) -> None:
        if self.is_input or not may_act(tree):
            super().rule(tree, variables)
        else:
            self._watched(tree, variables)

    rules = Interpreter.rules  # one by one, since compiled code notes no action

    @deep
    def _watched(self, tree: Tree, variables: Variables) -> None:
        path, first_update, first_action = self.path, len(self.updates), len(self.actions)
        path.append((tree, variables))
        self.interpret(tree, variables)
        if tree.name is not None and self._would_change(self.updates[first_update:]):
            keys = [k for p in parameters_of(path) for k in p.keys(path[p.depth][1][p.number])]
            self.actions.insert(first_action, Action(tree.name, tuple(keys)))
        path.pop()

    def _would_change(self, updates: Sequence[Update]) -> bool:
        try:
            return any_differs(collapse(updates, self.store))
        except (ClashError, EvaluationError):  # they may yet collapse with those beside them
            return True

    def undoing(self) -> Callable[[], None]:
        undo, depth = super().undoing(), len(self.path)

        def undo_all() -> None:
            undo()
            del self.path[depth:]

        return undo_all

    def reference_engine(self) -> type[Interpreter]:
        return ActionWatcher


class QuickActionWatcher(ActionWatcher, CompileWhenHot):
    """It compiles terms, and the rules that take no action."""
