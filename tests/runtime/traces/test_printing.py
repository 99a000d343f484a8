"""Steps and rule diffs as text."""

import random

import pytest

from examples import natural_join, parity
from rsasm_dsl import (
    IF,
    PAR,
    SELF,
    SKIP,
    Machine,
    drop,
    op,
    quote,
    trees,
)

from .support import f, here, n, owner, scripted, seen, text, x, y


def test_a_trace_prints_each_update_with_its_line(engine):
    rule, line = IF(n < 2).THEN(n << n + 1, f[n] << 7), here()
    trace = Machine(rule).run(record=True, engine=engine).trace
    assert text(trace) == ["step 1", "  n := 1", "  f(0) := 7", "step 2", "  n := 2", "  f(1) := 7"]
    assert str(trace).count(f"test_printing.py:{line}") == 4
    assert repr(trace) == "<Trace of 2 steps>"
    assert repr(trace[1].updates[1]) == f"step 2: f(1) := 7  (test_printing.py:{line})"


def test_a_rewrite_prints_as_a_diff(engine):
    assert text(parity.machine.run(record=True, engine=engine).trace[0])[3:] == [
        "  self is rewritten",
        '      PAR  # "count"',
        '        mode := "eval"',
        *["    +   card <<= add(1)"] * 3,
        "      ENDPAR",
    ]


def test_new_symbols_are_listed():
    lines = text(natural_join.machine.run(record=True).trace[0])
    assert "    new symbol J$1: object, object, object -> object" in lines
    assert '    - SKIP  # "join"' in lines


def test_a_diff_of_a_long_rule_shows_its_name_and_the_neighbours_of_each_change():
    body = PAR(f[k] << (k if k not in (500, 900) else y) for k in range(1000)).named("body")
    part = SELF.part("body")
    trace = scripted(body, part << trees.replace(part, drop(y), drop(x)))
    assert [line[4:] for line in text(trace)[2:-1]] == [
        '  PAR  # "body"',
        *[
            line
            for k in (500, 900)
            for line in (
                "  ...",
                f"    f({k - 2}) := {k - 2}",
                f"    f({k - 1}) := {k - 1}",
                f"-   f({k}) := y",
                f"+   f({k}) := x",
                f"    f({k + 1}) := {k + 1}",
                f"    f({k + 2}) := {k + 2}",
            )
        ],
    ]


@pytest.mark.parametrize("seed", range(40))
def test_a_diff_accounts_for_every_line_that_came_or_went(seed):
    pick = random.Random(seed)

    def block(depth):
        rules = [f[k] << depth for k in range(12) if pick.random() < 0.9]
        if depth:
            rules.insert(pick.randrange(4), IF(x > depth).THEN(block(depth - 1)))
        return PAR(rules)

    old, new = block(2).named("body"), block(2).named("body")
    diff = text(scripted(old, SELF.part("body") << drop(new)))
    removed, added = ([line[6:] for line in diff if line[4:6] == sign] for sign in ("- ", "+ "))
    assert sorted(text(old) + added) == sorted(text(new) + removed)


@pytest.mark.slow
def test_a_rewrite_at_the_end_of_5000_elifs_prints_briefly():
    body = IF(x == 0).THEN(SKIP)
    for k in range(1, 5000):
        body = body.ELIF(x == k).THEN(f[k] << (y if k == 4999 else k))
    part = SELF.part("body")
    lines = text(scripted(body.named("body"), part << trees.replace(part, drop(y), 1)))
    assert "    +   f(4999) := 1" in lines
    assert len(lines) < 15


def test_an_unchanged_rule_has_no_diff():
    trace = scripted((x << 1).named("body"), SELF.part("body") << quote(x << 1))
    assert text(trace) == ["step 1", "  self is written, unchanged", "  n := 1"]


def test_a_small_change_to_a_long_value_prints_as_the_change():
    machine = Machine(PAR(seen << op.insert(-1), owner[0] << seen))
    trace = machine.run(seen << frozenset(range(1000)), max_steps=1, record=True).trace
    _, change, whole = text(trace)
    assert change == "  seen <<= insert(-1)"
    assert whole.startswith("  owner(0) := {0, 1, 2")
    assert whole.endswith("... (1,000 items)")
