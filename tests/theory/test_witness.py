from collections import Counter
from dataclasses import dataclass

import pytest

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
    SUM,
    WHILE,
    BuildError,
    Code,
    EvaluationError,
    Func,
    Machine,
    MalformedRuleError,
    Tree,
    Var,
    const,
    drop,
    op,
    quote,
    raise_,
    theory,
    trees,
    undef,
    unquote,
)

x, y, z = (Var[int](name, init=0) for name in "xyz")
f, g = Func[int, int]("f", default=0), Func[int, int, int]("g")
anything, stored, code = Var[object]("anything"), Var[Tree]("stored"), Var[Code[int]]("code")


def state(rule, *given):
    return Machine(rule, signature=[x, y, z, f, g, anything, stored, code]).start(given).state


@pytest.mark.parametrize(
    ("rule", "terms"),
    [
        (y << x + 1, [x + 1]),
        (g[x, y] << z, [z, x, y]),
        (IF(x > 0).THEN(y << 1).ELSE(f[z] << 2), [x > 0, 1, 2, z]),
        (PAR(x << y, SKIP, z << y), [y, y]),
        (LET(x + 1).IN(lambda v: f[v] << v * 2), [x + 1, (x + 1) * 2, x + 1]),
        (LET(x).IN(lambda v: LET(v + 1).IN(lambda w: y << v + w)), [x, x + 1, x + (x + 1)]),
        (
            LET(x).IN(lambda v: y << SUM([v], lambda k: k + v)),
            [x, SUM([x], lambda k: k + x)],
        ),
        (SEQ(x << 1, ASSERT(y > 0, "small")), [1, y > 0, "small"]),
        (FORALL(f.keys()).DO(lambda k: f[k] << k + x * y), [f.keys(), True, x * y]),
        (NEW_FUNC(1).IN(lambda h: raise_(h)[x] << y), [1, "f", y, x]),
        (PAR(raise_(stored)), [stored]),
        (SELF.part("p") << quote(x << y), [quote(x << y), "p"]),
    ],
)
def test_beta_follows_the_equations(rule, terms):
    assert theory.beta(drop(rule)) == theory.beta(rule) == tuple(map(drop, terms))
    assert (
        theory.beta(Machine(rule)) == theory.beta(Machine(rule).start().state) == theory.beta(rule)
    )


def test_beta_of_a_partial_assignment_applies_the_operator_to_the_location():
    key, applied = theory.beta(f[x] << op.add(y))
    assert (key, applied.args, str(applied)) == (drop(x), (drop(f[x]), drop(y)), "add(f(x), y)")
    assert state(SKIP, f[0] << 5, y << 2)[raise_(applied)] == 7


def test_beta_of_self_a_term_and_a_malformed_tree():
    assert theory.beta(state(y << x + 1)[SELF]) == theory.beta(x + 1) == (drop(x + 1),)
    with pytest.raises(MalformedRuleError, match="is not a rule"):
        theory.beta(trees.leaf("n", 1))


@pytest.mark.parametrize("value", [3, undef, drop(x + 1)])
def test_a_quote_under_a_let_still_captures_the_value(value):
    now = state(LET(anything).IN(lambda v: stored << quote(anything << v)), anything << value)
    (update,) = theory.update_multiset(now)
    assert now[raise_(theory.beta(now.rule)[1])] == update.value


