"""Under mypy and pyright, exactly the lines of the specs that end in `# wrong` fail."""

import functools
import json
import pathlib
import re
import runpy
import subprocess
import sys

import pytest

HERE = pathlib.Path(__file__).parent
ROOT = HERE.parents[1]
SPECS = sorted(path for path in (HERE / "specs").glob("*.py") if path.name != "__init__.py")
specs = pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)


def output_of(*command):
    done = subprocess.run(
        [sys.executable, "-m", *command, *SPECS], cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout


@functools.cache
def mypy():
    # Imports are silent, as they are for an installed package.
    output = output_of("mypy", "--strict", "--follow-imports=silent", "--output=json")
    return [
        (ROOT / found["file"], found["line"], found["message"])
        for found in map(json.loads, output.splitlines())
        if found["severity"] == "error"
    ]


@functools.cache
def pyright():
    output = output_of("pyright", "--outputjson", "--level=error", "--pythonpath", sys.executable)
    return [
        (pathlib.Path(found["file"]), found["range"]["start"]["line"] + 1, found["message"])
        for found in json.loads(output)["generalDiagnostics"]
    ]


@specs
@pytest.mark.parametrize("checker", [mypy, pyright])
def test_exactly_the_marked_lines_fail(checker, spec):
    lines = dict(enumerate(spec.read_text(encoding="utf-8").splitlines(), 1))
    marked = {number for number, line in lines.items() if line.endswith("# wrong")}
    failed = {number: message for path, number, message in checker() if path == spec}
    surprises = [
        f"{number}: {lines[number].strip()}\n    {failed.get(number, 'was accepted')}"
        for number in sorted(marked ^ failed.keys())
    ]
    assert not surprises, "\n".join(surprises)


@specs
def test_a_spec_needs_no_escape_from_the_types(spec):
    assert not re.search(r"\b(cast|Any|ignore)\b", spec.read_text(encoding="utf-8"))


@specs
def test_what_checks_also_builds(spec):
    """The wrong lines stand in a function that is never called."""
    assert str(runpy.run_path(str(spec))["fine"]).startswith("PAR\n")
