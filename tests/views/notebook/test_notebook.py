"""The example notebook and some slips in a real kernel, and their page in Chromium."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from tests.views.browser.conftest import browser  # noqa: F401

TOUR = Path(__file__).parents[3] / "examples" / "tour.ipynb"
SLIPS = {
    "second report": "from IPython.display import HTML\nHTML(views.html(run.trace[:2]))",
    "error": "Machine(waiting << 1 // waiting).run()",
    "python's if": "if waiting > 1:\n    pass",
    "failing function": "Machine(waiting << background(lambda n: 1 // n)(waiting)).run()",
    "pool": (
        "import multiprocessing\nfrom concurrent.futures import ProcessPoolExecutor\n"
        "from rsasm_dsl import simulate\n"
        "with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:\n"
        "    print(simulate(Machine(waiting << 1 // waiting), runs=2, max_steps=2, executor=pool))"
    ),
    "same again": (
        "waiting = Var[int]('waiting', init=0)\n\n@background\n"
        "def left_after(jobs: int, workers: int) -> int:\n    return max(0, jobs - workers)\n"
        "machine.start().steps"
    ),
    "new function": "@background\ndef left_after(jobs: int, workers: int) -> int:\n    return 0",
    "old function": "machine.start().steps",
    "old state": "Machine(machine.rule).resume(run.state).steps",
    "new variable": "waiting = Var[int]('waiting', init=1)",
    "old variable": "len(explore(machine).states)",
    "both variables": "run[waiting]",
}


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    cells = (book := nbformat.read(TOUR, as_version=4)).cells
    for name, source in SLIPS.items():
        metadata = {"tags": ["raises-exception"], "name": name}
        cells.append(nbformat.v4.new_code_cell(source, metadata=metadata))
    folder = {"metadata": {"path": tmp_path_factory.mktemp("kernel")}}
    return NotebookClient(book, timeout=120, resources=folder).execute()


def cell(notebook, name):
    """By its name among the slips, or by its last line."""
    return next(
        each
        for each in notebook.cells
        if name in (each.metadata.get("name"), each.source.splitlines()[-1])
    )


def title(notebook, name):
    return f"Cell In[{cell(notebook, name).execution_count}]"


def said(notebook, name):
    outputs = cell(notebook, name).outputs
    texts = [output.get("text") or "\n".join(output.get("traceback", ())) for output in outputs]
    return re.sub(r"\x1b\[[\d;]*m", "", "".join(texts))


@pytest.fixture(scope="module")
def page(notebook, browser, tmp_path_factory):  # noqa: F811
    exporter = HTMLExporter(require_js_url="", mathjax_url="", mermaid_js_url="")
    file = tmp_path_factory.mktemp("page") / "tour.html"
    file.write_text(exporter.from_notebook_node(notebook)[0], encoding="utf-8")
    page = browser.new_page(offline=True)
    page.goto(file.as_uri())
    return page


def shown(page, notebook, name):
    return page.inner_text(f'[id="cell-id={cell(notebook, name).id}"] .jp-OutputArea')


@pytest.mark.parametrize("name", ["error", "python's if", "failing function"])
def test_a_traceback_has_only_the_users_cells(notebook, name):
    text = said(notebook, name)
    assert f"{title(notebook, name)}, line 1\n" in text
    assert f"at {title(notebook, name)}, line 1" in text
    assert (".py" in text, "direct cause" in text) == (False, name == "failing function")


def test_a_failure_in_another_process_is_named_by_its_cell(notebook):
    assert f"EvaluationError at {title(notebook, 'pool')}, line 5" in said(notebook, "pool")


def test_a_machine_with_an_outdated_part_says_what_to_run_again(notebook):
    assert said(notebook, "same again") == ""
    for kind, name in ("function", "left_after"), ("variable", "waiting"):
        assert (
            f"{name} was declared anew at {title(notebook, f'new {kind}')}, line 1, "
            f"but this machine still has the earlier {name}: re-run the cells that build its rules"
        ) in said(notebook, f"old {kind}")
    assert "the rule in this state still has the earlier left_after" in said(notebook, "old state")
    assert "re-run the cells that use it too" in said(notebook, "both variables")


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("machine", ['Machine "queue"', "waiting: int", "short: waiting <= 3", '# "serve"']),
        ("run.trace", ["input arrivals := 2", "self is rewritten", "Cell In[4], line 5"]),
        ("found", ["violation: short", "input arrivals := 3", 'the invariant "short" is broken']),
        ("calm.check(always(waiting <= 3))", ["always(waiting <= 3) holds"]),
        ("calm.check(leads_to(waiting > 0, waiting == 0))", ["never ends", "and back to the"]),
        ("coverage(calm)", ["1 rule never ran", "Cell In[4], line 6"]),
    ],
)
def test_what_a_cell_shows(page, notebook, name, texts):
    assert [text for text in texts if text not in shown(page, notebook, name)] == []
    assert "text/html" in cell(notebook, name).outputs[0].data


def test_reports_leave_the_page_alone_and_work_side_by_side(page):
    first, second = (page.frame_locator("iframe").nth(index) for index in (0, 1))
    first.locator("#forward").click()
    page.keyboard.press("ArrowRight")
    assert [frame.locator("#step").input_value() for frame in (first, second)] == ["2", "0"]
    assert first.locator("#remarks").inner_text() == "input arrivals := 2"
    assert page.evaluate("getComputedStyle(document.body).display") == "block"
    boxes = [each.bounding_box() for each in page.locator(".jp-Cell").all()]
    assert all(a["y"] + a["height"] <= b["y"] + 1 for a, b in pairwise(boxes))
    assert len({box["x"] for box in boxes}) == 1
