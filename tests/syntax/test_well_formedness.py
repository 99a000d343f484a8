"""Only valid rules are raised, and SELF stays well formed."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import (
    IF,
    LET,
    PAR,
    SELF,
    SKIP,
    Func,
    Machine,
    MalformedRuleError,
    RsasmError,
    Tree,
    Var,
    background,
    const,
    drop,
    op,
    quote,
    raise_,
    trees,
    undef,
    unquote,
)

from ..strategies import Builder, recipes
from ..support import anything, f, g, here, items, leaf, node, p, stored, table, text, x, y

sensor = Var[int]("sensor", monitored=True)
LOOSE = drop(LET(1).IN(lambda v: x << v)).children[2]
DECLARED = [x, y, p, f, g, items, table, anything, stored, sensor]


def update(function, arguments, value):
    return node("update", leaf("func", function), leaf("term", arguments), leaf("term", value))


def entry(name, arity):
    return node("func", leaf("name", name), leaf("arity", arity))


def hidden(tree):
    """A term for the tree, which the inference of the signature cannot see into."""
    return background(lambda _: tree)(const(0))


MALFORMED = [
    (leaf("nonsense", 0), 'no rule has the label "nonsense"'),
    (leaf("par", 1), "holds a value in place of rules"),
    (node("par", trees.XI), "is not a rule"),
    (node("if", leaf("bool", True)), "does not have the shape if⟨bool rule rule⟩"),
    (trees.right_extend(drop(x << 1), drop(y << 1)), "only a PAR or a SEQ takes more rules"),
    (update(drop(g), (1,), 1), "g has arity 2, but is given 1 argument"),
    (update(drop(x), (), drop(f)), "f has arity 1, but is given 0 arguments"),
    (update("x", (), 1), '"x" is not a function symbol'),
    (update(drop(x), (), "a"), "a value of x must be int"),
    (update(drop(f), ("a",), 1), "argument 1 of f must be int"),
    (trees.replace(drop(IF(p).THEN(SKIP)), drop(p), 1), "the guard of IF must be bool"),
    (trees.replace(drop(x << op.add(1)), drop(op.add), "add"), "not an operator"),
    (LOOSE, "the variable v is unbound"),
]
UNFIT = [
    (drop(text << "a"), "text is not in the signature"),
    (drop(stored << quote(text << "a")), "text is not in the signature"),
    (drop(Var[str]("x") << "a"), 'the name "x" has two different declarations'),
    (drop(sensor << 1), "writes sensor, which is monitored"),
]


@pytest.mark.parametrize(("tree", "message"), MALFORMED)
def test_raise_refuses_at_once(tree, message):
    with pytest.raises(MalformedRuleError) as caught:
        raise_(tree)
    assert message in str(caught.value)


def test_raise_refuses_a_malformed_term():
    with pytest.raises(MalformedRuleError, match="does not apply to int and str"):
        raise_(trees.replace(drop(x + 1), 1, "a"))


@pytest.mark.parametrize(("tree", "message"), MALFORMED + UNFIT)
def test_a_step_refuses(tree, message, failure):
    term = hidden(tree)
    for rule in (
        raise_(term),
        SELF.rule << term,
        SELF.part("slot") << term,
        SELF.part("slot") << op.left_extend(term),
        SELF << node("self", SELF.signature, node("rule", term)),
    ):
        whole = [y << 1, rule, SKIP.named("slot")]
        assert message in failure(MalformedRuleError, whole, signature=DECLARED)


def test_the_error_names_the_place_and_the_line_that_wrote_it(failure):
    good = SELF.part("slot") << op.right_extend(quote(SKIP))
    bad, line = SELF.part("slot") << op.right_extend(node("par", leaf("oops", 0))), here()
    message = failure(MalformedRuleError, [good, bad, SKIP.named("slot")])
    assert "self/rule/par/rule[2]/par@slot/par[1]/oops" in message
    assert f"\n  at {line}\n" in message


def test_a_filled_quote_is_checked_when_it_is_installed(failure):
    rule = SELF.rule << quote(IF(p).THEN(x << unquote(anything)))
    assert "a value of x must be int" in failure(MalformedRuleError, rule, anything << "a")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (SELF << quote(SKIP), "does not have the shape self⟨signature rule⟩"),
        (SELF << undef, "does not have the shape self⟨signature rule⟩"),
        (SELF << op.right_extend(quote(SKIP)), "does not have the shape self⟨signature rule⟩"),
        (SELF.rule << undef, "cannot become undef"),
        (SELF.signature << node("signature", entry(drop(SELF), 0)), "would lose the symbol x"),
        (raise_(trees.children(SELF.signature)[1]) << entry("x", 1), "would alter the symbol x"),
        (SELF.signature << op.right_extend(entry(drop(x), 0)), "would declare x twice"),
        (SELF.signature << op.right_extend(entry("x", 2)), "two different declarations"),
        (SELF.signature << op.right_extend(entry("h", -1)), "does not declare a function symbol"),
        (SELF.signature << op.right_extend(quote(SKIP)), "does not declare a function symbol"),
    ],
)
def test_self_keeps_its_shape_and_its_symbols(rule, message, failure):
    assert message in failure(MalformedRuleError, [x << 1, rule])


def test_a_symbol_can_be_declared_and_used_in_one_step(finish):
    late = Func.untyped("late", 1)
    declare = SELF.signature << op.right_extend(entry("late", 1))
    run = finish([declare, SELF.rule << hidden(drop(late[0] << 1))])
    assert run.table(late) == {0: 1}


def test_a_term_leaf_of_self_can_be_assigned(start):
    operand = raise_(trees.children(SELF.part("body"))[2])
    run = start([(x << 1).named("body"), operand << leaf("term", quote(x + 10))])
    assert run.advance(3)[x] == 21


LABELS = [
    "par",
    "rule",
    "seq",
    "if",
    "update",
    "partial",
    "let",
    "forall",
    "choose",
    "raise",
    "unquote",
    "term",
    "bool",
    "func",
    "x",
]
VALUES = [
    *[undef, 1, True, "a", (), (1, 2), (drop(x),), (drop(x), drop(f)), frozenset({1})],
    *[drop(x), drop(f), drop(g), drop(SELF), drop(x + 1), drop(f[1]), drop(p), drop(SELF.rule)],
    *[drop(op.add), drop(op.put), drop(op.right_extend), drop(background(abs)), drop(SKIP)],
    *[drop(quote(x << unquote(y))), drop(raise_(anything)), LOOSE.children[0].children[2].value],
]


@st.composite
def damaged(draw, tree):
    for _ in range(draw(st.integers(1, 2))):
        spots = trees.nodes(tree)
        spot, donor = draw(st.sampled_from(spots)), trees.subtree(draw(st.sampled_from(spots)))
        old, label = trees.subtree(spot), draw(st.sampled_from(LABELS))
        injuries = [
            leaf(old.label, draw(st.sampled_from(VALUES))),
            node(label, old.children) if old.children else leaf(label, old.value),
            node(old.label, old.children[1:]),
            node(old.label, old.children[::-1]),
            node(old.label, old.children, donor),
            node(label, old),
            donor,
        ]
        tree = trees.subst_tt(tree, spot, draw(st.sampled_from(injuries)))
    return tree


damaged_rules = recipes.flatmap(lambda recipe: damaged(drop(Builder(recipe).rule(depth=2))))


def goes_on_or_stays_intact(run):
    """Take a step. It may fail like any other, but with one of our errors and no effect."""
    before = run.state
    try:
        run.step()
    except RsasmError as error:
        failed = error
    else:
        return None
    assert run.state == before
    assert str(failed).startswith(f"step {run.steps + 1}: ")
    return failed


@settings(max_examples=300)
@given(damaged_rules)
@pytest.mark.slow
def test_a_damaged_tree_is_a_valid_rule_or_is_refused(engine, tree):
    valid = False
    with contextlib.suppress(MalformedRuleError):
        assert drop(raise_(tree)) == tree
        valid = bool(str(raise_(tree)))

    machine = Machine(PAR(y << 1, SELF.rule << hidden(tree)), signature=DECLARED)
    run = machine.start(engine=engine)
    error = goes_on_or_stays_intact(run)
    assert type(error) is (type(None) if valid else MalformedRuleError)
    if valid:
        goes_on_or_stays_intact(run)

    raiser = Machine(raise_(hidden(tree)), signature=DECLARED).start(engine=engine)
    error = goes_on_or_stays_intact(raiser)
    assert valid or isinstance(error, MalformedRuleError)


@given(st.data())
def test_a_damaged_self_is_well_formed_or_is_refused(engine, data):
    new = Var[Tree]("new", monitored=True)
    run = Machine([x << f[x] + 1, SELF << new]).start(engine=engine)
    before, declared = run.state, run.signature
    tree = data.draw(damaged(run[SELF]))
    try:
        run.step(new << tree)
    except MalformedRuleError:
        assert run.state == before
    else:
        assert run[SELF] == tree
        assert declared.items() <= run.signature.items()
        goes_on_or_stays_intact(run)
