"""`explore`, and what it gives."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, final, overload

from .._dsl.formulas import Formula
from .._dsl.rules import Rules
from .._dsl.terms import Term
from .._engine.transition import evaluate
from .._runtime.machine import Machine, OnClash, stutters
from .._runtime.progress import in_portions, progress_bar
from .._runtime.readers import store_of
from .._runtime.state import State, position_of
from .._runtime.trace import Trace
from .._syntax.code import Dropped
from .._values.entry import public
from .._values.errors import Fault, LimitError, RsasmError
from .._values.sameness import same
from .._values.text import brief, plural
from .arguments import Free, condition, count_of, held_fixed, setting_of
from .compiling.space import CompilingSpace
from .graph import avoidance, final_states
from .packing import FIRST
from .replaying import Replay, state_at, violation
from .search import Bounds, Search, expect_complete
from .space import ENGINE, Setting, Space
from .verdict import Verdict, verdict_on


class _States(Sequence[State]):
    """States that are unpacked when they are asked for."""

    def __init__(self, search: Search, numbers: Sequence[int]) -> None:
        self._search, self._numbers = search, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> State: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[State]: ...
    def __getitem__(self, index: int | slice) -> State | Sequence[State]:
        if isinstance(index, slice):
            return _States(self._search, self._numbers[index])
        return state_at(self._search, self._numbers[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"<{plural(len(self), 'state')}>"


@final
class Exploration:
    """The states that a machine can reach, and what goes wrong in them. It prints a summary."""

    def __init__(self, _search: Search) -> None:
        self._search = _search

    @property
    def complete(self) -> bool:
        """Whether the search saw every state that is reachable within its bound, if it has one.

        If not, it can only refute a property.
        """
        return self._search.is_complete

    @property
    def states(self) -> Sequence[State]:
        """The states that were found, the nearest first."""
        return _States(self._search, range(len(self._search.states)))

    @functools.cached_property
    def finals(self) -> Sequence[State]:
        """The states in which the rule never changes anything again: results, and deadlocks."""
        return _States(self._search, final_states(self._search.graph))

    @functools.cached_property
    def _violations(self) -> Mapping[str, tuple[Trace, RsasmError]]:
        return {name: violation(self._search, each) for name, each in self._search.findings.items()}

    @property
    def violations(self) -> Mapping[str, Trace]:
        """A shortest trace to each broken invariant, failed assertion, clash and other error.

        The trace ends in the state that breaks the invariant, or from which the step fails. The key
        is the invariant's name, the assertion's message, or a text such as `"clash on x"`.
        """
        return {name: trace for name, (trace, _) in self._violations.items()}

    @property
    def errors(self) -> Mapping[str, RsasmError]:
        """The error that a run would raise, for each key of `violations`."""
        return {name: error for name, (_, error) in self._violations.items()}

    @public
    def path_to(self, goal: Term[bool] | State) -> Trace | None:
        """A shortest trace to a state, or to one in which a term holds; `None` if there is none.

        If the search was cut short and found none, that proves nothing, and is a `LimitError`.
        """
        number = self._first(goal)
        if number is None:
            expect_complete(self._search, "whether the goal can be reached")
        return None if number is None else Replay.to(self._search, number).trace

    @public
    def successors(self, state: State) -> Sequence[State]:
        """The states one step on from one of `states`: itself too, if a step changes nothing."""
        if not isinstance(state, State):
            raise Fault(f"successors takes a State, not {type(state).__name__}", "give run.state")
        number, graph = self._first(state), self._search.graph
        if number is None or number >= graph.expanded or number in graph.unfinished:
            expect_complete(self._search, "which states follow this one")
        if number is None:
            raise Fault(
                "the search has not come to this state",
                "search from it: explore(machine, start=state)",
            )
        return _States(self._search, graph.successors(number))

    @public
    def always_reaches(self, goal: Term[bool] | State) -> bool:
        """Whether every run comes to such a state, with no assumption that choices are fair.

        If no run is known to avoid it, but the search was cut short or a run leaves the bound
        first, that is a `LimitError`.
        """
        search = self._search
        can_avoid, may_leave = avoidance(search.graph, self._test(goal), search.breaks_an_invariant)
        if can_avoid:
            return False
        expect_complete(search, "whether every run reaches the goal")
        if may_leave:
            raise LimitError(
                f"a run leaves the bound {brief(search.bounds.within)} before it reaches the goal",
                "widen within=, or ask about the runs that stay: check(eventually(goal))",
            )
        return True

    @public
    def check(
        self,
        formula: Formula | Term[bool] | bool,
        fair: Iterable[str | Term[bool]] = (),
        strongly_fair: Iterable[str] = (),
        *,
        progress: bool = False,
    ) -> Verdict:
        """Whether every fair run, from every initial state, satisfies a formula of `temporal`.

        On a search that was cut short it gives a real counterexample, or raises a `LimitError`.

        :param fair: names of rules. A run does not count if, from some point on, one of their
            actions is always enabled and never taken. A Boolean term must hold again and again.
        :param strongly_fair: the same, for an action that is again and again enabled.
        :param progress: show a progress bar on standard error.
        """
        if not progress:
            return verdict_on(self._search, formula, fair, strongly_fair)
        with progress_bar(None, "state") as advance:
            return verdict_on(self._search, formula, fair, strongly_fair, advance)

    def _first(self, goal: Any) -> int | None:
        """For a state, the very one if it is there, which no rule can tell from the given one."""
        search = self._search
        if isinstance(goal, State):
            number = search.numbers.get(search.space.packer.pack(store_of(goal)), -1)
            if number >= 0:
                return number
        return next(filter(self._test(goal), range(len(search.states))), None)

    def _test(self, goal: Any) -> Callable[[int], bool]:
        search, packer = self._search, self._search.space.packer
        if isinstance(goal, State):
            wanted = packer.values(packer.pack(store_of(goal)))
            return lambda number: same(packer.values(search.states[number]), wanted)
        term = _about_states(goal, "a goal", search.space)
        return lambda number: evaluate(term, search.load(number), ENGINE) is True

    def __repr__(self) -> str:
        search, finals = self._search, len(self.finals)
        states, edges = len(search.states), search.graph.transitions()
        found = f"{plural(states, 'state')}, {plural(edges, 'transition')}"
        lines = [f"{search.machine.name}: {found}, {finals:,} final"]
        if search.has_met_a_limit:
            lines.append("incomplete: a limit was passed, and what lies beyond it is not known")
        if search.is_cut_short:
            lines.append(
                "incomplete: the search was cut short, and a larger max_states may find more"
            )
        if search.bounds.within is not True:
            left = "states outside it are left out" if search.is_bounded else "no step leaves it"
            lines.append(f"bounded by {brief(search.bounds.within)}: {left}")
        lines += held_fixed(search.space.setting)
        for name, finding in search.findings.items():
            lines.append(f"violation: {name}, after {plural(search.steps_of(finding), 'step')}")
        if self.complete and not search.findings:
            deadlock = "deadlock, " * (search.bounds.done is not None)
            rest = (
                " or error; clashes stutter" if search.space.setting.stutter else ", clash or error"
            )
            lines.append(f"complete: no broken invariant, {deadlock}failed assertion{rest}")
        if finals and search.bounds.done is None:
            lines.append("final states are not checked: without done=, one may be a deadlock")
        return "\n".join(lines)


def search_of(exploration: Exploration) -> Search:
    return exploration._search


def _about_states(thing: Any, role: str, space: Space) -> Dropped:
    term = condition(thing, role, space.load(FIRST).signature)
    space.free.refuse_in(term, role)
    return term


def new_search(
    setting: Setting, max_states: Any, within: Any, done: Any, first_step: int = 0
) -> Search:
    most = None if max_states is None else count_of(max_states, "max_states", 1)
    space = CompilingSpace(setting)
    bound = True if within is None else _about_states(within, "within=", space)
    goal = None if done is None else _about_states(done, "done=", space)
    return Search(space, Bounds(most, bound, goal, first_step))


@public
def explore(
    machine: Machine,
    *given: Rules,
    inputs: Iterable[Rules] = (),
    max_states: int | None = None,
    on_clash: OnClash = "raise",
    progress: bool = False,
    free: Free = (),
    within: Term[bool] | None = None,
    done: Term[bool] | None = None,
    start: State | None = None,
) -> Exploration:
    """Search, breadth first, every state that the machine can reach. `SELF` is part of the state.

    :param given: the input, as for `Machine.start`.
    :param inputs: alternatives for the environment. Before each step it applies one of them.
    :param max_states: stop when there are more states than this, and say so. Without it, the
        search stops at 1,000,000 states, or 10,000 states after it finds a broken invariant.
    :param on_clash: as for `Machine.start`.
    :param progress: show a progress bar on standard error.
    :param free: monitored symbols of finite types, which take every value before every step. They
        are no part of the states.
    :param within: leave out the states in which this is false.
    :param done: a final state in which this does not hold is the violation `"deadlock"`.
    :param start: the one initial state, with the rule that it holds.
    """
    setting = setting_of("explore", machine, given, inputs, free, start)
    first_step = 0 if start is None else position_of(start).steps
    search = new_search(
        setting._replace(stutter=stutters(on_clash)), max_states, within, done, first_step
    )
    if progress:
        in_portions(search.expand_up_to, lambda: search.graph.expanded, None, "state")
    else:
        search.expand_up_to()
    return Exploration(search)
