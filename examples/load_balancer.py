"""A load balancer that manages itself in a MAPE-K loop.

It monitors a forecast of the jobs to come, and analyses its routing policy by looking ahead with
`AFTER`. If the queues would overflow, it plans with the other policies that it knows, and installs
one that copes. If none does, it weaves in a guard that sheds jobs, until that is needed no more.
"""

from rsasm_dsl import (
    AFTER,
    ALL,
    ASSERT,
    CHOOSE,
    FORALL,
    IF,
    PAR,
    SELF,
    SEQ,
    Func,
    Machine,
    Rule,
    Term,
    Tree,
    Var,
    drop,
    explore,
    fn,
    implies,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)
from rsasm_dsl.temporal import always, eventually

SERVERS, CAPACITY, HORIZON = range(3), 6, 3

forecast = Var[int]("forecast", init=2, monitored=True)
jobs, shed = Var[int]("jobs", init=0), Var[int]("shed", init=0)
queue = Func[int, int]("queue", default=0)
route, serve = SELF.part("route"), SELF.part("serve")

one_server = queue[0] << op.add(jobs)
two_servers = FORALL(range(2)).DO(lambda s: queue[s] << op.add((jobs + s) // 2))
spread = FORALL(SERVERS).DO(lambda s: queue[s] << op.add((jobs + s) // len(SERVERS)))
policies = Var[tuple[Tree, ...]](
    "policies", init=(drop(one_server), drop(two_servers), drop(spread))
)

no_overflow = ALL(SERVERS, lambda s: queue[s] <= CAPACITY)


def serving(speed: Term[int] | int) -> Rule:
    return FORALL(SERVERS).DO(lambda s: queue[s] << op.sub(fn.min(queue[s], speed)))


def copes(policy: Term[Tree]) -> Term[bool]:
    """A new policy acts one step late, so the present one has the first step."""
    steps = [PAR(raise_(p), raise_(serve), jobs << forecast) for p in [route, *[policy] * HORIZON]]
    return AFTER(SEQ(SEQ(step, ASSERT(no_overflow)) for step in steps), jobs) != undef


def plain(s: Term[int], n: Term[int]) -> Term[Tree]:
    return quote(queue[unquote(s)] << op.add(unquote(n)))


def guarded(s: Term[int], n: Term[int]) -> Term[Tree]:
    length, more = queue[unquote(s)], op.add(unquote(n))
    return quote(IF(length + unquote(n) <= CAPACITY).THEN(length << more).ELSE(shed << more))


unguarded = trees.rewrite(route, lambda s, n: (guarded(s, n), plain(s, n)))
weave = route << trees.rewrite(unguarded, lambda s, n: (plain(s, n), guarded(s, n)))
switch = CHOOSE(policies).WHERE(copes).DO(lambda policy: route << policy).IFNONE(weave)
adapt = IF(copes(unguarded)).THEN(route << unguarded).ELSE(switch)

machine = Machine(
    PAR(one_server.named("route"), serving(2).named("serve"), jobs << forecast, adapt),
    invariants={"no queue overflows": no_overflow},
    name="load_balancer",
)

calms_down = eventually(always(forecast == 2))
guard_goes = implies(calms_down, eventually(always(route == unguarded)))
scales_down = implies(calms_down, eventually(always(route == quote(one_server.named("route")))))


def main() -> None:
    run = machine.start()

    def expect(count: int) -> None:
        for _ in range(5):
            run.step(forecast << count)
        print(f"\n{count} jobs a step: queues {run.table(queue)}, {run[shed]} shed so far")
        print(raise_(run[route]))

    for count in 2, 4, 6, 12:
        expect(count)
    speed = Var[int]("speed", init=4)
    print("\nan operator fits faster servers:", run.edit(serve << quote(serving(speed))))
    expect(12)

    found = explore(machine, inputs=[forecast << count for count in (2, 4, 12)], within=shed <= 6)
    print("\nonce it is calm, the guard goes:", found.check(guard_goes).holds)
    print("and one server is used again:", found.check(scales_down))


if __name__ == "__main__":
    main()
