"""The command `rsasm`.

A subcommand is a module with `NAME`, `SUMMARY`, `configure(parser)` and `execute(options)`.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from .._values.errors import RsasmError
from . import explore, run, show, simulate
from .console import complain, tolerate_any_text
from .failures import Failure, failure_from

_SUBCOMMANDS = (run, show, explore, simulate)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    tolerate_any_text()
    try:
        options = _parser().parse_args(arguments)
        return int(options.execute(options))
    except (Failure, RsasmError, KeyboardInterrupt) as error:
        failure = failure_from(error)
        complain(failure)
        return int(failure.status)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rsasm",
        description="Run and inspect reflective Abstract State Machines.",
        allow_abbrev=False,
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _SUBCOMMANDS:
        subparser = subparsers.add_parser(
            module.NAME, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
        )
        module.configure(subparser)
        subparser.set_defaults(execute=module.execute)
    return parser
