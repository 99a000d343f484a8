"""Runs every code block of the README and the manual, and checks what it prints.

The blocks of a page run in order, in one folder that holds a copy of `examples`.

- `python` blocks share one namespace, and count their lines as one file, `model.py`. A block whose
  first line is a comment such as `# lift.py` is saved under that name instead of being run.
- A `text` block directly after a `python` block is its output. A block without one prints nothing.
- In a `console` block, each `$` line is run, and the lines after it are its output.
- In any output, `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\S*)[^\n]*\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)


def expect(wanted, printed, origin):
    def trimmed(text):
        return "\n".join(line.rstrip() for line in text.strip().splitlines()) + "\n"

    matches = doctest.OutputChecker().check_output(
        trimmed(wanted), trimmed(printed), doctest.ELLIPSIS
    )
    assert matches, f"{origin}\nshould print\n{wanted}\nbut printed\n{printed}"


def run_console(block, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, wanted in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        expect(wanted, done.stdout.replace(f"{folder}{os.sep}", ""), command)


def runnable(page):
    blocks = FENCE.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[0] in ("python", "console")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if runnable(page)], ids=lambda page: page.stem
)
def test_the_code_prints_what_the_page_says(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module, lines_so_far = types.ModuleType("model"), 0
    monkeypatch.setitem(sys.modules, "model", module)
    for language, block, output in runnable(page):
        if language == "console":
            run_console(block, tmp_path)
        elif named := re.match(r"# (\w+\.py)\n", block):
            (tmp_path / named[1]).write_text(block, encoding="utf-8")
        else:
            exec(compile("\n" * lines_so_far + block, "model.py", "exec"), vars(module))
            lines_so_far += block.count("\n")
            expect(output, capsys.readouterr().out.replace(f"{tmp_path}{os.sep}", ""), block)
