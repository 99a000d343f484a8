"""SEQ and WHILE: several rounds within one step."""

import itertools

import pytest
from hypothesis import given

from rsasm_dsl import (
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    WHILE,
    ClashError,
    EvaluationError,
    Machine,
    MalformedRuleError,
    RsasmError,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    size,
    trees,
    unquote,
)

from ..strategies import Builder, recipes
from ..support import anything, f, items, leaf, node, p, stages, stored, table, u, x, y

A, B, C, NEW = leaf("a", 1), leaf("b", 2), leaf("c", 3), leaf("new", 9)
doc = Var[Tree]("doc", init=node("doc", A, B))


def child(index):
    return raise_(trees.children(doc)[index])


def test_each_part_sees_the_earlier_ones(step):
    run = step(SEQ(x << 1, y << x + 1, x << x + y, f[x] << y))
    assert (run[x], run[y], run.table(f), run.steps) == (3, 2, {3: 2}, 1)


def test_rules_beside_a_seq_see_the_old_state(step):
    run = step([f[0] << x + 1, SEQ(x << 5, y << x), f[1] << x + 1])
    assert (run.table(f), run[y]) == ({0: 1, 1: 1}, 5)


def test_let_keeps_its_value_through_a_seq(step):
    assert step(LET(x + 1).IN(lambda v: SEQ(x << 10, y << v)))[y] == 1


def test_seqs_nest_within_pars_within_seqs(step):
    run = step(SEQ(x << 1, PAR(SEQ(x << x + 1, x << x * 10), y << x), y << y + x))
    assert (run[x], run[y]) == (20, 21)


def test_a_seq_that_restores_the_state_halts(finish):
    assert finish([SEQ(x << 1, x << 0), SEQ(), WHILE(p).DO(y << 1)]).steps == 0


def test_while_loops_nest(step):
    inner = SEQ(y << 0, WHILE(y < x).DO(y << y + 1, f[x] << op.add(1)))
    assert step(WHILE(x < 4).DO(SEQ(inner, x << x + 1))).table(f) == {1: 1, 2: 2, 3: 3}


def test_choose_and_import_draw_anew_in_each_round(step):
    pool = Var[frozenset[object]]("pool", init=frozenset())
    take = CHOOSE(items).DO(lambda i: [items << op.remove(i), x << op.add(i)])
    rule = WHILE(size(items) > 0).DO(take, IMPORT(lambda new: pool << op.insert(new)))
    run = step(rule, items << {1, 2, 3, 4})
    assert (run[x], len(run[pool])) == (10, 4)


@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        ([SEQ(x << op.add(1), x << op.mul(5))], x, 5),
        ([SEQ(x << 3, x << op.add(1))], x, 4),
        ([SEQ(x << op.add(1), x << op.sub(5)), x << op.add(10)], x, 6),
        ([SEQ(SEQ(x << op.add(1)), x << op.add(1)), SEQ(x << op.add(1))], x, 3),
        ([SEQ(x << op.add(1), y << x), x << op.add(10)], (x, y), (11, 1)),
        ([SEQ(x << 1, x << 2), x << 2], x, 2),
        ([SEQ(x << op.add(1), x << op.mul(5)), x << 5], x, 5),
        ([WHILE(y < 3).DO(y << y + 1, x << op.add(1)), x << op.add(1)], x, 4),
        ([FORALL(range(3)).DO(lambda i: SEQ(items << op.insert(i)))], items, {0, 1, 2}),
        ([SEQ(child(0) << NEW), child(1) << C], doc, node("doc", NEW, C)),
        (
            [SEQ(doc << op.left_extend(C), child(1) << NEW), child(1) << A],
            doc,
            node("doc", C, NEW, A),
        ),
        (
            [SEQ(doc << op.right_extend(C), child(2) << NEW), child(0) << B],
            doc,
            node("doc", B, B, NEW),
        ),
        ([SEQ(doc << op.left_extend(B), doc << op.left_extend(C))], doc, node("doc", C, B, A, B)),
        ([SEQ(doc << node("t", C), child(0) << NEW)], doc, node("t", NEW)),
    ],
)
def test_a_seq_merges_with_the_rules_beside_it(rules, term, expected, step):
    for order in itertools.permutations(rules):
        assert step(order)[term] == expected


