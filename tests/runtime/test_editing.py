"""`run.edit`."""

import pickle

import pytest

from rsasm_dsl import (
    AFTER,
    IF,
    PAR,
    SELF,
    SKIP,
    TRY,
    BuildError,
    ClashError,
    EvaluationError,
    InvariantError,
    Machine,
    MalformedRuleError,
    Var,
    quote,
    views,
)

from ..support import (
    leaf,
    x,
    y,
)

gain = Var[int]("gain", init=7)
sensor = Var[int]("sensor", init=0, monitored=True)
law = SELF.part("law")


def test_an_edit_is_a_recorded_step_in_place_of_the_rule(start):
    run = start((x << x + 1).named("law"), record=True).advance(100)
    edit = run.edit(law << quote(x << x + gain), sensor << 1, y << x)
    assert (run.steps, run[x], run[y], run[sensor]) == (101, 100, 100, 1)
    assert str(edit).startswith("step 101, an edit")
    assert run.advance(100)[x] == 800
    assert (run.trace[100], run.trace.final) == (edit, run.state)
    assert run.trace.last_write(law).step == 101
    assert "an edit" in views.html(run)


def test_an_edit_always_counts_and_wakes_a_halted_run(finish):
    run = finish(IF(x < y).THEN(x << x + 1), y << 1)
    run.edit()
    assert (run.steps, run.halted) == (2, False)
    run.edit(y << 3)
    assert (run.advance()[x], run.steps) == (3, 5)


@pytest.mark.parametrize(
    ("rule", "kind", "problem"),
    [
        (PAR(x << 1, x << 2), ClashError, "two updates of x clash"),
        (x << 1 // y, EvaluationError, "1 // y fails"),
        (SELF.rule << leaf("a", 1), MalformedRuleError, "SELF would be malformed"),
    ],
    ids=str,
)
def test_a_failed_edit_changes_nothing(rule, kind, problem, start):
    run = start(x << y, on_clash="stutter")
    before = run.state
    with pytest.raises(kind, match=problem):
        run.edit(gain << 1, rule)
    assert (run.state, run.steps, "gain" in run.signature) == (before, 0, False)


def test_invariants_are_checked_after_an_edit_which_may_mend_them(engine):
    run = Machine(x << x + 1, invariants={"small": x < 3}).start(engine=engine)
    with pytest.raises(InvariantError, match="small"):
        run.edit(x << 5)
    run.edit(x << 0)
    assert run.advance(2)[x] == 2


def test_an_edited_run_is_saved_and_pickled(tmp_path):
    machine = Machine((x << x + 1).named("law"))
    run = machine.start(record=True)
    run.edit(law << quote(TRY(x << AFTER(x << x + gain, x))))
    run.save(tmp_path / "run.json")
    for again in machine.load(tmp_path / "run.json"), pickle.loads(pickle.dumps(run)):
        assert again.advance(2)[x] == 14


def test_the_other_ways_point_to_edit(start):
    run = start((x << 1).named("law"))
    with pytest.raises(BuildError, match=r"from outside, write run\.edit"):
        run.step(law << quote(SKIP))
    with pytest.raises(BuildError, match=r"write run\.edit\(x << value\)"):
        run[x] = 1
