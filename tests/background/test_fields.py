from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Literal, NamedTuple

import pytest

from rsasm_dsl import (
    FORALL,
    IF,
    SUM,
    BuildError,
    Code,
    EvaluationError,
    Machine,
    Var,
    background,
    drop,
    op,
    undef,
)

Item = Enum("Item", {"COLA": 3, "TEA": 2})


class Place(NamedTuple):
    row: int


@dataclass(frozen=True)
class Slot:
    item: Item
    place: Place
    sold: frozenset[int] = frozenset({2, 1})
    note: str | None = None
    hits: int = field(default=0, compare=False)


slot = Var[Slot]("slot", init=Slot(Item.COLA, Place(4)))
total = Var[int]("total", init=0)


def test_a_term_has_the_fields_of_its_value(engine, tmp_path):
    price = slot.item.value * slot.place.row + SUM(slot.sold, lambda n: n)
    machine = Machine(IF(slot.note == undef).THEN(total << price))
    run = machine.run(engine=engine)
    assert run[total] == 15
    run.save(tmp_path / "run.json")
    assert drop(machine.load(tmp_path / "run.json").rule) == drop(machine.rule)


def test_a_field_prints_and_drops():
    assert str(slot.place.row + 1) == "slot.place.row + 1"
    code = drop(slot.item)
    assert (isinstance(code, Code), code.form, code.args) == (True, "field", (drop(slot), "item"))


def test_a_misspelt_field_is_refused_as_early_as_can_be(engine):
    with pytest.raises(BuildError, match=r"(?s)no attribute 'itme'.*fields are item, place, sold"):
        slot.itme
    with pytest.raises(EvaluationError, match=r'(?s)no field "count".*the fields are row'):
        Machine(total << slot.place.count).run(engine=engine)


def test_a_field_that_equality_skips_is_still_stored(engine):
    @background
    def hit(old: Slot) -> Slot:
        return replace(old, hits=old.hits + 1)

    run = Machine([slot << hit(slot), total << total + 1]).run(max_steps=3, engine=engine)
    assert run[slot].hits == 3


def test_a_literal_type_is_a_domain(engine):
    rule = FORALL(Literal[1, 20]).DO(lambda n: total << op.add(n))
    assert Machine(rule).run(max_steps=1, engine=engine)[total] == 21


items = Var[frozenset[Item]]("items")


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: items << op.remove("COLA"), "set of such elements"),
        (lambda: items - {"COLA"}, "does not apply to frozenset"),
        (lambda: items << op.add(slot.item), r"op\.insert"),
        (lambda: items.add, r"op\.insert"),
        (lambda: Var[dict[int, int]]("m").get, r"cond\(k\.is_in"),
        (lambda: Var[range(3)]("h"), "is not a type"),
    ],
)
def test_slips_with_collections(slip, message):
    with pytest.raises(BuildError, match=message):
        slip()
