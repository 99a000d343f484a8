"""Generated sequential machines over atoms. No operator in them can tell one atom from another."""

import operator
import random

from hypothesis import strategies as st

from rsasm_dsl import (
    EXISTS,
    IF,
    IMPORT,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    BuildError,
    Code,
    Func,
    Machine,
    Tree,
    Var,
    background,
    cond,
    const,
    drop,
    op,
    quote,
    raise_,
    undef,
    unquote,
)

ATOMS = ("a", "b", "c", "d")
VARIABLES = [Var[object](name) for name in "pqrs"]
f, g = Func[object, object]("f"), Func[object, object]("g")
count = Var[int]("count", init=0)
bag = Var[frozenset[object]]("bag", init=frozenset())
stored_rule, stored_term = Var[Tree]("stored_rule"), Var[Code[object]]("stored_term")
SIGNATURE = [*VARIABLES, f, g, count, bag, stored_rule, stored_term]
LOCATIONS = [*VARIABLES, *[function[atom] for function in (f, g) for atom in ATOMS]]

seeds = st.integers(0, 2**32).map(random.Random)


@background
def first_if_different(a: object, b: object) -> object:
    if a == b:
        raise ValueError("equal")
    return a


def equal(a, b, compare):
    try:
        return compare(a, b)
    except BuildError:  # a fresh value and a string, say, are seen never to be equal
        return compare(a, a)


class Generator:
    """:param plain: keep to what synthesis covers: no SEQ, and no term over a new value."""

    def __init__(self, rng, *, plain=False):
        self.rng, self.plain = rng, plain

    def term(self, scope, depth=2):
        kind = self.rng.randrange(9 if depth else 4)
        if kind == 0:
            return const(self.rng.choice(ATOMS))
        if kind < 4:
            return self.rng.choice([*VARIABLES, *scope, *scope])
        a, b = self.term(scope, depth - 1), self.term(scope, depth - 1)
        if kind == 4:
            return cond(equal(a, b, operator.ne), first_if_different(a, b), b)
        return raise_(stored_term) if kind == 5 else self.rng.choice([f, g])[a]

    def guard(self, scope):
        a, b, kind = self.term(scope, 1), self.term(scope, 1), self.rng.randrange(5)
        if kind == 0:
            return EXISTS(f.keys(), lambda k: f[k] == a)
        return (
            (a != undef) & a.is_in(bag)
            if kind == 1
            else equal(a, b, operator.eq if kind == 2 else operator.ne)
        )

    def assignment(self, scope):
        a, b, kind = self.term(scope), self.term(scope), self.rng.randrange(7)
        if kind == 0:
            return count << op.add(1)
        if kind == 1:
            return IF(a != undef).THEN(bag << op.insert(a))
        if kind == 2:  # without a guard, so that nothing else mentions the key
            return self.rng.choice([f, g])[self.rng.choice(VARIABLES)] << b
        if kind < 5:
            return IF(a != undef).THEN(self.rng.choice([f, g])[a] << b)
        return self.rng.choice(VARIABLES) << a

    def rule(self, scope=(), depth=3):
        def below(*more):
            return self.rule((*scope, *more), depth - 1)

        def with_new(value):
            return [self.rng.choice(VARIABLES) << value, below() if self.plain else below(value)]

        forms = [
            lambda: self.assignment(scope),
            lambda: PAR(below(), below()),
            lambda: IF(self.guard(scope)).THEN(below()).ELSE(below()),
            lambda: LET(self.term(scope)).IN(below),
            lambda: PAR(raise_(stored_rule)),
            lambda: IMPORT(with_new),
            lambda: NEW_FUNC(1).IN(lambda h: [raise_(h)["a"] << self.term(scope), below()]),
            lambda: SELF.part("grows") << op.right_extend(quote(below())),
            lambda: stored_rule << quote(VARIABLES[0] << unquote(self.term(scope))),
            lambda: PAR(below(), below()) if self.plain else SEQ(below(), below()),
        ]
        weights = [2, 3, 3, 2, 1, 1, 1, 2, 1, 3] if depth else [1] + [0] * 9
        return self.rng.choices(forms, weights)[0]()

    def machine(self):
        return Machine(PAR(self.rule(), PAR().named("grows")), signature=SIGNATURE)

    def value(self):
        return self.rng.choice([*ATOMS, *ATOMS, undef])

    def assignments(self):
        """An initial state: a list with one assignment for each location."""
        p, q = self.rng.sample(VARIABLES, 2)
        return [
            *[location << self.value() for location in LOCATIONS],
            count << self.rng.randrange(1000),
            bag << set(self.rng.sample(ATOMS, 2)),
            stored_term << drop(self.rng.choice([f, g])[q]),
            stored_rule << drop(p << self.rng.choice([f, g])[q]),
        ]


def rules():
    return seeds.map(lambda rng: Generator(rng).rule())
