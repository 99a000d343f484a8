"""Which rules have run, told by where they stand, so that the count lasts through rewrites."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .._engine.choices import Choices
from .._engine.interpreter import Interpreter
from .._engine.store import Store
from .._engine.term_interpreter import Variables
from .._syntax import forms
from .._syntax.forms import form_of
from .._syntax.shapes import is_absent, unwrapped
from .._trees.tree import Tree
from .._values.source import Source
from .._values.stack import deep

_ALL_RUN = forms.PAR, forms.SEQ, forms.WRAPPER


class Site:
    """A rule's own line and terms, below those of the rules around it."""

    __slots__ = ("_below", "_within", "rule", "source")

    def __init__(self, rule: Tree, source: Source | None) -> None:
        self.rule, self.source = rule, source
        self._below: dict[Any, Site] = {}
        self._within: dict[int, tuple[Tree, dict[int, Site]]] = {}

    def below(self, slot: int | None, rule: Tree) -> Site:
        form = form_of(rule)
        terms = () if form.is_list else [c for c in rule.children if c.label != "rule"]
        key = slot, rule.label, rule.name, rule._source, *terms
        if key not in self._below:
            self._below[key] = Site(rule, rule._source or self.source)
        return self._below[key]

    def within(self, rule: Tree) -> dict[int, Site]:
        """For a rule that stands here: the site of each rule directly in it, by that one's id."""
        if id(rule) not in self._within:
            form, sites = form_of(rule), {}
            for slot in form.rule_positions(rule):
                if not is_absent(rule, slot):
                    child = rule.children[slot]
                    sites[id(child)] = self.below(
                        None if form in _ALL_RUN else slot, unwrapped(child)
                    )
            self._within[id(rule)] = rule, sites
        return self._within[id(rule)][1]

    def outermost(self, is_wanted: Callable[[Site], bool]) -> Iterator[Site]:
        waiting = [*reversed(self._below.values())]
        while waiting:
            site = waiting.pop()
            if is_wanted(site):
                yield site
            else:
                waiting += reversed(site._below.values())


class SiteWatcher(Interpreter):
    """Adds to `ran` the site of each rule that runs. One that an EITHER passes over has not."""

    def __init__(
        self, top: Site, ran: list[Site], store: Store, choices: Choices, step: int
    ) -> None:
        super().__init__(store, choices, step)
        self._top, self._ran = top, ran
        self._around: dict[int, Site] | None = None  # none for SELF's rule, and for a raised one

    @deep
    def rule(self, tree: Tree, variables: Variables) -> None:
        rule, outer = unwrapped(tree), self._around
        if self.is_input:
            site = None
        else:
            site = self._top.below(None, rule) if outer is None else outer.get(id(tree))
        if site is not None:
            self._ran.append(site)
            self._around = None if form_of(rule) in forms.RAISING else site.within(rule)
        try:
            self.interpret(rule, variables)
        finally:
            self._around = outer

    def takes(self, rule: Tree, variables: Variables) -> bool:
        before = len(self._ran)
        is_taken = super().takes(rule, variables)
        if not is_taken:
            del self._ran[before:]
        return is_taken
