"""The adaptive controller, against a model in plain Python."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples import controller as tank
from examples.controller import ALL_READINGS, fall_back, gauge_works, level, pump, retune
from rsasm_dsl import IF, SKIP, InvariantError, explore, raise_

READINGS = list(product(range(4), (True, False)))
START = (15, 0, 0)  # the level, the pump, and the law's base flow or "on/off"


def model_step(state, demand, works):
    height, flow, law = state
    if law == "on/off":
        new_flow = 4 if height < 15 else 0
    else:
        new_flow = max(0, min(4, law + (15 - (height if works else 0)) // 3))
    keeps_on_off = not works or (law == "on/off" and height >= 15)
    return height + flow - demand, new_flow, "on/off" if keeps_on_off else demand


@settings(max_examples=25)
@given(readings=st.lists(st.sampled_from(READINGS), min_size=10, max_size=30))
def test_a_run_follows_the_model(readings, engine):
    run, state = tank.machine.start(engine=engine), START
    for reading in readings:
        run.step(tank.sensors(*reading))
        state = model_step(state, *reading)
        assert (run[level], run[pump]) == state[:2]
        law = tank.on_off if state[2] == "on/off" else tank.proportional(state[2])
        assert str(raise_(run[tank.law])) == str(law)


def test_the_tank_is_safe_under_every_adaptation():
    reached, frontier = set(), {(START, (2, True))}
    while frontier:
        reached |= frontier
        frontier = {(model_step(s, *r), r) for s, _ in frontier for r in READINGS} - reached

    found = explore(tank.machine, inputs=ALL_READINGS)
    assert found.complete
    assert not found.violations
    assert len(found.states) == len(reached)
    assert {state[level] for state in found.states} == {state[0] for state, _ in reached}
    assert len({state[tank.law] for state in found.states}) == len(tank.DEMANDS) + 1


@pytest.mark.parametrize(
    "adaptation",
    [SKIP, retune, IF(gauge_works).THEN(retune).ELSE(fall_back)],
    ids=["none", "never falls back", "returns too soon"],
)
def test_a_broken_adaptation_is_caught_with_inputs_that_repeat_it(adaptation, engine):
    broken = tank.controller(adaptation)
    trace = explore(broken, inputs=ALL_READINGS, max_states=350).violations["never overflows"]
    assert trace.final[level] > tank.CAPACITY
    inputs = [tank.sensors(step.state[tank.demand], step.state[gauge_works]) for step in trace]
    with pytest.raises(InvariantError, match="never overflows"):
        broken.run(environment=inputs, engine=engine)
