"""`--inputs`."""

import io
import json
import os
import sys
from pathlib import Path

import pytest

from .support import TYPED

SENSORS = """\
from rsasm_dsl import IF, Func, Machine, Var
n, r = Var[int]("n", init=0, monitored=True), Var[float]("r", monitored=True)
b, s = Var[bool]("b", monitored=True), Var[str]("s", monitored=True)
o, total = Var[object]("o", monitored=True), Var[int]("total", init=0)
pressed = Func[int, bool]("pressed", default=False, monitored=True)
g = Func[int, int, int]("g", monitored=True)
machine = Machine(
    total << total + n, signature=[r, b, s, o, pressed, g], invariants={"small": total < 10**7}
)
"""
ALL_MONITORED = (
    TYPED.replace("Var[kind](name)", "Var[kind](name, monitored=True)")
    .replace("default=0", "default=0, monitored=True")
    .replace("default=False", "default=False, monitored=True")
)
SHEET = 'n,r,b,s\n1,2.5,true,Zoë\n20,-0.5,false,"a, ""b"""\n'
STEPS = [{"n": 1, "r": 2.5, "b": True, "s": "Zoë"}, {"n": 20, "r": -0.5, "b": False, "s": 'a, "b"'}]


@pytest.fixture
def feed(rsasm):
    def call(content, *options, name="in.csv", source=SENSORS):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return rsasm("run", "spec.py", "--inputs", name, *options, source=source)

    return call


@pytest.fixture
def steps_of(feed):
    """What each step was given, by location."""

    def location(update):
        return update["name"] if update["key"] == [] else f"{update['name']}[{update['key']}]"

    def call(content, *options, **named):
        status, out, err = feed(content, "--json", "--trace", *options, **named)
        assert (status, err) == (0, "")
        trace = json.loads(out)["trace"]
        return [{location(given): given["value"] for given in step["inputs"]} for step in trace]

    return call


