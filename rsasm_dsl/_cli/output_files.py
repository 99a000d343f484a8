"""The files that a command writes."""

from __future__ import annotations

import os
from collections.abc import Mapping

from .._runtime.saving.files import check_writable, write_atomically
from .failures import Failure, Status, accessing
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


def write_text(path: str, text: str) -> None:
    with accessing("write", path):
        write_atomically(path, text.encode("utf-8", "backslashreplace"))
