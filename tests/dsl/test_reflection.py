"""drop, raise_, quote and unquote."""

import pytest
from hypothesis import given

from rsasm_dsl import (
    EXISTS,
    FORALL,
    IF,
    LET,
    PAR,
    SELF,
    SET,
    SKIP,
    SUM,
    BuildError,
    Code,
    EvaluationError,
    MalformedRuleError,
    Symbol,
    Tree,
    Var,
    background,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..strategies import Builder, recipes
from ..support import Colour, anything, f, g, items, leaf, node, p, stages, stored, u, x, y

code = Var[Code[int]]("code")
other = Var[Tree]("other")


def test_the_papers_shapes():
    def func(value):
        return leaf("func", value)

    def term(value):
        return leaf("term", value)

    assign = node("update", func(drop(g)), term((1, "a")), term(drop(x + 1)))
    assert drop(g[1, "a"] << x + 1) == assign
    add = node("partial", func(drop(f)), func(drop(op.add)), term((drop(x),)), term((2,)))
    assert drop(f[x] << op.add(2)) == add
    assert drop(PAR(g[1, "a"] << x + 1)) == node("par", node("rule", assign))
    branches = node("rule", add), node("rule", node("par"))
    assert drop(IF(p).THEN(f[x] << op.add(2))) == node("if", leaf("bool", drop(p)), branches)
    variable, bound, body = drop(LET(1).IN(lambda v: x << v)).children
    assert (bound, body.children[0].children[2]) == (term(1), variable)


def test_what_each_thing_drops_to():
    assert isinstance(drop(x + 1), Code)
    assert (drop(g).name, drop(g).arity, drop(x).arity, drop(SELF).name) == ("g", 2, 0, "self")
    for constant in (1, "a", undef, Colour.RED, (1, 2)):
        assert drop(constant) == drop(const(constant)) == raise_(constant) == constant


def test_raising_a_value_gives_a_builder():
    assert drop(raise_(drop(f))[1] << raise_(drop(x + 1))) == drop(f[1] << x + 1)
    assert drop(raise_(drop(f[x])) << raise_(drop(y))) == drop(f[x] << y)
    assert raise_(drop(SELF)) is SELF


@given(recipes)
def test_raise_undoes_drop(recipe):
    rule, again = Builder(recipe).rule(), Builder(recipe).rule()
    tree = drop(rule)
    assert drop(raise_(tree)) == tree == drop(again)
    assert hash(tree) == hash(drop(again))
    assert str(raise_(tree)) == str(rule)
    term = drop(Builder(recipe).number([]))
    assert drop(raise_(term)) == term


def test_quote_without_holes_is_drop(value):
    for thing in (x << y, x + 1, f, x, 3, LET(1).IN(lambda v: x << v), SELF.part("a") << stored):
        assert value(quote(thing)) == drop(thing)


def test_constants_in_rules_compare_by_type():
    constants = [1, True, 1.0, (1,), (True,), {1}, {1.0}, {1: 1}, {1: True}]
    assert len({drop(anything << constant) for constant in constants}) == len(constants)


def test_the_names_of_bound_variables_do_not_count():
    assert drop(LET(1).IN(lambda a: x << a)) == drop(LET(1).IN(lambda b: x << b))


@pytest.mark.parametrize(
    ("quoted", "held", "expected"),
    [
        (x << y + unquote(anything), 3, x << y + 3),
        (x << unquote(anything) * 2, drop(y + 1), x << (y + 1) * 2),
        (unquote(anything)[1] << 2, drop(f), f[1] << 2),
        (unquote(anything) << 2, drop(x), x << 2),
        (unquote(anything) << op.add(2), drop(f[y]), f[y] << op.add(2)),
        (g[unquote(anything)] << 2, (1, "a"), g[1, "a"] << 2),
        (PAR(unquote(anything), y << 1), drop(x << 1), PAR(x << 1, y << 1)),
        (PAR(unquote(anything).named("n")), drop(x << 1), PAR((x << 1).named("n"))),
        (PAR(unquote(anything)), (drop(x << 1), drop(y << 1)), PAR(PAR(x << 1, y << 1))),
        (stored << unquote(anything), drop(x << 1), stored << drop(x << 1)),
        (x << unquote(anything), undef, x << undef),
        (x << raise_(anything), 3, x << raise_(anything)),
    ],
)
def test_a_hole_is_filled_with_the_raised_value(quoted, held, expected, step):
    run = step(other << quote(quoted), anything << held, signature=[x, y, f])
    assert run[other] == drop(expected)


def test_a_list_of_rules_quotes_as_a_par(value):
    assert value(quote([x << 1, y << 2])) == drop(PAR(x << 1, y << 2))
    assert value(quote([])) == drop(SKIP)
    calls = [raise_(stored), raise_(other)]
    assert value(quote(calls)) == drop(PAR(calls))


def test_outside_a_quote_unquote_is_raise(step):
    run = step([unquote(stored), y << unquote(code)], stored << quote(x << 1), code << quote(x + 5))
    assert (run[x], run[y]) == (1, 5)


def test_a_hole_belongs_to_the_nearest_quote(finish):
    inner = quote(f[0] << unquote(x) * 10 + unquote(unquote(x)))
    rule = stages(
        [other << quote(stored << inner), x << 2], [raise_(other), x << 3], raise_(stored)
    )
    run = finish(rule, x << 1)
    assert (run[stored], run[f[0]]) == (drop(f[0] << const(2) * 10 + 1), 21)


def test_a_variable_bound_outside_is_captured_by_value(step):
    run = step(LET(x + 1).IN(lambda v: stored << quote(y << v)))
    assert run[stored] == drop(y << 1)


def test_a_captured_code_stays_a_value(finish):
    keep = LET(quote(x + 1)).IN(lambda c: stored << quote([anything << c, y << unquote(c)]))
    run = finish(stages(keep, raise_(stored)))
    assert (run[anything], run[y]) == (drop(x + 1), 1)


def test_no_splice_captures_a_variable(finish):
    # Both binders get the same number where they are built.
    inner = quote(SUM(range(3), lambda i: i))
    outer = quote(FORALL([10]).DO(lambda i: f[i] << unquote(code) + i))
    run = finish(stages(code << inner, stored << outer, raise_(stored)))
    assert run.table(f) == {10: 13}
    assert run[stored] == drop(FORALL([10]).DO(lambda i: f[i] << SUM(range(3), lambda j: j) + i))


def test_a_loose_variable_is_not_captured_by_the_binder_it_is_spliced_under(failure):
    loose = drop(LET(1).IN(lambda v: x << v)).children[2]
    rule = raise_(quote(LET(2).IN(lambda _: unquote(stored))))
    assert "v is unbound" in failure(MalformedRuleError, rule, stored << loose)


def test_a_raised_rule_reads_the_state_in_which_it_runs(finish):
    rule = stages(code << quote(x * 2), x << 4, y << raise_(code))
    assert finish(rule)[y] == 8


def test_a_rewrite_acts_from_the_next_step_every_time(start):
    flip = SELF.part("body") << quote(y << unquote(x))
    run = start([x << x + 1, flip, SKIP.named("body")])
    for steps in range(1, 40):
        run.step()
        assert run[y] == max(steps - 2, 0)


def test_a_machine_can_erase_itself(finish):
    run = finish([x << x + 1, SELF.rule << quote(SKIP)])
    assert (run[x], run.steps, str(run.rule)) == (1, 1, "SKIP")


def test_a_background_function_generates_rules(finish):
    @background
    def squares(n: int) -> Tree:
        return drop(PAR(f[i] << i * i for i in range(n)))

    assert finish(raise_(squares(x)), x << 4, signature=[f]).table(f) == {1: 1, 2: 4, 3: 9}


def test_raise_takes_the_papers_loose_shapes(step):
    bare = node("par", drop(x << 1), node("rule", drop(y << 2), drop(u << 3)))
    assert step(raise_(bare))[x, y, u] == (1, 2, 3)
    assert step(raise_(stored), stored << bare)[x, y, u] == (1, 2, 3)


@pytest.mark.parametrize(
    ("kind", "rule", "held", "message"),
    [
        (EvaluationError, raise_(anything), undef, "no rule to raise"),
        (MalformedRuleError, raise_(anything), 1, "1 cannot be raised to a rule"),
        (MalformedRuleError, raise_(anything), leaf("a", 1), "is not a rule"),
        (MalformedRuleError, stored << quote(PAR(unquote(anything))), 1, "it is not a Tree"),
        (EvaluationError, raise_(anything) << 1, drop(x + 1), "which is not a location"),
        (EvaluationError, raise_(anything)[1] << 1, 5, "which is not a function"),
        (EvaluationError, x << raise_(anything), drop(f), "f has arity 1"),
    ],
)
def test_what_cannot_be_raised(kind, rule, held, message, failure):
    assert message in failure(kind, rule, anything << held)


def test_unquoting_a_variable_of_the_quote_points_to_raise():
    with pytest.raises(BuildError, match=r"write raise_\(v\)"):
        quote(LET(code).IN(lambda v: x << unquote(v)))


def test_a_code_is_taken_apart_with_match(finish):
    @background
    def derivative(term: Code[int]) -> Code[int]:
        match term:
            case Code("+", (a, b)):
                return drop(const(raise_(derivative(a))) + raise_(derivative(b)))
            case Code("*", (a, b)):
                a, da, b, db = (const(raise_(t)) for t in (a, derivative(a), b, derivative(b)))
                return drop(da * b + a * db)
            case Symbol("x", 0):
                return 1
        return 0

    assert finish(y << raise_(derivative(code)), code << quote(x * x + 3 * x), x << 5)[y] == 13


@pytest.mark.parametrize(
    ("before", "old", "new", "after"),
    [
        (x * (x + 1), x + 1, y, x * y),
        (x + y, x, x + 1, x + 1 + y),
        (f[1] << f[1] + 1, 1, 2, f[2] << f[2] + 2),
        (PAR(x << 1, anything << True), 1, 2, PAR(x << 2, anything << True)),
        (x << x + 1, x, y, y << y + 1),
        (x << x + 1, x, 5, x << const(5) + 1),
        (f[1] << f[1] + f[2], f[1], y, y << y + f[2]),
        (x << op.add(x), x, f[1], f[1] << op.add(f[1])),
        (stored << quote(x << 1), x << 1, y << 2, stored << quote(y << 2)),
        (PAR((x << 1).named("n"), x << 1), x << 1, SKIP, PAR(SKIP.named("n"), SKIP)),
        (EXISTS(items, lambda i: i > x), x, y, EXISTS(items, lambda i: i > y)),
        (
            FORALL(SET(items)).DO(lambda i: p << True),
            True,
            False,
            FORALL(SET(items)).DO(lambda i: p << False),
        ),
    ],
)
def test_replace(before, old, new, after, value):
    assert trees.replace(drop(before), drop(old), drop(new)) == drop(after)
    assert value(trees.replace(quote(before), quote(old), quote(new))) == drop(after)


def test_a_machine_rewrites_a_term_throughout_itself(start):
    swap = SELF.part("body") << trees.replace(SELF.part("body"), drop(x + 1), drop(x * 10))
    assert start([(x << x + 1).named("body"), swap]).advance(3)[x] == 100


def test_replace_does_not_mix_rules_and_terms():
    with pytest.raises(BuildError, match="only one of them is a tree"):
        trees.replace(drop(x << 1), drop(x << 1), 2)
