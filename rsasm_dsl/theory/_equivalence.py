"""Behavioural equivalence, tested on given inputs up to a bound."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from .._dsl.declarations import symbol_of
from .._dsl.rules import Rule, Rules, flattened
from .._engine.choices import NoChoice
from .._engine.stepper import Stepper
from .._runtime.blueprint import input_rule
from .._runtime.machine import Declaration, Machine, blueprint_of
from .._syntax.code import Symbol
from .._syntax.signature import reachable
from .._trees.tree import Tree
from .._values.entry import public, whole_number
from .._values.errors import BuildError, Fault, RsasmError, details
from .._values.text import brief, shorten
from ._arguments import items_of
from ._comparison import differing_location, differs


@dataclasses.dataclass(frozen=True)
class Difference:
    """The first place at which the runs of two machines part."""

    input: int
    """The position of the input that shows it, from 0."""

    step: int
    """The step after which they differ; 0 for the initial states."""

    location: str | None
    """The location, as text; `None` if the step failed in one machine."""

    first: Any
    """The value in the first machine. Without a location: its error, or `None`."""

    second: Any
    """The same for the second machine."""

    def __str__(self) -> str:
        when = f"on input {self.input}, " + (f"step {self.step}" if self.step else "at the start")
        if self.location is None:
            which = "first" if self.second is None else "second"
            problem = details(self.first or self.second).problem
            return f"{when}: only the {which} machine fails: {problem}"
        return (
            f"{when}: {self.location} is {brief(self.first)} in the first machine "
            f"and {brief(self.second)} in the second"
        )


@public
def first_difference(
    first: Machine,
    second: Machine,
    inputs: Iterable[Iterable[Rules]] = ((),),
    *,
    max_steps: int = 1_000,
    environment: Iterable[Rules] | None = None,
    observe: Iterable[Declaration] | None = None,
) -> Difference | None:
    """Run two machines side by side, and give the first `Difference` outside `SELF`, or `None`.

    `None` means only that these runs agree this far. As in the paper, a clash changes nothing and
    a halted run stays as it is. An error in one machine is a difference; one in both is raised.
    A choice among several candidates, in a step, in `init` or in an input, is refused.

    :param inputs: a list of rules for each pair of runs; it is given to `start`.
    :param max_steps: the most steps to compare on each input.
    :param environment: input rules, one for each step, at whose end the comparison stops.
    :param observe: the only symbols to compare.
    """
    for machine in first, second:
        if not isinstance(machine, Machine):
            raise Fault(f"{shorten(repr(machine))} is not a Machine", "write Machine(rule)")
    if whole_number(max_steps, 0) is None:
        raise Fault(f"max_steps must be a whole number from 0 up, not {max_steps!r}")
    max_steps = int(max_steps)
    entries = items_of(inputs, "inputs", "[[x << 1, y << 1], [x << 2, y << 3]]")
    if any(isinstance(entry, Rule) for entry in entries):
        raise Fault(
            "each of the inputs must be a list of rules, which starts one pair of runs",
            "write [[x << 1, y << 2]] for one input, or [[x << 1], [x << 2]] for two",
        )
    givens = [
        list(flattened([entry])) for entry in entries
    ]  # the first run would use an iterator up
    if not givens:
        raise Fault("there are no inputs to compare on", "leave inputs out to run without any")
    feed = None
    if environment is not None:
        if isinstance(environment, Iterator):
            environment = itertools.islice(environment, max_steps)
        rules = items_of(environment, "the environment", "[sensor << 1, sensor << 2]")
        feed = [input_rule([rule]) for rule in rules[:max_steps]]
    names = None if observe is None else _observed_names(observe)
    declared = {*first.signature, *second.signature}
    brought = {
        value.name for value in reachable(map(input_rule, givens)) if isinstance(value, Symbol)
    }
    for name in sorted((names or set()) - declared - brought):
        if "$" not in name:  # one from the reserve may yet be declared
            raise Fault(f"observe lists {name}, which neither machine has", "check its name")
    for index, given in enumerate(givens):
        found = _compare((first, second), given, max_steps, feed, names)
        if found is not None:
            return Difference(index, *found)
    return None


def _observed_names(observe: Any) -> set[str]:
    items = items_of(observe, "observe", "observe=[x, f]")
    symbols = [symbol_of(item) for item in items]
    if not symbols or not all(isinstance(symbol, Symbol) for symbol in symbols):
        raise Fault("observe must list at least one Var or Func, and nothing else")
    return {symbol.name for symbol in symbols}


def _compare(
    machines: Sequence[Machine],
    given: Rules,
    max_steps: int,
    feed: Sequence[Tree] | None,
    names: Collection[str] | None,
) -> tuple[int, str | None, Any, Any] | None:
    step = 0
    try:
        runs = _in_both(functools.partial(_start, given=given), machines)
        a, b = (run.store for run in runs)
        found = differing_location(a, b, names)
        while found is None and step < (max_steps if feed is None else len(feed)):
            if all(run.halted for run in runs):
                break
            sizes = a.signature.size, b.signature.size
            fed, step = None if feed is None else feed[step], step + 1
            taken = _in_both(functools.partial(Stepper.step, inputs=fed), runs)
            written = [(c.symbol.name, c.key) for t in taken for c in (*t.inputs, *t.changes)]
            if sizes != (a.signature.size, b.signature.size) or any(
                differs(a, b, name, key) for name, key in written if names is None or name in names
            ):
                found = differing_location(a, b, names)
    except _OneFailed as failure:
        return step, None, failure.args[0], failure.args[1]
    return None if found is None else (step, *found)


class _OneFailed(Exception):
    """Its arguments are the error of each machine, or `None`."""


def _in_both(action: Callable[[Any], Any], pair: Sequence[Any]) -> list[Any]:
    results = []
    for each in pair:
        try:
            results.append(action(each))
        except BuildError:  # the caller's mistake, and no behaviour of a machine
            raise
        except RsasmError as error:
            results.append(error)
    errors = [result if isinstance(result, RsasmError) else None for result in results]
    if errors[0] is not None and errors[1] is not None:
        raise errors[0]
    if any(errors):
        raise _OneFailed(*errors)
    return results


def _start(machine: Machine, given: Rules) -> Stepper:
    blueprint = blueprint_of(machine)
    choices = NoChoice(
        lambda when: (
            f"{brief(machine.name)} chooses among several candidates {when}, "
            "so one run does not show its behaviour"
        ),
        "use explore for a machine with CHOOSE",
    )
    store = blueprint.initial_store(input_rule([given]), choices)
    stepper = Stepper(store, 0, blueprint.invariants, choices, True, "auto")
    stepper.verify()
    return stepper
