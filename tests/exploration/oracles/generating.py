"""Seeded small machines, and questions about them, as plain data.

A term, a rule or a formula is a tuple of its form and its parts. Every binder ranges over 0 and 1.
"""

from dataclasses import dataclass

SIZES = {"x": 3, "y": 2, "f": 2, "m": 2, "g": 2, "law": 3}
FUNCTIONS = ("f", "g")
FAMILIES = ("plain", "agents", "inputs", "free", "within", "reflective", "mixed")
X, Y, M, LAW = (("at", name) for name in ("x", "y", "m", "law"))
SKIP, TRUE = ("par",), ("==", 0, 0)
TEMPORAL = {"always": 1, "eventually": 1, "next_state": 1, "until": 2, "leads_to": 2}
QUANTIFIERS = ("some_run", "every_run")


@dataclass(frozen=True)
class Spec:
    rule: tuple
    init: tuple  # runs where every location is 0
    inputs: tuple
    free: tuple
    within: tuple | None
    laws: tuple  # what the part of SELF named "law" can be; the location `law` says which it is
    names: tuple
    readable: tuple


@dataclass(frozen=True)
class Question:
    formula: tuple
    weak: tuple = ()
    strong: tuple = ()
    recurring: tuple = ()  # fair terms


def parts(piece):
    """The piece and all within it."""
    if isinstance(piece, tuple):
        yield piece
        for part in piece:
            yield from parts(part)


def forms(piece):
    return {part[0] for part in parts(piece) if part}


class Writer:
    def __init__(self, rng, readable):
        self.rng, self.readable, self.names = rng, readable, []

    def pick(self, **weights):
        return self.rng.choices(list(weights), list(weights.values()))[0]

    def parameter(self, scope):
        return ("parameter", self.rng.choice(scope))

    def location(self, scope, names):
        name = self.rng.choice([name for name in names if name != "law"])
        if name not in FUNCTIONS:
            return ("at", name)
        return ("at", name, self.parameter(scope) if scope else self.rng.choice([0, 1, Y]))

    def test(self, scope=(), depth=1):
        form = self.pick(compare=7, join=2 * depth, law=3 * ("law" in self.readable))
        if form == "join":
            return (self.rng.choice("&|"), self.test(scope, 0), self.test(scope, 0))
        if form == "law":
            return (self.rng.choice(["==", "!="]), LAW, self.rng.randrange(SIZES["law"]))
        left = self.location(scope, self.readable)
        right = self.rng.randrange(SIZES[left[1]])
        if scope and self.rng.random() < 0.3:
            right = self.parameter(scope)
        return (self.rng.choice(["==", "==", "!="]), left, right)

    def update(self, scope):
        if "law" in self.readable and self.rng.random() < 0.35:
            return self.rewrite()
        target = self.location(scope, [name for name in self.readable if name in "xyf"])
        size = SIZES[target[1]]
        form = self.pick(count=4, constant=3, copy=2, parameter=2 * bool(scope))
        if form == "constant":
            return ("set", target, self.rng.randrange(size))
        if form == "parameter":
            return ("set", target, self.parameter(scope))
        source = ("+", target, 1) if form == "count" else self.location(scope, self.readable)
        return ("set", target, ("%", source, size))

    def rewrite(self):
        return ("set", LAW, self.rng.randrange(SIZES["law"]))

    def guarded(self, scope):
        update = self.update(scope)
        return ("if", self.test(scope), update, SKIP) if self.rng.random() < 0.6 else update

    def named(self, rule):
        self.names.append(f"rule {len(self.names)}")
        return ("named", self.names[-1], rule)

    def rule(self, depth, scope=()):
        rule = self.compound(depth - 1, scope) if depth else self.guarded(scope)
        return self.named(rule) if self.rng.random() < 0.45 else rule

    def compound(self, depth, scope):
        form = self.pick(either=6, choose=5, par=3, branch=3, seq=2, forall=1, let=1, check=2)
        if form in ("either", "par", "seq"):
            return (form, self.rule(depth, scope), self.rule(depth, scope))
        if form == "branch":
            return ("if", self.test(scope), self.rule(depth, scope), self.rule(depth, scope))
        if form == "check":
            condition = ("|", self.test(scope, 0), self.test(scope, 0))
            return ("par", ("assert", condition), self.rule(depth, scope))
        name = f"p{len(scope)}"
        inner = (*scope, name)
        if form == "let":
            value = self.parameter(scope) if scope else Y
            return ("let", name, ("%", ("+", value, 1), 2), self.rule(depth, inner))
        where = self.test(inner) if self.rng.random() < 0.3 else TRUE
        return (form, name, where, self.rule(depth, inner))

    def agents(self):
        """Rules that compete for turns and disable one another, so that fairness matters."""
        agent = self.rng.choice(["p0", "p0", "p1"])
        own = ("at", "f", ("parameter", agent))
        move = ("set", own, self.rng.choice([1, ("%", ("+", own, 1), 2)]))
        move = self.named(("if", self.rng.choice([TRUE, self.test((agent,), 0)]), move, SKIP))
        if agent == "p1":  # it uses the parameter only through a LET
            move = ("let", "p1", ("parameter", "p0"), move)
        clock = self.named(("set", X, ("%", ("+", X, 1), self.rng.choice([2, 3]))))
        late = ("if", ("==", X, 1), ("set", Y, 1), SKIP)
        other = self.named(self.rng.choice([late, self.guarded(())]))
        return ("either", clock, other, ("choose", "p0", TRUE, move))

    def atom(self, scope=()):
        return ("atom", self.test(scope))

    def path(self, size, operators, scope=(), may_be_undef=False):
        """A formula with `size` of these operators."""
        if not size:
            undef = may_be_undef and self.rng.random() < 0.08
            return ("atom", ("undef at 2", X)) if undef else self.atom(scope)
        form = self.pick(operator=12, join=3, negate=1, bind=size <= 2 and not scope)
        if form == "negate":
            return ("~", self.path(size, operators, scope))
        if form == "bind":
            return (self.rng.choice(["all", "exists"]), "i", self.path(size, operators, ("i",)))
        form = self.rng.choice(operators if form == "operator" else ["&", "|", "implies"])
        size -= form in operators
        left = self.rng.randint(0, size)
        sizes = [size] if form in QUANTIFIERS or TEMPORAL.get(form) == 1 else [left, size - left]
        # Under a connective, undef would spread to the larger term around it.
        alone = form in operators
        return (form, *(self.path(each, operators, scope, alone) for each in sizes))

    def liveness(self):
        goal = ("eventually", self.atom())
        return self.rng.choice(
            [goal, goal, ("always", goal), ("leads_to", self.atom(), goal[1])]
            + [("eventually", ("always", goal[1]))]
        )

    def ctl(self, depth):
        form = self.pick(quantified=6, join=2, negate=1, atom=depth < 2) if depth else "atom"
        if form == "atom":
            return self.atom()
        if form == "negate":
            return ("~", self.ctl(depth))
        if form == "join":
            return (self.rng.choice("&|"), self.ctl(depth), self.ctl(depth - 1))
        form = self.rng.choice(["always", "eventually", "next_state", "until"])
        operands = (self.ctl(depth - 1) for _ in range(TEMPORAL[form]))
        return (self.rng.choice(QUANTIFIERS), (form, *operands))

    def ctl_star(self):
        inner = (self.rng.choice(QUANTIFIERS), self.path(2, [*TEMPORAL]))
        outer = self.rng.choice([*TEMPORAL])
        nested = (outer, *[self.path(1, [*TEMPORAL]), inner][-TEMPORAL[outer] :])
        return self.rng.choice([nested, nested, self.path(4, [*TEMPORAL, *QUANTIFIERS * 2])])


