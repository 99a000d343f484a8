"""Bound variables and their domains as Python loops, and the terms that quantify over them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from ..._background import term_operators as operators
from ..._syntax.code import Code, Dropped
from ..._syntax.inference import sum_sort
from ..._syntax.sorts import (
    ANY,
    BOOL,
    element_sort,
    members,
    set_of,
    shallow,
)
from ..._values.atoms import undef
from ..._values.containers import frozen_set
from ..._values.errors import Fault, LimitError
from ..._values.sameness import distinct
from .program import Unsupported
from .terms import NUMBER, Expression, TermEmitter, sort_within


class BinderEmitter(TermEmitter):
    def domain(self, term: Dropped) -> Expression:
        """A term that is only ranged over."""
        return self.needed(term)

    @contextlib.contextmanager
    def bound(self, variable: Code[Any], value: Expression) -> Iterator[None]:
        outer, self.variables = self.variables, {**self.variables, variable.value: value}
        try:
            yield
        finally:
            self.variables = outer

    def elements(self, domain: Expression) -> tuple[str, Expression]:
        """An expression for a domain's elements in order, and what is sure of each."""
        sort = element_sort(domain.sort) or ANY
        if not domain.is_constant:
            return self.call(operators.elements, domain.text), Expression("", sort)
        try:
            items = operators.elements(domain.constant)
        except (Fault, LimitError):
            raise Unsupported from None
        defined = isinstance(items, range) or not any(item is undef for item in items)
        return self.constant(items), Expression("", sort, defined)

    @contextlib.contextmanager
    def each(
        self, variable: Code[Any], domain: Expression, guard: Dropped = True
    ) -> Iterator[Expression]:
        """The body of a loop over the elements for which the guard holds."""
        items, element = self.elements(domain)
        element = element._replace(text=self.program.temporary())
        with self.program.block(f"for {element.text} in {items}"):
            if domain.is_constant and element.sort.kind == "tuple" and element.defined:
                element = self._unpacked(element, self.program.namespace[items])
            with self.bound(variable, element):
                if guard is not True:
                    self.program.line(f"if not {self.condition(guard).text}: continue")
                yield element

    def _unpacked(self, element: Expression, rows: Sequence[tuple[Any, ...]]) -> Expression:
        items = [
            Expression(self.program.temporary(), sort, not any(row[index] is undef for row in rows))
            for index, sort in enumerate(element.sort.parts)
        ]
        self.program.line(f"[{', '.join([item.text for item in items])}] = {element.text}")
        return element._replace(items=tuple(items))

    def fitting(
        self, variable: Code[Any], domain_term: Dropped, guard: Dropped
    ) -> tuple[str, Expression]:
        """The name of a list of the distinct elements that fit, and what is sure of each."""
        domain = self.named(self.needed(domain_term))
        items, element = self.elements(domain)
        is_distinct = all(member.kind in ("set", "map") for member in members(domain.sort))
        if domain.is_constant:
            whole = self.program.namespace[items]
            is_distinct = isinstance(whole, range) or len(distinct(whole)) == len(whole)
        if guard is not True:
            items = self.program.temporary("[]")
            with self.each(variable, domain, guard) as candidate:
                self.program.line(f"{items}.append({candidate.text})")
        return self.program.temporary(items if is_distinct else self.call(distinct, items)), element

    def _quantified(self, term: Code[Any]) -> Expression:
        program, form = self.program, term.form
        variable, domain_term, body, *rest = term.args
        if form == "the":
            found, element = self.fitting(variable, domain_term, body)
            return Expression(
                f"({found}[0] if len({found}) == 1 else undef)", element.sort, depth=1
            )
        domain = self.domain(domain_term)
        result = program.temporary({"sum": "0", "set": "[]"}.get(form) or str(form == "all"))
        with self.each(variable, domain, body if form == "set" else True):
            if form == "sum":
                value = self.term(body, needed=True)
                value = value if sort_within(value.sort, NUMBER) else self.defined(value)
                program.line(f"{result} = {operators.ADD.python.format(result, value.text)}")
                return Expression(result, sum_sort(value.sort), True)
            if form == "set":
                value = self.needed(rest[0])
                program.line(f"{result}.append({value.text})")
                return Expression(
                    self.call(frozen_set, result), shallow(set_of(value.sort)), True, 1
                )
            test = f"{'not ' * (form == 'all')}{self.condition(body).text}"
            program.line(f"if {test}: {result} = {form == 'exists'}; break")
            return Expression(result, BOOL, True)
