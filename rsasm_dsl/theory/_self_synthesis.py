"""The second construction of the main theorem: a fixed rule that rewrites the rest of `SELF`."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from .._background import tree_operators
from .._background.term_operators import EQUAL
from .._dsl.building import code_of
from .._dsl.differences import call, node_within, patch_rule, selected
from .._dsl.reflection import SELF
from .._dsl.rules import rule_of
from .._runtime.machine import Machine, blueprint_of, machine_of
from .._runtime.readers import store_of
from .._runtime.run import Run, snapshot_of
from .._runtime.trace import recording_of
from .._syntax import forms
from .._syntax.code import SELF_SYMBOL, Code, Symbol, constant, make_code
from .._syntax.forms import SKIP, wrapped
from .._syntax.signature import Signature, reachable
from .._trees.node import Node, node_at
from .._trees.tree import Tree, append_children, with_name
from .._values.entry import public
from .._values.errors import Fault, RsasmError
from .._values.source import caller
from .._values.text import shorten
from ._comparison import differing_location
from ._samples import Sample, stepped
from ._synthesis import synthesized, without_self
from ._witness import critical_terms, values_of

_ALGORITHM = "algorithm"


@public
def synthesize_machine(*runs: Run) -> Machine:
    """A machine that repeats recorded runs, and rewrites its rule where they rewrote theirs.

    Its rule has two parts. `SELF.part("algorithm")` holds what `synthesize_rule` makes of the steps
    that ran under one value of `SELF`. `SELF.part("rewriting")` never changes, and patches the
    first part into its next version. The machine starts with the `init` of the first run's machine.

    It is checked on every recorded step. It follows another run for as long as each state is
    `similar` to a recorded one with the same `SELF`, over all the terms that were critical under
    that `SELF`, and has the same trees and dropped terms. Nothing is promised beyond that.
    """
    recorded = _recorded_steps(runs)
    start = store_of(runs[0].trace.initial)
    phases: dict[Tree, list[Sample]] = {start.self_tree: []}
    for steps in recorded:
        for sample in steps:
            phases[sample.before.self_tree].append(sample)
            phases.setdefault(sample.after.self_tree, [])
    versions: dict[Tree, Tree] = {}
    members: dict[Tree, list[list[int]]] = {}
    in_use: set[Tree] = set()
    for phase, samples in phases.items():
        rule, members[phase] = synthesized(samples, _witness(samples))
        version = with_name(rule, _ALGORITHM)
        while version in in_use:  # the version is all that tells the machine where it is
            version = append_children(version, [wrapped(SKIP)])
        in_use.add(version)
        versions[phase] = version
    rewrites = []
    for phase, samples in phases.items():
        targets = [versions[samples[group[0]].after.self_tree] for group in members[phase]]
        rewrites += _rewrites(versions[phase], targets, start.signature)
    original = snapshot_of(runs[0]).machine
    machine = Machine(
        [
            rule_of(versions[start.self_tree]),
            rule_of(forms.PAR.of(*rewrites)).named("rewriting"),
        ],
        init=rule_of(original.init),
        signature=start.signature.symbols(),
        name=original.name,
        max_work=original.max_work,
    )
    # Its rule names values that are yet to be imported.
    machine = machine_of(blueprint_of(machine)._replace(reserve=original.reserve))
    for steps in recorded:
        _expect_repeated(machine, steps, versions)
    return machine


def _recorded_steps(runs: Sequence[Any]) -> list[list[Sample]]:
    if not runs:
        raise Fault("there is no run to build a machine from", "give machine.run(record=True)")
    for run in runs:
        if not isinstance(run, Run):
            raise Fault(f"{shorten(repr(run))} is not a Run", "give machine.run(record=True)")
        if any(remarks.is_edit for remarks in recording_of(run.trace)[0].log.remarks.values()):
            raise Fault("a run that was edited does not show its machine's behaviour")
        if store_of(run.trace.initial).self_tree != store_of(runs[0].trace.initial).self_tree:
            raise Fault(
                "the runs do not start with the same rule and signature",
                "give runs of one machine, and list what their inputs bring in its signature=",
            )
    return [list(_steps(run, index)) for index, run in enumerate(runs)]


def _steps(run: Run, index: int) -> Iterator[Sample]:
    store = store_of(run.trace.initial)
    for step in run.trace:
        store, title = store.copy(), f"step {step.number} of run {index}"
        for update in step.inputs:
            store.put(update.symbol, update.symbol._key(update.key), update.value)
        rule = store.self_tree.children[1] if step.changed else SKIP
        critical_terms(store)  # refuses what is not sequential, before it runs
        sample = stepped(store, rule, title)
        store = sample.after
        yield sample


def _witness(samples: Sequence[Sample]) -> list[Any]:
    """The critical terms of the steps under one `SELF`, and the syntax among their values.

    What a step does with a tree or a dropped term depends on more than what equals it, so each of
    these is a constant of the witness, and a similar state must hold the very same.
    """
    terms = []
    for sample in samples:
        own = without_self(critical_terms(sample.before), sample.before)
        terms += own
        for value in values_of(own, sample.before):
            if isinstance(value, Tree):
                terms.append(selected(node_at(value)))
            elif any(isinstance(item, (Tree, Code, Node)) for item in reachable([value])):
                terms.append(constant(value))
    return terms


def _rewrites(version: Tree, targets: Sequence[Tree], declared: Signature) -> list[Tree]:
    """For one version, the rule that patches it into the target of whichever of its IFs fires."""
    part = SELF.part(_ALGORITHM)
    branches = []
    for index, new in enumerate(targets):
        if new is not version:
            # φ is raised from SELF, as it may use symbols that the first signature lacks.
            leaf = node_within(code_of(part), node_at(version, (index, 0, 0)))
            guard = make_code("raise", (call(tree_operators.VALUE, leaf),))
            patch = _deferred(patch_rule(part, version, new), declared)
            branches.append(forms.IF.of(guard, patch, SKIP, source=caller()))
    if not branches:
        return []
    is_current = call(EQUAL, code_of(part), selected(node_at(version)))
    body = branches[0] if len(branches) == 1 else forms.PAR.of(*branches)
    return [forms.IF.of(is_current, body, SKIP, source=caller())]


def _deferred(rule: Tree, declared: Signature) -> Tree:
    """The rule, kept from a `Machine` that would take its later symbols as declared."""
    for value in reachable([rule]):
        if isinstance(value, Symbol) and declared.get(value.name) is None:
            return forms.RAISE.of(selected(node_at(rule)), source=caller())
    return rule


def _expect_repeated(machine: Machine, steps: Sequence[Sample], versions: dict[Tree, Tree]) -> None:
    self_tree = blueprint_of(machine).self_tree
    for sample in steps:
        before = sample.before.copy()
        before.put(SELF_SYMBOL, (), self_tree)
        with contextlib.suppress(RsasmError):
            after = stepped(before, self_tree.children[1], sample.title).after
            self_tree = after.self_tree
            (version,) = values_of([code_of(SELF.part(_ALGORITHM))], after)
            is_alike = differing_location(sample.after, after) is None
            if is_alike and version == versions[sample.after.self_tree]:
                continue
        raise Fault(
            f"{sample.title} depends on its own SELF in a way that another machine cannot repeat",
            "reach parts of the rule by constant names, and keep no node of SELF in a location",
        )
