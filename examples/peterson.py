"""Peterson's mutual exclusion: safe in every run, and live in the fair ones.

Each process says that it wants to enter, gives the other the turn, and waits until the other
either does not want to or has given the turn back.
"""

from typing import Literal

from rsasm_dsl import ALL, CHOOSE, IF, SWITCH, Func, Machine, Rule, Term, Var, explore
from rsasm_dsl.temporal import leads_to

PROCESSES = 0, 1
Place = Literal["idle", "yielding", "waiting", "inside"]

asks = Func[int, bool]("asks", default=False, monitored=True)
place = Func[int, Place]("place", default="idle")
wants = Func[int, bool]("wants", default=False)
turn = Var[int]("turn", init=0)


def process(me: Term[int]) -> Rule:
    other = 1 - me
    cases: dict[Place, Rule | list[Rule]] = {
        "idle": IF(asks[me]).THEN(wants[me] << True, place[me] << "yielding"),
        "yielding": [turn << other, place[me] << "waiting"],
        "waiting": IF(~wants[other] | (turn == me)).THEN(place[me] << "inside"),
        "inside": [wants[me] << False, place[me] << "idle"],
    }
    return SWITCH(place[me], cases).named("process")


machine = Machine(
    CHOOSE(PROCESSES).DO(process),
    invariants={"exclusion": (place[0] != "inside") | (place[1] != "inside")},
    name="peterson",
)
served = ALL(PROCESSES, lambda p: leads_to(wants[p], place[p] == "inside"))


def main() -> None:
    found = explore(machine, free=[asks])
    print(found, found.check(served), found.check(served, fair=["process"]), sep="\n\n")


if __name__ == "__main__":
    main()
