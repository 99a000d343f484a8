"""Which values can be saved, and what is said of the others."""

import functools
import json
import math
import os
from dataclasses import InitVar, dataclass, field
from datetime import date
from decimal import Decimal
from enum import IntFlag, StrEnum
from fractions import Fraction

import pytest

from rsasm_dsl import (
    IF,
    IMPORT,
    SELF,
    BuildError,
    Func,
    Machine,
    Symbol,
    Tree,
    Var,
    const,
    drop,
    op,
    raise_,
    trees,
    undef,
)
from tests.fixtures import workshop
from tests.fixtures.workshop import Finish, Metal, Part, Size

from .support import Level, box, counter, holding, refusal, reloaded, x


class Word(StrEnum):
    YES = "yes"


class Bits(IntFlag):
    ONE = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Doubled:
    number: int
    label: str = field(init=False)

    def __post_init__(self):
        object.__setattr__(self, "number", 2 * self.number)
        object.__setattr__(self, "label", str(self.number))


@dataclass(frozen=True)
class Scaled:
    number: int
    scale: InitVar[int]

    @functools.cached_property
    def square(self):
        return self.number**2


@pytest.mark.parametrize(
    "value",
    [
        *workshop.CURIOS,
        *[True, 1, 1.0, 2**53, "", "\ud83d\ude00", "\U0001f600", -math.inf, 5e-324, b""],
        *[Decimal("-0E+3"), Decimal("NaN"), Fraction(2**70, 3), complex(-0.0, math.inf), range(0)],
        *[(), (undef, (1, True)), {1, "a", (2,)}, {}, {(1, 2): {3: {4}}}, Size(1, 2)],
        *[Metal.TIN, Level.LOW, Word.YES, Finish(0), ~Finish.CUT, Bits(9)],
        *[Part(Metal.IRON, Size(1, 1), marks=frozenset("ab")), Doubled(number=2), Scaled(2, 3)],
        *[drop(x), drop(SELF), drop(-x + 1), drop(workshop.rack), drop(const(drop(x)))],
        *[drop((x << 1).named("n")), trees.XI, trees.nodes(drop(x << 1))[2], drop(op.left_extend)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_value_keeps_its_type(path, value):
    machine, run = holding(value, Part, Level, Word, Bits, Doubled, Scaled)
    loaded = reloaded(machine, run, path)[box]
    before, after = trees.leaf("v", run[box]), trees.leaf("v", loaded)  # these compare by type
    assert (type(loaded), str(after)) == (type(run[box]), str(before))
    assert after == before or value != value
    json.loads(path.read_text("ascii"), parse_constant=pytest.fail, parse_float=pytest.fail)


def test_an_int_past_the_limit_on_decimal_digits(path):
    machine, run = holding(7**20_000)
    assert reloaded(machine, run, path)[box] == 7**20_000


def test_a_nan_stays_the_object_that_it_was(path):
    machine = Machine(box << float("nan"))
    assert reloaded(machine, machine.run(max_steps=1), path).advance(5).steps == 1


def test_names_are_only_text(path):
    odd = Var[int]('"]\n\udc80' * 20, init=1)
    machine = Machine((odd << 2).named("\ud83d\ude00"), name="\ud83d\ude00\\")
    assert reloaded(machine, machine.run(), path).state == machine.run().state


def test_a_variable_that_names_a_function_gives_its_table(path):
    f, chosen = Func[int, int]("f"), Var[Symbol]("chosen")
    machine = Machine([chosen << drop(f), f[1] << 2])
    assert reloaded(machine, machine.run(), path).table(chosen) == {1: 2}


def test_a_rule_that_patch_made(path):
    before, after = (
        trees.label_hedge("a", *[trees.leaf("n", n) for n in ns]) for ns in ("ab", "bca")
    )
    doc = Var[Tree]("doc", init=before)
    machine = Machine(trees.patch(doc, before, after))
    assert reloaded(machine, machine.start(), path).advance(1)[doc] == after


def test_a_node_is_still_a_sublocation(path):
    doc, at = Var[Tree]("doc", init=trees.label_hedge("a", trees.leaf("b", 1))), Var("at")
    write = raise_(at) << trees.leaf("b", 2)
    machine = Machine(IF(x == 0).THEN(at << trees.children(doc)[0], x << 1).ELSE(write))
    loaded = reloaded(machine, machine.run(max_steps=1), path)
    assert loaded.advance(1)[doc].children[0].value == 2


def test_a_fresh_value_from_another_run_is_not_given_out_again(path):
    sensor = Var[object]("sensor", monitored=True)
    machine = Machine(IF(x == 1).THEN(IMPORT(lambda new: box << new)), signature=[sensor])
    foreign = machine.run(x << 1, max_steps=3)[box]
    run = machine.start()
    run.step(sensor << foreign)
    assert reloaded(machine, run, path)[sensor] == foreign


@pytest.mark.slow
def test_long_and_shared_structures_take_linear_space(path):
    chain = IF(x == 0).THEN(x << 1)
    for n in range(1, 5_000):
        chain = chain.ELIF(x == n).THEN(x << n + 1)
    machine = Machine([chain, box << sum([x] * 5_000)])
    assert reloaded(machine, machine.run(max_steps=2), path).advance(1)[x] == 3
    assert path.stat().st_size < 3_000_000

    doc = Var[Tree]("doc", init=trees.leaf("a", 1))
    doubling = Machine(doc << trees.label_hedge("pair", doc, doc))
    loaded = reloaded(doubling, doubling.run(max_steps=100), path)[doc]
    assert loaded.children[0] is loaded.children[1]
    assert path.stat().st_size < 10_000


@dataclass(frozen=True)
class Secretive:
    number: int
    salt: InitVar[int]

    def __post_init__(self, salt):
        object.__setattr__(self, "hidden", salt)


class Text(str):
    pass


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (date(2026, 1, 1), "box uses datetime.date(2026, 1, 1), and a saved run has no form for"),
        ((1, Text("a")), "no form for a Text"),
        (Level.LOW, "box uses the class Level, which the machine does not know, so the file"),
        (Secretive(1, 2), "a Secretive with the attribute hidden, which is not a field"),
        (drop(workshop.cast(x)), "build the machine with signature=[cast]"),
    ],
    ids=range(5),
)
def test_a_refused_save_leaves_the_old_file(path, value, message):
    path.write_text("old")
    assert message in refusal(holding(value, Secretive)[1].save, path)
    assert (path.read_text(), os.listdir(path.parent)) == ("old", [path.name])


def test_a_value_that_is_too_deep_to_load_is_not_saved(path):
    machine = Machine([x << x + 1, box << (x, box)], init=box << 0)
    assert reloaded(machine, machine.run(max_steps=200), path).steps == 200
    assert "nested too deeply" in refusal(machine.run(max_steps=5_001).save, path)


def test_a_full_disk_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left on device: .*run\.json"):
        counter.run().save(path)
    assert (path.read_text(), os.listdir(path.parent)) == ("old", [path.name])


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_mode_survive(path, tmp_path):
    path.touch(0o600)
    (link := tmp_path / "link").symlink_to(path)
    counter.run().save(link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)
    assert counter.load(path)[x] == 5


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing.run\.json"):
        counter.run().save(tmp_path / "missing" / "run.json")
    with pytest.raises(IsADirectoryError):
        counter.run().save(tmp_path)
    with pytest.raises(FileNotFoundError):
        counter.load(tmp_path / "run.json")
    with pytest.raises(BuildError, match="a path must be a string or a Path, not 1"):
        counter.load(1)


@dataclass(frozen=True, eq=False)
class Token:
    number: int


@dataclass(frozen=True)
class Ticket:
    token: Token = field(compare=False)


def test_a_rule_with_a_constant_that_would_not_come_back_is_not_saved(path):
    assert "by identity" in refusal(Machine(box << Ticket(Token(1))).start().save, path)
