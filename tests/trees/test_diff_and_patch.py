import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsasm_dsl import (
    FORALL,
    IF,
    PAR,
    SELF,
    SKIP,
    BuildError,
    ClashError,
    EvaluationError,
    Func,
    Machine,
    MalformedRuleError,
    Tree,
    Var,
    background,
    drop,
    raise_,
    trees,
)
from rsasm_dsl.trees import label_hedge, leaf

from ..theory.machines import rules

doc = Var[Tree]("doc")
todo = Var[Tree]("todo", init=drop(SKIP), monitored=True)
x, y = Var[int]("x", init=0), Var[int]("y", init=0)


def value(term):
    return Machine(SKIP).start()[term]


def patched(a, *patches, engine="auto"):
    run = Machine(PAR(patches)).start(doc << a, engine=engine)
    run.step()
    return run[doc]


def updates_in(patch):
    return len(drop(patch).children) - 1  # the first is the check


def named(tree, name):
    """Only a rule can be named, but its name stays when another tree is assigned to its node."""
    run = Machine(raise_(trees.children(doc)[0]) << tree).start(
        doc << label_hedge("top", drop(SKIP.named(name)))
    )
    run.step()
    return run[doc].children[0]


labels = st.sampled_from(["a", "b", "rule"])
leaves = st.builds(leaf, labels, st.sampled_from([1, True, 1.0, "s"])) | st.just(trees.XI)
any_trees = st.recursive(
    leaves,
    lambda below: (
        st.builds(label_hedge, labels, st.lists(below, max_size=5))
        | st.builds(named, below, st.sampled_from(["m", "n"]))
    ),
    max_leaves=12,
)


@st.composite
def related_trees(draw):
    a = b = label_hedge("top", draw(st.lists(any_trees, min_size=1, max_size=4)))
    for _ in range(draw(st.integers(0, 3))):
        node = draw(st.sampled_from(trees.nodes(b)))
        new = draw(any_trees | st.sampled_from(trees.nodes(a)).map(trees.subtree))
        if children := list(trees.hedge(node)):
            start = draw(st.integers(0, len(children)))
            children[start : start + draw(st.integers(0, 1))] = [new] * draw(st.integers(0, 2))
            new = label_hedge(trees.label(node), children)
        b = trees.subst_tt(b, node, new)
    return a, b


pairs = related_trees() | st.tuples(any_trees, any_trees)


@given(pairs)
def test_the_value_of_a_diff_is_the_second_tree(pair):
    assert value(trees.diff(*pair)) == pair[1]


@given(pairs)
def test_a_patch_from_a_gives_b(engine, pair):
    a, b = pair
    assert patched(a, trees.patch(doc, a, b), engine=engine) == b


@given(pairs, any_trees)
def test_a_patch_refuses_any_other_tree(pair, other):
    other = label_hedge("top", other) if other == pair[0] else other
    run = Machine(trees.patch(doc, *pair)).start(doc << other)
    with pytest.raises(EvaluationError, match="not the tree that this patch was made for"):
        run.step()
    assert run[doc] == other


@given(rules(), rules(), st.sampled_from(["self", "rule", "part", "node"]))
def test_a_patch_of_self_gives_exactly_the_new_rule(engine, old, new, where):
    def whole(rule):
        return PAR(IF(False).THEN(rule.named("body")), raise_(todo))

    symbols = Machine([old, new]).signature.values()
    run, goal = (Machine(whole(r), signature=symbols).start(engine=engine) for r in (old, new))
    location = {
        "self": SELF,
        "rule": SELF.rule,
        "part": SELF.part("body"),
        "node": raise_(trees.children(SELF.rule)[0]),
    }[where]
    run.step(todo << drop(trees.patch(location, run[location], goal[location])))
    assert run[SELF] == goal[SELF]


@given(any_trees, any_trees, any_trees, any_trees)
def test_patches_of_disjoint_subtrees_merge(left, right, new_left, new_right):
    def pair(first, second):
        return label_hedge("top", label_hedge("l", first), label_hedge("r", second))

    a = pair(left, right)
    first, second = (trees.patch(doc, a, b) for b in (pair(new_left, right), pair(left, new_right)))
    assert patched(a, first, second) == pair(new_left, new_right)


def row(values):
    return label_hedge("row", [leaf("n", value) for value in values])


def test_an_extend_merges_with_a_change_below_and_two_changes_of_one_leaf_clash():
    a = row([1, 2])
    change = trees.patch(doc, a, row([1, 5]))
    assert patched(a, change, trees.patch(doc, a, row([0, 1, 2, 3]))) == row([0, 1, 5, 3])
    with pytest.raises(ClashError, match=r"doc at row/n\[1\]"):
        patched(a, change, trees.patch(doc, a, row([1, 6])))


def test_an_insertion_between_children_does_not_misdirect_another_patch():
    def pairs_of(*items):
        return label_hedge("top", map(row, items))

    a = pairs_of([1, 1], [2, 2], [3, 3])
    inserted = trees.patch(doc, a, pairs_of([1, 1], [2, 2], [9, 3], [3, 3]))
    with pytest.raises(ClashError, match="must agree"):
        patched(a, inserted, trees.patch(doc, a, pairs_of([1, 1], [2, 2], [3, 7])))


