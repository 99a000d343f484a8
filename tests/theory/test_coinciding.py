"""States that strongly coincide have the same updates, also where a rule hides what it reads."""

import itertools

import pytest

from rsasm_dsl import (
    AFTER,
    ASSERT,
    SEQ,
    TRY,
    Code,
    Machine,
    Var,
    cond,
    const,
    drop,
    quote,
    raise_,
    theory,
    trees,
    unquote,
)

from ..support import f, stored, u, x, y

formula = Var[Code[int]]("formula")
LIBRARY = [
    formula << drop(lambda k: cond(k > 0, f[k] + raise_(formula)(k - 1), 0)),
    stored << drop(lambda k: u << f[k]),
]
RULES = [
    TRY(u << 6 // f[x]).ELSE(u << f[0]),
    TRY(SEQ(x << x + 1, ASSERT(f[x] > 0)), u << 1),
    u << AFTER(x << x + 1, f[x]),
    u << AFTER(f[x] << 6 // f[0], f[1]),
    u << raise_(formula)(x),
    raise_(stored)(x),
    stored
    << trees.rewrite(
        const(drop(u << 1)), lambda v: (quote(u << unquote(v)), quote(u << unquote(f[x])))
    ),
]


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_what_is_read_is_critical_and_the_rest_is_not(rule):
    machine = Machine(rule, init=LIBRARY, signature=[y])
    states = [
        machine.start(x << a, y << b, f.given({0: c, 1: d})).state
        for a, b, c, d in itertools.product(range(2), repeat=4)
    ]
    alike = [pair for pair in itertools.combinations(states, 2) if theory.strongly_coincide(*pair)]
    assert len(alike) >= 8  # nothing reads y
    for one, other in alike:
        assert theory.update_multiset(one) == theory.update_multiset(other)
