"""The update multiset of a rule in a state: the reference for every engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from .._background.term_operators import elements
from .._syntax.checking import either_in_input
from .._syntax.code import Code
from .._syntax.forms import FORMS
from .._syntax.parameters import wrong_count
from .._syntax.shapes import listed, target
from .._syntax.signature import holds_newer
from .._trees.tree import Tree
from .._values.atoms import Value, undef
from .._values.errors import (
    BuildError,
    ClashError,
    EvaluationError,
    Fault,
    LimitError,
    MalformedRuleError,
    RsasmError,
    details,
    summary,
)
from .._values.stack import deep
from .._values.text import brief
from .choices import NoChoice
from .context import Place
from .overlay import overlay
from .sequencing import Rounds
from .settling import any_differs, apply, settle
from .term_interpreter import Term, TermInterpreter, Variables
from .updates import Change, Update
from .work import RULE_CALL

T = TypeVar("T")

_NO_CHOICE_AHEAD = NoChoice(
    lambda _: "a rule within AFTER chooses among several candidates, so the term has no one value",
    "choose outside it, as in CHOOSE(d).DO(lambda c: x << AFTER(rule(c), term)), "
    "or look at each: SET(d, value=lambda c: AFTER(rule(c), term))",
)


class Interpreter(TermInterpreter):
    """The method `do_label` adds the updates of a rule with that label to `self.updates`."""

    def interpret(self, tree: Tree, variables: Variables) -> None:
        try:
            _METHODS[tree.label](self, tree, variables)
        except Fault as fault:
            raise blamed(fault.to(EvaluationError), tree) from fault.__cause__
        except RsasmError as error:
            blamed(error, tree)
            raise

    rule = deep(interpret)
    """For a rule below another: the unit that a subclass may compile, or watch."""

    def do_update(self, tree: Tree, variables: Variables) -> None:
        place = self._target(tree, variables)
        self.assign(place, self.value(tree.children[2].value, variables), tree)

    def do_partial(self, tree: Tree, variables: Variables) -> None:
        place = self._target(tree, variables)
        operands = [self.value(operand, variables) for operand in listed(tree.children[3])]
        self.share(place, tree.children[1].value, tuple(operands), tree)

    def _target(self, tree: Tree, variables: Variables) -> Place:
        function, arguments = target(tree)
        place = self.locate(function, arguments, variables)
        if place is None:
            raise Fault(
                f"{brief(function)} raises undef, so there is no location to update",
                "THE gives undef unless exactly one element fits: check its condition",
            )
        return place

    def do_if(self, tree: Tree, variables: Variables) -> None:
        guard, then, otherwise = tree.children
        self.rule(then if self.holds(guard.value, variables) else otherwise, variables)

    def do_par(self, tree: Tree, variables: Variables) -> None:
        self.rules(tree.children, variables)

    do_rule = do_par

    def rules(self, trees: Sequence[Tree], variables: Variables) -> None:
        for tree in trees:
            self.rule(tree, variables)

    def do_let(self, tree: Tree, variables: Variables) -> None:
        variable, term, body = tree.children
        self.rule(body, {**variables, variable.value.value: self.value(term.value, variables)})

    def do_new_func(self, tree: Tree, variables: Variables) -> None:
        variable, arity, name, body = tree.children
        given = self.value(arity.value, variables), self.value(name.value, variables)
        symbol, outer = self.fresh_symbol(*given, tree), self.fresh
        self.fresh = (*outer, symbol)
        self.rule(body, {**variables, variable.value.value: symbol})
        self.fresh = outer

    def do_forall(self, tree: Tree, variables: Variables) -> None:
        variable, domain, guard, body = tree.children
        inner = dict(variables)
        for inner[variable.value.value] in elements(self.value(domain.value, variables)):
            if self.holds(guard.value, inner):
                self.rule(body, inner)

    def do_choose(self, tree: Tree, variables: Variables) -> None:
        variable, domain, guard, body, otherwise = tree.children
        candidates = self.choices.recall(self.draws + 1)
        if candidates is None:
            values = self.value(domain.value, variables)
            candidates = self.fitting(variable.value, values, guard.value, variables)
        chosen = self.pick(candidates)
        if candidates:
            self.rule(body, {**variables, variable.value.value: chosen})
        else:
            self.rule(otherwise, variables)

    def do_either(self, tree: Tree, variables: Variables) -> None:
        if self.only_sets:
            raise either_in_input(tree).to(BuildError)
        rules = tree.children
        self.choices.take_one(self, len(rules), lambda index: self.takes(rules[index], variables))

    def takes(self, rule: Tree, variables: Variables) -> bool:
        """Whether its updates change the state. If not, only its choices have happened."""
        undo = self.undoing()
        updates, changes = self._settled(rule, variables)
        if not any_differs(changes):
            undo()
            return False
        self.updates += updates
        return True

    def do_import(self, tree: Tree, variables: Variables) -> None:
        variable, body = tree.children
        self.rule(body, {**variables, variable.value.value: self.fresh_value()})

    def do_seq(self, tree: Tree, variables: Variables) -> None:
        rounds = Rounds(self.store, self.fresh, self.work)
        for child in tree.children:
            rounds.apply(self.updates_of(child, variables))
        self.updates.extend(rounds.finish())

    def do_while(self, tree: Tree, variables: Variables) -> None:
        guard, body = tree.children
        rounds = Rounds(self.store, self.fresh, self.work)
        self.work.enter_loop()
        while self.holds(guard.value, variables):
            self.work.add(1)
            chose = self.chose
            if not rounds.apply(self.updates_of(body, variables)) and chose == self.chose:
                raise LimitError(
                    f"WHILE {brief(guard.value)} would never end: a round changes nothing",
                    "let the body change what the guard reads",
                )
        self.work.loops -= 1
        self.updates.extend(rounds.finish())

    def updates_of(self, tree: Tree, variables: Variables) -> list[Update]:
        outer, self.updates = self.updates, []
        self.rule(tree, variables)
        updates, self.updates = self.updates, outer
        return updates

    def do_assert(self, tree: Tree, variables: Variables) -> None:
        guard, message = (child.value for child in tree.children)
        if not self.holds(guard, variables):
            text = self.value(message, variables)
            text = text if isinstance(text, str) else brief(text)
            error = EvaluationError(
                f"ASSERT failed{text and ': '}{text}\n"
                f"  {brief(guard)} is false{self.values_read(guard, variables)}"
            )
            details(error).subject = text or brief(guard)
            raise error

    def do_raise(self, tree: Tree, variables: Variables) -> None:
        self.run_raised(self.value(tree.children[0].value, variables), tree)

    do_unquote = do_raise

    def do_invoke(self, tree: Tree, variables: Variables) -> None:
        function, arguments = tree.children
        stored = self.value(function.value.args[0], variables)
        self.run_raised(stored, tree, [self.value(term, variables) for term in listed(arguments)])

    def do_lambda(self, tree: Tree, variables: Variables) -> None:
        raise wrong_count(tree, 0).to(MalformedRuleError)

    def run_raised(self, value: Value, tree: Tree, arguments: Sequence[Value] = ()) -> None:
        if value is undef:
            raise Fault(
                f"{brief(tree.children[0].value)} is undef, so there is no rule to raise",
                "store a rule there first, such as quote(SKIP)",
            )
        if isinstance(value, Code):
            raise MalformedRuleError(
                f"{brief(value)} cannot be raised to a rule: it is not a Tree",
                "store a rule with quote(rule) or drop(rule)",
            )
        body, variables = self.opened(value, arguments)
        self.work.enter_raised(RULE_CALL)
        try:
            self.rule(body, variables)
        except RsasmError as error:
            details(error).raised_by = tree
            raise
        self.work.leave_raised()
        self.has_raised(tree, value)

    def do_try(self, tree: Tree, variables: Variables) -> None:
        body, otherwise = tree.children
        outcome = self.attempt(lambda: self._settled(body, variables)[0])
        if isinstance(outcome, RsasmError):
            self.contained.append(summary(outcome))
            self.rule(otherwise, variables)
        else:
            self.updates += outcome

    def _settled(self, rule: Tree, variables: Variables) -> tuple[list[Update], list[Change]]:
        updates = self.updates_of(rule, variables)
        return updates, settle(updates, self.store, self.fresh)

    def attempt(self, action: Callable[[], T]) -> T | RsasmError:
        """Its result; or its failure, after which only its choices and its work have happened."""
        undo = self.undoing()
        try:
            return action()
        except (ClashError, EvaluationError, MalformedRuleError) as error:
            undo()
            return error

    def undoing(self) -> Callable[[], None]:
        work, mark = self.work, len(self.store.journal)
        contained, actions = len(self.contained), len(self.actions)
        before = self.updates, self.reserve, self.fresh, work.loops, work.raises

        def undo() -> None:
            self.store.roll_back(mark)
            del self.contained[contained:], self.actions[actions:]
            self.updates, self.reserve, self.fresh, work.loops, work.raises = before

        return undo

    @deep
    def after(self, term: Term, variables: Variables) -> Value:
        ahead = self.engine_for_aside()(overlay(self.store), _NO_CHOICE_AHEAD, self.step)
        ahead.work, ahead.reserve, ahead.fresh = self.work, self.reserve, self.fresh
        ahead.is_input = True
        changes = ahead.attempt(lambda: ahead._settled(term.args[0], variables)[1])
        if isinstance(changes, RsasmError):
            return undef
        apply(changes, ahead.store)
        value = ahead.attempt(lambda: ahead.value(term.args[1], variables))
        if isinstance(value, RsasmError):
            return undef
        has_taken = ahead.reserve > self.reserve
        return undef if has_taken and holds_newer(value, self.reserve) else value

    def engine_for_aside(self) -> type[Interpreter]:
        """What runs a rule that is no part of the step."""
        return Interpreter

    def reference_engine(self) -> type[Interpreter]:
        """What takes the step again, where compiled code has given up."""
        return Interpreter


def blamed(error: RsasmError, tree: Tree) -> RsasmError:
    known = details(error)
    if not known.is_placed:
        known.rule, known.source = known.rule or tree, known.source or tree._source
    return error


_METHODS: dict[str, Callable[[Interpreter, Tree, Variables], None]] = {
    label: getattr(Interpreter, f"do_{label}") for label in FORMS
}
