"""What can be known about a rule before it runs: its branches, and what it may write."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..._background.shared_operators import ADD, SUB
from ..._syntax import forms
from ..._syntax.checking import check_stored
from ..._syntax.code import SELF_SYMBOL, SPLICES, Code, Dropped, Piece, Symbol, make_code
from ..._syntax.forms import SKIP, Form, form_of
from ..._syntax.operator import Operator
from ..._syntax.parameters import invocation, parameters
from ..._syntax.scope import facts, pending_variable, walk
from ..._syntax.shapes import listed, target, unwrapped, with_args
from ..._syntax.signature import Signature
from ..._syntax.sorts import INT, within
from ..._trees.tree import Tree
from ..._values.atoms import undef
from ..._values.errors import Fault, LimitError
from ..._values.sameness import holds_nan
from ..._values.stack import deep

FEWEST_FOR_TABLE = 6  # arms
_PARALLEL = forms.PAR, forms.WRAPPER
_SMALL = 200  # nodes; a branch this small is compiled even if it has never run


class Branches(NamedTuple):
    """Rules of which exactly one runs: a chain of ELIFs, or IFs that exclude each other."""

    subject: Dropped
    """If not `None`, each test is a distinct constant that this term is compared with."""

    arms: list[tuple[Any, list[Tree]]]
    otherwise: list[Tree]


class Cold(NamedTuple):
    """A large rule that has never run, and is not worth compiling yet."""

    tree: Tree


Item = Tree | Branches | Cold


class Writes(NamedTuple):
    """How a rule may write one symbol."""

    repeated: bool  # whether more than one rule, or one rule more than once, may in one step
    operators: frozenset[Operator | None]  # None stands for a plain assignment
    sequenced: bool  # whether some of it happens in a SEQ or a WHILE
    clears: bool  # whether the constant undef is assigned


class Effects(NamedTuple):
    writes: dict[Symbol, Writes]
    forms: set[Form]


class Assumptions:
    """What compiled code takes from the run so far. It gives up wherever these do not hold."""

    def __init__(self) -> None:
        self.cold: list[Tree] = []
        self.raised: list[tuple[Piece, list[Piece]]] = []  # each `raise_`, and what it has raised

    def are_outdated(self) -> bool:
        has_new_rules = any(len(tree._memo.raised or ()) > len(seen) for tree, seen in self.raised)
        return has_new_rules or any(tree._memo.heat for tree in self.cold)


UNSEEN_RULE = forms.RAISE.of(undef)
"""Stands for a raised rule that was not inlined."""

_IDENTITY = Operator("id", id, lambda _: INT, python="id({})")


class Analysis:
    def __init__(self, signature: Signature | None, *, skips_cold: bool) -> None:
        """With a signature, the rules that a `raise_` has run before become branches of it."""
        self.signature = signature
        self.skips_cold = skips_cold
        self.assumptions = Assumptions()
        self._items: dict[tuple[int, ...], tuple[Sequence[Tree], list[Item]]] = {}
        self._effects: dict[int, tuple[Item, Effects]] = {}

    def is_cold(self, tree: Tree) -> bool:
        return self.skips_cold and not tree._memo.heat and facts(tree).size > _SMALL

    def items(self, rules: Sequence[Tree]) -> list[Item]:
        """The rules that run in parallel, in order, without the PARs around them."""
        key = tuple(map(id, rules))
        if key not in self._items:
            flat: list[Item] = []
            self._flatten(rules, flat)
            items: list[Item] = []
            for subject, run in itertools.groupby(flat, _subject_of_lone_if):
                alike: list[Any] = list(run)
                if subject is not None and len(alike) > 1:
                    items.append(_exclusive(subject, alike))
                else:
                    items.extend([self._chain(i) if _is_if(i) else i for i in alike])
            self._items[key] = rules, items  # holds the rules, so that their ids stay theirs
        return self._items[key][1]

    @deep
    def _flatten(self, rules: Sequence[Tree], flat: list[Item]) -> None:
        for rule in rules:
            if self.is_cold(rule):
                self.assumptions.cold.append(rule)
                flat.append(Cold(rule))
            elif form_of(rule) in _PARALLEL:
                self._flatten(rule.children, flat)
            elif form_of(rule) in forms.RAISING and self.signature is not None:
                flat.append(self._raised_rules(rule))
            else:
                flat.append(rule)

    def _raised_rules(self, tree: Tree) -> Item:
        function, arguments = invocation(tree) or (None, ())
        stored = tree.children[0].value if function is None else function.args[0]
        rules = self.inlinable(tree, len(arguments))
        if not rules:
            return tree
        arms = [(id(rule), [_applied(rule, arguments)]) for rule in rules]
        return Branches(make_code("call", (stored,), _IDENTITY), arms, [UNSEEN_RULE])

    def inlinable(self, site: Piece, count: int) -> list[Piece]:
        """Of the stored rules or terms that a `raise_` has called with so many arguments."""
        seen = list((site._memo.raised or {}).values())
        self.assumptions.raised.append((site, seen))
        return [p for p in seen if len(parameters(p)[0]) == count and self._can_inline(p)]

    def _can_inline(self, stored: Piece) -> bool:
        try:
            check_stored(stored, self.signature)
        except (Fault, LimitError):
            return False
        # One that raises in turn may recurse, and only the interpreter counts how deep.
        kinds = (node.label if isinstance(node, Tree) else node.form for node in walk(stored))
        return SPLICES.isdisjoint(kinds)

    def _chain(self, tree: Tree) -> Branches:
        """An IF and its ELIFs, up to where a long run of tests on one term begins or ends."""
        links, run = [tree], 1  # `run` counts the last links that test one term
        while _is_if(after := unwrapped(links[-1].children[2])) and not self.is_cold(after):
            subject = _subject(after)
            goes_on = subject is not None and subject == _subject(links[-1])
            if not goes_on and run == len(links) >= FEWEST_FOR_TABLE:
                break
            links.append(after)
            run = run + 1 if goes_on else 1
            if len(links) > run == FEWEST_FOR_TABLE:
                del links[-run:]
                run = 0
                break
        otherwise = [links[-1].children[2]]
        if not run == len(links) > 1:
            arms = [(link.children[0].value, [link.children[1]]) for link in links]
            return Branches(None, arms, otherwise)
        cases: dict[Any, list[Tree]] = {}
        for link in links:
            test = _comparison(link.children[0].value)
            assert test is not None
            cases.setdefault(test[1], [link.children[1]])
        return Branches(_subject(tree), list(cases.items()), otherwise)

    def effects(self, items: Iterable[Item]) -> Effects:
        parts = [self._effects_of(item) for item in items]
        return parts[0] if len(parts) == 1 else _combined(parts, in_parallel=True)

    def _effects_of(self, item: Item) -> Effects:
        if id(item) not in self._effects:
            self._effects[id(item)] = item, self._find_effects(item)
        return self._effects[id(item)][1]

    @deep
    def _find_effects(self, item: Item) -> Effects:
        if isinstance(item, Cold):
            return Effects({}, set())
        if isinstance(item, Branches):
            bodies = [*[rules for _, rules in item.arms], item.otherwise]
        elif form_of(item).is_assignment:
            return Effects(_own_writes(item), {form_of(item)})
        else:
            bodies = [[item.children[index]] for index in form_of(item).rule_positions(item)]
        found = _combined([self.effects(self.items(body)) for body in bodies], in_parallel=False)
        if isinstance(item, Tree):
            found.forms.add(form := form_of(item))
            for symbol, writes in found.writes.items():
                if "repeats" in form.traits:
                    found.writes[symbol] = writes._replace(repeated=True)
                elif "rounds" in form.traits:
                    found.writes[symbol] = writes._replace(repeated=False, sequenced=True)
        return found


def _applied(stored: Tree, arguments: Sequence[Dropped]) -> Tree:
    """The arguments are all bound first, since a parameter may have the number of a variable."""
    variables, rule = parameters(stored)
    held = [pending_variable("argument") for _ in arguments]
    for variable, term in [*zip(variables, held, strict=True), *zip(held, arguments, strict=True)]:
        rule = forms.LET.of(variable, term, rule)
        rule._memo.heat = rule.children[2]._memo.heat = 1
    return rule  # type: ignore[no-any-return]


def _combined(parts: Sequence[Effects], *, in_parallel: bool) -> Effects:
    whole = Effects({}, set())
    for part in parts:
        whole.forms.update(part.forms)
        for symbol, new in part.writes.items():
            old = whole.writes.get(symbol)
            whole.writes[symbol] = (
                new
                if old is None
                else Writes(
                    in_parallel or old.repeated or new.repeated,
                    old.operators | new.operators,
                    old.sequenced or new.sequenced,
                    old.clears or new.clears,
                )
            )
    return whole


def _own_writes(tree: Tree) -> dict[Symbol, Writes]:
    if not has_plain_target(tree):
        return {}
    operator = tree.children[1].value if form_of(tree) is forms.PARTIAL else None
    clears = operator is None and tree.children[2].value is undef
    return {tree.children[0].value: Writes(False, frozenset([operator]), False, clears)}


def has_plain_target(assignment: Tree) -> bool:
    """Whether it writes a whole location of a symbol that is known before it runs."""
    function = assignment.children[0].value
    return isinstance(function, Symbol) and function is not SELF_SYMBOL


def surely_changes(assignment: Tree) -> bool:
    """Whether it moves an int variable by a constant other than 0."""
    symbol, arguments = target(assignment)
    if arguments or not within(symbol._sort, INT):
        return False
    value = assignment.children[-1].value
    if assignment.children[1].value in (ADD, SUB):
        (distance,) = listed(assignment.children[3])
    elif (
        form_of(assignment) is forms.UPDATE and isinstance(value, Code) and value.form in ("+", "-")
    ):
        distance = value.args[1] if value.args[0] == symbol else 0
    else:
        return False
    return type(distance) is int and distance != 0


def _is_if(item: object) -> bool:
    return isinstance(item, Tree) and form_of(item) is forms.IF


def _comparison(guard: Dropped) -> tuple[Any, Any] | None:
    """The term and the constant of a guard `term == constant`."""
    if isinstance(guard, Code) and guard.form == "==":
        for subject, value in guard.args, guard.args[::-1]:
            if isinstance(subject, Code) and not isinstance(value, Code) and not holds_nan(value):
                return subject, value
    return None


def _subject(link: Tree) -> Any:
    test = _comparison(link.children[0].value)
    return test and test[0]


def _leading_comparison(guard: Dropped) -> tuple[Any, Any] | None:
    while isinstance(guard, Code) and guard.form == "&":
        guard = guard.args[0]
    return _comparison(guard)


def _subject_of_lone_if(item: Item) -> Any:
    """For an IF without ELSE that can fire at only one value of some term: that term."""
    if not isinstance(item, Tree) or not _is_if(item):
        return None
    otherwise = unwrapped(item.children[2])
    if otherwise.children or form_of(otherwise) not in _PARALLEL:
        return None
    test = _leading_comparison(item.children[0].value)
    return test and test[0]


def _exclusive(subject: Dropped, ifs: Sequence[Tree]) -> Branches:
    cases: dict[Any, list[Tree]] = {}
    for tree in ifs:
        guard, then = tree.children[0].value, tree.children[1]
        test = _leading_comparison(guard)
        assert test is not None
        if guard.form == "&":
            then = forms.IF.of(_without_first_conjunct(guard), then, SKIP)
            then._memo.heat = 1
        cases.setdefault(test[1], []).append(then)
    return Branches(subject, list(cases.items()), [])


@deep
def _without_first_conjunct(guard: Code[Any]) -> Any:
    first, second = guard.args
    if not (isinstance(first, Code) and first.form == "&"):
        return second
    return with_args(guard, [_without_first_conjunct(first), second])
