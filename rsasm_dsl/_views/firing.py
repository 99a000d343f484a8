"""Which lines of the rule fired in a recorded step, found by evaluating the step again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from operator import not_
from typing import Any, TypeVar

from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.term_interpreter import Variables
from .._runtime.history import History, comes_out_as
from .._syntax.code import Dropped
from .._syntax.forms import form_of
from .._syntax.shapes import unwrapped
from .._trees.tree import Tree
from .._values.errors import ClashError, RsasmError
from .weave import Block

T = TypeVar("T")

_EFFORT_OF_A_RULE = 3  # that of a term is 1


class OutOfEffort(Exception):
    pass


class Firing:
    """Evaluates steps until it has spent its effort."""

    def __init__(self, history: History, effort: int) -> None:
        self.history = history
        self.effort = effort

    def rows(self, index: int, root: Block) -> set[int] | None:
        """The rows that fired, or `None` if an impure function now gives another step."""
        history = self.history
        if history.remarks(index).is_edit:
            return set()
        recorded = history.settled(index)
        watcher, updates = history.before_rule(index, _Watcher), history.log[index].updates
        store = watcher.store
        watcher.effort, watcher.visit = self.effort, _Visit(store.self_tree, None, root)
        try:
            watcher.rule(store.self_tree.children[1], {})
            return watcher.fired if comes_out_as(recorded, watcher) else None
        except RsasmError as error:
            has_stuttered = isinstance(error, ClashError) and not updates
            return watcher.fired if has_stuttered else None
        finally:
            self.effort = watcher.effort
            store.roll_back()


class _Visit:
    """A rule that is running, and its place: none within a raised rule, which has no lines."""

    __slots__ = ("block", "has_fired", "next_child", "root", "tree")

    def __init__(self, tree: Tree, block: Block | None, root: Block | None = None) -> None:
        self.tree = tree
        self.block = block
        self.root = root
        self.next_child = 0
        self.has_fired = False


class _Watcher(Interpreter):
    """Follows the rule by position and not by identity: one tree may stand at several places."""

    effort: int
    visit: _Visit

    def __init__(self, store: Store, choices: Choices, step: int) -> None:
        super().__init__(store, choices, step)
        self.fired: set[int] = set()
        self.took_first = True  # whether the latest guard held, or the latest CHOOSE found any

    def rule(self, tree: Tree, variables: Variables) -> None:
        outer = self.visit
        self._spend(_EFFORT_OF_A_RULE)
        parent, block, lead = outer.block, outer.root, None
        if parent is not None:
            index = self._child_index(outer, tree)
            block = parent.children[index] if index < len(parent.children) else None
            at = 0 if form_of(outer.tree).is_list else index  # a list has one heading for all
            lead = parent.leads[at] if at < len(parent.leads) else None
        if lead:
            self._fire(outer, lead)
        self.visit = visit = _Visit(unwrapped(tree), block)
        if block is not None and not block.children:
            self._fire(visit, ())
        super().rule(visit.tree, variables)
        self.visit = outer
        if visit.has_fired and not outer.has_fired:
            self._fire(outer, ())

    def attempt(self, action: Callable[[], T]) -> T | RsasmError:
        attempt = super().attempt
        return self._unless(lambda: attempt(action), lambda out: isinstance(out, RsasmError))

    def takes(self, rule: Tree, variables: Variables) -> bool:
        takes = super().takes
        return self._unless(lambda: takes(rule, variables), not_)

    def _unless(self, action: Callable[[], T], is_undone: Callable[[T], bool]) -> T:
        visit, before, self.fired = self.visit, self.fired, set()
        has_fired = visit.has_fired
        try:
            outcome = action()
        finally:
            within, self.fired = self.fired, before
        if is_undone(outcome):  # nothing in it has fired after all
            self.visit, visit.has_fired, self.took_first = visit, has_fired, False
        else:
            self.fired |= within
        return outcome

    def _child_index(self, visit: _Visit, child: Tree) -> int:
        """Which of a rule's rules this is. Where one tree stands twice, the order tells."""
        form, children = form_of(visit.tree), visit.tree.children
        if form.is_list:
            order = chain(range(visit.next_child, len(children)), range(visit.next_child))
            visit.next_child = 1 + next(index for index in order if children[index] is child)
            return visit.next_child - 1
        rules = [children[index] for index in form.rule_positions(visit.tree)]
        found = [index for index, rule in enumerate(rules) if rule is child]
        return 0 if not found else found[0] if self.took_first else found[-1]

    def _fire(self, visit: _Visit, rows: Sequence[int]) -> None:
        visit.has_fired = True
        if visit.block is not None:
            self.fired.update(rows, visit.block.tail)

    def holds(self, guard: Dropped, variables: Variables) -> bool:
        self.took_first = super().holds(guard, variables)
        return self.took_first

    def term(self, term: Dropped, variables: Variables) -> Any:
        self._spend(1)
        return super().term(term, variables)

    def pick(self, candidates: Sequence[Any]) -> Any:
        self.took_first = bool(candidates)
        return super().pick(candidates)

    value = term

    def _spend(self, effort: int) -> None:
        self.effort -= effort
        if self.effort < 0:
            raise OutOfEffort
