"""The forms that try a rule out or call a stored one, each beside hand-written Python."""

import random

from rsasm_dsl import (
    AFTER,
    ASSERT,
    EITHER,
    IF,
    PAR,
    TRY,
    Code,
    Func,
    Machine,
    Tree,
    Var,
    drop,
    raise_,
)

STEPS = 200_000
i, n = Var[int]("i", init=0), Var[int]("n", init=0)
stock = Func[int, int]("stock", default=0)


def _run(rule):
    return Machine(IF(i < STEPS).THEN(rule, i << i + 1)).run()


def try_():
    """One step in a thousand fails."""
    return _run(TRY(n << n + 1000 // (i % 1000)).ELSE(n << n - 1))[n]


def try_by_hand():
    i = n = 0
    while i < STEPS:
        try:
            n += 1000 // (i % 1000)
        except ZeroDivisionError:
            n -= 1
        i += 1
    return n


def often_failing():
    """One step in three does."""
    return _run(TRY(ASSERT(i % 3 != 0), n << n + i).ELSE(n << n - 1))[n]


def often_failing_by_hand():
    i = n = 0
    while i < STEPS:
        try:
            if i % 3 == 0:
                raise ValueError
            n += i
        except ValueError:
            n -= 1
        i += 1
    return n


def after():
    restock = PAR(stock[i % 8] << stock[i % 8] + i % 5, n << n + 1)
    is_safe = AFTER(restock, stock[i % 8] - stock[(i + 1) % 8] < 20)
    return _run(IF(is_safe).THEN(restock))[n]


def after_by_hand():
    i, n, stock = 0, 0, dict.fromkeys(range(8), 0)
    while i < STEPS:
        ahead = stock.copy()
        ahead[i % 8] += i % 5
        if ahead[i % 8] - ahead[(i + 1) % 8] < 20:
            stock, n = ahead, n + 1
        i += 1
    return n


def either():
    moves = [IF(stock[k] <= stock[(k + 1) % 4]).THEN(stock[k] << stock[k] + 1) for k in range(4)]
    return sum(_run(EITHER(moves)).table(stock).values())


def either_by_hand():
    i, stock, order = 0, dict.fromkeys(range(4), 0), [0, 1, 2, 3]
    while i < STEPS:
        random.shuffle(order)
        for k in order:
            if stock[k] <= stock[(k + 1) % 4]:
                stock[k] += 1
                break
        i += 1
    return sum(stock.values())


def calls():
    add = Var[Tree]("add", init=drop(lambda k, v: stock[k] << stock[k] + v))
    weight = Var[Code[int]]("weight", init=drop(lambda k: k * k % 7))
    return sum(_run(raise_(add)(i % 8, raise_(weight)(i))).table(stock).values())


def calls_by_hand():
    i, stock = 0, dict.fromkeys(range(8), 0)

    def add(k, v):
        stock[k] += v

    def weight(k):
        return k * k % 7

    while i < STEPS:
        add(i % 8, weight(i))
        i += 1
    return sum(stock.values())
