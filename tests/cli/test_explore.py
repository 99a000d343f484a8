"""`rsasm explore`."""

from pathlib import Path

import pytest

from .support import HEAD

TANK = (
    HEAD
    + """\
rain = Var[int]("rain", init=0, monitored=True)
machine = Machine(IF(x < n).THEN(x << x + rain), invariants={"dry": x <= n}, name="tank")
"""
)


def test_explore_reports_a_complete_search(rsasm):
    status, out, err = rsasm("explore", "spec.py", "--set", "n=5", "--dot", "graph.dot")
    assert (status, err) == (0, "")
    assert out.startswith("machine: 6 states, 6 transitions, 1 final\ncomplete: no broken")
    assert Path("graph.dot").read_text().count("x = ") == 6


def test_explore_prints_a_shortest_trace_and_fails(rsasm):
    status, out, _ = rsasm(
        "explore", "spec.py", "--input", "rain=1", "--input", "rain=2", source=TANK
    )
    assert status == 4
    assert "violation: dry, after 2 steps" in out
    assert out.count("input rain := 2") == 2
    assert 'step 2: the invariant "dry" is broken' in out


def test_explore_does_not_pass_a_search_that_was_cut_short(rsasm):
    status, out, _ = rsasm("explore", "spec.py", "--max-states", "2")
    assert (status, "incomplete: the search was cut short" in out) == (7, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--input", "x=1"], "--input x=1: x is not monitored"),
        (["--input", "rain=1", "rain=2"], "repeat --input"),
        (["--max-states", "0"], "one state at least"),
        (["--dot", "spec.py"], "would overwrite the machine's file"),
    ],
)
def test_explore_refuses_bad_arguments(rsasm, arguments, message):
    status, _, err = rsasm("explore", "spec.py", *arguments, source=TANK)
    assert (status, message in err) == (2, True)


def test_ctrl_c_prints_how_far_explore_came(rsasm):
    source = (
        HEAD
        + """\
@background
def following(k: int) -> int:
    if k == 4:
        raise KeyboardInterrupt
    return k + 1
machine = Machine(x << following(x))
"""
    )
    status, out, err = rsasm("explore", "spec.py", source=source)
    assert (status, err) == (130, "rsasm: interrupted\n")
    assert out.startswith("machine: 5 states, 4 transitions, 0 final\nincomplete")
