"""The paper's postulates, as properties of both engines on generated sequential machines.

Each test counts the cases that put its property to the test, and fails if there were too few.
"""

import itertools
import random
from collections import Counter

import pytest

from rsasm_dsl import SELF, Machine, MalformedRuleError, RsasmError, const, drop, theory, trees

from .machines import ATOMS, SIGNATURE, Generator, stored_rule, stored_term

MACHINES = 80


def generators(count=MACHINES, **options):
    return [Generator(random.Random(seed), **options) for seed in range(count)]


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except RsasmError as error:
        return type(error)


def successor(machine, state, engine):
    run = machine.resume(state, engine=engine)
    run.step()
    return run.state


def states(machine, given, engine, steps=3):
    found = [machine.start(given, on_clash="stutter").state]
    while len(found) <= steps:
        state = outcome(successor, machine, found[-1], engine)
        if isinstance(state, type) or state == found[-1]:
            break
        found.append(state)
    return found


def is_rewritten(state, machine):
    return drop(state.rule) != drop(machine.rule)


@pytest.mark.slow
def test_states_that_strongly_coincide_yield_the_same_update_multiset(engine):
    seen = Counter()
    for generator in generators():
        machine, given = generator.machine(), generator.assignments()
        run = states(machine, given, engine, steps=1)
        multisets = [outcome(theory.update_multiset, state, engine=engine) for state in run]
        for index, changed in enumerate(generator.assignments()):
            other = states(machine, [*given[:index], changed, *given[index + 1 :]], engine, steps=1)
            for a, b, multiset in zip(run, other, multisets, strict=False):
                if a == b:
                    continue
                is_same = outcome(theory.update_multiset, b, engine=engine) == multiset
                if theory.strongly_coincide(a, b):
                    assert is_same, f"{a.rule}\n{a!r}\n{b!r}"
                    has_updates = isinstance(multiset, Counter) and multiset.total() > 0
                    seen["coincide"] += has_updates
                    seen["rewritten"] += has_updates and is_rewritten(a, machine)
                else:
                    seen["differ"] += not is_same
    assert seen["coincide"] > 500, seen
    assert min(seen["rewritten"], seen["differ"]) > 50, seen


def test_a_step_commutes_with_a_renaming_of_atoms(engine):
    seen = Counter()
    for generator in generators():
        machine = generator.machine()
        images = generator.rng.sample([*ATOMS, "e", "h"], len(ATOMS))
        mapping = dict(zip(ATOMS, images, strict=True))
        for state in states(machine, generator.assignments(), engine):
            after = outcome(successor, machine, state, engine)
            renamed_first = outcome(successor, machine, theory.rename(state, mapping), engine)
            if isinstance(after, type):
                assert renamed_first is after
                continue
            assert renamed_first == theory.rename(after, mapping), state.rule
            seen["moved"] += state != after != renamed_first
            seen["rule"] += state[SELF.rule] != after[SELF.rule] != renamed_first[SELF.rule]
    assert seen["moved"] > 150, seen
    assert seen["rule"] > 20, seen


def test_the_signature_never_shrinks(engine):
    seen = Counter()
    for generator in generators():
        machine, given = generator.machine(), generator.assignments()
        run = states(machine, given, engine)
        for before, after in itertools.pairwise(run):
            assert before.signature.items() <= after.signature.items()
            seen["grew"] += len(before.signature) < len(after.signature)
        entries = list(run[0][SELF.signature].children)
        del entries[generator.rng.randrange(len(entries))]
        shrink = SELF.signature << trees.label_hedge("signature", entries)
        attempt = Machine([machine.rule, shrink], signature=SIGNATURE).start(given, engine=engine)
        seen["refused"] += outcome(attempt.step) is MalformedRuleError
        assert attempt.signature == machine.signature
    assert min(seen["grew"], seen["refused"]) > 30, seen


def test_a_synthesized_machine_repeats_the_run():
    seen = Counter()
    for generator in generators(60, plain=True):
        machine, given = generator.machine(), generator.assignments()
        run = outcome(machine.run, given, max_steps=3, record=True, on_clash="stutter")
        if isinstance(run, type) or not run.steps:
            continue
        copy = theory.synthesize_machine(run)
        assert theory.first_difference(machine, copy, [given], max_steps=run.steps) is None
        repeated = copy.run(given, max_steps=run.steps, record=True)
        for ours, theirs in zip(repeated.trace, run.trace, strict=True):
            rewrites = [any(u.symbol == drop(SELF) for u in s.updates) for s in (ours, theirs)]
            assert rewrites[0] == rewrites[1]
            seen["rewrites"] += rewrites[0]
        seen["runs"] += 1
    assert min(seen["runs"], seen["rewrites"]) > 20, seen


@pytest.mark.slow
def test_a_synthesized_rule_agrees_on_every_state_that_is_similar_to_a_sample(engine):
    seen = Counter()
    for generator in generators(40, plain=True):
        machine = generator.machine()
        inputs = [generator.assignments() for _ in range(3)]
        inputs = [i for i in inputs if not isinstance(outcome(machine.start(i).step), type)]
        samples = [machine.start(given) for given in inputs]
        if not samples:
            continue
        terms = [term for sample in samples for term in theory.witness(sample)]
        terms += [const(sample[v]) for sample in samples for v in (stored_rule, stored_term)]
        copy = Machine(theory.synthesize_rule(samples, terms, machine), signature=SIGNATURE)
        for index, changed in enumerate(generator.assignments()):
            given = [*inputs[0][:index], changed, *inputs[0][index + 1 :]]
            state = machine.start(given).state
            if state != samples[0].state and theory.similar(state, samples[0], terms):
                a, b = (m.run(given, max_steps=1, engine=engine) for m in (machine, copy))
                assert str(a.state) == str(b.state), machine.rule
                seen["similar"] += a.steps
                seen["other values"] += not theory.strongly_coincide(state, samples[0])
    assert seen["similar"] > 100, seen
    assert seen["other values"] > 10, seen
