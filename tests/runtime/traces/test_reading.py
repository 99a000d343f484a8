"""Reading steps and states from a trace, and going on from them."""

import copy
import pickle
import random

import pytest

from examples import parity
from rsasm_dsl import (
    IF,
    PAR,
    SKIP,
    BuildError,
    ClashError,
    Machine,
    Trace,
    drop,
    undef,
)

from .support import busy, f, here, lines_of, n, seen, sensor, squares, text, x


def test_an_update_has_its_location_and_both_values():
    update = squares.run(record=True).trace[3].updates[1]
    assert (update.step, update.symbol, update.key) == (4, drop(f), 3)
    assert (update.previous, update.value) == (undef, 9)


def test_slices_are_traces():
    trace = squares.run(record=True).trace
    middle = trace[1:4]
    assert isinstance(middle, Trace)
    assert [step.number for step in middle] == [2, 3, 4]
    assert (middle.initial[n], middle.final[n], middle[1:][-1].number) == (1, 4, 4)
    assert [step.number for step in trace[::-2]] == [5, 3, 1]
    assert str(trace[4:2]) == "no steps"
    assert trace[9:].initial == trace[9:].final == trace.final
    with pytest.raises(IndexError, match="index 3 is outside a trace of 3 steps"):
        middle[3]


def test_steps_compare_by_what_they_did():
    run = squares.start(record=True)
    first = run.step()
    trace = run.advance().trace
    assert first == trace[0] != trace[1]
    assert trace.index(trace[3]) == 3
    assert len({*trace, *trace}) == 5


def test_a_trace_stays_as_it_was_when_the_run_goes_on():
    run = squares.run(max_steps=2, record=True)
    early = run.trace
    assert early.final[n] == 2
    run.advance()
    assert (len(early), early.final[n], len(run.trace), run.trace.final[n]) == (2, 2, 5, 5)


def test_a_failed_step_is_not_recorded(engine):
    machine = Machine(PAR(n << n + 1, IF(n == 2).THEN(n << 0)))
    with pytest.raises(ClashError, match="step 3") as caught:
        machine.run(record=True, engine=engine)
    run = caught.value.run
    assert (len(run.trace), run.trace.final) == (2, run.state)


def test_an_unrecorded_run_says_how_to_record():
    run = squares.start()
    with pytest.raises(BuildError, match=r"(?s)not recorded.*record=True"):
        run.trace
    with pytest.raises(BuildError, match=r"(?s)has no state.*record=True"):
        run.step().state


def test_every_state_can_be_read_in_any_order(engine):
    run = busy.start(record=True, seed=3, engine=engine)
    states = []
    for _ in range(300):
        run.step()
        states.append(run.state)
    order = random.Random(0).sample(range(300), 300)
    for index in [*order, *range(299, -1, -1)]:
        step = run.trace[index]
        assert step.state == states[index]
        assert step.updates[0].previous == index


@pytest.mark.parametrize("index", [0, 69, 150])
def test_a_resumed_run_goes_on_as_the_first_did(engine, index):
    run = busy.run(max_steps=200, record=True, seed=3, engine=engine)
    again = busy.resume(run.trace[index].state, record=True, engine=engine)
    again.advance(199 - index)
    assert (again.steps, again.state) == (200, run.state)
    assert str(again.trace) == str(run.trace[index + 1 :])
    assert again.trace.last_write(n).step == 200


def test_resuming_with_another_seed_leaves_the_first_run_alone():
    run = busy.run(max_steps=30, record=True)
    state, printed = run.trace[9].state, str(run.trace)
    assert busy.resume(state, seed=1).advance(20).state != run.state
    assert (state[n], str(run.trace)) == (10, printed)


def test_resume_refuses_what_is_not_its_state():
    run = squares.run(record=True)
    with pytest.raises(BuildError, match="resume takes a State, not Step"):
        squares.resume(run.trace[0])
    with pytest.raises(BuildError, match="this state is not one of parity"):
        parity.machine.resume(run.state)


def test_inputs_are_recorded_apart_from_updates(engine):
    feed, line = [sensor << 4, SKIP, sensor << 0], here()
    machine = Machine(IF(sensor > 0).THEN(x << x + sensor))
    trace = machine.run(environment=feed, record=True, engine=engine).trace
    assert text(trace) == [
        *["step 1", "  input sensor := 4", "  x := 4"],
        *["step 2", "  x := 8"],
        *["step 3", "  input sensor := 0", "  no updates"],
    ]
    assert [step.changed for step in trace] == [True, True, False]
    assert [step.state[sensor] for step in reversed(trace)] == [0, 4, 4]
    written = trace[:2].last_write(sensor)
    assert (written.step, lines_of(written)) == (1, [line])


def test_a_state_prints_one_location_a_line_and_has_a_short_repr():
    state = squares.run(max_steps=2).state
    assert str(state) == "f(0) = 0\nf(1) = 1\nn = 2"
    assert repr(state) == "<State: f(0) = 0, f(1) = 1, n = 2>"
    assert len(repr(busy.start(seen << frozenset(range(10_000))).state)) < 200


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_traces_steps_and_states_can_be_copied(clone, engine):
    run = busy.run(max_steps=100, record=True, engine=engine)
    trace = run.trace[30:90]
    assert str(clone(trace)) == str(trace)
    assert clone(trace).final == clone(trace[-1]).state == clone(trace.final) == trace.final
    assert clone(trace[10]) == trace[10]
    assert str(clone(run).advance(5).trace) == str(run.advance(5).trace)
