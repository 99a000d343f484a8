import collections
import pickle

import pytest

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    EITHER,
    FORALL,
    IF,
    IMPORT,
    PAR,
    SELF,
    SEQ,
    SKIP,
    TRY,
    WHILE,
    BuildError,
    ClashError,
    EvaluationError,
    Fresh,
    LimitError,
    Machine,
    Var,
    drop,
    explore,
    op,
    quote,
    raise_,
    theory,
    trees,
    undef,
    unquote,
    views,
)

from ..support import anything, f, here, stored, x, y

sensor = Var[int]("sensor", init=0, monitored=True)
SEEDS = range(40)


def outcomes(step, rule, term):
    return {step(rule, seed=seed).get(term) for seed in SEEDS}


def test_each_rule_that_can_move_is_as_likely_as_another():
    machine = Machine(EITHER(x << 1, x << x, IF(y > 0).THEN(x << 9), x << 2, x << 3))
    counts = collections.Counter(machine.run(seed=s, max_steps=1)[x] for s in range(900))
    assert counts.keys() == {1, 2, 3}
    assert all(240 < count < 360 for count in counts.values())


def test_each_item_of_an_iterable_is_one_rule(step):
    rule = EITHER(([x << k, y << k] for k in (1, 2)), [x << 3, y << 4])
    assert outcomes(step, rule, x * 10 + y) == {11, 22, 30, 4}


def test_a_rule_that_is_passed_over_leaves_no_update_and_no_reserve(step):
    idle = IMPORT(lambda _: [x << x, TRY(ASSERT(False))])
    for seed in SEEDS:
        run = step(
            PAR(EITHER(idle, IMPORT(lambda v: anything << v)), x << 5), seed=seed, record=True
        )
        assert (run[x], run[anything]) == (5, Fresh(1))
        assert "TRY" not in str(run.trace)


def test_it_halts_unless_a_tried_choice_had_several_candidates(start):
    assert start(EITHER(x << x, y << y)).advance(5).halted
    assert start(EITHER()).advance(5).halted
    assert start(EITHER(x << x, CHOOSE([0]).DO(lambda v: y << v))).advance(5).halted
    assert start(EITHER(x << x, CHOOSE([0, 1]).DO(lambda _: y << 0))).advance(5).steps == 5


def test_it_does_not_halt_while_another_rule_could_have_changed_the_state(start):
    undone = SEQ(EITHER(x << 1, y << 1), x << 0)
    assert all(start(undone, seed=seed).advance(60)[y] == 1 for seed in SEEDS)
    clashing = (EITHER([x << 1, x << 2], y << 1),)
    assert all(start(clashing, seed=s, on_clash="stutter").advance(60)[y] == 1 for s in SEEDS)


def test_shared_updates_still_merge_with_those_beside_it(step):
    assert outcomes(step, PAR(EITHER(x << op.add(1), x << op.add(2)), x << op.add(10)), x) == {
        11,
        12,
    }


