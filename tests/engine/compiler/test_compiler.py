"""What the compiler promises beyond agreeing on random machines. No test here takes a time."""

import functools
import gc
import signal
from typing import Literal

import pytest

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    IF,
    IMPORT,
    LET,
    PAR,
    SELF,
    SEQ,
    SUM,
    WHILE,
    EvaluationError,
    Func,
    InvariantError,
    Machine,
    MalformedRuleError,
    RsasmError,
    Tree,
    Var,
    background,
    cond,
    const,
    drop,
    op,
    quote,
    raise_,
    undef,
    unquote,
)  # fmt: skip

from .support import calls_per_warm_step, python_calls

i, x, y = (Var[int](name, init=0) for name in "ixy")
f = Func[int, int]("f", default=0)
tick = i << i + 1


program = Func[int, Tree]("program")
maybe = Var[int]("maybe")
FUSED = {
    "counter": PAR(tick, x << x + i),
    "tables": PAR(tick, FORALL(range(4)).DO(lambda k: f[k] << f[(k + 1) % 4] + i % 2)),
    "shared updates": PAR(tick, FORALL(range(4)).DO(lambda k: x << op.add(k))),
    "many guards": PAR(IF(x == k).THEN(x << (k + 1) % 50, y << y + k) for k in range(50)),
    "rounds": PAR(tick, SEQ(x << 3, WHILE(x > 0).DO(x << x - 1, y << op.add(1)))),
    "tally": PAR(tick, FORALL(range(9)).DO(lambda k: f[k % 2] << op.add(k))),
    "undef": PAR(tick, maybe << cond(i % 2 == 0, undef, i), x << maybe + 1),
    "quantifier": PAR(tick, LET(SUM(range(3), lambda k: k * i)).IN(lambda s: x << s)),
    "stored rules": PAR(tick, raise_(const((drop(x << i), drop(y << i)))[i % 2])),
}


@pytest.mark.parametrize("name", FUSED)
def test_a_hot_rule_runs_without_the_interpreter(name):
    assert calls_per_warm_step(Machine(FUSED[name])) < 0.5
    assert calls_per_warm_step(Machine(FUSED[name]), steps=20, engine="interpreter") > 20


def test_invariants_until_and_recording_keep_the_compiled_path():
    machine = Machine(FUSED["tables"], invariants={"grows": i >= 0})
    assert calls_per_warm_step(machine, until=i < 0, record=True) < 0.5


def test_a_recorded_seq_keeps_the_compiled_path():
    machine = Machine(FUSED["rounds"])
    interpreted = calls_per_warm_step(machine, steps=20, record=True, engine="interpreter")
    assert calls_per_warm_step(machine, record=True) < interpreted / 5


@background
def side_of(n: int) -> Literal["even", "odd"]:
    return "odd" if n % 2 else "even"


real, word = Var[float]("real", init=1), Var[str]("word", init="odd")
bag, reals = Var[frozenset[int]]("bag", init=frozenset()), Func[int, float]("reals", default=0)
CORNERS = {
    "undef plus one halts": (
        [IF(i < 250).THEN(tick), maybe << maybe + 1],
        "halted after 250 steps",
    ),
    "an element of a union type": (
        [tick, IF(i == 100).THEN(real << 0.5), bag << op.insert(real)],
        "step 102: bag must be frozenset[int], but would become {0.5, 1}",
    ),
    "a SEQ that passes through the default": (
        [tick, SEQ(reals[i] << op.add(0.5), reals[i] << op.sub(0.5), reals[i] << op.add(1))],
        "reals(150) = 1.0",
    ),
    "a tuned constant beside a Literal": (
        [
            tick,
            IF(i == 200).THEN(word << "oops"),
            (y << 0).named("p"),
            SELF.part("p") << quote(IF(side_of(i) == unquote(word)).THEN(y << unquote(i))),
        ],
        "step 202: SELF would be malformed",
    ),
}


@pytest.mark.parametrize("engine", ["interpreter", "auto", "compiler"])
@pytest.mark.parametrize("corner", CORNERS)
def test_what_the_compiler_must_not_assume(corner, engine):
    rules, wanted = CORNERS[corner]
    try:
        run = Machine(rules).run(max_steps=300, engine=engine)
        outcome = f"{run}\n{run.state}"
    except RsasmError as error:
        outcome = str(error)
    assert wanted in outcome


