"""Installs the package as a user would, and uses it away from the checkout."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
WHERE = "import importlib.resources as r; print(r.files('rsasm_dsl') / 'py.typed')"


def output_of(*command, cwd):
    return subprocess.run(
        command, cwd=cwd, check=True, capture_output=True, encoding="utf-8"
    ).stdout


def wheel(folder):
    output_of(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=folder)
    (built,) = folder.glob("*.whl")
    return built


def git_url(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_runs_a_machine_and_writes_its_report(source, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    output_of(scripts / "python", "-m", "pip", "install", source(tmp_path), cwd=tmp_path)
    shutil.copy(ROOT / "examples" / "parity.py", tmp_path)

    printed = output_of(scripts / "rsasm", "run", "parity.py", "--html", "r.html", cwd=tmp_path)
    assert "parity = 1" in printed
    assert "<script>" in (tmp_path / "r.html").read_text(encoding="utf-8")

    marker = Path(output_of(scripts / "python", "-c", WHERE, cwd=tmp_path).strip())
    assert marker.is_file()
    assert tmp_path in marker.parents
