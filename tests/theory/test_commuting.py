"""Renamings that a step commutes with, and comparisons that pass over no choice."""

import pytest

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    PAR,
    SELF,
    SKIP,
    BuildError,
    Machine,
    Var,
    background,
    const,
    quote,
    theory,
    trees,
)

from ..support import Point, anything, f, leaf, node, text, x

LETTERS, NUMBERS = {"x": "y", "y": "x"}, {0: 5, 5: 0}
pair = Var[tuple[int, int]]("pair", init=(0, 1))


@pytest.mark.parametrize(
    ("rule", "swap"),
    [
        (anything << (Var[Point]("point", init=Point(1, 2)).x, "x"), LETTERS),
        (anything << node("x", leaf("y", text + "")), LETTERS),
        (anything << leaf("x", "x"), LETTERS),
        ([SELF.part("x") << quote(text << "x"), PAR().named("x")], LETTERS),
        (anything << background(lambda *, x: x)(x=const("x")), LETTERS),
        (FORALL(range(2)).DO(lambda i: anything << (i == i)), NUMBERS),
        (anything << x.is_in(range(2)), NUMBERS),
        (anything << pair[0], NUMBERS),
        (anything << const({0: 1, 5: 2})[0], NUMBERS),
    ],
)
def test_a_step_commutes_with_a_renaming(rule, swap):
    machine = Machine(rule)
    renamed = machine.resume(theory.rename(machine.start(), swap)).advance(1)
    assert renamed.state == theory.rename(machine.run(max_steps=1), swap)


@pytest.mark.parametrize(
    ("rule", "swap"),
    [
        (anything << leaf(text, 1), LETTERS),
        (anything << trees.label(const(leaf("x", 1))), LETTERS),
        (anything << anything[0], NUMBERS),
    ],
)
def test_a_renaming_that_a_label_or_a_position_would_show_is_refused(rule, swap):
    with pytest.raises(BuildError, match="may be a label, a name or a position"):
        theory.rename(Machine(rule).start(), swap)


def test_a_renaming_must_be_one_to_one_on_a_range():
    with pytest.raises(BuildError, match="not one to one: 3 and 20"):
        theory.rename(Machine(FORALL(range(9)).DO(lambda i: f[i] << 20)).start(), {20: 3})


def test_a_comparison_refuses_a_choice_at_the_start():
    either, fixed = CHOOSE([1, 2]).DO(lambda v: x << v), Machine(SKIP, init=x << 1)
    for arguments in (Machine(SKIP, init=either), fixed), (fixed, fixed, [[either]]):
        with pytest.raises(BuildError, match="chooses among several candidates at the start"):
            theory.first_difference(*arguments)
