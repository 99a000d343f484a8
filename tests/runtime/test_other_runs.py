"""What comes from another run, thread or process."""

import functools
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import pytest

from rsasm_dsl import (
    IMPORT,
    SKIP,
    Func,
    InvariantError,
    Machine,
    Tree,
    Var,
    background,
    explore,
    raise_,
    trees,
)

from ..scripts import output_of
from ..support import Point, anything, leaf, node, x, y


def test_a_state_does_not_change_while_another_thread_reads_it(engine):
    reading, stepped = threading.Event(), threading.Event()
    slowly = background(lambda value: (reading.set(), stepped.wait(10), value)[2])
    run = Machine(x << x + 1).start(engine=engine)
    with ThreadPoolExecutor(1) as pool:
        difference = pool.submit(run.state.get, slowly(x) - x)
        reading.wait(10)
        run.advance(5)
        stepped.set()
    assert (difference.result(), run[x]) == (0, 5)


@pytest.mark.parametrize(
    "put", [lambda v: v, lambda v: {0: Point(v, 0)}, lambda v: trees.root(leaf("name", v))]
)
def test_import_does_not_give_out_what_an_input_brought(put, engine):
    given = Func[int, object]("given", monitored=True)
    machine = Machine(IMPORT(lambda v: anything << v), signature=[given])
    old = machine.run(max_steps=1)[anything]
    run = machine.start(engine=engine)
    run.step(given[0] << put(old), IMPORT(lambda v: given[1] << v))
    assert len({old, run[given[1]], run[anything]}) == 3
    found = explore(machine, inputs=[given[0] << put(old)], max_states=2)
    assert found.states[1][anything] != old


def test_the_symbol_of_a_constant_node_is_in_the_signature():
    doc = Var[Tree]("doc", init=node("a", leaf("b", 1)))
    (child,) = Machine(SKIP, signature=[doc]).start()[trees.children(doc)]
    assert Machine(raise_(child) << leaf("b", 2)).run(max_steps=1)[doc] == node("a", leaf("b", 2))


@pytest.mark.parametrize(
    "go_on",
    [lambda run: run.advance(0), lambda run: run.step(), lambda r: r.advance(environment=[])],
)
def test_a_loaded_or_resumed_run_is_checked_against_its_machines_invariants(go_on, tmp_path):
    halted = Machine(x << 5).run()
    halted.save(tmp_path / "run.json")
    strict = Machine(x << 5, invariants={"small": x < 3})
    for run in strict.load(tmp_path / "run.json"), strict.resume(halted.state):
        assert run[x] == 5
        with pytest.raises(InvariantError, match='step 1: the invariant "small" is broken'):
            go_on(run)
        assert run.advance().halted


def test_a_lambda_in_a_new_invariant_does_not_make_it_another_machine(tmp_path):
    rule = x << background(lambda v: v + 1)(x)
    Machine(rule).run(max_steps=2).save(tmp_path / "run.json")
    later = Machine(rule, invariants={"ok": background(lambda v: v >= 0)(x)})
    assert later.load(tmp_path / "run.json").advance(1)[x] == 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdout")
@pytest.mark.parametrize("mode", ["a", "w"])
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/1", "its own name"])
def test_saving_to_redirected_output_keeps_the_other_output(target, mode, tmp_path):
    log = tmp_path / "log"
    source = 'import sys; print("before"); Machine(SKIP).run().save(sys.argv[1]); print("after")'
    with log.open(mode) as file:
        print("old", file=file, flush=True)
        output_of(source, target if "/" in target else log, stdout=file, PYTHONUNBUFFERED="")
    assert log.read_text().startswith('old\nbefore\n{\n"format"')
    assert log.read_text().endswith("}\nafter\n")


def test_functions_of_main_go_to_another_process_and_come_back_the_same(tmp_path):
    source = """
        import cloudpickle, pickle, subprocess, sys

        @background
        def fact(n: "Number") -> int:
            return n * fact(n - 1) if n else 1

        @op.define
        def plus(old: int, n: int) -> int:
            return old + fact(n)

        Number, y = int, Var[int]("y", init=0)
        machine = Machine(IF(y < 3).THEN(y << plus(fact(y + 2))))
        assert pickle.loads(pickle.dumps(machine)).run().state == machine.run().state
        worker = "import cloudpickle as c, sys\\n"
        worker += "c.dump(c.load(sys.stdin.buffer)(), sys.stdout.buffer)"
        for task in (lambda: machine.run().state), machine.run, lambda: fact(4):
            sent = cloudpickle.dumps(task)
            done = subprocess.run([sys.executable, "-c", worker], input=sent, stdout=-1, check=True)
            result = cloudpickle.loads(done.stdout)
            print(getattr(result, "state", result) in (machine.run().state, 24))
    """
    assert output_of(source) == "True\nTrue\nTrue"


@background
def twice(n: int) -> int:
    return 2 * n


@pytest.mark.parametrize("pickler", [pickle, cloudpickle])
def test_a_function_of_a_module_is_pickled_by_name(pickler):
    machine = Machine(x << twice(y + 4))
    assert pickler.loads(pickler.dumps(machine)).run().state == machine.run().state
    assert pickler.loads(pickler.dumps(twice)) is twice


def test_import_does_not_give_out_what_a_function_brought_into_an_input():
    given = Var[object]("given", monitored=True)
    machine = Machine(IMPORT(lambda v: anything << v), signature=[given, x])
    old = machine.run(max_steps=1)[anything]
    bring = given << background(lambda _: old)(x)
    assert machine.run(bring, max_steps=1)[anything] != old
    assert machine.run(environment=[bring])[anything] != old


def test_a_callable_that_is_copied_is_still_the_same():
    run = Machine(x << background(functools.partial(max, 3))(y)).run()
    assert pickle.loads(pickle.dumps(run)).state == run.state


def test_another_invariant_of_the_same_name_is_checked_after_loading(tmp_path):
    with pytest.raises(InvariantError) as caught:
        Machine(x << 5, invariants={"safe": x < 3}).run()
    caught.value.run.save(tmp_path / "run.json")
    with pytest.raises(InvariantError, match="x < 4 is False"):
        Machine(x << 5, invariants={"safe": x < 4}).load(tmp_path / "run.json").advance()
