"""The functions of `rsasm_dsl.views`: what each accepts, and which view it calls."""

from __future__ import annotations

from typing import Any

from .._dsl.building import TermBase, refuse_leaks
from .._dsl.reflection import drop
from .._dsl.rules import Rule, tree_of
from .._exploration.exploration import Exploration, search_of
from .._exploration.verdict import Verdict, remarks_on
from .._runtime.machine import Machine
from .._runtime.readers import Readers
from .._runtime.run import Run
from .._runtime.state import State
from .._runtime.trace import Trace
from .._syntax.checking import check_stored, placed
from .._syntax.matching import alike
from .._syntax.printing import rule_text
from .._syntax.shapes import has_shape, rule_within
from .._trees.tree import Tree
from .._values.entry import public
from .._values.errors import BuildError, Fault, MalformedRuleError, details
from .._values.text import brief
from .graphviz import tree_dot
from .python.writer import Writer
from .report import report
from .state_graph import state_graph_dot
from .tex import rule_latex


@public
def html(run: Run | Trace | Verdict, /) -> str:
    """A report to step through: one HTML page that needs no network and no other file.

    It takes a run that was started with `record=True`, a trace, a slice of one, or a verdict for
    its counterexample. The page says so when it leaves something out to stay small.
    """
    if isinstance(run, Run):
        return report(run.trace, run.halted)
    if isinstance(run, Trace):
        return report(run)
    if isinstance(run, Verdict):
        if run.trace is None:
            raise Fault("the formula holds, so there is no counterexample to report")
        return report(run.trace, verdict=remarks_on(run))
    raise Fault(
        f"html takes a Run, a Trace or a Verdict, not {_kind(run)}",
        "write views.html(machine.run(record=True))",
    )


@public
def text(rule: Rule | Tree | Machine | Run | State, /) -> str:
    """A rule as ASM text. Unlike `raise_`, it takes a part whose variables are bound above it."""
    return rule_text(_rule_tree(rule, "text"))


@public
def latex(rule: Rule | Tree | Machine | Run | State, /) -> str:
    """A rule as a fragment of a LaTeX document, which pdflatex compiles without any package.

    It also takes a rule's tree, a machine for its initial rule, and a run or a state for the rule
    that `SELF` holds there.
    """
    return rule_latex(_rule_tree(rule, "latex"))


@public
def python(rule: Rule | Tree | Machine | Run | State, /) -> str:
    """A rule as a Python module, which declares its symbols and builds it again as `rule`.

    It imports the classes and functions that the rule uses, so they must stand in a module.
    """
    tree = _rule_tree(rule, "python")
    try:
        check_stored(tree, None)
    except Fault as fault:
        raise placed(fault, tree).to(MalformedRuleError) from None
    refuse_leaks(tree)
    source, names = Writer().whole(tree), dict[str, Any]()
    try:  # the builders know a little more of types than a raised rule is held to
        exec(compile(source, "<the module>", "exec"), names)
    except BuildError as error:
        known = details(error)
        raise Fault(f"the builders would refuse this rule: {known.problem}", known.remedy) from None
    if not alike(drop(names["rule"]), tree):
        raise Fault(
            "a value in this rule comes out different when it is written as Python",
            "a record's constructor must keep the fields that it is given",
        )
    return source


def _rule_tree(rule: object, function: str) -> Tree:
    tree = _tree_within(rule)
    if tree is None:
        raise Fault(
            f"{function} takes a rule, not {_kind(rule)}", "give a Rule, machine.rule or run.rule"
        )
    tree = rule_within(tree)
    if not has_shape(tree):
        raise Fault(f"the tree {brief(tree, 60)} is not a rule", "draw it with views.dot(tree)")
    return tree


@public
def dot(tree: Tree | Rule | Machine | Run | State | Exploration, /) -> str:
    """A tree, or the state graph of an exploration, in Graphviz's DOT language.

    It also takes a rule for its tree, and a machine, a run or a state for the tree of its rule.
    """
    if isinstance(tree, Exploration):
        return state_graph_dot(search_of(tree))
    found = _tree_within(tree)
    if found is None:
        raise Fault(f"dot takes a tree, not {_kind(tree)}", "give a Tree, a Rule or run[SELF]")
    return tree_dot(found)


def _tree_within(thing: object) -> Tree | None:
    if isinstance(thing, (Machine, Readers)):
        thing = thing.rule
    if isinstance(thing, Rule):
        return tree_of(thing)
    return thing if isinstance(thing, Tree) else None


def _kind(thing: object) -> str:
    return "a term" if isinstance(thing, TermBase) else type(thing).__name__
