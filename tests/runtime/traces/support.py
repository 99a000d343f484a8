"""What the tests of traces share."""

import inspect
import re

from rsasm_dsl import (
    CHOOSE,
    IF,
    IMPORT,
    NEW_FUNC,
    PAR,
    SELF,
    Func,
    Machine,
    Var,
    op,
    quote,
    raise_,
    unquote,
)

n = Var[int]("n", init=0)
x = Var[int]("x", init=0)
y = Var[int]("y", init=0)
f = Func[int, int]("f")
seen = Var[frozenset[int]]("seen", init=frozenset())
sensor = Var[int]("sensor", init=0, monitored=True)
owner = Func[int, object]("owner")

squares = Machine(IF(n < 5).THEN(n << n + 1, f[n] << n * n))
busy = Machine(
    PAR(
        n << n + 1,
        CHOOSE(range(50)).DO(lambda k: PAR(f[k] << n, seen << op.insert(k))),
        IMPORT(lambda fresh: owner[n % 3] << fresh),
        IF(n % 40 == 0).THEN(SELF.part("more") << op.left_extend(quote(x << op.add(unquote(n))))),
        IF(n % 70 == 0).THEN(NEW_FUNC(1).IN(lambda g: raise_(g)[n] << n)),
        PAR().named("more"),
    )
)


def here():
    return inspect.currentframe().f_back.f_lineno


def text(thing):
    """As printed, without the source lines."""
    return re.sub(r" +\w+\.py:\d+(, \w+\.py:\d+)*", "", str(thing)).splitlines()


def lines_of(update):
    return [source.line for source in update.sources]


def scripted(body, *actions):
    """The trace of a machine that takes one action a step, and never runs its body."""
    guarded = [IF(n == at).THEN(action, n << n + 1) for at, action in enumerate(actions)]
    return Machine(PAR(guarded, IF(n < 0).THEN(body))).run(record=True).trace
