"""`coverage`: the rules that never ran, and traces that run the others."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, final

from .._dsl.rules import Rule, rule_of
from .._runtime.history import comes_out_as
from .._runtime.run import Run
from .._runtime.trace import Trace, recording_of
from .._syntax import forms
from .._syntax.printing import rule_summary
from .._syntax.shapes import unwrapped
from .._trees.tree import Tree
from .._values.entry import public
from .._values.errors import Fault, RsasmError
from .._values.text import plural, show
from .exploration import Exploration, search_of
from .replaying import Replay, not_repeatable
from .search import Search
from .simulation import Simulation, runs_of
from .sites import Site, SiteWatcher
from .space import Way


@final
class Coverage:
    """Which rules ran. It prints those that did not, with their lines."""

    def __init__(self, _sources: Sequence[Any]) -> None:
        self._top, self._ran = Site(forms.SKIP, None), set[Site]()
        self._firsts: list[tuple[Search, int, Way, set[Site]]] = []
        self._is_partial = self._is_bounded = False
        for source in _sources:
            if isinstance(source, Exploration):
                self._add_search(search_of(source))
            elif isinstance(source, Simulation):
                for trace in runs_of(source):
                    self._ran.update(self._sites_in(trace))
            else:
                self._ran.update(
                    self._sites_in(source.trace if isinstance(source, Run) else source)
                )
        self._missed = list(self._top.outermost(lambda site: site not in self._ran))

    def _sites_in(self, trace: Trace) -> Iterator[Site]:
        history, indexes = recording_of(trace)
        ending = history.ending(indexes.stop)
        self._top.below(None, unwrapped(history.seek(indexes.start).self_tree.children[1]))
        for index in range(indexes.start, indexes.stop + bool(ending and ending.is_step)):
            ran: list[Site] = []
            if not history.remarks(index).is_edit:
                wanted = history.settled(index) if index < indexes.stop else None
                try:
                    watcher = history.before_rule(index, partial(SiteWatcher, self._top, ran))
                    watcher.rule(watcher.store.self_tree.children[1], {})
                except RsasmError:  # what ran before the error has run
                    is_alike = wanted is None or not wanted.changes
                else:
                    is_alike = wanted is None or comes_out_as(wanted, watcher)
                if not is_alike:
                    raise not_repeatable()
            yield from ran

    def _add_search(self, search: Search) -> None:
        ran, seen = list[Site](), set[Site]()
        self._is_partial |= not search.is_complete
        self._is_bounded |= search.is_bounded

        def watcher(*arguments: Any) -> SiteWatcher:
            ran.clear()
            return SiteWatcher(self._top, ran, *arguments)

        for number in range(search.graph.expanded):
            for way in search.space.ways(
                search.states[number], search.steps_to(number) + 1, watcher
            ):
                if not seen.issuperset(ran):
                    kept = way._replace(script=way.script.frozen())
                    self._firsts.append((search, number, kept, set(ran) - seen))
                    seen.update(ran)
        self._ran |= seen

    @property
    def missed(self) -> Sequence[Rule]:
        """The outermost rules that never ran, of those that `SELF` held or that were raised."""
        return [rule_of(site.rule) for site in self._missed]

    @functools.cached_property
    def traces(self) -> Sequence[Trace]:
        """For explorations: short traces that together run all the other rules, as a test suite."""
        traces, covered = [], set[Site]()
        for search, number, way, sites in reversed(self._firsts):  # the longest cover the most
            if not sites <= covered:
                replay = Replay.to(search, number)
                replay.take(way)
                traces.append(replay.trace)
                covered.update(self._sites_in(replay.trace))
        return traces[::-1]

    def __repr__(self) -> str:
        headline, missed = missed_rules(self)
        return "\n  ".join([headline, *[f"{line}: {rule}" for line, rule in missed]])


def missed_rules(found: Coverage) -> tuple[str, list[tuple[str, str]]]:
    """A headline, and the line and the text of each rule that never ran."""
    missed = found._missed
    headline = f"{plural(len(missed), 'rule')} never ran" if missed else "every rule ran"
    headline += ", in a search that is incomplete" * (found._is_partial and bool(missed))
    headline += ", within the bound" * (found._is_bounded and bool(missed))
    lines = ["an unknown line" if site.source is None else site.source.brief() for site in missed]
    return headline, [(line, _text(site.rule)) for line, site in zip(lines, missed, strict=True)]


def _text(rule: Tree) -> str:
    return rule_summary(rule) + ("" if rule.name is None else f"  # {show(rule.name)}")


@public
def coverage(*sources: Run | Trace | Exploration | Simulation) -> Coverage:
    """Which rules ran in recorded runs, traces, explorations and simulations, taken together.

    It takes each of their steps again, in the interpreter.
    """
    for source in sources or [None]:
        if not isinstance(source, (Run, Trace, Exploration, Simulation)):
            given = f", not a {type(source).__name__}" if sources else ""
            raise Fault(
                f"coverage takes recorded runs, traces and explorations{given}",
                "write coverage(explore(machine)), coverage(machine.run(record=True)) "
                "or coverage(*traces)",
            )
    return Coverage(sources)
