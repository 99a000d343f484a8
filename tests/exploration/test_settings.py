"""The options of a search: `free`, `within`, `done` and `start`; and `successors`."""

from typing import Annotated

import pytest

from rsasm_dsl import (
    CHOOSE,
    IF,
    SELF,
    BuildError,
    Func,
    LimitError,
    Machine,
    OneOf,
    Var,
    explore,
    quote,
)

x = Var[int]("x", init=0)
button = Var[bool]("button", monitored=True)
pressed = Func[int, bool]("pressed", default=False, monitored=True)
dial = Var[Annotated[int, OneOf(range(3))]]("dial", init=0, monitored=True)
level = Var[int]("level", init=0, monitored=True)
lift = Machine(IF(pressed[x]).THEN(x << (x + 1) % 40))


def test_only_the_free_locations_that_are_read_multiply_the_work():
    found = explore(lift, free=[pressed])
    assert str(found).startswith("machine: 40 states, 80 transitions, 0 final\ncomplete")


def test_a_trace_gives_its_free_inputs_to_a_real_run():
    trace, run = explore(lift, free=[pressed]).path_to(x == 3), lift.start()
    for step in trace:
        run.step([pressed[update.key] << update.value for update in step.inputs])
    assert run[x] == 3
    assert run.state == trace.final


def test_an_invariant_sees_the_inputs_of_its_step_and_any_value_of_the_unread():
    machine = Machine(x << dial, invariants={"follows": x == dial, "quiet": ~pressed[5]})
    found = explore(machine, free=[dial, pressed])
    assert list(found.violations) == ["quiet"]
    assert found.violations["quiet"].final[pressed[5]] is True


def test_a_bound_leaves_states_out_and_says_so():
    found = explore(Machine(x << x + 1), within=x < 4)
    assert "bounded by x < 4: states outside it are left out" in str(found)
    assert (found.complete, len(found.finals)) == (True, 0)
    with pytest.raises(LimitError, match="a run leaves the bound x < 4 before it reaches the goal"):
        found.always_reaches(x == 9)


def test_final_states_are_checked_only_with_done():
    machine = Machine(IF(x == 0).THEN(CHOOSE([1, 2]).DO(lambda n: x << n)))
    assert "without done=, one may be a deadlock" in str(explore(machine))
    assert "complete: no broken invariant, deadlock," in str(explore(machine, done=x > 0))
    found = explore(machine, done=x == 1)
    assert found.violations["deadlock"].final[x] == 2
    assert "never changes this state again, and x = 1 is False" in str(found.errors["deadlock"])


def test_a_search_starts_from_a_state_with_the_rule_that_it_holds():
    machine = Machine(IF(x < 9).THEN(x << x + 1))
    run = machine.start().advance(2)
    run.edit(SELF.rule << quote(IF(x < 9).THEN(CHOOSE([3, 4]).DO(lambda n: x << x + n))))
    found = explore(machine, start=run.state)
    assert [state[x] for state in found.states] == [2, 5, 6, 8, 9, 10, 11, 12]
    assert [state[x] for state in found.successors(run.state)] == [5, 6]
    assert list(found.successors(found.states[-1])) == [found.states[-1]]
    assert found.path_to(x == 5)[0].number == 4
    with pytest.raises(BuildError, match="the search has not come to this state"):
        found.successors(machine.start().state)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": button}, "free is a list"),
        ({"free": [x]}, "x cannot be free: it is not monitored"),
        ({"free": [level]}, "its type int is not finite"),
        ({"free": [pressed[1]]}, "give all of a function"),
        ({"free": [button], "inputs": [button << True]}, "is free, and an input sets it too"),
        ({"free": [button], "within": button}, "within= reads button, which is free"),
        ({"free": [button], "done": button}, "done= reads button, which is free"),
        ({"within": x > 0}, "no initial state is within x > 0"),
        ({"within": lambda state: True}, "a Boolean term, not a function"),
        ({"start": 3}, "start takes a State, not int"),
    ],
)
def test_a_bad_option_names_its_line(options, message):
    machine = Machine(IF(button & pressed[level]).THEN(x << 1))
    with pytest.raises(BuildError, match=message) as caught:
        explore(machine, **options)
    assert "test_settings.py" in str(caught.value)
