"""The checker and the oracles agree, on questions that are worth asking."""

from collections import Counter
from dataclasses import replace

import pytest

from .comparing import FAILS, HOLDS, LOGICS, QUICK_SEEDS, UNFAIR, allowed_answers, cases, compare
from .generating import forms
from .tableau import Oracle


def expect_a_healthy_mix(tally):
    for logic in LOGICS:
        counts = tally[f"{logic} {HOLDS}"], tally[f"{logic} {FAILS}"]
        assert min(counts) > sum(counts) / 4, tally
    assert all(tally[kind] for kind in ("lasso", "finite", "failing step", UNFAIR)), tally
    assert tally["ctl fixpoints"], tally
    assert tally["left open"] < (tally[HOLDS] + tally[FAILS]) / 20, tally


def test_verdicts_and_counterexamples():
    expect_a_healthy_mix(compare(QUICK_SEEDS))


@pytest.mark.slow
@pytest.mark.parametrize("first", [100, 300, 500])
def test_many_more(first):
    expect_a_healthy_mix(compare(range(first, first + 200)))


def test_the_machines_use_every_form():
    kripkes = [cases(seed)[0] for seed in QUICK_SEEDS]
    used = forms(tuple(kripke.spec.rule for kripke in kripkes))
    assert used >= {"choose", "either", "par", "seq", "forall", "let", "assert", "named", "law"}
    features = {
        "several initial states": lambda k: len(k.starts) > 1,
        "a final state": lambda k: any(k.after[v] == {v} and not v.failed for v in k.views),
        "a failing step": lambda k: any(view.failed for view in k.views),
        "a dead end": lambda k: not all(k.after.values()),
        "a rewritten rule": lambda k: any(view.law for view in k.views),
        "an action with a parameter": lambda k: any(values for _, values in k.actions),
        "listed inputs": lambda k: k.spec.inputs,
        "a free function": lambda k: "g" in k.spec.free,
    }
    assert [name for name, has in features.items() if not any(map(has, kripkes))] == []


def test_each_kind_of_fairness_decides_some_verdicts():
    decided = Counter()
    for seed in QUICK_SEEDS:
        kripke, seeded = cases(seed)
        for _, question, _, allowed in seeded:
            for kind in ("weak", "strong", "recurring"):
                if allowed == {HOLDS} and getattr(question, kind) and decided[kind] < 2:
                    less = replace(question, **{kind: ()})
                    decided[kind] += allowed_answers(Oracle(kripke, less), less) == {FAILS}
    assert decided == {"weak": 2, "strong": 2, "recurring": 2}
