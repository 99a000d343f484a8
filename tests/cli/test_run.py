"""`rsasm run` and `rsasm show`."""

import json
import subprocess
import sys

import pytest

from .support import COUNTER, EXAMPLES, HEAD, TYPED, launch


def test_run_prints_the_final_state(rsasm):
    assert rsasm("run", "spec.py") == (0, "n = 3\nx = 3\nhalted after 3 steps\n", "")
    assert rsasm("run", "spec.py", "--steps", 1) == (0, "n = 3\nx = 1\npaused after 1 step\n", "")


def test_trace(rsasm):
    lines = rsasm("run", "spec.py", "--set", "n=1", "--trace")[1].splitlines()
    assert [line.split() for line in lines[:2]] == [["step", "1"], ["x", ":=", "1", "spec.py:3"]]


def test_json_is_all_that_is_printed(rsasm):
    source = COUNTER + "print('hello')"
    status, out, err = rsasm("run", "spec.py", "--set=n=1", "--json", "--trace", source=source)
    assert (status, err) == (0, "hello\n")
    assert json.loads(out) == {
        "machine": "machine",
        "steps": 1,
        "halted": True,
        "state": {"n": 1, "x": 1},
        "rule": "IF x < n THEN\n  x := x + 1\nENDIF",
        "error": None,
        "trace": [
            {"step": 1, "updates": [{"name": "x", "key": [], "value": 1, "lines": ["spec.py:3"]}]}
        ],
    }


def test_json_values(rsasm):
    settings = ["r=nan", "p=Point(1/2, RED)", "m={a: 2}", "bag={BLUE, RED}", "g[RED, a]=True"]
    out = rsasm("run", "spec.py", "--json", *[f"--set={s}" for s in settings], source=TYPED)[1]
    state = json.loads(out, parse_constant=pytest.fail)["state"]
    assert {name: value for name, value in state.items() if value is not None} == {
        "r": "nan",
        "p": {"x": "Fraction(1, 2)", "colour": "RED"},
        "m": [["a", "Fraction(2, 1)"]],
        "bag": ["RED", "BLUE"],
        "f": [[1, 1], [2, 2]],
        "g": [[["RED", "a"], True]],
    }


def test_show(rsasm):
    source = HEAD + "machine = Machine(SELF.rule << quote(x << 1), invariants={'low': x < 2})"
    head = "\n\nsignature\n  x: int, initially 0\n\ninvariants\n  low: x < 2\n\nrule\n"
    assert rsasm("show", "spec.py", source=source)[1] == (
        f"machine{head}  self.rule := quote(x := 1)\n"
    )
    rsasm("run", "spec.py", "--save", "run.json", source=source)
    shown = rsasm("show", "spec.py", "--resume", "run.json", source=source)
    assert shown == (0, f"machine, after 2 steps{head}  x := 1\n", "")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs_and_resumes(rsasm, example):
    assert "\nrule\n" in rsasm("show", example)[1]
    status, whole, _ = rsasm("run", example, "--steps", 20)
    assert status == 0
    assert rsasm("run", example, "--steps", 1, "--save", "run.json")[0] == 0
    assert rsasm("run", example, "--steps", 19, "--resume", "run.json")[:2] == (0, whole)


def test_a_stored_rule_is_printed_as_a_rule(rsasm):
    source = HEAD + "machine = Machine(Var('plan') << quote(x << 1))"
    assert "plan = drop(x := 1)\n" in rsasm("run", "spec.py", source=source)[1]


def test_a_saved_run_in_place_of_the_file(rsasm):
    rsasm("run", "spec.py", "--save=run.json")
    status, _, err = rsasm("run", "run.json")
    assert status == 2
    assert "give the machine's Python file, and --resume run.json" in err


def test_seeds(rsasm):
    dice = HEAD + "machine = Machine(CHOOSE(range(1000)).DO(lambda k: x << k))"

    def run(*arguments):
        return rsasm("run", "spec.py", *arguments, source=dice)[1]

    run("--steps=1", "--seed=-7", "--save=run.json")
    assert run("--steps=2", "--seed=-7") == run("--steps=1", "--resume=run.json")
    assert run("--steps=2", "--seed=8") == run("--steps=1", "--resume=run.json", "--seed=8")
    assert run("--steps=2", "--seed=8") != run("--steps=2", "--seed=-7")


def test_a_run_that_a_script_saved_is_resumed(tmp_path):
    script = TYPED + "if __name__ == '__main__':\n"
    script += "    machine.start(variables[8] << Point(1, Colour.RED)).save('run.json')"
    (tmp_path / "spec.py").write_text(script)
    subprocess.run([sys.executable, "spec.py"], cwd=tmp_path, check=True)
    out, _ = launch(tmp_path, script, "--resume", "run.json").communicate()
    assert b"p = Point(x=1, colour=Colour.RED)" in out
