"""Searches one random machine with the interpreter and with compiled code, and compares graphs."""

import collections
from unittest import mock

from rsasm_dsl import CHOOSE, FORALL, SELF, BuildError, Func, Machine, Var, explore
from rsasm_dsl._exploration.compiling import context, space
from rsasm_dsl._exploration.exploration import search_of

from .declarations import INTS, RECURSION, clock, dense
from .machines import Generator

STEPS, MOST_STATES = 3, 120
button = Var[bool]("button", monitored=True)
pressed = Func[int, bool]("pressed", default=False, monitored=True)


class SearchGenerator(Generator):
    """Its machines choose more, name their rules and read free inputs."""

    def __init__(self, seed):
        super().__init__(seed)
        self.names, self.listens = self.pick([0, 0.3]), self.pick([0, 0, 0.25])
        self.chooses = self.pick([0.1, 0.3])

    def rule(self, depth):
        if depth > 0 and self.chance(self.chooses):
            inner = lambda: self.rule(depth - 1)  # noqa: E731
            rule = self.pick([self.either, lambda make: self.ranging(CHOOSE, make)])(inner)
        else:
            rule = super().rule(depth)
        is_named = self.holes is None and hasattr(rule, "named") and self.chance(self.names)
        return rule.named(self.pick("pqr")) if is_named else rule

    def test(self, depth=2):
        if self.chance(self.listens):
            return self.pick([button, pressed[self.number(0) % 2]])
        return super().test(depth)

    def search(self):
        """The machine, and the options for `explore`."""
        plain = self.machine(STEPS)
        start = FORALL(range(2)).DO(lambda k: CHOOSE(range(2)).DO(lambda v: dense[k] << v))
        machine = Machine(
            plain.rule,
            signature=[*plain.signature.values(), button, pressed],
            invariants=plain.invariants,
            init=[RECURSION, [start] * self.chance(0.3)],
        )
        return machine, {
            "inputs": self.inputs() if self.chance(0.3) else [],
            "free": [button, pressed] if self.listens else [],
            "within": self.pick([None, None, (INTS[1] != 2) | (clock == 0)]),
            "on_clash": self.pick(["raise", "stutter"]),
            "max_states": MOST_STATES,
        }


def built(seed):
    for variant in range(100):
        try:
            return SearchGenerator(seed * 100 + variant).search()
        except BuildError:
            continue
    raise AssertionError(f"no machine can be built from seed {seed}")


def edges_of(search, state):
    graph, packer, free = search.graph, search.space.packer, search.space.free
    edges = []
    for edge in graph.edges(state):
        listed, reading, actions = graph.labels.all[graph.edge_labels[edge]]
        columns = [(packer.columns[place], number) for place, number in listed]
        inputs = sorted(f"{c.symbol} {c.key} {c.value(number)!r}" for c, number in columns)
        taken = sorted(map(str, graph.labels.among(actions)))
        edges.append(((graph.targets[edge], inputs, taken), reading))
    # An edge says nothing new if another differs from it only by reading less.
    return [
        (edge, str(free.as_input(reading, None)))
        for edge, reading in edges
        if not any(other == edge and less < reading for other, less in edges)
    ]


def whole_graph(search_with, ways_before_compiling):
    with (
        mock.patch.object(space.CompilingSpace, "ways_before_compiling", ways_before_compiling),
        mock.patch.object(context, "_CALLS_BEFORE_COMPILING", 1),
    ):
        found = search_with()
    search = search_of(found)
    yield str(found)
    for number, state in enumerate(found.states):
        is_active = search.graph.active[number : number + 1]
        yield number, str(state), state[SELF], is_active, edges_of(search, number)
    for name, trace in found.violations.items():
        yield name, str(trace), str(found.errors[name])


def compare_searches(search_with, origin):
    counts, by = collections.Counter(), space.Space.successors

    def counted(*arguments):
        counts["interpreted states"] += 1
        return by(*arguments)

    reference = list(whole_graph(search_with, 10**9))
    with mock.patch.object(space.Space, "successors", counted):
        compiled = list(whole_graph(search_with, 0))
    for wanted, got in zip(reference, compiled, strict=True):
        assert got == wanted, f"{origin}\nwanted {wanted}\n   got {got}"
    expanded = sum(1 for row in reference[1:] if len(row) == 5 and row[3])
    counts["compiled states"] += max(0, expanded - counts["interpreted states"])
    return counts


def a_compiled_search_gives_the_same_graph(seed):
    machine, options = built(seed)
    origin = f"seed {seed}, with {options}\n{machine.rule}"
    return compare_searches(lambda: explore(machine, **options), origin)
