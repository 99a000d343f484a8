"""CTL* by brute force: guess every claim about the next position, and prune with fixpoints."""

from collections import defaultdict
from functools import cache
from itertools import product

from .formulas import TRUTH, is_leaf, subformulas
from .generating import SIZES
from .kripke import LOCATIONS, View, value


def reaching(goals, arrows):
    sources = defaultdict(list)
    for source, target, *_ in arrows:
        sources[target].append(source)
    found, pending = set(goals), list(goals)
    while pending:
        for source in sources[pending.pop()]:
            if source not in found:
                found.add(source)
                pending.append(source)
    return found


def with_fair_run(arrows, demands):
    """The nodes with an endless path that meets each demand. An arrow is (source, target, tag)."""
    kept, before = arrows, None
    while len(kept) != before:
        before = len(kept)
        sources = {source for source, _, _ in kept}
        kept = [arrow for arrow in kept if arrow[1] in sources]
        for asks, answers in demands:
            can_answer = reaching({source for source, _, tag in kept if answers(tag)}, kept)
            kept = [arrow for arrow in kept if arrow[1] in can_answer or not asks(arrow[2])]
    return reaching({source for source, _, _ in kept}, arrows)


class Tableau:
    """A guess is the set of the claims that hold at a position; claim 0 is the formula itself.

    A letter is the set of the leaves that hold there.
    """

    def __init__(self, formula):
        inner = list(dict.fromkeys(subformulas(formula)))
        self.leaves = [each for each in inner if is_leaf(each)]
        untils = [each for each in inner if each[0] == "until"]
        later = [each[1] for each in inner if each[0] == "next_state"]
        self.claims = list(dict.fromkeys([formula, *untils, *later]))
        self.untils = [self.claims.index(each) for each in untils]
        self.guesses = [
            frozenset(number for number, bit in enumerate(bits) if bit)
            for bits in product((0, 1), repeat=len(self.claims))
        ]
        self.readings = cache(lambda letter: [self.read(letter, each) for each in self.guesses])

    def read(self, letter, after):
        """The guess here, the guess one step on, and the `until`s that are put off."""

        def holds(formula):
            match formula:
                case ("~", p):
                    return not holds(p)
                case ("&", p, q):
                    return holds(p) and holds(q)
                case ("next_state", p):
                    return self.claims.index(p) in after
                case ("until", p, q):
                    return holds(q) or (holds(p) and self.claims.index(formula) in after)
            return self.leaves.index(formula) in letter

        now = frozenset(number for number, claim in enumerate(self.claims) if holds(claim))
        return now, after, {n for n in self.untils if n in now and not holds(self.claims[n][2])}

    def true_guesses(self, edges, demands=()):
        """Each (node, guess) that a fair path bears out. Edges are (from, to, letter, tag)."""
        arrows = [
            ((source, now), (target, after), (tag, put_off))
            for source, target, letter, tag in edges
            for now, after, put_off in self.readings(letter)
        ]
        kept_promises = [(lambda _: True, lambda tag, n=n: n not in tag[1]) for n in self.untils]
        fairness = [
            (lambda tag, asks=asks: tag[0] in asks, lambda tag, answers=answers: tag[0] in answers)
            for asks, answers in demands
        ]
        return with_fair_run(arrows, kept_promises + fairness)

    def any_letters(self):
        """As if the leaves had nothing to do with one another."""
        options = [(True,) if leaf == TRUTH else (False, True) for leaf in self.leaves]
        return {frozenset(n for n, bit in enumerate(bits) if bit) for bits in product(*options)}

    def possible_letters(self):
        """Only those whose atoms hold together in some view, reachable or not."""
        atoms = {n: leaf[1] for n, leaf in enumerate(self.leaves) if leaf[0] == "atom"}
        text = repr(atoms)
        names = [name if name == "law" else name[0] for name in LOCATIONS]
        values = [range(SIZES[name] if repr(name) in text else 1) for name in names]
        views = [View(*each) for each in product(*values)]
        seen = {frozenset(n for n in atoms if value(atoms[n], view)) for view in views}
        return {letter for letter in self.any_letters() if letter.intersection(atoms) in seen}

    def hopes(self, letters):
        """The guesses that could still satisfy the formula: at first, and after one more letter."""
        viable = {guess for _, guess in self.true_guesses([(0, 0, each, 0) for each in letters])}

        def narrowed(guesses, letter):
            readings = self.readings(letter)
            return frozenset(after for now, after, _ in readings if now in guesses) & viable

        return frozenset(guess for guess in viable if 0 in guess), narrowed


class Oracle:
    """Answers for the core formulas, over the fair runs of a Kripke structure."""

    def __init__(self, kripke, question):
        self.kripke, self.demands = kripke, kripke.demands(question)
        self.some_run = cache(self.some_run)
        self.fair_views = self.some_run(TRUTH)

    def holds_in(self, leaf, view):
        return value(leaf[1], view) if leaf[0] == "atom" else view in self.some_run(leaf[1])

    def letters(self, tableau):
        return {
            view: frozenset(n for n, leaf in enumerate(tableau.leaves) if self.holds_in(leaf, view))
            for view in self.kripke.views
        }

    def some_run(self, formula):
        tableau = Tableau(formula)
        letters = self.letters(tableau)
        edges = [(e.source, e.target, letters[e.source], e) for e in self.kripke.edges]
        return {view for view, guess in tableau.true_guesses(edges, self.demands) if 0 in guess}

    def refuted_by_a_run(self, formula):
        return not self.kripke.initial.isdisjoint(self.some_run(("~", formula)))

    def refuted_by_a_prefix(self, formula, alphabet):
        tableau = Tableau(formula)
        letters = self.letters(tableau)
        first, narrowed = tableau.hopes(alphabet(tableau))
        seen = {(view, first) for view in self.kripke.initial}
        pending = list(seen)
        while pending:
            view, guesses = pending.pop()
            if not (left := narrowed(guesses, letters[view])):
                return True
            new = {(target, left) for target in self.kripke.after[view]} - seen
            seen |= new
            pending += new
        return False

    def is_bad_prefix(self, formula, views):
        tableau = Tableau(formula)
        letters = self.letters(tableau)
        guesses, narrowed = tableau.hopes(tableau.possible_letters())
        for view in views:
            guesses = narrowed(guesses, letters[view])
        return not guesses
