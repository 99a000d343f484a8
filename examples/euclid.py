"""The greatest common divisor, by Euclid's algorithm: a plain ASM, with no reflection.

Both assignments read the state before the step, so they need no temporary variable. When the guard
is false, nothing changes and the run halts.
"""

from rsasm_dsl import IF, SELF, Machine, Var

a = Var[int]("a", init=1071)
b = Var[int]("b", init=462)

machine = Machine(IF(b != 0).THEN(a << b, b << a % b), name="euclid")


def main() -> None:
    run = machine.run(record=True)
    start = run.trace.initial
    print(f"input: a = {start[a]}, b = {start[b]}")
    print(run.trace)
    print(f"gcd: {run[a]}, after {run.steps} steps")
    print("rule and signature changed:", run[SELF] != start[SELF])


if __name__ == "__main__":
    main()
