"""Rules and terms as the builders' calls that make them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from ..._background import term_operators as operators
from ..._background.keywords import KEYWORD, Keyword
from ..._background.unpacking import UNPACK, item_of, unpacked_names
from ..._syntax import forms
from ..._syntax.checking import check_stored
from ..._syntax.code import (
    PATTERN_FORMS,
    SPLICES,
    Code,
    Dropped,
    Piece,
    Symbol,
    constant_value,
    is_constant,
)
from ..._syntax.forms import form_of
from ..._syntax.inference import domain_sort, sort_of
from ..._syntax.operator import Operator
from ..._syntax.parameters import parameters
from ..._syntax.scope import facts
from ..._syntax.shapes import (
    chained_to,
    has_shape,
    is_absent,
    listed,
    takes_tuples,
    target,
    unwrapped,
)
from ..._syntax.sorts import ANY, TREE, sequence_of, union, within
from ..._trees.node import Node
from ..._trees.tree import HOLE, Tree
from ..._values.atoms import Value, undef
from ..._values.errors import Fault
from ..._values.stack import deep
from ..._values.text import brief
from . import layout
from .data import DEEPEST, DataWriter
from .layout import ATOM, Brackets, Source, call, statement
from .module import identifier, is_name

_BINARY = {
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], layout.COMPARISON),
    **dict.fromkeys(["*", "/", "//", "%"], layout.PRODUCT),
    "|": layout.OR,
    "&": layout.AND,
    "+": layout.SUM,
    "-": layout.SUM,
    "**": layout.POWER,
}
_LONGEST_CHAIN = 25
_RULE_VALUES = union([TREE, sequence_of(TREE)])
_ONLY_IN_PATCHES = {"siblings", "named", "at"}


class Writer(DataWriter):
    def __init__(self) -> None:
        super().__init__()
        self._variables: dict[int, str] = {}  # for one that is unpacked, all its items' names

    def whole(self, rule: Tree) -> str:
        is_plain = not parameters(rule)[0] and not _reads_as_term(rule)
        source = (
            self.rule(rule)
            if is_plain
            else self.ours("raise_", self.ours("drop", self.stored(rule)))
        )
        self.module.statements.append(statement("rule = ", source))
        return self.module.text()

    def _shallow(self, source: Source, piece: Piece) -> Source:
        """What is nested too deeply for Python gets a name of its own."""
        if source.depth < DEEPEST:
            return source
        names = [self._variables[number] for number in sorted(facts(piece).free)]
        if not names:
            return Source(self.module.define("part", source))
        head = f"{self.module.new_name('part')}({', '.join(names)})"
        self.module.statements.append(f"\n\ndef {head}:\n{statement('return ', source, 4)}\n\n")
        return Source(head)

    def function(
        self, variables: Sequence[Code[Any]], body: Callable[[], Source], items: Sequence[str] = ()
    ) -> Source:
        """With `items`, the lambda unpacks its one variable."""
        outer = self._variables
        names: list[str] = []
        in_use = set(", ".join(outer.values()).split(", "))
        for hint in items or [variable._hint.replace(", ", "_") for variable in variables]:
            stem = identifier(hint or "x")
            options = itertools.chain([stem], (f"{stem}{number}" for number in itertools.count(2)))
            names.append(
                next(n for n in options if n not in in_use and not self.module.is_taken(n))
            )
            in_use.add(names[-1])
        texts = [", ".join(names)] if items else names
        self._variables = outer | {v.value: text for v, text in zip(variables, texts, strict=True)}
        self.module.variables.update(names)
        source = Source(f"lambda {', '.join(names)}".rstrip() + ": ", body(), binds=layout.LAMBDA)
        self._variables = outer
        return source

    def stored(self, piece: Piece) -> Source:
        """As `drop` and `quote` must be given it."""
        variables, body = parameters(piece)
        if variables:
            return self.function(variables, lambda: self.stored(body))
        if not isinstance(piece, Tree):
            source = self.term(piece)
            return self.ours("const", source) if _reads_as_rule(piece) else source
        source = self.rule(piece)
        return call("iter", Source("[", source, "]")) if _reads_as_term(piece) else source

    # Rules

    @deep
    def rule(self, tree: Tree) -> Source:
        tree = unwrapped(tree)
        source = getattr(self, f"do_{tree.label}", self._by_its_label)(tree)
        if tree.name is not None:
            source = call(Source(source.at_least(ATOM), ".named"), self.value(tree.name))
        return self._shallow(source, tree)

    def rules(self, tree: Tree) -> list[Source]:
        """For a clause, in which several rules make a PAR."""
        tree = unwrapped(tree)
        is_several = form_of(tree) in (forms.PAR, forms.WRAPPER) and tree.name is None
        return [
            self.rule(rule)
            for rule in (tree.children if is_several and len(tree.children) > 1 else [tree])
        ]

    def _by_its_label(self, tree: Tree) -> Source:
        is_list = form_of(tree).is_list
        parts = [
            self.rule(c) if is_list or c.label == "rule" else self.term(c.value)
            for c in tree.children
        ]
        return self.ours(tree.label.upper(), *parts)

    def do_par(self, tree: Tree) -> Source:
        if not tree.children and tree.name is None:
            return Source(self.module.ours("SKIP"))
        return self.ours("PAR", *[self.rule(child) for child in tree.children])

    do_rule = do_par

    def do_either(self, tree: Tree) -> Source:
        """One of its rules may have been rewritten to SKIP, which the builder refuses."""
        rules = [
            self.ours("PAR") if unwrapped(c) == forms.SKIP else self.rule(c) for c in tree.children
        ]
        return self.ours("EITHER", *rules)

    def do_update(self, tree: Tree) -> Source:
        return self._assigning(tree, self.term(tree.children[2].value))

    def do_partial(self, tree: Tree) -> Source:
        return self._assigning(
            tree,
            call(self.operator(tree.children[1].value), *self._arguments(listed(tree.children[3]))),
        )

    def _assigning(self, tree: Tree, value: Source) -> Source:
        return Source(
            self.location(*target(tree)), " << ", value.at_least(layout.SUM), binds=layout.SHIFT
        )

    def do_if(self, tree: Tree) -> Source:
        clauses: list[tuple[str, list[Source]]] = []
        while True:
            guard, then, otherwise = tree.children
            clauses += [
                ("ELIF" if clauses else "IF", [self.term(guard.value)]),
                ("THEN", self.rules(then)),
            ]
            following = chained_to(tree)
            if following is None or len(clauses) > _LONGEST_CHAIN:
                return self._chain(clauses, "ELSE", otherwise)
            tree = following

    def _chain(
        self, clauses: list[tuple[str, list[Source]]], last: str = "", rule: Tree = forms.SKIP
    ) -> Source:
        clauses += [] if unwrapped(rule) == forms.SKIP else [(last, self.rules(rule))]
        (first, arguments), *rest = clauses
        calls = [self.ours(first, *arguments), *[call(f".{name}", *each) for name, each in rest]]
        return Source(*calls, links=range(1, len(calls)) if len(calls) > 2 else ())

    def do_try(self, tree: Tree) -> Source:
        return self._chain([("TRY", self.rules(tree.children[0]))], "ELSE", tree.children[1])

    def do_while(self, tree: Tree) -> Source:
        guard, body = tree.children
        return self._chain([("WHILE", [self.term(guard.value)]), ("DO", self.rules(body))])

    def _body(self, binder: Tree, index: int) -> list[Source]:
        child = binder.children[index]

        def body() -> Source:
            rules = self.rules(child) if child.label == "rule" else [self.term(child.value)]
            return rules[0] if len(rules) == 1 else Source(Brackets("[", rules, "]"))

        variable, whole = binder.children[0].value, binder.children[1].value
        if form_of(binder) in (forms.FORALL, forms.CHOOSE):
            sort = domain_sort(whole)
        else:
            sort = sort_of(whole) if form_of(binder) is forms.LET else ANY
        return [self.function([variable], body, unpacked_names(variable, sort, child))]

    def do_let(self, tree: Tree) -> Source:
        terms = [self.term(child.value) for child in tree.children[1:-1]]
        return self._chain([(tree.label.upper(), terms), ("IN", self._body(tree, -1))])

    do_new_func = do_let

    def do_import(self, tree: Tree) -> Source:
        return self._chain([("IMPORT", self._body(tree, 1))])

    def do_forall(self, tree: Tree) -> Source:
        clauses = [(tree.label.upper(), [self.term(tree.children[1].value)])]
        clauses += [] if is_absent(tree, 2) else [("WHERE", self._body(tree, 2))]
        return self._chain([*clauses, ("DO", self._body(tree, 3))], "IFNONE", *tree.children[4:])

    do_choose = do_forall

    def do_assert(self, tree: Tree) -> Source:
        guard, message = (child.value for child in tree.children)
        is_silent = type(message) is str and not message
        return self.ours("ASSERT", self.term(guard), *([] if is_silent else [self.term(message)]))

    def do_raise(self, tree: Tree) -> Source:
        return self._splice(tree.label, tree.children[0].value)

    do_unquote = do_raise

    def do_invoke(self, tree: Tree) -> Source:
        return call(self.term(tree.children[0].value), *map(self.term, listed(tree.children[1])))

    # Terms

    @deep
    def term(self, term: Dropped) -> Source:
        if is_constant(term):
            return self.value(constant_value(term))
        if isinstance(term, Symbol):
            return Source(self.symbol(term))
        source = self._operation(term) if isinstance(term.value, Operator) else self._form(term)
        return self._shallow(source, term)

    def _surely_term(self, term: Dropped) -> Source:
        """For where Python itself would compute with a constant or a tuple."""
        if is_constant(term) or term.form == "tuple":
            return self.ours("const", self.term(term))
        return self.term(term)

    def _splice(self, form: str, term: Dropped) -> Source:
        return self.ours("raise_" if form == "raise" else form, self._surely_term(term))

    def location(self, function: Code[Any], arguments: Sequence[Dropped]) -> Source:
        if not arguments:
            return self.term(function)
        items = [self.term(argument) for argument in arguments]
        key = arguments[0]
        is_tuple = type(constant_value(key)) is tuple if is_constant(key) else key.form == "tuple"
        if (
            len(items) == 1
            and is_tuple
            and not (isinstance(function, Symbol) and takes_tuples(function))
        ):
            items = [self.ours("const", *items)]
        return Source(self.term(function), Brackets("[", items, "]"))

    def _form(self, term: Code[Any]) -> Source:
        form, args = term.form, term.args
        if form == "var":
            return Source(self._variables[term.value])
        if form == "read":
            return self.location(args[0], args[1:])
        if form == "tuple":
            return Source(Brackets("(", [self.term(arg) for arg in args], ")", is_tuple=True))
        if form in SPLICES:
            return self._splice(form, args[0])
        if form == "keys":
            symbol = args[0]
            is_variable = isinstance(symbol, Symbol) and not symbol.arity
            return Source(
                self.ours("raise_", self.value(symbol)) if is_variable else self.term(symbol),
                ".keys()",
            )
        if form in ("self.rule", "self.signature"):
            return Source(self.module.ours("SELF"), form.removeprefix("self"))
        if form == "quote":
            return self.ours(form, self.stored(args[0]))
        if form == "after":
            return self.ours("AFTER", self.rule(args[0]), self.term(args[1]))
        if form == "invoke":
            return call(self.term(args[0]), *map(self.term, args[1:]))
        if form in PATTERN_FORMS:
            return self.ours(form, self._surely_term(args[0]), *map(self._pattern, args[1:]))
        if form in ("cond", "part"):
            return self.ours("SELF.part" if form == "part" else form, *map(self.term, args))
        return self._quantifier(term)

    def _pattern(self, pattern: Dropped) -> Source:
        if isinstance(pattern, Operator):
            return Source(self.operator(pattern))
        variables, body = parameters(pattern)
        if body.form != "trees.clause":
            return self.function(variables, lambda: self.term(body))
        items = body.args[:2] if body.args[2] is True else body.args
        return self.function(
            variables, lambda: Source(Brackets("(", [*map(self.term, items)], ")"))
        )

    def _quantifier(self, term: Code[Any]) -> Source:
        variable, domain, first, *rest = term.args

        def body(each: Dropped) -> Source:
            items = unpacked_names(variable, domain_sort(domain), each)
            return self.function([variable], lambda: self.term(each), items)

        bodies = [] if rest and first is True else [body(first)]
        bodies += [Source("value=", body(each)) for each in rest if each != variable]
        return self.ours(term.form.upper(), self.term(domain), *bodies)

    def _operation(self, term: Code[Any]) -> Source:
        form, args = term.form, term.args
        if (item := item_of(term)) and ", " in self._variables[item[0].value]:
            return Source(self._variables[item[0].value].split(", ")[item[1]])
        if form in _BINARY:
            binds = _BINARY[form]
            # A number on the left defers to a term on the right, except that it swaps a comparison.
            defers = (
                type(args[0]) in (int, float) and binds >= layout.SUM and not is_constant(args[1])
            )
            defers = defers and args[1].form != "tuple"
            left = (self.term if defers else self._surely_term)(args[0])
            left = left.at_least(binds + (binds in (layout.COMPARISON, layout.POWER)))
            right = self.term(args[1]).at_least(binds + 1)
            return Source(left, f" {form} ", right, binds=binds, links=[1])
        if form in ("size", "call") or (not term.value.notation and form != "abs"):
            return self._call(term)
        first = self._surely_term(args[0])
        if form in ("neg", "~"):
            return Source(
                "-" if form == "neg" else "~", first.at_least(layout.SIGN), binds=layout.SIGN
            )
        if form == "abs":
            return call("abs", first)
        first = first.at_least(ATOM)
        if term.value is operators.IS_IN:
            return call(Source(first, ".is_in"), self.term(args[1]))
        if term.value in (operators.SLICE, operators.REST):
            start = "" if type(args[1]) is int and args[1] == 0 else self.term(args[1])
            return Source(first, "[", start, ":", *map(self.term, args[2:]), "]")
        if term.value is operators.ITEM:  # on a raised term, brackets would apply a function
            is_raised = isinstance(args[0], Code) and args[0].form in SPLICES
            return Source(
                self.ours("const", first) if is_raised else first, "[", self.term(args[1]), "]"
            )
        return self.attribute(first, args[1]) or call("getattr", first, self.term(args[1]))

    def _call(self, term: Code[Any]) -> Source:
        if term.form in _ONLY_IN_PATCHES:
            raise Fault(f"{brief(term)} comes from trees.diff or trees.patch, and has no builder")
        if term.value is UNPACK:
            raise Fault(
                f"{brief(term)} was moved out of the lambda that unpacks it, and has no builder"
            )
        if term.form == "size":
            return self.ours("size", self.term(term.args[0]))
        arguments = self._arguments(term.args)
        if arguments and all(map(is_constant, term.args)):  # or it would be called at once
            arguments[0] = self._surely_term(term.args[0])
        return call(self.operator(term.value), *arguments)

    def _arguments(self, terms: Sequence[Dropped]) -> list[Source]:
        return [self._argument(term) for term in terms]

    def _argument(self, term: Dropped) -> Source:
        if isinstance(term, Code) and term.value is KEYWORD:
            name, value = term.args
            return self._keyword(
                name, (self._surely_term if is_constant(value) else self.term)(value)
            )
        if type(term) is Keyword:
            return self._keyword(term.name, self.value(term.value))
        return self.term(term)

    def _keyword(self, name: str, value: Source) -> Source:
        if is_name(name):
            return Source(f"{name}=", value)
        return Source("**{", self.value(name), ": ", value, "}")

    # Syntax as a value

    def syntax(self, value: Value) -> Source | None:
        if isinstance(value, Node) and value._home is None:
            source = self.ours("trees.root", self.value(value._top))
            for index in value._path():
                source = Source(self.ours("trees.children", source), f"[{index}]")
            return source
        if isinstance(value, Symbol):
            return self.ours("drop", Source(self.symbol(value)))
        if isinstance(value, Code) or (isinstance(value, Tree) and _is_rule(value)):
            outer, self._variables = self._variables, {}
            source = self.ours(
                "drop",
                self._surely_term(value)
                if is_constant(value) and isinstance(value, Code)
                else self.stored(value),
            )
            self._variables = outer
            return source
        return self._tree(value) if isinstance(value, Tree) else None

    def _tree(self, tree: Tree) -> Source:
        if tree.label == HOLE:
            source = Source(self.module.ours("trees"), ".XI")
        elif tree.value is undef:
            source = self.ours("trees.label_hedge", *map(self.value, (tree.label, *tree.children)))
        else:
            source = self.ours("trees.leaf", self.value(tree.label), self.value(tree.value))
        return (
            source if tree.name is None else self.ours("trees.named", source, self.value(tree.name))
        )


def _is_rule(tree: Tree) -> bool:
    if not has_shape(tree) or tree.label == forms.WRAPPER.label:
        return False
    try:
        check_stored(tree, None)
    except Fault:
        return False
    return True


def _raised_by(piece: Piece) -> Dropped:
    """The term that a piece raises, with or without arguments; `None` if it raises none."""
    if isinstance(piece, Tree):
        piece = unwrapped(piece)
        if piece.name is not None or not piece.children:
            return None
        form, first = piece.label, piece.children[0].value
    elif isinstance(piece, Code) and piece.args:
        form, first = piece.form, piece.args[0]
    else:
        return None
    if form == "invoke":
        return _raised_by(first)
    return first if form in SPLICES else None


def _reads_as_rule(piece: Piece) -> bool:
    """On its own, `raise_(t)` is a rule if `t` is known to give one, and otherwise a term."""
    return (term := _raised_by(piece)) is not None and within(sort_of(term), _RULE_VALUES)


def _reads_as_term(rule: Tree) -> bool:
    return _raised_by(rule) is not None and not _reads_as_rule(rule)
