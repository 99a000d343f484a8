"""Values, machines and runs survive pickle and deepcopy, and so cross to other processes."""

import copy
import functools
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given, settings

from rsasm_dsl import (
    CHOOSE,
    IF,
    IMPORT,
    NEW_FUNC,
    SELF,
    SEQ,
    SKIP,
    ClashError,
    EvaluationError,
    Machine,
    background,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..strategies import Builder, recipes
from ..support import Colour, Point, anything, f, g, here, leaf, node, x, y


@background
def triple(n: int) -> int:
    return 3 * n


@op.define
def append_digit(old: int, digit: int) -> int:
    return old * 10 + digit


MACHINE = Machine(
    [
        CHOOSE(range(10)).DO(lambda i: SEQ(x << append_digit(i), f[i] << triple(x))),
        IMPORT(lambda new: anything << new),
        NEW_FUNC(0).IN(lambda symbol: raise_(symbol) << x),
        SELF.part("slot") << quote(y << unquote(x)),
        SKIP.named("slot"),
    ],
    invariants={"natural": triple(x) >= 0},
)


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


copiers = pytest.mark.parametrize("clone", [pickled, copy.deepcopy])


@copiers
@pytest.mark.parametrize(
    "thing",
    [
        node("t", leaf("a", {1: {Colour.RED}}), leaf("b", (Point(1, 2), Fraction(1, 3)))),
        trees.right_extend(node("wide", [trees.XI] * 100), leaf("a", 1)),
        trees.nodes(node("t", leaf("a", 1)))[1],
        drop((x << append_digit(triple(y))).named("n")),
        drop(x + 1),
        drop(g),
        MACHINE.run(max_steps=2).state,
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_a_value_stays_equal(thing, clone):
    assert {thing: 1}[clone(thing)] == 1
    assert str(clone(thing)) == str(thing)


@copiers
def test_undef_stays_a_singleton(clone):
    assert clone(undef) is undef


@copiers
def test_builders_still_build(clone):
    assert drop(clone(f)[clone(x)] << clone(y + 1)) == drop(f[x] << y + 1)
    assert drop(clone(SELF).rule) == drop(SELF.rule)
    assert drop(clone(f.given({1: 2}))) == drop(f.given({1: 2}))


@settings(max_examples=50)
@given(recipes)
def test_any_rule_survives(recipe):
    rule = Builder(recipe).rule()
    assert (drop(pickled(rule)), str(pickled(rule))) == (drop(rule), str(rule))


@copiers
def test_a_copied_run_goes_on_alike_and_apart(clone, engine):
    run = MACHINE.run(max_steps=3, seed=5, record=True, engine=engine)
    other = clone(run).advance(3)
    assert run.steps == 3
    assert other.state == run.advance(3).state
    assert [str(taken) for taken in other.trace] == [str(taken) for taken in run.trace]
    assert clone(MACHINE).run(max_steps=6, seed=5, engine=engine).state == run.state


@copiers
def test_a_copied_rule_remembers_its_line(clone, failure):
    rule, line = IF(x == 0).THEN(y << 1 // x), here()
    assert line in failure(EvaluationError, clone(rule))


def run_with_seed(machine, engine, seed):
    return machine.run(max_steps=5, seed=seed, engine=engine)


def test_a_batch_goes_through_a_process_pool(engine):
    job = functools.partial(run_with_seed, MACHINE, engine)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        runs = list(pool.map(job, range(4)))
        failing = pool.submit(run_with_seed, Machine([x << 1, x << 2]), engine, 0)
        with pytest.raises(ClashError, match="step 1: two updates of x clash"):
            failing.result()
    assert [run.advance(1).state for run in runs] == [job(s).advance(1).state for s in range(4)]
