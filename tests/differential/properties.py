"""What must hold of each random machine, whichever engine runs it.

Each check gives a count of what it saw, so that callers can tell that it saw anything.
"""

import collections
import contextlib

from rsasm_dsl import SELF, SEQ, SKIP, InvariantError, Machine, RsasmError, explore

from .declarations import RECURSION
from .graphs import a_compiled_search_gives_the_same_graph
from .machines import build
from .reflection import REFLECTION

STEPS, MOST_STATES, MOST_SEEDS = 3, 150, 20_000


def exactly(state):
    return str(state), state[SELF]


def searched(seed):
    generator, machine = build(seed, STEPS)
    inputs = generator.inputs() if generator.chance(0.4) else []
    return generator, machine, inputs, explore(machine, inputs=inputs, max_states=MOST_STATES)


def a_search_holds_every_run(seed):
    generator, machine, inputs, found = searched(seed)
    if not found.complete:
        return collections.Counter({"searches cut short": 1})
    failures = {type(error) for error in found.errors.values()}
    for run_seed in range(3):
        run = without_invariants(machine).start(seed=run_seed)
        for _ in range(STEPS + 1):
            path = found.path_to(run.state)
            assert path is not None, f"seed {seed}: the search lacks\n{run.state}\n{machine.rule}"
            assert exactly(path.final) == exactly(run.state), f"seed {seed}: states were merged"
            error = failure(lambda r=run: r.step(*[generator.pick(inputs)] if inputs else []))
            if error is not None:
                assert type(error) in failures, f"seed {seed}: the search misses {error}"
                break
    return collections.Counter({"complete searches": 1, "states": len(found.states)})


def without_invariants(machine):
    return Machine(machine.rule, signature=machine.signature, init=RECURSION)


def failure(action):
    try:
        action()
    except RsasmError as error:
        return error
    return None


def attempts(machine, state, inputs):
    """Real steps from a state, under one seed after another: the run, and its step or error."""
    for seed in range(MOST_SEEDS):
        for alternative in [[rule] for rule in inputs] or [[]]:
            run = machine.resume(state, seed=seed)
            try:
                yield run, run.step(*alternative)
            except RsasmError as error:
                yield run, error


def every_counterexample_replays(seed):
    _, machine, inputs, found = searched(seed)
    plain = without_invariants(machine)
    for name, trace in found.violations.items():
        state, error = plain.start().state, found.errors[name]
        assert exactly(state) == exactly(trace.initial)
        for step in trace:
            wanted = str(step), exactly(step.state)
            tried = attempts(plain, state, inputs)
            state = next((r.state for r, s in tried if (str(s), exactly(r.state)) == wanted), None)
            assert state is not None, f"seed {seed}: no run takes\n{step}\n{machine.rule}"
        if isinstance(error, InvariantError) or name in machine.invariants:
            outcomes = [failure(lambda s=state: machine.resume(s).advance(0))]
        else:
            outcomes = (outcome for _, outcome in attempts(plain, state, inputs))
        assert str(error) in map(str, outcomes), f"seed {seed}: no run ends in {error}"
    return collections.Counter({"counterexamples": len(found.violations)})


def a_seq_round_one_update_changes_nothing(seed):
    machines = [build(seed, STEPS, wrap=w)[1] for w in (lambda r: r, lambda r: SEQ(r, SKIP))]
    runs, steps = [without_invariants(machine).start(seed=seed) for machine in machines], 0
    # The wrapped update may fail by itself where the collapse of all would not, and the reverse.
    with contextlib.suppress(RsasmError):
        for _ in range(STEPS):
            plain, wrapped = (data(run.advance(1)) for run in runs)
            assert plain == wrapped, f"seed {seed}:\n{machines[1].rule}\n{plain}\n{wrapped}"
            steps += 1
    return collections.Counter({"steps with and without SEQ": steps})


def data(run):
    return [line for line in str(run.state).splitlines() if not line.startswith("stored = ")]


PROPERTIES = [
    a_search_holds_every_run,
    every_counterexample_replays,
    a_seq_round_one_update_changes_nothing,
    a_compiled_search_gives_the_same_graph,
    *REFLECTION,
]
