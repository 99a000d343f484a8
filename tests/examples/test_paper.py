"""The paper's three examples, against Python and SQLite."""

import sqlite3
from contextlib import closing
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from examples import natural_join, new_function, parity
from examples.natural_join import join, left, read_result, relation, right
from rsasm_dsl import SELF, InvariantError


@pytest.mark.parametrize("way", ["machine", "by_description"])
@pytest.mark.slow
def test_the_parity_of_every_subset(way, engine):
    machine = getattr(parity, way)
    for count in range(len(parity.DOMAIN) + 1):
        for subset in combinations(parity.DOMAIN, count):
            members = parity.member.given({x: x in subset for x in parity.DOMAIN})
            run = machine.run(members, engine=engine)
            assert (run[parity.parity], run.steps) == (count % 2, 3)
            assert len(run[SELF.part("count")].children) == 1 + count


def test_parity_refuses_a_member_that_it_would_not_count(engine):
    with pytest.raises(InvariantError, match="the set lies in the domain"):
        parity.machine.run(parity.member[8] << True, engine=engine)


@st.composite
def relations(draw):
    schema = draw(st.lists(st.sampled_from("abcde"), min_size=1, max_size=4, unique=True))
    row = st.tuples(*[st.sampled_from([0, 1, "x"])] * len(schema))
    return schema, draw(st.lists(row, max_size=10, unique=True))


def sqlite_join(r, s):
    with closing(sqlite3.connect(":memory:")) as database:
        for name, (schema, rows) in ("r", r), ("s", s):
            database.execute(f"CREATE TABLE {name} ({', '.join(schema)})")
            database.executemany(f"INSERT INTO {name} VALUES ({','.join('?' * len(schema))})", rows)
        cursor = database.execute("SELECT * FROM r NATURAL JOIN s")
        return [column[0] for column in cursor.description], set(cursor)


@settings(max_examples=60)
@given(r=relations(), s=relations())
@example(r=("ab", [(0, 1), (1, 1)]), s=("cd", [(2, 3), (4, 5)])).via("none shared")
@example(r=("abc", [(0, 1, 2), (2, 1, 0)]), s=("cab", [(2, 0, 1)])).via("all shared, reordered")
@example(r=("ab", [(0, 1), (2, 3)]), s=("cbd", [(4, 1, 5), (6, 1, 7)])).via("shared in the middle")
@example(r=("a", [(0,), (1,)]), s=("a", [(1,), (2,)])).via("a unary result")
@example(r=("a", [(0,), (1,)]), s=("b", [(2,)])).via("unary inputs")
@example(r=("ab", []), s=("bc", [(0, 1)])).via("empty on the left")
@example(r=("ab", [(0, 1)]), s=("c", [])).via("empty on the right")
def test_the_join_is_that_of_sqlite(r, s, engine):
    run = join.run(relation(left, "r", *r), relation(right, "s", *s), engine=engine)
    schema, rows = read_result(run)
    assert (schema, set(rows)) == sqlite_join(r, s)
    assert run.table(run[natural_join.projection]) == {
        (attribute, *row): value
        for row in rows
        for attribute, value in zip(schema, row, strict=True)
    }
    arities = run[natural_join.result].arity, run[natural_join.projection].arity
    assert arities == (len(schema), len(schema) + 1)
    assert run.steps == 3


def test_the_join_of_the_sample_relations(engine):
    schema, rows = read_result(natural_join.machine.run(engine=engine))
    assert (schema, set(rows)) == sqlite_join(natural_join.STAFF, natural_join.ROOMS)


def test_both_ways_to_add_a_function_give_one_signature(engine):
    injected = new_function.machine.run(engine=engine)
    extended = new_function.by_shared_update.run(engine=engine)
    assert list(new_function.machine.signature) == ["self", "done"]
    arities = {name: symbol.arity for name, symbol in injected.signature.items()}
    assert arities == {"self": 0, "done": 0, "f": 2}
    assert injected[SELF.signature] == extended[SELF.signature]
    assert injected[SELF.rule] == new_function.machine.start()[SELF.rule]
