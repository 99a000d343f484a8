"""Dining philosophers: agents whose programs are rule values, interleaved by `CHOOSE`.

An agent's program is `IF guard THEN action`, and the action also replaces the program by what is
left to do. The machine's own rule is only a scheduler: it reads each program's guard, and runs one
that is ready. `explore` tries every schedule, and finds the one state in which all wait for ever.
"""

from collections.abc import Sequence

from rsasm_dsl import (
    CHOOSE,
    IF,
    SELF,
    Code,
    Func,
    Machine,
    Rule,
    State,
    Term,
    Tree,
    Var,
    drop,
    explore,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

program = Func[int, Tree]("program")  # undef once the agent is done
holder = Func[str, int]("holder")  # undef while the fork is on the table
meals = Var[int]("meals", init=0)


def philosopher(me: int, first: str, second: str) -> Tree:
    def take(fork: str, rest: Rule) -> Rule:
        return IF(holder[fork] == undef).THEN(holder[fork] << me, program[me] << drop(rest))

    put_down = [holder[first] << undef, holder[second] << undef]
    eat = IF(True).THEN(meals << op.add(1), put_down, program[me] << undef)
    return drop(take(first, take(second, eat)))


def is_ready(agent: Term[int]) -> Term[bool]:
    parts = trees.match(program[agent], lambda c, rule: quote(IF(unquote(c)).THEN(unquote(rule))))
    guard: Term[Code[bool]] = parts[0]
    return raise_(guard)


def dinner(forks: Sequence[tuple[str, str]]) -> Machine:
    """One agent for each pair of forks, which it takes in that order."""
    return Machine(
        CHOOSE(program.keys()).WHERE(is_ready).DO(lambda agent: raise_(program[agent])),
        init=program.given({me: philosopher(me, *pair) for me, pair in enumerate(forks)}),
        name="philosophers",
    )


FORKS = [("a", "b"), ("b", "c"), ("c", "a")]

machine = dinner(FORKS)
in_order = dinner([(min(pair), max(pair)) for pair in FORKS])  # no cycle, so no deadlock


def deadlocks(finals: Sequence[State]) -> list[State]:
    """The final states in which some agent still has work to do."""
    return [state for state in finals if state.table(program)]


def main() -> None:
    print("forks, in the order in which each agent takes them:", *FORKS)
    start = machine.start()
    print(f"the program of agent 0:\n{raise_(start[program[0]])}")
    found = explore(machine)
    print(found)
    for state in deadlocks(found.finals):
        print(f"a shortest way to a deadlock:\n{found.path_to(state)}")
        print("rule and signature changed:", state[SELF] != start[SELF])
    print("deadlocks if all take their forks in order:", len(deadlocks(explore(in_order).finals)))


if __name__ == "__main__":
    main()
