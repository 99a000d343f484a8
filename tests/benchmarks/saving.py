"""Large runs of several shapes, and the four ways to store one and to get it back."""

import os
import pickle
import tempfile
from functools import partial

from rsasm_dsl import (
    FORALL,
    IF,
    PAR,
    SELF,
    Func,
    Machine,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    unquote,
)

i, total = Var[int]("i", init=0), Var[int]("total", init=0)
cell = Func[int, int]("cell", default=0)


def wide_par(assignments):
    machine = Machine(PAR(cell[k] << i + k for k in range(assignments)))
    return machine, machine.start()


def elif_chain(length):
    chain = IF(i < 0).THEN(total << 0)
    for k in range(1, length + 1):
        chain = chain.ELIF(i < k).THEN(total << k)
    machine = Machine(chain)
    return machine, machine.start()


def grown_rule(steps):
    """Each step adds an assignment to a PAR that never runs."""
    added = quote(cell[unquote(i)] << total + unquote(i))
    idle = IF(i < 0).THEN(PAR().named("idle"))
    machine = Machine(PAR(idle, SELF.part("idle") << op.right_extend(added), i << i + 1))
    return machine, machine.run(max_steps=steps)


def stored_rules(rules):
    program = Func[int, Tree]("program")
    machine = Machine(raise_(program[i]), signature=[total])
    return machine, machine.start(
        program.given({k: drop(total << total + k) for k in range(rules)})
    )


def large_table(entries):
    machine = Machine(FORALL(range(entries)).DO(lambda k: cell[k] << k + 1))
    return machine, machine.run(max_steps=1)


def large_set(elements):
    pairs = Var[frozenset[tuple[int, int]]]("pairs")
    machine = Machine(i << i + 1, signature=[pairs])
    return machine, machine.start(pairs << frozenset((k, -k) for k in range(elements)))


def many_symbols(symbols):
    machine = Machine(PAR(Var[int](f"v{k}", init=0) << k for k in range(symbols)))
    return machine, machine.run(max_steps=1)


# Each builds a machine and a run of it, and is listed with the smaller of its two sizes.
SHAPES = {
    wide_par: 10_000,
    elif_chain: 1_500,
    grown_rule: 10_000,
    stored_rules: 10_000,
    large_table: 50_000,
    large_set: 20_000,
    many_symbols: 5_000,
}


def save(machine, run, path):
    return partial(run.save, path)


def load(machine, run, path):
    run.save(path)
    return partial(machine.load, path)


def dumps(machine, run, path):
    return partial(pickle.dumps, run)


def loads(machine, run, path):
    return partial(pickle.loads, pickle.dumps(run))


WAYS = save, load, dumps, loads


def storing_growth(growth, shape, way):
    """`time_growth` or `memory_growth` of one way alone: the runs are built beforehand."""
    sizes = SHAPES[shape], 10 * SHAPES[shape]
    with tempfile.TemporaryDirectory() as folder:
        works = {size: way(*shape(size), os.path.join(folder, f"{size}.json")) for size in sizes}
        return growth(lambda size: works[size](), *sizes)
