"""Genetic programming: a population of formulas evolves until one fits the data.

A step breeds one child, by mutation or by one-point crossover, and lets it replace a formula that
fits no better. Many children are ill-typed or divide by zero. `AFTER` gives no score
for those, and `TRY` contains the failure.
"""

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    EXISTS,
    FORALL,
    IF,
    LET,
    SUM,
    TRY,
    Code,
    Func,
    Machine,
    Rule,
    Term,
    Var,
    cond,
    const,
    drop,
    op,
    raise_,
    size,
    trees,
    undef,
    views,
)

DATA = ((-2, 1), (-1, 0), (0, 3), (1, 10), (2, 21), (3, 36))
SLOTS, MOST_PLACES = range(12), 15

x, y = Var[int]("x", init=0), Var[int]("y")
formula = Func[int, Code[int]]("formula")
misfit = Func[int, int]("misfit")
winner = Var[Code[int]]("winner")
stillborn = Var[int]("stillborn", init=0)

ANCESTOR = drop(x + 1)
GENES = (2, drop(x), drop(x + 1), drop(x + x), drop(x * x), drop(x // 2), drop(cond(x > 0, x, 1)))


def misfit_of(candidate: Term[Code[int]]) -> Term[int]:
    return SUM(DATA, lambda point: AFTER(x << point[0], abs(raise_(candidate) - point[1])))


def compete(child: Term[Code[int]]) -> Rule:
    def enter(score: Term[int]) -> list[Rule]:
        # A child with a new score replaces a worse one, and any other an equal: variety stays.
        is_new = ~EXISTS(SLOTS, lambda slot: misfit[slot] == score)
        rivals = CHOOSE(SLOTS).WHERE(
            lambda slot: cond(is_new, misfit[slot] > score, misfit[slot] == score)
        )
        return [
            ASSERT((score != undef) & (size(trees.places(child)) <= MOST_PLACES)),
            rivals.DO(lambda slot: [formula[slot] << child, misfit[slot] << score]),
            IF(score == 0).THEN(winner << child),
        ]

    return LET(misfit_of(child)).IN(enter)


def graft(piece: Term[object]) -> Rule:
    """Breed a child that has this piece at one place of some parent."""
    return CHOOSE(SLOTS).DO(
        lambda slot: CHOOSE(trees.places(formula[slot])).DO(
            lambda place: LET(trees.put(formula[slot], place, piece)).IN(compete)
        )
    )


mutate = CHOOSE(GENES).DO(graft)
cross = CHOOSE(SLOTS).DO(
    lambda donor: CHOOSE(trees.places(formula[donor])).DO(
        lambda place: graft(trees.get(formula[donor], place))
    )
)
breed = CHOOSE([True, False]).DO(lambda mutates: IF(mutates).THEN(mutate).ELSE(cross))

machine = Machine(
    IF(winner == undef).THEN(TRY(breed).ELSE(stillborn << op.add(1))),
    init=FORALL(SLOTS).DO(
        lambda slot: [formula[slot] << ANCESTOR, misfit[slot] << misfit_of(const(ANCESTOR))]
    ),
    name="evolution",
)


def main() -> None:
    run = machine.run()
    print("data:", *DATA)
    print(f"a perfect fit after {run.steps} children, of which {run[stillborn]} failed:\n")
    print(views.python(y << raise_(run[winner])))


if __name__ == "__main__":
    main()