SAVED_AS = {
    "plain": SHEET,
    "UTF-8 with a mark": SHEET.encode("utf-8-sig"),
    "UTF-16": SHEET.encode("utf-16"),
    "UTF-16 without a mark": SHEET.encode("utf-16-be"),
    "UTF-32": SHEET.encode("utf-32"),
    "CRLF": SHEET.replace("\n", "\r\n"),
    "CR": SHEET.replace("\n", "\r"),
    "CRCRLF": SHEET.replace("\n", "\r\r\n"),
    "no last line end": SHEET.strip(),
    "Ctrl-Z": SHEET + "\x1a",
    "blank lines": "\n" + SHEET.replace("\n", "\n \n") + ",,,\n,,,\n",
    "unused columns": SHEET.replace("\n", ",,\n"),
    "a title": "Monday,,,\n,,,\n# by Ann, at noon\n" + SHEET,
    "semicolons": 'sep=;\nn;r;b;s\n1;2,5;WAHR;Zoë\n20,00;-0,5;FALSCH;"a, ""b"""\n',
    "tabs": 'n\tr\tb\ts\n1\t2,5\tTRUE\tZoë\n20\t\u22120,5\tFALSE\ta, "b"\n',
    "padding": 'n, r, b, s\n 01 ,\xa02.5, yes, "Zoë" \n+20, -.5, 0, "a, ""b"""\n',
    "notes": '#time,n,r,b,s,#why\n8:00,1,2.5,true,Zoë\n9:00,20,-0.5,false,"a, ""b""","x\ny"\n',
    "two files": SHEET.replace("Zoë\n", "Zoë\n\ufeffn,r,b,s\n"),
    "JSON Lines": "".join(json.dumps({"#why": [], **step}) + "\n\n" for step in STEPS),
    "JSON Lines in UTF-16": "\r\n".join(map(json.dumps, STEPS)).encode("utf-16"),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_gives_the_same_steps_however_it_was_saved(steps_of, content):
    assert steps_of(content) == STEPS


def test_a_code_page_is_named_and_never_guessed(feed, steps_of):
    status, _, err = feed(SHEET.encode("cp1252"))
    assert status == 6
    assert "row 2, column 4 (s): Zo\\xeb is in another encoding" in err
    assert "--encoding cp1252" in err
    assert steps_of(SHEET.encode("cp1252"), "--encoding", "cp1252") == STEPS
    assert steps_of(SHEET.encode("utf-8-sig"), "--encoding", "cp1252") == STEPS
    assert steps_of("n,#café\n1,thé\n".encode("cp1252")) == [{"n": 1}]


@pytest.mark.parametrize(
    ("content", "steps"),
    [
        ("n\n", []),
        ("n,s\n1,\n,undef\n,''\n", [{"n": 1}, {"s": None}, {"s": ""}]),
        ("n,#note\n1\n,wait\n", [{"n": 1}, {}]),
        ('s\n007\nTRUE\n"""a"""\n#fff\n', [{"s": s} for s in ["007", "TRUE", '"a"', "#fff"]]),
        ("o\n7\nTRUE\nyes\n'007'\n", [{"o": o} for o in [7, True, "yes", "007"]]),
        ("r\n1.234\n", [{"r": 1.234}]),
        ("r\n20,5\n1,234\n", [{"r": 20.5}, {"r": 1.234}]),
        ("n;r\n1 234;1.234,5\n", [{"n": 1234, "r": 1234.5}]),
        ('n,r\n"1,234,567",1.5E-3\n', [{"n": 1234567, "r": 0.0015}]),
        ('pressed[1],"g(1, 2)"\nTRUE,3\n', [{"pressed[1]": True, "g[[1, 2]]": 3}]),
        ("g[1, 2];n\n3;\n", [{"g[[1, 2]]": 3}]),
        ('{"n": 2.0, "s": null}\n{}\n{"s": "undef"}', [{"n": 2, "s": None}, {}, {"s": "undef"}]),
        (
            '{"o": [true, null, "a"], "pressed[1]": true}',
            [{"o": [True, None, "a"], "pressed[1]": 1}],
        ),
    ],
)
def test_what_a_row_sets(steps_of, content, steps):
    assert steps_of(content) == steps


@pytest.mark.parametrize(
    "content",
    [
        'pressed\n"{1, 2}"\n{2: true}\n{}\n',
        '{"pressed": [1, 2]}\n{"pressed": {"2": true}}\n{"pressed": null}\n',
        '{"pressed": [[1, true], [2, true]]}\n{"pressed": [2]}\n{"pressed": []}\n',
    ],
)
def test_a_whole_function_is_replaced(steps_of, content):
    one, two = "pressed[1]", "pressed[2]"
    assert steps_of(content) == [{one: True, two: True}, {one: False, two: True}, {two: False}]


def test_json_lines_take_the_values_that_json_prints(rsasm, feed):
    settings = "q=1/3 d=1.10 c=RED a=READ|WRITE p=Point(0.1) r=inf pair=1,RED bag={RED} which=f"
    settings += " m={a:1/2} span=range(2,5) either='7' mode=on f={3:4} g[RED,x]=true"
    given = [word for setting in settings.split() for word in ("--set", setting)]
    state = json.loads(rsasm("run", "spec.py", "--json", *given, source=TYPED)[1])["state"]
    del state["a=b"]
    status, out, err = feed(json.dumps(state), source=ALL_MONITORED)
    assert (status, err) == (0, "")
    wanted = rsasm("run", "spec.py", *given, source=TYPED)[1]
    assert out.splitlines()[:-1] == wanted.splitlines()[:-1]


@pytest.mark.parametrize("content", ["q;d\n0,1;1,10\n", '{"q": 0.1, "d": 1.10}'])
def test_exact_types_are_read_from_the_digits(feed, content):
    lines = feed(content, source=ALL_MONITORED)[1].splitlines()
    assert {"q = Fraction(1, 10)", "d = Decimal('1.10')"} <= set(lines)


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        ("s,n\na,1\n\nb,ten\n", "row 4, column 2 (n): ten is not of type int", "write a value"),
        ('s,n\n"a\nb",1\nc,2.5\n', "row 3, column 2 (n): 2.5 is not of type int", "write a value"),
        ("n\n1.23E+15\n", "row 2, column 1 (n): 1.23E+15 is not of type int", "write a value"),
        ("r\n50%\n", "row 2, column 1 (r): 50% is not of type float", "write a value"),
        ("n;r\n1;1.234\n", "row 2, column 2 (r): the '.' in 1.234 may mark", "1234 for thousands"),
        ("r\n0,5\n1.234\n", "row 3, column 1 (r): the '.' in 1.234 may mark", "1.2340 for dec"),
        ("r\n1,234\n", "row 2, column 1 (r): the ',' in 1,234 may mark", "1234 for thousands"),
        ("n\n1.000\n", "row 2, column 1 (n): the '.' in 1.000 may mark", "1000 for thousands"),
        ("o;n\n1,5;1\n", "row 2, column 1 (o): 1,5 may be a number or a text", "1.5 or '1,5'"),
        ("r\n(1.5)\n", "row 2, column 1 (r): (1.5) may be negative", "write -1.5 or 1.5"),
        ("#t,n\n8:00,1\nTotal,1\n", "row 3, column 1 (#t): this may be a step, or", "'Total'"),
        ("N\n", "row 1, column 1 (N): the machine has no variable", "did you mean n?"),
        ("s\n#N/A\n", "row 2, column 1 (s): #N/A may be a comment or", "write '#N/A'"),
        ("s\na\n# later\n", "row 3, column 1 (s): # later may be a comment", "write '# later'"),
        ("n,r\n1,2,5\n", "row 2, column 3: 5 has no name above it", "quotes"),
        (",n\n0,1\n", "row 2, column 1: 0 has no name above it", "with # to ignore"),
        ("n,r,b\n1,2\n", "row 2, column 3 (b): the row ends before", "may be empty"),
        ('n,s\n1,"a\n2,"b"\n', "row 2, column 2 (s): the quote does not close", "whole cell"),
        ("n,r\n1,2\n,\n3,4\n", "row 3: this may be a step, or a gap", "#note"),
        ("n\n1\n\n3\n", "row 3: this may be a step, or a gap", "#note"),
        ("s\na\ns\n", "row 3: this may be a step, or a gap", "#note"),
        ("n,time\n", "row 1, column 2 (time): the machine has no variable", "name it #time"),
        ("#t;presed\n1;2\n", "row 1, column 2 (presed): the machine has", "did you mean pressed?"),
        ("event\ns\nn\n", "row 1, column 1 (event): the machine has no", "it monitors "),
        ("1,2\nn,r\n", "row 1, column 1 (1): the machine has no variable", "it monitors "),
        ("n,total\n", "row 1, column 2 (total): total is not monitored", "--set"),
        ("pressed[1],pressed(1)\n", "row 1, column 2 (pressed(1)): an earlier name", "remove"),
        ("pressed[1],pressed\n", "row 1, column 2 (pressed): an earlier name", "remove"),
        ("pressed[a]\n", "row 1, column 1 (pressed[a]): the key a is not of type", "correct"),
        ("pressed[undef]\n", "row 1, column 1 (pressed[undef]): undef is no key", "correct"),
        ("n,g[1, 2]\n", "row 1, column 2 (g[1): the bracket does not close", "quotes"),
        ("#note\n", "there is no header", "first row"),
        ("\ufeff\r\n", "the file is empty", "a row for each step"),
        (b"PK\x03\x04", "this is a workbook", "CSV UTF-8"),
        ("n\n1\n".encode("utf-16")[:-1], "this is not utf-16 text", "--encoding"),
        (b"n\n1\n\0\0", "this is not utf-8 text: it has zero bytes", "--encoding"),
        ('{"n": 1}\n\n{"n": 2,}', "row 3, column ", "one whole object"),
        ('[{"n": 1}]', 'row 1: [{"n": 1}] is not an object', "one whole object"),
        ('{"n": true}', 'row 1, member "n": True is not of type int', "write a value"),
        ('{"s": 1.50}', 'row 1, member "s": 1.50 is not of type str', "write a value"),
        ('{"n": "(5)"}', 'row 1, member "n": (5) may be negative', "write -5 or 5"),
        ('{"s": NaN}', 'row 1, member "s": NaN is not JSON', "null"),
        ('{"n": 1, "n": 2}', 'row 1, member "n": an earlier name', "remove"),
        ('{"o": {"a": 1, "a": 2}}', "row 1, member \"o\": {'a': 1, 'a': 2} has a key", "remove"),
        ('{"total": 1}', 'row 1, member "total": total is not monitored', "--set"),
        (b'{"s": "\xe9"}', 'row 1, member "s": \\xe9 is in another encoding', "--encoding"),
    ],
)
def test_a_bad_file_gets_its_place_and_a_remedy_and_nothing_runs(feed, content, message, remedy):
    Path("run.json").write_text("earlier")
    status, out, err = feed(content, "--save", "run.json")
    assert (status, out) == (6, "")
    assert err.startswith(f"rsasm: in.csv: {message}")
    assert remedy in err.partition("remedy: ")[2]
    assert Path("run.json").read_text() == "earlier"


