"""After an error or Ctrl-C, a run is in a whole state and goes on as if nothing had happened."""

import contextlib
import inspect
import itertools
import sys

import pytest

from rsasm_dsl import (
    CHOOSE,
    IMPORT,
    NEW_FUNC,
    SELF,
    SEQ,
    SKIP,
    WHILE,
    EvaluationError,
    Machine,
    Var,
    background,
    op,
    quote,
    raise_,
    unquote,
)

from ..support import anything, f, items, x, y

sensor = Var[int]("sensor", init=1, monitored=True)


def busy(tick=lambda term: term):
    """A rule that uses all that a step can change."""
    return [
        x << x + 1,
        CHOOSE(range(100)).DO(lambda i: items << op.insert(i)),
        IMPORT(lambda new: anything << new),
        NEW_FUNC(0).IN(lambda symbol: raise_(symbol) << x),
        SELF.part("slot") << quote(f[-1] << unquote(x)),
        SKIP.named("slot"),
        SEQ(y << 0, WHILE(y < 2).DO(y << y + 1, f[x] << op.add(tick(y + sensor)))),
    ]


@pytest.mark.parametrize(
    ("thrown", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, EvaluationError)]
)
def test_a_step_that_is_cut_short_leaves_no_mark(thrown, seen, start):
    broken = []

    @background
    def tick(n: int) -> int:
        if broken and n == 3:
            raise thrown
        return n

    run, reference = (start(busy(tick), record=True).advance(2) for _ in range(2))
    broken.append(True)
    with pytest.raises(seen):
        run.step(sensor << 2)
    assert (run.state, run.steps, len(run.trace)) == (reference.state, 2, 2)
    broken.clear()
    assert run.advance(3).state == reference.advance(3).state


@contextlib.contextmanager
def interrupting_call(number):
    """Ctrl-C as a function starts, which is one of the places where Python delivers a signal."""
    calls = itertools.count()

    def trace(frame, event, argument):
        # An exception in a generator that is being closed would only be printed.
        is_generator = frame.f_code.co_flags & inspect.CO_GENERATOR
        if not is_generator and next(calls) == number:
            raise KeyboardInterrupt

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(earlier)


@pytest.mark.parametrize(
    ("rule", "stride"),
    [([x << x + 1, y << y + x, f[x] << y], 1), (busy(), 13)],
    ids=["plain", "busy"],
)
@pytest.mark.parametrize("record", [False, True])
def test_ctrl_c_anywhere_leaves_a_whole_state(rule, stride, record, engine):
    machine = Machine(rule, invariants={"counts up": x >= 0})
    states = [machine.run(max_steps=steps, engine=engine).state for steps in range(4)]
    stopped_at = set()
    for number in itertools.count(0, stride):
        run = machine.start(engine=engine, record=record)
        with contextlib.suppress(KeyboardInterrupt):
            with interrupting_call(number):
                run.advance(2)
            break
        stopped_at.add(run.steps)
        assert run.state == states[run.steps]
        assert run.advance(3 - run.steps).state == states[3]
        if record:
            assert [taken.state for taken in run.trace] == states[1:]
    assert stopped_at


def test_an_error_in_the_environment_keeps_the_steps_before_it(start):
    def readings():
        yield sensor << 5
        raise OSError("unplugged")

    run = start(x << x + sensor)
    with pytest.raises(OSError, match="unplugged"):
        run.advance(environment=readings())
    assert (run[x], run.advance(1)[x]) == (5, 10)
