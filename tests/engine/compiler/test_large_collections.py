"""A step costs what it changes in a large set, map or tuple, and values stay immutable."""

import contextlib
import enum
import gc
import itertools
import pickle
import threading
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import (
    AFTER,
    CHOOSE,
    FORALL,
    IF,
    PAR,
    SELF,
    SEQ,
    SET,
    TRY,
    WHILE,
    ClashError,
    EvaluationError,
    Func,
    LimitError,
    Machine,
    Var,
    cond,
    const,
    explore,
    op,
    quote,
    size,
    unquote,
)

from ...support import anything, f, items, table, x, y
from ..test_atomicity import interrupting_call
from .support import python_calls

i, sensor = Var[int]("i", init=0), Var[int]("sensor", init=0, monitored=True)
row, kept = Var[tuple[int, ...]]("row", init=()), Var[frozenset[int]]("kept", init=frozenset())
bags = Func[int, frozenset[int]]("bags", default=frozenset())
mixed = Var[frozenset[object]]("mixed", init=frozenset())
tick = i << i + 1
Level, Rank = enum.IntEnum("Level", "LOW"), enum.IntEnum("Rank", "FIRST")

ON_ANY_PATH = {
    "insert": items << op.insert(i),
    "insert and remove": [items << op.insert(i), items << op.remove(-1 - i)],
    "ask": IF(~i.is_in(items) & (items != frozenset())).THEN(items << op.insert(size(items))),
    "operators": items << (items | SET([i])) - SET([-1 - i]),
    "choose": CHOOSE(items).DO(lambda k: [items << op.remove(k), x << k]),
    "entry of a Func": bags[0] << op.insert(i),
    "put": [table << op.put(i, table[-1]), table << op.delete(-2 - i)],
    "append": row << row + (i,),
    "shared append": row << op.add(const((i,))),
    "queue": [row << row[1:] + (i,), x << row[0]],
    "stack": IF(i % 3 == 0).THEN(row << row[:-1]).ELSE(row << row + (row[-1] + 1,)),
}
IN_ONE_CALL = {
    "SEQ": SEQ(items << op.insert(i), x << size(items), row << row + (x,)),
    "WHILE": SEQ(x << 0, WHILE(x < 2).DO(items << op.insert(2 * i + x), x << x + 1)),
    "TRY": TRY(items << op.insert(i), items << op.remove(-1 - i)),
    "AFTER": [items << op.insert(i), x << AFTER(items << op.remove(-1), size(items))],
    "beside an assignment": [items << op.insert(i), IF(i < 0).THEN(items << {1})],
    "keys": [f[i] << 1, CHOOSE(f.keys()).DO(lambda k: x << k)],
}
RULES = ON_ANY_PATH | IN_ONE_CALL


def start(rule, count, **options):
    numbers = range(-count, 0)
    machine = Machine([rule, tick], signature=[sensor, items, bags, table, row, f])
    inputs = [items << set(numbers), bags[0] << set(numbers), row << tuple(numbers)]
    inputs += [table << dict.fromkeys(numbers, 1), f.given(dict.fromkeys(numbers, 1))]
    return machine.start(inputs, **options)


def usual_peak(drive):
    """A copy would show as a peak of memory between two inputs."""
    peaks = []

    def inputs():
        for _ in range(400):
            now, peak = tracemalloc.get_traced_memory()
            peaks.append(peak - now)
            tracemalloc.reset_peak()
            yield sensor << 0

    tracemalloc.start()
    try:
        drive(inputs())
    finally:
        tracemalloc.stop()
    return sorted(peaks[200:])[180]


@pytest.mark.parametrize("name", RULES)
def test_a_run_does_not_copy_a_large_collection(name):
    run = start(RULES[name], 3000)
    assert usual_peak(lambda inputs: run.advance(environment=inputs)) < 8000


@pytest.mark.parametrize("name", ON_ANY_PATH)
def test_a_single_step_does_not_copy_a_large_collection(name):
    run = start(RULES[name], 3000)
    assert usual_peak(lambda inputs: [run.step(each).number for each in inputs]) < 8000


