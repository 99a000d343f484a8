"""What the examples claim of all their runs."""

from examples import load_balancer as balancer
from examples import peterson
from rsasm_dsl import coverage, explore, raise_


def test_peterson_is_safe_and_live_under_weak_fairness_alone():
    found = explore(peterson.machine, free=[peterson.asks])
    assert (len(found.states), found.complete, dict(found.violations)) == (20, True, {})
    assert found.check(peterson.served, fair=["process"])
    assert 'fair=["process"] would rule it out' in str(found.check(peterson.served))
    assert not coverage(found).missed


def test_the_balancer_drops_its_guard_but_never_scales_down():
    inputs = [balancer.forecast << count for count in (2, 4, 12)]
    found = explore(balancer.machine, inputs=inputs, within=balancer.shed <= 6)
    assert found.path_to(balancer.route != balancer.unguarded) is not None
    assert found.check(balancer.guard_goes)
    verdict = found.check(balancer.scales_down)
    assert [step.state[balancer.forecast] for step in verdict.trace] == [4, 2, 2, 2]
    assert verdict.loop_start == 3
    assert str(raise_(verdict.trace.final[balancer.route])).startswith("FORALL s IN range(0, 2)")
