"""Finding the machine in a file."""

import json
import os
import subprocess

import pytest

from .support import COMMAND, COUNTER, HEAD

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
