import contextlib
import copy
import functools
import json
import math
import os
import subprocess
import sys
from dataclasses import InitVar, dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum, IntFlag, StrEnum
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import (
    CHOOSE,
    IF,
    IMPORT,
    PAR,
    SELF,
    SKIP,
    BuildError,
    Code,
    EvaluationError,
    Func,
    InvariantError,
    Machine,
    RsasmError,
    SavedRunError,
    Symbol,
    Tree,
    Var,
    background,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
)

from .fixtures import workshop
from .fixtures.workshop import Finish, Metal, Part, Size

ROOT = Path(__file__).parents[1]
FIXTURE = ROOT / "tests" / "fixtures" / "workshop-v1.json"
DOCUMENT = json.loads(FIXTURE.read_bytes())

x = Var[int]("x", init=0)
box = Var[object]("box")
counter = Machine(IF(x < 5).THEN(x << x + 1), name="counter")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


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


# Going on


@pytest.mark.parametrize("steps", [0, 1, 5, 8])
def test_a_loaded_run_goes_on_as_the_original(path, engine, steps):
    original = workshop.started(record=True).advance(steps)
    loaded = reloaded(workshop.machine, original, path, engine=engine, record=True)
    assert (loaded.steps, loaded.state) == (steps, original.state)
    assert str(loaded.advance().trace) == str(original.advance().trace[steps:])
    assert (loaded.steps, loaded.halted, loaded.state) == (8, True, original.state)


def test_a_file_of_version_1_loads(engine):
    run = workshop.machine.load(FIXTURE, engine=engine)
    assert (run.steps, run[workshop.wages], run[workshop.longest]) == (4, Fraction(4, 3), 6)
    assert [repr(run[workshop.curio[i]]) for i in range(12)] == list(map(repr, workshop.CURIOS))
    assert run.state == workshop.started().advance(4).state
    assert run.advance()[workshop.picks] == (81, 38, 39, 86, 91, 21, 34, 79)
    assert list(run.signature)[-2:] == ["bin$14", "bin$16"]


def test_saving_what_was_loaded_gives_the_same_bytes(path):
    workshop.machine.load(FIXTURE).save(path)
    assert path.read_text() == FIXTURE.read_text()


