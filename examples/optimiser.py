"""An interpreter that specialises its own rule, once its program is known to stay as it is.

For each address, it takes its own text, puts in the program and the address, and lets
`trees.simplify` do the decoding. Then it joins the instructions from one jump target to the next.
The optimiser knows only which instructions jump: what the others do, it learns from the text.
"""

from rsasm_dsl import (
    IF,
    SELF,
    SEQ,
    SET,
    SKIP,
    Code,
    Func,
    Machine,
    Term,
    Tree,
    Var,
    cond,
    drop,
    quote,
    raise_,
    size,
    trees,
    undef,
    unquote,
)

Program = tuple[tuple[str, str, int], ...]

JUMPS = ("jump", "jump_if_zero")
FACTORIAL: Program = (
    ("set", "result", 1),
    ("jump_if_zero", "n", 5),
    ("multiply_result", "n", 0),
    ("add", "n", -1),
    ("jump", "", 1),
)

program = Var[Program]("program", init=FACTORIAL)
is_known = Var[bool]("is_known", init=True, monitored=True)
pc = Var[int]("pc", init=0)
cell = Func[str, int]("cell", default=0)

opcode, name, number = program[pc][0], program[pc][1], program[pc][2]
compute = (
    IF(opcode == "set")
    .THEN(cell[name] << number)
    .ELIF(opcode == "add")
    .THEN(cell[name] << cell[name] + number)
    .ELIF(opcode == "multiply_result")
    .THEN(cell["result"] << cell["result"] * cell[name])
)
is_jump = (opcode == "jump") | (opcode == "jump_if_zero") & (cell[name] == 0)
interpreter = IF(is_jump).THEN(pc << number).ELSE(SEQ(compute, pc << pc + 1))

# The optimiser is two stored terms, since each calls itself.
block_at, rule_from = Var[Code[Tree]]("block_at"), Var[Code[Tree]]("rule_from")
jump_targets = SET(program, lambda line: line[0].is_in(JUMPS), value=lambda line: line[2])
starts = jump_targets | SET([pc, size(program)])


def block(address: Term[int]) -> Term[Tree]:
    known = trees.rewrite(
        SELF.part("interpreter"), lambda: (quote(program), program), lambda: (quote(pc), address)
    )
    return trees.rewrite(
        trees.named(trees.simplify(known), undef),
        lambda goal: (quote(pc << unquote(goal)), raise_(block_at)(goal), ~goal.is_in(starts)),
    )


def blocks_from(address: Term[int]) -> Term[Tree]:
    this, rest = raise_(block_at)(address), raise_(rule_from)(address + 1)
    both = quote(IF(pc == address).THEN(unquote(this)).ELSE(unquote(rest)))
    return cond(address == size(program), quote(SKIP), cond(address.is_in(starts), both, rest))


machine = Machine(
    IF(is_known)
    .THEN(SELF.rule << raise_(rule_from)(0))
    .ELIF(pc < size(program))
    .THEN(interpreter.named("interpreter")),
    init=[block_at << drop(block), rule_from << drop(blocks_from), cell["n"] << 10],
    name="optimiser",
)


def main() -> None:
    plain, specialised = machine.run(is_known << False), machine.run()
    print(f"the rule before:\n{machine.rule}\nthe rule after:\n{specialised.rule}")
    for label, run in ("interpreted", plain), ("specialised", specialised):
        print(f"{label}: 10! = {run[cell['result']]}, after {run.steps} steps")


if __name__ == "__main__":
    main()
