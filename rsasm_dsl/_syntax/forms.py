"""The forms of rules, each declared once. The first five are those of the paper's section 3.1.

Checking, printing, diffs, replacing, saving and the views know a form only from its entry here. A
new one needs an entry, a builder in `_dsl/forms.py`, and a method of the interpreter.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from .._trees.tree import Tree, make_tree
from .._values.atoms import undef
from .._values.source import Source
from .code import Piece, Symbol
from .sorts import ANY, INT, STR, TREE, Sort, sequence_of, union


class Child(NamedTuple):
    """One child of a form's node. All but rules are leaves."""

    label: Literal["term", "bool", "func", "rule"]
    holds: Literal["variable", "term", "terms", "guard", "domain", "function", "operator", "rule"]
    is_in_scope: bool = False  # whether it sees the form's variable
    sort: Sort = ANY
    misfit: tuple[str, str] = ("", "")  # its role and the remedy, for a term of another sort
    is_declaration: bool = False  # whether a constant here is part of a signature, and no datum


VARIABLE, TERM, TERMS = Child("term", "variable"), Child("term", "term"), Child("term", "terms")
GUARD, DOMAIN, RULE = Child("bool", "guard"), Child("term", "domain"), Child("rule", "rule")
FUNCTION, OPERATOR = Child("func", "function"), Child("func", "operator")
FILTER, BODY = GUARD._replace(is_in_scope=True), RULE._replace(is_in_scope=True)

Trait = Literal[
    "assignment",  # its first child is a function, and its first list of terms the arguments
    "list",  # it has any number of rules, and no other children
    "unordered",  # their order means nothing
    "rounds",  # a rule within it sees what the earlier ones did
    "repeats",  # it runs one rule several times in parallel
    "contains",  # it goes on after a failure within it
    "reserve",  # it takes from the reserve
    "beyond sequential",  # the paper's sequential machines cannot do what it does
]


class Token(NamedTuple):
    text: str  # to print as it is; or, if `child` is set, that child's name
    child: int | None
    only_with: int | None  # a child without which it is left out


FORMS: dict[str, Form] = {}
_NO_TERMS = make_tree("term", (), ())


class Form:
    """:param notation: how it prints. `{name}` is a child, `{location}` an assignment's function
        with its arguments, and `{rules}` those of a list. What stands in brackets is left out
        where its child is `True` or `SKIP`.
    :param chained: the first keyword of one of these that stands as the last rule of another.
    """

    def __init__(
        self, label: str, notation: str, *traits: Trait, chained: str = "", **children: Child
    ) -> None:
        self.label, self.traits, self.chained = label, frozenset(traits), chained
        self.children = tuple(children.values())
        self.shape = tuple([child.label for child in self.children])
        self.tokens = tuple(_tokens(notation, list(children)))
        self.is_list, self.is_assignment = "list" in traits, "assignment" in traits
        self.has_rules = self.is_list or "rule" in self.shape
        self.optional = frozenset({t.only_with for t in self.tokens if t.only_with is not None})
        indexed = list(enumerate(self.children))
        self.scope = tuple([index for index, child in indexed if child.is_in_scope])
        """For a binder, whose first child is its variable, the children that see it."""
        self.term_lists = tuple([index for index, child in indexed if child.holds == "terms"])
        """The leaves that hold a tuple of terms."""
        FORMS[label] = self

    def of(self, *parts: Piece, source: Source | None = None) -> Tree:
        """A rule of this form, from its terms and rules."""
        if self.is_list:
            return make_tree(self.label, tuple(map(wrapped, parts)), undef, None, source)
        children = [
            wrapped(part) if label == "rule" else _leaf(label, part)
            for label, part in zip(self.shape, parts, strict=True)
        ]
        return make_tree(self.label, tuple(children), undef, None, source)

    def rule_positions(self, tree: Tree) -> Iterable[int]:
        if self.is_list:
            return range(len(tree.children))
        return [index for index, label in enumerate(self.shape) if label == "rule"]


def _leaf(label: str, value: Piece) -> Tree:
    """The commonest are shared, which spares an assignment two of its five nodes."""
    if label == "func" and isinstance(value, Symbol):
        leaf: Tree = value._memo.leaf or make_tree(label, (), value)
        value._memo.leaf = leaf
        return leaf
    is_empty = label == "term" and type(value) is tuple and not value
    return _NO_TERMS if is_empty else make_tree(label, (), value)


