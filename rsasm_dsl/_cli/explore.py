"""`rsasm explore`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from .._exploration.arguments import setting_of
from .._exploration.exploration import Exploration, new_search
from .._runtime.progress import in_portions
from .console import say, shows_progress
from .failures import Status, failure_from
from .machine_file import add_file_argument, load_machine
from .output_files import check_paths, write_text
from .run import count
from .settings import add_set_option, input_rules

NAME = "explore"
SUMMARY = "search every reachable state, and print a shortest trace to each violation"


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    add_set_option(parser)
    option = parser.add_argument
    option(
        "--input",
        action="append",
        nargs="+",
        default=[],
        dest="inputs",
        metavar="NAME=VALUE",
        help="one alternative for the environment, as settings of monitored functions; "
        "repeat it for each alternative",
    )
    option("--max-states", type=_positive, metavar="N", help="stop at N states")
    option("--dot", metavar="PATH", help="write the state graph for Graphviz")


def _positive(text: str) -> int:
    if not count(text):
        raise argparse.ArgumentTypeError("the search needs room for one state at least")
    return count(text)


def execute(options: argparse.Namespace) -> Status:
    check_paths(options.file, {"--dot": options.dot})
    machine = load_machine(options.file)
    given = input_rules(machine, options.settings)
    inputs = [input_rules(machine, settings, is_input=True) for settings in options.inputs]
    search, is_interrupted = (
        new_search(
            setting_of("explore", machine, given, inputs, ()), options.max_states, None, None
        ),
        False,
    )
    try:
        if shows_progress():
            in_portions(
                search.expand_up_to, lambda: search.graph.expanded, None, "state", transient=True
            )
        else:
            search.expand_up_to()
    except KeyboardInterrupt:
        search.stop()
        is_interrupted = True
    found = Exploration(search)
    if options.dot is not None:
        from .._views.exports import dot

        write_text(options.dot, dot(found))
    say(_lines(found))
    if is_interrupted:
        raise KeyboardInterrupt
    for error in found.errors.values():
        return failure_from(error).status
    return Status.OK if found.complete else Status.CUT_SHORT


def _lines(found: Exploration) -> Iterator[str]:
    yield str(found)
    for name, trace in found.violations.items():
        yield f"\nshortest trace to {name}\n{trace}"
        yield str(failure_from(found.errors[name]))
