"""The register machine, the record store, the profiler and the philosophers."""

import sqlite3
from collections import Counter
from contextlib import closing

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from examples import philosophers, profiler, record_store, register_machine
from examples.register_machine import MULTIPLY, register
from rsasm_dsl import FORALL, IF, SELF, Var, explore, op, raise_


def emulate(program, registers, limit=1000):
    """The nonzero registers and the number of instructions run; `None` past the limit."""
    registers, pc = Counter(registers), 0
    for steps in range(limit):
        if pc >= len(program):
            return {name: value for name, value in registers.items() if value}, steps
        opcode, name, target = program[pc]
        registers[name] += {"inc": 1, "dec": -1, "jz": 0}[opcode]
        pc = target if opcode == "jz" and registers[name] == 0 else pc + 1
    return None


@pytest.mark.parametrize(("x", "y"), [(0, 3), (3, 0), (1, 1), (6, 7)])
def test_the_register_machine_multiplies(x, y, engine):
    run = register_machine.machine.run(register.given({"x": x, "y": y}), engine=engine)
    assert run[register["product"]] == x * y


def test_compiling_saves_half_the_steps_and_all_the_decoding(engine):
    plain = register_machine.interpreter.run(engine=engine)
    compiled = register_machine.machine.run(engine=engine)
    assert plain.steps == emulate(MULTIPLY, {"x": 6, "y": 7})[1]
    assert compiled.steps < plain.steps / 2
    assert "program" in str(plain.rule)
    assert "program" not in str(compiled.rule)


instructions = st.tuples(
    st.sampled_from(["inc", "dec", "jz"]), st.sampled_from("xyz"), st.integers(0, 12)
)


@settings(max_examples=40)
@given(body=st.lists(instructions, max_size=8))
def test_any_program_gives_the_registers_of_an_emulator(body, engine):
    program = (("jz", "zero", 2), ("jz", "zero", 3), ("jz", "zero", 1), *body)  # compiles at once
    expected = emulate(program, {"x": 2, "y": 1}, limit=100)
    assume(expected)
    inputs = register_machine.program << program, register.given({"x": 2, "y": 1})
    for machine in register_machine.interpreter, register_machine.machine:
        assert machine.run(*inputs, engine=engine).table(register) == expected[0]


def sqlite_records(records):
    with closing(sqlite3.connect(":memory:")) as database:
        database.row_factory = sqlite3.Row
        database.execute("CREATE TABLE store (name DEFAULT '')")
        for record in records:
            known = {column["name"] for column in database.execute("PRAGMA table_info(store)")}
            for field in record.keys() - known:
                database.execute(f"ALTER TABLE store ADD COLUMN {field} DEFAULT ''")
            fields, marks = ",".join(record), ",".join("?" * len(record))
            database.execute(f"INSERT INTO store ({fields}) VALUES ({marks})", [*record.values()])
        return [dict(row) for row in database.execute("SELECT * FROM store ORDER BY rowid")]


records = st.dictionaries(
    st.sampled_from(["name", "team", "room", "phone"]), st.sampled_from(["", "p", "q"]), min_size=1
)


@settings(max_examples=30)
@given(inbox=st.lists(records, max_size=6), seed=st.integers(0, 9))
def test_the_store_migrates_as_sqlite_does(inbox, seed, engine):
    run = record_store.machine.run(record_store.inbox << inbox, seed=seed, engine=engine)
    assert record_store.read_records(run) == sqlite_records(inbox)
    migrations = len({field for record in inbox for field in record} - {"name"})
    assert run.steps == len(inbox) + migrations
    *old_tables, table = (s for name, s in run.signature.items() if name.startswith("table"))
    assert (len(old_tables), table.arity) == (migrations, migrations + 2)
    assert not any(map(run.table, old_tables))


@pytest.mark.parametrize("start", [1, 2, 7, 27])
def test_the_profiler_counts_what_a_loop_counts(start, engine):
    n, peak, counts = start, 0, Counter()
    while n > 1:
        if n > peak:
            peak = n
            counts["peak := n"] += 1
        counts["n := 3 * n + 1" if n % 2 else "n := n // 2"] += 1
        n = 3 * n + 1 if n % 2 else n // 2

    run = profiler.machine.run(profiler.n << start, engine=engine)
    assert {str(raise_(tree)): times for tree, times in run.table(profiler.fired).items()} == counts
    assert run[profiler.peak] == peak


def test_the_profiler_counts_shared_updates_under_a_binder(engine):
    total = Var[int]("total", init=0)
    program = IF(total < 12).THEN(FORALL(range(4)).DO(lambda k: total << op.add(k)))
    run = profiler.profiled(program).run(engine=engine)
    assert run[total] == 12
    assert list(run.table(profiler.fired).values()) == [8]


def model_dinner(forks):
    """All reachable states and the final ones, each as the number of actions of every agent."""

    def successors(state):
        held = {fork for pair, n in zip(forks, state, strict=True) if n < 3 for fork in pair[:n]}
        return {
            (*state[:me], n + 1, *state[me + 1 :])
            for me, n in enumerate(state)
            if n == 2 or (n < 2 and forks[me][n] not in held)
        }

    reached, frontier = set(), {(0,) * len(forks)}
    while frontier:
        reached |= frontier
        frontier = set().union(*map(successors, frontier)) - reached
    return reached, {state for state in reached if not successors(state)}


@pytest.mark.parametrize(
    ("forks", "stuck"), [("ab ba", 1), ("ab bc ca", 1), ("ab bc ac", 0), ("ab bc cd da", 1)]
)
def test_explore_finds_the_states_and_deadlocks_of_a_model(forks, stuck):
    reached, finals = model_dinner(forks.split())
    found = explore(philosophers.dinner([tuple(pair) for pair in forks.split()]))
    assert found.complete
    assert (len(found.states), len(found.finals)) == (len(reached), len(finals))
    assert len(philosophers.deadlocks(found.finals)) == stuck


def test_in_the_deadlock_each_agent_holds_its_first_fork():
    found = explore(philosophers.machine)
    (deadlock,) = philosophers.deadlocks(found.finals)
    path = found.path_to(deadlock)
    assert (len(path), path.final) == (3, deadlock)
    assert deadlock.table(philosophers.holder) == {"a": 0, "b": 1, "c": 2}
    assert deadlock[SELF] == path.initial[SELF]


def test_some_schedules_starve_all_unless_the_forks_are_ordered(engine):
    def outcomes(machine):
        runs = [machine.run(seed=seed, engine=engine) for seed in range(30)]
        return {(run[philosophers.meals], run.steps) for run in runs}

    assert outcomes(philosophers.machine) == {(0, 3), (3, 9)}
    assert outcomes(philosophers.in_order) == {(3, 9)}