def test_the_file_is_the_same_under_any_hash_seed(tmp_path):
    script = "import sys; from tests.fixtures import workshop as w\n"
    script += "w.machine.run(w.curio[0] << set('abcdefgh')).save(sys.argv[1])"
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", script, tmp_path / seed]
        subprocess.run(command, cwd=ROOT, env=environment, check=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_halting_stuttering_and_a_huge_seed_are_kept(path):
    assert reloaded(counter, counter.run(), path).halted
    assert not reloaded(counter, counter.run(max_steps=5), path).halted
    clashing = Machine([x << 1, x << 2])
    assert reloaded(clashing, clashing.start(on_clash="stutter"), path).advance().halted
    dice = Machine(CHOOSE(range(1000)).DO(lambda n: x << n))
    run = dice.start(seed=-(3**200))
    assert reloaded(dice, run, path).advance(1)[x] == run.advance(1)[x]


def test_an_error_reads_the_same_after_loading(path):
    install = SELF.part("late") << op.right_extend(quote(box << 1 // (2 - x)))
    machine = Machine([x << x + 1, IF(x == 0).THEN(install), PAR().named("late")])
    original, messages = machine.run(max_steps=2), []
    for run in reloaded(machine, original, path), original:
        with pytest.raises(EvaluationError) as caught:
            run.step()
        messages.append(str(caught.value))
    assert messages[0] == messages[1]
    assert "(installed in step 1 by " in messages[0]


def test_a_run_goes_on_from_a_broken_invariant(path):
    machine = Machine(IF(x < 3).THEN(x << x + 1), invariants={"not one": x != 1})
    with pytest.raises(InvariantError) as caught:
        machine.run()
    assert reloaded(machine, caught.value.run, path).advance()[x] == 3


def test_an_interrupted_check_of_the_invariants_is_made_after_loading(path):
    interrupts = [KeyboardInterrupt()]

    @background
    def is_zero(n: int) -> bool:
        if n and interrupts:
            raise interrupts.pop()
        return n == 0

    machine = Machine(x << x + 1, invariants={"zero": is_zero(x)})
    run = machine.start()
    with pytest.raises(KeyboardInterrupt):
        run.step()
    with pytest.raises(InvariantError, match='step 1: the invariant "zero"'):
        reloaded(machine, run, path).step()


# Values


class Level(IntEnum):
    LOW = 1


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


# What cannot be saved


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


# Resolving names through the machine


def test_symbols_that_only_the_input_brought(path):
    extra = Func[Metal, int]("extra", default=7)
    run = counter.start(extra[Metal.TIN] << 1)
    assert "SELF uses the class Metal" in refusal(run.save, path)
    knowing = Machine(counter.rule, signature=[Metal])
    loaded = reloaded(knowing, knowing.resume(run.state), path)
    assert (loaded[extra[Metal.TIN]], loaded[extra[Metal.IRON]]) == (1, 7)


@dataclass(frozen=True)
class Crate:
    unresolved: "Nowhere"  # noqa: F821
    contents: "tuple[Level | None, ...]"


def test_classes_are_found_through_annotations_in_strings(path):
    @background
    def pack(n: "int") -> "list[Crate]":
        return [Crate(n, (Level.LOW, None))]

    machine = Machine(box << pack(x))
    assert reloaded(machine, machine.run(), path)[box] == (Crate(0, (Level.LOW, None)),)


def with_namesakes(count=2):
    adders = [background(lambda n, k=k: n * 10 + k) for k in range(count)]
    colours = [Enum("Colour", "RED") for _ in range(2)]
    rule = [x << adders[1](adders[0](x + 1)), box << (colours[0].RED, colours[1].RED)]
    return Machine(rule, signature=adders), colours


def test_lambdas_and_namesakes_are_told_apart(path):
    with_namesakes()[0].run(max_steps=1).save(path)
    rebuilt, colours = with_namesakes()
    loaded = rebuilt.load(path)
    assert loaded[box] == (colours[0].RED, colours[1].RED)
    assert loaded.advance(1)[x] == 10201
    assert with_namesakes(3)[0].load(path).advance(1)[x] == 10201


def test_a_lambda_outside_the_rule_is_not_guessed_at(path):
    def build(count):
        adders = [background(lambda n, k=k: n + k) for k in range(count)]
        return Machine(SKIP, signature=[box, x, *adders]), adders

    machine, adders = build(2)
    machine.start(box << quote(x << adders[1](x))).save(path)
    message = refusal(build(3)[0].load, path)
    assert '"<lambda>" is one of 2 with that name, and this machine has 3' in message


def test_a_generated_rule_needs_its_functions_in_the_signature(path):
    @background
    def generate(n: int) -> Tree:
        return drop(x << workshop.keep_longest(workshop.cast(const(n) + 4)))

    rule = [SELF.part("slot") << generate(x), SKIP.named("slot")]
    run = Machine(rule).run(max_steps=1)
    assert "SELF uses the op.define operator longer" in refusal(run.save, path)
    machine = Machine(rule, signature=[workshop.keep_longest, workshop.cast])
    assert reloaded(machine, machine.run(max_steps=1), path).advance(1)[x] == 4
    assert '"longer", which this machine does not know' in refusal(Machine(rule).load, path)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Machine(counter.rule), 'that one is named "counter", and this one "machine"'),
        (Machine(box << 1, name="counter"), "that one has no box, and this one declares box: obj"),
        (Machine(Var[str]("x") << "", name="counter"), "declares x: int, initially 0, and this"),
        (Machine(IF(x < 6).THEN(x << x + 1), name="counter"), "- IF x < 5 THEN\n    + IF x < 6"),
    ],
)
def test_a_run_of_another_machine(path, other, message):
    counter.run().save(path)
    assert f"cannot load {path}: it is a run of another machine" in refusal(other.load, path)
    assert message in refusal(other.load, path)


def test_a_class_that_has_changed(path):
    holding((Metal.TIN, Size(1, 2)), Metal, Size)[1].save(path)
    fewer = holding(0, Enum("Metal", "IRON"), Size)[0]
    assert 'this machine\'s Metal has no member "TIN"' in refusal(fewer.load, path)
    other = holding(0, Metal, dataclass(type("Size", (), {"__annotations__": {"area": int}})))[0]
    assert "fields (width, height), and this machine's has (area)" in refusal(other.load, path)


def test_a_dataclass_checks_its_fields_when_it_is_loaded(path):
    @dataclass(frozen=True)
    class Share:
        percent: int

        def __post_init__(self):
            if self.percent > 100:
                raise ValueError("too much")

    machine, run = holding(Share(77), Share)
    run.save(path)
    path.write_text(path.read_text().replace('"percent",77', '"percent",177'))
    assert "Share does not accept the saved fields: ValueError: too much" in refusal(
        machine.load, path
    )


def test_a_name_in_the_file_is_not_imported(path):
    path.write_text(FIXTURE.read_text().replace('"background","cast"', '"background","this.s"'))
    assert '"this.s", which this machine does not know' in refusal(workshop.machine.load, path)
    assert "this" not in sys.modules


# Files that were re-saved or damaged


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_that_an_editor_saved_again(path, encoding):
    text = json.dumps(DOCUMENT, indent="\t", sort_keys=True).replace("\\u00e9", "\u00e9")
    path.write_text(text, encoding, newline="\r\n")
    assert workshop.machine.load(path).state == workshop.machine.load(FIXTURE).state


