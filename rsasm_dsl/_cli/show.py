"""`rsasm show`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from .._runtime.machine import Machine
from .._runtime.run import Run
from .._syntax.code import SELF_SYMBOL
from .._syntax.signature import declaration_text
from .._values.text import plural
from .console import say
from .failures import Status, accessing
from .machine_file import add_file_argument, load_machine

NAME = "show"
SUMMARY = "print a machine's signature, invariants and rule"


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    parser.add_argument("--resume", metavar="PATH", help="show them as they are in a saved run")


def execute(options: argparse.Namespace) -> Status:
    machine, run = load_machine(options.file), None
    if options.resume is not None:
        with accessing("read", options.resume):
            run = machine.load(options.resume)
    say(_lines(machine, run))
    return Status.OK


def _lines(machine: Machine, run: Run | None) -> Iterator[str]:
    shown = machine if run is None else run
    yield machine.name + ("" if run is None else f", after {plural(run.steps, 'step')}")
    sections = {
        "signature": [declaration_text(s) for s in shown.signature.values() if s != SELF_SYMBOL],
        "invariants": [f"{name}: {term}" for name, term in machine.invariants.items()],
        "rule": str(shown.rule).split("\n"),
    }
    for title, lines in sections.items():
        if lines:
            yield f"\n{title}"
            yield from [f"  {line}" for line in lines]
