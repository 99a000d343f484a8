"""Positions in the user's code."""

from __future__ import annotations

import functools
import os
import sys
import threading
from types import FrameType
from typing import Any, NamedTuple

PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Source(NamedTuple):
    """A line of the user's code."""

    file: str
    line: int

    def __str__(self) -> str:
        return self._in_a_cell() or f"{self.file}:{self.line}"

    def brief(self) -> str:
        """The position without its folders."""
        return self._in_a_cell() or f"{os.path.basename(self.file)}:{self.line}"

    def _in_a_cell(self) -> str | None:
        cell = cell_name(self.file)
        return cell and f"{cell}, line {self.line}"


def ipython() -> Any:
    """The shell of the notebook that this runs in, or `None`. It never imports IPython."""
    module = sys.modules.get("IPython")
    return module and getattr(module, "get_ipython", lambda: None)()


def cell_name(file: str) -> str | None:
    """Such as `Cell In[8]`, for the made-up file of a notebook's cell."""
    naming = getattr(getattr(ipython(), "compile", None), "format_code_name", None)
    return " ".join(naming(file) or ()) or None if naming else None


class Stamp(NamedTuple):
    """When a subtree was written into SELF, and by which line."""

    step: int
    writer: Source | None


continued_from = threading.local()
"""In a thread that carries a deep walk on, `frames` links the frames that wait for it."""


def is_ours(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(PACKAGE_FOLDER)


_shared_source = functools.lru_cache(maxsize=1_024)(Source)  # a line may build thousands of nodes


def source_of(frame: FrameType) -> Source:
    return _shared_source(frame.f_code.co_filename, frame.f_lineno)


def caller() -> Source | None:
    """The innermost line outside this package."""
    frame: FrameType | None = sys._getframe(1)
    waiting = getattr(continued_from, "frames", None)
    while frame is not None:
        if is_ours(frame):
            frame = frame.f_back
        elif waiting is not None and frame.f_code is threading.Thread.run.__code__:
            frame, waiting = waiting
        else:
            return source_of(frame)
    return None
