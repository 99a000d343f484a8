import itertools
import math
import pickle

import pytest

from rsasm_dsl import (
    ALL,
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    BuildError,
    ClashError,
    EvaluationError,
    Func,
    InvariantError,
    LimitError,
    Machine,
    Tree,
    Var,
    explore,
    op,
    quote,
    raise_,
    size,
    unquote,
    views,
)  # fmt: skip
from tests.differential.machines import build

x, y = Var[int]("x", init=0), Var[int]("y", init=0)
sensor = Var[int]("sensor", init=0, monitored=True)
peg = Func[int, int]("peg", default=0)
walk = IF(x < 10).THEN(CHOOSE([1, 3]).DO(lambda d: x << x + d))


def hanoi(discs):
    def is_clear(disc, place):
        return ALL(range(discs), lambda other: (other >= disc) | (peg[other] != place))

    def move(disc):
        free = CHOOSE(range(3)).WHERE(lambda to: (to != peg[disc]) & is_clear(disc, to))
        return free.DO(lambda to: peg[disc] << to)

    return Machine(CHOOSE(range(discs)).WHERE(lambda disc: is_clear(disc, peg[disc])).DO(move))


@pytest.mark.parametrize("discs", range(1, 7))
def test_hanoi_has_its_known_size_and_shortest_solution(discs):
    found = explore(hanoi(discs))
    solved = ALL(range(discs), lambda disc: peg[disc] == 2)
    assert (found.complete, len(found.states), len(found.finals)) == (True, 3**discs, 0)
    assert len(found.path_to(solved)) == 2**discs - 1
    assert not found.always_reaches(solved)


def test_swaps_reach_every_permutation():
    swap = CHOOSE(range(4)).DO(lambda i: PAR(peg[i] << peg[i + 1], peg[i + 1] << peg[i]))
    found = explore(Machine(swap), peg.given({i: i for i in range(5)}))
    assert len(found.states) == len(set(found.states)) == math.factorial(5)
    assert {tuple(s[peg[i]] for i in range(5)) for s in found.states} == set(
        itertools.permutations(range(5))
    )


def test_the_choices_of_one_step_combine():
    flips = FORALL(range(4)).DO(lambda i: CHOOSE([0, 1]).DO(lambda bit: peg[i] << bit))
    assert len(explore(Machine(IF(x == 0).THEN(flips, x << 1))).finals) == 16


def test_a_later_choice_sees_an_earlier_one_in_a_seq():
    pick = SEQ(
        CHOOSE([1, 2, 3]).DO(lambda n: x << n),
        CHOOSE(range(3)).WHERE(lambda m: m < x).DO(lambda m: y << m),
    )
    finals = explore(Machine(IF(x == 0).THEN(pick))).finals
    assert {(s[x], s[y]) for s in finals} == {(n, m) for n in (1, 2, 3) for m in range(n)}


def test_a_choice_in_init_gives_several_initial_states():
    machine = Machine(IF(x > 0).THEN(x << x - 1), init=CHOOSE([2, 5]).DO(lambda n: x << n))
    found = explore(machine)
    assert [state[x] for state in found.states] == [2, 5, 1, 4, 0, 3]
    assert (found.path_to(x == 4).initial[x], len(found.path_to(x == 0))) == (5, 2)


def test_self_is_part_of_the_state():
    retune = CHOOSE([1, 2]).DO(lambda n: SELF.part("law") << quote(x << n))
    found = explore(Machine(PAR((x << 0).named("law"), retune)))
    assert len(found.states) == 7  # the start, and each of two laws with each of three values
    assert "+ x := 2" in " ".join(str(found.path_to(x == 2)).split())


def test_branches_may_grow_different_signatures():
    def declare(arity):
        return NEW_FUNC(arity).IN(lambda f: PAR(x << arity, IF(arity == 1).THEN(raise_(f)[7] << 1)))

    found = explore(Machine(IF(x == 0).THEN(CHOOSE([1, 2]).DO(declare))))
    assert [state.signature["f$1"].arity for state in found.finals] == [1, 2]
    assert [state.table(state.signature["f$1"]) for state in found.finals] == [{7: 1}, {}]


def test_imported_values_stay_fresh_along_each_path():
    seen = Var[frozenset[object]]("seen", init=frozenset())
    add = CHOOSE([0, 1]).DO(lambda n: PAR(y << n, IMPORT(lambda e: seen << op.insert(e))))
    found = explore(Machine(IF(x < 3).THEN(add, x << x + 1)))
    assert all(state[size(seen)] == state[x] for state in found.states)


