"""The comparison finds a checker that is wrong in a known way, on its usual seeds."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from .comparing import QUICK_SEEDS, ask, compare
from .formulas import is_linear
from .replaying import DisagreementError


def rewritten(piece, form, new):
    if not isinstance(piece, tuple):
        return piece
    piece = tuple(rewritten(part, form, new) for part in piece)
    return new(*piece[1:]) if piece[:1] == (form,) else piece


def misreading(form, new):
    return lambda spec, q: ask(spec, replace(q, formula=rewritten(q.formula, form, new)))


def asking(changes):
    return lambda spec, question: ask(spec, replace(question, **changes(question)))


def exploring(changes):
    return lambda spec, question: ask(replace(spec, **changes(spec)), question)


def name_outside(variable, where, body):
    if body[0] == "named":
        return ("par", ("named", body[1], ("choose", variable, where, body[2])))
    return ("choose", variable, where, body)


def showing(change):
    """The right verdict, with another trace and start of its loop."""

    def spoiled(spec, question):
        verdict = ask(spec, question)
        if verdict is None or verdict.holds:
            return verdict
        trace, loop_start = change(verdict.trace, verdict.loop_start)
        return SimpleNamespace(holds=False, trace=trace, loop_start=loop_start)

    return spoiled


def with_an_unfair_loop(spec, question):
    verdict = ask(spec, question)
    if verdict is None or verdict.holds or not is_linear(question.formula):
        return verdict
    return ask(spec, replace(question, weak=(), strong=()))


FAULTS = {
    "always is only now": misreading("always", lambda p: p),
    "until is weak": misreading("until", lambda p, q: ("|", ("until", p, q), ("always", p))),
    "next_state is now": misreading("next_state", lambda p: p),
    "leads_to is only now": misreading("leads_to", lambda p, q: ("implies", p, ("eventually", q))),
    "some_run is every_run": misreading("some_run", lambda p: ("every_run", p)),
    "no weak fairness": asking(lambda q: {"weak": ()}),
    "no fair terms": asking(lambda q: {"recurring": ()}),
    "weak for strong": asking(lambda q: {"weak": q.weak + q.strong, "strong": ()}),
    "strong for weak": asking(lambda q: {"weak": (), "strong": q.weak + q.strong}),
    "one action for all agents": exploring(
        lambda spec: {"rule": rewritten(spec.rule, "choose", name_outside)}
    ),
    "no step fails": exploring(lambda s: {"rule": rewritten(s.rule, "assert", lambda _: ("par",))}),
    "no bound": exploring(lambda spec: {"within": None}),
    "an input is lost": exploring(lambda spec: {"inputs": spec.inputs[:1]}),
    "nothing is free": exploring(lambda spec: {"free": ()}),
    "the loop starts early": showing(lambda trace, start: (trace, start and start - 1)),
    "the loop is left out": showing(lambda trace, start: (trace, None)),
    "a finite trace stops short": showing(
        lambda trace, start: (trace[:-1] if start is None else trace, start)
    ),
    "the loop is unfair": with_an_unfair_loop,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught(fault):
    with pytest.raises(DisagreementError):
        compare(QUICK_SEEDS, FAULTS[fault])
