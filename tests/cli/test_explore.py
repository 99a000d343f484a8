"""`rsasm explore` and `rsasm simulate`."""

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
        (["--max-states", "0"], "--max-states: give one at least"),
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


LAMP = (
    HEAD
    + """\
from rsasm_dsl.temporal import always, eventually
button = Var[bool]("button", monitored=True)
light = IF(button & (x < n)).THEN(x << x + 1).named("light")
machine = Machine(CHOOSE([0, 1]).DO(lambda go: IF(go == 1).THEN(light).ELIF(x > 9).THEN(x << 0)))
lit, bounded, dim, full = eventually(x == n), always(x <= n), x < 2, x == n
"""
)


def explored(rsasm, *arguments):
    return rsasm("explore", "spec.py", "--free", "button", *arguments, source=LAMP)


def test_a_formula_that_fails_gives_its_status_and_its_report(rsasm):
    status, out, err = explored(rsasm, "--check", "bounded", "--check", "lit", "--html", "r.html")
    assert (status, err) == (8, "")
    assert "\nbounded: always(x <= n) holds\n\nlit: eventually(x = n) fails on this run" in out
    assert "eventually(x = n) fails on this run" in Path("r.html").read_text()


def test_fairness_coverage_and_done(rsasm):
    fairness = ["--strongly-fair", "light", "--fair-term", "button"]
    status, out, err = explored(
        rsasm, "--check", "lit", *fairness, "--done", "full", "--coverage", "--html", "r.html"
    )
    assert (status, err) == (0, "rsasm: r.html is not written, since there is no counterexample\n")
    assert 'holds, with fair=[button] and strongly_fair=["light"]' in out
    assert out.endswith("1 rule never ran\n  spec.py:6: x := 0\n")
    assert explored(rsasm, "--check", "lit", "--fair", "light")[0] == 8
    assert explored(rsasm, "--done", "dim")[0] == 4
    assert "bounded by x < 2" in explored(rsasm, "--within", "dim")[1]


def test_a_formula_gets_no_verdict_from_a_search_that_was_cut_short(rsasm):
    status, out, _ = explored(rsasm, "--check", "bounded", "--max-states", "2")
    assert (status, "bounded: no verdict: the search stopped at 2 states" in out) == (7, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--check", "litt"], "spec.py does not define litt\n  remedy: did you mean lit?"),
        (["--check", "light"], "--check light: light in spec.py is not a formula"),
        (["--check", "lit", "--fair", "lihgt"], 'did you mean "light"?'),
        (["--fair", "light"], "name one with --check NAME"),
        (["--within", "lit"], "lit in spec.py is not a Boolean term"),
        (["--done", "button"], "done= reads button, which is free"),
        (["--free", "buton"], "did you mean button?"),
        (["--free", "x"], "x cannot be free: it is not monitored"),
    ],
)
def test_bad_names(rsasm, arguments, message):
    status, _, err = explored(rsasm, *arguments)
    assert (status, message in err) == (2, True), err


def test_simulate_prints_a_trace_and_fails(rsasm):
    rain = ["--input", "rain=1", "--input", "rain=2"]
    status, out, _ = rsasm(
        "simulate", "spec.py", *rain, "--steps", "5", "--html", "r.html", source=TANK
    )
    assert (status, out.splitlines()[0]) == (4, "tank: 100 runs, 500 steps, 0 halted")
    assert "shortest trace seen to dry\nstep 1\n  input rain := 2" in out
    assert "is broken" in Path("r.html").read_text()


def test_simulate_passes_runs_without_a_violation(rsasm):
    arguments = ["--free", "button", "--runs", "3", "--steps", "40", "--coverage"]
    status, out, _ = rsasm("simulate", "spec.py", *arguments, source=LAMP)
    assert status == 0
    assert out.endswith("other runs may have one\n\n1 rule never ran\n  spec.py:6: x := 0\n")


def test_each_of_several_done_must_hold(rsasm):
    source = HEAD + "machine = Machine(x << 1)\nnever, fine = x == 5, x == 1\n"
    status, out, _ = rsasm("explore", "spec.py", "--done", "never", "--done", "fine", source=source)
    assert (status, "violation: deadlock" in out) == (4, True)
