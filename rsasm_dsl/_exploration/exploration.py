"""`explore`, and what it gives."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, final, overload

from .._dsl.binding import term_body
from .._dsl.building import limited
from .._dsl.rules import Rules
from .._dsl.terms import Term
from .._engine.transition import checked_term, evaluate
from .._runtime.blueprint import input_rule
from .._runtime.machine import Machine, OnClash, blueprint_of, stutters
from .._runtime.progress import in_portions
from .._runtime.state import State
from .._runtime.trace import Trace
from .._syntax.inference import expect_guard
from .._values.entry import public, whole_number
from .._values.errors import BuildError, Fault, LimitError, RsasmError
from .._values.freezing import NotAValue
from .._values.text import plural
from .graph import can_avoid, final_states
from .search import ENGINE, Search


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
        return self._search.state(self._numbers[index])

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
        """Whether the search saw every reachable state. If not, it can only refute a property."""
        return self._search.is_complete

    @property
    def states(self) -> Sequence[State]:
        """The states that were found, the nearest first."""
        return _States(self._search, range(len(self._search.states)))

    @functools.cached_property
    def finals(self) -> Sequence[State]:
        """The states in which the rule never changes anything again: results, and deadlocks."""
        return _States(self._search, final_states(self._search))

    @functools.cached_property
    def violations(self) -> Mapping[str, Trace]:
        """A shortest trace to each broken invariant, failed assertion, clash and other error.

        The trace ends in the state that breaks the invariant, or from which the step fails. The key
        is the invariant's name, the assertion's message, or a text such as `"clash on x"`.
        """
        findings = self._search.findings.items()
        return {name: self._search.trace_to(finding.state) for name, finding in findings}

    @property
    def errors(self) -> Mapping[str, RsasmError]:
        """The error that a run would raise, for each key of `violations`."""
        return {name: finding.error for name, finding in self._search.findings.items()}

    @public
    def path_to(self, goal: Term[bool] | State) -> Trace | None:
        """A shortest trace to a state, or to one in which a term holds; `None` if there is none.

        If the search was cut short and found none, that proves nothing, and is a `LimitError`.
        """
        number = self._search.number_of(goal) if isinstance(goal, State) else None
        if number is None:
            number = next(filter(self._test(goal), range(len(self._search.states))), None)
        if number is None:
            self._require_complete("whether the goal can be reached")
        return None if number is None else self._search.trace_to(number)

    @public
    def always_reaches(self, goal: Term[bool] | State) -> bool:
        """Whether every run comes to such a state, with no assumption that choices are fair.

        If the search was cut short and found no run that avoids it, that is a `LimitError`.
        """
        if can_avoid(self._search, self._test(goal)):
            return False
        self._require_complete("whether every run reaches the goal")
        return True

    def _test(self, goal: Any) -> Callable[[int], bool]:
        search = self._search
        if isinstance(goal, State):
            return search.equals(goal)
        term = term_body(goal)
        expect_guard(term, "a goal")
        checked_term(term, search.load(0).signature, BuildError)
        return lambda number: evaluate(term, search.load(number), ENGINE) is True

    def _require_complete(self, question: str) -> None:
        if not self.complete:
            raise LimitError(
                f"the search stopped at {plural(len(self.states), 'state')}, "
                f"too soon to tell {question}",
                "explore again with a larger max_states, or bound the machine's values"
                if self._search.is_cut_short
                else "mend the step that passes a limit: `errors` has it",
            )

    def __repr__(self) -> str:
        search = self._search
        found = f"{plural(len(search.states), 'state')}, {plural(len(search.edges), 'transition')}"
        lines = [f"{search.machine.name}: {found}, {len(self.finals):,} final"]
        if search.has_met_a_limit:
            lines.append("incomplete: a limit was passed, and what lies beyond it is not known")
        if search.is_cut_short:
            lines.append(
                "incomplete: the search was cut short, and a larger max_states may find more"
            )
        if fixed := search.fixed_inputs():
            lines.append(f"held fixed, since no input sets it: {', '.join(map(str, fixed))}")
        for name, (number, _) in search.findings.items():
            lines.append(f"violation: {name}, after {plural(search.depths[number], 'step')}")
        if self.complete and not search.findings:
            lines.append("complete: no broken invariant, failed assertion, clash or error")
        return "\n".join(lines)


def search_of(exploration: Exploration) -> Search:
    return exploration._search


def new_search(
    machine: Machine, given: Iterable[Rules], inputs: Any, max_states: Any, on_clash: Any
) -> Search:
    if not isinstance(machine, Machine):
        raise Fault("explore takes a Machine first", "write explore(Machine(rule), ...)")
    most = whole_number(max_states, 1)
    if max_states is not None and most is None:
        raise Fault(f"max_states must be a whole number from 1 up, not {max_states!r}")
    if isinstance(inputs, NotAValue) or not isinstance(inputs, Iterable):
        raise Fault(
            "inputs is a list of alternatives, each a rule or a list of rules",
            "write inputs=[sensor << 0, sensor << 1]",
        )
    alternatives = [input_rule([alternative]) for alternative in limited(inputs, "list of inputs")]
    stutter = stutters(on_clash)
    return Search(blueprint_of(machine), input_rule(given), alternatives, stutter, most)


@public
def explore(
    machine: Machine,
    *given: Rules,
    inputs: Iterable[Rules] = (),
    max_states: int | None = None,
    on_clash: OnClash = "raise",
    progress: bool = False,
) -> Exploration:
    """Search, breadth first, every state that the machine can reach. `SELF` is part of the state.

    :param given: the input, as for `Machine.start`.
    :param inputs: alternatives for the environment. Before each step it applies one of them.
    :param max_states: stop when there are more states than this, and say so. Without it, the
        search stops at 1,000,000 states, or 10,000 states after it finds a broken invariant.
    :param on_clash: as for `Machine.start`.
    :param progress: show a progress bar on standard error.
    """
    search = new_search(machine, given, inputs, max_states, on_clash)
    if progress:
        in_portions(search.expand_up_to, lambda: search.expanded, None, "state")
    else:
        search.expand_up_to()
    return Exploration(search)