def test_a_diff_selects_moved_subtrees():
    first, second = row(range(50)), label_hedge("other", row(range(50, 99)))
    term = trees.diff(label_hedge("top", first, second), label_hedge("new", second, first))
    assert str(term) == 'label_hedge("new", subtree(<node top/other>), subtree(<node top/row>))'


def test_a_leaf_of_another_type_is_a_change():
    patch = trees.patch(doc, row([1, 1]), row([1, True]))
    assert "raise(at(root(doc), <node row/n[1]>)) := n⟨True⟩" in str(patch)
    assert patched(row([1, 1]), patch).children[1].value is True


WIDE = 20_000
BITS = random.Random(0).choices([0, 1], k=WIDE)


@pytest.mark.parametrize("values", [list(range(WIDE)), BITS, [0] * WIDE], ids=len)
@pytest.mark.parametrize(
    "change",
    [
        lambda v: [*v[:7000], -1, *v[7000:15000], *v[15001:]],
        lambda v: [*v[:9000], -1, *v[9000:]],
        lambda v: [*v[5001:], *v[:5001]],
        lambda v: [-1, *v[:400], -2, *v[401:], -3],
    ],
    ids=["insert and delete", "insert", "rotate", "extend and edit"],
)
@pytest.mark.slow
def test_a_small_change_of_a_wide_tree_is_small(values, change):
    a, b = row(values), row(change(values))
    patch, term = trees.patch(doc, a, b), trees.diff(a, b)
    assert (patched(a, patch), value(term)) == (b, b)
    assert len(str(patch)) < 1000
    assert len(str(term)) < 1000


def chain(cases):
    rule = IF(x == -1).THEN(y << -1)
    for guard, result in cases:
        rule = rule.ELIF(x == guard).THEN(y << result)
    return drop(rule)


@pytest.mark.slow
def test_a_small_change_of_a_deep_tree_is_small():
    cases = [(n, n) for n in range(5000)]
    a = chain(cases)
    for changed, most in ([*cases[:-1], (4999, 0)], 1), ([(-2, 0), *cases[:-1], (4999, 0)], 8):
        b = chain(changed)
        patch, term = trees.patch(doc, a, b), trees.diff(a, b)
        assert updates_in(patch) <= most
        assert len(str(term)) < 1000
        assert (patched(a, patch), value(term)) == (b, b)


def test_a_patch_works_on_an_entry_of_a_function_and_after_pickling():
    shelf = Func[int, Tree]("shelf")
    rule = FORALL([1, 2]).DO(lambda k: trees.patch(shelf[k], row([1, 2]), row([1, 3, 4])))
    run = Machine(pickle.loads(pickle.dumps(rule))).start(
        shelf.given({1: row([1, 2]), 2: row([1, 2])})
    )
    run.step()
    assert run.table(shelf) == {1: row([1, 3, 4]), 2: row([1, 3, 4])}


def test_a_machine_can_work_out_a_patch_while_it_runs():
    @background
    def patch_to(a: Tree, b: Tree) -> Tree:
        return drop(trees.patch(doc, a, b))

    assert Machine(raise_(patch_to(doc, row([1, 2])))).run(doc << row([1]))[doc] == row([1, 2])


def test_the_rule_node_may_be_left_out_for_the_whole_rule():
    run = Machine([x << 1, raise_(todo)], signature=[y]).start()
    run.step(todo << drop(trees.patch(SELF.rule, drop(run.rule), drop(y << 2))))
    assert drop(run.rule) == drop(y << 2)


def test_a_patch_to_a_malformed_rule_is_not_mended_behind_the_users_back():
    a = drop(IF(False).THEN(x << 1).named("body"))
    b = trees.subst_tt(a, trees.children(a)[1], drop(x << 2))
    run = Machine([raise_(a), trees.patch(SELF.part("body"), a, b)]).start()
    with pytest.raises(MalformedRuleError, match="does not have the shape"):
        run.step()


def test_the_name_of_a_sublocation_cannot_change():
    a, b = drop((x << 1).named("body")), drop(x << 2)
    with pytest.raises(BuildError, match=r'cannot take the name "body"[\s\S]*add .named'):
        trees.patch(SELF.part("body"), a, b)
    with pytest.raises(EvaluationError, match='cannot take the name "body"'):
        patched(label_hedge("top", a), trees.patch(raise_(trees.children(doc)[0]), a, b))
    assert patched(a, trees.patch(raise_(trees.root(doc)), a, b)) == b


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: trees.diff(SKIP, row([])), "compares two trees, not a rule"),
        (lambda: trees.diff(row([]), doc), "doc is a term"),
        (lambda: trees.patch(doc, row([]), 3), "compares two trees, not 3"),
        (lambda: trees.patch(row([]), row([]), row([])), "needs a location"),
        (lambda: trees.patch(x, row([]), row([])), "must be Tree, but x is int"),
        (lambda: trees.patch(SELF.part("p"), drop(SKIP), drop(SKIP)), "lacks that name"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(BuildError, match=message):
        build()
