"""`rsasm run`."""

from __future__ import annotations

import argparse
import contextlib
import functools
import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

from .._runtime.machine import Machine
from .._runtime.progress import in_portions
from .._runtime.readers import state_lines, store_of
from .._runtime.run import Run, snapshot_of
from .._runtime.saving.errors import SavedRunError
from .._runtime.saving.whole_run import file_content
from .._values.errors import RsasmError
from .._values.text import plural
from .console import complain, say, shows_progress
from .failures import Failure, Status, accessing, failure_from
from .input_text import encoding_name
from .inputs import Inputs, read_inputs
from .json_output import run_json, step_json
from .machine_file import add_file_argument, load_machine
from .output_files import check_paths, spare_inputs, write_text
from .settings import add_set_option, input_rules

NAME = "run"
SUMMARY = "run a machine, and print its final state"


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    add_set_option(parser)
    option = parser.add_argument
    option(
        "--inputs",
        metavar="PATH",
        help="a CSV or JSON Lines file of monitored values, one step a row; - is standard input",
    )
    option(
        "--encoding",
        type=encoding_name,
        metavar="NAME",
        help="the encoding of --inputs, such as cp1252 (default: UTF-8 or UTF-16)",
    )
    option(
        "--steps", type=count, metavar="N", help="take at most N steps (default: until it halts)"
    )
    option("--seed", type=int, metavar="N", help="decides what CHOOSE picks (default: 0)")
    option("--trace", action="store_true", help="print the updates of every step")
    option("--json", action="store_true", help="print one JSON object in place of text")
    option("--html", metavar="PATH", help="write a report of the run")
    option("--save", metavar="PATH", help="save the run where it stops")
    option("--resume", metavar="PATH", help="go on from a saved run")


def count(text: str) -> int:
    """The type of an option that is a bound."""
    with contextlib.suppress(ValueError):
        if int(text) >= 0:
            return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up, such as 1_000_000")


def execute(options: argparse.Namespace) -> Status:
    _check_options(options)
    machine = load_machine(options.file)
    run = stop = inputs = None
    try:
        with contextlib.redirect_stdout(sys.stderr if options.json else sys.stdout):
            started = _start(machine, options)
            if options.inputs is not None:
                inputs = read_inputs(options.inputs, options.encoding, started)
            run = started  # only now, so that bad inputs leave the output files as they are
            if options.save is not None:  # a run that cannot be saved is not worth waiting for
                file_content(snapshot_of(run))
            _advance(run, options.steps, inputs)
    except SavedRunError:
        raise
    except (RsasmError, KeyboardInterrupt) as error:
        run, stop = run or getattr(error, "run", None), failure_from(error)
        if run is None:
            raise
        if inputs is not None and isinstance(error, RsasmError):
            stop = inputs.locate(stop)
    except BaseException:
        if run is not None:  # a defect or a lack of memory must not lose the run either
            _write_files(run, options)
        raise
    failures = [stop, *_write_files(run, options)]
    failures.append(_attempt(functools.partial(say, _output(run, stop, options))))
    found = [failure for failure in failures if failure is not None]
    for failure in found:
        complain(failure)
    if inputs is not None:
        inputs.mention_rest()
    return found[0].status if found else Status.OK


def _check_options(options: argparse.Namespace) -> None:
    if options.resume is not None and options.settings:
        raise Failure(
            Status.BAD_ARGUMENT,
            "--set gives the input of a new run, so it cannot go with --resume",
            "leave --set out: the saved run holds its input",
        )
    if options.inputs == "":
        raise Failure(Status.BAD_ARGUMENT, "--inputs is given an empty path")
    if options.inputs is None and options.encoding is not None:
        raise Failure(Status.BAD_ARGUMENT, "--encoding is that of --inputs, which is not given")
    outputs = {"--save": options.save, "--html": options.html}
    if options.inputs is not None:
        spare_inputs(options.inputs, outputs)
    check_paths(options.file, outputs, options.resume)


def _start(machine: Machine, options: argparse.Namespace) -> Run:
    record = options.trace or options.html is not None
    if options.resume is None:
        given = input_rules(machine, options.settings)
        return machine.start(*given, seed=options.seed or 0, record=record)
    with accessing("read", options.resume):
        run = machine.load(options.resume, record=record)
    snapshot = snapshot_of(run)
    if options.seed in (None, snapshot.position.seed):
        return run
    position = snapshot.position._replace(seed=options.seed)
    return Run(snapshot._replace(position=position, halted=False), record, "auto")


def _advance(run: Run, most: int | None, inputs: Inputs | None) -> None:
    environment = None
    if inputs is not None:
        environment = inputs.environment()
        most = len(inputs) if most is None else min(most, len(inputs))

    def up_to(last_step: int) -> bool:
        return run.advance(last_step - run.steps, environment=environment).halted

    if shows_progress():
        in_portions(up_to, lambda: run.steps, most, "step", transient=True)
    else:
        run.advance(most, environment=environment)


def _write_files(run: Run, options: argparse.Namespace) -> list[Failure | None]:
    """Before anything is printed, since a long trace invites Ctrl-C or a closed pipe."""
    writers = (options.save, run.save), (options.html, functools.partial(_write_html, run))
    return [_attempt(functools.partial(_write, *each)) for each in writers if each[0] is not None]


def _write(path: str, writer: Callable[[str], None]) -> None:
    with accessing("write", path):
        writer(path)


def _write_html(run: Run, path: str) -> None:
    from .._views.exports import html

    write_text(path, html(run))


def _attempt(action: Callable[[], None]) -> Failure | None:
    """One output that fails must not cost the others."""
    try:
        action()
    except (Failure, RsasmError) as error:
        return failure_from(error)
    return None


def _output(run: Run, stop: Failure | None, options: argparse.Namespace) -> Iterator[str]:
    if options.json:
        result: dict[str, Any] = {**run_json(run), "error": stop and str(stop)}
        if options.trace:
            is_fed = options.inputs is not None
            result["trace"] = [step_json(step, with_inputs=is_fed) for step in run.trace]
        yield json.dumps(result)
        return
    if options.trace and run.trace:
        yield from map(str, run.trace)
        yield ""
    yield from state_lines(store_of(run))
    ending = "stopped" if stop is not None else "halted" if run.halted else "paused"
    yield f"{ending} after {plural(run.steps, 'step')}"
