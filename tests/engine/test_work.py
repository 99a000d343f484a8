"""The bound on what a loop or a recursion may do within one step."""

import itertools

import pytest

from rsasm_dsl import (
    FORALL,
    IF,
    PAR,
    SELF,
    SEQ,
    SKIP,
    SUM,
    WHILE,
    BuildError,
    Code,
    LimitError,
    Machine,
    Var,
    drop,
    explore,
    op,
    quote,
    raise_,
    size,
    trees,
    unquote,
)

from ..support import anything, f, items, leaf, node, stored, table, text, x, y

doc = Var[object]("doc", init=node("a", node("b")))
log = Var[tuple[int, ...]]("log", init=())
formula = Var[Code[int]]("formula", init=drop(x + 1))
call = SEQ(x << x - 1, raise_(stored), x << x + 1)
branching = stored << drop(IF(x > 0).THEN(SEQ(call, call)).ELSE(y << y + 1))


def rounds(count, *body):
    return SEQ(x << 0, WHILE(x < count).DO(x << x + 1, *body))


def test_the_bound_is_exact_and_the_error_says_how_to_raise_it(engine):
    assert Machine(rounds(50), max_work=50).run(engine=engine)[x] == 50
    with pytest.raises(LimitError, match=r"(?s)more than 50 rounds.*Machine\(rule, max_work=500\)"):
        Machine(rounds(51), max_work=50).run(engine=engine)


GROWING = {
    "a tree": doc << op.right_extend(*[leaf("l", 1)] * 8),
    "a tree on its left": doc << op.left_extend(*[leaf("l", 1)] * 8),
    "a node": raise_(trees.children(doc)[0]) << op.right_extend(*[leaf("l", 1)] * 8),
    "a tree in height": doc << node("a", doc),
    "a tree that doubles": doc << node("a", doc, doc),
    "keys": [f[x] << 1, anything << f.keys()],
    "a part": SELF.part("p") << op.right_extend(*[drop(SKIP)] * 8),
    "a part, checked whole": SELF.part("p") << trees.right_extend(SELF.part("p"), drop(SKIP)),
    "a term": formula << quote(unquote(formula) + 1),
    "a set": items << op.union([x, -x]),
    "a map": table << op.put(x, x),
    "a tuple": log << log + (x, x, x),
    "a tuple within one": anything << (0, anything[1] + (x, x, x)),
    "a string that doubles": text << text + text + "a",
    "an entry": Var[object]("g", init="") << op.add("a" * 1_000),
    "a list of nodes": y << size(trees.nodes(node("a", *[leaf("l", 1)] * 40, doc))),
}


@pytest.mark.parametrize("name", GROWING)
def test_a_round_counts_more_as_a_value_grows(name, engine):
    rule = [rounds(800, GROWING[name]), PAR().named("p")]
    with pytest.raises(LimitError, match="as much work on values that grow"):
        Machine(rule, max_work=1_000).run(anything << (0, ()), max_steps=1, engine=engine)


def test_recursion_that_branches_is_bounded(engine):
    machine = Machine(raise_(stored), init=branching, max_work=1_000)
    assert machine.run(x << 8, max_steps=1, engine=engine)[y] == 256
    with pytest.raises(LimitError, match="recursed for longer than 1,000 rounds"):
        machine.run(x << 60, engine=engine)
    assert not explore(machine, x << 60).complete


def test_a_term_that_branches_is_bounded_wherever_it_is_read():
    links = [Var[Code[int]](f"t{index}") for index in range(40)]
    given = [a << drop(raise_(b) + raise_(b)) for a, b in itertools.pairwise(links)]
    state = Machine(SKIP, max_work=100).start(given, links[-1] << 1).state
    assert state[raise_(links[-5])] == 16
    with pytest.raises(LimitError, match="recursed for longer than 100 rounds"):
        state[raise_(links[0])]


@pytest.mark.parametrize(
    "rule",
    [
        FORALL(range(200)).DO(lambda _: raise_(stored)),
        FORALL(range(200)).DO(lambda _: rounds(5)),
        rounds(5, FORALL(range(200)).DO(lambda i: [f[i] << x, raise_(stored)])),
        raise_(quote(FORALL(range(200)).DO(lambda _: raise_(stored)))),
        rounds(5, y << SUM(range(200), lambda _: raise_(formula))),
    ],
)
def test_a_large_forall_does_not_count(rule, engine):
    machine = Machine([rule, text << "done"], init=stored << drop(SKIP), max_work=10)
    assert machine.run(max_steps=1, engine=engine)[text] == "done"


def test_a_resumed_run_has_the_bound_of_its_new_machine():
    with pytest.raises(LimitError) as caught:
        Machine(rounds(20), max_work=10).run()
    assert Machine(rounds(20), max_work=20).resume(caught.value.run.state).advance()[x] == 20


@pytest.mark.parametrize("bound", [0, 1e6, True, None])
def test_a_bad_bound(bound):
    with pytest.raises(BuildError, match="max_work must be a whole number from 1 up"):
        Machine(SKIP, max_work=bound)