def test_compiling_stops_where_rewrites_come_too_soon_for_it_to_pay():
    @background
    def law(n: int) -> Tree:
        return drop(x << n)

    guards = [IF(i < -k).THEN(f[k] << 1) for k in range(100)]
    rewrite = IF(i % 20 == 0).THEN(SELF.part("law") << law(i))
    machine = Machine([tick, (x << 0).named("law"), rewrite, guards], signature=[x])
    by_default = calls_per_warm_step(machine, steps=200)
    assert by_default < calls_per_warm_step(machine, steps=200, engine="interpreter")


def test_choices_and_fresh_values_keep_the_compiled_path():
    token = Var[object]("token")
    rule = PAR(CHOOSE(range(9)).DO(lambda k: x << k), IMPORT(lambda e: token << e))
    assert calls_per_warm_step(Machine(rule)) < 4


def rewriting(new_law, idle_rules):
    idle = IF(i < 0).THEN(PAR(f[k] << k for k in range(idle_rules)))
    return Machine(PAR((x << 0).named("law"), SELF.part("law") << new_law, tick, idle))


def test_a_part_that_is_retuned_with_constants_stays_in_the_loop():
    assert calls_per_warm_step(rewriting(quote(x << x + unquote(i)), 2000), steps=20_000) < 3


def test_a_rewrite_costs_the_path_that_it_changed():
    splice = quote(PAR(unquote(quote(x << x + unquote(i)))))
    small, large = (calls_per_warm_step(rewriting(splice, n), steps=300) for n in (100, 5000))
    assert large < 1.2 * small


@pytest.mark.parametrize(
    "law",
    [quote(x << unquote(quote(x + unquote(i)))), quote(PAR(unquote(quote(x << unquote(i)))))],
    ids=["a term", "a rule"],
)
def test_a_rule_that_changes_at_every_step_holds_on_to_nothing(law):
    run = rewriting(law, 0).run(max_steps=1000)

    def objects_after(steps):
        run.advance(steps)
        gc.collect()
        return len(gc.get_objects())

    before = objects_after(1000)
    assert objects_after(4000) - before < 500


def test_a_retuned_part_is_the_tree_that_the_quote_gives():
    run = rewriting(quote(x << x + unquote(i)), 0).run(max_steps=5000)
    assert run[SELF.part("law")] == drop((x << x + 4999).named("law"))
    assert run[x] == sum(range(4999))


