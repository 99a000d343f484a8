"""Tuples, sets, maps and dataclasses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import assert_type

from rsasm_dsl import (
    ALL,
    EXISTS,
    FORALL,
    IF,
    LET,
    PAR,
    SET,
    SUM,
    THE,
    Func,
    Rule,
    Term,
    Undef,
    Var,
    background,
    cond,
    const,
    op,
    size,
    undef,
)


@dataclass(frozen=True)
class Point:
    x: int
    y: int


@background
def norm(point: Point) -> int:
    return abs(point.x) + abs(point.y)


@background
def point_at(x: int, y: int) -> Point:
    return Point(x, y)


n = Var[int]("n")
word = Var[str]("word")
pair = Var[tuple[int, str]]("pair")
triple = Var[tuple[int, str, bool]]("triple")
quadruple = Var[tuple[int, str, int, str]]("quadruple")
queue = Var[tuple[int, ...]]("queue", init=())
log = Var[list[str]]("log", init=[])
seen = Var[frozenset[int]]("seen", init=frozenset())
names = Var[set[str]]("names", init={"a"})
edges = Var[frozenset[tuple[int, int]]]("edges")
stock = Var[Mapping[str, int]]("stock", init={"a": 1})
prices = Var[dict[str, float]]("prices", init={})
places = Var[Mapping[tuple[int, int], tuple[int, str]]]("places")
spot = Var[Point]("spot", init=Point(0, 0))
next_to = Func[int, frozenset[int]]("next_to", default=frozenset())

assert_type(pair[0], Term[int])
assert_type(pair[1], Term[str])
assert_type(triple[2], Term[bool])
assert_type(queue[n], Term[int])
assert_type(stock[word], Term[int])
assert_type(const((n, word)), Term[tuple[int, str]])
assert_type((seen | {1}) - next_to[n], Term[frozenset[int]])
assert_type(THE(seen, lambda i: i > 0), Term[int])
assert_type(SET(seen, where=lambda i: i > 0), Term[frozenset[int]])
assert_type(SET(stock, value=lambda key: stock[key]), Term[frozenset[int]])
assert_type(SUM(queue, lambda i: i * i), Term[int])
assert_type(SUM(prices, lambda key: prices[key]), Term[float])
assert_type(norm(spot), Term[int])
assert_type(n << spot.x + 1, Rule)


@background
def first_word(text: str) -> str | Undef:
    return text.split()[0] if text else undef


assert_type(first_word(word), Term[str])
assert_type(norm(Point(1, 2)), int)

fine = PAR(
    pair << (1, "a"),
    pair << (n + 1, word),
    pair << cond(n > 0, pair, (0, "a")),
    triple << (n, "a", n > 0),
    pair << cond(n > 0, (n, word), pair),
    triple << const((1, word, True)),
    IF(EXISTS(range(3), lambda i: i == n) & ALL([1, 2], lambda i: i < n)).THEN(),
    quadruple << (n, word, 1, "a"),
    word << quadruple[3],
    queue << (n, 1, n, n, 2),
    queue << queue + (n,),
    queue << op.add((1,)),
    queue << op.add((n,)),
    log << ["a"],
    log << [word, "a"],
    log << log + [word],
    seen << {1, 2},
    seen << frozenset(),
    seen << (seen & next_to[1]),
    seen << op.insert(n),
    seen << op.remove(1),
    seen << op.union(next_to[n]),
    seen << op.union([1, 2]),
    seen << op.union([n, n + 1]),
    seen << SET([n, n + 1]),
    names << op.insert(word),
    names << names - {"a"},
    edges << op.insert((1, 2)),
    edges << op.insert((n, n + 1)),
    edges << op.remove((n, 1)),
    edges << SET(seen, value=lambda i: (i, i + 1)),
    stock << {"b": 2},
    stock << op.put(word, n),
    stock << op.delete("a"),
    prices << op.put("a", 1),
    places << op.put((n, 1), (n, word)),
    places << op.delete((n, n)),
    pair << places[n, 1],
    spot << Point(1, 2),
    spot << point_at(n, 0),
    n << const({"a": 1})[word],
    n << const([1, 2])[n],
    n << size(seen) + size(stock) + size(queue),
    n << SUM([n, n + 1], lambda i: i),
    LET((n, word)).IN(lambda both: word << both[1]),
    FORALL(edges).DO(lambda edge: next_to[edge[0]] << op.insert(edge[1])),
    FORALL([n, n + 1]).DO(lambda i: seen << op.insert(i)),
    IF((pair == (n, "a")) & (seen == set()) & (seen <= {1}) & (spot != Point(0, 0))).THEN(),
    IF(n.is_in(seen) & word.is_in(stock) & const((n, n)).is_in(edges)).THEN(),
    IF(ALL(seen, lambda i: EXISTS(next_to[i], lambda j: j > i))).THEN(),
    IF(EXISTS([n, n + 1], lambda i: i > 0)).THEN(),
)


def mistakes() -> None:
    pair << ("a", 1)  # wrong
    pair << (word, word)  # wrong
    pair << (n, word, n)  # wrong
    quadruple << (n, word, word, word)  # wrong
    n << pair[1]  # wrong
    queue << (n, word)  # wrong
    queue << op.add((word,))  # wrong
    queue[word]  # wrong
    seen << {"a"}  # wrong
    seen << op.insert(word)  # wrong
    seen << op.union(names)  # wrong
    edges << op.insert((n, word))  # wrong
    n << op.insert(1)  # wrong
    stock << op.put(1, 1)  # wrong
    stock << op.put(word, word)  # wrong
    stock << op.delete(n)  # wrong
    stock[n]  # wrong
    spot << (1, 2)  # wrong
    norm(n)  # wrong
    point_at(n, word)  # wrong
    word << norm(spot)  # wrong
    FORALL(n)  # wrong
    FORALL(names).DO(lambda name: n << name)  # wrong
    EXISTS(seen, lambda i: i + 1)  # wrong
    SUM(names, lambda name: name)  # wrong
    names << SET(seen)  # wrong
