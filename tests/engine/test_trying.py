"""`TRY` and `AFTER`."""

import tracemalloc

import pytest

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    SUM,
    TRY,
    WHILE,
    BuildError,
    ClashError,
    Code,
    EvaluationError,
    LimitError,
    Machine,
    Var,
    cond,
    const,
    drop,
    explore,
    op,
    quote,
    raise_,
    undef,
    views,
)

from ..support import (
    anything,
    f,
    here,
    leaf,
    p,
    q,
    text,
    u,
    x,
    y,
)

sensor = Var[int]("sensor", init=0, monitored=True)
either = CHOOSE([1, 2]).DO
FAILING = [
    x << 1 // y,
    ASSERT(p),
    PAR(x << 1, x << 2),
    SEQ(x << 1, WHILE(x < 3).DO(x << x + 1), ASSERT(p)),
    IMPORT(lambda v: [anything << v, ASSERT(p)]),
    NEW_FUNC(1).IN(lambda _: ASSERT(p)),
    x << raise_(const(drop(text + "a"))),
    raise_(const(leaf("a", 1))),
    SELF.rule << leaf("a", 1),
    SELF.part("missing") << quote(SKIP),
]
failing = pytest.mark.parametrize("rule", FAILING, ids=str)


@failing
def test_a_failure_leaves_nothing_but_the_else(rule, step):
    otherwise = IMPORT(lambda v: anything << v), u << x
    run = step(TRY(f[0] << 1, rule).ELSE(otherwise))
    assert (str(run[anything]), run[u], run[x], run.table(f)) == ("$1", 0, 0, {})
    assert not any("$" in name for name in run.signature)


@failing
def test_a_failure_ahead_is_undef(rule, value):
    assert value(AFTER(rule, 1)) is undef


def test_a_success_merges_with_the_rules_beside_it(step):
    assert step([TRY(x << op.add(1)).ELSE(x << 9), x << op.add(2)])[x] == 3


def test_what_is_not_its_own_failure_passes_through(failure):
    assert "two updates of x clash" in failure(ClashError, [TRY(x << 1), x << 2])
    assert "1 // y" in failure(EvaluationError, TRY(ASSERT(p)).ELSE(x << 1 // y))
    assert "WHILE" in failure(LimitError, TRY(WHILE(q).DO(SKIP)))
    assert "WHILE" in failure(LimitError, x << AFTER(WHILE(q).DO(SKIP), 1))


@pytest.mark.parametrize(
    "rule", [TRY(raise_(SELF.rule)), x << AFTER(raise_(SELF.rule), x)], ids=str
)
@pytest.mark.slow
def test_an_endless_recursion_through_it_ends(rule, failure):
    assert "nested more than 1,000 deep" in failure(LimitError, rule)


def test_a_clash_is_contained_under_stutter_too(step):
    assert step(TRY(x << 1, x << 2).ELSE(y << 1), on_clash="stutter")[y] == 1


def test_a_choice_in_the_failed_rules_keeps_the_run_going(start):
    assert not start(TRY(either(lambda _: ASSERT(p)))).advance(5).halted
    assert start(TRY(ASSERT(p))).advance(5).halted


def test_a_search_takes_every_choice_in_a_try():
    rule = IF(x == 0).THEN(TRY(either(lambda v: [ASSERT(v == 1), x << v])).ELSE(x << 9))
    assert sorted(state[x] for state in explore(Machine(rule)).finals) == [1, 9]


def test_a_trace_shows_what_was_contained(start):
    line, risky = here(), x << 1 // y
    run = start([FORALL(range(3)).DO(lambda _: TRY(risky)), y << 1], record=True).advance(2)
    remark = str(run.trace[0]).splitlines()[-1]
    assert remark.startswith("  TRY contained EvaluationError: 1 // y fails")
    assert remark.endswith(f"(test_trying.py:{line.rpartition(':')[2]}), 3 times")
    assert "TRY" not in str(run.trace[1])
    assert "TRY contained" in views.html(run)


def test_looking_ahead_changes_nothing(step):
    ahead = AFTER([f[1] << 5, f[2] << 0, sensor << 3], (f[1], f.keys(), sensor))
    run = step([anything << ahead, y << f[1] + sensor], f[2] << 1)
    assert (run[anything], run[y], run.table(f)) == ((5, frozenset({1}), 3), 0, {2: 1})


def test_a_look_ahead_sees_its_seq_and_nests(step):
    assert step(SEQ(x << 1, y << AFTER(x << x + 1, AFTER(x << x * 10, x))))[y] == 20


def test_look_aheads_nest_as_deeply_as_calls(value):
    count = Var[Code[int]]("count")
    body = drop(
        lambda k: cond(k > 0, AFTER(f[k] << 1, raise_(count)(k - 1)), SUM(f.keys(), lambda i: f[i]))
    )
    assert value(raise_(count)(900), count << body) == 900


def test_a_look_ahead_sees_a_rewritten_rule(step):
    part = SELF.part("a")
    run = step([SKIP.named("a"), y << AFTER(part << quote(x << 4), AFTER(raise_(part), x))])
    assert (run[y], run[part]) == (4, drop(SKIP.named("a")))


def test_what_is_taken_from_the_reserve_does_not_leak(value):
    take = IMPORT(lambda v: [anything << (v,), x << 1])
    assert (value(AFTER(take, anything)), value(AFTER(take, x))) == (undef, 1)


def test_a_choice_ahead_is_refused_and_not_contained(failure, value):
    message = failure(BuildError, TRY(x << AFTER(either(lambda v: y << v), y)))
    assert "chooses among several candidates" in message
    assert "choose outside it" in message
    assert value(AFTER(CHOOSE([4]).DO(lambda v: y << v), y)) == 4


def test_neither_copies_the_state(start):
    rule = TRY(SEQ(f[0] << op.add(1), x << AFTER(f[1] << 7, f[1] + f[2])))
    run = start(rule, FORALL(range(20_000)).DO(lambda i: f[i] << 1)).advance(2)
    tracemalloc.start()
    run.advance(3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (run[x], peak < 100_000) == (8, True)