@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        ([SEQ(items << op.insert(1), items << op.remove(1)), items << op.insert(2)], items, {2}),
        (
            [SEQ(table << op.put(1, 1), table << op.put(1, 2)), table << op.put(2, 0)],
            table,
            {1: 2, 2: 0},
        ),
    ],
)
def test_a_seq_does_not_clash_with_itself(rules, term, expected, step):
    for order in itertools.permutations(rules):
        assert step(order)[term] == expected


@pytest.mark.parametrize(
    "rules",
    [
        [SEQ(x << 1, x << 2), x << 1],
        [SEQ(x << 1, x << 0), x << 1],
        [SEQ(x << op.add(1), x << op.mul(2)), x << op.add(1)],
        [SEQ(items << op.insert(1), items << op.remove(1)), items << op.insert(1)],
        [SEQ(PAR(x << 1, x << 2), x << 3)],
        [SEQ(doc << op.left_extend(C), child(1) << NEW), child(0) << B],
    ],
)
def test_a_seq_clashes(rules, failure):
    for order in itertools.permutations(rules):
        assert "clash" in failure(ClashError, order)


def test_a_clash_within_a_seq_stutters(finish):
    assert finish(SEQ(y << 1, PAR(x << 1, x << 2)), on_clash="stutter")[y] == 0


def test_a_late_failure_undoes_the_early_rounds(failure):
    rule = SEQ(x << 1, WHILE(x < 9).DO(f[x] << 1, x << x + 1, ASSERT(x < 5)))
    assert "x = 5" in failure(EvaluationError, rule)
    assert "u is undef" in failure(EvaluationError, SEQ(x << 1, WHILE(u > 0).DO()))


def test_a_new_symbol_works_within_and_after_its_round(step):
    make = NEW_FUNC(1).IN(
        lambda h: SEQ(raise_(h)[0] << 1, raise_(h)[1] << raise_(h)[0] + 1, anything << h)
    )
    run = step([SEQ(make, x << raise_(anything)[1]), NEW_FUNC(0).IN(lambda _: SKIP)])
    assert (run[x], run.table(run[anything])) == (2, {0: 1, 1: 2})
    assert sorted(s.arity for name, s in run.signature.items() if "$" in name) == [0, 1]


def test_a_new_symbol_can_be_installed_from_within_a_seq(finish):
    def install(h):
        return SEQ(anything << h, SELF.part("slot") << quote(unquote(h)[0] << 7))

    run = finish([stages(NEW_FUNC(1).IN(install)), SKIP.named("slot")])
    assert run.table(run[anything]) == {0: 7}


def test_a_loop_makes_a_symbol_each_round(step):
    run = step(WHILE(x < 3).DO(x << x + 1, NEW_FUNC(0).IN(lambda h: raise_(h) << x)))
    assert [run.table(s) for name, s in run.signature.items() if "$" in name] == [
        {(): n} for n in range(3)
    ]


def test_a_rewrite_in_a_seq_is_read_at_once_and_runs_from_the_next_step(step):
    rewrite = SELF.part("slot") << quote(x << 5)
    run = step(SEQ(rewrite, (x << 1).named("slot"), stored << SELF.part("slot")))
    assert (run[x], run[stored]) == (1, drop((x << 5).named("slot")))
    run.step()
    assert run[x] == 5


def test_self_is_well_formed_after_every_round(failure):
    rule = SEQ(SELF.part("slot") << A, SELF.part("slot") << quote(SKIP), SKIP.named("slot"))
    assert "⟨1⟩ is not a rule" in failure(MalformedRuleError, rule)


def test_a_stored_rule_recurses(step):
    factorial = IF(x > 0).THEN(SEQ([y << y * x, x << x - 1], raise_(stored)))
    assert step(raise_(stored), stored << quote(factorial), x << 6, y << 1)[y] == 720


@given(recipes)
def test_a_seq_does_what_its_parts_do_in_steps_of_their_own(engine, recipe):
    builder = Builder(recipe, ordered=False)
    parts = [builder.rule(depth=2) for _ in range(3)]

    def outcome(rule, steps):
        try:
            run = Machine(rule, signature=[x, y, p, f, items, table]).run(
                max_steps=steps, engine=engine
            )
        except RsasmError as error:
            return type(error)
        return run[x, y, p, items, table], run.table(f)

    assert outcome(SEQ(parts), 1) == outcome(stages(*parts), 3)
