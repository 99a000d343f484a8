"""Random trees and rules."""

from hypothesis import strategies as st

from rsasm_dsl import (
    ASSERT,
    CHOOSE,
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
    WHILE,
    cond,
    const,
    op,
    quote,
    raise_,
    size,
    undef,
    unquote,
)

from .support import anything, f, items, leaf, node, p, stored, table, x, y

labels = st.sampled_from("abc")
plain_trees = st.recursive(
    st.builds(leaf, labels, st.sampled_from([0, 1, True, "s", (1, 2), undef])),
    lambda below: st.builds(node, labels, st.lists(below, min_size=1, max_size=3)),
    max_leaves=8,
)
hedges = st.lists(plain_trees, max_size=3).map(tuple)
inner_trees = st.builds(node, labels, st.lists(plain_trees, min_size=1, max_size=3))

recipes = st.lists(st.integers(0, 255), min_size=30, max_size=90)
"""A recipe is a list of decisions, so that the same rule can be built twice."""


class Builder:
    """Builds rules from a recipe. `ordered` allows the forms that a PAR's order can show in."""

    def __init__(self, recipe, *, ordered=True):
        self.decisions = iter(recipe)
        self.ordered = ordered

    def pick(self, options):
        return options[next(self.decisions, 0) % len(options)]

    def number(self, bound, depth=2):
        if not depth:
            return self.pick([x, y, const(1), const(2), *bound, *bound])

        def below(*more):
            return self.number([*bound, *more], depth - 1)

        return self.pick(
            [
                below,
                below,
                lambda: below() + below(),
                lambda: below() % 3,
                lambda: f[below()],
                lambda: cond(self.test(bound, depth - 1), below(), below()),
                lambda: SUM(range(2), below),
                lambda: size(SET(items, value=below)),
            ]
        )()

    def test(self, bound, depth=1):
        def number(*more):
            return self.number([*bound, *more], depth)

        return self.pick(
            [
                lambda: number() < number(),
                lambda: ~p & (number() != 1),
                lambda: p | number().is_in(items),
                lambda: EXISTS(range(2), lambda i: number(i) == i),
            ]
        )()

    def update(self, bound):
        n = self.number(bound)
        return self.pick(
            [
                lambda: x << op.add(n),
                lambda: x << op.sub(n),
                lambda: y << op.max(n),
                lambda: f[n] << op.add(1),
                lambda: f[n] << self.number(bound),
                lambda: items << op.insert(n),
                lambda: items << op.remove(n),
                lambda: table << op.put(n, self.number(bound)),
                lambda: table << op.delete(n),
                lambda: p << self.test(bound),
                lambda: y << n,
                lambda: SKIP,
            ]
        )()

    def rule(self, bound=(), depth=3):
        if not depth:
            return self.update(bound)

        def below(*more):
            return self.rule([*bound, *more], depth - 1)

        def test(*more):
            return self.test([*bound, *more])

        forms = [
            lambda: self.update(bound),
            lambda: PAR(below(), below()),
            lambda: SEQ(below(), below()),
            lambda: IF(test()).THEN(below()).ELIF(test()).THEN(below()),
            lambda: LET(self.number(bound)).IN(below),
            lambda: FORALL(range(2)).WHERE(test).DO(below),
            lambda: PAR(raise_(quote(below()))),
        ]
        ordered = [
            lambda: CHOOSE(range(3)).WHERE(test).DO(below).IFNONE(below()),
            lambda: IMPORT(lambda fresh: [anything << fresh, below()]),
            lambda: NEW_FUNC(1).IN(lambda symbol: [raise_(symbol)[0] << 1, below()]),
            lambda: WHILE(~p).DO(p << True, SEQ(below())),
            lambda: ASSERT(test(), "random"),
            lambda: stored << quote([below(), x << unquote(y)]),
            lambda: SELF.rule << op.right_extend(quote(below())),
            lambda: PAR(below()).named(self.pick("ab")),
        ]
        return self.pick(forms + ordered * self.ordered)()
