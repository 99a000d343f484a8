"""Machines that are driven from Python, and machines with large collections."""

import collections
import random

from examples import natural_join
from rsasm_dsl import CHOOSE, IF, SEQ, Func, Machine, Var, op, size

i, n = Var[int]("i", init=0), Var[int]("n", init=0)
degrees, is_on = Var[int]("degrees", monitored=True, init=0), Var[bool]("is_on", init=False)
SWITCH_ON = IF((degrees < 18) & ~is_on).THEN(is_on << True, n << n + 1)
THERMOSTAT = SWITCH_ON.ELIF((degrees > 22) & is_on).THEN(is_on << False)

_random = random.Random(0)
READINGS = [_random.randrange(10, 30) for _ in range(50_000)]
PAIRS = [(_random.randrange(1, 10**6), _random.randrange(1, 10**6)) for _ in range(3_000)]


class Heater:
    def __init__(self):
        self.is_on, self.starts = False, 0

    def sense(self, degrees):
        if degrees < 18 and not self.is_on:
            self.is_on = True
            self.starts += 1
        elif degrees > 22 and self.is_on:
            self.is_on = False


def stepping(**options):
    run, count = Machine(THERMOSTAT).start(**options), 0
    for reading in READINGS:
        run.step(degrees << reading)
        count += run[is_on]
    return count


def recorded_stepping():
    return stepping(record=True)


def stepping_by_hand():
    heater, count = Heater(), 0
    for reading in READINGS:
        heater.sense(reading)
        count += heater.is_on
    return count


def environment():
    return Machine(THERMOSTAT).run(environment=(degrees << each for each in READINGS))[n]


def environment_by_hand():
    heater = Heater()
    for reading in (each for each in READINGS):
        heater.sense(reading)
    return heater.starts


def short_runs():
    machine = Machine(IF(n != 0).THEN(i << n, n << i % n))
    return [machine.run(i << first, n << second)[i] for first, second in PAIRS]


def short_runs_by_hand():
    divisors = []
    for i, n in PAIRS:
        while n:
            i, n = n, i % n
        divisors.append(i)
    return divisors


def one_set(steps=30_000):
    numbers = Var[frozenset[int]]("numbers", init=frozenset())
    insert = numbers << op.insert(i * 7_907 % 1_000_003)
    return Machine(IF(i < steps).THEN(insert, i << i + 1)).run()[numbers]


def one_set_by_hand(steps=30_000):
    i, numbers = 0, set()
    while i < steps:
        numbers.add(i * 7_907 % 1_000_003)
        i += 1
    return frozenset(numbers)


def set_in_a_seq(steps=30_000):
    numbers = Var[frozenset[int]]("numbers", init=frozenset())
    body = SEQ(numbers << op.insert(i * 7_907 % 1_000_003), i << size(numbers))
    return Machine(IF(i < steps).THEN(body)).run()[numbers]


def stepped_set(steps=30_000):
    numbers = Var[frozenset[int]]("numbers", init=frozenset())
    run = Machine(numbers << op.insert(degrees)).start()
    for step in range(steps):
        run.step(degrees << step * 7_907 % 1_000_003)
    return run[numbers]


def queue(length=30_000):
    waiting = Var[tuple[int, ...]]("waiting", init=tuple(range(length)))
    serve = [n << n + waiting[0], waiting << waiting[1:] + (i,), i << i + 1]
    return Machine(IF(i < 2 * length).THEN(serve)).run()[n]


def queue_by_hand(length=30_000):
    i, n, waiting = 0, 0, collections.deque(range(length))
    while i < 2 * length:
        n += waiting.popleft()
        waiting.append(i)
        i += 1
    return n


def worklist(keys=10_000):
    is_open = Func[int, bool]("is_open", default=False)
    machine = Machine(CHOOSE(is_open.keys()).DO(lambda k: [is_open[k] << False, n << n + k]))
    return machine.run(is_open.given(dict.fromkeys(range(keys), True)))[n]


def worklist_by_hand(keys=10_000):
    n, waiting = 0, [*range(keys)]
    while waiting:
        at = random.randrange(len(waiting))
        waiting[at], waiting[-1] = waiting[-1], waiting[at]
        n += waiting.pop()
    return n


STAFF = [(person, person % 10_000) for person in range(20_000)]
ROOMS = [(-team, team) for team in range(10_000)]


def join():
    staff = natural_join.relation(natural_join.left, "staff", ("name", "team"), STAFF)
    rooms = natural_join.relation(natural_join.right, "rooms", ("room", "team"), ROOMS)
    return sorted(natural_join.read_result(natural_join.join.run(staff, rooms))[1])


def join_by_hand():
    """It fills the tables that the example does."""
    staff, rooms = dict.fromkeys(STAFF, True), dict.fromkeys(ROOMS, True)
    by_team, joined, projection = {}, {}, {}
    for room, team in rooms:
        by_team.setdefault(team, []).append((room, team))
    for name, team in staff:
        for room, _ in by_team.get(team, ()):
            row = name, team, room
            joined[row] = True
            for attribute, value in zip(("name", "team", "room"), row):  # noqa: B905
                projection[(attribute, *row)] = value
    return sorted(joined)
