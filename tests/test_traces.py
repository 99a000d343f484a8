import copy
import inspect
import pickle
import random
import re
import tracemalloc

import pytest

from examples import natural_join, parity
from rsasm_dsl import (
    CHOOSE,
    IF,
    IMPORT,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    THE,
    BuildError,
    ClashError,
    EvaluationError,
    Func,
    Machine,
    Trace,
    Var,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

n = Var[int]("n", init=0)
x = Var[int]("x", init=0)
y = Var[int]("y", init=0)
f = Func[int, int]("f")
seen = Var[frozenset[int]]("seen", init=frozenset())
sensor = Var[int]("sensor", init=0, monitored=True)
owner = Func[int, object]("owner")

squares = Machine(IF(n < 5).THEN(n << n + 1, f[n] << n * n))
busy = Machine(
    PAR(
        n << n + 1,
        CHOOSE(range(50)).DO(lambda k: PAR(f[k] << n, seen << op.insert(k))),
        IMPORT(lambda fresh: owner[n % 3] << fresh),
        IF(n % 40 == 0).THEN(SELF.part("more") << op.left_extend(quote(x << op.add(unquote(n))))),
        IF(n % 70 == 0).THEN(NEW_FUNC(1).IN(lambda g: raise_(g)[n] << n)),
        PAR().named("more"),
    )
)


def here():
    return inspect.currentframe().f_back.f_lineno


def text(thing):
    """As printed, without the source lines."""
    return re.sub(r" +\w+\.py:\d+(, \w+\.py:\d+)*", "", str(thing)).splitlines()


def lines_of(update):
    return [source.line for source in update.sources]


def scripted(body, *actions):
    """The trace of a machine that takes one action a step, and never runs its body."""
    guarded = [IF(n == at).THEN(action, n << n + 1) for at, action in enumerate(actions)]
    return Machine(PAR(guarded, IF(n < 0).THEN(body))).run(record=True).trace


def test_a_trace_prints_each_update_with_its_line(engine):
    rule, line = IF(n < 2).THEN(n << n + 1, f[n] << 7), here()
    trace = Machine(rule).run(record=True, engine=engine).trace
    assert text(trace) == ["step 1", "  n := 1", "  f(0) := 7", "step 2", "  n := 2", "  f(1) := 7"]
    assert str(trace).count(f"test_traces.py:{line}") == 4
    assert repr(trace) == "<Trace of 2 steps>"
    assert repr(trace[1].updates[1]) == f"step 2: f(1) := 7  (test_traces.py:{line})"


def test_a_rewrite_prints_as_a_diff(engine):
    assert text(parity.machine.run(record=True, engine=engine).trace[0])[3:] == [
        "  self is rewritten",
        '      PAR  # "count"',
        '        mode := "eval"',
        *["    +   card <<= add(1)"] * 3,
        "      ENDPAR",
    ]


def test_new_symbols_are_listed():
    lines = text(natural_join.machine.run(record=True).trace[0])
    assert "    new symbol J$1: object, object, object -> object" in lines
    assert '    - SKIP  # "join"' in lines


def test_a_diff_of_a_long_rule_shows_its_name_and_the_neighbours_of_each_change():
    body = PAR(f[k] << (k if k not in (500, 900) else y) for k in range(1000)).named("body")
    part = SELF.part("body")
    trace = scripted(body, part << trees.replace(part, drop(y), drop(x)))
    assert [line[4:] for line in text(trace)[2:-1]] == [
        '  PAR  # "body"',
        *[
            line
            for k in (500, 900)
            for line in (
                "  ...",
                f"    f({k - 2}) := {k - 2}",
                f"    f({k - 1}) := {k - 1}",
                f"-   f({k}) := y",
                f"+   f({k}) := x",
                f"    f({k + 1}) := {k + 1}",
                f"    f({k + 2}) := {k + 2}",
            )
        ],
    ]


@pytest.mark.parametrize("seed", range(40))
def test_a_diff_accounts_for_every_line_that_came_or_went(seed):
    pick = random.Random(seed)

    def block(depth):
        rules = [f[k] << depth for k in range(12) if pick.random() < 0.9]
        if depth:
            rules.insert(pick.randrange(4), IF(x > depth).THEN(block(depth - 1)))
        return PAR(rules)

    old, new = block(2).named("body"), block(2).named("body")
    diff = text(scripted(old, SELF.part("body") << drop(new)))
    removed, added = ([line[6:] for line in diff if line[4:6] == sign] for sign in ("- ", "+ "))
    assert sorted(text(old) + added) == sorted(text(new) + removed)


def test_a_rewrite_at_the_end_of_5000_elifs_prints_briefly():
    body = IF(x == 0).THEN(SKIP)
    for k in range(1, 5000):
        body = body.ELIF(x == k).THEN(f[k] << (y if k == 4999 else k))
    part = SELF.part("body")
    lines = text(scripted(body.named("body"), part << trees.replace(part, drop(y), 1)))
    assert "    +   f(4999) := 1" in lines
    assert len(lines) < 15


def test_an_unchanged_rule_has_no_diff():
    trace = scripted((x << 1).named("body"), SELF.part("body") << quote(x << 1))
    assert text(trace) == ["step 1", "  self is written, unchanged", "  n := 1"]


def test_a_small_change_to_a_long_value_prints_as_the_change():
    machine = Machine(PAR(seen << op.insert(-1), owner[0] << seen))
    trace = machine.run(seen << frozenset(range(1000)), max_steps=1, record=True).trace
    _, change, whole = text(trace)
    assert change == "  seen <<= insert(-1)"
    assert whole.startswith("  owner(0) := {0, 1, 2")
    assert whole.endswith("... (1,000 items)")


def test_an_update_has_its_location_and_both_values():
    update = squares.run(record=True).trace[3].updates[1]
    assert (update.step, update.symbol, update.key) == (4, drop(f), 3)
    assert (update.previous, update.value) == (undef, 9)


def test_slices_are_traces():
    trace = squares.run(record=True).trace
    middle = trace[1:4]
    assert isinstance(middle, Trace)
    assert [step.number for step in middle] == [2, 3, 4]
    assert (middle.initial[n], middle.final[n], middle[1:][-1].number) == (1, 4, 4)
    assert [step.number for step in trace[::-2]] == [5, 3, 1]
    assert str(trace[4:2]) == "no steps"
    assert trace[9:].initial == trace[9:].final == trace.final
    with pytest.raises(IndexError, match="index 3 is outside a trace of 3 steps"):
        middle[3]


def test_steps_compare_by_what_they_did():
    run = squares.start(record=True)
    first = run.step()
    trace = run.advance().trace
    assert first == trace[0] != trace[1]
    assert trace.index(trace[3]) == 3
    assert len({*trace, *trace}) == 5


def test_a_trace_stays_as_it_was_when_the_run_goes_on():
    run = squares.run(max_steps=2, record=True)
    early = run.trace
    assert early.final[n] == 2
    run.advance()
    assert (len(early), early.final[n], len(run.trace), run.trace.final[n]) == (2, 2, 5, 5)


def test_a_failed_step_is_not_recorded(engine):
    machine = Machine(PAR(n << n + 1, IF(n == 2).THEN(n << 0)))
    with pytest.raises(ClashError, match="step 3") as caught:
        machine.run(record=True, engine=engine)
    run = caught.value.run
    assert (len(run.trace), run.trace.final) == (2, run.state)


def test_an_unrecorded_run_says_how_to_record():
    run = squares.start()
    with pytest.raises(BuildError, match=r"(?s)not recorded.*record=True"):
        run.trace
    with pytest.raises(BuildError, match=r"(?s)has no state.*record=True"):
        run.step().state


def test_every_state_can_be_read_in_any_order(engine):
    run = busy.start(record=True, seed=3, engine=engine)
    states = []
    for _ in range(300):
        run.step()
        states.append(run.state)
    order = random.Random(0).sample(range(300), 300)
    for index in [*order, *range(299, -1, -1)]:
        step = run.trace[index]
        assert step.state == states[index]
        assert step.updates[0].previous == index


@pytest.mark.parametrize("index", [0, 69, 150])
def test_a_resumed_run_goes_on_as_the_first_did(engine, index):
    run = busy.run(max_steps=200, record=True, seed=3, engine=engine)
    again = busy.resume(run.trace[index].state, record=True, engine=engine)
    again.advance(199 - index)
    assert (again.steps, again.state) == (200, run.state)
    assert str(again.trace) == str(run.trace[index + 1 :])
    assert again.trace.last_write(n).step == 200


def test_resuming_with_another_seed_leaves_the_first_run_alone():
    run = busy.run(max_steps=30, record=True)
    state, printed = run.trace[9].state, str(run.trace)
    assert busy.resume(state, seed=1).advance(20).state != run.state
    assert (state[n], str(run.trace)) == (10, printed)


def test_resume_refuses_what_is_not_its_state():
    run = squares.run(record=True)
    with pytest.raises(BuildError, match="resume takes a State, not Step"):
        squares.resume(run.trace[0])
    with pytest.raises(BuildError, match="this state is not one of parity"):
        parity.machine.resume(run.state)


def test_inputs_are_recorded_apart_from_updates(engine):
    feed, line = [sensor << 4, SKIP, sensor << 0], here()
    machine = Machine(IF(sensor > 0).THEN(x << x + sensor))
    trace = machine.run(environment=feed, record=True, engine=engine).trace
    assert text(trace) == [
        *["step 1", "  input sensor := 4", "  x := 4"],
        *["step 2", "  x := 8"],
        *["step 3", "  input sensor := 0", "  no updates"],
    ]
    assert [step.changed for step in trace] == [True, True, False]
    assert [step.state[sensor] for step in reversed(trace)] == [0, 4, 4]
    written = trace[:2].last_write(sensor)
    assert (written.step, lines_of(written)) == (1, [line])


def test_last_write_of_a_location(engine):
    first, line = x << op.add(1), here()
    second = x << op.add(2)
    machine = Machine(IF(n < 5).THEN(n << n + 1, f[n] << n, IF(n == 1).THEN(first, second), y << 0))
    trace = machine.run(record=True, engine=engine).trace
    written = trace.last_write(x)
    assert (written.step, written.value, lines_of(written)) == (2, 3, [line, line + 1])
    assert trace.last_write(y).step == 5  # a write counts even if it changes nothing
    assert trace.last_write(f[n - 2]).step == 4
    assert trace[:3].last_write(f[n - 2]).step == 2
    assert trace.last_write(f[99]) is None
    assert trace[2:].last_write(x) is None


def test_last_write_tells_the_parts_of_the_rule_apart():
    line = here()
    write_a = SELF.part("a") << quote(x << 2)
    write_b = SELF.part("b") << quote(y << 2)
    declare = NEW_FUNC(0).IN(lambda g: SKIP)
    body = PAR((x << 1).named("a"), (y << 1).named("b"), SKIP.named("c")).named("all")
    trace = scripted(body, PAR(write_a, write_b), write_b, declare)

    def last(location):
        update = trace.last_write(location)
        return update and (update.step, [at - line for at in lines_of(update)])

    assert last(SELF.part("a")) == (1, [1])
    assert last(SELF.part("b")) == last(SELF.part("all")) == last(SELF.rule) == (2, [2])
    assert last(SELF.signature) == last(SELF) == (3, [3])
    assert last(SELF.part("c")) is None


def test_an_extend_writes_what_it_adds_and_not_what_it_shifts():
    line = here()
    edit = SELF.part("a") << quote(x << 2)
    add_b = SELF.part("all") << op.left_extend(quote(SKIP.named("b")))
    add_c = SELF.part("all") << op.left_extend(quote((y << 3).named("c")))
    shift = SELF.part("all") << op.left_extend(quote(y << 4))
    trace = scripted(PAR((x << 1).named("a")).named("all"), PAR(edit, add_b, add_c), shift)
    for offset, name in enumerate("abc", 1):
        update = trace.last_write(SELF.part(name))
        assert (update.step, lines_of(update)) == (1, [line + offset])
    node = THE(trees.nodes(SELF), lambda o: trees.subtree(o) == drop((x << 2).named("a")))
    assert lines_of(trace.last_write(raise_(node))) == [line + 1]


def test_a_rewrite_of_a_whole_writes_only_the_parts_that_come_out_different():
    a, whole = (x << 1).named("a"), SELF.part("all")
    trace = scripted(
        PAR(a, (y << 1).named("b")).named("all"),
        SEQ(SELF.part("a") << quote(x << 2), SKIP),
        whole << quote(PAR((y << 2).named("b"), SKIP, (x << 2).named("a"))),
    )
    assert [trace.last_write(SELF.part(name)).step for name in ("a", "b", "all")] == [1, 2, 2]


def test_last_write_explains_a_wrong_argument():
    trace = squares.run(record=True).trace
    with pytest.raises(BuildError, match=r"(?s)n \+ 1 is not a location.*test_traces.py"):
        trace.last_write(n + 1)
    with pytest.raises(BuildError, match='"n" is not a location'):
        trace.last_write("n")
    with pytest.raises(EvaluationError, match='no part named "body"'):
        trace.last_write(SELF.part("body"))
    with pytest.raises(EvaluationError, match="y is not in the signature"):
        trace.last_write(y)


def test_a_state_prints_one_location_a_line_and_has_a_short_repr():
    state = squares.run(max_steps=2).state
    assert str(state) == "f(0) = 0\nf(1) = 1\nn = 2"
    assert repr(state) == "<State: f(0) = 0, f(1) = 1, n = 2>"
    assert len(repr(busy.start(seen << frozenset(range(10_000))).state)) < 200


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_traces_steps_and_states_can_be_copied(clone, engine):
    run = busy.run(max_steps=100, record=True, engine=engine)
    trace = run.trace[30:90]
    assert str(clone(trace)) == str(trace)
    assert clone(trace).final == clone(trace[-1]).state == clone(trace.final) == trace.final
    assert clone(trace[10]) == trace[10]
    assert str(clone(run).advance(5).trace) == str(run.advance(5).trace)


def kept_by_reading(run):
    """The bytes that stay allocated once every step has been read."""
    tracemalloc.start()
    try:
        assert sum(len(step.updates) for step in run.trace) >= len(run.trace)
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_a_longer_trace_of_a_large_state_costs_only_its_changes():
    machine = Machine(PAR(n << n + 1, f[n] << -1))
    given = f.given({k: k for k in range(20_000)})
    short, long = (machine.run(given, max_steps=steps, record=True) for steps in (100, 600))
    assert len(pickle.dumps(long.trace)) - len(pickle.dumps(short.trace)) < 500 * 200
    assert kept_by_reading(long) < 2 * kept_by_reading(short)


@pytest.mark.parametrize(
    "change",
    [seen << op.insert(n), SELF.part("wide") << op.left_extend(quote(x << unquote(n)))],
    ids=["set", "rule"],
)
def test_reading_a_trace_keeps_no_copy_of_a_large_value_for_each_step(change):
    wide = IF(n < 0).THEN(PAR([x << 1] * 1500).named("wide"))
    machine = Machine(PAR(n << n + 1, change, wide), init=seen << frozenset(range(-1500, 0)))
    short, long = (machine.run(max_steps=steps, record=True) for steps in (70, 350))
    assert kept_by_reading(long) < 2 * kept_by_reading(short)
