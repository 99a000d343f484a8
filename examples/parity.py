"""The parity of a set, by a machine that writes its own counting rule.

This is the parity example of Schewe and Ferrarotti's *Behavioural Theory of Reflective
Algorithms I*. The first step adds one `card <<= add(1)` to the `count` block for each member of
the set; the second runs that block; the third takes the remainder.
"""

from rsasm_dsl import (
    ALL,
    IF,
    PAR,
    SELF,
    THE,
    Func,
    Loc,
    Machine,
    Node,
    Term,
    Tree,
    Var,
    drop,
    op,
    quote,
    raise_,
    trees,
)

DOMAIN = range(8)

mode = Var[str]("mode", init="init")
card = Var[int]("card")
parity = Var[int]("parity")
member = Func[int, bool]("set", default=False)


def parity_machine(count_block: Loc[Tree]) -> Machine:
    # Both updates are shared: several extends of one block merge, and so do several additions.
    count_one = count_block << op.right_extend(quote(card << op.add(1)))
    return Machine(
        IF(mode == "init")
        .THEN(card << 0, mode << "count", [IF(member[x]).THEN(count_one) for x in DOMAIN])
        .ELIF(mode == "count")
        .THEN(PAR(mode << "eval").named("count"))
        .ELIF(mode == "eval")
        .THEN(parity << card % 2, mode << "halt"),
        init=member.given({1: True, 4: True, 6: True}),
        invariants={"the set lies in the domain": ALL(member.keys(), lambda x: x.is_in(DOMAIN))},
        name="parity",
    )


def is_count_guard(node: Term[Node]) -> Term[bool]:
    return trees.subtree(node) == trees.leaf("bool", drop(mode == "count"))


# The first way to the block is its name.
machine = parity_machine(SELF.part("count"))

# The second describes it, as the paper does: it is the branch next to the guard `mode = "count"`.
# That branch is a `rule` node with the block as its child; `raise_` makes a node a location.
branch = trees.next_sibling(THE(trees.nodes(SELF), is_count_guard))
by_description = parity_machine(raise_(trees.children(branch)[0]))


def main() -> None:
    for title, each in ("by name", machine), ("by an I-term", by_description):
        run = each.run(record=True)
        print(f"The count block, found {title}")
        print("set:", sorted(run.table(member)))
        print(run.trace)
        print(f"parity: {run[parity]}, after {run.steps} steps\n")


if __name__ == "__main__":
    main()
