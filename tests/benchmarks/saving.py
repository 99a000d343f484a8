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


def costs(way, measure):
    """One for each size. Only one run is alive, since the collector's work depends on all."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "run.json")
        return [measure(way(*wide_par(size), path)) for size in SIZES]
