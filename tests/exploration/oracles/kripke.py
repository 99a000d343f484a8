"""What a machine of plain data does: its whole graph, by the manual and without the DSL."""

import operator
from collections import namedtuple
from itertools import product

from .generating import parts

LOCATIONS = ("x", "y", "f0", "f1", "m", "g0", "g1", "law")
OPERATORS = {
    "+": operator.add,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "&": operator.and_,
    "|": operator.or_,
    "~": operator.not_,
    "undef at 2": lambda key: key == 1,
}

# Free locations are 0 in a state, and set in a view: the state as the rule reads it.
View = namedtuple("View", [*LOCATIONS, "failed"], defaults=[0] * len(LOCATIONS) + [False])
Move = namedtuple("Move", "state written taken")
Edge = namedtuple("Edge", "source target taken")
# `origins` holds the CHOOSE and FORALL parameters that the value comes from.
Bound = namedtuple("Bound", "value origins")
FAILURE, NOTHING = None, ({}, frozenset())


def location(term, view, scope):
    return term[1] + "".join(str(value(key, view, scope)) for key in term[2:])


def value(term, view, scope=None):
    if isinstance(term, int):
        return term
    if term[0] == "parameter":
        return scope[term[1]].value
    if term[0] == "at":
        return getattr(view, location(term, view, scope))
    return OPERATORS[term[0]](*(value(operand, view, scope) for operand in term[1:]))


def origins(piece, scope):
    used = (name for name in scope if ("parameter", name) in parts(piece))
    return frozenset().union(*(scope[name].origins for name in used))


def changes(updates, view):
    return view._replace(**updates) != view


def together(first, second):
    if FAILURE in (first, second):
        return FAILURE
    if any(first[0].get(where, new) != new for where, new in second[0].items()):
        return FAILURE
    return first[0] | second[0], first[1] | second[1]


def in_parallel(choices):
    results = [NOTHING]
    for options in choices:
        results = [together(*pair) for pair in product(results, options)]
    return results


def outcomes(rule, view, scope, laws=()):
    """Each way that the rule can go: FAILURE, or its updates and the actions that it takes."""

    def of(rule, view=view, **bound):
        return outcomes(rule, view, scope | bound, laws)

    match rule:
        case ("set", target, term):
            return [({location(target, view, scope): value(term, view, scope)}, frozenset())]
        case ("assert", test):
            return [NOTHING if value(test, view, scope) else FAILURE]
        case ("if", test, then, otherwise):
            return of(then if value(test, view, scope) else otherwise)
        case ("par", *rules):
            return in_parallel(map(of, rules))
        case ("seq", first, second):
            return [
                late and (early[0] | late[0], early[1] | late[1])
                for early in of(first)
                for late in (of(second, view._replace(**early[0])) if early else [FAILURE])
            ]
        case ("either", *rules):
            # Any rule may be tried first; nothing happens only if each can be passed over.
            options = [of(each) for each in rules]
            ending = [[o for o in each if not o or changes(o[0], view)] for each in options]
            idle = all(len(few) < len(each) for few, each in zip(ending, options, strict=True))
            return [option for each in ending for option in each] + [NOTHING] * idle
        case ("let", name, term, body):
            return of(body, **{name: Bound(value(term, view, scope), origins(term, scope))})
        case ("choose" | "forall" as form, name, where, body):
            bindings = ({name: Bound(each, frozenset({(name, each)}))} for each in (0, 1))
            options = [of(body, **each) for each in bindings if value(where, view, scope | each)]
            if form == "forall":
                return in_parallel(options)
            return [option for each in options for option in each] or [NOTHING]
        case ("law",):
            return of(("named", "law", laws[view.law]))
        case ("named", name, body):
            action = (name, origins(body, scope))
            return [(o[0], o[1] | {action}) if o and changes(o[0], view) else o for o in of(body)]


class Kripke:
    """The nodes are views. A failing step leads to a `failed` copy of its view, which repeats."""

    def __init__(self, spec):
        self.spec = spec
        self.free = [name for name in LOCATIONS if name[0] in spec.free]
        starts = {View(**updates) for updates, _ in outcomes(spec.init, View(), {})}
        self.starts = set(filter(self.inside, starts))
        self.initial = {view for state in self.starts for view in self.views_of(state)}
        self.moves, self.enabled, self.after, self.edges = {}, {}, {}, set()
        pending = list(self.initial)
        while pending:
            if (view := pending.pop()) not in self.after:
                pending += self.expand(view)
        self.views = set(self.after)
        reached = {move.state for moves in self.moves.values() for move in moves}
        self.bounded = not all(map(self.inside, reached))
        self.actions = frozenset().union(*self.enabled.values())

    def inside(self, state):
        return not self.spec.within or value(self.spec.within, state)

    def stored(self, view):
        return view._replace(**dict.fromkeys(self.free, 0))

    def views_of(self, state):
        inputs = [updates for rule in self.spec.inputs for updates, _ in outcomes(rule, state, {})]
        return {
            state._replace(**updates, **dict(zip(self.free, values, strict=True)))
            for updates in inputs or [{}]
            for values in product((0, 1), repeat=len(self.free))
        }

    def expand(self, view):
        options = [FAILURE] if view.failed else outcomes(self.spec.rule, view, {}, self.spec.laws)
        moves = {
            Move(
                self.stored(view._replace(**updates)),
                frozenset(updates),
                taken if changes(updates, view) else frozenset(),
            )
            for updates, taken in filter(None, options)
        }
        self.enabled[view] = frozenset().union(*(move.taken for move in moves))
        self.moves[view] = moves
        edges = {
            Edge(view, target, move.taken)
            for move in moves
            if self.inside(move.state)
            for target in self.views_of(move.state)
        }
        if FAILURE in options:
            edges.add(Edge(view, view._replace(failed=True), frozenset()))
        self.edges |= edges
        self.after[view] = {edge.target for edge in edges}
        return self.after[view]

    def demands(self, question):
        """Pairs of sets of edges: a fair run that keeps using the first keeps using the second."""
        pairs = []
        for term in question.recurring:
            pairs.append((self.edges, {edge for edge in self.edges if value(term, edge.source)}))
        for action in self.actions:
            enabled = {edge for edge in self.edges if action in self.enabled[edge.source]}
            taken = {edge for edge in self.edges if action in edge.taken}
            if action[0] in question.weak:
                pairs.append((self.edges, taken | (self.edges - enabled)))
            if action[0] in question.strong:
                pairs.append((enabled, taken))
        return pairs
