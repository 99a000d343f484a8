"""Without extends, choices or the reserve, the order of a PAR does not show."""

from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import PAR, ClashError, Machine

from ..strategies import Builder, recipes
from ..support import f, items, p, table, x, y


def next_state(rules, engine):
    machine = Machine(
        PAR(rules), init=[x << 1, p << True, items << {0, 2}, table << {1: 1}, y << 2]
    )
    try:
        run = machine.run(f.given({1: 2}), max_steps=1, engine=engine)
    except ClashError:
        return "clash"
    return str(run.state)


@settings(max_examples=200)
@given(recipes, st.permutations(range(4)))
def test_the_order_of_a_par_does_not_matter(engine, recipe, order):
    builder = Builder(recipe, ordered=False)
    rules = [builder.rule(depth=depth) for depth in (0, 1, 0, 2)]
    assert next_state([rules[index] for index in order], engine) == next_state(rules, engine)
