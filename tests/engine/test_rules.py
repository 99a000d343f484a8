"""Every rule form but SEQ and WHILE."""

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
    WHILE,
    ClashError,
    EvaluationError,
    Fresh,
    Func,
    Machine,
    Symbol,
    Var,
    drop,
    op,
    quote,
    raise_,
    undef,
)

from ..support import Colour, anything, f, g, items, p, stages, stored, table, u, x, y

owner = Func[int, object]("owner")


def test_par_reads_the_state_before_the_step(step):
    run = step(PAR(x << y, y << x, f[x] << y), x << 1, y << 2)
    assert (run[x], run[y], run.table(f)) == (2, 1, {1: 2})


def test_assigning_undef_clears_even_a_location_with_a_default(step):
    run = step([x << undef, f[1] << undef])
    assert (run.get(x), run.get(f[1]), run[f[2]]) == (undef, undef, 0)


def test_an_iterable_stands_for_its_rules():
    listed = PAR([x << 1, ([], [y << 2])], (f[i] << i for i in range(1)))
    assert drop(listed) == drop(PAR(x << 1, y << 2, f[0] << 0))


def test_one_rule_stands_alone_and_several_make_a_par():
    _, then, otherwise = drop(IF(p).THEN(x << 1).ELSE(x << 2, y << 2)).children
    assert then.children == (drop(x << 1),)
    assert otherwise.children == (drop(PAR(x << 2, y << 2)),)
    assert drop(IF(p).THEN(x << 1)) == drop(IF(p).THEN(x << 1).ELSE(SKIP))
    assert drop(SKIP) == drop(PAR())


@pytest.mark.parametrize(("given", "branch"), [(-1, 1), (0, 2), (4, 2), (5, 3)])
def test_the_first_true_guard_wins(given, branch, step):
    rule = IF(x < 0).THEN(y << 1).ELIF(x < 5).THEN(y << 2).ELSE(y << 3)
    assert step(rule, x << given)[y] == branch


def test_guards_after_the_true_one_are_not_evaluated(step):
    assert step(IF(True).THEN(y << 1).ELIF(u > 0).THEN(y << 2))[y] == 1


def test_a_half_built_chain_can_be_reused(step):
    half = IF(p).THEN(x << 1)
    opening = half.ELIF(~p)
    rules = [half.ELSE(x << 2), opening.THEN(x << 3), opening.THEN(x << 4), half]
    assert [step(rule)[x] for rule in rules] == [2, 3, 4, 0]


def test_naming_copies():
    shared = x << 1
    first, second = shared.named("a"), shared.named("b")
    assert [drop(rule).name for rule in (shared, first, second)] == [None, "a", "b"]
    assert drop(first) != drop(shared)


def test_let_nests_and_binds_undef(step):
    inner = LET(x + 1).IN(lambda a: LET(a * 10).IN(lambda b: f[a] << a + b))
    run = step([inner, LET(u).IN(lambda v: p << (v == undef))])
    assert (run.table(f), run[p]) == ({1: 11}, True)


