import itertools
import pickle

import pytest

from examples import new_function, parity
from rsasm_dsl import (
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    BuildError,
    EvaluationError,
    Func,
    Machine,
    Symbol,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    theory,
    trees,
    undef,
    unquote,
)

x, y, n = Var[int]("x"), Var[int]("y"), Var[int]("n", init=0)
f = Func[int, int]("f")
word, anything = Var[str]("word"), Var[object]("anything")
sensor = Var[int]("sensor", init=0, monitored=True)
euclid = Machine(IF(y != 0).THEN(x << y, y << x % y))


def samples(*pairs):
    return [Machine(SKIP, signature=[n, f]).start(x << a, y << b) for a, b in pairs]


def test_machines_that_differ_only_in_their_rule_are_equivalent():
    assert theory.first_difference(parity.machine, parity.by_description) is None
    rewriting_for_ever = Machine([n << 1, SELF.rule << op.right_extend(quote(SKIP))])
    assert theory.first_difference(Machine(n << 1), rewriting_for_ever, max_steps=20) is None


def test_the_first_difference_names_the_input_the_step_and_the_location():
    a = Machine(IF(n < x).THEN(n << n + 1, f[n] << n * 2))
    b = Machine(IF(n < x).THEN(n << n + 1, f[n] << n + n % 3))
    inputs = [[x << 3], (rule for rule in [x << 9])]
    found = theory.first_difference(a, b, inputs)
    assert found == theory.Difference(1, 4, "f(3)", 6, 3)
    assert str(found) == "on input 1, step 4: f(3) is 6 in the first machine and 3 in the second"
    assert theory.first_difference(a, b, [[x << 9]], max_steps=3) is None
    assert theory.first_difference(a, b, [[x << 9]], observe=[n]) is None


@pytest.mark.parametrize(
    ("other", "text"),
    [
        (Machine(SKIP, signature=[n]), "at the start: n is undef in the first machine and 0"),
        (Machine(SKIP, signature=[Func[int, int]("g", default=1)]), "the default of g is undef"),
        (Machine(x << 1), "step 1: x is undef in the first machine and 1"),
        (Machine(f[x] << 1), "step 1: only the second machine fails: f is updated at"),
    ],
)
def test_a_missing_symbol_is_undef_and_an_error_is_a_difference(other, text):
    assert text in str(theory.first_difference(Machine(SKIP), other))


def test_a_clash_changes_nothing_and_an_error_in_both_is_raised():
    assert theory.first_difference(Machine([x << 1, x << 2]), Machine(SKIP)) is None
    with pytest.raises(EvaluationError, match="f is updated at"):
        theory.first_difference(Machine(f[x] << 1), Machine(f[x] << 2))


def test_an_environment_feeds_both_machines():
    feed = (sensor << k for k in itertools.count())
    found = theory.first_difference(
        Machine(n << sensor), Machine(n << sensor % 3), environment=feed
    )
    assert found == theory.Difference(0, 4, "n", 3, 0)


def python_euclid(state):
    return [x << state[y], y << state[x] % state[y]] if state[y] else []


@pytest.mark.parametrize(
    "step", [euclid, python_euclid, lambda state: euclid.resume(state).advance(1).state]
)
def test_three_samples_give_euclids_algorithm(step):
    states = [euclid.start(x << a, y << b) for a, b in [(12, 8), (8, 4), (4, 0)]]
    rule = theory.synthesize_rule(states, [0, y, x % y], step)
    assert len(drop(rule).children) == 3
    inputs = [[x << a, y << b] for a in range(12) for b in range(12)]
    assert theory.first_difference(euclid, Machine(rule), inputs) is None


def test_a_class_without_a_sample_is_not_covered():
    swap = Machine([x << y, y << x, n << op.add(1), n << op.add(1)])
    copy = Machine(theory.synthesize_rule(samples((2, 3)), [x, y, 1], swap))
    found = theory.first_difference(swap, copy, [[x << 8, y << 9], [x << 5, y << 5]], max_steps=4)
    assert found == theory.Difference(1, 1, "n", 2, 0)


def test_guards_compare_terms_of_any_sorts():
    machine = Machine([anything << x], signature=[word])
    given = [[], [x << 1, anything << True], [x << 1, anything << 1, word << "w"]]
    rule = theory.synthesize_rule(map(machine.start, given), [x, word, anything], machine)
    run = Machine(pickle.loads(pickle.dumps(rule))).start
    for index, inputs in enumerate(given):
        fired = [run(inputs)[raise_(r.children[0].children[0].value)] for r in drop(rule).children]
        assert fired == [k == index for k in range(3)]


