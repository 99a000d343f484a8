import collections

import pytest

from rsasm_dsl._engine.compiler import key_order, templates, tuning
from rsasm_dsl._engine.drafts import keyed, tuples

from .comparison import compare, compare_hot_paths


@pytest.mark.slow
def test_the_engines_agree_on_random_machines():
    outcomes = sum(map(compare, range(400)), collections.Counter())
    # A generator whose machines all fail at once would compare next to nothing.
    assert outcomes["steps"] > 3000
    for kind in "Run", "halted", "rewritten", "ClashError", "EvaluationError", "InvariantError":
        assert outcomes[kind] >= 5, outcomes
    assert outcomes["MalformedRuleError"] >= 1, outcomes


def test_the_engines_agree_on_a_few_random_machines():
    assert sum(map(compare, range(400, 460)), collections.Counter())["steps"] > 400


@pytest.mark.parametrize("count", [12, pytest.param(200, marks=pytest.mark.slow)])
def test_the_engines_agree_on_the_short_cuts_of_a_loop(count):
    outcomes = sum(map(compare_hot_paths, range(count)), collections.Counter())
    assert (outcomes["steps"] > 6 * count, outcomes["rewritten"] > count / 8) == (True, True)


def only_the_last(self, template, number, state, step, *values):
    return 1, object(), [(number, step, object(), *values)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (templates, "_expect_simple", lambda *_: None),
        (templates, "check_rule", lambda *_: None),
        (tuning._Extended, "_written", only_the_last),
        (keyed.KeyedDraft, "_differences", lambda _: []),
        (keyed.KeyedDraft, "_surely_differs", lambda *_: True),
        (tuples.TupleDraft, "sliced", lambda draft, _: draft),
        (key_order.KeyOrder, "review", lambda *_: None),
    ],
    ids=[
        "a spliced term reads an old SELF",
        "an instance is not checked",
        "only the last extension stays",
        "an earlier draft shows later changes",
        "changes that cancel out count as a change",
        "a slice keeps every item",
        "keys keep their old order",
    ],
)
def test_the_generator_finds_a_planted_fault(owner, name, fault, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="seed"):
        list(map(compare_hot_paths, range(300)))
