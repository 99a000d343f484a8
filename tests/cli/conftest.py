import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from .support import COUNTER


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
