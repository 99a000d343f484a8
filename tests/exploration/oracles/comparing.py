"""Puts the same seeded questions to the checker and to the oracles."""

from collections import Counter, namedtuple
from functools import lru_cache
from random import Random

from .building import checked, explored
from .ctl import satisfying
from .formulas import core, is_linear
from .generating import FAMILIES, Question, random_question, random_spec
from .kripke import Kripke
from .replaying import DisagreementError, followed, replay, require
from .tableau import Oracle, Tableau

LOGICS = ("ltl", "liveness", "liveness", "ctl", "ctl*")
QUICK_SEEDS = range(63)
HOLDS, FAILS, UNFAIR = "holds", "fails", "no fair run"
Case = namedtuple("Case", "logic question oracle allowed")


def small_kripke(rng, family):
    """Large enough to have a shape, and small enough for brute force."""
    while True:
        kripke = Kripke(random_spec(rng, family))
        if len(set(map(kripke.stored, kripke.views))) >= 3 and len(kripke.edges) <= 150:
            return kripke


def allowed_answers(oracle, question):
    """One answer, unless the definition of `within` leaves room."""
    kripke, formula = oracle.kripke, core(question.formula)
    if oracle.refuted_by_a_run(formula):
        answers = {FAILS}
    else:
        answers = {HOLDS if kripke.initial & oracle.fair_views else UNFAIR}
    if not kripke.bounded or oracle.fair_views == kripke.views:
        return answers
    if not is_linear(question.formula):
        return {HOLDS, FAILS}
    if answers == {UNFAIR}:
        answers = {HOLDS}  # a fair run may lie beyond the bound
    if oracle.refuted_by_a_prefix(formula, Tableau.any_letters):
        return {FAILS}
    if oracle.refuted_by_a_prefix(formula, Tableau.possible_letters):
        return {FAILS} | answers  # only to one who knows that x == 0 rules out x == 1
    return answers


@lru_cache(maxsize=200)
def cases(seed):
    rng = Random(seed)
    kripke = small_kripke(rng, FAMILIES[seed % len(FAMILIES)])
    found = []
    for logic in LOGICS:
        question = random_question(rng, kripke.spec, logic)
        oracle = Oracle(kripke, question)
        found.append(Case(logic, question, oracle, allowed_answers(oracle, question)))
    return kripke, found


exploration = lru_cache(maxsize=200)(explored)


def ask(spec, question):
    return checked(exploration(spec), spec, question)


def judge(case, verdict, rng):
    """Raises if the verdict is wrong, and gives labels for the tally."""
    logic, question, oracle, allowed = case
    kripke = oracle.kripke
    answer = UNFAIR if verdict is None else HOLDS if verdict.holds else FAILS
    require(answer in allowed, f"the checker says {answer!r}, and the tableau {allowed}")
    labels = ["left open"] if len(allowed) > 1 else [answer, f"{logic} {answer}"]
    if len(allowed) > 1 and not is_linear(question.formula):
        if answer == FAILS:
            followed(verdict.trace, kripke, rng)
        return labels
    if logic == "ctl" and question == Question(question.formula) and all(kripke.after.values()):
        holds = kripke.initial <= satisfying(question.formula, kripke)
        require(holds == verdict.holds, f"the checker says {answer!r}, unlike the CTL fixpoints")
        labels.append("ctl fixpoints")
    if answer == FAILS:
        labels.append(replay(verdict.trace, verdict.loop_start, question.formula, oracle, rng))
    return labels


def compare(seeds, ask=ask):
    tally = Counter()
    for seed in seeds:
        kripke, seeded = cases(seed)
        for case in seeded:
            verdict = ask(kripke.spec, case.question)
            try:
                tally.update(judge(case, verdict, Random(seed)))
            except DisagreementError as error:
                error.add_note(f"seed {seed}\n{kripke.spec}\n{case.question}\n{verdict}")
                raise
    return tally
