"""`adopt=True`, from a state and from a file."""

from dataclasses import field, make_dataclass

import pytest

from rsasm_dsl import (
    IMPORT,
    SELF,
    SKIP,
    BuildError,
    Func,
    InvariantError,
    Machine,
    SavedRunError,
    Var,
    background,
    drop,
    quote,
    raise_,
)

from ..support import (
    anything,
    f,
    stored,
    x,
    y,
)


@pytest.fixture(params=["resume", "load"])
def adopt(request, tmp_path):
    def adopt(machine, run):
        if request.param == "resume":
            return machine.resume(run.state, adopt=True)
        run.save(tmp_path / "run.json")
        return machine.load(tmp_path / "run.json", adopt=True)

    return adopt


def test_the_saved_values_win_over_init_and_the_rule_is_new(adopt):
    old = Machine([x << x + 1, f[x] << 5, f[9] << 0], init=f[9] << 1, name="old").run(max_steps=2)
    new = Machine(x << x + y, init=[x << 50, y << 10, f[9] << 1], name="new")
    run = adopt(new, old)
    assert (run.steps, run[x], run[y], run.table(f)) == (2, 2, 10, {0: 5, 1: 5})
    assert run.advance(1)[x] == 12


def test_a_halted_run_goes_on(adopt):
    assert adopt(Machine(x << 2), Machine(x << 1).run()).advance()[x] == 2


def test_a_declaration_may_change_if_the_values_fit(adopt):
    wider = Var[float]("x", init=0.5)
    old = Machine(x << 3, init=stored << drop(x << x + 1)).run()
    run = adopt(Machine(raise_(stored), signature=[wider]), old)
    assert run.advance(1)[wider] == 4


def test_the_reserve_goes_on(adopt):
    machine = Machine(IMPORT(lambda v: anything << v))
    assert str(adopt(machine, machine.run(max_steps=2)).advance(1)[anything]) == "$3"


def test_what_is_left_out_is_said(adopt):
    with pytest.warns(UserWarning, match="new does not declare y, whose values are left out"):
        adopt(Machine(x << 1, name="new"), Machine([x << 1, y << 1]).run())
    with pytest.warns(UserWarning, match="rewritten rule is left out"):
        adopt(Machine(x << 1), Machine(SELF.rule << quote(x << 2)).run())


@pytest.mark.parametrize(
    ("symbol", "problem"),
    [(Var[str]("x"), "x = 1 does not fit x: str"), (Func[int, int]("x"), "has 0 arguments")],
)
def test_a_value_that_does_not_fit_is_an_error(symbol, problem, adopt):
    with pytest.raises((BuildError, SavedRunError), match=problem):
        adopt(Machine(SKIP, signature=[symbol]), Machine(x << 1).run())


def test_invariants_are_checked_on_the_adopted_values(adopt):
    machine = Machine(SKIP, invariants={"odd": x % 2 == 1})
    assert adopt(machine, Machine(x << 1).run())[x] == 1
    with pytest.raises(InvariantError, match="odd"):
        adopt(machine, Machine(x << 2).run())


def test_the_functions_of_the_old_rule_are_not_needed(adopt):
    old = Machine(x << background(lambda n: n + 3)(x)).run(max_steps=1)
    assert adopt(Machine(x << x * 2), old).advance(1)[x] == 6


def test_without_it_the_old_rule_goes_on_or_the_refusal_points_to_it(tmp_path):
    run, other = Machine(x << x + 1).run(max_steps=1), Machine(x << 0)
    assert other.resume(run.state).advance(1)[x] == 2
    run.save(tmp_path / "run.json")
    with pytest.raises(SavedRunError, match="adopt=True"):
        other.load(tmp_path / "run.json")


def test_a_saved_record_gets_the_defaults_of_its_new_fields(tmp_path):
    old = make_dataclass("Stats", ["served"], frozen=True)
    gained = [("late", int, 0), ("notes", tuple, field(default_factory=tuple))]
    new = make_dataclass("Stats", ["served", *gained], frozen=True)
    Machine(Var[old]("stats") << old(3)).run().save(tmp_path / "run.json")
    stats = Var[new]("stats")
    assert Machine(stats << stats).load(tmp_path / "run.json", adopt=True)[stats] == new(3, 0, ())
