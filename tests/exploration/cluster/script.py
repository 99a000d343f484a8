"""A user's script: its background functions and classes exist in `__main__` alone."""

import enum
import os

import dask
from distributed import Client, KilledWorker, LocalCluster

from rsasm_dsl import ASSERT, CHOOSE, IF, PAR, Machine, Var, background, simulate

Way = enum.Enum("Way", "UP DOWN")
x, way = Var[int]("x", init=0), Var[Way]("way", init=Way.UP)
gust = Var[bool]("gust", monitored=True)


@background
def moved(at: int, to: Way) -> int:
    return at + (1 if to is Way.UP else -1)


@background
def crash(at: int) -> int:
    os._exit(1)


def story(found):
    return str(found), [(str(found.violations[n]), str(found.errors[n])) for n in found.errors]


if __name__ == "__main__":
    turn = IF(gust).THEN(CHOOSE(Way).DO(lambda to: way << to))
    walk = Machine(PAR(x << moved(x, way), turn, ASSERT(x > -6, "deep")), invariants={"low": x < 7})
    options = {"runs": 40, "max_steps": 40, "free": [gust]}
    dask.config.set({"distributed.scheduler.allowed-failures": 0})
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        found = simulate(walk, executor=client.get_executor(), **options)
        print(sorted(found.violations), story(found) == story(simulate(walk, **options)))
        try:
            print(
                simulate(
                    Machine(x << crash(x)), runs=1, max_steps=2, executor=client.get_executor()
                )
            )
        except KilledWorker as error:
            print(error.__notes__[0].partition(",")[0])
