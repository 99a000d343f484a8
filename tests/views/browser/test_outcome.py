"""How a report shows a loop, and a failure."""

import re

import pytest

from examples import peterson
from rsasm_dsl import ASSERT, IF, PAR, Machine, RsasmError, Var, drop, explore

from .reading import go, step, texts

n, rain = Var[int]("n", init=0), Var[int]("rain", init=0, monitored=True)


def test_a_counterexample_opens_where_its_loop_begins(show):
    page = show(explore(peterson.machine, free=[peterson.asks]).check(peterson.served))
    headline, advice, loop = texts(page, "#outcome div")
    assert headline.endswith("fails on this run, which never ends")
    assert advice.endswith('fair=["process"] would rule it out')
    assert loop.startswith("After step 3 the run is back in the state of step 2,")
    assert (step(page), page.is_visible("#loop"), page.is_visible("#in-loop")) == (2, True, False)
    assert "takes process(0)" in texts(page, "#remarks")[0]
    go(page, 3)
    assert page.is_visible("#in-loop")


@pytest.mark.parametrize(
    ("machine", "message"),
    [
        (Machine(n << n + rain, invariants={"<i>low": n < 3}), 'invariant "<i>low" is broken'),
        (Machine(PAR(n << n + rain, ASSERT(n < 3, "<i>low"))), "input rain := 1"),
    ],
)
def test_a_run_that_stopped_opens_there_and_says_why(show, machine, message):
    run = machine.start(record=True)
    with pytest.raises(RsasmError) as caught:  # noqa: PT012
        while True:
            run.step(rain << 1)
    page = show(run)
    assert (step(page), texts(page, "#outcome div")) == (3, ["The run stopped after step 3:"])
    assert texts(page, "#outcome pre")[0].startswith(str(caught.value))
    assert message in texts(page, "#outcome pre")[0]
    assert not show(run.trace[:2]).is_visible("#outcome")


def test_inputs_and_the_rules_that_never_ran(show):
    machine = Machine(IF(rain > 1).THEN(n << n + 1).ELSE(n << 0))
    page = show(machine.run(environment=[rain << 2, rain << 2], record=True), "#2")
    assert texts(page, "#remarks") == ["input rain := 2"]
    assert texts(page, "#missed summary") == ["1 rule never ran"]
    page.click("#missed summary")
    assert re.fullmatch(r"test_outcome.py:\d+: n := 0", page.inner_text("#missed div"))


def test_a_run_in_which_every_rule_ran_says_so(show):
    page = show(Machine(n << 1).run(record=True))
    assert (texts(page, ".titles .muted"), page.is_visible("#missed")) == (
        ["every rule ran"],
        False,
    )


def test_rules_in_a_tuple_or_a_map_read_as_rules(show):
    held = Var[object]("held")
    run = Machine(held << (drop(n << 1), {"next": drop(n << 2)})).run(record=True)
    text = '(drop(n := 1), {"next": drop(n := 2)})'
    assert text in show(run, "#1").inner_text("#state")
    assert all(text in each for each in (str(run.state), str(run.trace)))
    assert "drop(n := 1)" in run._repr_html_()
