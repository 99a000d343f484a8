"""`check`: what its verdicts say, and what it refuses. The oracles test whether they are right."""

import pytest

from rsasm_dsl import (
    ALL,
    ASSERT,
    CHOOSE,
    EITHER,
    IF,
    LET,
    PAR,
    SELF,
    BuildError,
    EvaluationError,
    Func,
    LimitError,
    Machine,
    Var,
    explore,
    implies,
    quote,
    views,
)
from rsasm_dsl.temporal import (
    always,
    eventually,
    every_run,
    leads_to,
    next_state,
    some_run,
    until,
)

from .protocols import manager, two_phase_commit

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
turn = Func[int, int]("turn", default=0)
button = Var[bool]("button", monitored=True)
blinker = Machine(EITHER((x << 1 - x).named("blink"), IF(x == 1).THEN(y << 1).named("catch")))


@pytest.mark.parametrize(
    ("count", "states"), [(3, 288), pytest.param(5, 8832, marks=pytest.mark.slow)]
)
def test_two_phase_commit(count, states):
    found = explore(two_phase_commit(count))
    assert (len(found.states), found.complete, dict(found.violations)) == (states, True, {})
    ends = ALL(range(count), lambda r: eventually(manager[r].is_in({"aborted", "committed"})))
    assert found.check(ends, fair=["decide", "learn"])
    assert not found.check(ends, fair=["decide"])
    assert found.check(some_run(eventually(manager[0] == "committed")))


def test_a_counterexample_names_its_actions_its_loop_and_the_fairness_that_it_lacks():
    verdict = explore(blinker).check(eventually(y == 1), fair=["catch"])
    lines = [line.split("   ")[0] for line in str(verdict).splitlines()]
    assert lines == [
        "eventually(y = 1) fails on this fair run, which never ends",
        "step 1 takes blink",
        "  x := 1",
        "step 2 takes blink",
        "  x := 0",
        "and back to the initial state, for ever",
        "the loop never takes catch, though it is again and again enabled: "
        'strongly_fair=["catch"] would rule it out',
    ]


def test_an_idle_loop_without_names_says_to_name_the_rule():
    found = explore(Machine(CHOOSE([0, 1]).DO(lambda n: x << x + n - x * n)))
    assert 'as in rule.named("step"), and give fair=["step"]' in str(
        found.check(eventually(x == 1))
    )


def test_one_of_several_initial_states_is_printed():
    machine = Machine(y << 1, init=CHOOSE([1, 2]).DO(lambda n: x << n), invariants={"low": x < 2})
    found = explore(machine)
    assert str(found.violations["low"]) == "initial state\n  x = 2\n  y = 0\nno steps"
    verdict = found.check(always((x == 1) | (y == 0)))
    assert (verdict.loop_start, len(verdict.trace)) == (None, 1)
    assert "however the run goes on\ninitial state\n  x = 2\n" in str(verdict)


def test_a_run_stays_where_a_step_fails():
    found = explore(Machine(PAR(x << x + 1, ASSERT(x < 2, "low"))))
    verdict = found.check(eventually(x == 3))
    assert verdict.loop_start == len(verdict.trace) == 2
    assert "ends in an error" in str(verdict)
    assert str(found.errors["low"]) in str(verdict)
    assert str(found.check(eventually(always(x == 2)))).endswith(
        "holds\nsteps fail in 1 state, and a run stays there for ever: see the violation low"
    )


def test_an_action_has_the_parameters_that_it_uses_also_through_a_let():
    def move(a):
        return (turn[a] << 1 - turn[a]).named("move")

    moves = always(eventually(turn[2] == 1))
    through = CHOOSE([0, 1]).DO(lambda a: LET(a + 1).IN(move))
    assert explore(Machine(through)).check(moves, fair=["move"])
    assert "never takes move(1)" in str(explore(Machine(through)).check(moves))


