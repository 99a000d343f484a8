"""The four ways to store a run with a large rule, and to get it back."""

import os
import pickle
import tempfile
from functools import partial

from rsasm_dsl import PAR, Func, Machine, Var

SIZES = 10_000, 100_000


def wide_par(assignments):
    i, cell = Var[int]("i", init=0), Func[int, int]("cell", default=0)
    machine = Machine(PAR(cell[k] << i + k for k in range(assignments)))
    return machine, machine.start()


def save(machine, run, path):
    return partial(run.save, path)


def load(machine, run, path):
    run.save(path)
    return partial(machine.load, path)


def pickling(machine, run, path):
    return partial(pickle.dumps, run)


def unpickling(machine, run, path):
    return partial(pickle.loads, pickle.dumps(run))


WAYS = save, load, pickling, unpickling


def storing_growth(way, growth):
    """`time_growth` or `memory_growth` of one way alone: the runs are built beforehand."""
    with tempfile.TemporaryDirectory() as folder:
        works = {size: way(*wide_par(size), os.path.join(folder, f"{size}.json")) for size in SIZES}
        return growth(lambda size: works[size](), *SIZES)
