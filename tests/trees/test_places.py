"""Rebuilding, places, and what a piece reads and writes."""

import pytest

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    PAR,
    SELF,
    SKIP,
    SUM,
    TRY,
    BuildError,
    EvaluationError,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    size,
    trees,
    undef,
    unquote,
)

from ..support import (
    Point,
    f,
    here,
    items,
    leaf,
    p,
    q,
    stored,
    text,
    u,
    x,
    y,
)


def shown(piece):
    pieces = [trees.get(drop(piece), place) for place in trees.places(drop(piece))]
    return [each.label if isinstance(each, Tree) else str(each) for each in pieces]


@pytest.mark.parametrize(
    ("piece", "wanted"),
    [
        (undef, ["undef"]),
        (f[x] << y + 1, ["update", "x", "y + 1", "y", "1"]),
        (f[1] << op.add(y), ["partial", "1", "y"]),
        (IF(p).THEN(SKIP), ["if", "p", "par"]),
        (IF(p).THEN().ELSE(x << 1), ["if", "p", "par", "update", "1"]),
        (FORALL(items).DO(lambda i: x << i), ["forall", "items", "update", "i"]),
        (CHOOSE(items).WHERE(lambda i: p).DO(lambda i: SKIP), ["choose", "items", "p", "par"]),
        (stored << quote(x << unquote(y)), ["update", "quote(x := unquote(y))"]),
        (Var[Point]("spot").x, ["spot.x", "spot"]),
        (TRY(x << 1), ["try", "update", "1"]),
        (AFTER(x << 1, y), ["AFTER(x := 1, y)", "update", "1", "y"]),
    ],
    ids=str,
)
def test_the_places_are_what_the_text_shows(piece, wanted):
    assert shown(piece) == wanted


def test_put_changes_one_occurrence_and_shares_the_rest():
    other = f[0] << y
    rule = drop(PAR((x << y * y).named("n"), other))
    changed = trees.put(rule, 4, undef)
    assert changed == drop(PAR((x << y * undef).named("n"), other))
    assert trees.get(changed, 5) is trees.get(rule, 5)


def test_a_piece_is_bound_where_it_lands_and_numbered_afresh():
    rule = drop(FORALL(items).DO(lambda i: f[i] << SUM(items, lambda j: i + j)))
    variable = trees.get(rule, 3)
    assert trees.put(rule, 4, variable) == drop(FORALL(items).DO(lambda i: f[i] << i))


def test_a_variable_finds_its_binder_although_the_numbers_have_moved():
    variable = trees.get(drop(FORALL(items).DO(lambda i: f[i] << x)), 3)
    rule = drop(FORALL(items).DO(lambda i: f[0] << SUM(items, lambda j: j * y)))
    assert trees.put(trees.put(rule, 8, variable), 3, variable) == drop(
        FORALL(items).DO(lambda i: f[i] << SUM(items, lambda j: j * i))
    )


def test_a_machine_puts_into_itself(finish):
    part = SELF.part("n")
    last = trees.places(part)[size(trees.places(part)) - 1]
    assert finish([(x << 1).named("n"), part << trees.put(part, last, 9)])[x] == 9


def test_a_rebuilt_node_keeps_its_name_and_line(failure):
    line, rule = here(), drop(ASSERT(p).named("check"))
    rebuilt = rule.with_children(drop(ASSERT(~q)).children)
    assert rebuilt == drop(ASSERT(~q).named("check"))
    assert line in failure(EvaluationError, raise_(rebuilt))
    assert drop(f[x]).with_args([drop(f), 2]) == drop(f[2])
    assert trees.named(rule, "other").name == "other"
    assert trees.named(rule, undef) == drop(ASSERT(p))


@pytest.mark.parametrize(
    ("rule", "reads", "writes"),
    [
        (IF(p).THEN(f[x] << y), "p x y", "f"),
        (x << op.add(1), "x", "x"),
        (stored << quote(x << u + unquote(y)), "y", "stored"),
        (x << AFTER(y << u, f[1]), "f u", "x"),
        (raise_(stored), "stored", ""),
        (SELF.part(text) << stored, "stored text", "self"),
    ],
    ids=str,
)
def test_reads_and_writes(rule, reads, writes):
    assert sorted(map(str, trees.reads(drop(rule)))) == reads.split()
    assert sorted(map(str, trees.writes(drop(rule)))) == writes.split()


RULE = drop(x << y + 1)


@pytest.mark.parametrize(
    ("slip", "problem", "remedy"),
    [
        (lambda: trees.get(RULE, 4), "which has 4 places", "trees.places of this very piece"),
        (lambda: trees.get(RULE, -1), "-1 is not a place", "trees.places"),
        (lambda: trees.put(RULE, 0, 1), "1 cannot stand in place of the rule", "drop(SKIP)"),
        (lambda: trees.put(RULE, 1, RULE), "in place of the term y + 1", "a term by a term"),
        (lambda: trees.places(leaf("a", 1)), "is not a rule", "trees.nodes"),
        (lambda: trees.places(x << 1), "the rule `x := 1` stands where", "drop(rule)"),
        (lambda: RULE.with_children([1]), "a child must be a Tree", "trees.put"),
        (lambda: drop(x + 1).with_args([1]), "cannot have the arguments", "give 2 arguments"),
        (lambda: drop(x + 1).with_args([x, 1]), "`x` is not dropped", "drop(x)"),
    ],
)
def test_a_slip_names_its_line_and_the_remedy(slip, problem, remedy):
    with pytest.raises(BuildError) as caught:
        slip()
    said, _, advice = str(caught.value).partition("remedy:")
    assert problem in said
    assert f"{__file__}:{slip.__code__.co_firstlineno}" in said
    assert remedy in advice
