"""`rsasm explore`."""

from __future__ import annotations

import argparse
from functools import reduce
from operator import and_
from typing import Any

from .._dsl.formulas import Formula, as_formula
from .._dsl.terms import Term
from .._exploration.coverage import coverage
from .._exploration.exploration import Exploration, new_search
from .._exploration.search import Search
from .._exploration.verdict import Verdict, verdict_on
from .._runtime.progress import in_portions
from .._values.errors import Fault, LimitError, RsasmError
from .console import maybe_progress_bar, say, shows_progress
from .failures import Status, failure_from
from .machine_file import MachineFile, load_file
from .output_files import check_paths, write_text
from .searching import (
    add_names,
    add_shared_options,
    blaming_the_arguments,
    findings,
    positive,
    setting_from,
    status_of,
    write_report,
)

NAME = "explore"
SUMMARY = "search every reachable state for violations, and check temporal formulas"


def configure(parser: argparse.ArgumentParser) -> None:
    add_shared_options(parser)
    add_names(parser, "--check", "a variable of the file that holds a formula")
    add_names(parser, "--fair", "the name of a rule that is not enabled for ever in vain")
    add_names(parser, "--strongly-fair", "the name of one that is not, even if only now and then")
    add_names(parser, "--fair-term", "a variable that holds a term which is true again and again")
    option = parser.add_argument
    add_names(parser, "--within", "a variable that holds a bound on the states")
    add_names(parser, "--done", "a variable that holds what final states must satisfy")
    option("--max-states", type=positive, metavar="N", help="stop at N states")
    option("--dot", metavar="PATH", help="write the state graph for Graphviz")


def execute(options: argparse.Namespace) -> Status:
    check_paths(options.file, {"--dot": options.dot, "--html": options.html})
    file = load_file(options.file)
    setting = setting_from(file.machine, options)
    fair = [*options.fair, *_terms(file, "--fair-term", options.fair_term)]
    with blaming_the_arguments():
        formulas = {
            name: as_formula(file.variable("--check", name, (Formula, Term), "a formula"))
            for name in options.check
        }
        if (fair or options.strongly_fair) and not formulas:
            raise Fault("fairness is an assumption for formulas", "name one with --check NAME")
        within, done = (
            _all_of(file, "--within", options.within),
            _all_of(file, "--done", options.done),
        )
        search = new_search(setting, options.max_states, within, done)
    is_interrupted = _is_interrupted(search)
    found = Exploration(search)
    if options.dot is not None:
        from .._views.exports import dot

        write_text(options.dot, dot(found))
    statuses, refuted = [status_of(found)], list[Verdict]()
    try:
        say(findings(found, "shortest trace"))
        if is_interrupted:
            raise KeyboardInterrupt
        for name, formula in formulas.items():
            statuses.append(_check(search, name, formula, fair, options.strongly_fair, refuted))
        if options.coverage:
            say([f"\n{coverage(found)}"])
    finally:
        write_report(options.html, [*found.violations.values(), *refuted])
    return next(filter(None, statuses), Status.OK if found.complete else Status.CUT_SHORT)


def _terms(file: MachineFile, flag: str, names: list[str]) -> list[Any]:
    return [file.variable(flag, name, (Term,), "a Boolean term") for name in names]


def _all_of(file: MachineFile, flag: str, names: list[str]) -> Any:
    return reduce(and_, _terms(file, flag, names)) if names else None


def _is_interrupted(search: Search) -> bool:
    """Search to the end, or until Ctrl-C."""
    try:
        if shows_progress():
            in_portions(
                search.expand_up_to, lambda: search.graph.expanded, None, "state", transient=True
            )
        else:
            search.expand_up_to()
    except KeyboardInterrupt:
        search.stop()
        return True
    return False


def _check(
    search: Search, name: str, formula: Formula, fair: Any, strong: Any, refuted: list[Verdict]
) -> Status:
    try:
        with blaming_the_arguments(), maybe_progress_bar(None, "state") as advance:
            verdict = verdict_on(search, formula, fair, strong, advance)
    except RsasmError as error:  # the other formulas are still worth checking
        failure = failure_from(error)
        say([f"\n{name}: no verdict: {failure}"])
        return (
            Status.OK
            if isinstance(error, LimitError) and not search.is_complete
            else failure.status
        )
    say([f"\n{name}: {verdict}"])
    refuted += [verdict] * (not verdict.holds)
    return Status.OK if verdict.holds else Status.FAILED_FORMULA
