"""Sections 4 and 5 of the paper, executable: witnesses, similarity and the main theorem.

Wherever a state is taken, a `Run` stands for its current state. Wherever terms are taken, dropped
terms do as well.
"""

from ._equivalence import Difference, first_difference
from ._extraction import beta
from ._multiset import PendingUpdate, update_multiset
from ._renaming import rename
from ._self_synthesis import synthesize_machine
from ._similarity import similar
from ._synthesis import synthesize_rule
from ._witness import critical_values, strongly_coincide, witness

__all__ = [
    "Difference",
    "PendingUpdate",
    "beta",
    "critical_values",
    "first_difference",
    "rename",
    "similar",
    "strongly_coincide",
    "synthesize_machine",
    "synthesize_rule",
    "update_multiset",
    "witness",
]


def __dir__() -> list[str]:
    return __all__
