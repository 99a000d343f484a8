"""`simulate`: many random runs, for a machine with too many states to search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, final

from .._dsl.rules import Rules
from .._runtime.machine import Machine, whole_seed
from .._runtime.progress import Advance
from .._runtime.trace import Trace
from .._values.entry import is_interruption, public
from .._values.errors import Fault, RsasmError
from .._values.text import plural
from .arguments import Free, count_of, held_fixed, setting_of
from .failures import Kinds
from .random_runs import Plan, RandomRun, Sighting, Tally, tally
from .replaying import not_repeatable
from .space import initial_stores

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_BATCHES = 256


@final
class Simulation:
    """What random runs found. It prints a summary. That they found nothing proves nothing."""

    def __init__(self, _plan: Plan, _runs: int, _tallies: Iterable[Tally]) -> None:
        self._plan, self._runs = _plan, _runs
        self._steps = self._halted = 0
        sightings: list[Sighting] = []
        for each in _tallies:
            self._steps, self._halted = self._steps + each.steps, self._halted + each.halted
            sightings += each.sightings
        self._found: dict[str, tuple[Trace, RsasmError]] = {}
        seen, invariants = set(), dict(_plan.setting.machine.invariants)
        for sighting in sorted(sightings, key=lambda sighting: sighting[:2]):
            kind = sighting.kind
            if kind.identity not in seen:
                seen.add(kind.identity)
                name = kind.free_name(self._found, invariants) if kind.longer else kind.name
                self._found[name] = self._again(sighting)

    def _again(self, sighting: Sighting) -> tuple[Trace, RsasmError]:
        run = RandomRun(self._plan, sighting.run, records=True)
        for kind, error in run.violations(Kinds()):
            if (run.stepper.steps, kind.name) == (sighting.steps, sighting.kind.name):
                run.history.shows_start = not sighting.steps or self._chooses_its_start()
                if not kind.longer:
                    run.history.log.end(error, is_step=False)
                return run.trace, error
        raise not_repeatable()

    def _chooses_its_start(self) -> bool:
        return len(list(islice(initial_stores(self._plan.setting), 2))) > 1

    @property
    def violations(self) -> Mapping[str, Trace]:
        """The shortest trace that was seen to each violation, under the keys of `explore`."""
        return {name: trace for name, (trace, _) in self._found.items()}

    @property
    def errors(self) -> Mapping[str, RsasmError]:
        """The error that the run raised, for each key of `violations`."""
        return {name: error for name, (_, error) in self._found.items()}

    def __repr__(self) -> str:
        setting = self._plan.setting
        work = f"{plural(self._runs, 'run')}, {plural(self._steps, 'step')}"
        lines = [f"{setting.machine.name}: {work}, {self._halted:,} halted", *held_fixed(setting)]
        for name, trace in self.violations.items():
            lines.append(f"violation: {name}, after {plural(len(trace), 'step')}")
        if not self._found:
            lines.append("no violation in these runs; other runs may have one")
        return "\n".join(lines)


def runs_of(simulation: Simulation) -> Iterator[Trace]:
    """Each run, taken again."""
    for number in range(simulation._runs):
        run = RandomRun(simulation._plan, number, records=True)
        list(run.violations(Kinds()))
        yield run.trace


def tallies(
    plan: Plan, runs: int, executor: Executor | None, advance: Advance = lambda _: None
) -> Iterator[Tally]:
    size = -(-runs // _MOST_BATCHES)
    batches = [range(runs)[first : first + size] for first in range(0, runs, size)]
    futures: list[Any] = []
    try:
        if executor is not None:
            futures.extend(executor.submit(tally, plan, batch) for batch in batches)
        for index, batch in enumerate(batches):
            yield futures[index].result() if futures else tally(plan, batch)
            advance(len(batch))
    except Exception as error:
        if (
            executor is not None
            and not isinstance(error, RsasmError)
            and not is_interruption(error)
        ):
            error.add_note(
                "simulate has no result, since the executor did not finish every run. A process "
                "pool needs background functions and classes that stand at the top of a module."
            )
        raise
    finally:
        for future in futures:
            future.cancel()


@public
def simulate(
    machine: Machine,
    *given: Rules,
    runs: int,
    max_steps: int,
    seed: int = 0,
    inputs: Iterable[Rules] = (),
    free: Free = (),
    executor: Executor | None = None,
) -> Simulation:
    """Take random runs, and keep the shortest trace to each violation that they come to.

    :param given: the input, as for `Machine.start`.
    :param runs: how many to take.
    :param max_steps: where each ends, unless it halts or fails first.
    :param seed: decides every choice, of the machine and of its environment.
    :param inputs: alternatives for the environment, as for `explore`. Each step gets one at random.
    :param free: as for `explore`. Each step gets a random value for each location that it reads.
    :param executor: a `concurrent.futures` executor to share the runs out on. The result is the
        same. If a worker is lost, the executor's error is raised.
    """
    setting = setting_of("simulate", machine, given, inputs, free)
    plan = Plan(setting, whole_seed(seed), count_of(max_steps, "max_steps", 0))
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise Fault(
            f"{executor!r} is not an executor",
            "give a ProcessPoolExecutor(), or for Dask, client.get_executor()",
        )
    count = count_of(runs, "runs", 1)
    return Simulation(plan, count, tallies(plan, count, executor))
