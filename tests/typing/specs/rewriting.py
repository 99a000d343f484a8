"""Places, patterns, stored parameters, TRY and AFTER."""

from typing import assert_type

from rsasm_dsl import (
    AFTER,
    CHOOSE,
    IF,
    PAR,
    SELF,
    SKIP,
    TRY,
    Code,
    Func,
    Machine,
    Rule,
    Step,
    Symbol,
    Term,
    Tree,
    Var,
    cond,
    drop,
    quote,
    raise_,
    trees,
    undef,
    unquote,
    views,
)

n, word = Var[int]("n"), Var[str]("word")
f = Func[int, int]("f")
formula, stored = Var[Code[int]]("formula"), Var[Tree]("stored")
rule, term = drop(n << 1), drop(n + 1)


def assign(key: Term[int], value: Term[int]) -> Rule:
    return f[key] << value


assert_type(rule.with_children(rule.children), Tree)
assert_type(trees.named(rule, undef), Tree)
assert_type(trees.named(stored, word), Term[Tree])
assert_type(trees.reads(rule), frozenset[Symbol])
assert_type(trees.writes(stored), Term[frozenset[Symbol]])
assert_type(trees.places(term), tuple[int, ...])
assert_type(trees.put(term, 1, 2), Code[int])
assert_type(trees.put(formula, n, term), Term[Code[int]])
assert_type(trees.simplify(rule), Tree)
assert_type(trees.rewrite(stored, lambda a: (quote(unquote(a) * 1), a)), Term[Tree])
assert_type(drop(assign), Tree)
assert_type(quote(assign), Term[Tree])
assert_type((rule.label, term.form, drop(f).arity), tuple[str, str, int])
assert_type(raise_(stored)(1, n), Rule)
assert_type(raise_(formula)(n), Term[int])
assert_type(AFTER(n << 1, n > 0), Term[bool])
assert_type(Machine(SKIP).start().edit(n << 1), Step)
assert_type(views.python(rule), str)

found = trees.match(term, lambda a: quote(unquote(a) + 1))
first = undef if found is undef else found[0]

app = SELF.part("app")
fine = PAR(
    app
    << trees.rewrite(
        app, lambda v: (quote(n << unquote(v)), quote(IF(unquote(v) >= 0).THEN(n << unquote(v))))
    ),
    app << trees.rewrite(app, lambda c, r: (quote(IF(unquote(c)).THEN(unquote(r))), r, c == 1)),
    IF(trees.match(stored, lambda v: quote(n << unquote(v))) != undef).THEN(SKIP),
    formula << drop(lambda k: cond(f[k] == undef, 0, 1 + raise_(formula)(f[k]))),
    formula << quote(lambda k: k + 1),
    stored << quote(lambda k, v: [f[k] << v, raise_(stored)(k - 1, v)]),
    stored << quote(lambda r: TRY(raise_(r))),
    CHOOSE(trees.places(formula)).DO(lambda p: formula << trees.put(formula, p, 1)),
    TRY(raise_(stored)(1, n)).ELSE(n << AFTER([n << 1, word << "a"], n + 1)).named("safe"),
)


def mistakes() -> None:
    TRY(n)  # wrong
    TRY(SKIP).ELSE(SKIP).ELSE(SKIP)  # wrong
    AFTER(n, n)  # wrong
    word << AFTER(SKIP, n)  # wrong
    word << raise_(formula)(1)  # wrong
    formula << trees.simplify(stored)  # wrong
    formula << quote(assign)  # wrong
    trees.get(rule, "first")  # wrong
    trees.match(rule, quote(SKIP))  # wrong
    Machine(SKIP).start().edit(stored)  # wrong
