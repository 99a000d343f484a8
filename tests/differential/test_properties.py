import collections

import pytest

from rsasm_dsl import SKIP, BuildError, drop
from rsasm_dsl._engine import interpreter, sequencing, simplifying
from rsasm_dsl._exploration import script
from rsasm_dsl._syntax import matching
from rsasm_dsl._values import sameness
from rsasm_dsl._views.python import layout

from .comparison import compare
from .properties import PROPERTIES, a_search_holds_every_run, a_seq_round_one_update_changes_nothing
from .reflection import (
    after_is_the_value_after_a_step,
    match_inverts_quote,
    python_round_trips,
    simplify_changes_no_update_and_no_error,
)


@pytest.mark.parametrize("check", PROPERTIES)
@pytest.mark.parametrize("count", [30, pytest.param(400, marks=pytest.mark.slow)])
def test_random_machines_have_the_property(check, count):
    outcomes = sum(map(check, range(count)), collections.Counter())
    assert max(outcomes.values()) > count / 6, outcomes


def only_the_first(self, drawing, count, takes):
    any(map(takes, range(count)))


def as_assignment(self, old, updates):
    self.assigned = True


@pytest.mark.parametrize(
    ("owner", "name", "fault", "check"),
    [
        (sameness, "_is_nan", lambda _: False, compare),
        (sameness, "_fingerprint", lambda value: value, a_search_holds_every_run),
        (sequencing._Effect, "absorb", as_assignment, a_seq_round_one_update_changes_nothing),
        (
            simplifying,
            "_under_name_of",
            lambda *_: drop(SKIP),
            simplify_changes_no_update_and_no_error,
        ),
        (matching.Pattern, "_fits_variable", lambda *_: False, match_inverts_quote),
        (layout.Source, "at_least", lambda source, _: source, python_round_trips),
        (script.Script, "take_one", only_the_first, a_search_holds_every_run),
        (interpreter, "apply", lambda *_: None, after_is_the_value_after_a_step),
    ],
    ids=[
        "two NaNs differ",
        "2 is 2.0 to a search",
        "a SEQ loses shared updates",
        "a live branch goes",
        "a bound variable never matches",
        "parentheses are lost",
        "a search tries one rule of an EITHER",
        "AFTER applies nothing",
    ],
)
@pytest.mark.slow
def test_the_generator_finds_a_planted_fault(owner, name, fault, check, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(
        (AssertionError, BuildError, SyntaxError),
        match=r"seed|comes out different|would refuse|invalid",
    ):
        list(map(check, range(1_000)))
