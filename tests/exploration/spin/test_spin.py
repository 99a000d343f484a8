"""`check` against SPIN. Without `spin` and `gcc` these fail."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from ..oracles.building import checked, explored
from ..oracles.comparing import small_kripke
from ..oracles.formulas import core
from ..oracles.generating import FAMILIES, TEMPORAL, Question, Writer
from .pan import holds, verified
from .promela import model

MACHINES, FORMULAS = 60, 10
# SPIN is usually built without its next operator, and has nothing like `within`.
OPERATORS = [name for name in TEMPORAL if name != "next_state"]
UNBOUNDED = [name for name in FAMILIES if name != "within"]


def short_formula(writer):
    """SPIN can take minutes to translate one that has more than four temporal operators."""
    while True:
        formula = writer.path(writer.rng.randint(1, 3), OPERATORS)
        if repr(core(formula)).count("until") <= 4:
            return formula


def drawn(seed):
    rng = Random(f"spin {seed}")
    spec = replace(small_kripke(rng, UNBOUNDED[seed % len(UNBOUNDED)]).spec, within=None)
    writer = Writer(rng, spec.readable)
    questions = [Question(short_formula(writer)) for _ in range(FORMULAS - 3)]
    questions += [Question(writer.liveness(), recurring=(writer.test(),)) for _ in range(3)]
    return spec, questions


def ours(found, spec, question):
    verdict = checked(found, spec, question)
    return verdict is None or verdict.holds  # to SPIN, all holds where no run is fair


@pytest.fixture(scope="module")
def answered(tmp_path_factory):
    """Each question, with the exploration, the machine and what SPIN says."""
    rows = []
    for seed in range(MACHINES):
        spec, questions = drawn(seed)
        answers = verified(model(spec, questions), FORMULAS, tmp_path_factory.mktemp("pan"))
        found = explored(spec)
        rows += [(found, spec, *pair) for pair in zip(questions, answers, strict=True)]
    return rows


def test_the_checker_agrees_with_spin(answered):
    for found, spec, question, answer in answered:
        assert ours(found, spec, question) == answer, f"{spec}\n{question}"


def test_spin_both_proves_and_refutes(answered):
    tally = Counter(answer for *_, answer in answered)
    assert tally.total() >= 300
    assert min(tally[True], tally[False]) > tally.total() / 4


@pytest.mark.parametrize(
    "planted",
    [
        lambda question: replace(question, formula=("eventually", question.formula)),
        lambda question: replace(question, formula=("always", question.formula)),
        lambda question: replace(question, recurring=()),
    ],
    ids=["a weaker formula", "a stronger formula", "no fairness"],
)
def test_a_planted_fault_is_caught(answered, planted):
    assert any(ours(found, spec, planted(q)) != answer for found, spec, q, answer in answered)


def test_a_search_that_is_cut_short_is_no_answer(tmp_path):
    spec, _ = drawn(0)
    claim = Question(("always", ("atom", ("!=", ("at", "x"), 3))))
    with pytest.raises(AssertionError, match="cut short"):
        verified(model(spec, [claim]), 1, tmp_path, "-m5")


def test_other_output_is_no_answer():
    with pytest.raises(AssertionError, match="no summary"):
        holds("")
