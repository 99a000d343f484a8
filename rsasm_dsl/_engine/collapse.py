"""From an update multiset to one new value for each location."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from .._background.shared_operators import EXTENDS, demands_of
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.namesakes import about
from .._syntax.operator import Operator, Sharing
from .._syntax.sorts import ANY, admits
from .._trees.node import describe_path
from .._trees.tree import Path, Tree, replace_at, subtree_at, with_children, with_name
from .._values.atoms import Value, undef
from .._values.entry import is_interruption
from .._values.errors import ClashError, EvaluationError, Fault, RsasmError, details
from .._values.sameness import Key, same
from .._values.stack import deep
from .._values.text import brief
from .drafts import finished
from .drafts.edits import EDITS, EMPTY, FEWEST, changed
from .failures import operator_fault
from .store import Store, location_text
from .updates import Change, Update, origin

_new_tuple = tuple.__new__  # a named tuple's own constructor takes three times as long


def _in_order(old: Value, *updates: Update) -> Value:
    for update in updates:
        old = _edited(old, [update], len(update.path))
    return old


def _of_seq(name: str) -> Operator:
    return IN_ORDER if name == IN_ORDER.name else BECOMES


IN_ORDER = Operator("in_order", _in_order, lambda _: ANY)
"""The shared updates that a SEQ made of one location or node. Its operands are those updates."""
BECOMES = Operator("becomes", lambda _, new: new, lambda _: ANY)
"""What a SEQ made of a node by shared updates of several kinds. It merges with no other."""
IN_ORDER.recipe = BECOMES.recipe = lambda operator: (_of_seq, (operator.name,))


class Conflict(Exception):
    """Two updates that cannot be merged, each with the value that it leads to."""

    def __init__(self, first: Update, second: Update, remedy: str, result: Value = undef) -> None:
        self.updates = first, second
        self.remedy = remedy
        self.result = result


def collapse(updates: Sequence[Update], store: Store, drafts: bool = False) -> list[Change]:
    """With `drafts`, the old and the new value of a large collection may be drafts."""
    groups: dict[tuple[str, Key], list[Update]] = {}
    for update in updates:
        groups.setdefault((update.symbol.name, update.key), []).append(update)
    tables, changes = store.tables, []
    for group in groups.values():
        update = group[0]
        symbol, key, new = update.symbol, update.key, update.value
        old = tables[symbol.name].get(key, symbol._default)
        if update.path or update.operator is not None or len(group) > 1:
            try:
                new = drafted(old, group) if drafts else collapsed(finished(old), group)
            except Conflict as conflict:
                raise _clash(conflict, old, store) from None
        if not drafts:
            old, new = finished(old), finished(new)
        is_edit = bool(update.path) and len(group) == 1
        differs = old is not new and (is_edit or not same(old, new))
        if not differs and symbol is SELF_SYMBOL:
            new = old  # keeps its source lines and its compiled code
        changes.append(_new_tuple(Change, (symbol, key, old, new, differs, group)))
    return changes


def drafted(old: Value, group: Sequence[Update]) -> Value:
    """`collapsed`, from and to what may be a draft."""
    kind, first = group[0].symbol._sort.kind, group[0]
    if len(group) == 1 and first.operator is None and not first.path:
        return first.value
    is_edit = kind in EDITS and old is not undef and (len(group) == 1 or kind != "sequence")
    if not (is_edit and len(old) >= FEWEST[kind] and all(u.operator in EDITS[kind] for u in group)):
        return collapsed(finished(old), group)
    collapsed(EMPTY[kind], group)  # they clash or fail there if they do so at all
    if len(group) == 1:
        return EDITS[kind][first.call[0]](old, *first.value)
    return changed(old, demands_of(old, [update.call for update in group]))


def collapsed(old: Value, group: Sequence[Update]) -> Value:
    """The value after all these updates of one location."""
    symbol, key, path, operator, value, rule = group[0]
    if len(group) == 1 and path:
        before = subtree_at(old, path)
        after = _edited(before, group, len(path)) if operator else _kept(before, value)
        return old if after is before else replace_at(old, path, after)
    new = _shared_result(old, group) if operator and len(group) == 1 else _merged(old, group, 0)
    is_assigned = not path and operator is None
    if not is_assigned and type(new) not in symbol._value_types and not admits(symbol._sort, new):
        raise _failure(wrong_value(symbol, key, new), rule)
    return new


def wrong_value(symbol: Symbol, key: Key, value: Value) -> Fault:
    fault = Fault(
        f"{location_text(symbol, key)} must be {symbol._sort}, but would become {brief(value)}",
        f"give it a value of that type, or change the declaration of {symbol}",
    )
    return about(fault, symbol._sort, value)


@deep
def _merged(old: Value, group: Sequence[Update], depth: int) -> Value:
    """The new value of the node at `depth` on the path that all these updates share."""
    assigned = [u for u in group if len(u.path) == depth and u.operator is None]
    if not assigned:
        return _edited(old, group, depth)
    first = assigned[0]
    for other in assigned[1:]:
        if not same(first.value, other.value):
            raise Conflict(first, other, "guard them so that one fires, or use op or SEQ")
    if len(assigned) < len(group):
        others = [u for u in group if len(u.path) > depth or u.operator is not None]
        _expect_agreement(first, first.value, old, others, depth)
    return _kept(old, first.value) if depth else first.value


def _kept(old: Tree, new: Tree) -> Tree:
    """A node that is assigned its equal stays, with its source lines and its compiled code."""
    return old if new == old else new


def _below(group: Sequence[Update], depth: int) -> dict[int, list[Update]]:
    by_child: dict[int, list[Update]] = {}
    for update in group:
        if len(update.path) > depth:
            by_child.setdefault(update.path[depth], []).append(update)
    return by_child


def _edited(old: Value, group: Sequence[Update], depth: int) -> Value:
    """The node after the updates below it, and then the shared updates of the node itself."""
    shared, below = [u for u in group if len(u.path) == depth], _below(group, depth)
    new = old
    if below:
        for update in shared:
            if update.operator not in EXTENDS:
                remedy = "only an extend of a node merges with an update below it: use SEQ"
                raise Conflict(update, next(iter(below.values()))[0], remedy)
        children, is_edited = list(old.children), False
        for index, updates in below.items():
            children[index] = _merged(children[index], updates, depth + 1)
            is_edited = is_edited or children[index] is not old.children[index]
        new = with_children(old, tuple(children)) if is_edited else old
    if not shared:
        return new
    new = _shared_result(new, shared)
    if depth and shared[0].operator not in EXTENDS:
        if not isinstance(new, Tree):
            raise _failure(not_a_tree(new), shared[0].rule)
        return _kept(old, with_name(new, old.name or new.name))
    return new


def not_a_tree(value: Value) -> Fault:
    return Fault(
        f"a node of a tree cannot become {brief(value)}, which is not a tree",
        "assign quote(rule), or a tree from trees.leaf or trees.label_hedge",
    )


@deep
def _expect_agreement(
    assignment: Update, value: Value, old: Value, others: Sequence[Update], depth: int
) -> None:
    """Where each of the other updates lands, the assigned value must hold what it gives."""
    remedy = "an assignment must agree with every other update of that location: drop one of them"
    if any(len(update.path) == depth for update in others):
        result = _merged(old, others, depth)
        if not same(value, result):
            raise Conflict(assignment, others[0], remedy, result)
        return
    for index, updates in _below(others, depth).items():
        if not isinstance(value, Tree) or index >= len(value.children):
            raise Conflict(assignment, updates[0], remedy)
        _expect_agreement(
            assignment, value.children[index], old.children[index], updates, depth + 1
        )


def members(updates: Sequence[Update]) -> Iterator[Update]:
    """The updates, with those that a SEQ bundled taken one by one."""
    for update in updates:
        yield from update.value if update.operator is IN_ORDER else (update,)


def _shared_result(old: Value, updates: Sequence[Update]) -> Value:
    first = updates[0]
    if old is undef:
        fault = Fault(
            f"{location_text(first.symbol, first.key)} is undef, "
            "so a shared update has nothing to start from",
            "give it a value first, or declare one with init= or default=",
        )
        raise _failure(fault, first.rule)
    try:
        return _alone(old, first) if len(updates) == 1 else _merge(old, updates)
    except Conflict:
        raise
    except Exception as error:
        if is_interruption(error) or (
            isinstance(error, RsasmError) and details(error).rule is not None
        ):
            raise
        what = f"the shared update of {location_text(first.symbol, first.key)}"
        culprit = _first_to_fail(old, updates)
        operator, operands = culprit.call
        fault = operator_fault(error, what, operator, (old, *operands))
        raise _failure(fault, culprit.rule) from fault.__cause__


def _alone(old: Value, update: Update) -> Value:
    operator, operands = update.call
    return operator.function(old, *operands)


def _first_to_fail(old: Value, updates: Sequence[Update]) -> Update:
    flat = list(members(updates))
    for update in flat if len(flat) > 1 else ():
        try:
            _alone(old, update)
        except Exception as error:
            if is_interruption(error):
                raise
            return update
    return flat[0]


def _merge(old: Value, updates: Sequence[Update]) -> Value:
    bundles = [list(members([update])) for update in updates]
    first, second = bundles[0][0], bundles[1][0]
    remedy = "their order would matter: put them in one SEQ, or guard them so that one fires"
    sharing = _sharing(first)
    if sharing is None:
        raise Conflict(second, first, remedy)
    demands: dict[Hashable, tuple[object, Update]] = {}
    for bundle in bundles:
        rival = second if bundle is bundles[0] else first
        claims = []
        for update in bundle:
            own = _sharing(update)
            if own is None or own.family != sharing.family:
                raise Conflict(rival, update, remedy)
            claims += [(slot, (demand, update)) for slot, demand in own.claims(old, update.value)]
        for slot, (demand, update) in dict(claims).items() if sharing.overrides else claims:
            earlier, claimant = demands.setdefault(slot, (demand, update))
            if not same(earlier, demand):
                is_own = any(claimant is member for member in bundle)
                raise Conflict(rival if is_own else claimant, update, remedy)
    return sharing.merge(old, [update.call for update in in_merge_order(old, updates)])


def _sharing(update: Update) -> Sharing | None:
    return None if update.operator is None else update.operator.sharing


def in_merge_order(old: Value, updates: Sequence[Update]) -> list[Update]:
    """Shared updates that collapse, so that to apply them one by one gives their collapse."""
    flat = list(members(updates))
    sharing = _sharing(flat[0])
    if len(updates) == 1 or sharing is None or sharing.order is None:
        return flat
    return [flat[index] for index in sharing.order(old, [update.call for update in flat])]


def _failure(fault: Fault, rule: Tree) -> EvaluationError:
    error = fault.to(EvaluationError, rule._source)
    details(error).rule = rule
    return error


def _clash(conflict: Conflict, old: Value, store: Store) -> ClashError:
    first, second = conflict.updates
    place = _place_text(first, old, min(first.path, second.path, key=len))
    lines = [f"two updates of {place} clash:"]
    for update in conflict.updates:
        lines.append(f"    {update_text(update, old)}  from {origin(update, store.self_tree)}")
    if conflict.result is not undef and second.operator is not None:
        lines.append(f"    (the shared updates give {brief(conflict.result)})")
    error = ClashError("\n".join(lines), conflict.remedy)
    details(error).is_placed = True
    details(error).subject = str(first.symbol)
    return error


def _place_text(update: Update, old: Value, path: Path) -> str:
    location = location_text(update.symbol, update.key)
    if not path:
        return location
    within = describe_path(old, path)
    return within if update.symbol is SELF_SYMBOL else f"{location} at {within}"


def update_text(update: Update, old: Value) -> str:
    place = _place_text(update, old, update.path)
    if update.operator is None:
        return f"{place} := {brief(update.value)}"
    calls = [f"{u.operator}({', '.join(map(brief, u.value))})" for u in members([update])]
    return f"{place} <<= {', then '.join(calls[:4])}{', ...' * (len(calls) > 4)}"