def wrapped(rule: Tree) -> Tree:
    return rule if rule.label == "rule" else make_tree("rule", (rule,))


def _tokens(notation: str, names: list[str]) -> Iterable[Token]:
    for section in re.split(r"(\[.*?])", notation):
        words = re.split(r"(\{\w+}|[A-Z_]{2,})", section.strip("[]"))
        children = [names.index(w[1:-1]) if w[1:-1] in names and "{" in w else None for w in words]
        found = [child for child in children if child is not None]
        only_with = found[0] if section.startswith("[") else None
        yield from (Token(w, c, only_with) for w, c in zip(words, children, strict=True) if w)


_ARITY = Child(
    "term", "term", False, INT, ("the arity of NEW_FUNC", "give a whole number from 0 up"), True
)
_NAME = Child("term", "term", False, STR, ("the name of NEW_FUNC", "give a string"), True)
_STORED = TERM._replace(
    sort=union([TREE, sequence_of(TREE)]),
    misfit=("a rule to be raised", "store it with quote(rule)"),
)

# fmt: off
UPDATE = Form(
    "update", "{location} := {value}", "assignment",
    function=FUNCTION, arguments=TERMS, value=TERM,
)
PARTIAL = Form(
    "partial", "{location} <<= {operator}({operands})", "assignment",
    function=FUNCTION, operator=OPERATOR, arguments=TERMS, operands=TERMS,
)
IF = Form(
    "if", "IF {guard} THEN{then}[ELSE{otherwise}]ENDIF", chained="ELSEIF",
    guard=GUARD, then=RULE, otherwise=RULE,
)
PAR = Form("par", "PAR{rules}ENDPAR", "list", "unordered")
LET = Form("let", "LET {x} = {value} IN{body}ENDLET", x=VARIABLE, value=TERM, body=BODY)
WRAPPER = Form("rule", "PAR{rules}ENDPAR", "list", "unordered")
NEW_FUNC = Form(
    "new_func", "LET {x} = NEW_FUNC({arity}, {name}) IN{body}ENDLET", "reserve",
    x=VARIABLE, arity=_ARITY, name=_NAME, body=BODY,
)
FORALL = Form(
    "forall", "FORALL {x} IN {domain}[ WITH {test}] DO{body}ENDFORALL",
    "repeats", "beyond sequential",
    x=VARIABLE, domain=DOMAIN, test=FILTER, body=BODY,
)
CHOOSE = Form(
    "choose", "CHOOSE {x} IN {domain}[ WITH {test}] DO{body}[IFNONE{otherwise}]ENDCHOOSE",
    "beyond sequential",
    x=VARIABLE, domain=DOMAIN, test=FILTER, body=BODY, otherwise=RULE,
)
EITHER = Form("either", "EITHER{rules}ENDEITHER", "list", "unordered", "beyond sequential")
IMPORT = Form("import", "IMPORT {x} DO{body}ENDIMPORT", "reserve", x=VARIABLE, body=BODY)
SEQ = Form("seq", "SEQ{rules}ENDSEQ", "list", "rounds")
WHILE = Form(
    "while", "WHILE {guard} DO{body}ENDWHILE", "rounds", "beyond sequential",
    guard=GUARD, body=RULE,
)
ASSERT = Form("assert", "ASSERT {guard}, {message}", guard=GUARD, message=TERM)
RAISE = Form("raise", "raise({rule})", rule=_STORED)
UNQUOTE = Form("unquote", "unquote({rule})", rule=_STORED)
TRY = Form("try", "TRY{body}[ELSE{otherwise}]ENDTRY", "contains", body=RULE, otherwise=RULE)
LAMBDA = Form("lambda", "LAMBDA {x} DO{body}ENDLAMBDA", x=VARIABLE, body=BODY)
INVOKE = Form("invoke", "{stored}({arguments})", stored=FUNCTION, arguments=TERMS)
# fmt: on

NO_FORM = Form("", "")
"""That of a node which is no rule, so that callers need not ask first."""
del FORMS[""]

SKIP = PAR.of()
RAISING = RAISE, UNQUOTE, INVOKE


def form_of(tree: Tree) -> Form:
    return FORMS.get(tree.label, NO_FORM)
