"""Well-formedness of rules and of the self-representation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._trees.node import describe_path
from .._trees.tree import Path, Tree
from .._values.atoms import undef
from .._values.errors import Fault
from .._values.stack import deep
from .._values.text import brief, show
from .code import PATTERN_FORMS, Code, Dropped, Piece, Symbol, constant_value, is_constant
from .forms import FORMS, LAMBDA, UPDATE, form_of
from .inference import (
    PARENTHESES,
    domain_sort,
    expect,
    expect_guard,
    expect_stored,
    fits,
    location_sort,
    sort_of,
)
from .matching import check_pattern
from .namesakes import about
from .operator import Operator
from .parameters import parameters, wrong_count
from .quoting import check_holes
from .scope import Syntax, binding, facts, parts, variable_name
from .shapes import has_shape, listed, target
from .signature import Signature, entry_symbol, signature_of, two_declarations
from .sorts import ANY, BOOL, TREE, overlaps


def check_node(tree: Tree) -> None:
    """Check one rule node and the sorts of its terms, but not the rules below it."""
    if not tree._memo.is_sound:
        _check_node(tree)
        tree._memo.is_sound = True


def _check_node(tree: Tree) -> None:
    if not has_shape(tree):
        raise _shape_fault(tree)
    form = FORMS[tree.label]
    if form.is_list:
        return
    for child, leaf in zip(form.children, tree.children, strict=True):
        if child.holds == "guard":
            expect_guard(leaf.value, f"the guard of {form.label.upper()}")
        elif type(leaf.value) is tuple and child.holds != "terms":
            _expect_one_term(leaf.value)
    if form.is_assignment:
        _check_update(tree) if form is UPDATE else _check_partial(tree)
        return
    for child, leaf in zip(form.children, tree.children, strict=True):
        if child.holds == "domain":
            domain_sort(leaf.value)
        elif child.holds == "function":
            expect_stored(leaf.value)
        elif child.holds == "terms":
            for term in listed(leaf):
                sort_of(term)
        elif child.holds == "term":
            expect(leaf.value, child.sort, *child.misfit)


def _shape_fault(tree: Tree) -> Fault:
    if tree.label not in FORMS:
        return Fault(
            f"{brief(tree)} is not a rule: no rule has the label {show(tree.label)}",
            f"build it with quote or drop; the labels are {', '.join(sorted(FORMS))}",
        )
    if form_of(tree).is_list:
        return Fault(f"{brief(tree)} holds a value in place of rules", "use trees.label_hedge")
    shape, labels = form_of(tree).shape, tuple([child.label for child in tree.children])
    if labels == shape and not any(c.children for c in tree.children if c.label != "rule"):
        return Fault(
            f"in {brief(tree)}, {brief(tree.children[0].value)} is not a bound variable",
            "build a binder with its lambda, and drop it: drop(LET(t).IN(lambda x: ...))",
        )
    if labels == shape:
        remedy = "each child but a rule is a leaf: use trees.leaf(label, drop(term))"
    elif len(labels) > len(shape):
        remedy = "only a PAR or a SEQ takes more rules: name PAR(rule) and extend that"
    elif "rule" in shape:
        remedy = "wrap each rule within it in a rule node; for none, give rule⟨par⟨⟩⟩"
    else:
        remedy = "give all these children; trees.leaf('term', ()) stands for no arguments"
    return Fault(f"{brief(tree)} does not have the shape {tree.label}⟨{' '.join(shape)}⟩", remedy)


def _expect_one_term(items: tuple[Any, ...]) -> None:
    if any(isinstance(item, Code) for item in items):
        raise Fault(
            f"the terms {brief(items)} stand where one term is needed",
            "for a tuple that holds terms, use drop((a, b))",
        )


def _check_update(tree: Tree) -> None:
    function, arguments = target(tree)
    sort, value = location_sort(function, arguments), tree.children[2].value
    if fits(value, sort):
        return
    remedy = ""
    if sort == BOOL:
        remedy = f"to assign a comparison, write {function} << (a == b): {PARENTHESES}"
    elif sort == TREE:
        remedy = "assign a tree, such as quote(rule)"
    expect(value, sort, f"a value of {function}", remedy)


def _check_partial(tree: Tree) -> None:
    function, arguments = target(tree)
    sort, operator = location_sort(function, arguments), tree.children[1].value
    if not isinstance(operator, Operator) or operator.sharing is None:
        raise Fault(
            f"{brief(operator)} is not an operator for shared updates",
            "use one of op, dropped: drop(op.add)",
        )
    operands = listed(tree.children[3])
    if any(is_constant(term) and constant_value(term) is undef for term in operands):
        sorts = [ANY] * len(operands)  # a step reports it, like any other undefined operand
    else:
        sorts = [sort_of(term) for term in operands]
    try:
        result = operator.result([sort, *sorts])
    except Fault as fault:
        fault.problem = f"in the shared update of {function} by {operator}, {fault.problem}"
        raise about(fault, sort, *sorts) from None
    if not overlaps(result, sort):
        mismatch = Fault(
            f"a value of {function} must be {sort}, but op.{operator} gives {result} here",
            "change the operand, or the declared type",
        )
        raise about(mismatch, sort, result)


class Checker:
    """Checks whole rules and terms. Without a signature, any symbol will do."""

    def __init__(self, signature: Signature | None, *, may_write_monitored: bool = False) -> None:
        self.signature = signature
        self.may_write_monitored = may_write_monitored or signature is None

    @deep
    def rule(self, tree: Tree) -> None:
        signature = self.signature
        if signature is not None and signature.includes(tree._memo.checked):
            return
        index = None
        try:
            check_node(tree)
            form = FORMS[tree.label]
            if form is LAMBDA:
                fault = wrong_count(tree, 0)
                raise Fault(fault.problem, f"keep it in a Var[Tree], and {fault.remedy}")
            if form.is_assignment and not self.may_write_monitored:
                refuse_monitored(tree.children[0].value)
            for index, child in enumerate(tree.children):  # noqa: B007
                if form.is_list or child.label == "rule":
                    self.rule(child)
                else:
                    for term in parts(child):
                        self.term(term)
        except Fault as fault:
            fault.trail += [] if index is None else [index]
            fault.source = fault.source or tree._source
            raise
        if not self.may_write_monitored:
            tree._memo.checked = signature

    @deep
    def term(self, term: Dropped) -> None:
        signature = self.signature
        if isinstance(term, Symbol):
            if signature is not None:
                signature.require(term)
        elif isinstance(term, Code) and not (signature and signature.includes(term._memo.checked)):
            if term.form == "quote":
                self._within(self._quoted, term.args[0])
            elif term.form == "after":
                self._within(self.tried, term.args[0])
                self.term(term.args[1])
            elif term.form in PATTERN_FORMS:
                self._patterns(term)
            elif term.form == "lambda":
                raise wrong_count(term, 0)
            elif term.form == "trees.clause":
                raise Fault("a rewrite stands outside trees.rewrite")
            else:
                for arg in term.args:
                    self.term(arg)
            if not self.may_write_monitored:
                term._memo.checked = signature

    def stored(self, piece: Piece) -> None:
        """Check what may have parameters."""
        body = parameters(piece)[1]
        if body is not piece:
            self._within(self.stored, body)
        elif isinstance(piece, Tree):
            self.rule(piece)
        else:
            self.term(piece)

    def tried(self, rule: Tree) -> None:
        """Check a rule that may write monitored functions, and remember it if it does not."""
        try:
            self.stored(rule)
        except Fault:
            Checker(self.signature, may_write_monitored=True).stored(rule)

    def _quoted(self, body: Piece) -> None:
        self.stored(body)
        check_holes(body)

    def _patterns(self, term: Code[Any]) -> None:
        self.term(term.args[0])
        for rewrite in term.args[1:]:
            if (
                isinstance(rewrite, Operator)
                and rewrite.user_function
                and term.form != "trees.match"
            ):
                continue
            variables, body = parameters(rewrite)
            is_clause = isinstance(body, Code) and body.form == "trees.clause"
            if is_clause == (term.form == "trees.match"):
                raise Fault(f"{brief(rewrite)} cannot stand in {term.form}")
            terms = body.args if is_clause else (body,)
            check_pattern(variables, terms[0])
            for each in terms:
                self.term(each)

    @staticmethod
    def _within(check: Callable[[Piece], None], body: Piece) -> None:
        try:
            check(body)
        except Fault as fault:
            fault.trail.clear()  # its nodes are not nodes of the tree around it
            raise


def refuse_monitored(function: Dropped) -> None:
    if isinstance(function, Symbol) and function._monitored:
        raise Fault(
            f"the rule writes {function}, which is monitored: only the environment may",
            "pass the assignment to run.step or environment=, or drop monitored=True",
        )


def either_in_input(tree: Tree) -> Fault:
    return Fault(
        "EITHER stands in init or in an input, where it would never pick a rule that leaves "
        "things as they are",
        "write CHOOSE(values).DO(lambda v: x << v), or give explore a list: inputs=[a, b, SKIP]",
        tree._source,
    )


def check_rule(tree: Tree, signature: Signature | None, *, is_input: bool = False) -> None:
    """Check a rule that is to run by itself."""
    facts(tree)  # refuses a rule that is too large to walk
    Checker(signature, may_write_monitored=is_input).rule(tree)
    _expect_closed(tree, may_be_building=signature is None)


def check_stored(piece: Piece, signature: Signature | None, *, is_input: bool = False) -> None:
    """Check a rule or a term that is to be raised, and may have parameters."""
    facts(piece)
    if not isinstance(piece, Tree):
        sort_of(piece)
    checker = Checker(signature)
    checker.tried(piece) if is_input else checker.stored(piece)
    _expect_closed(piece, may_be_building=signature is None)


def check_term(term: Dropped, signature: Signature) -> None:
    facts(term)
    sort_of(term)
    Checker(signature).term(term)
    _expect_closed(term)


def _expect_closed(node: Piece, *, may_be_building: bool = False) -> None:
    for number in sorted(facts(node).free):
        if number > 0 or not may_be_building:
            raise unbound_variable(node, number)


def unbound_variable(node: Syntax, number: int) -> Fault:
    name = variable_name(node, number)
    fault = Fault(
        f"the variable {name} is unbound here: it is used outside the rule or term that binds it",
        f"keep every use of {name} inside its lambda, or assign its value to a location",
    )
    while isinstance(node, Tree) and node.children:
        bound = binding(node)
        hidden = (0, *bound[1]) if bound and bound[0].value == number else ()
        children = enumerate(node.children)
        index = next(i for i, c in children if i not in hidden and number in facts(c).free)
        fault.trail.insert(0, index)
        fault.source, node = node._source or fault.source, node.children[index]
    return fault


def check_self(tree: Any, declared: Signature, fresh: Sequence[Symbol] = ()) -> None:
    """Check a new value of SELF, which must keep every symbol that is declared so far."""
    labels = [child.label for child in tree.children] if isinstance(tree, Tree) else None
    if labels != ["signature", "rule"] or tree.label != "self":
        raise Fault(
            f"{brief(tree)} does not have the shape self⟨signature rule⟩",
            "a THE or a selector that finds nothing gives undef"
            if tree is undef
            else "to replace the rule alone, assign to SELF.rule",
        )
    entries, rule = tree.children
    side = 0
    try:
        if entries._memo.signature is not declared:
            entries._memo.signature = _read_signature(entries, declared)
        side = 1
        check_rule(rule, including(signature_of(tree), fresh))
    except Fault as fault:
        fault.trail.append(side)
        raise


def _read_signature(tree: Tree, declared: Signature) -> Signature:
    found: dict[str, Symbol] = {}
    for index, entry in enumerate(tree.children):
        try:
            symbol = entry_symbol(entry)
            _refuse_repeat(found.get(symbol.name), symbol)
        except Fault as fault:
            fault.trail.append(index)
            raise
        found[symbol.name] = symbol
    for symbol in declared.symbols():
        kept = found.pop(symbol.name, None)
        if kept != symbol:
            raise Fault(
                f"the signature would {'lose' if kept is None else 'alter'} the symbol {symbol}",
                "a signature only grows: keep every entry, and add to it with NEW_FUNC",
            )
    return extended(declared, found.values())


def extended(signature: Signature, symbols: Iterable[Symbol]) -> Signature:
    for symbol in symbols:
        _refuse_repeat(signature.get(symbol.name), symbol)
        signature = signature.plus(symbol)
    return signature


def including(signature: Signature, symbols: Sequence[Symbol]) -> Signature:
    return extended(signature, [s for s in symbols if signature.get(s.name) is None])


def _refuse_repeat(first: Symbol | None, symbol: Symbol) -> None:
    if first == symbol:
        raise Fault(
            f"the signature would declare {symbol} twice", "add each once; NEW_FUNC adds its own"
        )
    if first is not None:
        raise two_declarations(first, symbol)


def fault_path(fault: Fault) -> Path:
    return tuple(reversed(fault.trail))


def placed(fault: Fault, tree: Any) -> Fault:
    """The fault, with its place in the tree that was checked added to its text."""
    if isinstance(tree, Tree):
        fault.problem += f"\n  in the tree at {describe_path(tree, fault_path(fault))}"
    return fault
