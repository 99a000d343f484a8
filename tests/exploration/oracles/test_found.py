"""Where the checker and its definition were found to differ, cut down."""

from rsasm_dsl import EITHER, Machine, Var, explore
from rsasm_dsl.temporal import always, eventually, some_run

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
clock = Machine(x << (x + 1) % 6)


def test_a_bound_that_no_run_stays_within_does_not_refute_some_run():
    returns = always(some_run(eventually(x == 0)))
    assert explore(clock).check(returns)
    assert explore(clock, within=x < 4).check(returns)


def test_a_counterexample_stays_within_the_bound_if_it_can():
    button = Var[bool]("button", monitored=True)
    for rule in EITHER(x << 5, y << 1 - y), EITHER(y << 1 - y, x << 5):
        found = explore(Machine(rule, signature=[button]), free=[button], within=x < 2)
        assert found.check(always(button)).trace.final[x] < 2


def test_any_finite_trace_refutes_a_contradiction():
    assert not explore(clock, within=x < 4).check(always(x >= 0) & ~always(x >= 0))
