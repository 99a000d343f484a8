"""The rule forms, macros and machines."""

from enum import Enum

from rsasm_dsl import (
    ASSERT,
    CHOOSE,
    EXISTS,
    FORALL,
    IF,
    IMPORT,
    LET,
    PAR,
    SEQ,
    SKIP,
    WHILE,
    Fresh,
    Func,
    Loc,
    Machine,
    Rule,
    Term,
    Var,
)


class Side(Enum):
    LEFT = 1
    RIGHT = 2


n = Var[int]("n", init=0)
word = Var[str]("word")
sensor = Var[int]("sensor", monitored=True)
head = Var[Fresh]("head")
link = Func[Fresh, Fresh]("link")
load = Func[Side, int]("load", default=0)


def swap(a: Loc[int], b: Loc[int]) -> Rule:
    return PAR(a << b, b << a)


def even(number: Term[int]) -> Term[bool]:
    return number % 2 == 0


def chain() -> Rule:
    branches = IF(n == 0).THEN(SKIP)
    for k in range(1, 4):
        branches = branches.ELIF(n == k).THEN(n << k + 1)
    return branches.ELSE(n << 0)


fine = PAR(
    chain().named("chain"),
    swap(n, load[Side.LEFT]),
    [n << 1, [word << "a"]],
    (load[side] << 1 for side in Side),
    IF(even(n)).THEN(n << 1, [n << 1]).ELSE(),
    IF(True).THEN(SKIP),
    LET(3).IN(lambda a: LET(word).IN(lambda b: [n << a, word << b])),
    FORALL(Side).WHERE(lambda side: load[side] > 0).DO(lambda side: load[side] << 0),
    FORALL({"a": 1}).DO(lambda key: word << key),
    IF(EXISTS(Side, lambda side: load[side] > 0)).THEN(),
    CHOOSE(range(3)).WHERE(even).DO(lambda i: n << i).IFNONE(n << -1),
    IMPORT(lambda cell: PAR(link[cell] << head, head << cell)),
    SEQ(n << 0, WHILE(n < 3).DO(n << n + 1), ASSERT(n == 3, "counted")),
)
machine = Machine(fine, init=[n << 1], signature=[sensor, link], invariants={"even": even(n)})


def running() -> None:
    machine.run(word << "a", environment=[sensor << 1], seed=1, on_clash="stutter")
    machine.start().advance(3, environment=lambda state: sensor << state[n])


def mistakes() -> None:
    PAR(n == 1)  # wrong
    PAR(None)  # wrong
    PAR(WHILE(n < 3))  # wrong
    PAR(FORALL(Side))  # wrong
    IF(word)  # wrong
    IF(n << 1)  # wrong
    IF(n > 0).ELSE(SKIP)  # wrong
    IF(n > 0).THEN(SKIP).ELSE(SKIP).ELSE(SKIP)  # wrong
    WHILE(n)  # wrong
    ASSERT(n, "why")  # wrong
    LET(n).IN(lambda v: v << 1)  # wrong
    LET(n).IN(lambda v: None)  # wrong
    LET(n).IN(SKIP)  # wrong
    FORALL(Side).DO(lambda side: n << side)  # wrong
    FORALL(Side).WHERE(lambda side: load[side])  # wrong
    FORALL(Side).DO(lambda side: SKIP).IFNONE(SKIP)  # wrong
    EXISTS(Side, lambda side: side > 0)  # wrong
    IMPORT(lambda cell: n << cell)  # wrong
    swap(n, word)  # wrong
    swap(n, n + 1)  # wrong
    Machine(n)  # wrong
    Machine(fine, invariants={"n": n})  # wrong
    machine.run(until=n)  # wrong
    machine.run(on_clash="skip")  # wrong