def test_let_evaluates_even_an_unused_term(failure):
    assert "division by zero" in failure(EvaluationError, LET(1 // x).IN(lambda _: SKIP))


@pytest.mark.parametrize(
    "domain",
    [range(1, 3), [1, 2], {1, 2}, {1: 0, 2: 0}, {1: 0, 2: 0}.keys(), [x + 1, 2], items, table],
    ids=lambda domain: type(domain).__name__,
)
def test_forall_takes_any_finite_domain(domain, step):
    run = step(FORALL(domain).DO(lambda i: f[i] << i), items << {1, 2}, table << {1: 0, 2: 0})
    assert run.table(f) == {1: 1, 2: 2}


def test_forall_filters_an_enum(step):
    seen = Func[Colour, bool]("seen")
    rule = FORALL(Colour).WHERE(lambda c: c != Colour.GREEN).DO(lambda c: seen[c] << True)
    assert list(step(rule).table(seen)) == [Colour.RED, Colour.BLUE]


@pytest.mark.parametrize("arity", range(5))
def test_keys_copy_a_function_of_any_arity(arity, step):
    source, copy = Func.untyped("source", arity), Func.untyped("copy", arity)
    entries = {0 if arity == 1 else tuple(range(arity)): "value"}
    rule = FORALL(source.keys()).DO(lambda key: copy[key] << source[key])
    assert step(rule, source.given(entries)).table(copy) == entries


def test_given_is_the_par_of_its_assignments(step):
    given = g.given({(1, "a"): 2, (3, "b"): 4})
    assert drop(given) == drop(PAR(g[1, "a"] << 2, g[3, "b"] << 4))
    assert step(f.given({1: x + 1}), f[2] << 2).table(f) == {1: 1, 2: 2}


def test_forall_clashes_with_itself(failure):
    assert "x := 2" in failure(ClashError, FORALL([1, 2]).DO(lambda i: x << i))


def test_forall_over_undef_fails(failure):
    rule = FORALL(Var[frozenset[int]]("none")).DO(lambda _: SKIP)
    assert "undef, not a collection" in failure(EvaluationError, rule)


def test_choose_reaches_every_candidate_and_no_other(step):
    rule = CHOOSE(range(7)).WHERE(lambda i: i % 2 == 1).DO(lambda i: x << i).IFNONE(x << -1)
    assert {step(rule, seed=seed)[x] for seed in range(30)} == {1, 3, 5}


def test_two_choices_are_independent(step):
    rule = FORALL(range(2)).DO(lambda k: CHOOSE(range(2)).DO(lambda i: f[k] << i))
    assert len({step(rule, seed=seed)[f[0], f[1]] for seed in range(30)}) == 4


def test_choose_among_none(step):
    nothing = CHOOSE(items).DO(lambda i: x << 1)
    assert (step(nothing)[x], step(nothing.IFNONE(x << 2))[x]) == (0, 2)


def test_import_never_gives_a_value_twice(start):
    rule = [x << x + 2, [IMPORT(lambda new, k=k: owner[x + k] << new) for k in range(2)]]
    values = start(rule).advance(5).table(owner).values()
    assert len(set(values)) == 10
    assert all(isinstance(new, Fresh) for new in values)


def test_import_avoids_the_fresh_values_of_the_input(step):
    rule = IMPORT(lambda new: owner[0] << new)
    earlier = step(rule)[owner[0]]
    assert step(rule, anything << earlier)[owner[0]] != earlier


def test_a_new_symbol_is_declared_and_usable_in_its_step(step):
    def use(symbol):
        return [anything << symbol, raise_(symbol)[1, 2] << 3, p << (raise_(symbol)[0, 0] == undef)]

    run = step(NEW_FUNC(x + 2, name="J").IN(use))
    symbol = run[anything]
    assert isinstance(symbol, Symbol)
    assert (symbol.name[0], symbol.arity, run.signature[symbol.name]) == ("J", 2, symbol)
    assert (run.table(symbol), run[p]) == ({(1, 2): 3}, True)
    assert run[SELF.signature].children[-1].children[0].value == symbol


def test_each_new_func_gives_another_symbol(start):
    make = NEW_FUNC(0).IN(lambda symbol: raise_(symbol) << 1)
    assert len(start([make, make]).advance(3).signature) == 1 + 6


def test_a_new_symbol_avoids_a_declared_name(step):
    rule = NEW_FUNC(0).IN(lambda symbol: anything << symbol)
    taken = step(rule)[anything].name
    assert step(rule, signature=[Var[int](taken)])[anything].name != taken


def test_a_new_symbol_keeps_its_arity(failure):
    rule = NEW_FUNC(2).IN(lambda symbol: raise_(symbol)[1] << 1)
    assert "has arity 2, but is given 1 argument" in failure(EvaluationError, rule)
    assert "from 0 up" in failure(EvaluationError, NEW_FUNC(x - 1).IN(lambda _: SKIP))


def test_assert_fails_the_step_with_the_values_read(failure):
    message = failure(EvaluationError, [x << x + 1, ASSERT(x + f[x] < 2, "too far")])
    assert message.startswith("step 3: ASSERT failed: too far")
    assert "x = 2, f(x) = 0" in message


def test_the_signature_is_inferred():
    rule = stages(stored << quote(x << 1))
    machine = Machine(rule, init=y << 1, invariants={"calm": ~p}, signature=[f])
    assert set(machine.signature) == {"self", "pc", "stored", "x", "y", "p", "f"}
    assert set(machine.start(u << 1).signature) == {*machine.signature, "u"}


def test_is_sequential_looks_into_quotes():
    beyond = [WHILE(p).DO(), FORALL([1]).DO(lambda _: SKIP), CHOOSE([1]).DO(lambda _: SKIP)]
    for rule in beyond:
        assert not Machine(rule).is_sequential
        assert not Machine(stored << quote(rule)).is_sequential
    assert Machine(SEQ(x << op.add(1), IMPORT(lambda _: SKIP)), init=beyond).is_sequential
