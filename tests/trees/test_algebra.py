"""The tree algebra: examples, its laws, and that terms agree with values."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import BuildError, EvaluationError, Machine, Term, Tree, Var, const, trees, undef

from ..strategies import hedges, inner_trees, labels, plain_trees
from ..support import anything, leaf, node, stored

XI = trees.XI
A, B, C = leaf("a", 1), leaf("b", 2), leaf("c", 3)
DOC = node("doc", A, node("mid", B, C))
TOP, AT_A, AT_MID, AT_B, AT_C = trees.nodes(DOC)
HOLED = node("doc", A, node("mid", XI, C))


@st.composite
def positions(draw, kind=plain_trees):
    tree = draw(kind)
    return tree, draw(st.sampled_from(trees.nodes(tree)))


contexts = positions().map(lambda position: trees.subst_tc(*position))

EXAMPLES = [
    (trees.label_context, ("top", XI), node("top", XI)),
    (trees.label_hedge, ("t", A, (B, C)), node("t", A, B, C)),
    (trees.leaf, ("a", 1), A),
    (trees.left_extend, (node("t", A), B, C), node("t", B, C, A)),
    (trees.right_extend, (node("t", A), (B, C)), node("t", A, B, C)),
    (trees.concat, (A, (), (B, C)), (A, B, C)),
    (trees.inject_hedge, (HOLED, A, A), node("doc", A, node("mid", A, A, C))),
    (trees.inject_hedge, (HOLED, ()), node("doc", A, node("mid", C))),
    (trees.inject_context, (node("t", XI), HOLED), node("t", HOLED)),
    (trees.subst_tt, (DOC, AT_MID, C), node("doc", A, C)),
    (trees.subst_tc, (DOC, AT_B), HOLED),
    (trees.subst_tc, (DOC, AT_MID, node("t", XI)), node("doc", A, node("t", XI))),
    (trees.subst_cc, (node("t", XI), HOLED), node("t", HOLED)),
    (trees.subst_ct, (HOLED, B), DOC),
    (trees.root, (DOC,), TOP),
    (trees.nodes, (AT_MID,), (AT_MID, AT_B, AT_C)),
    (trees.children, (TOP,), (AT_A, AT_MID)),
    (trees.parent, (AT_C,), AT_MID),
    (trees.parent, (TOP,), undef),
    (trees.next_sibling, (AT_B,), AT_C),
    (trees.next_sibling, (AT_C,), undef),
    (trees.next_sibling, (TOP,), undef),
    (trees.label, (AT_MID,), "mid"),
    (trees.value, (AT_C,), 3),
    (trees.value, (AT_MID,), undef),
    (trees.name, (AT_MID,), undef),
    (trees.hedge, (AT_MID,), (B, C)),
    (trees.subtree, (AT_MID,), node("mid", B, C)),
    (trees.context, (TOP, AT_B), HOLED),
    (trees.context, (AT_MID, AT_C), node("mid", B, XI)),
    (trees.context, (AT_A, AT_C), undef),
    (trees.context, (AT_C, TOP), undef),
    (trees.context, (TOP, TOP), undef),
]
examples = pytest.mark.parametrize(
    ("function", "arguments", "expected"), EXAMPLES, ids=[row[0].__name__ for row in EXAMPLES]
)


@examples
def test_values_give_a_value(function, arguments, expected):
    assert function(*arguments) == expected


@examples
def test_any_term_gives_a_term(function, arguments, expected, value):
    for index, argument in enumerate(arguments):
        term = function(*arguments[:index], const(argument), *arguments[index + 1 :])
        assert isinstance(term, Term)
        assert value(term) == expected


@examples
def test_undef_gives_undef(function, arguments, expected, value):
    assert function(undef, *arguments[1:]) is undef
    assert value(function(Var[object]("missing"), *arguments[1:])) is undef


def test_a_tree_is_an_immutable_value():
    assert (DOC.label, DOC.value, DOC.name, A.children) == ("doc", undef, None, ())
    assert {DOC: 1}[node("doc", [A, node("mid", (t for t in (B, C)))])] == 1
    assert len({leaf("a", v) for v in (1, True, 1.0, "1", (1,), (True,), {1}, {True})}) == 8
    assert leaf("a", [1, {2}]).value == (1, frozenset({2}))
    with pytest.raises(AttributeError, match="immutable"):
        DOC.label = "other"


def test_a_tree_matches():
    match DOC:
        case Tree("doc", (Tree("a", (), found), _)):
            assert found == 1
        case _:
            pytest.fail("no match")


def test_equal_subtrees_are_different_nodes():
    first, second = trees.children(node("t", A, A))
    assert first != second
    assert trees.subst_tt(node("t", A, A), second, B) == node("t", A, B)


def test_extending_a_wide_tree_twice_keeps_both_results_apart():
    wide = trees.right_extend(node("t", [A] * 100), A)
    with_b, with_c = trees.right_extend(wide, B), trees.right_extend(wide, C)
    assert (with_b, with_c) == (node("t", [A] * 101, B), node("t", [A] * 101, C))
    assert wide == node("t", [A] * 101)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: Tree("a"), "trees.leaf"),
        (lambda: leaf(1, 1), "argument 1 of leaf must be str"),
        (lambda: leaf("a", None), "use undef"),
        (lambda: leaf("ξ", 1), "trees.XI"),
        (lambda: node("t", 1), "argument 2 of label_hedge"),
        (lambda: node("t", (A, undef)), "cannot hold undef"),
        (lambda: trees.right_extend(A, B), "cannot take children"),
        (lambda: trees.left_extend(XI, B), "cannot take children"),
        (lambda: trees.inject_hedge(DOC, A), "0 holes"),
        (lambda: trees.inject_hedge(node("t", XI, XI), A), "2 holes"),
        (lambda: trees.inject_hedge(XI, A, B), "exactly one tree"),
        (lambda: trees.subst_ct(HOLED, HOLED), "inject_context"),
        (lambda: trees.subst_cc(HOLED, A), "not a context"),
        (lambda: trees.subst_tc(HOLED, trees.children(HOLED)[0]), "2 holes"),
        (lambda: trees.subst_tt(node("t", A), AT_B, C), "is not a node of"),
        (lambda: trees.parent(DOC), "must be Node"),
        (lambda: trees.label(Var[int]("n")), "must be Node | Tree"),
    ],
)
def test_misuse_is_refused(slip, message):
    with pytest.raises(BuildError) as caught:
        slip()
    assert message in str(caught.value)


def test_misuse_on_terms_fails_the_step(failure):
    message = failure(EvaluationError, anything << trees.right_extend(stored, B), stored << A)
    assert "the leaf a⟨1⟩ cannot take children" in message


@given(hedges, hedges, hedges)
def test_hedges_form_a_monoid(a, b, c):
    concat = trees.concat
    assert concat(concat(a, b), c) == concat(a, concat(b, c)) == a + b + c
    assert concat(a, ()) == concat((), a) == a


@given(contexts, contexts, contexts, plain_trees)
def test_contexts_form_a_monoid_that_acts_on_trees(a, b, c, tree):
    cc, ct = trees.subst_cc, trees.subst_ct
    assert cc(cc(a, b), c) == cc(a, cc(b, c))
    assert cc(XI, a) == cc(a, XI) == a
    assert trees.inject_context(a, b) == cc(a, b)
    assert ct(cc(a, b), tree) == ct(a, ct(b, tree))
    assert ct(XI, tree) == tree


@given(positions(), plain_trees)
def test_a_tree_is_its_context_around_its_subtree(position, new):
    tree, at = position
    context = trees.subst_tc(tree, at)
    assert trees.subst_ct(context, trees.subtree(at)) == tree
    assert trees.subst_tt(tree, at, new) == trees.subst_ct(context, new)
    if at != trees.root(tree):
        assert trees.context(trees.root(tree), at) == context


@given(inner_trees, hedges, hedges)
def test_extends_are_injections_beside_the_children(tree, left, right):
    before, after = node(tree.label, XI, tree.children), node(tree.label, tree.children, XI)
    assert trees.left_extend(tree, left) == trees.inject_hedge(before, left)
    assert trees.right_extend(tree, right) == trees.inject_hedge(after, right)
    assert (
        trees.left_extend(trees.right_extend(tree, right), left)
        == trees.right_extend(trees.left_extend(tree, left), right)
        == node(tree.label, left, tree.children, right)
    )


@given(labels, contexts, plain_trees)
def test_labelling_commutes_with_injection(label, context, tree):
    labelled = trees.label_context(label, context)
    assert trees.subst_ct(labelled, tree) == node(label, trees.subst_ct(context, tree))


@given(plain_trees)
def test_the_selectors_describe_one_tree(tree):
    found = trees.nodes(tree)
    assert len(set(found)) == len(found) == 1 + sum(len(trees.children(at)) for at in found)
    for at in found:
        below = trees.children(at)
        assert [trees.parent(child) for child in below] == [at] * len(below)
        assert [trees.next_sibling(child) for child in below] == [*below, undef][1:]
        assert tuple(map(trees.subtree, below)) == trees.hedge(at)


@settings(max_examples=40)
@given(positions(inner_trees), hedges)
def test_terms_agree_with_values(engine, position, hedge):
    tree, at = position
    index = trees.nodes(tree).index(at)

    def edited(whole):
        spot = trees.nodes(whole)[index]
        context = trees.subst_tc(whole, spot, node("wrap", XI))
        return trees.inject_hedge(context, trees.subtree(spot), hedge)

    run = Machine(anything << edited(stored)).run(stored << tree, engine=engine)
    assert run[anything] == edited(tree)
