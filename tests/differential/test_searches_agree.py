import collections
from random import Random

import pytest

from examples import controller, philosophers
from rsasm_dsl import CHOOSE, IF, Machine, Var, explore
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
    ],
    ids=["a result is recalled in any state", "an action is lost"],
)
def test_the_generator_finds_a_planted_fault(owner, name, fault, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="seed"):
        list(map(a_compiled_search_gives_the_same_graph, range(1_500)))


def test_equal_values_that_a_rule_could_tell_apart_stay_apart():
    value = Var[object]("value", init="none")
    lookalikes = (0, 0.0), (1, -0.0), (2, (1,)), (3, (1.0,))
    pick = CHOOSE(lookalikes).DO(lambda _, v: value << v)
    machine = Machine(IF(value == "none").THEN(pick).ELSE(value << "none"))
    counts = compare_searches(lambda: explore(machine), "lookalikes")
    assert (counts["compiled states"], counts["interpreted states"]) == (5, 0)
