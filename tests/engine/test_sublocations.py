"""Nodes of tree-valued locations, read and written as locations."""

import itertools

import pytest

from rsasm_dsl import (
    FORALL,
    PAR,
    SELF,
    SKIP,
    THE,
    ClashError,
    EvaluationError,
    Func,
    Node,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
)

from ..support import anything, leaf, node, stages, stored, text, x, y

A, B, C, NEW = leaf("a", 1), leaf("b", 2), leaf("c", 3), leaf("new", 9)
DOC = node("doc", A, node("mid", B, C))
doc = Var[Tree]("doc", init=DOC)
kept = Var[Node]("kept")


def find(label, location=doc):
    return THE(trees.nodes(location), lambda o: trees.label(o) == label)


def at(label, location=doc):
    return raise_(find(label, location))


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([at("doc") << NEW], NEW),
        ([at("a") << NEW, at("c") << A], node("doc", NEW, node("mid", B, A))),
        ([at("a") << at("b"), at("b") << at("a")], node("doc", B, node("mid", A, C))),
        ([at("b") << NEW, at("b") << NEW], node("doc", A, node("mid", NEW, C))),
        (
            [at("mid") << op.left_extend(NEW), at("b") << A, doc << op.left_extend(C)],
            node("doc", C, A, node("mid", NEW, A, C)),
        ),
        ([at("mid") << node("mid", NEW), at("b") << NEW], node("doc", A, node("mid", NEW))),
        ([doc << node("doc", NEW), at("a") << NEW], node("doc", NEW)),
        (
            [at("mid") << node("mid", B, C, NEW), at("mid") << op.right_extend(NEW)],
            node("doc", A, node("mid", B, C, NEW)),
        ),
    ],
)
def test_updates_merge(rules, expected, step):
    for order in itertools.permutations(rules):
        assert step(order)[doc] == expected


@pytest.mark.parametrize(
    "rules",
    [
        [at("b") << NEW, at("b") << A],
        [at("mid") << NEW, at("b") << A],
        [at("mid") << node("mid", B, C), at("b") << A],
        [doc << DOC, at("c") << A],
        [doc << undef, at("c") << A],
        [at("mid") << NEW, at("mid") << op.right_extend(A)],
        [at("mid") << op.right_extend(A), at("mid") << op.right_extend(B)],
        [at("mid") << op.define(lambda old: NEW)(), at("b") << A],
    ],
)
def test_updates_clash(rules, failure):
    for order in itertools.permutations(rules):
        assert "two updates of doc" in failure(ClashError, order)


def test_a_clash_names_the_node(failure):
    assert "doc at doc/mid/b clash" in failure(ClashError, [at("b") << NEW, at("b") << A])


def test_every_leaf_at_once(step):
    leaves = FORALL(trees.nodes(doc)).WHERE(lambda o: trees.value(o) != undef)
    rule = leaves.DO(lambda o: raise_(o) << leaf(trees.label(o), trees.value(o) * 2))
    assert str(step(rule)[doc]) == "doc⟨a⟨2⟩ mid⟨b⟨4⟩ c⟨6⟩⟩⟩"


def test_a_node_knows_which_of_two_equal_trees_it_is_in(step):
    docs = Func[int, Tree]("docs", default=DOC)
    run = step([at("mid", docs[1]) << NEW, stored << docs[2]])
    assert (run.table(docs), run[stored]) == ({1: node("doc", A, NEW)}, DOC)


def test_a_neighbour_of_a_node_is_a_sublocation_too(step):
    rule = raise_(trees.parent(trees.children(trees.next_sibling(find("a")))[0])) << NEW
    assert step(rule)[doc] == node("doc", A, NEW)


def test_a_kept_node_works_while_its_tree_is_unchanged(finish):
    assert finish(stages(kept << find("mid"), raise_(kept) << NEW))[doc] == node("doc", A, NEW)


def test_a_stale_node_is_an_error(failure):
    rule = stages([kept << find("a"), doc << op.left_extend(C)], raise_(kept) << NEW)
    assert "is stale: it is from an earlier value of doc" in failure(EvaluationError, rule)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (raise_(trees.root(DOC)) << NEW, "taken from a plain tree"),
        (at("nowhere") << NEW, "raises undef, so there is no location"),
        (at("a") << undef, "cannot become undef"),
        (at("a") << anything, "cannot become 1, which is not a tree"),
        (at("a") << op.right_extend(B), "cannot take children"),
        (SELF.part("typo") << quote(SKIP), 'no part named "typo" (its names: "twice")'),
        (stored << SELF.part("twice"), 'the name "twice" stands 2 times'),
    ],
)
def test_what_is_no_sublocation(rule, message, failure):
    twice = SKIP.named("twice")
    assert message in failure(EvaluationError, [rule, twice, twice], anything << 1)


def test_a_name_stays_when_its_node_is_assigned_to(step):
    run = step([(x << 1).named("body"), SELF.part("body") << quote((y << 2).named("other"))])
    assert run[SELF.part("body")] == drop((y << 2).named("body"))


def test_a_part_is_looked_up_whenever_the_rule_runs(finish):
    rule = stages(
        SELF.rule << op.left_extend(quote(SKIP.named("late"))),
        SELF.part(text) << quote(x << 5),
        SELF.part("early") << quote(y << 6),
    )
    run = finish([rule, SKIP.named("early")], text << "late")
    assert (run[x], run[y]) == (5, 6)


def test_a_name_inside_a_quote_is_not_a_part(step):
    rule = PAR(SKIP.named("a"), anything << quote(PAR(x << 1).named("a")))
    assert step(rule)[SELF.part("a")] == drop(SKIP.named("a"))
