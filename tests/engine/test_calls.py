"""Stored rules and terms with parameters."""

import pytest

from rsasm_dsl import (
    IF,
    PAR,
    SELF,
    SEQ,
    BuildError,
    Code,
    EvaluationError,
    LimitError,
    MalformedRuleError,
    Var,
    cond,
    drop,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..support import (
    f,
    stages,
    stored,
    u,
    x,
    y,
)

formula = Var[Code[int]]("formula")


def test_a_stored_rule_recurses(step):
    fill = drop(lambda k, v: IF(k > 0).THEN(f[k] << v, raise_(stored)(k - 1, v * 2)))
    assert step(raise_(stored)(3, 1), stored << fill).table(f) == {1: 4, 2: 2, 3: 1}


def test_a_stored_term_recurses(value):
    fib = drop(lambda n: cond(n < 2, n, raise_(formula)(n - 1) + raise_(formula)(n - 2)))
    assert value(raise_(formula)(10), formula << fib) == 55


def test_arguments_go_by_value(step):
    run = step(raise_(stored)(x), stored << drop(lambda v: SEQ(x << 5, y << v)), x << 1)
    assert (run[x], run[y]) == (5, 1)


def test_undef_and_a_tuple_are_arguments_like_any_other(value):
    assert value(raise_(formula)(u), formula << drop(lambda v: cond(v == undef, 1, 2))) == 1
    assert value(raise_(formula)((1, 2)), formula << drop(lambda pair: pair[1])) == 2


def test_a_quote_fills_its_holes_and_keeps_its_parameters(finish):
    run = finish(stages(stored << quote(lambda v: x << v + unquote(y)), raise_(stored)(1)), y << 6)
    assert (run[x], run[stored]) == (7, drop(lambda w: x << w + 6))


def test_a_stored_rule_is_rewritten_like_any_other(step):
    doubled = trees.rewrite(drop(lambda v: x << v + 1), lambda: (quote(1), 2))
    assert step(raise_(doubled)(5))[x] == 7


def test_it_prints_with_its_parameters():
    assert str(raise_(drop(lambda k, v: f[k] << v))).split()[:3] == ["LAMBDA", "k,", "v"]


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        (raise_(stored)(1, 2), "the stored rule takes 1 argument, but is given 2"),
        (PAR(raise_(stored)), "the stored rule takes 1 argument, but is given 0"),
        (x << raise_(formula)(1, 2), "the stored term takes 1 argument, but is given 2"),
        (x << raise_(formula), "the stored term takes 1 argument, but is given 0"),
    ],
    ids=str,
)
def test_a_wrong_count_is_malformed(rule, problem, failure):
    given = stored << drop(lambda a: x << a), formula << drop(lambda a: a + 1)
    message = failure(MalformedRuleError, rule, *given)
    assert problem in message
    assert __file__ in message
    assert "write raise_(stored)(a)" in message


def test_arguments_go_by_position_and_self_takes_none(failure):
    with pytest.raises(BuildError, match="give its arguments by position"):
        raise_(stored)(a=1)
    message = failure(MalformedRuleError, SELF.rule << quote(lambda a: x << a))
    assert "takes 1 argument, but is given 0" in message
    assert "keep it in a Var[Tree]" in message


def test_an_argument_is_checked_where_it_is_used(failure):
    message = failure(EvaluationError, raise_(stored)("a"), stored << drop(lambda v: x << v))
    assert "must be int" in message


def test_an_endless_recursion_ends(failure):
    given = formula << drop(lambda n: raise_(formula)(n + 1))
    assert "nested more than 1,000 deep" in failure(LimitError, x << raise_(formula)(0), given)
