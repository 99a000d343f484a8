"""What a SEQ makes of shared updates is what its later parts saw, and none of them is lost."""

import math
from enum import IntEnum, StrEnum
from typing import Literal

import pytest

from rsasm_dsl import (
    FORALL,
    IF,
    PAR,
    SELF,
    SEQ,
    SKIP,
    WHILE,
    ClashError,
    Func,
    Machine,
    MalformedRuleError,
    Tree,
    Var,
    background,
    cond,
    op,
    quote,
    raise_,
    trees,
    unquote,
)

from ..support import leaf, mode, node, x

total, seen = Var[float]("total", init=0.0), Var[float]("seen")
totals = Func[int, float]("totals", default=0.0)
doc = Var[Tree]("doc", init=node("a", leaf("n", 0)))
bump = op.define(lambda tree: leaf("n", tree.value + 1), commutative=True)
relabel = op.define(lambda tree: node(tree.label + "a", tree.children), commutative=True)


def child(index):
    return raise_(trees.children(doc)[index])


@pytest.mark.parametrize("record", [False, True])
@pytest.mark.parametrize("place", [total, totals[0]], ids=str)
@pytest.mark.parametrize("nest", [lambda rule: rule, lambda rule: SEQ(rule, SKIP)])
def test_floats_round_as_the_later_parts_saw(place, nest, record, engine):
    adding = FORALL((0.3, 0.2, 0.1)).DO(lambda weight: place << op.add(weight))
    rule = SEQ(nest(adding), place << op.add(-0.6), nest(adding), seen << place)
    run = Machine(rule).run(max_steps=1, record=record, engine=engine)
    wanted = 0.1 + 0.2 + 0.3 - 0.6 + 0.1 + 0.2 + 0.3
    assert run[place] == run[seen] == (run.trace.final if record else run)[place] == wanted


@pytest.mark.parametrize(
    ("each", "count"),
    [
        (SEQ(child(0) << bump(), SKIP), 5),
        (SEQ(SEQ(child(0) << bump()), child(0) << bump()), 10),
        (SEQ(doc << op.left_extend(leaf("n", 0)), child(1) << bump()), 5),
        (SEQ(child(0) << bump(), doc << op.left_extend(leaf("n", 0)), child(1) << bump()), 10),
    ],
)
def test_shared_updates_of_a_node_add_up(each, count, engine):
    run = Machine(FORALL(range(5)).DO(lambda _: each)).run(max_steps=1, record=True, engine=engine)
    assert run[doc].children[-1].value == count
    assert run.trace.final == run.state


def test_shared_updates_of_several_kinds_clash_and_are_not_lost(engine):
    mixed = SEQ(doc << relabel(), doc << op.right_extend(leaf("n", 1)))
    alone = Machine(mixed).run(max_steps=1, engine=engine)
    assert alone[doc] == node("aa", leaf("n", 0), leaf("n", 1))
    with pytest.raises(ClashError, match="two updates of doc clash"):
        Machine([mixed, mixed]).run(max_steps=1, engine=engine)


def test_a_round_that_changes_only_the_sign_of_zero_is_a_round(engine):
    flip = WHILE(background(math.copysign)(1.0, total) < 0).DO(total << -total)
    assert repr(Machine([flip, x << 1]).run(total << -0.0, engine=engine)[total]) == "0.0"


Code, Word = IntEnum("Code", {"A": 1, "Z": 9}), StrEnum("Word", {"A": "on", "Z": "far"})


@pytest.mark.parametrize(("variable", "kind"), [(Var[Literal[1, 2]]("m"), Code), (mode, Word)])
def test_an_enum_member_in_a_hole_is_checked_against_a_literal(variable, kind, engine):
    law = quote(IF(variable == unquote(cond(x == 3, kind.Z, kind.A))).THEN(SKIP))
    machine = Machine([x << x + 1, PAR().named("p"), SELF.part("p") << law])
    with pytest.raises(MalformedRuleError, match=r"step 4: .* are never equal"):
        machine.run(max_steps=9, engine=engine)
