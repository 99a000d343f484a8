import collections

import pytest

from rsasm_dsl._engine import sequencing
from rsasm_dsl._values import sameness

from .comparison import compare
from .properties import PROPERTIES, a_search_holds_every_run, a_seq_round_one_update_changes_nothing


@pytest.mark.parametrize("check", PROPERTIES)
@pytest.mark.parametrize("count", [30, pytest.param(400, marks=pytest.mark.slow)])
def test_random_machines_have_the_property(check, count):
    outcomes = sum(map(check, range(count)), collections.Counter())
    assert max(outcomes.values()) > count / 6, outcomes


def as_assignment(self, old, updates):
    self.assigned = True


@pytest.mark.parametrize(
    ("owner", "name", "fault", "check"),
    [
        (sameness, "_is_nan", lambda _: False, compare),
        (sameness, "_fingerprint", lambda value: value, a_search_holds_every_run),
        (sequencing._Effect, "absorb", as_assignment, a_seq_round_one_update_changes_nothing),
    ],
    ids=["two NaNs differ", "2 is 2.0 to a search", "a SEQ loses shared updates"],
)
@pytest.mark.slow
def test_the_generator_finds_a_planted_fault(owner, name, fault, check, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="seed"):
        list(map(check, range(1_000)))
