"""The report stays small, and says what it leaves out."""

from rsasm_dsl import FORALL, IF, PAR, SELF, SKIP, SUM, Func, Machine, Tree, Var, background, drop

from .reading import fired, go, rule, state, step, texts

n = Var[int]("n", init=0)
f = Func[int, int]("f")


def test_10000_steps_of_a_large_state(show):
    machine = Machine(PAR(n << n + 1, f[n] << -n - 1))
    run = machine.run(f.given({k: k for k in range(50_000)}), max_steps=10_000, record=True)
    page = show(run, "#7777")
    assert state(page, ".changed") == ["n = 7777", "f(7776) = -7777"]
    assert page.locator("*").count() < 2_000
    assert texts(page, "#notes li") == [
        "39,000 of the initial entries of f are left out.",
        "10,001 numeric locations change; the first 12 are plotted.",
    ]
    page.fill("#filter", "f(10500)")
    assert state(page) == ["f(10500) = 10500"]


def test_a_step_that_writes_very_many_entries(show):
    page = show(Machine(FORALL(range(20_005)).DO(lambda k: f[k] << 1)).run(record=True), "#1")
    assert "Only the first 20,000 entries of f" in texts(page, "#notes li")[0]
    assert texts(page, "#state .fold") == ["⋯ 19,800 locations folded, 19,800 changed"]


def test_a_report_that_would_grow_too_large_ends_early(show):
    label = Func[int, object]("label")
    machine = Machine(PAR(n << n + 1, [label[k] << (n, k, "." * 150) for k in range(10)]))
    page = show(machine.run(max_steps=8_000, record=True))
    page.keyboard.press("End")
    last = step(page)
    assert texts(page, "#notes li") == [
        f"Steps {last + 1:,} to 8,000 are left out, to keep this file small. "
        f"For them, report trace[{last}:]."
    ]
    assert state(page)[0] == f"n = {last}"


def test_marking_stops_when_it_has_taken_too_long(show):
    costly = IF(n > 0).THEN(f[0] << SUM(range(40_000), lambda k: k + k + k + k + k + k + k + k))
    page = show(Machine(PAR(n << n + 1, costly)).run(max_steps=30, record=True), "#1")
    assert "n := n + 1" in fired(page)
    assert texts(page, "#notes li")[0].startswith("What fired is not marked from step ")
    go(page, 30)
    assert (fired(page), state(page)[0]) == ([], "n = 30")
    assert "what fired is not marked" in texts(page, "#rule-status")[0]


def test_a_rule_that_becomes_too_long_is_left_out_from_then_on(show):
    @background
    def huge(width: int) -> Tree:
        return drop(PAR([PAR([SKIP] * 400 * width)] * 400))

    grow = SELF.part("body") << huge(n)
    machine = Machine(IF(n < 2).THEN(n << n + 1, IF(n == 1).THEN(grow)).ELSE(PAR().named("body")))
    page = show(machine.run(max_steps=2, record=True), "#2")
    assert texts(page, "#notes li") == [
        "The rule is left out from step 2 on: it has more than 150,000 lines."
    ]
    assert (rule(page), state(page)) == ([], ["n = 2"])
    go(page, 1)
    assert rule(page)[0] == "IF n < 2 THEN"
