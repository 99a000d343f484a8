"""An interpreter for a register machine that compiles its program into its own rule.

It takes one step for each instruction until a jump goes backwards, which shows a loop. Then it
replaces its whole rule by one that is made for the program: that rule decodes nothing, and runs all
the instructions up to the next `jz` in one step.
"""

from rsasm_dsl import (
    IF,
    PAR,
    SELF,
    SEQ,
    SKIP,
    Func,
    Machine,
    Rule,
    Tree,
    Var,
    background,
    cond,
    drop,
    op,
    size,
)

# ("inc", r, 0) and ("dec", r, 0) count a register up and down; ("jz", r, n) jumps to n if it is 0.
Instruction = tuple[str, str, int]
Program = tuple[Instruction, ...]

MULTIPLY: Program = (  # product := x * y; the register "zero" is never written
    ("jz", "x", 11),
    ("dec", "x", 0),
    ("jz", "y", 7),  # 2: move y to the product and to a spare register
    ("dec", "y", 0),
    ("inc", "product", 0),
    ("inc", "spare", 0),
    ("jz", "zero", 2),
    ("jz", "spare", 0),  # 7: move it back
    ("dec", "spare", 0),
    ("inc", "y", 0),
    ("jz", "zero", 7),
)

program = Var[Program]("program", init=MULTIPLY)
pc = Var[int]("pc", init=0)
register = Func[str, int]("register", default=0)


def register_machine(on_loop: Rule) -> Machine:
    opcode, name, target = program[pc][0], program[pc][1], program[pc][2]
    execute = (
        IF(opcode == "inc")
        .THEN(register[name] << op.add(1), pc << pc + 1)
        .ELIF(opcode == "dec")
        .THEN(register[name] << op.sub(1), pc << pc + 1)
        .ELIF(register[name] == 0)
        .THEN(pc << target, IF(target <= pc).THEN(on_loop))
        .ELSE(pc << pc + 1)
    )
    return Machine(
        IF(pc < size(program)).THEN(execute),
        init=register.given({"x": 6, "y": 7}),
        name="register_machine",
    )


def block(code: Program, start: int) -> Rule:
    """The instructions from `start` to the next `jz`, one after another within a step."""
    counts: list[Rule] = []
    for address, (opcode, name, target) in enumerate(code[start:], start):
        if opcode == "jz":
            return SEQ(counts, pc << cond(register[name] == 0, target, address + 1))
        counts.append(register[name] << (op.add(1) if opcode == "inc" else op.sub(1)))
    return SEQ(counts, pc << len(code))


@background
def compiled(code: Program) -> Tree:
    """A rule with one block for each address at which a `jz` can leave the machine."""
    exits = [(target, here + 1) for here, (opcode, _, target) in enumerate(code) if opcode == "jz"]
    starts = sorted({start for pair in exits for start in pair if start < len(code)})
    return drop(PAR(IF(pc == start).THEN(block(code, start)) for start in starts))


machine = register_machine(on_loop=SELF.rule << compiled(program))
interpreter = register_machine(on_loop=SKIP)


def main() -> None:
    run = machine.start()
    print("program:", *run[program], sep="\n  ")
    print("registers before:", run.table(register))
    run.advance()
    print("registers after: ", run.table(register))
    print(f"the rule that the machine wrote:\n{run.rule}")
    print("signature changed:", run.signature != machine.signature)
    plain = interpreter.run().steps
    print(f"{run.steps} steps in place of {plain}: {plain - run.steps} saved")


if __name__ == "__main__":
    main()
