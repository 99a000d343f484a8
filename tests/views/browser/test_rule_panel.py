import itertools
import random
import re

import pytest

from examples import parity
from rsasm_dsl import (
    CHOOSE,
    EITHER,
    FORALL,
    IF,
    LET,
    PAR,
    SELF,
    SEQ,
    SKIP,
    TRY,
    WHILE,
    Func,
    Machine,
    Tree,
    Var,
    background,
    drop,
    explore,
    op,
    quote,
    raise_,
    unquote,
)

from .reading import fired, go, rule, texts

n = Var[int]("n", init=0)
x = Var[int]("x", init=0)
hit = Func[int, int]("hit")
sensor = Var[int]("sensor", init=0, monitored=True)


def test_a_rule_at_eight_places_is_marked_only_where_it_ran(show, engine):
    page = show(parity.machine.run(record=True, engine=engine), "#1")
    lines = fired(page)
    assert [line for line in lines if "set(" in line] == [f"IF set({k}) THEN" for k in (1, 4, 6)]
    assert sum("right_extend" in line for line in lines) == 3
    go(page, 2)
    assert fired(page) == [
        'ELSEIF mode = "count" THEN',
        'PAR  # "count"',
        'mode := "eval"',
        *["card <<= add(1)"] * 3,
        "ENDPAR",
        "ENDIF",
    ]


def test_loops_sequences_and_raised_rules(show):
    same = x << x + 1
    machine = Machine(
        SEQ(
            WHILE(x < 2).DO(IF(x == 0).THEN(same).ELIF(x == 5).THEN(same).ELSE(same)),
            FORALL([]).DO(lambda k: n << 1),
            CHOOSE([1]).WHERE(lambda k: k > x).DO(lambda k: n << 2).IFNONE(n << 3),
            raise_(quote(n << 4)),
        )
    )
    assert fired(show(machine.run(max_steps=1, record=True), "#1")) == [
        *["SEQ", "WHILE x < 2 DO", "IF x = 0 THEN", "x := x + 1", "ELSE", "x := x + 1", "ENDIF"],
        *["ENDWHILE", "IFNONE", "n := 3", "ENDCHOOSE", "raise(quote(n := 4))", "ENDSEQ"],
    ]


def test_marks_follow_the_inputs_and_choices_of_each_step(show):
    choose = CHOOSE(range(4)).DO(lambda k: [IF(k == j).THEN(hit[j] << n) for j in range(4)])
    machine = Machine(PAR(n << n + 1, choose, IF(sensor == 1).THEN(hit[9] << n)))
    feed = [CHOOSE([0, 1]).DO(lambda value: sensor << value)] * 12
    run = machine.run(environment=feed, record=True, seed=5)
    page = show(run)
    for each in run.trace:
        go(page, each.number)
        assert marked_hits(page) == written_hits(each)


def test_marks_follow_the_choices_of_a_path_that_explore_found(show):
    choose = CHOOSE(range(4)).DO(lambda k: [IF(k == j).THEN(hit[j] << sensor) for j in range(4)])
    inputs = [CHOOSE([7]).DO(lambda value: sensor << value)]
    path = explore(Machine(choose), inputs=inputs).path_to((hit[3] == 7) & (hit[1] == 7))
    page = show(path)
    assert len(path) == 2
    for each in path:
        go(page, each.number)
        assert marked_hits(page) == written_hits(each)


def marked_hits(page):
    return {int(found[1]) for line in fired(page) if (found := re.match(r"hit\((\d+)\)", line))}


def written_hits(step):
    return {update.key for update in step.updates if update.symbol == drop(hit)}


def test_an_arm_put_before_the_others_leaves_them_out_of_the_diff(show):
    def chain(*keys):
        whole = IF(x == keys[0]).THEN(hit[keys[0]] << 1)
        for key in keys[1:]:
            whole = whole.ELIF(x == key).THEN(hit[key] << 1)
        return whole

    versions = [chain(1, 2, 3), chain(1, 9, 2, 3), chain(1, 9, 3), chain(1, 9, 3, 4)]
    page = show(running_through(versions))
    for number, added, removed in (2, [9], []), (3, [], [2]), (4, [4], []):
        go(page, number)
        for kind, keys in (".added", added), (".removed", removed):
            wanted = [line for k in keys for line in (f"ELSEIF x = {k} THEN", f"hit({k}) := 1")]
            assert [line.strip() for line in rule(page, kind)] == wanted


