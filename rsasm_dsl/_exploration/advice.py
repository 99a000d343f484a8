"""Why a counterexample's loop may be one that the user did not mean to allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_

from .._runtime.step import Step
from .._values.text import shorten, show
from .checking.views import Views
from .checking.witness import Witness
from .graph import final_states
from .script import NOTHING_READ


def about_loop(views: Views, found: Witness, steps: Sequence[Step]) -> Iterator[str]:
    graph = views.graph
    labels = graph.labels
    enabled = [_enabled(views, view, edge) for view, edge in found.loop_views]
    taken = reduce(or_, [labels.all[views.labels[edge]].actions for _, edge in found.loop_views])
    is_idle = not any(step.changed for step in steps)
    subject = "the loop only idles, and" if is_idle else "the loop"
    for bits, when, option in (
        (reduce(and_, enabled), "always", "fair"),
        (reduce(or_, enabled), "again and again", "strongly_fair"),
    ):
        if starved := labels.among(bits & ~taken):
            names = ", ".join(dict.fromkeys([show(action.name) for action in starved]))
            yield (
                f"{subject} never takes {shorten(', '.join(map(str, starved)))}, though "
                f"{'it is' if len(starved) == 1 else 'they are'} {when} enabled: "
                f"{option}=[{names}] would rule it out"
            )
            return
    if not is_idle:
        return
    if any(_can_move(views, view, edge) for view, edge in found.loop_views):
        yield (
            "the loop only idles, though the rule could move. To rule that out, name the rule, "
            'as in rule.named("step"), and give fair=["step"]'
        )
    elif found.moves[-1].source in final_states(graph):
        yield "the loop only idles, since the state is final"
    else:
        yield (
            "the loop only idles, since its inputs give the rule nothing to do. "
            "To assume that others come, give fair= a Boolean term about them"
        )


def _possible(views: Views, view: int, edge: int) -> list[int]:
    """The edges that the very inputs of this one allow."""
    labels = views.graph.labels.all
    reading = views.readings.get(view, NOTHING_READ) | labels[views.labels[edge]].reading
    return [other for other in views.edges(view) if labels[views.labels[other]].reading <= reading]


def _enabled(views: Views, view: int, edge: int) -> int:
    labels = views.graph.labels.all
    return reduce(or_, [labels[views.labels[e]].actions for e in _possible(views, view, edge)])


def _can_move(views: Views, view: int, edge: int) -> bool:
    """For a step that changes nothing: whether one with the same inputs does."""
    targets = {views.targets[other] for other in _possible(views, view, edge)}
    return any(target != views.targets[edge] and target < len(views.graph) for target in targets)
