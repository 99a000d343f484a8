"""The values of a formula's atoms in the states of a search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._engine.store import Store
from .._syntax.code import Dropped
from .._values.atoms import undef
from .._values.errors import EvaluationError, RsasmError, details
from .._values.text import brief, plural
from .graph import Label
from .script import Reading
from .search import Search

_EVERYWHERE = "each atom is evaluated in every state, so guard it within the term: (c) & (...)"


class Atoms:
    """Atom number n is bit n of a letter."""

    def __init__(self, search: Search, terms: Sequence[Dropped]) -> None:
        self._search, self._space, self._terms = search, search.space, terms
        self.has_listed_inputs = bool(search.space.setting.inputs)
        self.has_free_inputs = bool(search.space.setting.free)
        self.count = search.space.free.count

    def letters(self, states: range) -> list[int]:
        return [self._letter(self._search.load(state), state) for state in states]

    def observe(self, state: int, inputs: Label) -> Iterable[tuple[Reading, int]]:
        packed = self._space.packer.edited(self._search.states[state], dict(inputs.listed))
        return self._space.each_reading(packed, inputs.reading, lambda s: self._letter(s, state))

    def _letter(self, _: Store, state: int) -> int:
        """For the state that is loaded."""
        letter = 0
        for index, term in enumerate(self._terms):
            try:
                value = self._space.value(term)
                if value is not True and value is not False and value is not undef:
                    raise EvaluationError(f"it is {brief(value)}, not True or False")
            except RsasmError as error:
                known, steps = details(error), plural(self._search.depths[state], "step")
                known.problem = f"in the atom {brief(term)}, after {steps}, {known.problem}"
                known.remedy = known.remedy or _EVERYWHERE
                raise
            letter |= (value is True) << index
        return letter
