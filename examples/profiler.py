"""A machine that instruments a program, to count how often each assignment fires.

Its first step replaces its rule by the program, with a counter beside each assignment. The program,
here the Collatz iteration, is written with no thought of this. A count is a change of state, so the
run halts only when no assignment fires.
"""

from rsasm_dsl import (
    IF,
    SELF,
    Func,
    Machine,
    Rule,
    Tree,
    Var,
    background,
    const,
    drop,
    op,
    raise_,
    trees,
)

fired = Func[Tree, int]("fired", default=0)  # equal assignments share a counter


@background
def with_counter(rule: Tree) -> Tree:
    is_assignment = rule.label in ("update", "partial")
    return trees.label_hedge("par", rule, drop(fired[rule] << op.add(1))) if is_assignment else rule


def profiled(program: Rule) -> Machine:
    instrument = SELF.rule << trees.rewrite(const(drop(program)), with_counter)
    return Machine(instrument, signature=[fired], name="profiler")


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
