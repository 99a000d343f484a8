"""From updates to the next state. It keeps SELF well formed, at the cost of what changed in it."""

from __future__ import annotations

from collections.abc import Sequence

from .._background.shared_operators import EXTENDS, LEFT_EXTEND, RIGHT_EXTEND
from .._syntax.checking import check_rule, check_self, extended, fault_path, including, placed
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.forms import FORMS, form_of
from .._syntax.names import same_names
from .._syntax.scope import facts
from .._syntax.signature import RULE_PATH, SIGNATURE_PATH, entry_symbol, signature_of
from .._trees.algebra import concat
from .._trees.tree import Tree, subtree_at
from .._values import limits
from .._values.errors import Fault, MalformedRuleError, details
from .collapse import collapse
from .store import Store
from .updates import Change, Update


def settle(
    updates: Sequence[Update], store: Store, fresh: Sequence[Symbol] = (), drafts: bool = False
) -> list[Change]:
    """Collapse the updates, and check what they make of SELF.

    Within a SEQ, `fresh` are the symbols of the NEW_FUNCs around it, which are declared later.
    """
    changes = collapse(updates, store, drafts)
    for change in changes:
        if change.symbol is SELF_SYMBOL and change.differs:
            try:
                is_valid = _check_edits(change.old, change.new, change.updates, fresh)
            except Fault:
                is_valid = False  # the whole check finds the fault again, with its place
            if not is_valid:
                _check_whole(change.old, change.new, change.updates, fresh)
    return changes


def any_differs(changes: Sequence[Change]) -> bool:
    for change in changes:  # noqa: SIM110 - this is on the path of every step
        if change.differs:
            return True
    return False


def apply(changes: Sequence[Change], store: Store) -> bool:
    """Write all the changes if any of them makes a difference, and say whether one did."""
    if not any_differs(changes):
        return False
    for change in changes:
        store.write(change.symbol, change.key, change.new)
    return True


def _check_edits(old: Tree, new: Tree, updates: Sequence[Update], fresh: Sequence[Symbol]) -> bool:
    """Whether the updates only declare symbols, and put valid rules where rules stood."""
    signature, edits = signature_of(old), []
    for update in updates:
        if update.path == SIGNATURE_PATH and update.operator is RIGHT_EXTEND:
            signature = extended(signature, map(entry_symbol, concat(*update.value)))
        elif update.path[:1] == RULE_PATH:
            edits.append(update)
        else:
            return False
    visible, names_stay = including(signature, fresh) if fresh else signature, True
    for update in edits:
        path, operator, value = update.path, update.operator, update.value
        node = subtree_at(old, path)
        if operator is None and node.label in FORMS:
            rules: tuple[Tree, ...] = (value,)
        elif operator in EXTENDS and form_of(node).is_list:
            rules = concat(*value)
        else:
            return False
        for rule in rules:
            check_rule(rule, visible)
            if len(path) + facts(rule).height > limits.NESTING:
                return False
        if operator is None:
            names_stay = names_stay and same_names(node, value)
        elif operator is LEFT_EXTEND or any(r.name or facts(r).names for r in rules):
            names_stay = False
    new.children[0]._memo.signature = signature
    if names_stay:
        new._memo.parts = old._memo.parts
    return True


def _check_whole(old: Tree, new: Tree, updates: Sequence[Update], fresh: Sequence[Symbol]) -> None:
    try:
        check_self(new, signature_of(old), fresh)
    except Fault as fault:
        path = fault_path(fault)
        above = [update for update in updates if update.path == path[: len(update.path)]]
        writer = _writer(above or updates, new, path)
        built_at, fault.source = fault.source, None
        fault.problem = "SELF would be malformed: " + placed(fault, new).problem
        if built_at not in (None, writer._source):
            fault.problem += f", which was built at {built_at}"
        error = fault.to(MalformedRuleError, writer._source)
        details(error).rule = writer
        raise error from None


def _writer(updates: Sequence[Update], new: Tree, path: tuple[int, ...]) -> Tree:
    """The rule whose update put the faulty node there."""
    deepest = max(len(update.path) for update in updates)
    candidates = [update for update in updates if len(update.path) == deepest]
    if len(path) > deepest:
        child = subtree_at(new, path[: deepest + 1])
        for update in candidates:
            if update.operator in EXTENDS and any(tree is child for tree in concat(*update.value)):
                return update.rule
    return candidates[0].rule
