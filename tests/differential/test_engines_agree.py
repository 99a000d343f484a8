import collections

import pytest

from .comparison import compare


@pytest.mark.slow
def test_the_engines_agree_on_random_machines():
    outcomes = sum(map(compare, range(400)), collections.Counter())
    # A generator whose machines all fail at once would compare next to nothing.
    assert outcomes["steps"] > 3000
    for kind in "Run", "halted", "rewritten", "ClashError", "EvaluationError", "InvariantError":
        assert outcomes[kind] >= 5, outcomes
    assert outcomes["MalformedRuleError"] >= 1, outcomes


def test_the_engines_agree_on_a_few_random_machines():
    assert sum(map(compare, range(400, 460)), collections.Counter())["steps"] > 400
