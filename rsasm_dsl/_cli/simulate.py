"""`rsasm simulate`."""

from __future__ import annotations

import argparse

from .._exploration.coverage import coverage
from .._exploration.random_runs import Plan
from .._exploration.simulation import Simulation, tallies
from .console import maybe_progress_bar, say
from .failures import Status
from .machine_file import load_machine
from .output_files import check_paths
from .run import count
from .searching import add_shared_options, findings, positive, setting_from, status_of, write_report

NAME = "simulate"
SUMMARY = "take random runs, and print the shortest trace seen to each violation"


def configure(parser: argparse.ArgumentParser) -> None:
    add_shared_options(parser)
    option = parser.add_argument
    option("--runs", type=positive, default=100, metavar="N", help="how many (default: 100)")
    option("--steps", type=count, default=1000, metavar="N", help="in each at most (default: 1000)")
    option("--seed", type=int, default=0, metavar="N", help="decides every choice (default: 0)")


def execute(options: argparse.Namespace) -> Status:
    check_paths(options.file, {"--html": options.html})
    plan = Plan(setting_from(load_machine(options.file), options), options.seed, options.steps)
    with maybe_progress_bar(options.runs, "run") as advance:
        found = Simulation(plan, options.runs, tallies(plan, options.runs, None, advance))
    write_report(options.html, [*found.violations.values()])
    say(findings(found, "shortest trace seen"))
    if options.coverage:
        say([f"\n{coverage(found)}"])
    return status_of(found)
