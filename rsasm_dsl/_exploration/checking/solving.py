"""CTL* by LTL: each `some_run` is solved for all views, and is then an atom like any other."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from ..._dsl.formulas import Formula, shape_of
from ..._syntax.code import Code, Dropped
from ..._values.stack import deep
from ..graph import LEAVES
from .automaton import FALSE, SATISFIED, TRUE, Automaton
from .product import Fairness, Product
from .views import UNKNOWN, Views
from .witness import Witness, witness

QUANTIFIERS = ("some_run", "every_run")
_BOOLEAN = ("atom", "~", "&", "|", "implies")


def parts_of(formula: Formula) -> Iterator[Formula]:
    """Itself, and all within it."""
    waiting = [formula]
    while waiting:
        yield (part := waiting.pop())
        connective, parts = shape_of(part)
        waiting += parts[::-1] if connective != "atom" else ()


class Solver:
    """:param bits: that of each atom in the views' letters."""

    def __init__(
        self,
        views: Views,
        bits: Mapping[Dropped, int],
        fairness: Fairness,
        advance: Callable[[int], object],
        *,
        is_complete: bool,
        is_bounded: bool,
    ) -> None:
        self._views, self._bits, self._fairness = views, bits, fairness
        self._advance = advance
        self._open_ends = frozenset([UNKNOWN] * (not is_complete) + [LEAVES] * is_bounded)
        self._automaton = Automaton()
        self._solved: dict[tuple[int, frozenset[int]], int] = {}
        self._is_of_a_state: dict[int, bool] = {}

    def refutation(self, formula: Formula) -> Witness | None:
        """One that is sure, whatever lies beyond the search; or else one that stays within it."""
        automaton, open_ends = self._automaton, self._open_ends
        start = automaton.start(self._normal(formula, False, False, True))
        found = witness(*self._from_the_start(start, is_hopeful=False))
        if found is None and LEAVES in open_ends and any(key[1] for key in self._solved):
            self._open_ends = open_ends - {LEAVES}
            node = automaton.node(
                "and", self._normal(formula, False, False, True), automaton.endless()
            )
            found = witness(*self._from_the_start(automaton.start(node), is_hopeful=False))
        return found

    def may_be_fair(self) -> bool:
        product, roots = self._from_the_start(SATISFIED, is_hopeful=True)
        return not product.good.isdisjoint(roots)

    def can_stay(self) -> bool:
        """Whether some fair run never leaves the bound."""
        endless = self._automaton.start(self._automaton.endless())
        return bool(self._from_the_start(endless, is_hopeful=False)[0].cores)

    def _from_the_start(self, obligations: int, *, is_hopeful: bool) -> tuple[Product, list[int]]:
        open_ends = self._open_ends if is_hopeful else ()
        product = Product(self._views, self._automaton, self._fairness, open_ends)
        roots = [product.node(state, obligations) for state in range(self._views.graph.initial)]
        product.solve(roots, self._advance)
        return product, roots

    def _some_run(self, node: int, is_hopeful: bool) -> int:
        """The bit that now says, in each letter, whether a fair run from there satisfies it."""
        key = node, self._open_ends if is_hopeful else frozenset[int]()
        if key not in self._solved:
            views, start = self._views, self._automaton.start(node)
            product = Product(views, self._automaton, self._fairness, key[1])
            everywhere = range(len(views.letters))
            product.solve((n for v in everywhere for n in product.after(v, start)), self._advance)
            holding = [
                v for v in everywhere if not product.good.isdisjoint(product.after(v, start))
            ]
            bit = self._solved[key] = 1 << len(self._bits) + len(self._solved)
            for view in holding:
                views.letters[view] |= bit
        return self._solved[key]

    @deep
    def _normal(self, formula: Formula, holds: bool, is_hopeful: bool, is_last: bool) -> int:
        """The node for the formula, or for its negation.

        :param is_hopeful: whether what the search cannot tell counts as true.
        :param is_last: whether the run that is sought has nothing else to do from here. It can
            then itself be the one that a `some_run` asks for, and so shows more.
        """
        automaton, (connective, parts) = self._automaton, shape_of(formula)

        def part(index: int, is_negated: bool = False, may_be_last: bool = False) -> int:
            sign = holds != is_negated
            return self._normal(parts[index], sign, is_hopeful, is_last and may_be_last)

        def until(meanwhile: int, goal: int, is_until: bool) -> int:
            return automaton.node("until" if is_until else "release", meanwhile, goal)

        if connective == "atom":
            if not isinstance(parts[0], Code):
                return TRUE if (parts[0] is True) == holds else FALSE
            return automaton.literal(self._bits[parts[0]], holds)
        if connective in ("~", "next_state"):
            inner = part(0, connective == "~", True)
            return inner if connective == "~" else automaton.node("next", inner)
        if connective in QUANTIFIERS:
            is_some = connective == "some_run"
            if is_last and is_some == holds:
                return part(0, False, True)
            hopes = is_hopeful == (is_some == holds)
            bit = self._some_run(self._normal(parts[0], is_some, hopes, True), hopes)
            return automaton.literal(bit, is_some == holds)
        if connective in ("always", "eventually"):
            comes = (connective == "eventually") == holds
            return until(TRUE if comes else FALSE, part(0, False, comes), comes)
        if connective == "until":
            first = part(0, False, not holds and self._is_state(parts[1]))
            return until(first, part(1, False, holds and self._is_state(parts[0])), holds)
        if connective == "leads_to":
            effect = until(TRUE if holds else FALSE, part(1), holds)
            now = automaton.node("or" if holds else "and", part(0, True), effect)
            return until(FALSE if holds else TRUE, now, not holds)
        is_or = (connective != "&") == holds
        last = None if is_or else self._only_last(parts)
        nodes = [
            part(index, connective == "implies" and not index, is_or or index == last)
            for index in range(len(parts))
        ]
        return automaton.node("or" if is_or else "and", *nodes)

    def _only_last(self, conjuncts: tuple[Formula, ...]) -> int | None:
        """The one that the run can go on to satisfy, as the others are about this state alone."""
        of_runs = [index for index, part in enumerate(conjuncts) if not self._is_state(part)]
        others = [index for index, part in enumerate(conjuncts) if shape_of(part)[0] != "atom"]
        return None if len(of_runs) > 1 else next(iter(of_runs or others[::-1]), None)

    @deep
    def _is_state(self, formula: Formula) -> bool:
        """Whether a view decides it, whichever way the run goes on."""
        if id(formula) not in self._is_of_a_state:
            connective, parts = shape_of(formula)
            self._is_of_a_state[id(formula)] = connective in ("atom", *QUANTIFIERS) or (
                connective in _BOOLEAN and all(map(self._is_state, parts))
            )
        return self._is_of_a_state[id(formula)]