def test_an_error_in_a_retuned_part_names_the_step_that_installed_it():
    run = rewriting(quote(x << 1 // (unquote(i // 10) - 50)), 0).start()
    with pytest.raises(EvaluationError, match=r"(?s)step 502: .*zero.*installed in step 501 by"):
        run.advance()
    assert run.steps == 501


def test_a_constant_of_the_wrong_type_fails_the_step_that_writes_it():
    anything = Var[object]("anything", init=1)
    rule = PAR(
        (x << 0).named("law"),
        SELF.part("law") << quote(x << unquote(anything)),
        anything << cond(i < 300, i, True),
        tick,
    )
    with pytest.raises(MalformedRuleError, match=r"step 302: .*must be int, but True is bool"):
        Machine(rule).run(max_steps=400)


def test_a_loop_stops_in_the_state_that_breaks_an_invariant():
    run = Machine(tick, invariants={"avoids": i != 5000}).start()
    with pytest.raises(InvariantError, match="step 5000: "):
        run.advance()
    assert (run[i], run.advance(10)[i]) == (5000, 5010)


def test_a_large_branch_that_first_runs_late():
    late = IF(i >= 100).THEN(PAR(f[k] << f[k] + 1 for k in range(300)))
    run = Machine(PAR(tick, late)).run(max_steps=700)
    assert run.table(f) == dict.fromkeys(range(300), 600)
    assert python_calls(lambda: run.advance(100)) < 200


def nested(wrap, depth, innermost):
    return functools.reduce(lambda inner, level: wrap(inner, level), range(depth), innermost)


def chain(guard):
    first = IF(guard(0)).THEN(x << op.add(0))
    return functools.reduce(
        lambda c, k: c.ELIF(guard(k)).THEN(x << op.add(k)), range(1, 5001), first
    )


SHAPES = {
    "equal guards": lambda: chain(lambda k: i * 2500 == k),
    "other guards": lambda: chain(lambda k: i * 2500 <= k),
    "guards with statements": lambda: chain(lambda k: f[i] + i * 2500 <= f[k] + k),
    "sum": lambda: x << sum([i] * 5000),
    "wide": lambda: PAR(x << op.add(k) for k in range(25_000)),
    "ifs": lambda: nested(lambda r, k: IF(i > -k - 1).THEN(r, y << op.add(1)), 200, x << x + 1),
    "foralls": lambda: nested(lambda r, _: FORALL([1]).DO(lambda _: r), 200, x << x + 1),
    "chooses": lambda: nested(lambda r, _: CHOOSE([1, 2]).DO(lambda _: r), 200, x << x + 1),
    "seqs": lambda: nested(lambda r, _: SEQ(y << y + 1, r), 200, x << x + y),
    "conds": lambda: x << nested(lambda t, k: cond(f[k] < i, t, k), 200, i),
    "sums": lambda: x << nested(lambda t, _: SUM([1], lambda k: k + t), 200, i),
    "reads": lambda: x << nested(lambda t, _: f[t] + 1, 200, i),
    "conjuncts": lambda: IF(nested(lambda t, k: (f[k] < i) & t, 200, i > 0)).THEN(x << x + 1),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_shapes_beyond_the_limits_of_cpython(shape):
    machine = Machine(PAR(SHAPES[shape](), tick))
    wanted = machine.run(max_steps=3, engine="interpreter")
    stepped = machine.start(engine="compiler")
    stepped.step()
    assert wanted[x] != 0
    assert stepped.advance(2).state == wanted.state


def test_names_and_strings_never_become_code(tmp_path):
    text = f"'\"\n{{0}} @ k1\\); open({str(tmp_path / 'leak')!r}, 'w') #"
    word, table = Var[str](text, init=""), Func[str, str](text + "2")
    cases = PAR(
        IF(word == text * k).THEN(word << text * (k + 1), table[text] << word) for k in range(9)
    )
    run = Machine(cases).run(engine="compiler")
    assert (run[word], run.table(table)) == (text * 9, {text: text * 8})
    assert list(tmp_path.iterdir()) == []


@background
def interrupted_at(step: int, at: int) -> int:
    if step == at and pending_interrupts:
        raise pending_interrupts.pop()
    return step


pending_interrupts = []


def test_ctrl_c_in_a_compiled_seq_leaves_the_step_undone():
    pending_interrupts.append(KeyboardInterrupt)
    run = Machine(PAR(tick, SEQ(f[0] << f[0] + 1, x << interrupted_at(i, 300)))).start(record=False)
    with pytest.raises(KeyboardInterrupt):
        run.advance()
    assert (run.steps, run[i], run[f[0]], run[x]) == (300, 300, 300, 299)
    assert run.advance(5)[f[0]] == 305


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("record", [False, True])
@pytest.mark.parametrize("extra", [[], [SELF.part("law") << quote(y << unquote(i + 2))]])
def test_a_signal_at_any_moment_leaves_a_whole_state(record, extra):
    spread = FORALL(range(6)).DO(lambda k: f[k] << i + 1)
    law = (y << i + 1).named("law")
    run = Machine(PAR(tick, spread, x << x + 2, law, extra)).run(max_steps=100, record=record)

    def interrupt(*_):
        raise KeyboardInterrupt

    previous, interrupts = signal.signal(signal.SIGALRM, interrupt), 0
    gc.disable()  # Python drops an exception that is raised in a callback of the collector
    try:
        for attempt in range(150):
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.0001 + attempt % 40 * 0.00005)
                run.advance(50_000)
                signal.setitimer(signal.ITIMER_REAL, 0)
            except KeyboardInterrupt:
                interrupts += 1
            steps = run.steps
            assert (run[i], run[x], run[y]) == (steps, 2 * steps, steps)
            assert run.table(f) == dict.fromkeys(range(6), steps)
    finally:
        gc.enable()
        signal.signal(signal.SIGALRM, previous)
    assert interrupts > 100
    if record:
        assert (len(run.trace), run.trace.final) == (run.steps, run.state)