def test_looking_ahead_does_not_copy_a_set_that_stays_as_it_is():
    rule = (
        IF(i < 20).THEN(items << op.insert(i)).ELSE(x << AFTER(items << op.insert(i), size(items)))
    )
    run = start(rule, 3000).advance(2000)
    assert usual_peak(lambda inputs: run.advance(environment=inputs)) < 8000


def test_the_interpreter_shows_that_a_copy_would_be_seen():
    run = start(RULES["append"], 3000, engine="interpreter")
    assert usual_peak(lambda inputs: run.advance(environment=inputs)) > 8000


@pytest.mark.parametrize("name", RULES)
def test_steps_and_states_that_are_kept_stay_as_they_were(name):
    def story(engine):
        run, held = start(RULES[name], 520, engine=engine), []
        for _ in range(3):
            held += [run.step(), run.step(sensor << 1), run.advance(30).state]
        copy = pickle.loads(pickle.dumps(run))
        return held, [str(each) for each in held], copy.advance(2).state, run.state

    assert story("compiler") == story("interpreter")


def test_a_collection_that_is_held_elsewhere_does_not_change():
    keep = IF(i == 300).THEN(kept << items, anything << const((items, 1)))
    run = Machine([items << op.insert(i), table << op.put(i, i), keep, tick]).start()
    held = run.advance(200)[items], run[table]
    run.advance(400)
    assert held == (set(range(200)), {k: k for k in range(200)})
    assert (run[kept], run[anything]) == (set(range(300)), (set(range(300)), 1))
    assert (run[items], isinstance(run[items], frozenset)) == (set(range(600)), True)


def test_a_step_that_is_kept_does_not_keep_all_later_changes():
    rule = [RULES["queue"], items << op.insert(i), items << op.remove(i - 520)]
    run = start(rule, 520, engine="compiler")
    first = [run.step() for _ in range(2)][-1]
    tracemalloc.start()
    try:
        run.advance(20_000)
        assert tracemalloc.get_traced_memory()[0] < 2_000_000
    finally:
        tracemalloc.stop()
    assert [first.updates[at].value for at in (0, 2)] == [(*range(-518, 2),), {*range(-518, 2)}]


def test_a_growing_set_does_not_keep_its_history():
    run, objects = Machine([items << op.insert(i), tick], signature=[sensor]).start(), []

    def inputs():
        for number in range(30_001):
            objects.extend([len(gc.get_objects())] if number in (10_000, 30_000) else [])
            yield sensor << 0

    run.advance(environment=inputs())
    assert objects[1] - objects[0] < 1000


def test_a_step_can_be_read_in_one_thread_while_its_run_goes_on_in_another():
    rule = [items << op.insert(i), x << size(items), items << op.remove(i - 5)]
    run = start(rule, 300, engine="compiler")
    steps = [run.step() for _ in range(60)]
    going_on = threading.Thread(target=run.advance, args=[20_000])
    going_on.start()
    seen = [step.updates[0].value for step in steps]
    going_on.join()
    assert seen == [{*range(-300, -5), *range(k - 4, k + 1)} for k in range(60)]


@pytest.mark.parametrize("name", ["choose", "queue", "put", "SEQ"])
@pytest.mark.parametrize("go", [lambda run: run.advance(2), lambda run: run.step()])
def test_ctrl_c_anywhere_leaves_a_large_collection_whole(name, go):
    first = start(RULES[name], 520, engine="interpreter")
    states = [first.state, *[first.advance(1).state for _ in range(6)]]
    machine = Machine([RULES[name], tick], signature=[sensor, items, bags, table, row, f])
    for number in itertools.count(0, 2):
        run = machine.resume(states[0], engine="compiler").advance(2)
        with contextlib.suppress(KeyboardInterrupt):
            with interrupting_call(number):
                go(run)
            break
        assert run.advance(6 - run.steps).state == states[6]
    assert number > 10


@given(st.lists(st.tuples(*[st.integers(-20, 20)] * 2, st.integers(0, 40)), min_size=1, max_size=9))
@settings(max_examples=25)
def test_a_long_tuple_is_cut_and_extended_as_in_python(changes):
    cuts, more = const(tuple(changes))[i % len(changes)], const(tuple(range(40)))
    first, stop = cond(cuts[0] < 0, 0, cuts[0]), size(row) - cuts[1]
    rule = [row << row[first:stop] + more[: cuts[2]], x << row[-1] + row[size(row) - 17], tick]
    run, wanted = Machine(rule).start(row << tuple(range(2000)), engine="compiler"), range(2000)
    for front, back, count in itertools.islice(itertools.cycle(changes), 40):
        read = wanted[-1] + wanted[-17]
        wanted = [*wanted[max(front, 0) : len(wanted) - back], *range(count)]
        assert run.advance(1)[x] == read
    assert run[row] == tuple(wanted)


