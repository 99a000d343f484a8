"""Random machines that keep to the short cuts of a compiled loop: tuned parts and collections."""

from rsasm_dsl import (
    AFTER,
    ASSERT,
    CHOOSE,
    EITHER,
    FORALL,
    IF,
    PAR,
    SELF,
    SEQ,
    SET,
    TRY,
    WHILE,
    Func,
    Machine,
    cond,
    const,
    drop,
    fn,
    op,
    quote,
    raise_,
    size,
    undef,
    unquote,
)

from .declarations import (
    INTS,
    PARTS,
    anything,
    bag,
    book,
    dense,
    dial,
    digits,
    formula,
    gauge,
    grid,
    index,
    loose,
    mail,
    maybe,
    mode,
    pc,
    queue,
    sensor,
    sparse,
    tick,
    token,
    total,
    word,
)
from .machines import Generator

bags = Func[int, frozenset[int]]("bags", default=frozenset({3}))
rows = Func[int, tuple[int, ...]]("rows", default=())


class HotGenerator(Generator):
    def __init__(self, seed, **options):
        super().__init__(seed, **options)
        self.risk, self.reflects = self.pick([0, 0, 0, 0.02]), 0
        self.tunes = self.pick([0, 0.01])
        self.confuses = self.pick([0, 0, 0.1])

    def machine(self, steps=None):
        """Half of the time there is little beside one of them, so that the loop gets far."""
        if self.chance(0.5):
            return super().machine(steps)
        self.tunes = 0
        rewrites = [self.splicing(), IF(tick % 4 == 0).THEN(self.pick([self.extending, PAR])())]
        rules = self.pick([rewrites, [self.collecting()]])
        rules += [PAR().named(name) for name in (*PARTS, "list")]
        return Machine([rules, tick << tick + 1], signature=[sensor, gauge, token, maybe, *INTS])

    def rule(self, depth):
        if self.holes is not None or self.chance(0.4):
            return super().rule(min(depth, 1))
        rule = self.pick([self.splicing, self.extending] * bool(self.tunes) + [self.collecting])()
        return self.pick(
            [
                lambda: PAR(rule),
                lambda: IF(tick % self.pick([2, 3, 7]) == 0).THEN(rule),
                lambda: IF(self.test(1)).THEN(rule).ELSE(self.rule(0)),
                lambda: SEQ(self.random.sample([rule, self.apart(lambda: self.rule(0))], 2)),
                lambda: PAR(rule, self.rule(0)),
                lambda: TRY(rule),
            ]
        )()

    def term_value(self):
        """A term whose value is a term. Some of those are ill-typed, or look at the rule."""
        odd = [word, total, size(fn.str(SELF)), size(fn.str(SELF.rule)), raise_(formula), "a"]
        odd += [maybe, size(dense.keys()), 12 // (tick - 24), dial, digits, const(drop(tick))]
        terms = [drop(self.number(1)), drop(INTS[0]), 3, drop(self.pick(odd))]
        return self.pick(
            [
                lambda: self.quoted(lambda: self.number(1) + unquote(tick % 3)),
                lambda: self.quoted(lambda: self.number(2)),
                lambda: formula,
                lambda: cond(tick % 5 == 0, quote(tick + 1), quote(dense[unquote(tick % 4)])),
                lambda: cond(tick < 21, quote(tick + 0), quote(self.pick(odd[:-1]))),
                lambda: cond(tick < 21, quote(tick + 0), quote(self.pick(odd[:5]))),
                lambda: const(tuple(terms[:3]))[tick % 3],
                lambda: const(tuple(terms))[fn.min(tick // 7, 3)],
            ]
        )()

    def splicing(self):
        reading = quote(size(fn.str(SELF)))

        def hole():
            return unquote(self.term_value())

        body = self.pick(
            [
                lambda: self.variable() << hole(),
                lambda: self.variable() << (hole() + hole()) % 9,
                lambda: IF(hole() > 1).THEN(dense[hole() % 4] << unquote(tick % 3)),
                lambda: IF(digits == hole()).THEN(pc << 1),
                lambda: IF(hole() == unquote(tick // 5)).THEN(pc << 1),
                lambda: FORALL(range(2)).DO(lambda k: sparse[k] << k + hole()),
                lambda: SEQ(pc << 1, INTS[3] << hole()),
                lambda: anything << hole(),
                lambda: INTS[2] << INTS[2] + unquote(cond(tick < 9, quote(tick + 0), reading)),
            ]
        )()
        new = quote(body)
        if self.chance(0.3):
            other = self.pick([quote(pc << unquote(tick % 2)), new, drop(pc << 1), quote(pc << 1)])
            new = cond(self.pick([tick % 3 == 0, maybe > 0, self.test(1)]), new, other)
        return SELF.part(self.pick(PARTS)) << new

    def extending(self):
        added = self.pick(
            [
                lambda: quote(IF(tick % unquote(tick + 1) == 0).THEN(INTS[4] << op.add(1))),
                lambda: quote(loose[unquote(tick)] << tick % 3),
                lambda: quote(INTS[4] << op.add(12 // unquote(tick - 23))),
                lambda: quote(total << op.add(unquote(tick / 10))),
                lambda: quote(IF(mode == unquote(cond(tick < 25, "busy", word))).THEN()),
                lambda: quote(CHOOSE(range(3)).DO(lambda k: sparse[unquote(tick)] << k)),
                lambda: quote(loose[unquote(tick)] << unquote(self.term_value())),
                lambda: self.quoted(self.shared_update),
                lambda: drop(INTS[4] << op.add(1)),
            ]
        )()
        extend = SELF.part("list") << op.right_extend(added)
        return self.pick([extend] * 4 + [SEQ(extend, extend), PAR(extend, extend)])

    def collecting(self):
        def key():
            return self.pick([tick * 7 % 23, tick // 2, self.number(1), sensor])

        def odd_key():
            return self.pick([key, self.lookalike, lambda: const((key(), "a"))])()

        return self.pick(
            [
                lambda: bag << self.pick([op.insert, op.insert, op.remove])(key()),
                lambda: [bag << op.insert(key()), IF(size(bag) > 9).THEN(anything << bag)],
                lambda: IF(tick % 9 == 8).THEN(bag << {2}).ELSE(bag << op.union(SET([tick, 1]))),
                lambda: CHOOSE(bag).DO(
                    lambda k: [bag << op.remove(k), bag << op.union(SET([k + 1, tick + 50]))]
                ),
                lambda: [mail << op.insert(odd_key()), CHOOSE(mail).DO(lambda v: anything << v)],
                lambda: book << self.pick([op.put(key(), tick % 3), op.delete(key())]),
                lambda: [book << op.put(key(), 1), loose[tick % 2] << book, maybe << book[key()]],
                lambda: (
                    CHOOSE(book).DO(lambda k: book << op.delete(k)).IFNONE(book << {1: 1, 5: 2})
                ),
                lambda: [
                    bag << op.union(SET(bag, lambda v: v > tick)),
                    IF(tick > 19).THEN(bag << {3}),
                ],
                lambda: [book << op.delete(9), IF(tick > 19).THEN(book << {self.small(): 1})],
                lambda: [queue << op.add(queue[: tick % 2]), IF(tick > 19).THEN(queue << (1, 2))],
                lambda: index << op.put(odd_key(), self.lookalike()),
                lambda: [queue << queue + (key(),), loose[tick % 2] << queue[-2:]],
                lambda: (
                    IF(size(queue) < 7).THEN(queue << op.add((1, tick))).ELSE(queue << queue[3:])
                ),
                lambda: [bag << (bag | SET([key()])) - SET([key()]), maybe << size(bag)],
                lambda: [mail << (mail | SET([odd_key()])), mail << op.remove(odd_key())][
                    : self.pick([1, 2])
                ],
                lambda: SEQ(mail << op.remove(odd_key()), mail << op.insert(odd_key())),
                lambda: SEQ(index << op.delete(odd_key()), index << op.put(odd_key(), 1)),
                lambda: EITHER(SEQ(bag << op.insert(77), bag << op.remove(77)), pc << op.add(1)),
                lambda: [
                    bag << op.insert(key()),
                    maybe << AFTER(bag << op.remove(key()), size(bag)),
                ],
                lambda: [bag << op.insert(key()), IF(const(key()).is_in(bag)).THEN(pc << 1)],
                lambda: IF(bag != frozenset()).THEN(bag << op.remove(key())).ELSE(bag << {0, 7}),
                lambda: TRY(bag << op.insert(key()), bag << op.remove(key()), ASSERT(tick % 4 > 0)),
                lambda: WHILE(size(bag) < tick % 9).DO(bag << op.insert(size(bag) + tick)),
                lambda: FORALL(range(3)).DO(lambda k: bags[k % 2] << op.insert(key() + k)),
                lambda: [bags[key() % 2] << op.remove(key()), bags[0] << op.insert(tick % 4)],
                lambda: (
                    CHOOSE(bags[0])
                    .DO(lambda k: bags[0] << bags[0] - SET([k]))
                    .IFNONE(bags[0] << bag)
                ),
                lambda: [rows[tick % 2] << rows[tick % 2] + (key(),), anything << rows[0]],
                lambda: [queue << queue[1:] + (key(),), maybe << queue[self.pick([0, -1])]],
                lambda: queue << queue[: self.pick([-1, 1, 9])] + (key(), 1),
                lambda: SEQ(queue << queue + (key(),), queue << queue[self.pick([1, -1]) :]),
                lambda: [sparse[key()] << 1, self.taking(sparse, undef)],
                lambda: [loose[odd_key()] << 1, self.taking(loose, undef)],
                lambda: [grid[key(), tick % 2] << True, self.taking(grid, False)],
            ]
        )()

    def taking(self, function, default):
        take = CHOOSE(function.keys()).DO(lambda k: [function[k] << default, anything << k])
        return IF(tick % 3 == 0).THEN(take)
