"""A trace takes memory in proportion to its updates."""

import pickle
import tracemalloc

import pytest

from rsasm_dsl import (
    IF,
    PAR,
    SELF,
    Machine,
    op,
    quote,
    unquote,
)

from .support import f, n, seen, x


def kept_by_reading(run):
    """The bytes that stay allocated once every step has been read."""
    tracemalloc.start()
    try:
        assert sum(len(step.updates) for step in run.trace) >= len(run.trace)
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_a_longer_trace_of_a_large_state_costs_only_its_changes():
    machine = Machine(PAR(n << n + 1, f[n] << -1))
    given = f.given({k: k for k in range(20_000)})
    short, long = (machine.run(given, max_steps=steps, record=True) for steps in (100, 600))
    assert len(pickle.dumps(long.trace)) - len(pickle.dumps(short.trace)) < 500 * 200
    assert kept_by_reading(long) < 2 * kept_by_reading(short)


@pytest.mark.parametrize(
    "change",
    [seen << op.insert(n), SELF.part("wide") << op.left_extend(quote(x << unquote(n)))],
    ids=["set", "rule"],
)
def test_reading_a_trace_keeps_no_copy_of_a_large_value_for_each_step(change):
    wide = IF(n < 0).THEN(PAR([x << 1] * 1500).named("wide"))
    machine = Machine(PAR(n << n + 1, change, wide), init=seen << frozenset(range(-1500, 0)))
    short, long = (machine.run(max_steps=steps, record=True) for steps in (70, 350))
    assert kept_by_reading(long) < 2 * kept_by_reading(short)
