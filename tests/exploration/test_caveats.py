"""What a result says of its own limits."""

import itertools

import pytest

from rsasm_dsl import IF, PAR, EvaluationError, Machine, Var, background, coverage, explore, views
from rsasm_dsl.temporal import eventually

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
counter = IF(x < 3).THEN(x << x + 1)


def test_a_bare_term_is_about_the_first_state():
    assert str(explore(Machine(counter)).check(x < 2)).splitlines() == [
        "x < 2 holds",
        "a term is only about the first state: for every state, write always(term)",
    ]


def test_a_verdict_names_the_inputs_that_were_held_fixed():
    is_lost = Var[bool]("is_lost", init=False, monitored=True)
    verdict = explore(Machine(IF(~is_lost).THEN(counter))).check(eventually(x == 3))
    assert str(verdict).endswith("holds\nheld fixed, since no input sets it: is_lost")


def test_a_search_that_stutters_does_not_deny_clashes():
    found = explore(Machine(PAR(x << 1, x << 2)), on_clash="stutter")
    assert "failed assertion or error; clashes stutter" in str(found)


def test_coverage_gives_names_and_mentions_a_bound():
    machine = Machine(IF(x < 9).THEN(x << x + 1).ELSE((x << 0).named("reset")))
    headline, missed = str(coverage(explore(machine, within=x < 5))).splitlines()
    assert headline == "1 rule never ran, within the bound"
    assert missed.endswith('x := 0  # "reset"')


def test_a_run_that_would_now_go_differently_has_no_coverage():
    limits = [1]
    is_large = background(lambda n: n >= limits[0])
    run = Machine([counter, IF(is_large(x)).THEN(y << x)]).run(record=True)
    limits[0] = 100
    with pytest.raises(EvaluationError, match=r"(?s)came out differently.*changed a constant"):
        coverage(run)
    assert "1 rule never ran" not in views.html(run)


def test_a_report_is_made_though_a_function_changes_its_mind_meanwhile():
    calls = itertools.count()
    is_early = background(lambda _: next(calls) < 2)
    run = Machine(IF(is_early(x)).THEN(x << 1)).run(max_steps=1, record=True)
    assert '"missed":null' in views.html(run)
