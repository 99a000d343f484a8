"""Large rules work in every operation, and past a limit comes a LimitError."""

import copy
import functools
import pickle
import sys

import pytest

from rsasm_dsl import (
    FORALL,
    IF,
    LET,
    PAR,
    SELF,
    SEQ,
    SKIP,
    SUM,
    WHILE,
    Code,
    EvaluationError,
    LimitError,
    Machine,
    Var,
    background,
    cond,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    unquote,
    views,
)

from ..support import anything, f, leaf, node, p, stages, stored, u, x, y


def elifs(count, last):
    chain = IF(y == -1).THEN(SKIP)
    for index in range(1, count):
        chain = chain.ELIF(y == index).THEN(x << -index)
    return chain.ELIF(y == 0).THEN(x << last)


def nested(wrap, inner, depth=200):
    return functools.reduce(lambda below, _: wrap(below), range(depth), inner)


def binders(form, last, depth=200):
    if not depth:
        return x << last
    return form(last)(lambda v: binders(form, v, depth - 1))


def sums(last, depth=200):
    return SUM([last], lambda v: sums(v, depth - 1)) if depth else last


# Each gives a rule that assigns its argument to x.
LARGE = {
    "5,000 ELIFs": lambda last: elifs(5_000, last),
    "a sum of 5,000": lambda last: x << sum([y] * 4_999, last),
    "IF": lambda last: nested(IF(~p).THEN, x << last),
    "PAR": lambda last: nested(PAR, x << last),
    "SEQ": lambda last: nested(SEQ, x << last),
    "WHILE": lambda last: nested(WHILE(x == 0).DO, x << last),
    "LET": lambda last: binders(lambda v: LET(v).IN, last),
    "FORALL": lambda last: binders(lambda v: FORALL([v]).DO, last),
    "quote": lambda last: nested(lambda rule: PAR(raise_(quote(rule))), x << const(7)),
    "SUM": lambda last: x << sums(last),
    "cond": lambda last: x << nested(lambda term: cond(p, 0, term), last),
    "arguments": lambda last: x << nested(lambda term: f[term], y) + last,
    "tuples": lambda last: x << nested(lambda t: t[0], const(nested(lambda t: (t,), last))),
    "a tree": lambda last: PAR(x << last, anything << nested(lambda t: node("t", t), leaf("a", 1))),
    "a set": lambda last: PAR(x << last, anything << nested(lambda v: frozenset([v, 0]), 1)),
    "a value": lambda last: PAR(x << last, anything << nested(lambda v: {"k": v}, 1)),
}


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.slow
def test_a_large_rule_builds_prints_compares_and_pickles(name):
    limit = sys.getrecursionlimit()
    rule, again = LARGE[name](const(7)), LARGE[name](const(7))
    assert "x := " in str(rule)
    assert str(drop(rule)).endswith("⟩")
    assert {drop(rule): 1}[drop(again)] == 1
    assert drop(raise_(drop(rule))) == pickle.loads(pickle.dumps(drop(rule)))
    assert trees.replace(drop(rule), drop(x), drop(u)) != drop(rule)
    assert drop(copy.deepcopy(rule)) == drop(rule)
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.slow
def test_a_large_rule_is_taken_apart_and_written_as_python(name):
    rule, names = drop(LARGE[name](const(7) + 0)), {}
    last = trees.places(rule)[-1]
    assert trees.put(rule, last, trees.get(rule, last)) == rule
    assert drop(x) in trees.writes(rule) or name == "quote"
    shorter = trees.rewrite(rule, lambda a: (quote(unquote(a) + 0), a))
    for each in shorter, trees.simplify(rule):
        assert Machine(raise_(each)).run()[x] == 7
    exec(views.python(rule), names)
    assert drop(names["rule"]) == rule


@pytest.fixture(scope="module", params=LARGE)
def installer(request):
    return SELF.rule << quote(LARGE[request.param](unquote(y + 7)))