def test_each_kind_of_violation_has_a_shortest_trace_and_its_error():
    rule = PAR(
        walk,
        IF(x == 4).THEN(y << 1, y << 2),
        ASSERT(x != 5, "never five"),
        IF(x == 7).THEN(y << 1 // (x - 7)),
    )
    found = explore(Machine(rule, invariants={"small": x < 9, "tiny": x < 2, "sane": x >= 0}))
    (division,) = [name for name in found.violations if name.startswith("EvaluationError at ")]
    assert {name: (len(t), t.final[x]) for name, t in found.violations.items()} == {
        "tiny": (1, 3),
        "clash on y": (2, 4),
        "never five": (3, 5),
        division: (3, 7),
        "small": (3, 9),
    }
    kinds = [type(found.errors[name]) for name in ("small", "clash on y", "never five")]
    assert kinds == [InvariantError, ClashError, EvaluationError]
    assert str(found.errors[division]).startswith("step 4: ")
    assert "division by zero" in str(found.errors[division])
    assert "violation: clash on y, after 2 steps" in str(found)


def test_an_assertion_does_not_hide_an_invariant_of_the_same_name():
    found = explore(Machine(PAR(walk, ASSERT(x != 1, "small")), invariants={"small": x < 9}))
    assert len(found.violations) == 2
    assert found.violations["small"].final[x] == 9


def test_a_trace_prints_and_replays_like_any_other():
    machine = Machine(PAR(walk, IF(x == 6).THEN(y << 1, y << 2)))
    trace = explore(machine).violations["clash on y"]
    assert [step.state[x] for step in trace] == [3, 6]
    assert str(trace).startswith("step 1\n  x := 3")
    assert trace.last_write(x).step == 2
    assert "<html" in views.html(trace)
    assert str(pickle.loads(pickle.dumps(trace))) == str(trace)
    with pytest.raises(ClashError, match="step 3"):
        machine.resume(trace.final).step()


def test_a_clash_can_stutter():
    found = explore(Machine(IF(x == 0).THEN(x << 1).ELSE(x << 2, x << 3)), on_clash="stutter")
    assert (found.violations, [state[x] for state in found.finals]) == ({}, [1])


def test_the_environment_applies_one_alternative_before_each_step():
    machine = Machine(IF(x < 4).THEN(x << x + sensor), invariants={"bounded": x <= 4})
    found = explore(machine, inputs=[sensor << 0, sensor << 2, [sensor << 3]])
    trace = found.violations["bounded"]
    assert [[update.value for update in step.inputs] for step in trace] == [[2], [3]]
    assert {state[x] for state in found.finals} == {4, 5, 6}


def test_a_state_is_not_final_if_several_inputs_in_a_row_can_wake_it():
    other = Var[int]("other", init=0, monitored=True)
    machine = Machine(IF((sensor == 1) & (other == 1)).THEN(x << 1))
    found = explore(machine, inputs=[sensor << 1, other << 1])
    assert [state[x] for state in found.finals] == [1]


def test_always_reaches_needs_every_run_to_get_there():
    found = explore(Machine(walk))
    assert found.always_reaches(x >= 10)
    assert found.always_reaches(x == 0)
    assert not found.always_reaches(x == 10)  # a run halts at 11 or 12 instead
    assert not explore(Machine(CHOOSE([0, 1]).DO(lambda n: x << n))).always_reaches(x == 1)
    assert not explore(Machine(PAR(walk, ASSERT(x != 4)))).always_reaches(x >= 10)


def test_path_to():
    found = explore(Machine(walk))
    assert found.path_to(x == 13) is None
    assert len(found.path_to(x == 0)) == 0
    assert [found.path_to(state).final for state in found.finals] == list(found.finals)


def test_a_search_that_is_cut_short_claims_nothing():
    found = explore(Machine(x << x + 1, invariants={"small": x < 19}), max_states=20)
    assert (found.complete, len(found.states), len(found.finals)) == (False, 20, 0)
    assert "incomplete" in str(found)
    assert len(found.violations["small"]) == len(found.path_to(x == 19)) == 19
    for question, goal in (found.path_to, x == 20), (found.always_reaches, x == 3):
        with pytest.raises(LimitError, match=r"(?s)stopped at 20 states.*larger max_states"):
            question(goal)


def test_a_search_that_is_cut_short_can_still_refute():
    found = explore(Machine(CHOOSE([0, 1]).DO(lambda n: x << x + n)), max_states=5)
    assert (found.complete, found.always_reaches(x == 3)) == (False, False)


def test_exactly_max_states_is_complete():
    assert explore(hanoi(2), max_states=9).complete
    assert not explore(hanoi(2), max_states=8).complete


def test_an_unbounded_machine_stops_soon_after_a_broken_invariant():
    found = explore(Machine(x << x + 1, invariants={"small": x < 3}))
    assert (found.complete, len(found.states)) == (False, 10_004)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": sensor << 1}, "list of alternatives"),
        ({"inputs": [x << 1]}, "x, which is not monitored"),
        ({"max_states": 0}, "from 1 up"),
        ({"on_clash": "ignore"}, "on_clash cannot be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(BuildError, match=message):
        explore(Machine(x << sensor), **arguments)


def test_progress_goes_to_standard_error(capsys):
    assert len(explore(hanoi(3), progress=True).states) == 27
    assert "27.0state" in capsys.readouterr().err


@pytest.mark.slow
def test_every_state_of_a_random_run_is_explored():
    compared = 0
    for seed in range(60):
        machine = build(seed)[1]
        found = explore(machine, max_states=150)
        furthest = found.path_to(found.states[-1])
        # Breadth first, so all states nearer than the last one were found.
        known = set(found.states)
        run = machine.start(seed=seed, engine="interpreter")
        for _ in range(min(len(furthest) - 1, 8)):
            assert run.state in known
            compared += 1
            try:
                run.step()
            except (ClashError, EvaluationError, InvariantError):
                break
    assert compared > 150


def test_the_state_graph():
    retune = IF(x == 1).THEN(SELF.part("law") << quote(x << unquote(x + 1)))
    rule = PAR(CHOOSE([1, 3]).DO(lambda n: x << n).named("law"), retune)
    text = views.dot(explore(Machine(rule, invariants={'not "3"': x != 3}, name="m")))
    assert 'label="m: 6 states"' in text
    assert r'label="self: version 1\nx = 3\n! not \"3\""' in text
    assert (text.count("peripheries=2"), text.count(" -> s")) == (1, 1 + 8)


def test_a_large_state_graph_says_what_it_leaves_out():
    text = views.dot(explore(Machine(x << x + 1), max_states=600))
    assert "only the nearest 500 are drawn; the search was cut short" in text
    assert (text.count("x = "), text.count("dashed")) == (500, 1)


def test_the_summary_names_monitored_functions_that_no_input_varies():
    machine = Machine(IF(sensor == 1).THEN(x << 1))
    assert "held fixed, since no input sets it: sensor" in str(explore(machine))
    assert "held fixed" not in str(explore(machine, inputs=[sensor << 1]))


def test_a_value_keeps_its_type_though_it_equals_the_first_one():
    flag = Var[object]("flag", init=0)
    rule = IF(x == 0).THEN(x << 1, flag << False).ELIF(flag).THEN(x << 2).ELSE(x << 3)
    found = explore(Machine(rule))
    assert (found.violations, [state[x] for state in found.finals]) == ({}, [3])
    assert len(explore(Machine(PAR(x << 1 - x, flag << False))).states) == 3


def test_a_broken_invariant_refutes_always_reaches():
    found = explore(Machine(IF(x < 5).THEN(x << x + 1), invariants={"not two": x != 2}))
    assert (found.always_reaches(x == 2), found.always_reaches(x == 5)) == (True, False)


def test_a_step_that_can_choose_for_ever_is_reported():
    again = Var[Tree]("again")
    retry = CHOOSE([0, 1]).DO(lambda v: IF(v == 0).THEN(raise_(again)).ELSE(x << 1))
    found = explore(Machine(raise_(again), init=again << quote(retry)))
    assert not found.complete
    assert [type(error) for error in found.errors.values()] == [LimitError]


def test_a_step_with_too_many_ways_to_choose_cuts_the_search_short():
    found = explore(
        Machine(FORALL(range(60)).DO(lambda _: CHOOSE([0, 1]).DO(lambda _: x << 1))), max_states=5
    )
    assert (found.complete, len(found.states)) == (False, 2)
