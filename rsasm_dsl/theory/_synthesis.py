"""The first construction of the main theorem: one guarded rule for each similarity class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .._background.shared_operators import RIGHT_EXTEND
from .._dsl.differences import selected
from .._dsl.rules import Rule, Rules, rule_of
from .._engine.collapse import BECOMES, IN_ORDER
from .._engine.store import Store
from .._engine.updates import Update
from .._runtime.machine import Machine
from .._runtime.readers import store_of
from .._runtime.run import Run
from .._runtime.state import State
from .._syntax import forms
from .._syntax.code import (
    PARTS_OF_SELF,
    SELF_SYMBOL,
    Code,
    Dropped,
    Symbol,
    constant,
    is_constant,
    make_code,
)
from .._syntax.forms import SKIP
from .._syntax.scope import close, pending_variable
from .._syntax.shapes import read_term, split_location, with_args
from .._syntax.signature import entry_tree
from .._trees.node import node_at
from .._trees.tree import Tree
from .._values.atoms import Fresh, Value
from .._values.entry import public
from .._values.errors import Fault
from .._values.sameness import value_of
from .._values.source import caller
from .._values.stack import deep
from .._values.text import brief
from ._arguments import items_of, state_of, terms_of
from ._multiset import pending
from ._samples import Sample, expect_reproduced, observed
from ._similarity import SimilarityClass, classes, ordered_witness, value_key
from ._witness import FAILS, values_of


@public
def synthesize_rule(
    samples: Iterable[State | Run],
    terms: Iterable[object],
    step: Machine | Callable[[State], Rules | State],
) -> Rule:
    """A `PAR` that does as `step` does, with one `IF φ THEN r` for each class of samples.

    It is checked on every sample. If the terms are a witness for `step`, and `step` treats similar
    states alike, it agrees with `step` on every state that is similar to a sample. Nothing is
    promised for any other state. Changes that `step` makes to the rule in `SELF` are left out.

    :param terms: the witness. Every key and value that `step` writes must be the value of one.
    :param step: a machine, whose rule is run; or a function that takes a state and gives its
        updates, such as `[x << 3, n << op.add(1)]`, or the next state.
    """
    states = [state_of(item) for item in items_of(samples, "the samples", "[state, other]")]
    if not states:
        raise Fault("there are no samples to build a rule from", "give at least one state")
    witness = terms_of(terms, [store_of(state) for state in states])
    seen = [observed(state, step, f"sample {index}") for index, state in enumerate(states)]
    if len({sample.before.self_tree for sample in seen}) == 1:
        witness = without_self(witness, seen[0].before)
    return rule_of(synthesized(seen, witness).rule)


def without_self(terms: Sequence[Dropped], store: Store) -> list[Any]:
    """The terms with what `SELF` holds in place of reading it, so that another machine can."""
    done: dict[Any, Any] = {}

    @deep
    def fixed(term: Dropped) -> Any:
        if not isinstance(term, Code) or term.form in ("quote", "const", "after"):
            return term
        if term not in done:
            is_part = term.form in PARTS_OF_SELF and all(map(is_constant, term.args))
            (value,) = values_of([term], store) if is_part or term is SELF_SYMBOL else [FAILS]
            if value is not FAILS:
                done[term] = selected(node_at(value))
            else:
                done[term] = with_args(term, [fixed(a) for a in term.args]) if term.args else term
        return done[term]

    return [fixed(term) for term in terms]


class Synthesis(NamedTuple):
    rule: Tree
    members: list[list[int]]  # for each IF, the positions of its samples


def synthesized(samples: Sequence[Sample], witness: Iterable[Any]) -> Synthesis:
    terms = ordered_witness(witness)
    rows = [values_of(terms, sample.before) for sample in samples]
    found = classes(terms, rows)
    branches = []
    for each in found:
        body = _class_rule(each, samples, terms, rows)
        branches.append(forms.IF.of(each.guard, body, SKIP, source=caller()))
        for member in each.members:
            expect_reproduced(branches[-1], samples[member], [samples[m] for m in each.members])
    return Synthesis(forms.PAR.of(*branches, source=caller()), [each.members for each in found])


def _class_rule(
    each: SimilarityClass, samples: Sequence[Sample], terms: Sequence[Dropped], rows: Sequence[Any]
) -> Tree:
    # A next state hides an update that changes nothing, so every sample adds what it shows.
    rules: Counter[Tree] = Counter()
    taken = _taken_from_reserve(samples[each.members[0]])
    variables = [pending_variable("new") for _ in taken]
    for member in each.members:
        sample = samples[member]
        names = {value_key(rows[member][t]): terms[t] for t in reversed(each.usable)}
        new = _taken_from_reserve(sample)
        names.update(zip(map(value_key, new), variables, strict=False))
        writer = _Writer(sample, names)
        entries = [constant(entry_tree(s)) for s in sample.new_symbols if s not in new]
        rules |= Counter([*map(writer.rule, sample.updates), *map(_declaration, entries)])
    listed = list(rules.elements())
    body = listed[0] if len(listed) == 1 else forms.PAR.of(*listed, source=caller())
    for value, variable in zip(reversed(taken), reversed(variables), strict=True):
        final, (body,) = close(variable, [body])
        if isinstance(value, Symbol):
            parts = (final, value.arity, value.name.rpartition("$")[0], body)
            body = forms.NEW_FUNC.of(*parts, source=caller())
        else:
            body = forms.IMPORT.of(final, body, source=caller())
    return body


def _taken_from_reserve(sample: Sample) -> list[Fresh | Symbol]:
    symbols = {symbol.name.rpartition("$")[2]: symbol for symbol in sample.new_symbols}
    numbers = range(sample.before.reserve + 1, sample.after.reserve + 1)
    return [symbols.get(str(number), Fresh(number)) for number in numbers]


def _declaration(entry: Any) -> Tree:
    parts = (make_code("self.signature"), RIGHT_EXTEND, (), (entry,))
    return forms.PARTIAL.of(*parts, source=caller())


class _Writer:
    """Writes the updates of one sample with critical terms in place of their values."""

    def __init__(self, sample: Sample, names: dict[Any, Any]) -> None:
        self._sample, self._names = sample, names

    def rule(self, update: Update) -> Tree:
        operator, value = update.operator, update.value
        if operator is IN_ORDER:
            return forms.SEQ.of(*map(self.rule, value), source=caller())
        function, arguments = split_location(self._location(update), ())
        if operator is BECOMES:
            operator, value = None, value[0]
        if operator is None:
            return forms.UPDATE.of(function, arguments, self._term(value, update), source=caller())
        operands = tuple([self._term(operand, update) for operand in value])
        return forms.PARTIAL.of(function, operator, arguments, operands, source=caller())

    def _location(self, update: Update) -> Any:
        symbol, key, path = update.symbol, update.key, update.path
        if path:
            node = node_at(self._sample.before.read(symbol, key), path, (symbol, key))
            return make_code("raise", (self._term(node, update),))
        is_new = symbol in self._sample.new_symbols
        function = make_code("raise", (self._term(symbol, update),)) if is_new else symbol
        key = value_of(key)
        items = (key,) if symbol.arity == 1 else key
        if symbol.arity > 1 and not all(value_key(item) in self._names for item in items):
            items = (key,) if value_key(key) in self._names else items
        return read_term(function, tuple([self._term(item, update) for item in items]))

    def _term(self, value: Value, update: Update) -> Any:
        if value_key(value) not in self._names:
            raise Fault(
                f"in {self._sample.title}, the update {pending(update)} needs {brief(value)}, "
                "which is the value of no term of the witness",
                "add a term that has this value; where a SEQ computes it, write it as one term",
            )
        return self._names[value_key(value)]
