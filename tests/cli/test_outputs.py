"""Whatever goes wrong, no run and no file is lost."""

import json
import os
import signal
from pathlib import Path

import pytest

from .support import COUNTER, HEAD, launch, posix_only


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
