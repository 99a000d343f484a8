import pytest
from hypothesis import HealthCheck, settings

from rsasm_dsl import Machine

from .support import anything

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=["interpreter", "compiler"])
def engine(request):
    return request.param


@pytest.fixture
def start(engine):
    """A run of a rule at step 0."""

    def start(rule, *given, signature=(), **options):
        return Machine(rule, signature=signature).start(*given, engine=engine, **options)

    return start


@pytest.fixture
def step(start):
    """A run of a rule after one step."""

    def step(rule, *given, **options):
        run = start(rule, *given, **options)
        run.step()
        return run

    return step


@pytest.fixture
def finish(start):
    """A run of a rule that has halted."""

    def finish(rule, *given, **options):
        run = start(rule, *given, **options).advance(max_steps=1_000)
        assert run.halted
        return run

    return finish


@pytest.fixture
def failure(start):
    """The text of the error that stops a rule, which must leave the state as it was."""

    def failure(kind, rule, *given, **options):
        run = start(rule, *given, **options)
        for _ in range(20):
            before, steps, error = run.state, run.steps, None
            try:
                run.step()
            except kind as caught:
                error = caught
            if error is not None:
                assert (run.state, run.steps, error.step) == (before, steps, steps + 1)
                return str(error)
        pytest.fail(f"no {kind.__name__} in 20 steps")

    return failure


@pytest.fixture
def value(step):
    """The value of a term, as a rule that assigns it finds it."""
    return lambda term, *given: step(anything << term, *given).get(anything)
