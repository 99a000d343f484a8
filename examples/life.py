"""Conway's Game of Life on a board whose edges wrap round: a plain ASM, with no reflection.

One step is one generation. `FORALL` updates all cells at once, and each reads its neighbours as
they were before the step, so there is no second board.
"""

from itertools import product

from rsasm_dsl import FORALL, IF, SELF, SUM, Func, Machine, Rule, State, Term, Var, fn

SIZE = 6
CELLS = list(product(range(SIZE), range(SIZE)))
AROUND = [offset for offset in product((-1, 0, 1), (-1, 0, 1)) if offset != (0, 0)]
GLIDER = [(0, 1), (1, 2), (2, 0), (2, 1), (2, 2)]

alive = Func[int, int, bool]("alive", default=False)
generations_left = Var[int]("generations_left", init=4)


def neighbours(row: Term[int], column: Term[int]) -> Term[int]:
    return SUM(AROUND, lambda dr, dc: fn.int(alive[(row + dr) % SIZE, (column + dc) % SIZE]))


def evolve(cell: Term[tuple[int, int]]) -> Rule:
    count = neighbours(cell[0], cell[1])
    return alive[cell] << ((count == 3) | (alive[cell] & (count == 2)))


machine = Machine(
    IF(generations_left > 0).THEN(
        FORALL(CELLS).DO(evolve), generations_left << generations_left - 1
    ),
    init=alive.given(dict.fromkeys(GLIDER, True)),
    name="life",
)


def picture(state: State) -> str:
    rows = (["#" if state[alive[r, c]] else "." for c in range(SIZE)] for r in range(SIZE))
    return "\n".join(map(" ".join, rows))


def main() -> None:
    run = machine.start()
    start = run.state
    run.advance()
    print(f"input:\n{picture(start)}")
    print(f"after {run.steps} generations:\n{picture(run.state)}")
    print("rule and signature changed:", run[SELF] != start[SELF])


if __name__ == "__main__":
    main()
