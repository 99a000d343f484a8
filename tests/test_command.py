import json
import os
import signal
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("[!_]*.py"))
COMMAND = [sys.executable, "-m", "rsasm_dsl"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and terminals")

HEAD = """\
from rsasm_dsl import ASSERT, CHOOSE, IF, SELF, SKIP, Machine, Var, background, quote, trees
n, x = Var[int]("n", init=3), Var[int]("x", init=0)
"""
COUNTER = HEAD + "machine = Machine(IF(x < n).THEN(x << x + 1))\n"
TYPED = """\
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from typing import Literal
from rsasm_dsl import SKIP, Func, Machine, Symbol, Var

Colour, Access = Enum("Colour", {"RED": "r", "BLUE": "b"}), Flag("Access", "READ WRITE")

@dataclass(frozen=True)
class Point:
    x: Fraction
    colour: "Colour | None" = None

types = dict(
    i=int, b=bool, r=float, s=str, q=Fraction, d=Decimal, c=Colour, a=Access, p=Point, o=object,
    either=int | str, mode=Literal["on", "off"], pair=tuple[int, Colour], bag=frozenset[Colour],
    m=dict[str, Fraction], which=Symbol, span=range,
)
f, g = Func[int, int]("f", default=0), Func[Colour, str, bool]("g", default=False)
variables = [Var[kind](name) for name, kind in types.items()]
machine = Machine(SKIP, init=f.given({1: 1, 2: 2}), signature=[g, Var[int]("a=b"), *variables])
"""


@pytest.fixture
def rsasm(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in a folder where `source` is `spec.py`."""
    (main,) = [entry.load() for entry in entry_points(group="console_scripts", name="rsasm")]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def call(*arguments, source=COUNTER):
        Path("spec.py").write_text(source, encoding="utf-8")
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return call


def launch(folder, source, *arguments, **options):
    (folder / "spec.py").write_text(source, encoding="utf-8")
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([*COMMAND, "run", "spec.py", *arguments], cwd=folder, **options)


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


# --set


@pytest.mark.parametrize(
    ("setting", "line"),
    [
        ("i=-1_000", "i = -1000"),
        ("i = 0x10", "i = 16"),
        ("a=b=4", "a=b = 4"),
        ("b=true", "b = True"),
        ("r=1/4", "r = 0.25"),
        ("r=-inf", "r = -inf"),
        ("s=two words", 's = "two words"'),
        ("s = two words", 's = "two words"'),
        ("s=010", 's = "010"'),
        ("s=1e3", 's = "1e3"'),
        ("s=", 's = ""'),
        ("s=[a]=b", 's = "[a]=b"'),
        ("s=a#b", 's = "a#b"'),
        ("s=(a)", 's = "(a)"'),
        ("s=\ufb01n", 's = "\ufb01n"'),
        ("s='undef'", 's = "undef"'),
        ("s=undef", "s = undef"),
        ("q=1/3", "q = Fraction(1, 3)"),
        ("q=0.1", "q = Fraction(1, 10)"),
        ("q=Fraction(-2, 4)", "q = Fraction(-1, 2)"),
        ("d=1.10", "d = Decimal('1.10')"),
        ("c=RED", "c = Colour.RED"),
        ("c=Colour.BLUE", "c = Colour.BLUE"),
        ("c=b", "c = Colour.BLUE"),
        ("a=READ|WRITE", "a = Access(3)"),
        ("p=Point(x=2, colour=None)", "p = Point(x=Fraction(2, 1), colour=None)"),
        ("o=[1, (a, 2.5), {3}, {'k': b'v'}]", """o = (1, ("a", 2.5), {3}, {"k": b'v'})"""),
        ("o=exit(3)", 'o = "exit(3)"'),
        ("either=7", "either = 7"),
        ("either=7up", 'either = "7up"'),
        ("mode=off", 'mode = "off"'),
        ("pair=1,RED", "pair = (1, Colour.RED)"),
        ("bag={}", "bag = {}"),
        ("m={é: 1/2}", 'm = {"é": Fraction(1, 2)}'),
        ("which=f", "which = f"),
        ("span=range(2, 5)", "span = range(2, 5)"),
        ("f[7]=8", "f(7) = 8"),
        ("g(RED, ']=')=True", 'g(Colour.RED, "]=") = True'),
        ("g={(BLUE, a)}", 'g(Colour.BLUE, "a") = True'),
    ],
)
def test_set_reads_by_the_declared_type(rsasm, setting, line):
    status, out, err = rsasm("run", "spec.py", "--set", setting, source=TYPED)
    assert (status, err) == (0, "")
    assert line in out.splitlines()


@pytest.mark.parametrize(
    ("settings", "table"),
    [
        (["f[3]=3", "f[1]=0"], [[2, 2], [3, 3]]),
        (["f[9]=9", "f={2: 5, 3: 6}", "f[3]=7"], [[2, 5], [3, 7]]),
        (["f={}"], []),
    ],
)
def test_a_table_replaces_all_entries_and_later_settings_win(rsasm, settings, table):
    out = rsasm("run", "spec.py", "--json", *[f"--set={s}" for s in settings], source=TYPED)[1]
    assert json.loads(out)["state"]["f"] == table


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("i", "a setting is NAME=VALUE"),
        ("f[1=2", "a setting is NAME=VALUE"),
        ("pear=1", 'no variable or function "pear"\n  remedy: did you mean pair?'),
        ("self=1", "SELF is not an input"),
        ("i=ten", "ten is not of type int\n  the declaration is i: int"),
        ("i=True", "True is not of type int"),
        ("i=", "an empty text is not of type int"),
        ("i=1#2", "1#2 is not of type int"),
        ("i[1]=2", "1 is not of type tuple[()]"),
        ("i=open('made', 'w').write('')", "is not of type int"),
        ("i=" + "-" * 5000 + "1", "is not of type int"),
        ("q=1/0", "1/0 is not of type Fraction"),
        ("c=GREEN", "GREEN is not of type Colour (RED, BLUE)"),
        ("bag={RED, 3}", ": 3 is not of type Colour"),
        ("mode=maybe", 'maybe is not of type Literal["off", "on"]'),
        ("o=[1, 2", "[1, 2 is not a Python literal"),
        ("o={[]: None}", "None is not a Python literal"),
        ("p=Point()", "this is no Point: missing a required argument: 'x'"),
        ("f=3", "f is a function, and this is not a table"),
        ("f[undef]=3", "undef is no key"),
        ("f[]=3", "is not of type int"),
        ("g[RED]=True", "RED is not of type tuple[Colour, str]"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_setting(rsasm, setting, message):
    status, out, err = rsasm("run", "spec.py", "--set", setting, source=TYPED)
    assert (status, out, os.listdir()) == (2, "", ["spec.py"])
    assert err.startswith("rsasm: --set ")
    assert message in err


# Finding the machine

TWO = HEAD + "up, down = Machine(x << 1), Machine(x << -1)\n"


def test_the_machine_is_the_named_one_or_the_only_one(rsasm):
    assert "x = -1" in rsasm("run", "spec.py:down", source=TWO)[1]
    assert "x = -1" in rsasm("run", "spec.py", source=TWO + "machine = down")[1]
    assert "x = 1" in rsasm("run", "spec.py", source=TWO + "down = up")[1]


def test_a_file_imports_its_neighbours_and_may_have_any_name(tmp_path):
    (tmp_path / "neighbour.py").write_text(COUNTER)
    (tmp_path / "json.py").write_bytes(b"\xef\xbb\xbffrom neighbour import machine\r\n")
    command = [*COMMAND, "run", tmp_path / "json.py", "--json"]
    assert json.loads(subprocess.check_output(command))["steps"] == 3


@pytest.mark.parametrize(
    ("file", "source", "status", "message"),
    [
        ("spec.py", TWO, 2, "none is called machine\n  remedy: write spec.py:up or spec.py:down"),
        ("spec.py:left", TWO, 2, "spec.py does not define left"),
        ("spec.py:x", TWO, 2, "x in spec.py is a Var, not a Machine"),
        ("spec.py", HEAD, 5, "spec.py defines no Machine"),
        ("other.py", "", 5, "cannot read other.py: No such file or directory"),
        ("spec.py", HEAD + "x << (", 5, "'(' was never closed\n  at spec.py:3\n    x << (\n"),
        ("spec.py", HEAD + "import json\njson.loads('')", 5, "spec.py:4\n    json.loads('')\n"),
        ("spec.py", HEAD + "x << 'a'", 5, "BuildError: a value of x must be int"),
        ("spec.py", HEAD + "raise SystemExit", 5, "it exits\n  at spec.py:3"),
        ("spec.py", "\0", 5, "null bytes"),
    ],
    ids=range(10),
)
def test_a_file_without_a_usable_machine(rsasm, file, source, status, message):
    result = rsasm("run", file, source=source)
    assert result[:2] == (status, "")
    assert message in result[2]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--steps=-1", 2, "'-1' is not a whole number from 0 up"),
        ("--resume=run.json --set=n=1", 2, "cannot go with --resume"),
        ("--save=./spec.py", 2, "--save ./spec.py would overwrite the machine's file"),
        ("--resume=a --html=a", 2, "--html a would overwrite the saved run"),
        ("--save=", 2, "--save is given an empty path"),
        ("--save=no/run.json", 6, "cannot write no/run.json: No such file or directory"),
        ("--html=.", 6, "cannot write .: Is a directory"),
        ("--resume=run.json", 6, "cannot read run.json: No such file or directory"),
        ("--resume=spec.py", 6, "cannot load spec.py: it is not JSON"),
    ],
)
def test_a_bad_argument_is_found_before_the_run(rsasm, arguments, status, message):
    result = rsasm("run", "spec.py", *arguments.split())
    assert (*result[:2], os.listdir()) == (status, "", ["spec.py"])
    assert message in result[2]
    assert "test_command" not in result[2]


# Nothing is lost


@pytest.mark.parametrize(
    ("machine", "status", "message"),
    [
        ("[x << x + 1, IF(x == 2).THEN(x << 0)]", 3, "step 3: "),
        ("x << x + 1, invariants={'low': x < 2}", 4, 'step 2: the invariant "low" is broken'),
        ("[x << x + 1, ASSERT(x < 2, 'high')]", 1, "step 3: ASSERT failed: high"),
        ("x << x + interrupt(x)", 130, "interrupted"),
    ],
)
def test_a_run_that_fails_is_still_printed_and_written(rsasm, machine, status, message):
    source = HEAD + "@background\ndef interrupt(k):\n    if k == 2: raise KeyboardInterrupt\n"
    source += f"    return 1\nmachine = Machine({machine})"
    outputs = "--trace", "--save=run.json", "--html=run.html"
    result, out, err = rsasm("run", "spec.py", *outputs, source=source)
    assert (result, err[: len(message) + 7]) == (status, f"rsasm: {message}")
    assert out.startswith("step 1\n")
    assert out.endswith("x = 2\nstopped after 2 steps\n")
    assert "</html>" in Path("run.html").read_text(encoding="utf-8")
    assert "x = 2" in rsasm("run", "spec.py", "--resume=run.json", "--steps=0", source=source)[1]
    assert message in json.loads(rsasm("run", "spec.py", "--json", source=source)[1])["error"]


def test_an_invariant_that_the_input_breaks(rsasm):
    source = HEAD + "machine = Machine(SKIP, invariants={'low': x < 2})"
    status, out, err = rsasm("run", "spec.py", "--set=x=5", source=source)
    assert (status, out) == (4, "x = 5\nstopped after 0 steps\n")
    assert err.startswith('rsasm: at the start: the invariant "low" is broken')


def test_a_run_that_cannot_be_saved(rsasm):
    head = HEAD + "import datetime\nday = background(datetime.date.fromordinal)\nd = Var('d')\n"
    late = head + "machine = Machine(d << day(n))"
    status, out, err = rsasm("run", "spec.py", "--save=a", "--html=b", source=late)
    assert (status, sorted(os.listdir())) == (6, ["b", "spec.py"])
    assert out.endswith("halted after 1 step\n")
    assert err.startswith("rsasm: cannot save the run: d uses datetime.date(1, 1, 3)")
    endless = head + "machine = Machine(x << x + 1, init=d << day(n))"
    assert rsasm("run", "spec.py", "--save=a", source=endless)[:2] == (6, "")


@posix_only
def test_a_closed_pipe(tmp_path):
    arguments = "--set=n=5000", "--trace", "--save=run.json"
    with launch(tmp_path, COUNTER, *arguments) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
    assert json.loads((tmp_path / "run.json").read_bytes())["steps"] == 5000


def test_a_console_that_is_not_utf_8(tmp_path):
    source = HEAD + "machine = Machine(Var('t') << trees.leaf('a', 1))"
    process = launch(tmp_path, source, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert process.communicate()[0].splitlines()[0] == rb"t = a\u27e81\u27e9"


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_run(tmp_path):
    import termios

    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    endless = HEAD + "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    endless += "machine = Machine([x << x + 1, n << x + 4])"
    process = launch(tmp_path, endless, "--save=run.json", stderr=terminal)
    os.close(terminal)
    try:
        with open(reader, "rb", buffering=0) as screen:
            shown = b""
            while b"step/s" not in shown:
                shown += screen.read(100)
            process.send_signal(signal.SIGINT)
            out = process.communicate()[0].decode()
    finally:
        process.kill()
    steps = json.loads((tmp_path / "run.json").read_bytes())["steps"]
    assert process.returncode == 130
    assert out == f"n = {steps + 3}\nx = {steps}\nstopped after {steps:,} steps\n"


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
