"""Random machines over every rule form: self-rewriting, clashing and failing ones among them."""

import random
import re
from fractions import Fraction

from rsasm_dsl import (
    AFTER,
    ALL,
    ASSERT,
    CHOOSE,
    EITHER,
    EXISTS,
    FORALL,
    IF,
    IMPORT,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SET,
    SKIP,
    SUM,
    SWITCH,
    THE,
    TRY,
    WHILE,
    BuildError,
    Machine,
    cond,
    const,
    drop,
    fn,
    op,
    quote,
    raise_,
    size,
    trees,
    undef,
    unquote,
)  # fmt: skip

from .declarations import (
    FLOATS,
    FOREIGN,
    INTS,
    LOOKALIKES,
    MODES,
    PARTS,
    RECURSION,
    Ack,
    Colour,
    Down,
    Mode,
    Req,
    Up,
    adder,
    anything,
    bag,
    book,
    bump,
    clock,
    colour,
    dense,
    dial,
    digit,
    digits,
    doc,
    flags,
    formula,
    fuel,
    gauge,
    gcd_like,
    grid,
    inbox,
    index,
    level,
    loose,
    mail,
    maybe,
    message,
    mode,
    new_ack,
    new_box,
    new_req,
    newest,
    pair,
    pc,
    queue,
    ratio,
    real,
    reals,
    seen,
    sensor,
    setter,
    shift,
    sign,
    sparse,
    spelling,
    stored,
    tick,
    token,
    total,
    triangle,
    word,
)


