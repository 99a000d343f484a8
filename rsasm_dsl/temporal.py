"""The operators of CTL*, which holds both LTL and CTL. `Exploration.check` takes their formulas.

Each takes formulas or Boolean terms. Each largest term is an atom, which is false where it is
`undef`, and sees a state as the rule reads it, after that step's inputs.
"""

from ._dsl.formulas import Claim, Formula, joined
from ._values.entry import public

__all__ = [
    "Formula", "always", "eventually", "every_run", "leads_to", "next_state", "some_run", "until",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__


@public
def always(claim: Claim, /) -> Formula:
    """It holds now, and from every later state of the run."""
    return joined("always", claim)


@public
def eventually(claim: Claim, /) -> Formula:
    """It holds now, or from some later state of the run."""
    return joined("eventually", claim)


@public
def next_state(claim: Claim, /) -> Formula:
    """It holds one step on. A step that changes nothing counts."""
    return joined("next_state", claim)


@public
def until(meanwhile: Claim, goal: Claim, /) -> Formula:
    """The goal comes, and the first claim holds in every state before it."""
    return joined("until", meanwhile, goal)


@public
def leads_to(cause: Claim, effect: Claim, /) -> Formula:
    """Whenever the cause holds, the effect does then or later."""
    return joined("leads_to", cause, effect)


@public
def some_run(claim: Claim, /) -> Formula:
    """Some fair run from this state, with this step's inputs, satisfies it."""
    return joined("some_run", claim)


@public
def every_run(claim: Claim, /) -> Formula:
    """Every fair run from this state, with this step's inputs, satisfies it."""
    return joined("every_run", claim)
