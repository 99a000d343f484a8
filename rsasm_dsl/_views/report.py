"""The HTML report: one page that holds its data, its style and its script."""

from __future__ import annotations

import html
import json
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

from .._runtime.trace import Trace, recording_of
from .._values.text import plural
from .report_data import report_data

_SCRIPTS = ("common.js", "rule.js", "state.js", "plots.js", "outcome.js", "controls.js")


class _Page(str):
    """A string that a notebook shows as the page."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(f"<an HTML report of {plural(len(self), 'character')}>")


def report(trace: Trace, has_halted: bool = False, verdict: Sequence[str] = ()) -> str:
    shown = {**report_data(trace), "verdict": verdict}
    data = json.dumps(shown, separators=(",", ":"), allow_nan=False)
    page = Template(_asset("report.html")).substitute(
        name=html.escape(recording_of(trace)[0].name),
        summary=("halted after " if has_halted else "") + _extent(trace),
        style=_asset("report.css"),
        script="".join(map(_asset, _SCRIPTS)),
        opening=_asset("opening.js"),
        data=data.replace("<", "\\u003c"),  # or a string could end the script element
    )
    # Pure ASCII, so that the page is right whatever encoding it is written in.
    return _Page(page.encode("ascii", "xmlcharrefreplace").decode())


def _extent(trace: Trace) -> str:
    history, indexes = recording_of(trace)
    first = history.position.steps + indexes.start
    return plural(len(trace), "step") + (f" from step {first:,}" if first else "")


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
