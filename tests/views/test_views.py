"""What can be checked of the views with Python alone; the folders beside it have the rest."""

import os
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from examples import parity
from rsasm_dsl import FORALL, IF, PAR, SELF, BuildError, Func, Machine, Var, drop, op, trees, views
from tests.views.samples import AWKWARD, machine_full_of

n = Var[int]("n", init=0)
f = Func[int, int]("f")
counter = Machine(PAR(n << n + 1, f[n] << n), name="counter")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.open, self.text = [], [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.open.append(tag)
        self.attributes += attributes

    def handle_endtag(self, tag):
        if self.open[-1] == tag:
            self.open.pop()
        self.text += " " * (tag == "td")

    def handle_data(self, data):
        self.text += data


def shown(thing):
    """The text that a notebook shows, from HTML that is well formed, inert and small."""
    source = thing._repr_html_()
    page = Page(source)
    assert not page.open
    assert not {"script", "style", "img"} & set(page.tags)
    assert len(source.encode()) < 150_000
    return page.text


def test_text_shows_a_part_whose_variable_is_bound_above_it():
    total = Var[int]("total")
    body = drop(FORALL(range(4)).DO(lambda k: total << k)).children[3]
    assert views.text(body) == "total := k"


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_the_report_is_one_ascii_page_that_refers_to_nothing(text):
    source = views.html(machine_full_of(text).run(record=True))
    page = Page(source)
    assert source.isascii()
    assert page.tags.count("script") == 3
    assert [value for name, value in page.attributes if name in ("src", "href")] == ["data:,"]
    assert not re.search(r"https?:|url\(|@import", source)


def test_the_report_is_the_same_on_either_engine_and_in_any_process(engine):
    code = (
        "from examples.natural_join import machine; from rsasm_dsl import views;"
        "print(views.html(machine.run(record=True, engine=input())))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code],
            input=chosen,
            text=True,
            cwd=Path(__file__).parents[2],
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for chosen, seed in (("interpreter", "1"), (engine, "2"))
    )
    assert first == second


def test_a_report_leaves_its_run_as_it_was():
    run = parity.machine.run(max_steps=2, record=True)
    views.html(run)
    assert str(run.advance().trace) == str(parity.machine.run(record=True).trace)
    assert run.trace.final == run.state


@pytest.mark.slow
def test_every_view_takes_5000_elifs_and_a_5000_term_sum():
    rule = IF(n == -1).THEN(n << sum(range(5000), n))
    for k in range(5000):
        rule = rule.ELIF(n == 4999 - k).THEN(n << k + 1)
    run = Machine(rule).run(max_steps=1, record=True)
    report = views.html(run)
    assert "n := 5000" in report
    assert "the rest of this line is left out" in report
    assert views.latex(rule).count("ELSEIF") == 5000
    assert views.dot(rule).count('label="if"') == 5001
    assert shown(rule).endswith("... 9,803 more lines")
    assert "more subtrees" in shown(drop(rule))


def test_latex_sets_keywords_names_strings_and_operators():
    rule = IF((n <= 2) & (parity.mode != "a_b")).THEN(n << op.add(1))
    lines = views.latex(rule).replace("%\n  ", "").splitlines()
    assert lines[-4].endswith(
        r"\textbf{IF} \textit{n} $\leq$ 2 $\wedge$ \textit{mode} $\neq$ "
        r"\texttt{\symbol{34}{}a\symbol{95}{}b\symbol{34}{}} \textbf{THEN}\par"
    )
    assert lines[-3].endswith(r"\hspace*{1em}\textit{n} $\leftleftarrows$ \textit{add}(1)\par")


def test_dot_lists_nodes_and_edges_in_order():
    tree = trees.label_hedge("top", trees.leaf("a", 'say "&"'), trees.XI)
    lines = views.dot(tree).splitlines()
    assert [line.partition(", style")[0].strip() for line in lines[4:]] == [
        'n0 [label="top"];',
        r'''n1 [label="a\n'say \"&amp;\"'"''',
        "n0 -> n1;",
        'n2 [label="ξ"];',
        "n0 -> n2;",
        "}",
    ]


@pytest.mark.parametrize("view", [views.latex, views.dot])
def test_whatever_holds_a_rule_stands_for_it(view):
    machine = parity.machine
    run = machine.run()
    assert view(machine) == view(machine.rule) == view(drop(machine.rule)) != view(run)
    assert view(run) == view(run.state) == view(run.rule)


def test_latex_takes_the_rule_out_of_self():
    run = parity.machine.run()
    assert views.latex(run[SELF]) == views.latex(run[SELF.rule]) == views.latex(run)


@pytest.mark.parametrize(
    ("view", "thing", "message"),
    [
        (views.html, counter, r"takes a Run, a Trace or a Verdict, not Machine.*record=True"),
        (views.html, counter.start(), r"not recorded.*record=True"),
        (views.latex, n + 1, r"takes a rule, not a term.*run\.rule"),
        (views.latex, trees.leaf("a", 1), r"a⟨1⟩ is not a rule.*views\.dot"),
        (views.dot, SELF, r"takes a tree, not a term.*run\[SELF\]"),
        (views.dot, None, r"takes a tree, not NoneType"),
    ],
    ids=range(6),
)
def test_a_wrong_argument_is_explained(view, thing, message):
    with pytest.raises(BuildError, match="(?s)" + message) as caught:
        view(thing)
    assert "test_views.py" in str(caught.value)


def test_a_notebook_shows_rules_trees_states_traces_and_runs():
    run = parity.machine.run(record=True)
    assert shown(run.rule) == str(run.rule)
    assert 'par @"count"' in shown(run[SELF.part("count")])
    assert 'card 3 mode "halt" parity 1 set(1) True' in shown(run.state)
    assert shown(run.trace).count("+   card <<= add(1)") == 3
    assert shown(run.trace[:0]) == "no steps"
    assert shown(run).startswith("Run of parity, halted after 3 steps")
    assert shown(run).endswith(str(run.rule))


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_text_stays_text_in_a_notebook(text):
    run = machine_full_of(text).run(record=True)
    name = str(run.signature[text])
    for thing in run, run.rule, run.state, run.trace, run[SELF]:
        assert name in shown(thing)


@pytest.mark.slow
def test_a_notebook_shows_a_bounded_part_of_something_huge():
    run = counter.run(max_steps=5000, record=True)
    assert shown(run.state).endswith("n 5000 ... 4,980 more locations")
    assert "... 4,980 more steps" in shown(run.trace)
    assert "f(4999) := 4999" in shown(run.trace)
    wide = PAR(f[k] << k for k in range(5000))
    assert shown(wide).endswith("... 4,802 more lines")
    assert shown(drop(wide)).endswith("... 4,950 more subtrees")
    assert "print the step to see it all" in shown(Machine(wide).run(record=True).trace)
    assert "(100,000 items)" in shown(trees.leaf("numbers", tuple(range(100_000))))