def random_spec(rng, family):
    def has(feature):
        return family == feature or (family == "mixed" and rng.random() < 0.5)

    inputs, free, within, laws = (), (), None, ()
    competing = family == "agents" or rng.random() < 0.25
    readable = ["x", "y", "f"] if competing else ["x", rng.choice("yf")]
    if has("inputs"):
        any_value = ("choose", "p0", TRUE, ("set", M, ("parameter", "p0")))
        reacting = ("if", ("==", X, 1), ("set", M, 1), ("set", M, 0))
        inputs = tuple(rng.sample([("set", M, 0), ("set", M, 1), SKIP, any_value, reacting], 2))
        readable.append("m")
    if has("free"):
        free = ("g",) if inputs else rng.choice([("m",), ("m",), ("g",), ("m", "g")])
        readable += free
    if has("within"):
        corner = ("|", ("!=", X, rng.randrange(3)), ("==", Y, 0))
        within = rng.choice([("!=", X, 2), corner, ("==", ("at", "f", 1), 0)])
    writer = Writer(rng, readable)
    if has("reflective"):
        # The name "inner" stands in each law, and so lasts through the rewrites.
        laws = tuple(
            ("either", ("named", "inner", writer.guarded(())), writer.guarded(()))
            for _ in range(SIZES["law"])
        )
        writer.names += ["law", "inner"]
        readable.append("law")
    rule = writer.agents() if competing else writer.rule(rng.choice([1, 2, 2, 3]))
    if laws:
        adapt = writer.named(("if", writer.test(), writer.rewrite(), writer.rewrite()))
        rule = (rng.choice(["either", "either", "par"]), ("law",), ("either", adapt, rule))
    several = ("choose", "p0", TRUE, ("set", rng.choice([X, Y]), ("parameter", "p0")))
    init = rng.choice([SKIP, ("set", X, 1), several])
    return Spec(rule, init, inputs, free, within, laws, tuple(writer.names), tuple(readable))


def random_question(rng, spec, logic):
    writer = Writer(rng, spec.readable)
    formula = {
        "ltl": lambda: writer.path(rng.randint(1, 3), [*TEMPORAL]),
        "liveness": writer.liveness,
        "ctl": lambda: writer.ctl(2),
        "ctl*": writer.ctl_star,
    }[logic]()
    if logic != "liveness" and rng.random() < 0.5:
        return Question(formula)
    mostly_weak, mostly_strong, mixed = (1, 8, 0), (1, 1, 7), (1, 1, 1)
    odds = rng.choice([mostly_weak, mostly_strong, mixed])
    kinds = {name: rng.choices(["none", "weak", "strong"], odds)[0] for name in spec.names}
    return Question(
        formula,
        weak=tuple(name for name in kinds if kinds[name] == "weak"),
        strong=tuple(name for name in kinds if kinds[name] == "strong"),
        recurring=tuple(writer.test() for _ in range(rng.choice([0, 0, 0, 0, 1, 1, 2]))),
    )
