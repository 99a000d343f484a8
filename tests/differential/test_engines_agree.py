import collections

from .comparison import compare


def test_the_engines_agree_on_random_machines():
    outcomes = sum(map(compare, range(400)), collections.Counter())
    # A generator whose machines all fail at once would compare next to nothing.
    assert outcomes["steps"] > 3000
    for kind in "Run", "halted", "rewritten", "ClashError", "EvaluationError", "InvariantError":
        assert outcomes[kind] >= 5, outcomes
    assert outcomes["MalformedRuleError"] >= 1, outcomes
