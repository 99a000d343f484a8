"""`coverage`."""

import pytest

from rsasm_dsl import (
    CHOOSE,
    EITHER,
    IF,
    PAR,
    SELF,
    BuildError,
    Machine,
    Var,
    coverage,
    explore,
    quote,
    simulate,
)

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
fork = Machine(
    IF(x == 0)
    .THEN(CHOOSE([1, 2]).DO(lambda n: x << n))
    .ELIF(x == 1)
    .THEN(y << 1)
    .ELIF(x == 2)
    .THEN(y << 2)
    .ELSE(IF(y == 0).THEN(y << 3))
)


def missed(*sources):
    return [" ".join(str(rule).split()) for rule in coverage(*sources).missed]


def test_only_the_outermost_rule_is_missed_and_it_prints_its_line():
    assert missed(explore(fork)) == ["IF y = 0 THEN y := 3 ENDIF"]
    assert str(coverage(explore(fork))).startswith("1 rule never ran\n  test_coverage.py:")


def test_the_traces_run_all_that_the_search_did():
    found = coverage(explore(fork))
    assert sorted(trace.final[y] for trace in found.traces) == [1, 2]
    assert missed(*found.traces) == missed(explore(fork))
    assert all(missed(trace) != missed(explore(fork)) for trace in found.traces)


def test_runs_and_simulations_add_up():
    runs = [fork.run(seed=seed, record=True) for seed in range(8)]
    assert missed(runs[0]) != missed(*runs) == missed(explore(fork))
    assert missed(simulate(fork, runs=8, max_steps=5)) == missed(*runs)


def test_a_rule_that_was_installed_counts():
    install = IF(x == 1).THEN(SELF.part("p") << quote(IF(x > 5).THEN(y << 9)))
    assert missed(Machine(PAR((x << 1).named("p"), install)).run(record=True)) == ["y := 9"]


def test_a_rule_that_either_always_passes_over_has_not_run():
    machine = Machine(EITHER(x << 1, IF(x > 5).THEN(y << 1)))
    assert missed(explore(machine)) == ["IF x > 5 THEN y := 1 ENDIF"]


def test_an_incomplete_search_is_said_to_be():
    found = explore(Machine(IF(x < 50).THEN(x << x + 1).ELSE(y << 1)), max_states=5)
    assert "1 rule never ran, in a search that is incomplete" in str(coverage(found))


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([], "coverage takes recorded runs"),
        ([fork], "not a Machine"),
        ([fork.run()], "record=True"),
    ],
)
def test_what_has_no_steps_is_refused(sources, message):
    with pytest.raises(BuildError, match=message):
        coverage(*sources)
