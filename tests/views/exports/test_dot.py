import subprocess
from xml.etree import ElementTree

import pytest

from examples import natural_join
from rsasm_dsl import SELF, Var, trees, views
from tests.views.samples import AWKWARD, machine_full_of


def drawn(tree):
    """The lines of each node from left to right, and the number of edges."""
    done = subprocess.run(["dot", "-Tsvg"], input=views.dot(tree).encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    picture = ElementTree.fromstring(done.stdout)
    nodes = [node.findall("{*}text") for node in picture.iterfind(".//{*}g[@class='node']")]
    nodes.sort(key=lambda texts: float(texts[0].get("x")))
    labels = [[text.text.replace("\xa0", " ") for text in texts] for texts in nodes]
    return labels, len(picture.findall(".//{*}g[@class='edge']"))


def test_self_is_drawn_node_for_node():
    tree = natural_join.machine.run()[SELF]
    labels, edges = drawn(tree)
    assert len(labels) == edges + 1 == len(trees.nodes(tree))
    assert ['if @"join"'] in labels


def test_children_keep_their_order():
    labels, _ = drawn(trees.label_hedge("top", [trees.leaf("leaf", k) for k in (3, 1, 2, 1)]))
    assert [label[1] for label in labels if label[0] == "leaf"] == ["3", "1", "2", "1"]


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_text_stays_text(text):
    tree = machine_full_of(text).run()[SELF]
    assert len(drawn(tree)[0]) == len(trees.nodes(tree))
    if text.isprintable():
        assert drawn(trees.leaf(text, 1)) == ([[text, "1"]], 0)


def test_long_values_are_wrapped_and_cut():
    labels, _ = drawn(Var[str]("s") << "&" * 100_000)
    longest = max(labels, key=len)
    assert max(map(len, longest)) <= 40
    assert longest[-1].endswith("...")