def test_a_term_that_fails_in_one_of_two_samples_stays_out_of_their_guard():
    machine = Machine(IF(n == 1).THEN(x << x // y).ELSE(y << x))
    states = [machine.start(x << 7, y << b, n << k) for b, k in [(2, 0), (0, 0), (2, 1)]]
    copy = Machine(theory.synthesize_rule(states, [x, x // y, n == 1], machine))
    inputs = [[x << 9, y << b, n << k] for b, k in [(0, 0), (4, 0), (4, 1)]]
    assert theory.first_difference(machine, copy, inputs, max_steps=1) is None


def test_a_next_state_may_hide_an_update_that_another_sample_shows():
    machine = Machine(y << x)
    states = [machine.start(x << 4, y << b) for b in (4, 5)]
    rule = theory.synthesize_rule(states, [x], lambda s: machine.resume(s).advance(1).state)
    assert Machine(rule).run(x << 6)[y] == 6


def test_sublocations_ordered_shared_updates_and_the_reserve_are_reproduced():
    doc = Var[Tree]("doc", init=trees.label_hedge("top", trees.leaf("n", 0)))
    machine = Machine(
        [
            raise_(trees.children(doc)[0]) << trees.leaf("n", x),
            SEQ(n << op.add(x), n << op.mul(y)),
            IMPORT(lambda v: anything << v),
            NEW_FUNC(1, "h").IN(lambda h: raise_(h)[x] << y),
        ]
    )
    sample = machine.start(x << 5, y << 7)
    copy = Machine(theory.synthesize_rule([sample], theory.witness(sample), machine))
    assert theory.first_difference(machine, copy, [[x << 50, y << 70]], max_steps=1) is None
    assert copy.run(x << 50, y << 70, max_steps=1)[n] == 3500


@pytest.mark.parametrize("machine", [parity.machine, parity.by_description, new_function.machine])
def test_the_papers_examples_are_rebuilt_from_their_runs(machine, engine):
    run = machine.run(record=True)
    copy = theory.synthesize_machine(run)
    again = copy.run(engine=engine)
    assert theory.first_difference(machine, copy) is None
    assert (again.steps, dict(again.signature)) == (run.steps, dict(run.signature))
    assert again[SELF.part("algorithm")] != copy.start()[SELF.part("algorithm")]
    assert again[SELF.part("rewriting")] == copy.start()[SELF.part("rewriting")]


def test_later_rules_may_use_symbols_that_the_run_adds():
    table = Var[Symbol]("table")
    machine = Machine(
        NEW_FUNC(1).IN(
            lambda h: [table << h, SELF.rule << quote(IF(x < 3).THEN(fill(unquote(h))))]
        ),
        init=x << 0,
    )
    copy = theory.synthesize_machine(machine.run(record=True))
    assert dict(copy.signature) == dict(machine.signature)
    run = copy.run()
    assert run.table(run[table]) == {0: 0, 1: 1, 2: 2}


def fill(function):
    return [function[x] << x, x << x + 1]


def test_values_written_into_the_rule_tell_runs_apart():
    machine = Machine(SELF.rule << quote(y << unquote(x)))
    copy = theory.synthesize_machine(*[machine.run(x << k, record=True) for k in (5, 6)])
    assert [copy.run(x << k).get(y) for k in (5, 6, 7)] == [5, 6, undef]


def test_a_rebuilt_machine_follows_similar_runs_and_inputs():
    block = PAR(y << sensor).named("block")
    machine = Machine([block, IF(sensor == 9).THEN(SELF.part("block") << quote(PAR(x << sensor)))])
    run = machine.run(environment=[sensor << k for k in (3, 9, 4)], record=True)
    feed = [sensor << k for k in (5, 6, 9, 7, 8)]
    assert (
        theory.first_difference(machine, theory.synthesize_machine(run), environment=feed) is None
    )


def test_a_run_that_keeps_a_node_of_self_cannot_be_rebuilt():
    run = Machine(anything << trees.root(SELF)).run(record=True)
    with pytest.raises(BuildError, match="step 1 of run 0"):
        theory.synthesize_machine(run)


def larger(state):
    return n << max(state[x], state[y])


def recorded(rule):
    return Machine(rule).run(record=True)


LOOP = FORALL([1]).DO(lambda k: x << k)
COIN = Machine(CHOOSE([1, 2]).DO(lambda k: x << k))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: theory.synthesize_rule(samples((5, 6), (6, 5)), [x, y], larger),
            r"no one rule fits the similar states in sample 0, sample 1[\s\S]*tells them apart",
        ),
        (
            lambda: theory.synthesize_rule(samples((5, 6)), [x], larger),
            "in sample 0, the update n := 6 needs 6, which is the value of no term",
        ),
        (lambda: theory.synthesize_rule([], [x], larger), "no samples"),
        (lambda: theory.synthesize_rule(samples((5, 6)), [x], x << 1), "a step is a Machine or"),
        (lambda: theory.synthesize_rule(samples((5, 6)), [x], lambda s: None), "None stands"),
        (lambda: theory.synthesize_rule(samples((5, 6)), [x], COIN), "CHOOSE is beyond"),
        (lambda: theory.synthesize_machine(), "no run"),
        (lambda: theory.synthesize_machine(euclid), "is not a Run"),
        (lambda: theory.synthesize_machine(Machine(SKIP).run()), "not recorded"),
        (lambda: theory.synthesize_machine(recorded(LOOP)), "FORALL is beyond"),
        (lambda: theory.synthesize_machine(recorded(x << 1), recorded(x << 2)), "the same rule"),
        (lambda: theory.first_difference(COIN, COIN), "chooses among several candidates"),
        (lambda: theory.first_difference(euclid, SKIP), "is not a Machine"),
        (lambda: theory.first_difference(euclid, euclid, [x << 1, y << 2]), "a list of rules"),
        (lambda: theory.first_difference(euclid, euclid, observe=[Var("X")]), "neither machine"),
        (lambda: theory.first_difference(euclid, euclid, []), "no inputs"),
        (lambda: theory.first_difference(euclid, euclid, x << 1), "inputs must be a list"),
        (lambda: theory.first_difference(euclid, euclid, max_steps=-1), "whole number"),
        (lambda: theory.first_difference(euclid, euclid, observe=[x + 1]), "Var or Func"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(BuildError, match=message):
        call()
