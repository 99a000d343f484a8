"""Rewrites, collections, trials and inputs that stay in compiled code. No test takes a time."""

from typing import Literal

import pytest

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    EITHER,
    IF,
    PAR,
    SELF,
    SEQ,
    TRY,
    ClashError,
    Code,
    EvaluationError,
    Func,
    Machine,
    MalformedRuleError,
    Tree,
    Var,
    cond,
    drop,
    op,
    quote,
    raise_,
    size,
    trees,
    unquote,
)

from ...support import here
from .support import calls_per_warm_step, python_calls

ENGINES = "interpreter", "auto", "compiler"
i, x, y = (Var[int](name, init=0) for name in "ixy")
f, todo = Func[int, int]("f", default=0), Func[int, bool]("todo", default=False)
bag, kept = (Var[frozenset[int]](name, init=frozenset()) for name in ("bag", "kept"))
book, row = Var[dict[int, int]]("book", init={}), Var[tuple[int, ...]]("row", init=())
sensor = Var[int]("sensor", monitored=True, init=0)
double = Var[Code[int]]("double", init=drop(lambda k: 2 * k))
store = Var[Tree]("store", init=drop(lambda k: f[k % 4] << k))
tick = i << i + 1


def splicing(term):
    return Machine([(x << 0).named("law"), SELF.part("law") << quote(x << unquote(term)), tick])


def sieve():
    prime = Var[bool]("prime")
    test = quote(IF(i % unquote(i) == 0).THEN(prime << False))
    learn = IF(prime).THEN(SELF.part("tests") << op.right_extend(test), x << x + 1)
    return Machine(SEQ(prime << True, PAR().named("tests"), learn, tick), init=i << 2)


