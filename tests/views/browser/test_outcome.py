"""How a report shows a loop, and a failure."""

import pytest

from examples import peterson
from rsasm_dsl import ASSERT, PAR, Machine, RsasmError, Var, explore

from .reading import go, step, texts

n, rain = Var[int]("n", init=0), Var[int]("rain", init=0, monitored=True)


def test_a_counterexample_opens_where_its_loop_begins(show):
    page = show(explore(peterson.machine, free=[peterson.asks]).check(peterson.served))
    headline, advice, loop = texts(page, "#outcome div")
    assert headline.endswith("fails on this run, which never ends")
    assert advice.endswith('fair=["process"] would rule it out')
    assert loop.startswith("After step 3 the run is back in the state of step 2,")
    assert (step(page), page.is_visible("#loop"), page.is_visible("#in-loop")) == (2, True, False)
    assert "takes process(0)" in texts(page, "#rule-status")[0]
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
