"""Halting, bounds, input, environments and invariants."""

import itertools

import pytest

from rsasm_dsl import (
    CHOOSE,
    IF,
    IMPORT,
    SELF,
    SKIP,
    BuildError,
    EvaluationError,
    Func,
    InvariantError,
    Machine,
    Var,
    drop,
    quote,
    raise_,
    undef,
)

from ..support import anything, f, u, x, y

sensor = Var[int]("sensor", monitored=True)
counter = x << x + 1


@pytest.mark.parametrize(
    "rule",
    [
        SKIP,
        x << x,
        f[1] << 0,
        u << undef,
        SELF << SELF,
        SELF.rule << SELF.rule,
        IMPORT(lambda _: SKIP),
        CHOOSE([1]).DO(lambda _: SKIP),
        CHOOSE([1, 1]).DO(lambda _: SKIP),
        CHOOSE(range(5)).WHERE(lambda i: i < 0).DO(lambda i: x << i),
    ],
)
def test_a_step_that_changes_nothing_halts_and_is_not_counted(rule, finish):
    run = finish(rule)
    assert (run.steps, run.step().changed, run.steps) == (0, False, 0)


def test_a_real_choice_does_not_halt(start):
    run = start(CHOOSE([1, 2]).DO(lambda _: SKIP)).advance(10)
    assert (run.steps, run.halted) == (10, False)


def test_a_step_reports_its_updates(start):
    taken = start([counter, y << y, f[2] << 3]).step()
    found = [(update.symbol.name, update.key, update.value) for update in taken.updates]
    assert (found, taken.changed) == ([("x", (), 1), ("y", (), 0), ("f", 2, 3)], True)


def test_bounds_count_from_where_the_run_is(start):
    run = start(counter)
    assert [run.advance(bound)[x] for bound in (0, 3, 3)] == [0, 3, 6]
    assert [run.advance(100, until=x >= 8)[x] for _ in range(2)] == [8, 8]
    assert (run.advance(2, until=x >= 99).steps, run.halted) == (10, False)


def test_the_input_comes_after_init(engine):
    machine = Machine(SKIP, init=[x << 1, y << 2])
    assert machine.start(x << x + y, engine=engine)[x, y] == (3, 2)
    assert machine.start(engine=engine)[x, y] == (1, 2)


def test_a_state_is_a_value(start):
    run = start([x << 1 - x, f[0] << 1 - x])
    states = [run.advance(steps).state for steps in (0, 1, 1)]
    assert [state[x] for state in states] == [0, 1, 0]
    assert states[0] == states[2] != states[1]
    assert len(set(states)) == 2


def test_an_environment_pauses_at_its_end_and_inputs_persist(start):
    run = start(x << x + sensor).advance(environment=[sensor << 2, sensor << 0, SKIP, sensor << 3])
    assert (run[x], run.steps, run.halted) == (5, 4, False)
    assert run.advance(1)[x] == 8


def test_an_environment_loses_no_input_to_a_bound(start):
    feed = (sensor << n for n in itertools.count(1))
    run = start(x << x * 10 + sensor).advance(2, environment=feed)
    run.advance(until=x > 100, environment=feed)
    assert run.advance(1, environment=feed)[x] == 1234


def test_an_environment_can_answer_the_state(start):
    run = start(x << x + sensor).advance(4, environment=lambda state: sensor << state[x] + 1)
    assert run[x] == 15


def test_input_wakes_a_halted_run(finish):
    keys = Func[str, bool]("keys", default=False, monitored=True)
    run = finish(IF(keys["a"]).THEN(x << 1))
    run.step(keys.given({"a": True}))
    assert (run[x], run.halted, run.steps) == (1, False, 1)


def test_only_the_environment_writes_a_monitored_function(start, failure):
    with pytest.raises(BuildError, match="writes sensor, which is monitored"):
        Machine(sensor << 1)
    message = failure(EvaluationError, raise_(anything) << 1, anything << drop(sensor))
    assert "writes sensor, which is monitored" in message
    run = start(x << sensor, sensor << 1)
    with pytest.raises(BuildError, match="writes x, which is not monitored"):
        run.step(sensor << 2, x << 2)
    assert run[sensor, x] == (1, 0)


def test_an_invariant_is_checked_in_the_initial_state(engine):
    machine = Machine(counter, invariants={"positive": x > 0})
    with pytest.raises(InvariantError, match=r'at the start: .*"positive".* x = 0') as caught:
        machine.start(engine=engine)
    assert caught.value.run.steps == 0


def test_the_run_stays_in_the_violating_state_and_can_go_on(engine):
    run = Machine(counter, invariants={"any": x >= 0, "lucky": x != 13}).start(engine=engine)
    with pytest.raises(InvariantError, match=r'step 13: the invariant "lucky" .* x = 13'):
        run.advance(100)
    assert (run[x], run.steps) == (13, 13)
    assert run.advance(2)[x] == 15


def test_an_invariant_that_is_undef_does_not_hold(engine):
    with pytest.raises(InvariantError, match="u > 0 is undef"):
        Machine(SKIP, invariants={"known": u > 0}).start(engine=engine)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: Machine(counter).start(SELF.rule << quote(SKIP)), "the input changes the rule"),
        (lambda: Machine(counter).run(max_steps=-1), "max_steps must be a whole number"),
        (lambda: Machine(counter).run(until=x), "until must be bool"),
        (lambda: Machine(counter).run(until=lambda state: True), "write until=x > 10"),
        (lambda: Machine(counter).run(until=y > 0), "y is not in the signature"),
        (lambda: Machine(counter).run(environment=sensor << 1), "an iterable of input rules"),
        (lambda: Machine(counter).start(on_clash="ignore"), '"raise", "stutter"'),
        (lambda: Machine(counter).start(engine="fast"), '"interpreter"'),
        (lambda: Machine(counter).start(seed=None), "a seed must be an int"),
        (lambda: Machine(counter, invariants=[x > 0]), "a dict from names to terms"),
        (lambda: Machine(counter, signature=["y"]), "list Vars and Funcs"),
        (lambda: Machine(counter).start()["x"], "is a string, not a term"),
        (lambda: Machine(counter).start().trace, "record=True"),
        (lambda: Machine(counter, y << 1), "write Machine(rule, *"),
    ],
)
def test_a_wrong_call_is_explained(slip, message):
    with pytest.raises(BuildError) as caught:
        slip()
    assert message in str(caught.value)


def test_a_variable_keeps_a_value_that_merely_equals_its_initial_one(engine):
    first, second = Var[object]("first", init=1), Var[object]("second", init=5)
    machine = Machine(IF(second == 5).THEN(first << True, second << 6))
    run = machine.run(engine=engine)
    assert run[first] is True
    assert run.state == machine.start(second << 6).state
