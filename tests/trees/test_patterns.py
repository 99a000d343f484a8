"""`trees.match` and `trees.rewrite`."""

import pytest

from rsasm_dsl import (
    FORALL,
    IF,
    PAR,
    SKIP,
    SUM,
    TRY,
    BuildError,
    EvaluationError,
    Tree,
    background,
    const,
    drop,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..support import (
    f,
    g,
    here,
    items,
    p,
    stored,
    u,
    x,
    y,
)


def drop_ones(a):
    return quote(unquote(a) * 1), a


def loop(domain, body):
    return quote(FORALL(unquote(domain)).DO(lambda j: unquote(body)(j)))


@pytest.mark.parametrize(
    ("piece", "pattern", "wanted"),
    [
        (x + 1, lambda: quote(x + 1), ()),
        (x + 1, lambda: quote(x + 1.0), undef),
        (x + x, lambda a: quote(unquote(a) + unquote(a)), (drop(x),)),
        (x + y, lambda a: quote(unquote(a) + unquote(a)), undef),
        (x << undef, lambda v: quote(x << unquote(v)), (undef,)),
        (f[1] << 2, lambda h: quote(unquote(h)[1] << 2), (drop(f),)),
        (g[1, "a"] << 2, lambda place: quote(unquote(place) << 2), (drop(g[1, "a"]),)),
        ((x << 1).named("n"), lambda: quote(x << 1), ()),
        (x << 1, lambda: quote((x << 1).named("n")), undef),
        (IF(p).THEN(SKIP).ELSE(x << 1), lambda c: quote(IF(unquote(c)).THEN(SKIP)), undef),
        (
            quote(x << unquote(1 + y)),
            lambda v: quote(quote(x << unquote(1 + unquote(v)))),
            (drop(y),),
        ),
        (SUM(items, lambda i: y), lambda t: quote(SUM(items, lambda j: unquote(t))), (drop(y),)),
        (SUM(items, lambda i: i), lambda t: quote(SUM(items, lambda j: unquote(t))), undef),
        (FORALL(items).DO(lambda i: f[i] << 1), loop, (drop(items), drop(lambda k: f[k] << 1))),
    ],
)
def test_match(piece, pattern, wanted, value):
    assert trees.match(drop(piece), pattern) == wanted
    assert value(trees.match(const(drop(piece)), pattern)) == wanted


def test_one_pass_goes_from_the_leaves_up_and_makes_the_first_rewrite():
    assert trees.rewrite(drop((x * 1) * 1 + y), drop_ones) == drop(x + y)
    grow = lambda: (quote(x), quote(x + x))  # noqa: E731
    assert trees.rewrite(drop(x << x), grow, lambda: (quote(x), 0)) == drop(x << x + x)


def test_a_condition_and_a_replacement_may_read_the_state(value):
    def fold(a):
        return quote(y + unquote(a)), y + a, a.is_in({1, 2})

    term = const(drop((y + 1) * (y + 3)))
    assert value(trees.rewrite(term, fold), y << 10) == drop(11 * (y + 3))


def test_a_function_applies_where_its_annotation_fits():
    @background
    def louder(word: str) -> str:
        return word.upper()

    assert trees.rewrite(drop(g[1, "a"] << 2), louder) == drop(g[1, "A"] << 2)


def test_a_result_takes_the_name_unless_it_holds_it():
    rule = drop((x << 1).named("n"))
    renamed = trees.rewrite(rule, lambda: (quote(x << 1), quote(y << 1)))
    assert renamed == drop((y << 1).named("n"))
    wrap = background(lambda r: drop(TRY(raise_(r))) if isinstance(r, Tree) else r)
    assert trees.rewrite(rule, wrap) == drop(TRY((x << 1).named("n")))


def test_a_replacement_with_a_binder_captures_nothing():
    def spread(k):
        return quote(f[unquote(k)] << 1), quote(FORALL(items).DO(lambda j: f[unquote(k) + j] << 1))

    found = trees.rewrite(drop(FORALL(items).DO(lambda i: f[i] << 1)), spread)
    assert found == drop(FORALL(items).DO(lambda i: FORALL(items).DO(lambda j: f[i + j] << 1)))


def test_a_matched_body_is_inlined():
    def unroll(body):
        return loop((3,), body), quote(unquote(body)(3))

    assert trees.rewrite(drop(FORALL([3]).DO(lambda i: x << i)), unroll) == drop(x << 3)


def test_untouched_subtrees_are_the_same_objects():
    rule = drop(PAR(x << y * 1, FORALL(items).DO(lambda i: f[i] << 2)))
    assert trees.rewrite(rule, drop_ones).children[1] is rule.children[1]
    assert trees.rewrite(rule, lambda: (quote(u), 1)) is rule


def test_nothing_within_a_quote_is_rewritten():
    rule = drop(stored << quote(x << y * 1))
    assert trees.rewrite(rule, drop_ones) is rule


RULE = drop(x << y + 1)


@pytest.mark.parametrize(
    ("pattern", "problem", "remedy"),
    [
        (quote(x << 1), "a pattern is a lambda", "lambda: quote(...)"),
        (lambda a: x << a, "a pattern is a quote, not a rule", "quote(x << unquote(a))"),
        (lambda v: quote(x << v), "uses v outside a hole", "unquote(v)"),
        (lambda a, b: quote(x << unquote(a)), "b does not stand in the pattern", "unquote(b)"),
        (lambda a: quote(x << unquote(a + 1)), "a + 1 cannot be read backwards", "condition"),
        (lambda *a: quote(x << 1), "*a cannot be bound by position", "lambda a, b"),
        (drop_ones, "one quote, not a tuple", "trees.rewrite"),
    ],
)
def test_a_wrong_pattern_is_refused(pattern, problem, remedy):
    with pytest.raises(BuildError) as caught:
        trees.match(RULE, pattern)
    said, _, advice = str(caught.value).partition("remedy:")
    assert problem in said
    assert here(-3) in said
    assert remedy in advice


@pytest.mark.parametrize(
    ("rewrite", "problem", "remedy"),
    [
        (3, "a rewrite is a lambda or a @background function", "lambda a: (quote("),
        (lambda: quote(y), "gives a pattern and a replacement", "@background"),
        (lambda: (quote(y), x), "the rewrite reads x", "const(x)"),
        (lambda: (quote(y), 1, 2), "the condition of a rewrite must be bool", "compare it"),
    ],
)
def test_a_wrong_rewrite_is_refused(rewrite, problem, remedy):
    with pytest.raises(BuildError) as caught:
        trees.rewrite(RULE, rewrite)
    said, _, advice = str(caught.value).partition("remedy:")
    assert problem in said
    assert here(-3) in said
    assert remedy in advice


def test_a_term_in_place_of_a_rule_fails_the_step(failure):
    wrong = stored << trees.rewrite(const(RULE), lambda v: (quote(x << unquote(v)), v))
    assert "y + 1 cannot stand in place of the rule" in failure(EvaluationError, wrong)
