import pytest

from rsasm_dsl import (
    SKIP,
    BuildError,
    Machine,
    MalformedRuleError,
    Var,
    drop,
    op,
    quote,
    raise_,
    trees,
)
from rsasm_dsl.trees import label_hedge, leaf

x = Var[int]("x", init=0)


def test_the_papers_partial_assignment_runs_as_written(engine):
    parts = leaf("func", drop(x)), leaf("func", drop(op.add)), label_hedge("term"), leaf("term", 1)
    assert Machine(raise_(label_hedge("partial", parts))).run(max_steps=2, engine=engine)[x] == 2


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (label_hedge("if", leaf("bool", True), drop(SKIP)), "wrap each rule within it"),
        (
            label_hedge("let", leaf("term", drop(x)), leaf("term", 5), label_hedge("rule")),
            "x is not a bound variable",
        ),
    ],
)
def test_a_wrong_shape_gets_the_remedy_that_fits(tree, message):
    with pytest.raises(MalformedRuleError, match=message):
        raise_(tree)


def test_the_two_extends_are_told_apart():
    with pytest.raises(BuildError, match=r"location << op\.right_extend"):
        trees.right_extend(quote(x << 1))
    with pytest.raises(BuildError, match="the tree comes first"):
        trees.left_extend((drop(x << 1),), drop(SKIP))
