"""The optimiser, the evolution of formulas and the load balancer."""

import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from examples import evolution, load_balancer, optimiser
from examples.load_balancer import forecast, route, shed
from examples.optimiser import cell, is_known
from rsasm_dsl import (
    PAR,
    SELF,
    TRY,
    InvariantError,
    Machine,
    cond,
    const,
    drop,
    explore,
    quote,
    trees,
)


@pytest.mark.parametrize("n", [1, 5, 12])
def test_the_specialised_rule_gives_the_same_in_fewer_steps(n, engine):
    plain = optimiser.machine.run(cell["n"] << n, is_known << False, engine=engine)
    fast = optimiser.machine.run(cell["n"] << n, engine=engine)
    assert plain[cell["result"]] == fast[cell["result"]] == math.factorial(n)
    assert (plain.steps, fast.steps) == (4 * n + 2, n + 3)
    assert drop(optimiser.program) not in trees.reads(fast[SELF.rule])


OPCODES = ["set", "add", "multiply_result", *optimiser.JUMPS]
lines = st.tuples(st.sampled_from(OPCODES), st.sampled_from(["n", "result"]), st.integers(0, 6))


@settings(max_examples=40)
@given(st.lists(lines, min_size=6, max_size=6), st.integers(0, 3))
def test_any_program_can_be_specialised_at_any_step(program, late):
    inputs = optimiser.program << tuple(program), is_known << False
    plain = optimiser.machine.run(*inputs, max_steps=12)
    assume(plain.halted)
    fast = optimiser.machine.run(*inputs, max_steps=late)
    fast.step(is_known << True)
    assert fast.advance(20).table(cell) == plain.table(cell)
    assert fast.halted


@pytest.mark.parametrize("seed", [0, 15, 18])
def test_the_winner_fits_the_data_and_the_formula_behind_them(seed, engine):
    run = evolution.machine.run(seed=seed, max_steps=2_000, engine=engine)
    formula = str(run[evolution.winner])
    assert [eval(formula, {"x": x}) for x in range(-9, 9)] == [
        2 * x * x + 5 * x + 3 for x in range(-9, 9)
    ]
    assert run[evolution.stillborn] > 0


@pytest.mark.parametrize(
    ("parent", "piece"),
    [(1 // evolution.x, 1), (cond(evolution.x > 0, evolution.x, 1), drop(evolution.x))],
    ids=["divides by zero", "is ill-typed"],
)
def test_a_bad_mutant_is_contained(parent, piece):
    mutant = trees.put(const(drop(parent)), 1, piece)
    run = evolution.machine.start()
    before = run.state
    assert "TRY contained" in str(run.edit(TRY(evolution.compete(mutant))))
    assert run.state == before


def test_the_printed_winner_is_python(capsys):
    evolution.main()
    names = {}
    exec(capsys.readouterr().out.partition("failed:")[2], names)
    assert Machine(names["rule"]).run(names["x"] << 3)[names["y"]] == 36


def expect(run, count):
    return run.advance(environment=[forecast << count] * 5)[route]


def as_route(rule):
    return drop(rule.named("route"))


def test_the_balancer_switches_weaves_and_unweaves(engine):
    run = load_balancer.machine.start(engine=engine)
    assert expect(run, 2) == as_route(load_balancer.one_server)
    assert (expect(run, 6), run[shed]) == (as_route(load_balancer.spread), 0)
    assert drop(shed) in trees.writes(expect(run, 12))
    assert run[shed] > 0
    assert expect(run, 3) == as_route(load_balancer.spread)


def test_the_look_ahead_sees_a_patch(engine):
    run = load_balancer.machine.start(engine=engine)
    expect(run, 12)
    run.edit(load_balancer.serve << quote(load_balancer.serving(4)))
    assert expect(run, 12) == as_route(load_balancer.spread)


def test_no_forecasts_overflow_a_queue_unless_adapting_is_cut_out():
    inputs = [forecast << count for count in (0, 4, 12)]
    found = explore(load_balancer.machine, inputs=inputs, max_states=100)
    assert (len(found.states), dict(found.violations)) == (100, {})
    run = load_balancer.machine.start()
    run.edit(
        SELF.rule << trees.rewrite(SELF.rule, lambda: (quote(load_balancer.adapt), quote(PAR())))
    )
    with pytest.raises(InvariantError, match="no queue overflows"):
        expect(run, 12)
