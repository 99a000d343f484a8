"""Machines written plainly in the DSL, each beside a hand-written Python baseline.

Each function builds its machine and runs it with default settings, so building, checking and
compiling are all inside what is timed.
"""

import collections
import math
import random

from examples.natural_join import join, left, read_result, relation, right
from rsasm_dsl import (
    AFTER,
    ALL,
    CHOOSE,
    FORALL,
    IF,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SUM,
    TRY,
    WHILE,
    Func,
    Machine,
    Tree,
    Var,
    background,
    cond,
    const,
    drop,
    explore,
    op,
    quote,
    raise_,
    trees,
    unquote,
)  # fmt: skip


def counter(n=2_000_000):
    i, s = Var[int]("i", init=0), Var[int]("s", init=0)
    return Machine(IF(i < n).THEN(i << i + 1, s << s + i)).run()[s]


def counter_by_hand(n=2_000_000):
    i = s = 0
    while i < n:
        i, s = i + 1, s + i
    return s


def sieve(n=200_000, record=False):
    mode = Var[str]("mode", init="scan")
    p, m, count = Var[int]("p", init=2), Var[int]("m", init=0), Var[int]("count", init=0)
    composite = Func[int, bool]("composite", default=False)
    scan = (
        IF(p > n)
        .THEN(mode << "halt")
        .ELIF(composite[p])
        .THEN(p << p + 1)
        .ELSE(count << count + 1, m << p * p, mode << "mark")
    )
    mark = IF(m <= n).THEN(composite[m] << True, m << m + p).ELSE(p << p + 1, mode << "scan")
    machine = Machine(IF(mode == "scan").THEN(scan).ELIF(mode == "mark").THEN(mark))
    return machine.run(record=record)[count]


def sieve_by_hand(n=200_000):
    mode, p, m, count, composite = "scan", 2, 0, 0, {}
    while True:
        if mode == "scan":
            if p > n:
                mode = "halt"
            elif composite.get(p, False):
                p += 1
            else:
                count, m, mode = count + 1, p * p, "mark"
        elif mode == "mark":
            if m <= n:
                composite[m] = True
                m += p
            else:
                p, mode = p + 1, "scan"
        else:
            return count


