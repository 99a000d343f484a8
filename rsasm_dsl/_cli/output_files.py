"""The files that a command writes."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Mapping

from .._runtime.saving.files import check_writable, write_atomically
from .failures import Failure, Status, accessing
from .input_text import STANDARD_INPUT
from .machine_file import split_argument


def check_paths(file: str, outputs: Mapping[str, str | None], resumed: str | None = None) -> None:
    """Before the work begins: each output can be written, and would overwrite nothing needed."""
    taken = {os.path.realpath(split_argument(file)[0]): "the machine's file"}
    for flag, path in outputs.items():
        if path == "":
            raise Failure(Status.BAD_ARGUMENT, f"{flag} is given an empty path")
        if path is not None:
            if (other := taken.get(os.path.realpath(path))) is not None:
                raise Failure(Status.BAD_ARGUMENT, f"{flag} {path} would overwrite {other}")
            with accessing("write", path):
                check_writable(path)
        for saved in filter(None, (outputs.get("--save"), resumed)):
            taken.setdefault(os.path.realpath(saved), "the saved run")


def spare_inputs(inputs: str, outputs: Mapping[str, str | None]) -> None:
    """The same file may have another name, or none if it is redirected to standard input."""
    for flag, path in outputs.items():
        with contextlib.suppress(OSError, ValueError, AttributeError):  # no such file, or no stdin
            read = os.stat(sys.stdin.fileno() if inputs == STANDARD_INPUT else inputs)
            if path is not None and os.path.samestat(read, os.stat(path)):
                raise Failure(Status.BAD_ARGUMENT, f"{flag} {path} would overwrite the inputs")


def write_text(path: str, text: str) -> None:
    with accessing("write", path):
        write_atomically(path, text.encode("utf-8", "backslashreplace"))
