"""A file names classes and functions, and the machine finds them."""

import sys
from dataclasses import dataclass
from enum import Enum

import pytest

from rsasm_dsl import (
    IF,
    SELF,
    SKIP,
    Func,
    Machine,
    Tree,
    Var,
    background,
    const,
    drop,
    quote,
)
from tests.fixtures import workshop
from tests.fixtures.workshop import Metal, Size

from .support import FIXTURE, Level, box, counter, holding, refusal, reloaded, x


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