SIDE = 32
CELLS = [(x, y) for x in range(SIDE) for y in range(SIDE)]
AROUND = [(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy]
R_PENTOMINO = {(16, 15), (17, 15), (15, 16), (16, 16), (16, 17)}


def life(steps=200):
    alive = Func[int, int, bool]("alive", default=False)

    def evolve(c):
        around = SUM(AROUND, lambda d: alive[(c[0] + d[0]) % SIDE, (c[1] + d[1]) % SIDE])
        return LET(around).IN(lambda n: alive[c] << ((n == 3) | (alive[c] & (n == 2))))

    machine = Machine(FORALL(CELLS).DO(evolve))
    return set(
        machine.run(alive.given(dict.fromkeys(R_PENTOMINO, True)), max_steps=steps).table(alive)
    )


def life_by_hand(steps=200):
    alive = {cell: cell in R_PENTOMINO for cell in CELLS}
    for _ in range(steps):
        following = {}
        for x, y in CELLS:
            n = 0
            for dx, dy in AROUND:
                n += alive[(x + dx) % SIDE, (y + dy) % SIDE]
            following[x, y] = n == 3 or (alive[x, y] and n == 2)
        alive = following
    return {cell for cell in CELLS if alive[cell]}


pc, total = Var[int]("pc", init=0), Var[int]("total", init=0)


def wide_machine(branches):
    return Machine(
        PAR(IF(pc == k).THEN(total << total + k, pc << (k + 1) % branches) for k in range(branches))
    )


def wide(branches=200, steps=1_000_000):
    return wide_machine(branches).run(max_steps=steps)[total]


def wide_by_hand(branches=200, steps=1_000_000):
    def branch(k):
        following = (k + 1) % branches
        return lambda total: (total + k, following)

    table = [branch(k) for k in range(branches)]
    total = pc = 0
    for _ in range(steps):
        total, pc = table[pc](total)
    return total


x, i = Var[int]("x", init=0), Var[int]("i", init=0)


def rewriting_machine(new_law, idle_rules):
    idle, spare = Var[bool]("idle", init=False), Func[int, int]("spare")
    block = [IF(idle).THEN(spare[k] << k for k in range(idle_rules))] if idle_rules else []
    return Machine(PAR((x << x + 0).named("law"), SELF.part("law") << new_law, i << i + 1, block))


def retune_machine(idle_rules=0):
    return rewriting_machine(quote(x << x + unquote(i + 1)), idle_rules)


def retune(steps=20_000):
    return retune_machine().run(max_steps=steps)[x]


def retune_by_hand(steps=20_000):
    state = {"x": 0}
    for i in range(steps):
        exec(f"x = x + {i}", state)
    return state["x"]


def new_functions(steps):
    machine = Machine(NEW_FUNC(1).IN(lambda f: PAR(raise_(f)[0] << i, i << i + 1)))
    return len(machine.run(max_steps=steps).signature)


def natural_join(rows):
    staff = relation(left, "staff", ("name", "team"), [(k, k) for k in range(rows)])
    rooms = relation(right, "rooms", ("room", "team"), [(-k, k) for k in range(rows)])
    _, joined = read_result(join.run(staff, rooms))
    assert len(joined) == rows


def long_chain(length):
    """Build, print and run a chain of ELIFs, down to its last branch."""
    chain = IF(pc < 0).THEN(total << 0)
    for k in range(1, length + 1):
        chain = chain.ELIF(pc < k).THEN(total << k)
    assert str(chain).count("ELSEIF") == length
    assert Machine(chain).run(pc << length - 1)[total] == length


def hanoi(discs=10):
    peg = Func[int, int]("peg", default=0)

    def is_clear(disc, place):
        return ALL(range(discs), lambda other: (other >= disc) | (peg[other] != place))

    def move(disc):
        return (
            CHOOSE(range(3))
            .WHERE(lambda to: (to != peg[disc]) & is_clear(disc, to))
            .DO(lambda to: peg[disc] << to)
        )

    return explore(Machine(CHOOSE(range(discs)).WHERE(lambda d: is_clear(d, peg[d])).DO(move)))


def hanoi_by_hand(discs=10):
    start = (0,) * discs
    parents, queue = {start: None}, collections.deque([start])
    while queue:
        state = queue.popleft()
        tops = [state.index(peg) if peg in state else discs for peg in range(3)]
        for disc in tops:
            for to in range(3):
                if disc < tops[to]:
                    following = (*state[:disc], to, *state[disc + 1 :])
                    if following not in parents:
                        parents[following] = state
                        queue.append(following)
    return parents


# Machines without a target. They show what carries over to other rule forms, and what does not.


def collatz(n=5_000):
    start, value = Var[int]("start", init=1), Var[int]("value", init=1)
    descend = WHILE(value != 1).DO(
        value << cond(value % 2 == 0, value // 2, 3 * value + 1), total << op.add(1)
    )
    return Machine(IF(start <= n).THEN(SEQ(value << start, descend), start << start + 1)).run()[
        total
    ]


def collatz_by_hand(n=5_000):
    total = 0
    for value in range(1, n + 1):
        while value != 1:
            value = value // 2 if value % 2 == 0 else 3 * value + 1
            total += 1
    return total


def random_sort(n=100):
    a = Func[int, int]("a")
    swap = CHOOSE(range(n - 1)).WHERE(lambda k: a[k] > a[k + 1])
    machine = Machine(swap.DO(lambda k: PAR(a[k] << a[k + 1], a[k + 1] << a[k])))
    return machine.run(a.given({k: n - k for k in range(n)})).steps


def random_sort_by_hand(n=100):
    a, steps, choice = {k: n - k for k in range(n)}, 0, random.Random(0).choice
    while inversions := [k for k in range(n - 1) if a[k] > a[k + 1]]:
        k = choice(inversions)
        a[k], a[k + 1], steps = a[k + 1], a[k], steps + 1
    return steps


@background
def gcd(a: int, b: int) -> int:
    return math.gcd(a, b)


def gcd_sum(n=200_000):
    return Machine(IF(i < n).THEN(total << total + gcd(i, 360), i << i + 1)).run()[total]


def gcd_sum_by_hand(n=200_000):
    def gcd(a, b):
        return math.gcd(a, b)

    i = total = 0
    while i < n:
        total, i = total + gcd(i, 360), i + 1
    return total


def stored_rules(steps=100_000):
    """Each step raises one of four rules from the state."""
    program = Func[int, Tree]("program")
    rules = program.given({k: drop(total << total + k) for k in range(4)})
    return Machine(PAR(raise_(program[i % 4]), i << i + 1)).run(rules, max_steps=steps)[total]


def stored_rules_by_hand(steps=100_000):
    program = {k: lambda total, k=k: total + k for k in range(4)}
    total = 0
    for i in range(steps):
        total = program[i % 4](total)
    return total


def splice_machine(idle_rules=0):
    """Like retune, but a term is spliced in."""
    return rewriting_machine(quote(x << unquote(quote(x + unquote(i + 1)))), idle_rules)


def splice(steps=20_000):
    return splice_machine().run(max_steps=steps)[x]


def rebuild_machine(idle_rules=0):
    """Like retune, but a rule is spliced in, so a new tree is built and checked at each step."""
    return rewriting_machine(quote(PAR(unquote(quote(x << x + unquote(i + 1))))), idle_rules)


def rebuild(steps=20_000):
    return rebuild_machine().run(max_steps=steps)[x]


def growing(below=5_000, record=False):
    """A sieve that adds a test to its own rule for each prime. Gives how many tests have run."""
    is_prime, tests = Var[bool]("is_prime"), Var[int]("tests", init=0)
    test = quote(IF(i % unquote(i) == 0).THEN(is_prime << False))
    learn = IF(is_prime).THEN(SELF.part("sieve") << op.right_extend(test), tests << tests + 1)
    step = SEQ(is_prime << True, PAR().named("sieve"), learn)
    machine = Machine(IF(i < below).THEN(step, i << i + 1, x << x + tests))
    return machine.run(i << 2, record=record)[x]


def recorded_growing():
    return growing(record=True)


def growing_by_hand(below=5_000):
    tests, ran = [], 0
    for i in range(2, below):
        is_prime, ran = True, ran + len(tests)
        for divides in tests:
            if divides(i):
                is_prime = False
        if is_prime:
            tests.append(eval(f"lambda i: i % {i} == 0"))
    return ran


def take_apart(rules):
    cell = Func[int, int]("cell", default=0)
    rule = drop(PAR(IF(cell[i] * 1 > 0).THEN(cell[i] << const(i) + 1) for i in range(rules)))
    rule = trees.simplify(trees.rewrite(rule, lambda a: (quote(unquote(a) * 1), a)))
    return trees.places(rule)


def trying_machine(entries):
    cell, x = Func[int, int]("cell", default=0), Var[int]("x", init=0)
    rule = TRY(cell[0] << op.add(1), x << AFTER(cell[1] << cell[0], cell[1] + cell[2]))
    return Machine(rule, init=FORALL(range(entries)).DO(lambda i: cell[i] << 1))
