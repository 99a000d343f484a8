import collections
from random import Random

import pytest

from examples import controller, philosophers
from rsasm_dsl import explore
from rsasm_dsl._exploration.compiling import context, recalling
from tests.exploration.oracles.building import explored
from tests.exploration.oracles.comparing import FAMILIES, small_kripke

from .graphs import a_compiled_search_gives_the_same_graph, compare_searches


@pytest.mark.parametrize("count", [25, pytest.param(400, marks=pytest.mark.slow)])
def test_machines_with_actions_and_inputs_have_the_same_graph(count):
    counts = collections.Counter()
    for seed in range(count):
        spec = small_kripke(Random(seed), FAMILIES[seed % len(FAMILIES)]).spec
        counts += compare_searches(lambda spec=spec: explored(spec), f"seed {seed}")
    assert counts["compiled states"] > 3 * counts["interpreted states"] > 0


@pytest.mark.parametrize(
    "search",
    [
        lambda: explore(philosophers.machine),
        lambda: explore(controller.machine, inputs=controller.ALL_READINGS[::3]),
    ],
)
def test_reflective_examples_are_compiled_and_have_the_same_graph(search):
    counts = compare_searches(search, "an example")
    assert (counts["compiled states"] > 10, counts["interpreted states"]) == (True, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (recalling.Site, "_remask", lambda *_: None),
        (context.Context, "acting", lambda self, ways, *_: list(ways)),
        (context, "ATOMS", frozenset({int, float, bool, tuple})),
    ],
    ids=["a result is recalled in any state", "an action is lost", "-0.0 is 0.0"],
)
def test_the_generator_finds_a_planted_fault(owner, name, fault, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="seed"):
        list(map(a_compiled_search_gives_the_same_graph, range(1_500)))