class Generator:
    def __init__(self, seed, wrap=lambda rule: rule):
        """`wrap` is applied to each shared update."""
        self.wrap = wrap
        self.random = random.Random(seed)
        self.pick = self.random.choice
        # Each machine has its own taste, or nearly all would fail in their first step.
        self.risk = self.pick([0, 0, 0.01, 0.05, 0.2])
        self.reflects = self.pick([0, 0, 0.1, 0.3])
        self.tunes = self.pick([0, 0, 0.15])
        self.tries = self.pick([0, 0.1, 0.3])
        self.confuses = self.pick([0, 0.1, 0.5])
        self.prefers_sharing = self.pick([0.1, 0.4, 0.9])
        self.models = self.pick([0, 0.1, 0.3])
        self.bound, self.holes, self.in_while = [], None, False
        self.written = []

    def chance(self, probability):
        return self.random.random() < probability

    def within(self, make):
        def body(variable):
            self.bound.append(variable)
            try:
                return make()
            finally:
                self.bound.pop()

        return body

    def small(self):
        return self.random.randrange(4)

    def number(self, depth=2):
        if self.holes is not None and self.chance(0.3):
            outer, self.bound, self.holes = (self.bound, self.holes), list(self.holes), None
            try:
                return unquote(self.pick([tick % 4, tick // 3 % 3, self.number(1)]))
            finally:
                self.bound, self.holes = outer
        if self.chance(self.risk):
            return self.pick(
                [
                    lambda: maybe,
                    lambda: anything,
                    lambda: sparse[self.number(0)],
                    lambda: loose[self.number(0)],
                    lambda: book[self.number(0)],
                    lambda: pair[self.number(0)],
                    lambda: 12 // self.number(1),
                    lambda: digit(tick + self.small()),
                    lambda: THE(self.domain(), self.within(lambda: self.test(0))),
                    lambda: cond(self.test(0), undef, 1),
                    lambda: self.number(0) ** (self.number(0) % 3 - 1),
                ]
            )()
        if depth > 0 and self.chance(self.tries / 3):
            return self.pick([self.ahead, self.called])()
        if depth > 0 and self.chance(self.models):
            return self.everyday(lambda: self.number(depth - 1))
        if self.chance(self.confuses / 3):
            telling = [sign(total), sign(gauge), spelling(mail), spelling(loose.keys()), level]
            return self.pick([*telling, spelling(message), spelling(index), size(inbox.keys())]) % 5
        if depth <= 0:
            return self.pick([*INTS, *self.bound * 3, tick % 7, pc, sensor, const(self.small())])

        def inner():
            return self.number(depth - 1)

        return self.pick(
            [
                inner,
                lambda: (inner() + inner()) % 9,
                lambda: (inner() * inner() - self.small()) % 7,
                lambda: abs(-inner()) // 2,
                lambda: inner() + 1 if self.chance(0.3) else inner(),
                lambda: dense[inner() % 4],
                lambda: pair[self.small() % 2],
                lambda: size(self.pick([bag, dense.keys(), grid.keys(), book, bag - {1}])),
                lambda: cond(self.test(depth - 1), inner(), inner()),
                lambda: cond(maybe + 1 == undef, 0, maybe),
                lambda: cond(sparse[sparse[inner()]] != undef, 1, 2),
                lambda: SUM(self.domain(), self.within(inner)) % 9,
                lambda: digit(inner() % 9),
                lambda: raise_(formula) % 9 if self.reflects else inner(),
            ]
        )()

    def test(self, depth=2):
        def number():
            return self.number(min(depth, 1))

        choices = [
            lambda: self.pick(flags),
            lambda: number() < number(),
            lambda: number() >= self.small(),
            lambda: number() != number(),
            lambda: tick % self.pick([2, 3, 20]) == self.small() % 2,
            lambda: mode == self.pick(MODES),
            lambda: colour == Colour.RED,
            lambda: number().is_in(self.pick([bag, sparse.keys(), (1, 2), range(2)])),
            lambda: grid[number() % 2, self.small()],
            lambda: grid[pair],
            lambda: (maybe != undef) & (maybe > 1),
            lambda: real > 1,
            lambda: anything == self.pick([1, "a", undef]),
        ]
        if self.chance(self.confuses):
            choices = [
                lambda: self.lookalike() == anything,
                lambda: const((self.fraction(), 1)) != (self.fraction(), 1),
                lambda: self.lookalike().is_in(
                    self.pick([mail, index, loose.keys(), LOOKALIKES[5:]])
                ),
                lambda: message.is_in(self.pick([inbox.keys(), (Ack(1),), {Req(1)}])),
                lambda: self.fraction() < total,
                lambda: token == loose[4],
            ]
        if depth > 0:
            choices += [
                lambda: self.test(depth - 1) & self.test(depth - 1),
                lambda: self.test(depth - 1) | self.test(depth - 1),
                lambda: ~self.test(depth - 1),
                lambda: self.pick([EXISTS, ALL])(self.domain(), self.within(lambda: self.test(0))),
            ] * 2
        return anything & flags[1] if self.chance(self.risk / 4) else self.pick(choices)()

    def domain(self):
        if self.chance(self.risk / 2):
            return self.pick([anything, (1, undef), (maybe, 2)])
        return self.pick(
            [range(3), (2, 0, 2), {3, 1}, (), bag, bag | {0}, dense.keys(), book, (INTS[0], 1)]
        )

    def fraction(self):
        """A float that may cancel, be NaN or be a zero of either sign."""
        constant = const(self.pick(FLOATS))
        return self.pick(
            [
                constant,
                constant,
                total,
                -total,
                gauge,
                total - constant,
                constant - constant,
                total * 0,
            ]
        )

    def record(self):
        return self.pick(
            [
                message,
                const(Req(1)),
                const(Ack(1)),
                inbox[message],
                self.pick([new_req, new_ack])(self.fraction()),
            ]
        )

    def lookalike(self):
        constant = const(self.pick(LOOKALIKES))
        return self.pick(
            [constant, constant, self.fraction(), self.record(), level, new_box(self.record())]
        )

    def everyday(self, number):
        """A number that comes through `fn`, a slice or a lambda that unpacks."""
        return self.pick(
            [
                lambda: dial,
                lambda: self.pick([fn.min, fn.max])(number(), dial, self.small()),
                lambda: fn.max(bag, key=lambda v: -v % 3, default=number()),
                lambda: fn.sorted(queue + (dial,), reverse=self.test(0))[0],
                lambda: size(queue[number() % 3 :]) + size(word[-1 : number()]),
                lambda: fn.count(fn.reversed(queue), number()) + fn.index(pair, pair[1]),
                lambda: fn.int(fn.float(dial) / 2) + fn.round(dial / 2) + size(fn.str(bag)) % 3,
                lambda: size(fn.subsets(fn.set(fn.range(dial)))) % 5,
                lambda: SUM(fn.product(bag, bool), lambda v, b: cond(b, v, 1)) % 7,
                lambda: SUM(self.pick([grid.keys(), [pair], [queue[:2]]]), lambda a, b: a - b) % 5,
                lambda: SWITCH(dial, {0: number(), 2: 1}, number()),
            ]
        )()

    def either(self, inner):
        def alternative():
            guarded = [lambda: IF(self.test(1)).THEN(inner()), lambda: self.ranging(CHOOSE, inner)]
            return self.apart(self.pick([inner, *guarded, lambda: pc << pc]))

        return EITHER(alternative() for _ in range(self.pick([0, 1, 2, 2, 3, 4])))

    def ahead(self):
        rule = self.pick(
            [
                self.assignment,
                lambda: [sensor << 2, self.rule(0)],
                lambda: IMPORT(lambda v: anything << v),
            ]
        )()
        text = str(PAR(rule))
        if re.search(r"CHOOSE|EITHER|raise\(|unquote\(", text):  # it might choose, which is refused
            rule = INTS[0] << 12 // tick
        value = AFTER(rule, self.pick([self.number(1), spelling(anything)]))
        return cond(value == undef, 3, value) if self.chance(0.8) else value

    def called(self):
        argument = self.number(0)
        return self.pick(
            [
                lambda: raise_(triangle)(argument % 4),
                lambda: raise_(self.quoted(lambda: lambda n: n + self.number(0)))(argument),
                lambda: size(trees.places(stored)) + size(trees.reads(formula)),
                lambda: cond(trees.match(formula, lambda t: quote(unquote(t) + 1)) == undef, 0, 1),
            ]
        )()

    def trying(self, inner):
        """Rules that go through the tools for reflection, and often fail."""
        failing = [ASSERT(tick % 3 != 0), INTS[0] << 12 // (tick % 2), [pc << 1, pc << 2], SKIP]

        def swap(a, b):
            return quote(unquote(a) + unquote(b)), quote(unquote(b) - unquote(a))

        def mutate(place):
            return TRY(formula << trees.put(formula, place, self.pick([drop(tick), 0, "a"])))

        return self.pick(
            [
                lambda: TRY(inner(), self.pick(failing)),
                lambda: TRY(SEQ(self.apart(inner), PAR(self.pick(failing)))).ELSE(inner()),
                lambda: TRY(inner()).ELSE(TRY(inner(), self.pick(failing))),
                lambda: TRY(raise_(setter)(*[self.number(0)] * self.pick([1, 2, 2]))),
                lambda: raise_(setter)(self.small(), self.number(1)),
                lambda: setter << self.quoted(lambda: lambda k, v: sparse[k] << v + self.number(0)),
                lambda: stored << quote(unquote(setter)(tick % 2, INTS[1])),
                lambda: formula << trees.simplify(trees.rewrite(formula, swap)),
                lambda: CHOOSE(trees.places(formula)).DO(mutate),
            ]
        )()

    def node(self):
        return raise_(trees.children(trees.root(doc))[self.small() % 2])

    def confusion(self):
        """A rule over values that are equal and not the same, or the other way round."""
        lookalike, fraction, record, wrap = self.lookalike, self.fraction, self.record, self.wrap
        weights = self.random.sample(FLOATS[2:9], 3)
        return self.pick(
            [
                lambda: self.pick([total, seen, reals[self.small() % 2]]) << fraction(),
                lambda: anything << lookalike(),
                lambda: CHOOSE(self.random.sample(LOOKALIKES, 3)).DO(lambda v: anything << v),
                lambda: CHOOSE([True, False]).DO(
                    lambda b: anything << cond(b, lookalike(), lookalike())
                ),
                lambda: message << record(),
                lambda: inbox[record()] << record(),
                lambda: loose[lookalike()] << self.pick([undef, lookalike()]),
                lambda: self.pick([level, INTS[1], dense[0]]) << self.pick([*Up, *Down]),
                lambda: wrap(mail << self.pick([op.insert, op.insert, op.remove])(lookalike())),
                lambda: mail << (mail | SET([lookalike(), lookalike()])) - SET([lookalike()]),
                lambda: wrap(
                    index << self.pick([op.put(lookalike(), lookalike()), op.delete(lookalike())])
                ),
                lambda: wrap(total << self.pick([op.add, op.add, op.mul, op.max])(fraction())),
                lambda: SEQ(FORALL(weights).DO(lambda w: total << op.add(w)), seen << total),
                lambda: SEQ(total << -0.0, WHILE(sign(total) < 0).DO(total << -total)),
                lambda: FORALL(range(2)).DO(lambda _: wrap(self.node() << bump())),
                lambda: SEQ(self.node() << bump(), self.node() << bump()),
                lambda: SEQ(doc << op.left_extend(trees.leaf("m", 0)), self.node() << bump()),
                lambda: IMPORT(lambda value: ASSERT(value != token, "taken twice")),
            ]
        )()

    def inputs(self):
        """Alternatives for the environment."""
        return self.random.sample(
            [
                sensor << self.small(),
                sensor << self.pick([1, Up.ONE]),
                gauge << self.pick(FLOATS),
                gauge << -gauge,
                CHOOSE([0.0, 1.0]).DO(lambda v: [gauge << v, sensor << 0]),
                token << FOREIGN,
                SKIP,
            ],
            2,
        )

    def variable(self):
        unwritten = [v for v in INTS if not any(v is w for w in self.written)]
        variable = self.pick(unwritten if unwritten and self.chance(0.9) else INTS)
        self.written.append(variable)
        return variable

    def shared_update(self):
        return self.wrap(self.bare_shared_update())

    def bare_shared_update(self):
        number = self.number
        return self.pick(
            [
                lambda: INTS[4] << self.pick([op.add, op.sub])(number(1) % 5),
                lambda: self.variable() << self.pick([op.min, op.max, gcd_like, shift])(number(1)),
                lambda: self.variable() << op.mul(self.pick([1, -1])),
                lambda: dense[number(1) % 4] << op.add(self.pick([1, -1])),
                lambda: flags[0] << self.pick([op.and_, op.or_])(self.test(0)),
                lambda: real << op.add(self.pick([0.1, 0.7, -0.3, 1])),
                lambda: reals[number(0) % 2] << self.pick([op.add, op.sub])(self.pick([0.5, 1])),
                lambda: bag << op.insert(real if self.risk else 2),
                lambda: ratio << op.add(Fraction(1, 3)),
                lambda: bag << self.pick([op.insert, op.remove])(number(1) % 5),
                lambda: bag << op.union(SET(self.domain(), value=self.within(number)) & {0, 1, 2}),
                lambda: book << self.pick([op.put(number(0) % 3, 1), op.delete(self.small())]),
                lambda: word << op.add(self.pick("xy")),
                lambda: (maybe if self.risk else INTS[4]) << op.add(1),
                lambda: (anything if self.risk else real) << op.add(self.pick([1, 0.5])),
            ]
        )()

    def assignment(self):
        number = self.number
        if self.chance(self.confuses):
            return self.confusion()
        if self.chance(self.models):
            return self.pick(
                [
                    lambda: dial << (dial + number(0)) % (6 if self.risk else 4),
                    lambda: self.wrap(dial << self.pick([op.max, op.min])(self.small())),
                    lambda: queue << (queue + (number(0),))[-3:],
                    lambda: queue << fn.put(queue, tick % 2, number(1)),
                    lambda: message << fn.replace(self.record(), n=self.fraction()),
                ]
            )()
        if self.chance(self.prefers_sharing):
            return self.shared_update()
        return self.pick(
            [
                lambda: self.variable() << number(),
                lambda: self.variable() << number(),
                lambda: (lambda v: v << v + 1)(self.variable()),
                lambda: maybe << self.pick([undef, maybe + 1, number(1), sparse[number(0)] + 1]),
                lambda: self.pick([dense, sparse, loose])[number(1) % 4] << number(1),
                lambda: self.pick([dense, sparse])[number(0)] << self.pick([0, 1, undef]),
                lambda: grid[number(0) % 2, number(0)] << self.test(1),
                lambda: grid[pair] << True,
                lambda: self.pick(flags) << self.test(),
                lambda: mode << self.pick([*MODES, cond(self.test(0), "busy", "done")]),
                lambda: colour << self.pick(list(Colour)),
                lambda: real << self.pick([real / 2, number(1), float("nan"), real, -0.0]),
                lambda: anything << self.pick([1, True, 1.0, "a", (1, 2), undef, number(1), bag]),
                lambda: loose[9] << anything,
                lambda: pair << (number(0) % 2, number(1) % 4),
                lambda: bag << SET(self.domain(), where=self.within(lambda: self.test(0))),
            ]
        )()

    def quoted(self, make):
        outer, self.holes = self.holes, list(self.bound)
        try:
            return quote(make())
        finally:
            self.holes = outer

    def tuning(self):
        part = SELF.part(self.pick(PARTS))
        return (
            part
            << self.pick(
                [
                    lambda: self.quoted(self.assignment),
                    lambda: self.quoted(lambda: self.rule(1)),
                    lambda: quote(INTS[2] << 12 // unquote((tick + 30) // 3 % 17)),
                    lambda: quote(INTS[2] << unquote(self.pick([anything, tick % 2, real]))),
                    lambda: quote(mode << unquote(cond(tick < 25, "busy", word))),
                    lambda: quote(IF(digits == unquote(cond(tick == 20, Up.ZERO, Up.ONE))).THEN()),
                    lambda: quote(
                        IF(mode == unquote(cond(tick == 20, Mode.OTHER, Mode.IDLE))).THEN()
                    ),
                    lambda: quote(total << unquote(self.pick([-total, total - total, level]))),
                    lambda: drop(INTS[2] << self.small() % 2),
                ]
            )()
        )

    def reflection(self):
        def rule():
            return self.quoted(lambda: self.rule(1))

        def declare(symbol):
            return PAR(newest << symbol, raise_(symbol)[self.number(0)] << 1)

        return self.pick(
            [
                self.tuning,
                lambda: SELF.part("list") << self.pick([op.left_extend, op.right_extend])(rule()),
                lambda: SELF.part("list") << quote(PAR()),
                lambda: SELF.part("left") << adder(self.number(0)),
                lambda: SELF.part("left") << SELF.part("right"),
                lambda: SELF.part("right") << trees.replace(SELF.part("right"), 1, tick % 3),
                lambda: SELF.part("right") << quote(PAR(unquote(stored), self.assignment())),
                lambda: IF(tick == 20).THEN(SELF.rule << rule()),
                lambda: IF(tick == 18).THEN(SELF.part(self.pick(["left", "lost"])) << doc),
                lambda: stored << rule(),
                lambda: raise_(stored),
                lambda: raise_(const((drop(dense[0] << tick), stored, drop(SKIP)))[tick % 3]),
                lambda: formula << self.quoted(lambda: self.number(1) + 0),
                lambda: NEW_FUNC(self.pick([1, 1, tick % 2])).IN(declare),
                lambda: raise_(newest)[self.number(0)] << self.number(1),
                lambda: self.node() << trees.leaf("n", self.number(0)),
                lambda: doc << op.right_extend(trees.leaf("m", self.small())),
                lambda: self.variable() << size(trees.children(SELF.part("list"))),
            ]
        )()

    def apart(self, make):
        """A branch may write what the branches beside it do."""
        before = list(self.written)
        try:
            return make()
        finally:
            self.written = before

    def cases(self, inner):
        """Many guards on one term, as a chain or as a PAR."""
        subject = self.pick([pc, tick % 8, maybe, anything, sparse[tick % 3] + 1])
        keys = [self.pick([*range(8), undef]) for _ in range(self.pick([2, 3, 7, 9]))]
        like = self.random.random()

        def arm(key):
            if self.chance(like):
                return PAR(pc << self.random.randrange(8), INTS[3] << (INTS[3] + len(str(key))) % 9)
            return self.apart(self.assignment if len(keys) > 3 else inner)

        if self.chance(0.5):
            guards = [
                (subject == k) & self.test(0) if self.chance(0.2) else subject == k for k in keys
            ]
            return PAR(IF(guard).THEN(arm(k)) for guard, k in zip(guards, keys, strict=True))
        chain = IF(subject == keys[0]).THEN(arm(keys[0]))
        for key in keys[1:]:
            chain = chain.ELIF(subject == key).THEN(arm(key))
        return chain.ELSE(inner()) if self.chance(0.5) else chain

    def chain(self, inner):
        chain = IF(self.test()).THEN(self.apart(inner))
        for _ in range(self.pick([0, 0, 1, 2, 14 * self.chance(0.1)])):
            chain = chain.ELIF(self.test(1)).THEN(self.apart(self.assignment))
        return chain.ELSE(inner()) if self.chance(0.5) else chain

    def ranging(self, form, inner):
        ranging = form(self.domain())
        if self.chance(0.5):
            ranging = ranging.WHERE(self.within(lambda: self.test(1)))
        return ranging.DO(self.within(inner))

    def bounded_loop(self, inner):
        if self.in_while:
            return inner()
        self.in_while = True
        try:
            return SEQ(fuel << self.small(), WHILE(fuel > 0).DO(fuel << fuel - 1, inner()))
        finally:
            self.in_while = False

    def rule(self, depth):
        if self.holes is None and self.chance(self.tunes):
            return self.tuning()
        if self.chance(self.reflects) and not (self.holes is not None and self.chance(0.8)):
            return self.reflection()
        if depth <= 0:
            return self.assignment()

        def inner():
            return self.rule(depth - 1)

        if self.chance(self.tries):
            return PAR(self.trying(inner))
        if self.chance(self.models):
            return self.either(inner)

        return self.pick(
            [
                self.assignment,
                lambda: PAR(inner() for _ in range(self.small())),
                lambda: PAR(inner(), inner()),
                lambda: self.chain(inner),
                lambda: self.chain(inner),
                lambda: self.cases(inner),
                lambda: LET(self.number()).IN(self.within(inner)),
                lambda: self.ranging(FORALL, self.pick([inner, self.shared_update])),
                lambda: FORALL(range(3)).DO(lambda i: dense[i] << (dense[(i + 1) % 3] + tick) % 3),
                lambda: self.ranging(CHOOSE, inner),
                lambda: self.ranging(CHOOSE, inner).IFNONE(inner()),
                lambda: IMPORT(lambda e: PAR(loose[self.small() + 4] << e, inner())),
                lambda: IMPORT(lambda _: inner()),
                lambda: SEQ(self.apart(inner) for _ in range(self.small())),
                lambda: self.bounded_loop(inner),
                lambda: ASSERT((tick < 22) & (clock < 2) | self.test(1), "generated"),
            ]
        )()

    def machine(self, steps=None):
        """With `steps`, it stops after so many, unless it has rewritten all of its rule."""
        rules = [self.rule(self.pick([1, 2, 2, 3])) for _ in range(self.pick([1, 1, 2, 3]))]
        if self.reflects or self.tunes:
            rules += [self.rule(self.small() % 2).named(name) for name in PARTS]
            rules.append(PAR().named("list"))
        if self.chance(0.8):
            rules.append(tick << tick + 1)
        self.random.shuffle(rules)
        if steps is not None:
            rules = IF(clock < steps).THEN(rules, clock << clock + 1)
        invariants = (
            {"generated": (tick < (19 if steps is None else 2)) | self.test(1)}
            if self.chance(0.15)
            else {}
        )
        declared = [tick, sensor, gauge, token, maybe, anything, *INTS]
        return Machine(rules, signature=declared, invariants=invariants, init=RECURSION)


def build(seed, steps=None, kind=Generator, **options):
    for variant in range(100):
        generator = kind(seed * 100 + variant, **options)
        try:
            return generator, generator.machine(steps)
        except BuildError:  # the generator is free to write what the builders refuse
            continue
    raise AssertionError(f"no machine can be built from seed {seed}")
