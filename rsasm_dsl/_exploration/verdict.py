"""`check`: from a user's question to the checker, and from its answer to a `Verdict`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, final

from .._dsl.building import limited
from .._dsl.formulas import as_formula, shape_of
from .._dsl.terms import Term
from .._engine.transition import checked_term
from .._runtime.progress import Advance
from .._runtime.trace import Trace, recording_of
from .._syntax.code import Code
from .._syntax.signature import reachable
from .._trees.tree import Tree
from .._values.errors import BuildError, Fault
from .._values.freezing import NotAValue
from .._values.text import brief, plural, shorten, show
from .advice import about_loop
from .arguments import condition, held_fixed
from .checking.product import Fairness
from .checking.solving import QUANTIFIERS, Solver, parts_of
from .checking.views import Views
from .checking.witness import Witness
from .observing import Atoms
from .packing import FIRST
from .replaying import Replay
from .search import Search, expect_complete

_WIDEST_FORMULA = 300


@final
class Verdict:
    """Whether a formula holds. It is truthy if it does, and prints why it does not."""

    def __init__(
        self, _headline: str, _trace: Trace | None, _loop_start: int | None, _notes: Sequence[str]
    ) -> None:
        self._headline, self._trace = _headline, _trace
        self._loop_start, self._notes = _loop_start, _notes

    @property
    def holds(self) -> bool:
        """Whether every fair run satisfies the formula."""
        return self._trace is None

    @property
    def trace(self) -> Trace | None:
        """A counterexample; `None` if the formula holds."""
        return self._trace

    @property
    def loop_start(self) -> int | None:
        """After its last step, the trace is back in the state after so many, free inputs aside.

        It is the trace's length if the next step fails, so that the run stays where it is. It is
        `None` where the finite trace is enough, or where no single run refutes the formula and the
        trace ends where it fails.
        """
        return self._loop_start

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        shown = []
        if self._trace is not None:
            history, indexes = recording_of(self._trace)
            ending = history.ending(indexes.stop)
            shown = [str(self._trace), *([ending.problem] if ending else [])]
        return "\n".join([self._headline, *shown, *self._notes])


def remarks_on(verdict: Verdict) -> list[str]:
    """What it says beside its trace, and beside the error that this ends in."""
    return [verdict._headline, *verdict._notes]


def verdict_on(
    search: Search, claim: Any, fair: Any, strongly_fair: Any, advance: Advance = lambda _: None
) -> Verdict:
    formula, signature = as_formula(claim), search.load(0).signature
    weak, strong = _listed(fair, "fair"), _listed(strongly_fair, "strongly_fair")
    terms = [condition(t, "a term in fair=", signature) for t in weak if not isinstance(t, str)]
    shapes = [shape_of(part) for part in parts_of(formula)]
    atoms = [parts[0] for connective, parts in shapes if connective == "atom"]
    atoms = [checked_term(atom, signature, BuildError) for atom in atoms if isinstance(atom, Code)]
    bits = {term: 1 << index for index, term in enumerate(dict.fromkeys([*atoms, *terms]))}
    fairness = Fairness(
        _actions_named(search, [name for name in weak if isinstance(name, str)]),
        _actions_named(search, strong),
        sum({bits[term] for term in terms}),
    )
    branches = any(connective in QUANTIFIERS for connective, _ in shapes)
    views = Views(
        search.graph,
        Atoms(search, list(bits)),
        lambda label: branches or bool(label.actions & (fairness.weak | fairness.strong)),
        advance,
    )
    solver = Solver(
        views, bits, fairness, advance, is_complete=search.is_complete, is_bounded=search.is_bounded
    )
    text, found = shorten(str(formula), _WIDEST_FORMULA), solver.refutation(formula)
    if found is not None:
        return _refuted(search, text, found, views, fairness)
    if terms and not solver.may_be_fair():
        raise Fault(
            f"no run is fair: none has {' and '.join(map(brief, terms))} again and again"
            + ", and is fair to the actions" * bool(fairness.weak | fairness.strong),
            "every formula would hold; assume less",
        )
    expect_complete(search, "whether the formula holds")
    notes = [*_failing_steps(search), *held_fixed(search.space.setting)]
    if shape_of(formula)[0] == "atom":
        notes.append("a term is only about the first state: for every state, write always(term)")
    if search.is_bounded:
        notes.append(f"bounded: only the runs that stay within {brief(search.bounds.within)} count")
        if not solver.can_stay():
            notes[-1] += (
                f", and no {'fair ' * any(fairness)}run does. "
                "So this says only that no finite trace within the bound refutes the formula"
            )
    return Verdict(f"{text} holds{_assumptions(weak, strong)}", None, None, notes)


def _listed(things: Any, role: str) -> list[Any]:
    if isinstance(things, (str, NotAValue)) or not isinstance(things, Iterable):
        things = [things]
    listed = list(limited(things, "list"))
    for thing in listed:
        if not isinstance(thing, str) and (role != "fair" or not isinstance(thing, (Term, bool))):
            raise Fault(
                f"{role}= takes the names of rules{' and Boolean terms' * (role == 'fair')}, "
                f"not {shorten(' '.join(str(thing).split()), 80)}",
                f'name the rule, as in rule.named("step"), and write {role}=["step"]; '
                "for any other assumption, check implies(assumption, formula)",
            )
    return listed


def _actions_named(search: Search, names: Sequence[str]) -> int:
    actions = search.graph.labels.actions
    unseen = set(names) - {action.name for action in actions}
    known = _names_of_rules(search) if unseen else set()
    for name in sorted(unseen - known):
        from difflib import get_close_matches  # late, since it slows the package's import

        close = get_close_matches(name, sorted(known), 1)
        others = f"the names are {shorten(', '.join(map(show, sorted(known))))}"
        raise Fault(
            f"no rule is named {show(name)}",
            f"did you mean {show(close[0])}?"
            if close
            else f"write rule.named({show(name)})" + f"; {others}" * bool(known),
        )
    return sum([1 << index for index, action in enumerate(actions) if action.name in names])


def _names_of_rules(search: Search) -> set[str]:
    """In any state, in quotes and stored rules too."""
    packer = search.space.packer
    values = [value for table in packer.unpack(FIRST).tables.values() for value in table.values()]
    values += [column.value(n) for column in packer.columns for n in range(len(column.entries))]
    return {tree.name for tree in reachable(values) if isinstance(tree, Tree) and tree.name}


def _assumptions(weak: Sequence[Any], strong: Sequence[str]) -> str:
    given = []
    for role, things in ("fair", weak), ("strongly_fair", strong):
        texts = [show(thing) if isinstance(thing, str) else str(thing) for thing in things]
        given += [f"{role}=[{shorten(', '.join(texts))}]"] * bool(texts)
    return f", with {' and '.join(given)}" if given else ""


def _failing_steps(search: Search) -> Iterator[str]:
    if search.graph.failing:
        names = [name for name, finding in search.findings.items() if finding.kind]
        yield (
            f"steps fail in {plural(len(search.graph.failing), 'state')}, and a run stays there "
            f"for ever: see the violation {shorten(', '.join(names))}"
        )


def _refuted(
    search: Search, text: str, found: Witness, views: Views, fairness: Fairness
) -> Verdict:
    replay = Replay(search, found.initial).along(found.moves)
    replay.history.loop_start = found.loop_start
    trace, notes = replay.as_counterexample(), list[str]()
    if replay.error is not None:
        how = "on this run, which ends in an error and then stays as it is"
    elif found.loop_start is None:
        how = "after these steps, however the run goes on"
    else:
        how = f"on this {'fair ' * any(fairness)}run, which never ends"
        notes += about_loop(views, found, trace[found.loop_start :])
    notes += _failing_steps(search)
    if search.is_bounded and found.loop_start is not None:
        notes.append(f"bounded: only the runs that stay within {brief(search.bounds.within)} count")
    return Verdict(f"{text} fails {how}", trace, found.loop_start, notes)
