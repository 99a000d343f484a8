"""What `rsasm explore` and `rsasm simulate` share: the environment, and reporting violations."""

from __future__ import annotations

import argparse
import contextlib
import difflib
from collections.abc import Iterator

from .._dsl.declarations import function_of
from .._exploration.arguments import setting_of
from .._exploration.exploration import Exploration
from .._exploration.simulation import Simulation
from .._exploration.space import Setting
from .._exploration.verdict import Verdict
from .._runtime.machine import Machine
from .._runtime.trace import Trace
from .._values.errors import BuildError, Fault
from .console import complain
from .failures import Failure, Status, failure_from
from .machine_file import add_file_argument
from .output_files import write_text
from .run import count
from .settings import add_set_option, input_rules


def add_shared_options(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    add_set_option(parser)
    parser.add_argument(
        "--input",
        action="append",
        nargs="+",
        default=[],
        dest="inputs",
        metavar="NAME=VALUE",
        help="one alternative for the environment, as settings of monitored functions; "
        "repeat it for each alternative",
    )
    add_names(parser, "--free", "a monitored function that may have any value in each step")
    parser.add_argument("--coverage", action="store_true", help="list the rules that never ran")
    parser.add_argument("--html", metavar="PATH", help="write a report of the first counterexample")


def add_names(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    help = f"{meaning}; may be repeated"
    parser.add_argument(flag, action="append", default=[], metavar="NAME", help=help)


def positive(text: str) -> int:
    if not count(text):
        raise argparse.ArgumentTypeError("give one at least")
    return count(text)


@contextlib.contextmanager
def blaming_the_arguments() -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise Failure(Status.BAD_ARGUMENT, fault.problem, fault.remedy) from None
    except BuildError as error:
        raise Failure(Status.BAD_ARGUMENT, str(failure_from(error))) from None


def setting_from(machine: Machine, options: argparse.Namespace) -> Setting:
    given, signature = input_rules(machine, options.settings), machine.signature
    inputs = [input_rules(machine, settings, is_input=True) for settings in options.inputs]
    for name in options.free:
        if name not in signature:
            monitored = [key for key, symbol in signature.items() if symbol._monitored]
            close = difflib.get_close_matches(name, monitored, 1) or monitored
            raise Failure(
                Status.BAD_ARGUMENT,
                f"--free {name}: the machine has no such variable or function",
                f"did you mean {' or '.join(close)}?" if close else "declare it monitored=True",
            )
    free = [function_of(signature[name]) for name in options.free]
    with blaming_the_arguments():
        return setting_of("the command", machine, given, inputs, free)


def findings(found: Exploration | Simulation, title: str) -> Iterator[str]:
    yield str(found)
    for name, trace in found.violations.items():
        yield f"\n{title} to {name}\n{trace}"
        yield str(failure_from(found.errors[name]))


def status_of(found: Exploration | Simulation) -> Status:
    return next((failure_from(error).status for error in found.errors.values()), Status.OK)


def write_report(path: str | None, counterexamples: list[Trace | Verdict]) -> None:
    if path is not None and counterexamples:
        from .._views.exports import html

        write_text(path, html(counterexamples[0]))
    elif path is not None:
        complain(Failure(Status.OK, f"{path} is not written, since there is no counterexample"))
