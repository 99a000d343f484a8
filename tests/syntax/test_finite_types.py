import enum
import pickle
from typing import Annotated, Literal, NewType

import pytest
from typing_extensions import TypeAliasType

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    PAR,
    SELF,
    SET,
    SKIP,
    BuildError,
    EvaluationError,
    Func,
    LimitError,
    Machine,
    MalformedRuleError,
    OneOf,
    SavedRunError,
    Var,
    background,
    const,
    drop,
    fn,
    op,
    quote,
    undef,
    unquote,
    views,
)

from ..support import Colour, anything, here, x

Level = Annotated[int, OneOf(range(3))]
Name = Annotated[str, OneOf(["b", "a"])]
Corner = Annotated[tuple[int, int], OneOf([(0, 0), (1, 1)])]
level = Var[Level]("level", init=0)
name = Var[Name]("name", init="a")
height = Func[Level, Level]("height", default=0)


@pytest.mark.parametrize(
    ("finite", "values"),
    [
        (bool, [False, True]),
        (Level, [0, 1, 2]),
        (Name, ["a", "b"]),
        (Corner, [(0, 0), (1, 1)]),
        (Annotated[Colour, "a note"], list(Colour)),
        (Annotated[Level, OneOf([2, 1, 9])], [1, 2]),
        (Annotated[float, OneOf(range(2))], [0, 1]),
        (Level | Literal["x", 2], ["x", 2, 0, 1]),
        (bool | Colour, [*Colour, False, True]),
        (tuple[bool, Name], [(False, "a"), (False, "b"), (True, "a"), (True, "b")]),
        (tuple[()], [()]),
        (TypeAliasType("Alias", tuple[Literal[1], bool]), [(1, False), (1, True)]),
        (NewType("Floor", Level), [0, 1, 2]),
    ],
    ids=str,
)
def test_a_finite_type_is_a_domain(value, finite, values):
    assert value(SET(finite)) == set(values)
    assert len(fn.tuple(finite)) == len(values)
    assert value(const(values[-1]).is_in(finite)) is True


@pytest.mark.parametrize(
    "endless", [int, tuple[bool, ...], tuple[bool, int], bool | str, enum.Enum | int]
)
def test_any_other_type_is_refused(endless):
    with pytest.raises(BuildError, match=r"is not a finite domain(.|\n)*OneOf"):
        CHOOSE(endless)


@pytest.mark.parametrize(
    "huge", [Annotated[int, OneOf(range(10**30))], tuple[(bool,) * 40], tuple[(Level,) * 15]]
)
def test_a_huge_type_is_not_built(huge):
    with pytest.raises(LimitError, match="more than 10,000,000 elements") as caught:
        FORALL(huge)
    assert here(-1) in str(caught.value)


def test_a_huge_bound_still_holds(step, failure):
    word = Var[Annotated[int, OneOf(range(2**64))]]("word", init=0)
    assert step(word << word + 2**63)[word] == 2**63
    assert step(word << enum.IntEnum("Big", {"A": 2**63}).A)[word] == 2**63
    assert "would become -1" in failure(EvaluationError, word << word - 1)


@pytest.mark.parametrize(
    ("build", "problem"),
    [
        (lambda: level << level + 1, "level must be OneOf(range(0, 3)), but would become 3"),
        (lambda: level << op.add(2), "level must be OneOf(range(0, 3)), but would become 4"),
        (lambda: name << name + "b", 'name must be OneOf({"a", "b"}), but would become "ab"'),
        (lambda: height[1] << height[1] - 1, "height(1) must be OneOf(range(0, 3)), but would"),
        (lambda: x << x + 1 + height[x], "a key of height must be OneOf(range(0, 3)), not 3"),
    ],
)
def test_a_value_outside_names_the_location_the_value_and_the_line(engine, build, problem):
    with pytest.raises(EvaluationError) as caught:
        Machine(build()).run(engine=engine)
    assert problem in str(caught.value)
    assert f"{__file__}:{build.__code__.co_firstlineno}" in str(caught.value)


def test_shared_updates_are_held_to_it_only_in_their_sum(step):
    assert step(PAR(level << op.add(5), level << op.sub(4)))[level] == 1


def test_it_holds_within_other_types_and_in_background_functions(failure):
    levels = Var[frozenset[Level]]("levels", init={0})

    @background
    def lower(given: Level) -> Level:
        return given - 1

    assert "would become {0, 3}" in failure(EvaluationError, levels << op.insert(x + 3))
    assert "lower must return OneOf(range(0, 3))" in failure(EvaluationError, x << lower(x))


def test_a_rewrite_is_held_to_it_on_every_engine(engine):
    law = (level << 0).named("law")
    machine = Machine(PAR(law, x << x + 1, SELF.part("law") << quote(level << unquote(x // 40))))
    with pytest.raises(MalformedRuleError, match=r"step 121(.|\n)*must be OneOf.*, not 3"):
        machine.run(engine=engine)


def test_it_can_be_undef_and_compared_with_what_lies_outside(step):
    assert step(level << undef).get(level) is undef
    assert step(anything << (level == 3))[anything] is False


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: level << 3, "a value of level must be OneOf.*, not 3"),
        (lambda: level << True, "a value of level must be OneOf"),
        (lambda: Var[Level]("v", init=7), "a value of v must be OneOf.*, not 7"),
        (lambda: Var[OneOf(range(3))]("v"), r"write Annotated\[int, OneOf\(range\(0, 3\)\)\]"),
        (lambda: FORALL(OneOf([1])).DO(lambda _: SKIP), "no type, domain or value by itself"),
        (lambda: Var[Annotated[int, OneOf]]("v"), "OneOf needs its values"),
        (lambda: Var[Annotated[int, OneOf(["a"])]]("v"), 'holds "a", which is not int'),
        (lambda: OneOf([]), "OneOf is given no values"),
        (lambda: OneOf(6), r"write OneOf\(range\(6\)\)"),
        (lambda: OneOf(1, 2), r"write OneOf\(values\)"),
        (lambda: OneOf(fn.range(x)), "a bound that changes is an invariant"),
    ],
)
def test_a_slip_is_refused_with_its_line(build, message):
    with pytest.raises(BuildError, match=message) as caught:
        build()
    assert f"{__file__}:{build.__code__.co_firstlineno}" in str(caught.value)


def test_it_is_saved_pickled_and_written_as_python(tmp_path):
    corner = Var[Corner]("corner", init=(1, 1))
    rule = PAR(level << (level + 1) % 3, name << "b", corner << (0, 0), height[level] << 2)
    run = Machine(rule).run(max_steps=2)
    run.save(tmp_path / "run.json")
    assert Machine(rule).load(tmp_path / "run.json").state == run.state
    assert pickle.loads(pickle.dumps(run)).state == run.state
    names = {}
    exec(views.python(rule), names)
    assert drop(names["rule"]) == drop(rule)
    narrower = Var[Annotated[int, OneOf(range(2))]]("level", init=0)
    with pytest.raises(SavedRunError, match=r"level.*OneOf"):
        Machine(narrower << 0).load(tmp_path / "run.json", adopt=True)