@pytest.mark.slow
def test_a_large_rule_is_quoted_installed_and_run(installer, start):
    run = start(installer).advance(3)
    assert (run[x], run.steps, run.halted) == (7, 2, True)
    assert copy.deepcopy(run).state == run.state


@pytest.fixture(scope="module")
def wide():
    return PAR([f[index] << op.add(1) for index in range(1_000)] * 100)


@pytest.mark.slow
def test_a_par_of_100_000_prints_compares_and_pickles(wide):
    assert str(wide).count("\n") == 100_001
    assert pickle.loads(pickle.dumps(drop(wide))) == drop(wide)


@pytest.mark.slow
def test_a_par_of_100_000_is_taken_apart(wide):
    assert len(trees.places(drop(wide))) == 300_001
    changed = trees.simplify(trees.rewrite(drop(wide), lambda: (quote(999), quote(const(9) * 2))))
    assert trees.get(changed, 300_000 - 1) == 18
    assert changed.children[0] is drop(wide).children[0]


@pytest.mark.slow
def test_a_par_of_100_000_is_quoted_and_run(wide, start):
    run = start(SELF.rule << quote(wide)).advance(2)
    assert (len(run.table(f)), run[f[999]]) == (1_000, 100)


@pytest.mark.slow
def test_an_error_at_the_end_of_a_long_chain_is_reported_as_usual(failure):
    message = failure(EvaluationError, [x << sum([y] * 5_000, 1 // y)])
    assert "1 // y fails as 1 // 0" in message
    assert "since u is undef" in failure(EvaluationError, IF(sum([y] * 500, u) > 0).THEN(SKIP))


def forever():
    return LET(1).IN(lambda _: forever())


def holds_itself():
    items = [1]
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sum([x] * 20_001), "nested more than 20,000 levels"),
        (lambda: nested(lambda term: term + term, x), "more than 10,000,000 nodes"),
        (lambda: raise_(nested(lambda t: node("par", t, t), drop(SKIP))), "10,000,000 nodes"),
        (forever, "more than 1,000 lambdas"),
        (lambda: anything << holds_itself(), "nested too deeply"),
        (lambda: leaf("a", holds_itself()), "nested too deeply"),
    ],
)
@pytest.mark.slow
def test_building_past_a_limit(build, message):
    with pytest.raises(LimitError, match=message):
        build()


code = Var[Code[int]]("code")


@background
def doubled(times: int) -> object:
    return nested(lambda tree: node("par", tree, tree), drop(SKIP), times)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (WHILE(~p).DO(x << x), "would never end"),
        (stages(stored << quote(raise_(stored)), raise_(stored)), "nested more than 1,000 deep"),
        (stages(code << quote(raise_(code) + 1), x << raise_(code)), "nested more than 1,000 deep"),
        (FORALL(background(lambda n: range(n))(x + 10**12)).DO(lambda _: SKIP), "10,000,000"),
        (raise_(doubled(x + 60)), "10,000,000 nodes"),
        (SELF.rule << doubled(x + 60), "10,000,000 nodes"),
    ],
)
def test_running_past_a_limit(rule, message, failure):
    assert message in failure(LimitError, rule)


@pytest.mark.slow
def test_a_while_that_never_ends(failure):
    assert "250,000 rounds" in failure(LimitError, WHILE(~p).DO(x << op.add(1)))


def test_a_stored_rule_recurses_as_deep_as_documented(step):
    countdown = IF(x > 0).THEN(SEQ(x << x - 1, raise_(stored)))
    assert step(raise_(stored), stored << quote(countdown), x << 999)[x] == 0


def test_runaway_recursion_in_a_background_function_is_its_own_error(engine):
    def down(n: int) -> int:
        return down(n + 1)

    with pytest.raises(EvaluationError, match="RecursionError"):
        Machine(x << background(down)(x)).run(engine=engine)
