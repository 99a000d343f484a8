"""Rules and terms as ASM text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.stack import deep
from .._values.text import StateText, shorten, show, write_by_class
from .code import QUANTIFIERS, Code, Dropped, Piece, Symbol
from .forms import FORMS, LAMBDA, Child, form_of
from .inference import may_have_sort
from .operator import Operator
from .parameters import parameters
from .scope import facts, walk
from .shapes import (
    chained_to,
    has_shape,
    is_absent,
    is_skip,
    is_variable,
    listed,
    target,
    unwrapped,
)
from .sorts import ANY, set_of

_TIGHTEST, _NEGATIVE, _COMPARISON = 100, 13, 6
_DEEPEST_INDENT = 200  # deeper lines are not indented further, so the text stays linear


class Keyword(str):
    """A piece of a line that belongs to the language, not to the user."""

    __slots__ = ()


class Comment(str):
    """The piece that ends the first line of a named rule."""

    __slots__ = ()


class Line(NamedTuple):
    indent: int
    pieces: list[str]
    rule: Tree | None  # the node that the line belongs to; lines of a quote belong to its rule

    def __str__(self) -> str:
        return "  " * min(self.indent, _DEEPEST_INDENT) + "".join(self.pieces)


def rule_lines(tree: Tree) -> list[Line]:
    printer = Printer(tree)
    printer.rule(tree)
    return printer.lines


def rule_text(tree: Tree) -> str:
    return "\n".join(map(str, rule_lines(tree)))


def rule_summary(tree: Tree) -> str:
    """A rule on one line, cut to fit a message."""
    return shorten(_on_one_line(rule_lines(tree)))


def term_text(term: Dropped) -> str:
    printer = Printer(term)
    printer.start(None)
    printer.term(term)
    return _on_one_line(printer.lines)


@write_by_class.register(Code)
def _write_term(code: Code[Any], out: list[str]) -> None:
    if isinstance(code, Symbol):
        out.append(code.name if code.name.isprintable() else show(code.name))
    else:
        out.append(term_text(code))


_write_as_tree = write_by_class.dispatch(Tree)


@write_by_class.register(Tree)
def _write_tree(tree: Tree, out: list[str]) -> None:
    largest = out.largest_rule if isinstance(out, StateText) else 0
    if not isinstance(out, StateText) or not largest:
        _write_as_tree(tree, out)
    elif has_shape(tree) and (largest == math.inf or facts(tree).size <= largest):
        out.append(f"drop({_on_one_line(rule_lines(tree))})")
    else:
        out.largest_rule = 0  # its subtrees are trees too
        _write_as_tree(tree, out)
        out.largest_rule = largest


def _on_one_line(lines: list[Line]) -> str:
    pieces = [[piece for piece in line.pieces if type(piece) is not Comment] for line in lines]
    return " ".join(map("".join, pieces))


class Printer:
    def __init__(self, whole: Any) -> None:
        self.lines: list[Line] = []
        self.indent = 0
        self.quoted_in: Tree | None = None
        self.names: dict[int, str] = {}
        # A bound variable must not print like a symbol, or like a variable that it hides.
        has_variables = isinstance(whole, (Tree, Code)) and facts(whole).top > 0
        nodes = walk(whole) if has_variables else ()
        self.taken = {node.name for node in nodes if isinstance(node, Symbol)}

    def start(self, rule: Tree | None, *words: str) -> None:
        self.lines.append(Line(self.indent, [], self.quoted_in or rule))
        for word in words:
            self.word(word)

    def put(self, text: str) -> None:
        self.lines[-1].pieces.append(text)

    def word(self, keyword: str, before: str = "", after: str = "") -> None:
        self.lines[-1].pieces.extend(filter(None, (before, Keyword(keyword), after)))

    def clause(self, keyword: str, term: Dropped) -> None:
        self.word(keyword, " " if self.lines[-1].pieces else "", " ")
        self.term(term)

    @deep
    def rule(self, tree: Tree) -> None:
        tree, first = unwrapped(tree), len(self.lines)
        self.start(tree)
        if not has_shape(tree):
            self.put(show(tree))
            return
        self.stored(tree) if form_of(tree) is LAMBDA else self.form(tree)
        if tree.name is not None:
            self.lines[first].pieces.append(Comment(f"  # {show(tree.name)}"))

    def block(self, rules: Sequence[Tree]) -> None:
        self.indent += 1
        for rule in rules:
            self.rule(rule)
        self.indent -= 1

    def form(self, tree: Tree) -> None:
        form, first, name = FORMS[tree.label], tree, ""
        if form.is_list and not tree.children:
            self.word("SKIP")
            return
        position, is_line_done = 0, False
        while position < len(form.tokens):
            text, index, only_with = form.tokens[position]
            position += 1
            if only_with is not None and is_absent(tree, only_with):
                continue
            if only_with == len(form.children) - 1 and (following := chained_to(tree)):
                tree, position, is_line_done = following, 1, False
                self.start(tree, form.chained)
                continue
            if is_line_done:
                self.start(first if position == len(form.tokens) else tree)
            is_line_done = text == "{rules}" or (index is not None and form.shape[index] == "rule")
            if index is None:
                self.notation(text, tree)
            elif form.children[index].holds == "variable":
                name = self.free_name(tree.children[0].value)
                self.put(name)
            elif index in form.scope:
                hidden = self.enter(tree.children[0].value, name)
                self.child(form.children[index], tree.children[index])
                self.leave(tree.children[0].value, hidden)
            else:
                self.child(form.children[index], tree.children[index])

    def stored(self, piece: Piece) -> None:
        """All its parameters at once, though each has a node."""
        variables, body = parameters(piece)
        self.word("LAMBDA", "(" * isinstance(piece, Code), " ")
        hidden: list[tuple[Code[Any], str | None]] = []
        for variable in variables:
            name = self.free_name(variable)
            self.put(f", {name}" if hidden else name)
            hidden.append((variable, self.enter(variable, name)))
        if isinstance(piece, Code):
            self.clause("OF", body)
            self.put(")")
        else:
            self.word("DO", " ")
            self.block([body])
            self.start(piece, "ENDLAMBDA")
        for variable, outer in reversed(hidden):
            self.leave(variable, outer)

    def notation(self, text: str, tree: Tree) -> None:
        if text == "{rules}":
            self.block(tree.children)
        elif text == "{location}":
            self.location(*target(tree))
        else:
            self.put(Keyword(text) if text.isupper() else text)

    def child(self, child: Child, tree: Tree) -> None:
        if child.holds == "rule":
            self.block([tree])
        elif child.holds == "terms":
            self.terms(listed(tree))
        else:
            self.term(tree.value)

    def free_name(self, variable: Code[Any]) -> str:
        """For one that its lambda unpacks, the names of the items, as a tuple."""
        names: list[str] = []
        for hint in (variable._hint or "x").split(", "):
            name, count = hint, 1
            while name in self.taken or name in names:
                count += 1
                name = f"{hint}{count}"
            names.append(name)
        return names[0] if len(names) == 1 else f"({', '.join(names)})"

    def item_name(self, term: Code[Any]) -> str | None:
        whole, index = term.args
        if isinstance(whole, Code) and whole.form == "unpack":
            whole = whole.args[0]
        if not is_variable(whole) or type(index) is not int:
            return None
        names = _names_in(self.names.get(whole.value, whole._hint))
        return names[index] if len(names) > 1 and 0 <= index < len(names) else None

    def enter(self, variable: Code[Any], name: str) -> str | None:
        hidden = self.names.get(variable.value)
        self.names[variable.value] = name
        self.taken.update(_names_in(name))
        return hidden

    def leave(self, variable: Code[Any], hidden: str | None) -> None:
        self.taken.difference_update(_names_in(self.names.pop(variable.value)))
        if hidden is not None:
            self.names[variable.value] = hidden

    def location(self, function: Dropped, arguments: Sequence[Dropped]) -> None:
        self.term(function, _TIGHTEST)
        if arguments:
            self.call("", arguments)

    def call(self, name: str, arguments: Sequence[Dropped], closing: str = ")") -> None:
        self.put(name + "(")
        self.terms(arguments)
        self.put(closing)

    def terms(self, terms: Sequence[Dropped]) -> None:
        for index, term in enumerate(terms):
            if index:
                self.put(", ")
            self.term(term)

    def term(self, term: Dropped, tightness: int = 0) -> None:
        """Print a term, in parentheses if it binds less tightly than its place demands."""
        if isinstance(term, Symbol) or not isinstance(term, Code):
            text = show(term)
            self.put(f"({text})" if text[0] == "-" and tightness > _NEGATIVE else text)
        else:
            self.compound(term, tightness)

    @deep
    def compound(self, term: Code[Any], tightness: int) -> None:
        form, args, value = term.form, term.args, term.value
        if form == "const":
            self.dropped("drop", value) if _is_syntax(value) else self.put(show(value))
        elif form == "index" and (name := self.item_name(term)):
            self.put(name)
        elif isinstance(value, Operator):
            self.operation(term, value, tightness)
        elif form == "var":
            hint = f"({term._hint})" if ", " in term._hint else term._hint or "x"
            self.put(self.names.get(value, hint))
        elif form == "lambda":
            self.stored(term)
        elif form == "after":
            self.dropped("AFTER", *args)
        elif form == "trees.clause":
            self.call("", args[:2] if args[2] is True else args)
        elif form in ("read", "invoke"):
            self.location(args[0], args[1:])
        elif form == "tuple":
            self.call("", args, ",)" if len(args) == 1 else ")")
        elif form == "quote":
            self.dropped("quote", args[0])
        elif form in QUANTIFIERS:
            self.quantifier(term)
        elif args:
            self.call("self.part" if form == "part" else form, args)
        else:
            self.put(form)

    def operation(self, term: Code[Any], operator: Operator, tightness: int) -> None:
        if not operator.notation:
            self.call(show(operator), term.args)
            return
        own, notation = operator.precedence, operator.notation
        if term.form == "field" and isinstance(term.args[1], str) and term.args[1].isidentifier():
            self.term(term.args[0], own)
            self.put(f".{term.args[1]}")
            return
        if term.form == "keyword" and isinstance(term.args[0], str) and term.args[0].isidentifier():
            self.put(f"{term.args[0]}=")
            self.term(term.args[1])
            return
        if term.form in ("&", "|") and all(map(_may_be_set, term.args[::-1])):
            notation = f"{{}} {term.form} {{}}"
        # Most operators group to the left, a power to the right, and comparisons not at all.
        first = own + (term.form == "**" or own == _COMPARISON)
        second = 0 if "[" in notation else own + (term.form != "**")
        self.put("(" if own < tightness else "")
        texts = notation.split("{}")
        for text, arg, demand in zip(texts, term.args, (first, second, second), strict=False):
            self.put(text)
            self.term(arg, demand)
        self.put(texts[-1] + (")" if own < tightness else ""))

    def dropped(self, name: str, body: Piece, *more: Dropped) -> None:
        if not isinstance(body, Tree):
            self.call(name, [body, *more])
            return
        self.put(name + "(")
        body, owner = unwrapped(body), self.lines[-1].rule
        outer, self.quoted_in = self.quoted_in, owner
        if has_shape(body) and body.name is None and (not form_of(body).has_rules or is_skip(body)):
            self.form(body)
        else:
            self.block([body])
            self.start(owner)
        self.quoted_in = outer
        for term in more:
            self.put(", ")
            self.term(term)
        self.put(")")

    def quantifier(self, term: Code[Any]) -> None:
        variable, domain, first, *rest = term.args
        name = self.free_name(variable)
        self.word(term.form.upper(), "(", f" {name}")
        self.clause("IN", domain)
        hidden = self.enter(variable, name)
        if term.form != "set" or first is not True:
            self.clause({"all": "HOLDS", "sum": "OF"}.get(term.form, "WITH"), first)
        if rest and rest[0] != variable:
            self.clause("OF", rest[0])
        self.leave(variable, hidden)
        self.put(")")


def _names_in(name: str) -> list[str]:
    return name.strip("()").split(", ")


def _is_syntax(value: Value) -> bool:
    return isinstance(value, Code) or (isinstance(value, Tree) and has_shape(value))


def _may_be_set(term: Dropped) -> bool:
    # Asked of the operands: the message about a term that has no sort must print that term.
    return may_have_sort(term, set_of(ANY))
