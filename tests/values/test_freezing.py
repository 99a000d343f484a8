"""What holds for a value holds for it inside a record: freezing, and the order of sets."""

import dataclasses
import datetime
import uuid
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy
import pytest

from rsasm_dsl import SKIP, BuildError, Machine, background, drop, undef

from ..scripts import output_of
from ..support import anything, x


@dataclasses.dataclass(frozen=True, slots=True)
class Job:
    item: object
    cache: object = dataclasses.field(default=None, compare=False)


class Link(NamedTuple):
    item: object
    after: object = None


def stored(value):
    return Machine(anything << value).run()[anything]


@pytest.mark.parametrize("record", [Job, Link])
@pytest.mark.parametrize("way_in", [stored, drop, lambda v: background(lambda _: v)(0)])
def test_the_fields_of_a_record_are_frozen(record, way_in):
    given = record([numpy.int64(1), {"b", "a"}, {"k": [numpy.float32(0.5)]}, record([None])])
    number, members, table, inner = way_in(given).item
    assert (type(number), list(members), inner) == (int, ["a", "b"], record((None,)))
    assert isinstance(table, Mapping)
    assert repr(table) == "{'k': (0.5,)}"
    assert type(given.item) is list


def test_a_field_that_equality_skips_is_left_alone():
    cache = [numpy.int64(1)]
    assert stored(Job([1], cache)).cache is cache
    assert "Job(item=(1,), cache=[" in str(Machine(anything << Job([1], cache)).run().state)


@pytest.mark.parametrize("record", [Job, Link])
def test_none_in_a_record_reads_as_undef_and_is_saved(record, tmp_path):
    machine = Machine(anything << (record(None), record({None})))
    machine.run().save(tmp_path / "run.json")
    run = machine.load(tmp_path / "run.json")
    assert (run.get(anything[0].item), run.state) == (undef, machine.run().state)


def test_a_term_deep_in_a_record_is_refused():
    with pytest.raises(BuildError, match="the term x stands where a plain value is needed"):
        anything << Job([x])


@dataclasses.dataclass(frozen=True)
class Newest:
    year: int

    def __lt__(self, other):
        return self.year > other.year


@pytest.mark.parametrize(
    "ordered",
    [
        [Decimal(-3), Decimal(2), Decimal(10)],
        [Decimal("0.1"), Fraction(1, 2), 0.75, 1],
        [datetime.date(2020, 2, 1), datetime.date(2020, 10, 1)],
        [datetime.datetime(999, 1, 1), datetime.datetime(1000, 1, 1)],
        [datetime.time(9), datetime.time(10)],
        [datetime.timedelta(days=-1), datetime.timedelta(seconds=5), datetime.timedelta(days=1)],
        [b"\x01", b"'", b"A", b"\xff"],
        [uuid.UUID(int=9), uuid.UUID(int=10)],
        [Newest(2000), Newest(1990)],
    ],
    ids=repr,
)
@pytest.mark.parametrize("put", [lambda value: value, lambda value: (1, value), Job])
def test_values_that_have_an_order_iterate_in_it(ordered, put):
    ordered = [put(value) for value in ordered]
    run = Machine(SKIP).start(anything << (set(ordered), dict.fromkeys(ordered[::-1], 0)))
    assert [list(collection) for collection in run[anything]] == [ordered, ordered]


def test_sets_iterate_alike_under_any_hash_seed():
    source = """
        import dataclasses, datetime
        Team = dataclasses.make_dataclass("Team", ["members"], frozen=True)

        class Tags:
            def __init__(self, tags): self.tags = frozenset(tags)
            def __eq__(self, other): return self.tags == other.tags
            def __hash__(self): return hash(self.tags)
            def __lt__(self, other): return self.tags < other.tags

        print(*drop(Team((Team(frozenset("abcdef")),))).members[0].members)
        print([sorted(each.tags) for each in drop({Tags(t) for t in ["a", "b", "ab", "c", "bc"]})])
        zones = None, datetime.UTC
        print(drop({datetime.time(hour, tzinfo=zone) for hour in (9, 10) for zone in zones}))
    """
    (output,) = {output_of(source, PYTHONHASHSEED=seed) for seed in "1234"}
    assert output.startswith("a b c d e f\n")


class Pair(tuple):
    def first(self):
        return self[0]


def test_a_field_keeps_a_class_of_the_users_own():
    by_identity = dataclasses.make_dataclass("Thing", ["items"], eq=False)([1])
    assert stored(Job(by_identity)).item is by_identity
    assert stored(Job(Pair((1, 2)))).item.first() == 1