@pytest.mark.parametrize("depth", [300, 20_000])
def test_deep_json_is_refused_without_a_traceback(feed, depth):
    status, _, err = feed(f'{{"o": {"[" * depth}{"]" * depth}}}')
    assert status == 6
    assert "nested too deeply" in err


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_step_that_changes_nothing_does_not_end_the_run(feed, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    status, out, _ = feed("n\n0\n0\n0\n0\n5\n")
    assert status == 0
    assert out.endswith("total = 5\npaused after 5 steps\n")


def test_steps_leave_rows_unused_and_a_resumed_run_reads_from_the_top(feed):
    status, out, err = feed("n\n1\n10\n100\n", "--steps", 2, "--save", "run.json")
    assert status == 0
    assert out.endswith("total = 11\npaused after 2 steps\n")
    assert err == "rsasm: in.csv is unused from row 4 on; --resume would read it from the top\n"
    status, out, err = feed("n\n100\n", "--resume", "run.json", "--steps", 9, "--trace")
    assert (status, err) == (0, "")
    assert out.split()[:7] == ["step", "3", "input", "n", ":=", "100", "in.csv:2"]
    assert out.endswith("total = 111\npaused after 3 steps\n")


def test_a_failed_step_names_its_row_and_the_run_is_saved(feed):
    status, out, err = feed("n\n1\n10000000\n2\n", "--save", "run.json")
    assert status == 4
    assert out.endswith("stopped after 2 steps\n")
    assert "the input was row 3 of in.csv\nrsasm: in.csv is unused from row 4 on" in err
    assert Path("run.json").exists()


def test_standard_input(rsasm, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"n\n1\nx\n")))
    status, _, err = rsasm("run", "spec.py", "--inputs", "-", source=SENSORS)
    assert status == 6
    assert err.startswith("rsasm: <stdin>: row 3, column 1 (n): x is not of type int")


@pytest.mark.parametrize("flag", ["--save", "--html"])
@pytest.mark.parametrize("inputs", ["in.csv", "link.csv", "-"])
def test_an_output_does_not_overwrite_the_inputs(rsasm, monkeypatch, flag, inputs):
    Path("in.csv").write_text("n\n1\n")
    os.link("in.csv", "link.csv")
    with open("in.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        result = rsasm("run", "spec.py", "--inputs", inputs, flag, "in.csv", source=SENSORS)
    assert result == (2, "", f"rsasm: {flag} in.csv would overwrite the inputs\n")
    assert Path("in.csv").read_text() == "n\n1\n"


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--inputs", "none.csv"], 6, "cannot read none.csv: "),
        (["--inputs", ""], 2, "--inputs is given an empty path"),
        (["--encoding", "cp1252"], 2, "--encoding is that of --inputs, which is not given"),
        (["--inputs", "-", "--encoding", "hex"], 2, "'hex' is no encoding"),
    ],
)
def test_bad_options(rsasm, options, status, message):
    found, _, err = rsasm("run", "spec.py", *options)
    assert found == status
    assert message in err
