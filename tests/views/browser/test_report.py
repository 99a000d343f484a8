import pytest
from playwright.sync_api import expect

from examples import natural_join, parity
from rsasm_dsl import IF, PAR, SKIP, Func, Machine, Tree, Var, quote, undef
from tests.views.samples import AWKWARD, machine_full_of

from .reading import go, rule, state, step, texts

n = Var[int]("n", init=0)
f = Func[int, int]("f", default=0)
counter = Machine(IF(n < 100).THEN(n << n + 1, f[n % 2] << n % 3))


def test_keys_buttons_and_the_slider_move_through_the_steps(show):
    page = show(counter.run(record=True))
    moves = [("ArrowLeft", 0), ("ArrowRight", 1), ("PageDown", 6), ("End", 100)]
    for key, wanted in [*moves, ("ArrowRight", 100), ("PageUp", 95), ("Home", 0)]:
        page.keyboard.press(key)
        assert (step(page), state(page)[0]) == (wanted, f"n = {wanted}")
    go(page, 40)
    page.keyboard.press("ArrowRight")  # once, although the slider has the focus
    assert step(page) == 41
    page.click("#forward")
    page.click("#forward")
    page.click("#back")
    assert step(page) == 42
    page.fill("#step", "77")
    page.keyboard.press("Enter")
    assert state(page)[0] == "n = 77"


def test_brackets_jump_to_rewrites_and_play_runs_to_the_end(show):
    page = show(parity.machine.run(record=True), "#3")
    assert texts(page, "#summary") == ["halted after 3 steps, 1 of which changed self"]
    for key, wanted in ("[", 1), ("[", 0), ("]", 1), ("]", 1):
        page.keyboard.press(key)
        assert step(page) == wanted
    page.keyboard.press("Space")
    expect(page.locator("#step")).to_have_value("3", timeout=30_000)
    assert texts(page, "#play") == ["Play"]
    page.wait_for_url("**/report.html#3")


def test_changes_are_marked_with_the_old_value_and_the_writer(show):
    run = parity.machine.run(record=True)
    page = show(run, "#2")
    assert state(page, ".changed") == ["card = 3", 'mode = "eval"']
    assert texts(page, "#state del") == ["0", '"count"']
    line = run.trace.last_write(parity.card).sources[0].line
    go(page, 3)
    assert texts(page, "#state .origin")[0] == f"step 2 · parity.py:{line}"
    page.click("#rule .origin")
    assert rule(page, ".added") == ["    card <<= add(1)"] * 3


def test_every_state_and_the_growth_of_the_signature(show):
    run = natural_join.machine.run(record=True)
    page = show(run)
    for number in range(4):
        go(page, number)
        wanted = run.trace[:number].final
        assert sorted(state(page)) == sorted(str(wanted).splitlines())
        assert texts(page, "#signature .name") == list(wanted.signature)
        assert texts(page, "#signature .added .name") == ["J$1", "J_hat$2"] * (number == 1)
    page.fill("#filter", "mod")
    assert state(page) == ['mode = "halt"']


def test_an_entry_that_returns_to_its_default_is_shown_once_more(show):
    page = show(counter.run(record=True), "#4")
    assert state(page, ".changed") == ["n = 4", "f(1) = 0"]
    go(page, 5)
    assert state(page) == ["n = 5", "f(0) = 1"]


def test_a_stored_rule_reads_as_a_rule(show):
    machine = Machine(Var[Tree]("plan") << quote(IF(n > 0).THEN(n << 0)))
    page = show(machine.run(record=True), "#1")
    assert state(page, ".changed") == ["plan = drop(IF n > 0 THEN n := 0 ENDIF)"]


def test_a_slice_keeps_its_step_numbers(show):
    page = show(counter.run(record=True).trace[50:60], "#53")
    assert texts(page, "#summary") == ["10 steps from step 50"]
    assert state(page)[0] == "n = 53"
    page.keyboard.press("Home")
    assert (step(page), state(page)[0]) == (50, "n = 50")


def test_a_run_without_steps(show):
    page = show(Machine(SKIP).run(record=True))
    page.keyboard.press("End")
    assert (step(page), rule(page), texts(page, "#state")) == (0, ["SKIP"], ["no locations"])


def test_plots_follow_the_step_and_a_click_moves_it(show):
    page = show(counter.run(record=True), "#20")
    assert texts(page, "figcaption span") == ["n", "f(0)", "f(1)"]
    assert texts(page, "figcaption b") == ["20", "0", "1"]
    assert texts(page, ".axis span")[:2] == ["100", "0"]
    page.locator(".chart svg").first.click()
    assert step(page) == 50


def test_a_plot_has_gaps_where_there_is_no_finite_number(show):
    x = Var[float]("x", init=-1.7e308)
    values = [float("nan"), 1.7e308, undef, 10**400, 0.5, float("inf")]
    machine = Machine([IF(n == at).THEN(x << value, n << n + 1) for at, value in enumerate(values)])
    page = show(machine.run(record=True))
    assert page.locator(".chart path").last.get_attribute("d").count("M") == 3


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_text_stays_text(show, text):
    run = machine_full_of(text).run(record=True)
    page = show(run, "#1")
    assert rule(page) == str(run.rule).splitlines()
    assert sorted(state(page)) == sorted(str(run.state).splitlines())
    assert (page.locator("script").count(), page.locator("img").count()) == (3, 0)
    if text.isprintable():
        assert [page.title()] == texts(page, "h1") == [text]


def test_the_page_fits_a_narrow_screen(show):
    page = show(Machine(PAR(Var[str]("s") << "long" * 300, n << 1)).run(record=True), "#1")
    page.set_viewport_size({"width": 480, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 480
