"""What an error tells: the step, the line, the values, and a short traceback."""

import os
import traceback

import pytest

import rsasm_dsl
from rsasm_dsl import (
    IF,
    LET,
    PAR,
    SELF,
    SEQ,
    SKIP,
    BuildError,
    ClashError,
    EvaluationError,
    InvariantError,
    LimitError,
    Machine,
    MalformedRuleError,
    RsasmError,
    Tree,
    background,
    drop,
    op,
    quote,
    raise_,
    unquote,
)

from ..support import anything, f, g, here, leaf, p, stages, stored, u, x, y

PACKAGE = os.path.dirname(rsasm_dsl.__file__)


@background
def lookup(n: int) -> int:
    return {}[n]


def test_the_hierarchy():
    kinds = BuildError, MalformedRuleError, ClashError, EvaluationError, InvariantError, LimitError
    assert all(issubclass(kind, RsasmError) for kind in kinds)
    assert issubclass(BuildError, TypeError)


def test_a_clash_names_both_sides(failure):
    first = g[1, "a"] << x + 1
    second = g[1, "a"] << 7
    assert failure(ClashError, stages(SKIP, [first, second])).splitlines()[:3] == [
        'step 2: two updates of g(1, "a") clash:',
        f'    g(1, "a") := 1  from {here(-4)}',
        f'    g(1, "a") := 7  from {here(-4)}',
    ]


def test_a_clash_with_shared_updates_shows_what_they_give(failure):
    message = failure(ClashError, [x << op.add(1), x << op.add(2), x << 9])
    assert "x := 9" in message
    assert "the shared updates give 3" in message


def test_an_error_names_the_line_of_the_term(failure):
    ratio, line = (y + 6) // x, here()
    rule = IF(~p).THEN(LET(1).IN(lambda v: f[v] << ratio))
    assert failure(EvaluationError, rule).splitlines()[:2] == [
        "step 1: (y + 6) // x fails as 6 // 0: division by zero",
        f"  at {line}",
    ]


def test_a_failing_elif_names_its_own_line(failure):
    chain = IF(p).THEN(SKIP)
    chain, line = chain.ELIF(u > 0).THEN(SKIP), here()
    assert f"at {line}\n" in failure(EvaluationError, chain.ELSE(SKIP))


def test_a_shared_update_that_fails_names_its_line(failure):
    divide = op.define(lambda old, n: old // n, commutative=True)
    good = x << divide(1)
    bad, line = x << divide(y), here()
    assert f"at {line}\n" in failure(EvaluationError, [good, bad])
    assert f"at {line}\n" in failure(EvaluationError, SEQ(good, bad))


def test_a_generated_rule_names_its_builder_and_the_step_that_installed_it(failure):
    @background
    def divide_by(n: int) -> Tree:
        return drop(y << x // n)

    built = here(-2)
    install, writer = SELF.part("slot") << divide_by(x), here()
    rule = [stages(SKIP, install), SKIP.named("slot")]
    message = failure(EvaluationError, rule, signature=[y])
    assert message.startswith("step 3: ")
    assert f"at {built} (installed in step 2 by {writer})" in message


def test_a_clash_tells_an_installed_rule_from_an_original_one(failure):
    original, line = IF(y == 1).THEN(x << 1), here()
    install = IF(y == 0).THEN(y << 1, SELF.rule << op.right_extend(quote(x << unquote(y + 2))))
    first, second = failure(ClashError, [original, install]).splitlines()[1:3]
    assert first.endswith(line)
    assert "x := 2" in second
    assert "(installed in step 1 by " in second


def test_a_stored_rule_names_where_it_was_built_and_raised(failure):
    store, built = stored << quote(x << 1 // y), here()
    call, raised = raise_(stored), here()
    message = failure(EvaluationError, call, store)
    assert f"raised at {raised}\n  at {built}" in message


def test_a_background_exception_is_the_cause(start):
    run = start(x << lookup(x + 4))
    with pytest.raises(EvaluationError, match=r"fails as lookup\(4\): KeyError: 4") as caught:
        run.step()
    assert caught.value.run is run
    cause = caught.value.__cause__
    assert isinstance(cause, KeyError)
    assert [frame.name for frame in traceback.extract_tb(cause.__traceback__)] == ["lookup"]


def test_an_error_in_the_input_is_at_the_start(start):
    with pytest.raises(EvaluationError, match=r"^at the start: 1 // y"):
        start(SKIP, x << 1 // y)


def test_reading_undef_points_to_get(start):
    with pytest.raises(EvaluationError, match=r"u is undef(.|\n)*\.get\(u\)"):
        start(u << 1)[u]


def test_a_message_stays_short_however_large_the_values(failure):
    rule = [anything << tuple(range(10_000)), anything << "a" * 10_000]
    assert len(failure(ClashError, rule)) < 1_000


def deeply(rule):
    for _ in range(50):
        rule = PAR(IF(~p).THEN(rule))
    return rule


@pytest.mark.parametrize(
    "action",
    [
        lambda _: x << "a",
        lambda _: bool(x),
        lambda _: raise_(leaf("a", 1)),
        lambda engine: Machine(deeply(x << 1 // y)).run(engine=engine),
        lambda engine: Machine(deeply([x << 1, x << 2])).start(engine=engine).step(),
        lambda engine: Machine(SELF.rule << leaf("a", 1)).run(engine=engine),
        lambda engine: Machine(x << lookup(x)).run(engine=engine),
        lambda engine: Machine(x << x + 1, invariants={"low": x < 2}).run(engine=engine),
    ],
)
def test_a_traceback_ends_near_the_users_code(action, engine):
    with pytest.raises(RsasmError) as caught:
        action(engine)
    shown = "".join(traceback.format_exception(caught.value))
    assert shown.count(f'File "{PACKAGE}') <= 1
    assert "During handling" not in shown
