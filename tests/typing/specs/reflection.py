"""Dropping, raising, quoting, SELF and the tree algebra."""

from typing import assert_type

from rsasm_dsl import (
    FORALL,
    IF,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SKIP,
    THE,
    Code,
    Func,
    Loc,
    Node,
    Rule,
    Symbol,
    Term,
    Tree,
    Var,
    background,
    drop,
    op,
    quote,
    raise_,
    trees,
    unquote,
)

n = Var[int]("n")
word = Var[str]("word")
f = Func[int, int]("f")
formula = Var[Code[int]]("formula")
test = Var[Code[bool]]("test")
stored = Var[Tree]("stored")
library = Func[str, Tree]("library")
spot = Var[Node]("spot")
symbol = Var[Symbol]("symbol")
leaf = trees.leaf("a", 1)


@background
def unrolled(count: int) -> Tree:
    return drop(PAR(f[i] << i for i in range(count)))


@background
def doubled(term: Code[int]) -> Code[int]:
    return drop(raise_(term) * 2)


assert_type(drop(n << 1), Tree)
assert_type(drop(n + 1), Code[int])
assert_type(drop(n), Symbol)
assert_type(drop(f), Symbol)
assert_type(quote(n << 1), Term[Tree])
assert_type(quote(n > 1), Term[Code[bool]])
raised: list[Rule] = [raise_(drop(SKIP)), raise_(stored)]
assert_type(raise_(formula) + 1, Term[int])
assert_type(raise_(spot), Loc[Tree])
assert_type(unquote(n), Term[int])
assert_type(SELF.part("body"), Loc[Tree])
assert_type(trees.label_hedge("t", leaf, [leaf]), Tree)
assert_type(trees.label_hedge("t", leaf, stored), Term[Tree])
assert_type(trees.leaf("a", n), Term[Tree])
assert_type(trees.nodes(leaf), tuple[Node, ...])
assert_type(trees.nodes(SELF), Term[tuple[Node, ...]])
assert_type(trees.replace(drop(SKIP), drop(n), 1), Tree)
assert_type(trees.replace(stored, drop(n), 1), Term[Tree])

top = trees.root(SELF)
fine = PAR(
    SELF.rule << quote(IF(unquote(test)).THEN(unquote(stored).named("inner"))),
    SELF.part(word) << unrolled(n),
    SELF.part("body") << op.right_extend(quote(n << unquote(n)), drop(SKIP)),
    SELF.part("body") << op.left_extend(trees.hedge(stored)),
    SELF << trees.inject_hedge(trees.context(top, trees.children(top)[1]), SELF.rule),
    stored << quote([n << 1, word << "a"]),
    stored << quote(stored << quote(n << unquote(unquote(n)))),
    formula << quote(unquote(formula) + 1),
    formula << doubled(formula),
    formula << drop(n + 1),
    formula << quote(n),
    symbol << drop(f),
    symbol << quote(f),
    raise_(library[word]),
    raise_(symbol)[n] << raise_(symbol)[0] + 1,
    raise_(THE(trees.nodes(SELF), lambda o: trees.label(o) == "par")) << quote(SKIP),
    FORALL(raise_(symbol).keys()).DO(lambda key: f[key] << 0),
    LET(n).IN(lambda v: stored << quote(n << v)),
    NEW_FUNC(n, name="J").IN(lambda new: [symbol << new, stored << quote(unquote(new)[1] << 2)]),
)


def mistakes() -> None:
    stored << (n << 1)  # wrong
    stored << quote(n + 1)  # wrong
    formula << n + 1  # wrong
    formula << quote(word + word)  # wrong
    formula << quote(n << 1)  # wrong
    word << raise_(formula)  # wrong
    n << formula  # wrong
    IF(raise_(formula))  # wrong
    PAR(stored)  # wrong
    PAR(quote(SKIP))  # wrong
    PAR(raise_(formula))  # wrong
    raise_(spot) << 1  # wrong
    SELF.rule << SKIP  # wrong
    SELF.part(1)  # wrong
    SELF.rule << op.right_extend(SKIP)  # wrong
    SELF.rule << op.add(1)  # wrong
    doubled(quote(word + word))  # wrong
    NEW_FUNC("J")  # wrong
    NEW_FUNC(1).IN(lambda new: new[1] << 1)  # wrong
    trees.label_hedge("t", n)  # wrong
    trees.parent(stored)  # wrong
    leaf.label = "b"  # wrong
