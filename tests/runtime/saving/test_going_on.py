"""A loaded run goes on as the saved one would have."""

import os
import subprocess
import sys
from fractions import Fraction

import pytest

from rsasm_dsl import (
    CHOOSE,
    IF,
    PAR,
    SELF,
    EvaluationError,
    InvariantError,
    Machine,
    background,
    drop,
    op,
    quote,
)
from tests.fixtures import laboratory, post_office, workshop

from .support import FIXTURE, ROOT, box, counter, reloaded, x


@pytest.mark.parametrize("steps", [0, 1, 5, 8])
def test_a_loaded_run_goes_on_as_the_original(path, engine, steps):
    original = workshop.started(record=True).advance(steps)
    loaded = reloaded(workshop.machine, original, path, engine=engine, record=True)
    assert (loaded.steps, loaded.state) == (steps, original.state)
    assert str(loaded.advance().trace) == str(original.advance().trace[steps:])
    assert (loaded.steps, loaded.halted, loaded.state) == (8, True, original.state)


def test_a_file_of_version_1_loads(engine):
    run = workshop.machine.load(FIXTURE, engine=engine)
    assert (run.steps, run[workshop.wages], run[workshop.longest]) == (4, Fraction(4, 3), 6)
    assert [repr(run[workshop.curio[i]]) for i in range(12)] == list(map(repr, workshop.CURIOS))
    assert run.state == workshop.started().advance(4).state
    assert run.advance()[workshop.picks] == (81, 38, 39, 86, 91, 21, 34, 79)
    assert list(run.signature)[-2:] == ["bin$14", "bin$16"]


def test_a_file_of_version_2_loads(engine):
    run = laboratory.machine.load(FIXTURE.with_name("laboratory-v2.json"), engine=engine)
    assert run.state == laboratory.machine.run(max_steps=3).state
    assert (run.advance()[laboratory.total], run.steps) == (2, 6)
    assert "raise(add)(4, 1)" in str(run.rule)


def test_a_file_with_the_forms_for_modelling_loads(engine):
    run = post_office.machine.load(FIXTURE.with_name("post_office-v2.json"), engine=engine)
    assert run.state == post_office.machine.run(max_steps=4).state
    assert run.advance()[post_office.last] == (5, "3")


def test_saving_what_was_loaded_gives_the_same_bytes(path):
    workshop.machine.load(FIXTURE).save(path)
    # Sets within records are frozen like any other, and all NaNs are one.
    wanted = FIXTURE.read_text().replace('["frozenset",', '["set",').replace("math.nan", "nan")
    assert path.read_text() == wanted.replace('"version": 1', '"version": 2')


def test_the_file_is_the_same_under_any_hash_seed(tmp_path):
    script = "import sys; from tests.fixtures import workshop as w\n"
    script += "w.machine.run(w.curio[0] << set('abcdefgh')).save(sys.argv[1])"
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", script, tmp_path / seed]
        subprocess.run(command, cwd=ROOT, env=environment, check=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_halting_stuttering_and_a_huge_seed_are_kept(path):
    assert reloaded(counter, counter.run(), path).halted
    assert not reloaded(counter, counter.run(max_steps=5), path).halted
    clashing = Machine([x << 1, x << 2])
    assert reloaded(clashing, clashing.start(on_clash="stutter"), path).advance().halted
    dice = Machine(CHOOSE(range(1000)).DO(lambda n: x << n))
    run = dice.start(seed=-(3**200))
    assert reloaded(dice, run, path).advance(1)[x] == run.advance(1)[x]


def test_an_error_reads_the_same_after_loading(path):
    install = SELF.part("late") << op.right_extend(quote(box << 1 // (2 - x)))
    machine = Machine([x << x + 1, IF(x == 0).THEN(install), PAR().named("late")])
    original, messages = machine.run(max_steps=2), []
    for run in reloaded(machine, original, path), original:
        with pytest.raises(EvaluationError) as caught:
            run.step()
        messages.append(str(caught.value))
    assert messages[0] == messages[1]
    assert "(installed in step 1 by " in messages[0]


def test_a_run_goes_on_from_a_broken_invariant(path):
    machine = Machine(IF(x < 3).THEN(x << x + 1), invariants={"not one": x != 1})
    with pytest.raises(InvariantError) as caught:
        machine.run()
    assert reloaded(machine, caught.value.run, path).advance()[x] == 3


def test_an_interrupted_check_of_the_invariants_is_made_after_loading(path):
    interrupts = [KeyboardInterrupt()]

    @background
    def is_zero(n: int) -> bool:
        if n and interrupts:
            raise interrupts.pop()
        return n == 0

    machine = Machine(x << x + 1, invariants={"zero": is_zero(x)})
    run = machine.start()
    with pytest.raises(KeyboardInterrupt):
        run.step()
    with pytest.raises(InvariantError, match='step 1: the invariant "zero"'):
        reloaded(machine, run, path).step()


def test_a_loaded_run_shares_the_rule_of_its_machine(path):
    machine = Machine(IF(x < 5).THEN(x << x + 1))
    assert drop(reloaded(machine, machine.run(max_steps=2), path).rule) is drop(machine.rule)


def test_a_loaded_rule_keeps_its_lines_when_the_code_has_moved(path):
    first = x << 1
    saving = Machine([first, box << 1 // (x - 1)])
    moved = Machine([first, box << 1 // (x - 1)])
    saving.run(max_steps=1).save(path)
    content = path.read_bytes()
    moved.load(path).save(path)
    assert path.read_bytes() == content