def test_an_error_in_a_tried_rule_fails_the_step(failure):
    assert "division by zero" in failure(EvaluationError, EITHER(x << x, y << 1 // x))
    assert "two updates of x clash" in failure(ClashError, EITHER(PAR(x << 0, x << 1)))


def test_a_loop_whose_either_is_stuck_ends_at_once(failure):
    assert "a round changes nothing" in failure(
        LimitError, WHILE(x == 0).DO(EITHER(x << 0, y << 0))
    )


@pytest.mark.parametrize("skip", [SKIP, [SKIP], [[SKIP]]])
def test_skip_points_to_choose(skip):
    with pytest.raises(BuildError, match=r"SKIP stands in EITHER(.|\n)*CHOOSE\(bool\)") as caught:
        EITHER(x << 1, skip)
    assert here(-1) in str(caught.value)


def test_a_rule_may_be_rewritten_to_skip_or_added(finish):
    grow = SELF.part("all") << op.right_extend(quote(y << 1))
    first = PAR(x << 1, SELF.part("first") << quote(SKIP), grow).named("first")
    run = finish(EITHER(first).named("all"))
    assert (run[x], run[y]) == (1, 1)
    assert str(run.rule) == 'EITHER  # "all"\n  SKIP  # "first"\n  y := 1\nENDEITHER'


@pytest.mark.parametrize(
    "use",
    [
        lambda rule: Machine(x << sensor, init=IF(True).THEN(rule)),
        lambda rule: Machine(x << sensor).start(rule),
        lambda rule: Machine(x << sensor).start().step(rule),
        lambda rule: Machine(x << sensor).run(environment=[rule]),
        lambda rule: explore(Machine(x << sensor), inputs=[rule]),
        lambda rule: Machine(x << sensor).start().step(raise_(quote(rule))),
    ],
)
def test_it_is_refused_in_init_and_inputs(use):
    with pytest.raises(BuildError, match=r"EITHER stands in init or(.|\n)*CHOOSE") as caught:
        use(EITHER(sensor << 0, sensor << 1))
    assert here(-1) in str(caught.value)


def test_it_may_stand_in_an_edit_and_in_a_rule_that_init_stores():
    run = Machine(raise_(stored), init=stored << quote(EITHER(x << 1))).run()
    run.edit(EITHER(x << 1, y << 2))
    assert (run[x], run[y]) == (1, 2)


@pytest.mark.parametrize(("form", "remedy"), [(CHOOSE, "EITHER"), (FORALL, "PAR")])
def test_a_domain_of_rules_points_to_the_right_form(form, remedy):
    for rules in [x << 1, y << 1], (x << k for k in range(2)):
        with pytest.raises(BuildError, match=rf"write {remedy}\(rules\)"):
            form(rules)


def test_after_takes_it_only_if_one_rule_can_move(value):
    assert value(AFTER(EITHER(x << x, x << 2, y << y), x)) == 2
    assert value(AFTER(EITHER(x << x, x << 1 // y), x)) is undef
    for other in x << 2, x << 1 // y:
        with pytest.raises(BuildError, match="chooses among several"):
            value(AFTER(EITHER(other, x << 1), x))


def test_a_search_does_not_try_every_order():
    stuck = [CHOOSE(range(9)).DO(lambda v: IF(v > 9).THEN(y << v)) for _ in range(12)]
    found = explore(Machine(PAR(EITHER(stuck), IF(x < 2).THEN(x << x + 1))))
    assert (found.complete, len(found.states)) == (True, 3)


def test_a_search_takes_no_rule_only_where_each_can_be_passed_over():
    def reached(*rules):
        found = explore(Machine(IF(y == 0).THEN(EITHER(rules), y << 1)))
        return {state[x] for state in found.states[1:]}

    may_idle = CHOOSE([0, 1]).DO(lambda v: x << v)
    assert reached(may_idle, CHOOSE([2, 0]).DO(lambda v: x << v)) == {0, 1, 2}
    assert reached(may_idle, x << 2) == {1, 2}
    assert reached(EITHER(may_idle, x << 0), EITHER(x << 0)) == {0, 1}


def test_a_search_finds_the_error_behind_a_rule_that_moves():
    found = explore(Machine(EITHER(x << 1, ASSERT(x == 0, "moved"))))
    assert len(found.violations["moved"]) == 1


def test_it_is_a_rule_like_the_others(tmp_path):
    rule = EITHER(f[x] << x + 1, x << (x + 1) % 3)
    machine = Machine(rule)
    assert not machine.is_sequential
    assert trees.match(drop(rule), lambda a, b: quote(EITHER(unquote(a), unquote(b))))[1] == drop(
        x << (x + 1) % 3
    )
    run = machine.run(max_steps=3, seed=4)
    run.save(tmp_path / "run.json")
    copies = machine.load(tmp_path / "run.json"), pickle.loads(pickle.dumps(run))
    assert [copy.advance(9).state for copy in copies] == [run.advance(9).state] * 2
    names = {}
    exec(views.python(EITHER(PAR(), rule)), names)
    assert drop(names["rule"]) == drop(EITHER(PAR(), rule))
    with pytest.raises(BuildError, match="EITHER is beyond the paper's sequential machines"):
        theory.witness(run)