def test_a_saved_run_has_its_large_collections(tmp_path):
    machine = Machine([items << op.insert(i), bags[1] << op.insert(-i), row << row + (i,), tick])
    machine.run(max_steps=600).save(tmp_path / "run.json")
    run = machine.load(tmp_path / "run.json")
    assert (run[items], run[row]) == (set(range(600)), tuple(range(600)))
    assert run.table(bags) == {1: set(range(-599, 1))}


@pytest.mark.parametrize("engine", ["interpreter", "auto", "compiler"])
class TestAtAnySize:
    def test_changes_that_cancel_out_halt_the_run(self, engine):
        there_and_back = SEQ(items << op.insert(-1), items << op.remove(-1))
        rule = IF(i < 100).THEN(items << op.insert(i), tick).ELSE(there_and_back)
        run = Machine(rule).run(max_steps=200, engine=engine)
        assert (run.halted, run.steps) == (True, 100)

    @pytest.mark.parametrize(
        ("rule", "left"),
        [
            ([mixed << op.remove(1), mixed << op.remove(1)], 21),
            (mixed << mixed - frozenset({1}), 20),
            ([mixed << op.insert(1), mixed << op.union((1, Level.LOW))], 22),
        ],
    )
    def test_one_number_may_stand_for_the_members_of_two_enums(self, rule, left, engine):
        machine = Machine([IF(i == 50).THEN(rule).ELSE(mixed << op.insert(-1)), tick])
        elements = const((Level.LOW, Rank.FIRST, *range(-20, 0)))
        assert len(machine.run(mixed << SET(elements), max_steps=60, engine=engine)[mixed]) == left

    def test_one_that_is_back_at_its_init_is_the_initial_one(self, engine):
        there, back = items << op.insert(i), items << op.remove(i - 6)
        machine = Machine([IF(i < 6).THEN(there).ELSE(back), i << (i + 1) % 12])
        run = machine.run(max_steps=120, engine=engine)
        assert len(explore(machine, start=run.state).states) == 12

    def test_an_insert_clashes_with_a_remove(self, engine):
        rule = [items << op.insert(i), items << op.remove(200 - i), tick]
        with pytest.raises(ClashError, match="step 101: two updates of items clash"):
            Machine(rule).run(max_steps=200, engine=engine)

    def test_what_is_added_must_be_of_the_declared_type(self, engine):
        rule = [items << op.insert(cond(i < 100, i, anything)), tick]
        with pytest.raises(EvaluationError, match=r"step 101: items must be frozenset\[int\]"):
            Machine(rule).run(anything << "a", max_steps=200, engine=engine)

    def test_an_endless_loop_that_inserts_is_stopped(self, engine):
        rule = WHILE(size(items) >= 0).DO(items << op.insert(size(items)))
        with pytest.raises(LimitError, match="WHILE has run more than 2,000 rounds"):
            Machine(rule, max_work=2000).run(engine=engine)


def test_a_first_step_over_many_keys_is_compiled():
    machine = Machine(IF(i == 0).THEN(FORALL(f.keys()).DO(lambda k: y << op.add(k)), tick))
    run = machine.start(f.given(dict.fromkeys(range(20_000), 1)))
    Machine(tick).run(max_steps=1, engine="compiler")  # so that no import is counted
    assert python_calls(run.advance) < 10_000
    assert run[y] == sum(range(20_000))


def test_a_first_step_over_many_keys_may_have_rewritten_the_rule():
    rewrite = SELF.part("law") << quote(x << unquote(i))
    adding = FORALL(f.keys()).DO(lambda k: y << op.add(1))
    machine = Machine([PAR().named("law"), SEQ(rewrite, adding), tick])
    assert machine.run(f.given(dict.fromkeys(range(5000), 1)), max_steps=2)[y] == 10_000
