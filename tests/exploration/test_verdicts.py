"""What a search says is true of the runs."""

import pytest

from rsasm_dsl import (
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    SKIP,
    WHILE,
    Code,
    Fresh,
    LimitError,
    Machine,
    Var,
    cond,
    drop,
    explore,
    raise_,
    undef,
)

from ..support import p, x, y


def test_a_search_does_not_clear_a_machine_whose_run_fails():
    real = Var[float]("real", init=4)
    halve = CHOOSE([True, False]).DO(lambda whole: real << cond(whole, real // 2, real / 2))
    found = explore(Machine([IF(x == 0).THEN(x << 1, halve), IF(x == 1).THEN(x << 2, y << real)]))
    ((name, trace),) = found.violations.items()
    assert "y must be int, but would become 2.0" in str(found.errors[name])
    assert "real := 2.0" in str(trace)


def test_an_input_that_changes_nothing_is_not_written():
    gauge = Var[float]("gauge", init=1, monitored=True)
    found = explore(Machine(x << gauge), inputs=[gauge << 1.0])
    assert (found.violations, len(found.states)) == ({}, 2)


def test_states_that_differ_in_their_reserve_are_searched_each():
    token = Var[Fresh]("token")
    machine = Machine(IF(token == undef).THEN(IMPORT(lambda v: token << v)).ELSE(token << undef))
    found = explore(machine, max_states=20)
    assert len(found.path_to(machine.run(max_steps=3).state)) == 3
    assert not found.complete


@pytest.mark.parametrize("message", ["", "too large"])
def test_each_failing_assert_is_a_violation(message):
    asserts = [ASSERT(x != k, message) for k in (1, 2, 3)]
    found = explore(Machine([CHOOSE([1, 2, 3]).DO(lambda v: x << v), asserts]))
    assert [trace.final[x] for trace in found.violations.values()] == [1, 2, 3]


def test_a_limit_in_a_step_leaves_the_search_incomplete():
    found = explore(Machine(WHILE(~p).DO(x << x + 1), max_work=10))
    assert not found.complete
    assert "incomplete: a limit was passed" in str(found)
    with pytest.raises(LimitError, match="mend the step that passes a limit"):
        found.path_to(x == 1)


def test_a_limit_in_an_invariant_leaves_the_search_incomplete():
    test = Var[Code[bool]]("test")
    machine = Machine(SKIP, init=test << drop(raise_(test)), invariants={"endless": raise_(test)})
    assert not explore(machine).complete


@pytest.mark.slow
def test_too_many_ways_to_start_cut_the_search_short():
    init = FORALL(range(14)).DO(lambda _: CHOOSE([0, 1]).DO(lambda _: x << 1))
    assert not explore(Machine(SKIP, init=init), max_states=5).complete


def test_a_goal_state_is_reached_by_any_state_that_equals_it():
    real = Var[float]("real", init=0)
    machine = Machine(CHOOSE([True, False]).DO(lambda whole: real << cond(whole, 2, 2.0)))
    assert explore(machine).always_reaches(machine.start(real << 2).state)


def test_equal_asserts_in_two_places_are_two_violations():
    asserts = [IF(x == k).THEN(ASSERT(y > 0)) for k in (1, 2)]
    assert len(explore(Machine([CHOOSE([1, 2]).DO(lambda v: x << v), asserts])).violations) == 2
