"""What the tests of saved runs share."""

import json
from enum import IntEnum
from pathlib import Path

import pytest

from rsasm_dsl import (
    IF,
    SKIP,
    Machine,
    SavedRunError,
    Var,
    const,
)

ROOT = Path(__file__).parents[3]
FIXTURE = ROOT / "tests" / "fixtures" / "workshop-v1.json"
DOCUMENT = json.loads(FIXTURE.read_bytes())

x = Var[int]("x", init=0)
box = Var[object]("box")
counter = Machine(IF(x < 5).THEN(x << x + 1), name="counter")


class Level(IntEnum):
    LOW = 1


def refusal(action, *arguments):
    with pytest.raises(SavedRunError) as caught:
        action(*arguments)
    return str(caught.value)


def reloaded(machine, run, path, **options):
    run.save(path)
    return machine.load(path, **options)


def holding(value, *known):
    machine = Machine(SKIP, signature=[box, *known])
    return machine, machine.start(box << const(value))
