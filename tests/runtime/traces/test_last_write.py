"""`Trace.last_write`."""

import pytest

from rsasm_dsl import (
    IF,
    NEW_FUNC,
    PAR,
    SELF,
    SEQ,
    SKIP,
    THE,
    BuildError,
    EvaluationError,
    Machine,
    drop,
    op,
    quote,
    raise_,
    trees,
)

from .support import f, here, lines_of, n, scripted, squares, x, y


def test_last_write_of_a_location(engine):
    first, line = x << op.add(1), here()
    second = x << op.add(2)
    machine = Machine(IF(n < 5).THEN(n << n + 1, f[n] << n, IF(n == 1).THEN(first, second), y << 0))
    trace = machine.run(record=True, engine=engine).trace
    written = trace.last_write(x)
    assert (written.step, written.value, lines_of(written)) == (2, 3, [line, line + 1])
    assert trace.last_write(y).step == 5  # a write counts even if it changes nothing
    assert trace.last_write(f[n - 2]).step == 4
    assert trace[:3].last_write(f[n - 2]).step == 2
    assert trace.last_write(f[99]) is None
    assert trace[2:].last_write(x) is None


def test_last_write_tells_the_parts_of_the_rule_apart():
    line = here()
    write_a = SELF.part("a") << quote(x << 2)
    write_b = SELF.part("b") << quote(y << 2)
    declare = NEW_FUNC(0).IN(lambda g: SKIP)
    body = PAR((x << 1).named("a"), (y << 1).named("b"), SKIP.named("c")).named("all")
    trace = scripted(body, PAR(write_a, write_b), write_b, declare)

    def last(location):
        update = trace.last_write(location)
        return update and (update.step, [at - line for at in lines_of(update)])

    assert last(SELF.part("a")) == (1, [1])
    assert last(SELF.part("b")) == last(SELF.part("all")) == last(SELF.rule) == (2, [2])
    assert last(SELF.signature) == last(SELF) == (3, [3])
    assert last(SELF.part("c")) is None


def test_an_extend_writes_what_it_adds_and_not_what_it_shifts():
    line = here()
    edit = SELF.part("a") << quote(x << 2)
    add_b = SELF.part("all") << op.left_extend(quote(SKIP.named("b")))
    add_c = SELF.part("all") << op.left_extend(quote((y << 3).named("c")))
    shift = SELF.part("all") << op.left_extend(quote(y << 4))
    trace = scripted(PAR((x << 1).named("a")).named("all"), PAR(edit, add_b, add_c), shift)
    for offset, name in enumerate("abc", 1):
        update = trace.last_write(SELF.part(name))
        assert (update.step, lines_of(update)) == (1, [line + offset])
    node = THE(trees.nodes(SELF), lambda o: trees.subtree(o) == drop((x << 2).named("a")))
    assert lines_of(trace.last_write(raise_(node))) == [line + 1]


def test_a_rewrite_of_a_whole_writes_only_the_parts_that_come_out_different():
    a, whole = (x << 1).named("a"), SELF.part("all")
    trace = scripted(
        PAR(a, (y << 1).named("b")).named("all"),
        SEQ(SELF.part("a") << quote(x << 2), SKIP),
        whole << quote(PAR((y << 2).named("b"), SKIP, (x << 2).named("a"))),
    )
    assert [trace.last_write(SELF.part(name)).step for name in ("a", "b", "all")] == [1, 2, 2]


def test_last_write_explains_a_wrong_argument():
    trace = squares.run(record=True).trace
    with pytest.raises(BuildError, match=r"(?s)n \+ 1 is not a location.*test_last_write.py"):
        trace.last_write(n + 1)
    with pytest.raises(BuildError, match='"n" is not a location'):
        trace.last_write("n")
    with pytest.raises(EvaluationError, match='no part named "body"'):
        trace.last_write(SELF.part("body"))
    with pytest.raises(EvaluationError, match="y is not in the signature"):
        trace.last_write(y)
