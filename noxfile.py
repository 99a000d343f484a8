"""The project's checks. `nox` runs those that need only Python; `nox -l` lists them all."""

import nox

nox.options.sessions = ["tests", "slow", "lint", "types", "docs", "package"]
nox.options.default_venv_backend = "venv"


@nox.session(python=["3.11", "3.12", "3.13"])
def tests(session):
    """Run the tests, on each supported Python that is installed."""
    session.install("-e", ".[test]")
    session.run("pytest", *session.posargs)


@nox.session(python=["3.11", "3.12", "3.13"])
def slow(session):
    """Run the tests at the size limits and the long random runs, on all cores."""
    session.install("-e", ".[test]", "pytest-xdist")
    session.run("pytest", "-m", "slow", "-n", "auto", *session.posargs)


@nox.session
def lint(session):
    """Check the style of all code."""
    session.install("-e", ".[lint]")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session
def types(session):
    """Type-check the source, and the specs that must and must not check."""
    session.install("-e", ".[test,types]")
    session.run("mypy", "--strict", "rsasm_dsl", "examples")
    session.run("pytest", "tests/typing")


@nox.session
def docs(session):
    """Run the manual's code, and build the manual into docs/_build."""
    session.install("-e", ".[docs,test,types]")
    session.run("pytest", "tests/manual")
    session.run("sphinx-build", "-q", "-W", "--keep-going", "-E", "docs", "docs/_build")


@nox.session
def package(session):
    """Install a wheel and a git URL into clean environments, and use them."""
    session.install("pytest")
    session.run("pytest", "--noconftest", "tests/packaging")


@nox.session
def browser(session):
    """Drive the HTML report in headless Chromium, which must be on the PATH."""
    session.install("-e", ".[browser,test]")
    session.run("pytest", "tests/views/browser", *session.posargs)


@nox.session
def notebook(session):
    """Run the example notebook in a Jupyter kernel, and look at it in headless Chromium."""
    session.install("-e", ".[browser,test]", "ipykernel", "nbclient", "nbconvert")
    session.run("pytest", "tests/views/notebook", *session.posargs)


@nox.session
def exports(session):
    """Compile the LaTeX and render the DOT; needs pdflatex, pdftotext and dot on the PATH."""
    session.install("-e", ".[test]")
    session.run("pytest", "tests/views/exports", *session.posargs)


@nox.session
def spin(session):
    """Compare the checker's verdicts with SPIN's; needs spin and gcc on the PATH."""
    session.install("-e", ".[test]")
    session.run("pytest", "tests/exploration/spin", *session.posargs)


@nox.session
def cluster(session):
    """Simulate on a local Dask cluster."""
    session.install("-e", ".[test]", "distributed")
    session.run("pytest", "tests/exploration/cluster", *session.posargs)


@nox.session
def bench(session):
    """Measure the workloads, and print each ratio beside its target."""
    session.install("-e", ".")
    session.run("python", "-m", "tests.benchmarks", *session.posargs)
