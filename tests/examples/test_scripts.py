"""Every example runs as a script and through the command, from any folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "examples"

# A line that the script prints, and one that the command prints.
EXPECTED = {
    "controller": ("complete: no broken invariant, failed assertion, clash or error", "pump = 2"),
    "euclid": ("gcd: 21, after 3 steps", "a = 21"),
    "evolution": (
        "rule = y << (x + 1) * (x + 1 + (x + 2))",
        "winner = (x + 1) * (x + 1 + (x + 2))",
    ),
    "load_balancer": ("12 jobs a step: queues {0: 4, 1: 4, 2: 4}, 32 shed so far", "queue(0) = 2"),
    "optimiser": ("specialised: 10! = 3628800, after 13 steps", 'cell("result") = 3628800'),
    "life": (". # # # . .", "alive(3, 3) = True"),
    "natural_join": ("new symbol J$1: object, object, object -> object", "result = J$1"),
    "new_function": ("the shared update gives the same signature: True", "done = True"),
    "parity": ("parity: 1, after 3 steps", "parity = 1"),
    "peterson": ("and back to the state after step 2, for ever", "turn = 0"),
    "philosophers": ("a shortest way to a deadlock:", "meals = 3"),
    "profiler": ("70 times  n := n // 2", "peak = 9232"),
    "record_store": ("{'name': 'Di', 'team': '', 'room': '101'}", "stored = 4"),
    "register_machine": ("191 steps in place of 403: 212 saved", 'register("product") = 42'),
}

examples = pytest.mark.parametrize("path", sorted(FOLDER.glob("[!_]*.py")), ids=lambda p: p.stem)


def printed(*arguments, folder):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, done.stderr) == (0, "")
    return [line.strip() for line in done.stdout.splitlines()]


@examples
def test_it_runs_directly(path, tmp_path):
    assert EXPECTED[path.stem][0] in printed(path, folder=tmp_path)


@examples
@pytest.mark.slow
def test_it_halts_under_the_command(path, tmp_path):
    bound = ["--steps", "9"] * (path.stem == "peterson")  # its scheduler goes on for ever
    lines = printed("-m", "rsasm_dsl", "run", path, *bound, folder=tmp_path)
    assert EXPECTED[path.stem][1] in lines
    assert lines[-1].startswith("paused after 9" if bound else "halted after")