def test_fairness_lasts_through_a_rewrite():
    swap = IF(y == 0).THEN(SELF.part("work") << quote(x << 2), y << 1)
    found = explore(
        Machine(EITHER((x << 1).named("work"), swap.named("swap"), turn[0] << 1 - turn[0]))
    )
    assert found.check(eventually(x == 2), fair=["work", "swap"])
    assert not found.check(eventually(x == 2), fair=["swap"])


def test_a_fair_term_assumes_that_inputs_come():
    found = explore(Machine(IF(button).THEN(x << 1)), free=[button])
    assert "give fair= a Boolean term about them" in str(found.check(eventually(x == 1)))
    assert str(found.check(eventually(x == 1), fair=[button])).endswith("holds, with fair=[button]")


def test_only_runs_that_stay_within_the_bound_count():
    found = explore(Machine(x << x + 1), within=x < 3)
    assert len(found.check(always(x < 2)).trace) == 2
    assert "only the runs that stay within x < 3 count, and no run does" in str(
        found.check(eventually(x == 9))
    )


def test_a_search_that_was_cut_short_can_only_refute():
    found = explore(Machine(x << x + 1), max_states=10)
    assert len(found.check(always(x < 5)).trace) == 5
    for formula in always(x >= 0), eventually(x == 50), some_run(eventually(x == 50)):
        with pytest.raises(LimitError, match="too soon to tell whether the formula holds"):
            found.check(formula)


def test_depth_is_no_limit(capsys):
    found = explore(Machine(x << (x + 1) % 5000))
    assert found.check(always(every_run(until(x >= 0, x == 0))), progress=True)
    assert "state" in capsys.readouterr().err
    verdict = found.check(eventually(always(x > 0)))
    assert (len(verdict.trace), verdict.loop_start) == (5000, 0)


def test_a_formula_that_is_too_large_is_refused():
    formula = always(x == 0)
    with pytest.raises(LimitError, match="more than 20,000 operators and atoms"):  # noqa: PT012
        for _ in range(30):
            formula = formula & next_state(formula)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda f: f.check(eventually(y == 1), fair=["cach"]), 'did you mean "catch"'),
        (lambda f: f.check(eventually(y == 1), fair=[x == 7]), "no run is fair"),
        (lambda f: f.check(eventually(y == 1), fair=[x << 1]), "takes the names of rules"),
        (lambda f: f.check(eventually(y == 1), strongly_fair=[x == 1]), "names of rules, not"),
        (lambda f: f.check(always(x)), "must be bool, but x is int"),
        (lambda f: f.check(lambda state: True), "is a function here"),
        (lambda f: f.check(always(button)), "button"),
        (lambda f: always(x == 0) and always(y == 0), "&"),
        (lambda f: IF(always(x == 0)), "a formula is about whole runs"),
        (lambda f: views.html(f.check(implies(x == 0, x == 0))), "no counterexample to report"),
    ],
)
def test_a_bad_question_names_its_line(ask, message):
    with pytest.raises(BuildError, match=message) as caught:
        ask(explore(blinker))
    assert "test_checking.py" in str(caught.value)


def test_an_atom_that_fails_is_named():
    with pytest.raises(EvaluationError, match=r"in the atom 1 // x = 1, after 0 steps, .*zero"):
        explore(blinker).check(leads_to(y == 1, 1 // x == 1))


def test_the_end_of_a_bound_does_not_refute_some_run():
    returns = always(some_run(eventually(x == 0)))
    assert explore(Machine(x << (x + 1) % 6), within=x < 4).check(returns)
    assert not explore(Machine(IF(x < 2).THEN(x << x + 1)), within=x < 4).check(returns)
    verdict = explore(Machine(CHOOSE([1, x + 1]).DO(lambda n: x << n)), within=x < 4).check(returns)
    assert verdict.loop_start is not None
    assert str(verdict).endswith("only the runs that stay within x < 4 count")


def test_a_counterexample_stays_within_the_bound_if_it_can():
    for rule in EITHER(x << 5, y << 1 - y), EITHER(y << 1 - y, x << 5):
        found = explore(Machine(rule, signature=[button]), free=[button], within=x < 2)
        assert found.check(always(button)).trace.final[x] < 2