def test_the_witness_is_closed_under_subterms_and_a_failing_term_has_no_value():
    now = state(IF(y != 0).THEN(z << x // y), x << 7)
    assert theory.witness(now) == tuple(map(drop, [y, 0, y != 0, x, x // y]))
    assert theory.critical_values(now) == {0, 7}


def test_only_the_holes_of_a_quote_are_critical():
    term = quote(x << y + unquote(z))
    assert theory.witness(state(stored << term)) == (drop(z), drop(term))


DOC = trees.label_hedge("top", trees.leaf("n", 1))
WIDER = trees.right_extend(DOC, DOC)


@pytest.mark.parametrize(
    ("rule", "given", "matters"),
    [
        (x << op.max(y), x << 9, y << 1),
        (raise_(stored), stored << drop(x << y), y << 1),
        (raise_(code) << 1, [code << drop(f[y])], y << 1),
        (SEQ(x << y, anything << f[x]), y << 3, f[3] << 1),
        (SEQ(f[1] << 1, anything << f.keys()), (), f[3] << 1),
        (SEQ(stored << quote(x << y), raise_(stored)), (), y << 1),
        (IMPORT(lambda v: anything << f[const((v, y))[1]]), y << 3, f[3] << 1),
        (anything << SUM(range(5), lambda k: f[k]), (), f[3] << 1),
    ],
)
def test_coincidence_sees_all_that_the_step_depends_on_and_no_more(rule, given, matters):
    a, b = state(rule, given), state(rule, given, g[0, 0] << 1, z << 1)
    assert a != b
    assert theory.strongly_coincide(a, b)
    c = state(rule, given, matters)
    assert theory.update_multiset(a) != theory.update_multiset(c)
    assert not theory.strongly_coincide(a, c)


def test_coincidence_sees_a_stale_node():
    machine = Machine(raise_(anything) << DOC, init=stored << DOC)
    keep = anything << trees.children(stored)[0]
    fresh, stale = machine.start(keep), machine.start(keep, stored << WIDER)
    assert theory.update_multiset(fresh).total() == 1
    with pytest.raises(EvaluationError, match="stale"):
        theory.update_multiset(stale)
    assert not theory.strongly_coincide(fresh, stale)


def test_coincidence_needs_the_same_reserve_only_if_the_rule_takes_from_it():
    used = IMPORT(lambda v: z << 0)
    importing = IMPORT(lambda v: anything << v)
    assert theory.strongly_coincide(state(x << 1), state(x << 1, used))
    assert not theory.strongly_coincide(state(importing), state(importing, used))


def test_coincidence_over_other_terms():
    a, b = (state(SKIP, code << drop(y + 1), y << n) for n in (1, 2))
    assert theory.strongly_coincide(a, b, [x, drop(z)])
    assert not theory.strongly_coincide(a, b, [code])
    assert not theory.strongly_coincide(state(x << 1), state(x << 2))


@pytest.mark.parametrize(
    ("rule", "form"),
    [
        (FORALL([1]).DO(lambda k: x << k), "FORALL"),
        (CHOOSE([1]).DO(lambda k: x << k), "CHOOSE"),
        (WHILE(x < 1).DO(x << 1), "WHILE"),
    ],
)
def test_what_is_not_sequential_has_no_witness(rule, form):
    for now in state(IF(False).THEN(rule)), state(raise_(stored), stored << drop(rule)):
        with pytest.raises(BuildError, match=f"{form} is beyond the paper's sequential machines"):
            theory.witness(now)
    assert theory.witness(state(stored << quote(rule))) == (drop(quote(rule)),)


def test_similarity_is_the_pattern_of_equal_values():
    def at(a, b, rule=(x << y, y << x)):
        return state(rule, x << a, y << b)

    assert theory.similar(at(1, 0), at(7, 5))
    assert not theory.similar(at(1, 2), at(5, 5))
    assert theory.similar(at(1, 2), at(5, 5), [x])
    assert not theory.similar(at(1, 2), at(2, 1), [x < y])
    assert not theory.similar(at(1, 2), at(undef, 2))
    assert not theory.similar(at(1, 2), at(1, 2, x << y))
    assert not theory.similar(at(7, 2), at(7, 0), [x // y])


def test_the_multiset_counts_and_does_not_collapse(engine):
    rule = [x << op.add(1), x << op.add(1), y << 1, y << 2]
    assert theory.update_multiset(state(rule), engine=engine) == Counter(
        {
            theory.PendingUpdate(drop(x), (), (), "add", (1,)): 2,
            theory.PendingUpdate(drop(y), (), (), None, 1): 1,
            theory.PendingUpdate(drop(y), (), (), None, 2): 1,
        }
    )
    (bundle,) = theory.update_multiset(state(SEQ(x << op.add(1), x << op.mul(2))), engine=engine)
    assert repr(bundle) == "x <<= in_order(x <<= add(1), x <<= mul(2))"


def test_the_multiset_leaves_the_run_alone_and_reports_a_failing_step():
    run = Machine(x << 1 // y).start(y << 1)
    assert (theory.update_multiset(run).total(), run[x]) == (1, 0)
    with pytest.raises(EvaluationError, match=r"step 1: .*1 // y"):
        theory.update_multiset(state(x << 1 // y))


@dataclass(frozen=True)
class Box:
    content: object


def test_renaming_reaches_keys_containers_defaults_of_variables_and_the_rule():
    def built(a, b):
        rule = [SELF.part("a") << quote(anything << a), PAR().named("a"), x << 1]
        return state(rule, anything << ({a: {b}}, Box(a), True, trees.leaf("a", b)))

    assert theory.rename(built("a", "b"), {"a": "b", "b": "a"}) == built("b", "a")
    renamed = theory.rename(Machine(g[x, 1] << 2).run(), {0: 5, 1: 6})
    assert (renamed[x], renamed.table(g), str(renamed.rule)) == (5, {(5, 6): 2}, "g(x, 6) := 2")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: theory.rename(s, {1: 2}), "not one to one: . and . would both be 2"),
        (lambda s: theory.rename(s, {1: "one"}), "against the declared types of x"),
        (lambda s: theory.rename(s, {0: 9}), "the default of f"),
        (lambda s: theory.rename(s, {True: False}), "True is not an atom"),
        (lambda s: theory.rename(s, [1, 2]), "a renaming is a mapping"),
        (lambda s: theory.witness(Machine(SKIP)), "is not a state"),
        (lambda s: theory.similar(s, s, x), "must be a list, not x"),
        (lambda s: theory.similar(s, s, [Var[int]("w")]), "w is not in the signature"),
        (lambda s: theory.update_multiset(s, engine="fast"), "engine cannot be 'fast'"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(BuildError, match=message):
        call(state(SKIP, x << 1, y << 2))


@pytest.mark.slow
def test_long_rules_have_a_witness_and_a_renaming():
    rule = IF(x == 0).THEN(y << sum(range(1, 5000), x))
    for n in range(1, 5000):
        rule = rule.ELIF(x == n).THEN(y << n)
    now = Machine(rule).start(x << 7)
    assert sum(range(5000)) + 7 in theory.critical_values(now)
    assert theory.rename(now, {7: 8, 8: 7})[x] == 8
