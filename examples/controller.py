"""A controller for a water tank that retunes and swaps its own control law.

Two monitored sensors report the demand for water and whether the level gauge works. The machine
writes the demand into its law as a constant, and changes to an on/off law while the gauge is out.
`explore` shows that the tank neither runs dry nor overflows, whatever the sensors report and when.
"""

from itertools import product

from rsasm_dsl import (
    IF,
    PAR,
    SELF,
    Machine,
    Rule,
    Term,
    Var,
    background,
    cond,
    explore,
    quote,
    raise_,
    unquote,
)

CAPACITY, TARGET, FULL_FLOW = 30, 15, 4
DEMANDS = range(4)

demand = Var[int]("demand", init=2, monitored=True)
gauge_works = Var[bool]("gauge_works", init=True, monitored=True)
level = Var[int]("level", init=TARGET)
pump = Var[int]("pump", init=0)

gauge = cond(gauge_works, level, 0)  # a broken gauge reads "empty"
float_is_low = level < TARGET  # a switch that never fails


@background
def clamp(flow: int) -> int:
    return max(0, min(flow, FULL_FLOW))


def proportional(base_flow: Term[int] | int) -> Rule:
    return (pump << clamp(base_flow + (TARGET - gauge) // 3)).named("law")


on_off = (pump << cond(float_is_low, FULL_FLOW, 0)).named("law")
law = SELF.part("law")

# `unquote` puts the present demand into the law, where it stays until the next rewrite.
retune = law << quote(proportional(unquote(demand)))
fall_back = law << quote(on_off)


def controller(adaptation: Rule) -> Machine:
    tank = level << level + pump - demand
    return Machine(
        PAR(tank, proportional(0), adaptation),
        invariants={"never dry": level > 0, "never overflows": level <= CAPACITY},
        name="controller",
    )


# A new law acts one step late, so each failure of the gauge lets in some water. The on/off law
# therefore stays until the level is low: otherwise a flickering gauge would flood the tank.
may_retune = (law != quote(on_off)) | float_is_low
machine = controller(IF(~gauge_works).THEN(fall_back).ELIF(may_retune).THEN(retune))


def sensors(litres: int, works: bool) -> Rule:
    return PAR(demand << litres, gauge_works << works)


ALL_READINGS = [sensors(litres, works) for litres, works in product(DEMANDS, (True, False))]


def main() -> None:
    readings = [(2, True), (2, True), (3, True), (3, False), (3, False), (1, True)]
    run = machine.start()
    print("law at the start:", raise_(run[law]))
    for litres, works in readings:
        old_law = run[law]
        run.step(sensors(litres, works))
        print(f"demand {litres}, gauge {'works' if works else 'is out'}: level {run[level]}")
        if run[law] != old_law:
            print("  new law:", raise_(run[law]))
    print("signature changed:", run.signature != machine.signature)
    print(explore(machine, inputs=ALL_READINGS))


if __name__ == "__main__":
    main()
