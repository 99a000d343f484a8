"""The examples without reflection, against plain Python."""

import math
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from examples import euclid, life


@given(a=st.integers(0, 10**30), b=st.integers(0, 10**30))
def test_euclid_gives_the_gcd(a, b, engine):
    assert euclid.machine.run(euclid.a << a, euclid.b << b, engine=engine)[euclid.a] == math.gcd(
        a, b
    )


def next_generation(cells):
    counts = Counter(
        ((row + down) % life.SIZE, (column + across) % life.SIZE)
        for row, column in cells
        for down in (-1, 0, 1)
        for across in (-1, 0, 1)
        if down or across
    )
    return {cell for cell, count in counts.items() if count == 3 or (count == 2 and cell in cells)}


@settings(max_examples=8)
@given(cells=st.sets(st.sampled_from(life.CELLS), min_size=5))
def test_life_follows_a_set_based_life(cells, engine):
    board = life.alive.given({cell: cell in cells for cell in life.CELLS})
    run = life.machine.start(board, engine=engine)
    for _ in range(4):
        run.step()
        cells = next_generation(cells)
        assert set(run.table(life.alive)) == cells


def test_the_glider_moves_one_cell_down_the_diagonal(engine):
    run = life.machine.run(engine=engine)
    assert set(run.table(life.alive)) == {(row + 1, column + 1) for row, column in life.GLIDER}
