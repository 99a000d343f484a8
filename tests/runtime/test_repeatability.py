"""The same machine, input and seed print the same run in any process."""

import os
import pathlib
import subprocess
import sys

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    IMPORT,
    LET,
    NEW_FUNC,
    SELF,
    SET,
    SKIP,
    ClashError,
    Func,
    Machine,
    Var,
    background,
    drop,
    op,
    quote,
    raise_,
    undef,
)

from ..support import Colour, Point, anything, leaf, text, x

MIXED = {"b", "a", "ccc", 2, 1.5, Colour.BLUE, Colour.RED, Point(1, 2), ("t", 1), b"bytes"}
MIXED |= {frozenset("xyz"), frozenset("uv"), leaf("a", "s"), leaf("a", "t"), drop(x + 1), undef}
pool = Var[frozenset[object]]("pool", init=MIXED - {undef})
owner = Func[object, object]("owner")


@background
def first(values: frozenset[object]) -> str:
    return str(next(iter(values)))


def transcript(engine, seed=7):
    rule = [
        CHOOSE(pool).DO(lambda e: [pool << op.remove(e), anything << {"k": MIXED, "j": 0}]),
        FORALL(pool).DO(lambda e: IMPORT(lambda new: owner[e] << new)),
        FORALL(set("pqr")).DO(lambda n: NEW_FUNC(0, n).IN(lambda h: raise_(h) << n)),
        FORALL(owner.keys()).DO(lambda k: SELF.part("log") << op.right_extend(quote(note(k)))),
        text << first(SET(pool, value=lambda e: ("key", e))),
        SKIP.named("log"),
    ]
    run = Machine(rule).run(max_steps=3, seed=seed, record=True, engine=engine)
    printed = [*run.trace, run.state, run.rule, run[SELF], run[pool], run.table(owner)]
    try:
        Machine(FORALL(pool).DO(lambda e: anything << e)).run(engine=engine)
    except ClashError as error:
        printed.append(error)
    return "\n".join(map(str, printed))


def note(value):
    return LET(value).IN(lambda _: SKIP)


def test_runs_repeat_across_processes_hash_seeds_and_engines():
    expected = transcript("interpreter")
    for hash_seed, engine in ("1", "interpreter"), ("2", "compiler"), ("3", "auto"):
        printed = subprocess.run(
            [sys.executable, "-c", f"import {__name__} as t; print(t.transcript({engine!r}))"],
            cwd=pathlib.Path(__file__).parents[2],
            env={**os.environ, "PYTHONHASHSEED": hash_seed, "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
        assert printed.stdout == expected + "\n"


def test_another_seed_gives_another_run(engine):
    assert transcript(engine, seed=8) != transcript(engine)


def test_how_a_run_is_driven_does_not_matter(start):
    rule = CHOOSE(range(100)).DO(lambda i: x << (x * 100 + i) % 1_000_003)
    at_once, piecemeal = start(rule, seed=3).advance(300), start(rule, seed=3, record=True)
    for steps in (1, 0, 99, 199):
        piecemeal.advance(steps)
    piecemeal.step()
    assert piecemeal.state == at_once.state
