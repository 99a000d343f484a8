"""`simulate`, here and on a process pool."""

import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import pytest

from rsasm_dsl import (
    ASSERT,
    EITHER,
    IF,
    PAR,
    BuildError,
    Func,
    Machine,
    Var,
    background,
    simulate,
)

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
pressed = Func[int, bool]("pressed", default=False, monitored=True)
gust = Var[int]("gust", init=0, monitored=True)


@background
def gap(a: int, b: int) -> int:
    return abs(a - b)


@background
def crash(a: int) -> int:
    os._exit(1)


walk = Machine(
    PAR(EITHER(x << x + 1 + gust, IF(pressed[y]).THEN(y << y + 1)), ASSERT(x < 14, "far")),
    invariants={"close": gap(x, y) < 5},
)
OPTIONS = {"runs": 12, "max_steps": 30, "inputs": [gust << 0, gust << 1], "free": [pressed]}


def story(found):
    return str(found), [(str(found.violations[n]), str(found.errors[n])) for n in found.errors]


def test_a_violation_has_a_real_trace_and_a_run_goes_on_after_a_broken_invariant():
    found = simulate(walk, **OPTIONS)
    assert list(found.violations) == ["close", "far"]
    assert found.violations["close"].final[gap(x, y)] >= 5
    assert found.violations["far"].final[x] >= 14
    for step in found.violations["far"]:
        moved = [update.symbol.name for update in step.updates]
        assert moved == ["x"] or (moved == ["y"] and step.state[pressed[y - 1]])


def test_the_seed_decides_everything():
    assert story(simulate(walk, **OPTIONS)) == story(simulate(walk, **OPTIONS))
    assert story(simulate(walk, **OPTIONS)) != story(simulate(walk, seed=1, **OPTIONS))


def test_finding_nothing_is_not_called_a_proof():
    assert str(simulate(Machine(IF(x < 3).THEN(x << x + 1)), runs=2, max_steps=9)) == (
        "machine: 2 runs, 6 steps, 2 halted\nno violation in these runs; other runs may have one"
    )


def processes():
    return ProcessPoolExecutor(2, get_context("spawn"))


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, processes])
def test_the_result_is_the_same_on_an_executor(pool):
    with pool() as executor:
        assert story(simulate(walk, executor=executor, **OPTIONS)) == story(
            simulate(walk, **OPTIONS)
        )


def test_a_worker_that_dies_is_an_error():
    with processes() as executor, pytest.raises(BrokenProcessPool) as caught:
        simulate(Machine(x << crash(x)), runs=2, max_steps=2, executor=executor)
    assert caught.value.__notes__[0].startswith("simulate has no result")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs must be a whole number from 1 up"),
        ({"max_steps": -1}, "max_steps must be a whole number from 0 up"),
        ({"executor": ThreadPoolExecutor}, "is not an executor"),
        ({"inputs": [x << 1]}, "an input writes x, which is not monitored"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(BuildError, match=message):
        simulate(walk, **{**OPTIONS, **options})
