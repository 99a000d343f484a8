"""Deep rules leave the process as it is: its recursion limit, its threads and its signals."""

import decimal
import functools
import gc
import signal
import sys
import threading
import time

import pytest

from rsasm_dsl import (
    IF,
    LET,
    SEQ,
    SKIP,
    WHILE,
    BuildError,
    EvaluationError,
    Machine,
    Var,
    background,
    explore,
    op,
)

from ..scripts import output_of
from ..support import anything, here, x, y

needs_alarm = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs SIGALRM")


def below(levels, rule):
    return functools.reduce(lambda inner, _: SEQ(IF(y == 0).THEN(inner)), range(levels), rule)


def test_the_recursion_limit_is_never_changed(monkeypatch, engine):
    monkeypatch.delattr(sys, "setrecursionlimit")
    rule = below(400, x << sum([y] * 2_000, 7))
    assert Machine(rule).run(engine=engine)[x] == 7
    assert str(rule).count("ENDSEQ") == 400


@pytest.mark.parametrize("limit", [150, 1_000, 1_000_000])
def test_threads_share_a_deep_machine_under_any_limit(limit):
    source = f"""
        import sys
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-4)
        sys.setrecursionlimit({limit})
        x, y = Var[int]("x", init=1), Var[int]("y")
        machine = Machine(y << sum([x] * 1_500))
        with ThreadPoolExecutor(4) as pool:
            print(set(pool.map(lambda seed: machine.run(seed=seed)[y], range(8))))
    """
    assert output_of(source) == "{1500}"


def test_runaway_recursion_through_c_is_an_error_within_a_deep_rule():
    source = """
        import functools
        @functools.cache
        def down(n): return down(n - 1)
        x = Var[int]("x", init=-1)
        for term in sum([x] * 600) + background(down)(x), sum([x] * 600, background(down)(x)):
            try: Machine(x << term).run()
            except EvaluationError as error: print("RecursionError" in str(error))
    """
    assert output_of(source) == "True\nTrue"


@pytest.mark.parametrize("levels", [0, 20, 35, 300])
def test_a_background_function_has_a_whole_stack_at_any_depth(levels, engine):
    def count(n):
        return n and 1 + count(n - 1)

    assert Machine(below(levels, x << background(count)(y + 900))).run(engine=engine)[x] == 900


def test_a_background_function_runs_in_the_callers_thread_and_context(engine):
    where = background(lambda _: (threading.get_ident(), decimal.getcontext().prec))
    with decimal.localcontext(prec=5):
        run = Machine(below(300, anything << where(y))).run(engine=engine)
    assert run[anything] == (threading.get_ident(), 5)


def test_an_error_deep_within_lambdas_names_the_users_line():
    def nest(depth):
        return LET(1).IN(lambda _: nest(depth - 1)) if depth else x << "a"

    with pytest.raises(BuildError) as caught:
        nest(400)
    assert here(-4) in str(caught.value)


def test_each_thread_has_its_own_count_of_open_lambdas():
    meeting, built = threading.Barrier(2, timeout=60), []

    def nest(depth):
        if depth == 10:
            meeting.wait()
        return LET(1).IN(lambda _: nest(depth - 1)) if depth else SKIP

    threads = [threading.Thread(target=lambda: built.append(nest(600))) for _ in range(2)]
    for action in threading.Thread.start, threading.Thread.join:
        for thread in threads:
            action(thread)
    assert [str(rule).count("ENDLET") for rule in built] == [600, 600]


class Rang(ValueError):
    pass


def forgets_its_arguments(number, frame):
    del number, frame
    raise Rang


def uninstalls_itself(*_):
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    raise Rang


class Handler:
    def __call__(self, number, frame):
        raise Rang


def ring_during(action, handler=forgets_its_arguments):
    old = signal.signal(signal.SIGALRM, handler)
    gc.disable()  # Python drops an exception that is raised in a callback of the collector
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.03)
        with pytest.raises(Rang):
            action()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, old)
        gc.enable()


nap = background(lambda n: time.sleep(5 * (n == 1)) or n)
z = Var[int]("z", init=0)
ENDLESS = {
    "a loop": z << z + 1,
    "a WHILE": WHILE(z >= 0).DO(z << z + 1),
    "a deep WHILE": below(200, WHILE(z >= 0).DO(z << z + 1)),
    "a background function": z << nap(z) + 1,
    "a deep background function": below(200, z << nap(z) + 1),
    "an operator": z << op.define(lambda old: nap(old) + 1)(),
}


@needs_alarm
@pytest.mark.parametrize("name", ENDLESS)
def test_an_exception_from_a_signal_handler_stops_a_run_as_it_is(name, engine):
    run = Machine(ENDLESS[name], max_work=10**7).start(engine=engine)
    ring_during(lambda: run.advance(10**8 if name == "a loop" else 3))
    assert run[z] == run.steps


@needs_alarm
@pytest.mark.parametrize("handler", [forgets_its_arguments, uninstalls_itself, Handler()])
def test_a_search_does_not_take_a_signal_for_a_violation(handler):
    machine = Machine(z << nap(z) + 1)
    ring_during(lambda: explore(machine, max_states=3), handler)


def test_a_function_that_raises_the_same_class_has_failed(engine):
    with pytest.raises(EvaluationError, match="Rang"):
        Machine(x << background(lambda n: Handler()(n, None))(x)).run(engine=engine)
