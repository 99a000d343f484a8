"""`trees.simplify`. Random rules are in `tests/differential`."""

import pytest

from rsasm_dsl import (
    ASSERT,
    FORALL,
    IF,
    LET,
    PAR,
    SUM,
    WHILE,
    MalformedRuleError,
    background,
    cond,
    const,
    drop,
    quote,
    raise_,
    trees,
    undef,
)

from ..support import (
    f,
    items,
    p,
    stored,
    u,
    x,
    y,
)

one, yes, no = const(1), const(True), const(False)


@pytest.mark.parametrize(
    ("piece", "wanted"),
    [
        (f[one + 1] << f[one * 3] + y, f[2] << f[3] + y),
        (const(("a", "b"))[one], "b"),
        (background(min)(one, 2), 1),
        (one + undef, undef),
        (cond(one > 0, x, 1 // y), x),
        (no & (1 // y > 0), False),
        (yes & p, p),
        (SUM(range(4), lambda i: i * i), 14),
        (IF(one > 1).THEN(x << 1).ELIF(p).THEN(x << 2), IF(p).THEN(x << 2)),
        (LET(one + 1).IN(lambda v: x << v * v), x << 4),
        (PAR(x << 1, WHILE(no).DO(y << 1), ASSERT(yes)), PAR(x << 1)),
        (IF(yes).THEN(x << 1).named("a"), (x << 1).named("a")),
        (IF(yes).THEN((x << 1).named("b")).named("a"), PAR((x << 1).named("b")).named("a")),
    ],
    ids=str,
)
def test_what_is_decided_goes(piece, wanted):
    assert trees.simplify(drop(piece)) == drop(wanted)


@pytest.mark.parametrize(
    "piece",
    [
        x << one // 0,
        x << u * 0,
        (1 // y > 0) & False,
        stored << quote(x << one + 1),
        const(10) ** 10**9,
    ],
    ids=str,
)
def test_what_may_fail_or_differ_or_be_huge_stays(piece):
    assert trees.simplify(drop(piece)) == drop(piece)


def test_untouched_subtrees_are_the_same_objects():
    rule = drop(PAR(x << one + 1, FORALL(items).DO(lambda i: f[i] << y)))
    assert trees.simplify(rule).children[1] is rule.children[1]


def test_an_ill_typed_rule_is_still_refused():
    rule = trees.put(drop(IF(no).THEN(x << 1)), 3, "a")
    with pytest.raises(MalformedRuleError, match="a value of x must be int"):
        raise_(trees.simplify(rule))
