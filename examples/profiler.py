"""A machine that instruments its own rule, to count how often each assignment fires.

Its first step finds the assignments among the nodes of the program, and puts a counter beside each.
The nodes are disjoint sublocations of `self`, so all these updates merge in one step. The program,
here the Collatz iteration, is written with no thought of this. A count is a change of state, so the
run halts only when no assignment fires.
"""

from rsasm_dsl import (
    FORALL,
    IF,
    LET,
    PAR,
    SELF,
    Func,
    Machine,
    Node,
    Rule,
    Term,
    Tree,
    Var,
    op,
    quote,
    raise_,
    trees,
)

instrumented = Var[bool]("instrumented", init=False)
fired = Func[Tree, int]("fired", default=0)  # equal assignments share a counter


def with_counter(assignment: Term[Tree]) -> Term[Tree]:
    # The quote captures the variable by value, so the new rule holds the tree as a constant.
    return trees.label_hedge("par", assignment, quote(fired[assignment] << op.add(1)))


def add_counter(node: Term[Node]) -> Rule:
    return LET(trees.subtree(node)).IN(lambda assignment: raise_(node) << with_counter(assignment))


def profiled(program: Rule) -> Machine:
    instrument = (
        FORALL(trees.nodes(SELF.part("program")))
        .WHERE(lambda node: trees.label(node).is_in({"update", "partial"}))
        .DO(add_counter)
    )
    return Machine(
        IF(instrumented).THEN(PAR(program).named("program")).ELSE(instrument, instrumented << True),
        name="profiler",
    )


n = Var[int]("n", init=27)
peak = Var[int]("peak", init=0)

collatz = IF(n > 1).THEN(
    IF(n % 2 == 0).THEN(n << n // 2).ELSE(n << 3 * n + 1),
    IF(n > peak).THEN(peak << n),
)
machine = profiled(collatz)


def main() -> None:
    run = machine.run(record=True)
    print("input: n =", run.trace.initial[n])
    print(run.trace[0])
    print("signature changed:", run.signature != machine.signature)
    print(f"peak: {run[peak]}, after {run.steps} steps")
    for assignment, times in run.table(fired).items():
        print(f"{times:4} times  {raise_(assignment)}")


if __name__ == "__main__":
    main()
