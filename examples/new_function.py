"""A machine adds a function symbol to its own signature, in two ways that agree.

This is the first example of Schewe and Ferrarotti's *Behavioural Theory of Reflective
Algorithms I*. One machine cuts the signature out of `self` and injects a longer one. The other
makes a shared update, as `NEW_FUNC` does, which merges with other changes in its step.
"""

from rsasm_dsl import (
    IF,
    LET,
    SELF,
    THE,
    Func,
    Machine,
    Node,
    Rule,
    Term,
    Var,
    drop,
    op,
    trees,
)

done = Var[bool]("done", init=False)

# No rule uses `f` as a function, so it is not in the signature at the start.
f = drop(Func[int, int, int]("f"))
entry = trees.label_hedge("func", trees.leaf("name", f), trees.leaf("arity", f.arity))


def inject(signature: Term[Node]) -> Rule:
    """Make a hole in `self` where the signature is, and fill it with a longer signature."""
    around = trees.context(trees.root(SELF), signature)
    longer = trees.label_hedge("signature", trees.concat(trees.hedge(signature), entry))
    return SELF << trees.inject_hedge(around, longer)


def once(rule: Rule) -> Machine:
    """A machine that runs the rule in its first step, and then halts."""
    return Machine(IF(~done).THEN(rule, done << True), name="new_function")


signature_node = THE(trees.children(trees.root(SELF)), lambda o: trees.label(o) == "signature")

machine = once(LET(signature_node).IN(inject))
by_shared_update = once(SELF.signature << op.right_extend(entry))


def main() -> None:
    print(machine.rule)
    print("signature before:", *machine.signature)
    run = machine.run(record=True)
    print(run.trace)
    print("signature after: ", *run.signature)
    same = run[SELF.signature] == by_shared_update.run()[SELF.signature]
    print("the shared update gives the same signature:", same)


if __name__ == "__main__":
    main()
