"""Searches, each beside a breadth-first search over tuples."""

import itertools

from rsasm_dsl import (
    ALL,
    CHOOSE,
    EITHER,
    EXISTS,
    FORALL,
    IF,
    Func,
    Machine,
    Var,
    cond,
    const,
    explore,
    op,
    size,
)
from rsasm_dsl.temporal import leads_to


def reachable(starts, successors, is_fine):
    parent = dict.fromkeys(starts)
    states = [*parent]
    for state in states:
        if not is_fine(state):
            raise AssertionError(state)
        for successor in successors(state):
            if successor not in parent:
                parent[successor] = state
                states.append(successor)
    return states


phase = Func[int, str]("phase", default="working")
leader = Var[str]("leader", init="waiting")
votes = Var[frozenset[int]]("votes", init=frozenset())
mail = Var[frozenset[object]]("mail", init=frozenset())


def commit(managers=6):
    """Two-phase commit. A manager's vote is its number, and the leader's word is a string."""
    everyone, is_waiting = range(managers), leader == "waiting"

    def decide(word):
        return [leader << word, mail << op.insert(word)]

    def manager(m):
        return EITHER(
            IF(is_waiting & m.is_in(mail)).THEN(votes << op.insert(m)),
            IF(phase[m] == "working").THEN(phase[m] << "ready", mail << op.insert(m)),
            IF(phase[m] == "working").THEN(phase[m] << "abort"),
            *[IF(const(word).is_in(mail)).THEN(phase[m] << word) for word in ("commit", "abort")],
        )

    rule = EITHER(
        IF(is_waiting & (size(votes) == managers)).THEN(decide("commit")),
        IF(is_waiting).THEN(decide("abort")).named("give up"),
        CHOOSE(everyone).DO(manager),
    )
    some = [EXISTS(everyone, lambda m, w=word: phase[m] == w) for word in ("commit", "abort")]
    return explore(Machine(rule, invariants={"agreement": ~(some[0] & some[1])}))


def commit_by_hand(managers=6):
    def successors(state):
        phases, leader, votes, mail = state
        if leader == "waiting":
            for word in ("commit", "abort")[len(votes) < managers :]:
                yield phases, word, votes, mail | {word}
        for m, phase in enumerate(phases):
            if leader == "waiting" and m in mail:
                yield phases, leader, votes | {m}, mail
            if phase == "working":
                yield (*phases[:m], "ready", *phases[m + 1 :]), leader, votes, mail | {m}
            if phase == "working" or "abort" in mail:
                yield (*phases[:m], "abort", *phases[m + 1 :]), leader, votes, mail
            if "commit" in mail:
                yield (*phases[:m], "commit", *phases[m + 1 :]), leader, votes, mail

    first = ("working",) * managers, "waiting", frozenset(), frozenset()
    return reachable([first], successors, lambda s: "commit" not in s[0] or "abort" not in s[0])


def decision_comes(found):
    verdict = found.check(leads_to(leader == "waiting", leader != "waiting"), fair=["give up"])
    if not verdict.holds:
        raise AssertionError(verdict)


def ring(nodes=6):
    """Dijkstra's token ring, from every state."""
    value, places = Func[int, int]("value", default=0), range(nodes)
    last = value[nodes - 1]
    movers = CHOOSE(places).WHERE(lambda p: cond(p > 0, value[p] != value[p - 1], value[0] == last))
    machine = Machine(
        movers.DO(lambda p: value[p] << cond(p > 0, value[p - 1], (last + 1) % nodes)),
        init=FORALL(places).DO(lambda p: CHOOSE(places).DO(lambda v: value[p] << v)),
        invariants={"in range": ALL(places, lambda p: value[p] < nodes)},
    )
    return explore(machine)


def ring_by_hand(nodes=6):
    def successors(values):
        if values[0] == values[-1]:
            yield ((values[0] + 1) % nodes, *values[1:])
        for p in range(1, nodes):
            if values[p] != values[p - 1]:
                yield (*values[:p], values[p - 1], *values[p + 1 :])

    starts = itertools.product(range(nodes), repeat=nodes)
    return reachable(starts, successors, lambda values: all(v < nodes for v in values))


def counting(states):
    """A cycle of so many states, with a choice at each."""
    count = Var[int]("count", init=0)
    step = EITHER((count << (count + 1) % states).named("on"), count << count // 2)
    found = explore(Machine(step), max_states=2 * states)
    return lambda: found.check(leads_to(count == 0, count == 1), fair=["on"])