def changed(**members):
    return json.dumps(DOCUMENT | members).encode()


def with_rows(*rows):
    return changed(rows=[*DOCUMENT["rows"], *rows])


END = len(DOCUMENT["rows"])
BAD_FILES = [
    (b"", "the file is empty"),
    (b"x,y\n1,2\n", "it is not JSON"),
    (b"\x80\x04\x95\x00\xff", "it is not JSON"),
    (b'{"cells": []}', "it is JSON, but not a saved run"),
    (b"[" * 200_000, "nested too deeply"),
    (FIXTURE.read_bytes()[:9], "it is truncated"),
    (FIXTURE.read_bytes()[:5000], "it is truncated"),
    (FIXTURE.read_text().encode("utf-16")[:5001], "it is truncated"),
    (FIXTURE.read_bytes().replace(b'"seed":', b'"seed"'), "not valid JSON (Expecting ':'"),
    (FIXTURE.read_bytes().replace(b'"seed":', b'"steps":'), '"steps" stands twice'),
    (changed(version=2, rows=0), "version 2 of the format, which is newer"),
    (changed(steps=True), '"steps" is missing, or is not a whole number'),
    (changed(reserve=0), "which is still in its reserve"),
    (changed(self=DOCUMENT["initial_rule"]), "SELF is malformed"),
    (changed(initial_rule=DOCUMENT["self"]), "the initial rule is malformed"),
    (changed(locations=[["day", "4"]]), 'a value of day must be int, not "4"'),
    (changed(locations=[["rack", 1, True]]), "1 is not a key of rack: Metal, int -> bool"),
    (changed(locations=[["day", 1], ["day", 2]]), "day has two values"),
    (changed(locations=[["night", 1]]), "location 0 is not one of a declared symbol"),
    (with_rows(["tuple", [END]]), f"row {END} is used, but does not come before its use"),
    (with_rows(["term", None, "cond", True]), 'is not a well-formed "term"'),
    (with_rows(["term", None, "the", 1, 2, 3]), 'is not a well-formed "term"'),
    (with_rows(["operator", "in"], ["apply", None, [END], 1]), 'not a well-formed "apply"'),
    (with_rows(["none"], ["tuple", [END]], ["const", [END + 1]]), 'formed "const"'),
    (with_rows(["tuple"], *[["tuple", [END + n]] for n in range(6000)]), "nested too deeply"),
    (with_rows(["tuple"], *[["set", [END + n], [END + n]] for n in range(60)]), "too deeply"),
]


@pytest.mark.parametrize(("content", "message"), BAD_FILES, ids=[m for _, m in BAD_FILES])
def test_a_bad_file_gets_its_cause(path, content, message):
    path.write_bytes(content)
    assert message in refusal(workshop.machine.load, path)


WORDS = sorted({field for row in DOCUMENT["rows"] for field in row if type(field) is str})


def damage(document, random):
    rows = document[random.choice(["rows"] * 5 + ["locations"])]
    index = random.randrange(len(rows))
    row = rows[index]
    at = random.randrange(len(row))
    reference = [random.randrange(index + 1)]
    odd = [None, True, -1, 0, 1, 2**62, 0.5, "", [], {}, random.choice(WORDS), *[reference] * 9]
    match random.randrange(8):
        case 0 if len(row) > 1:
            del row[at]
        case 1:
            row.insert(at + 1, random.choice(odd))
        case 2:
            rows[index] = list(random.choice(rows[: index + 1]))
        case 3:
            document[random.choice(sorted(document.keys() - {"rows", "locations"}))] = reference
        case _:
            row[at] = random.choice(odd)


def use(run):
    """Whatever is done with a run, only the library's own errors may come of it."""
    assert str(run.state)
    assert str(run.rule)
    hash(run.state)
    for symbol in run.signature.values():
        for value in run.table(symbol).values():
            if isinstance(value, Code) and not hasattr(value, "arity"):
                run.get(raise_(value))
    assert str(run.advance(2).trace)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_random_damage_gives_a_clear_error_or_a_run_that_works(tmp_path, random):
    document, path = copy.deepcopy(DOCUMENT), tmp_path / "damaged.json"
    for _ in range(random.choice([1, 1, 1, 2])):
        damage(document, random)
    path.write_text(json.dumps(document))
    try:
        run = workshop.machine.load(path, record=True)
    except SavedRunError:
        assert refusal(workshop.machine.load, path).startswith(f"cannot load {path}: ")
        return
    assert str(reloaded(workshop.machine, run, path).state) == str(run.state)
    with contextlib.suppress(RsasmError):
        use(run)