@pytest.mark.parametrize(
    ("rule", "most_calls"),
    [
        (TRY(x << x + 6 // (i % 3)).ELSE(y << y + 1), 1),
        (TRY(ASSERT(i % 3 != 0), x << i), 1),
        (x << AFTER(f[i % 4] << i, f[1]), 3),
        (EITHER(IF(i % 2 == 0).THEN(x << i), y << i), 8),
        (raise_(store)(raise_(double)(i)), 1),
    ],
    ids=["TRY", "ASSERT", "AFTER", "EITHER", "calls"],
)
def test_trials_and_calls_stay_in_the_loop(rule, most_calls):
    machine = Machine([rule, tick], signature=[f])
    assert calls_per_warm_step(machine) < most_calls
    assert calls_per_warm_step(machine, steps=20, engine="interpreter") > 50


def test_a_spliced_term_costs_a_part_of_what_the_interpreter_takes():
    machine = splicing(quote(x + unquote(i)))
    interpreted = calls_per_warm_step(machine, steps=20, engine="interpreter")
    assert calls_per_warm_step(machine) < interpreted / 4
    run = machine.run(max_steps=1000)
    assert (run[x], run[SELF.part("law")]) == (sum(range(999)), drop((x << x + 999).named("law")))


def test_a_choice_among_quotes_stays_in_the_loop():
    law = cond(i % 2 == 0, quote(x << x + unquote(i)), quote(x << x - 1))
    machine = Machine([(x << 0).named("law"), SELF.part("law") << law, tick])
    assert calls_per_warm_step(machine) < 10
    assert machine.run(max_steps=101)[x] == sum(range(0, 100, 2)) - 50


def test_a_spliced_term_that_stays_is_compiled_with_the_rest():
    rewrite = IF(i < 100).THEN(SELF.part("law") << quote(x << unquote(quote(x + unquote(i)))))
    run = Machine([(x << 0).named("law"), rewrite, tick]).run(max_steps=2000)
    assert python_calls(lambda: run.advance(2000)) < 200


@pytest.mark.parametrize("engine", ENGINES)
def test_a_spliced_term_sees_the_rule_as_it_is(engine):
    rules = [PAR().named("list"), SELF.part("list") << op.right_extend(quote(y << 1))]
    width = quote(size(trees.children(SELF.part("list"))))
    law = quote(x << unquote(cond(i < 200, quote(i + 0), width)))
    machine = Machine([rules, (x << 0).named("law"), SELF.part("law") << law, tick])
    assert machine.run(max_steps=210, engine=engine)[x] == 209


@pytest.mark.parametrize("engine", ENGINES)
def test_a_spliced_term_is_checked_beside_a_literal(engine):
    digit = Var[Literal[1, 2]]("digit", init=1)
    law = quote(IF(unquote(quote(digit)) == unquote(1 + i // 100)).THEN(y << i))
    machine = Machine([(x << 0).named("law"), SELF.part("law") << law, tick])
    with pytest.raises(MalformedRuleError, match="step 201: SELF would be malformed"):
        machine.run(max_steps=300, engine=engine)


def test_a_rule_that_grows_costs_no_call_for_each_rule_in_it():
    assert calls_per_warm_step(sieve()) < 60  # it has over a hundred tests by then
    wanted, got = (sieve().run(max_steps=298, engine=e) for e in ("interpreter", "auto"))
    assert (got[x], got.state) == (62, wanted.state)


def test_a_rule_that_grows_keeps_its_compiled_parts_when_it_is_recorded():
    interpreted = calls_per_warm_step(sieve(), steps=20, engine="interpreter")
    assert calls_per_warm_step(sieve(), steps=20, record=True) < interpreted / 3


@pytest.mark.parametrize("engine", ENGINES)
def test_an_added_rule_first_runs_in_the_next_step_and_says_when_it_came(engine):
    extend = SELF.part("list") << op.right_extend(quote(x << op.add(1 // (unquote(i) - 100))))
    run = Machine(SEQ(extend, PAR().named("list"), tick)).start(engine=engine)
    with pytest.raises(EvaluationError, match=r"(?s)step 102: .*zero.*installed in step 101 by"):
        run.advance()


def test_a_rule_that_reads_itself_and_seldom_grows_stays_in_the_loop():
    extend = IF(i == 50).THEN(SELF.part("list") << op.right_extend(quote(y << i)))
    machine = Machine([PAR().named("list"), extend, tick], invariants={"is": SELF != drop(tick)})
    interpreted = calls_per_warm_step(machine, steps=20, engine="interpreter")
    assert calls_per_warm_step(machine) < interpreted / 4


def test_a_seed_picks_the_same_keys_of_a_large_table():
    rule = CHOOSE(todo.keys()).DO(lambda k: [todo[k] << False, todo[-3 * k] << True, x << k])
    given = todo.given(dict.fromkeys(range(1, 1500), True))
    machine = Machine([rule, y << (3 * y + x) % 1009])
    wanted, got = (machine.run(given, max_steps=200, engine=e) for e in ("interpreter", "auto"))
    assert got.state == wanted.state


def test_a_step_with_a_plain_input_builds_no_rule():
    machine = Machine(IF(sensor > 1).THEN(x << x + sensor))

    def calls(**options):
        run = machine.run(environment=[sensor << 2] * 200, **options)
        return python_calls(lambda: [run.step(sensor << k % 4) for k in range(200)]) / 200

    assert calls() < calls(engine="interpreter") / 3


@pytest.mark.parametrize("record", [False, True])
def test_each_input_keeps_its_own_line(record):
    def elsewhere(value):
        return sensor << value

    run = Machine(x << sensor).start(record=record)
    for _ in range(2):
        steps = [run.step(sensor << 1), run.step(elsewhere(2))]
        steps.append(run.step(sensor << 3))
        assert [str(step.inputs[0].sources[0]) for step in steps] == [here(-2), here(-6), here(-1)]


def test_runs_that_share_a_start_do_not_share_their_state():
    machine = Machine(f[i] << 1, init=[f[7] << 7, bag << {1}])
    first = machine.run(i << 1)
    first.edit(bag << op.insert(2))
    second = machine.run(i << 2)
    assert (second.table(f), second[bag], first.table(f)) == ({2: 1, 7: 7}, {1}, {1: 1, 7: 7})


@pytest.mark.parametrize("engine", ENGINES)
def test_an_empty_union_clashes_with_an_assignment(engine):
    machine = Machine([bag << op.union(kept), IF(i == 100).THEN(bag << {1}), tick])
    with pytest.raises(ClashError, match="step 101: two updates of bag clash"):
        machine.run(max_steps=200, engine=engine)