def running_through(versions):
    @background
    def version(number: int) -> Tree:
        return drop(versions[number])

    rewrite = PAR(n << n + 1, SELF.part("body") << version(n), SKIP.named("body"))
    return Machine(rewrite, signature=[hit, x]).run(max_steps=len(versions), record=True)


def variations(pick):
    """Rules that each differ a little from the one before. A sketch is [form, number, children]."""
    numbers = itertools.count()

    def sketch(depth):
        form = pick.choice(["hit", "par", "seq", "if", "if", "let", "choose"]) if depth else "hit"
        return [
            form,
            next(numbers),
            [sketch(depth - 1) for _ in range(depth and pick.randrange(4))],
        ]

    def build(form, number, children):
        rules = [build(*child) for child in children]
        if form in ("par", "seq"):
            return (PAR if form == "par" else SEQ)(rules)
        first, last = (rules[0], rules[-1]) if len(rules) > 1 else (PAR(rules), SKIP)
        if form == "if":
            whole = IF((n + number) % 3 == 0).THEN(first).ELSE(last)
            return whole.named(f"p{number}") if number % 5 == 0 else whole
        if form == "let":
            return LET(n).IN(lambda v: IF(v > number % 7).THEN(first))
        if form == "choose":
            return CHOOSE([1, 2]).WHERE(lambda v: v > n % 3).DO(lambda v: first).IFNONE(last)
        return hit[number] << n

    top = ["par", -1, [sketch(2) for _ in range(3)]]
    while True:
        yield build(*top)
        children = top[2]
        while children and pick.random() < 0.6:
            children = pick.choice(children)[2]
        at = pick.randrange(len(children) + 1)
        old = children[at : at + 1]
        children[at : at + 1] = pick.choice(
            [
                [sketch(2), *old],
                [sketch(1)],
                [["if", next(numbers), [sketch(0), *old]]],
                [child for each in old for child in each[2][-1:]],
            ]
        )


@pytest.mark.parametrize("seed", range(6))
def test_the_page_agrees_with_the_run_through_random_rewrites(show, seed):
    run = running_through(list(itertools.islice(variations(random.Random(seed)), 25)))
    page = show(run)
    before = str(run.trace.initial.rule).splitlines()
    for each in run.trace:
        go(page, each.number)
        after = str(each.state.rule).splitlines()
        assert (rule(page, ":not(.added)"), rule(page)) == (before, after)
        assert marked_hits(page) == written_hits(each)
        before = after


def test_a_rule_that_changes_at_each_of_10000_steps(show):
    grow = SELF.part("log") << op.right_extend(quote(x << unquote(n)))
    machine = Machine(PAR(n << n + 1, grow, IF(n < 0).THEN(PAR().named("log"))))
    page = show(machine.run(max_steps=10_000, record=True), "#9000")
    assert rule(page, ".added") == ["      x := 8999"]
    assert fired(page)[:2] == ["PAR", "n := n + 1"]
    assert page.locator("#rule .added").is_visible()
    assert page.locator("#notes li").count() == 0
    shown = len(rule(page))
    assert shown < 100
    page.click("#rule .fold")
    assert len(rule(page)) == shown + 300


def test_a_contained_failure_and_an_edit_are_said_and_do_not_fire(show):
    run = Machine(TRY(x << 1, hit[0] << 1 // n).ELSE(x << 2)).run(max_steps=1, record=True)
    run.edit(n << 1)
    page = show(run, "#1")
    assert [line for line in fired(page) if ":=" in line] == ["x := 2"]
    assert "TRY contained EvaluationError: 1 // n fails" in texts(page, "#remarks")[0]
    go(page, 2)
    assert fired(page) == []
    assert texts(page, "#remarks")[0].endswith("an edit, in place of the rule")


def test_an_either_fires_whichever_rule_it_takes(show):
    run = Machine(EITHER(IF(x > 5).THEN(x << 9), x << 1)).run(max_steps=1, record=True)
    assert fired(show(run, "#1")) == ["EITHER", "x := 1", "ENDEITHER"]
