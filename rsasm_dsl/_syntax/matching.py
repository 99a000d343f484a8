"""Patterns: a quote read backwards."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._trees.tree import Tree
from .._values.atoms import Value
from .._values.errors import Fault
from .._values.sameness import identical
from .._values.stack import deep
from .._values.text import brief
from .code import Code, Dropped, Piece, Symbol, constant, constant_value, is_constant
from .forms import PAR, WRAPPER, form_of
from .numbering import renumbered
from .parameters import above, invocation
from .quoting import depth_below, hole_term, spliced
from .scope import binding, facts, is_hole, parts, variable_name
from .shapes import has_shape, is_variable, listed, read_term, target, tuple_term, unwrapped

_LITERAL = -(10**9)  # the depth of quotes at which nothing is a hole


def check_pattern(variables: Sequence[Code[Any]], quote: Dropped) -> None:
    if not isinstance(quote, Code) or quote.form != "quote":
        name = variables[0]._hint if variables else "a"
        raise Fault(
            f"a pattern is a quote, not {brief(quote)}",
            f"write lambda {name}: quote(x << unquote({name})), with each parameter in a hole",
        )
    names, found = {variable.value: variable._hint for variable in variables}, set()
    waiting: list[tuple[Piece, int, frozenset[int]]] = [(quote.args[0], 1, frozenset())]
    while waiting:
        node, depth, inside = waiting.pop()
        own = sorted((facts(node).free & names.keys()) - inside)
        call = invocation(node)
        hole = call[0] if call else node
        if not own and not facts(node).holes:
            continue
        if depth == 1 and is_hole(hole):
            if is_variable(hole_term(hole)) and hole_term(hole).value in own:
                _expect_own_variables(node, call[1] if call else (), inside)
                found.add(hole_term(hole).value)
            elif own or call:
                name = names[own[0]] if own else "a"
                raise Fault(
                    f"the hole {brief(hole_term(hole))} cannot be read backwards",
                    f"write unquote({name}) for a parameter, and test it in a rewrite's condition",
                )
        elif is_variable(node):
            name = variable_name(node, own[0])
            raise Fault(f"the pattern uses {name} outside a hole", f"write unquote({name})")
        else:
            bound = binding(node)
            for index, part in enumerate(parts(node)):
                seen = {bound[0].value} if bound and (not index or index in bound[1]) else set()
                waiting.append((part, depth_below(node, depth), inside | seen))
    for number in sorted(names.keys() - found):
        raise Fault(
            f"the parameter {names[number]} does not stand in the pattern",
            f"write unquote({names[number]}) where it is to match, or leave it out",
        )


def _expect_own_variables(
    call: Piece, arguments: Sequence[Dropped], inside: frozenset[int]
) -> None:
    numbers = {term.value for term in arguments if is_variable(term)} & inside
    if len(numbers) != len(arguments):
        raise Fault(
            "a hole of a pattern takes only variables that the pattern binds, each once, "
            f"not {', '.join(map(brief, arguments))}",
            "write FORALL(unquote(d)).DO(lambda j: unquote(body)(j))",
            call._source,
        )


class _Scope(NamedTuple):
    """The binders that both sides are within."""

    theirs: Mapping[int, Code[Any]]  # for each variable of the pattern, that of the piece
    ours: Mapping[int, int]  # the other way round, where a binder of the piece may hide another


_OUTSIDE = _Scope({}, {})


class Pattern:
    """:param evaluate: gives the value of a variable or a hole that is no parameter."""

    def __init__(
        self, parameters: Sequence[Code[Any]], body: Piece, evaluate: Callable[[Dropped], Value]
    ) -> None:
        self._numbers = [variable.value for variable in parameters]
        self._body, self._evaluate = body, evaluate
        self._filled: dict[int, Piece] = {}
        self._found: dict[int, Piece] = {}
        self._minds_names = True

    def match(self, piece: Piece) -> dict[int, Piece] | None:
        """The parameters' values, by their numbers."""
        self._found = {}
        if not self._fits(self._body, piece, 1, _OUTSIDE):
            return None
        return {number: self._found[number] for number in self._numbers}

    @deep
    def _fits(self, pattern: Piece, piece: Piece, depth: int, scope: _Scope) -> bool:
        if isinstance(pattern, Tree):
            if not isinstance(piece, Tree):
                return False
            names, pattern = _bare(pattern)
            if self._minds_names and not names <= _bare(piece)[0]:
                return False
        if not isinstance(pattern, (Tree, Code)) or isinstance(pattern, Symbol):
            return identical(pattern, piece)
        call = invocation(pattern)
        if depth == 1 and is_hole(hole := call[0] if call else pattern):
            return self._fits_hole(hole, call[1] if call else (), piece, scope)
        if isinstance(pattern, Code) and pattern.form == "var":
            return self._fits_variable(pattern, piece, depth, scope)
        piece = _bare(piece)[1] if isinstance(piece, Tree) else piece
        sides = _side_by_side(pattern, piece)
        if sides is None:
            return False
        bound, inner = binding(pattern), scope
        if bound is not None:
            mine, other = bound[0].value, parts(piece)[0]
            other = other.value if isinstance(other, Tree) else other
            inner = _Scope({**scope.theirs, mine: other}, {**scope.ours, other.value: mine})
        depth = (
            _LITERAL
            if is_constant(pattern) and isinstance(pattern, Code)
            else depth_below(pattern, depth)
        )
        for index, (ours, theirs) in enumerate(zip(*sides, strict=True)):
            sees_it = bound is not None and (not index or index in bound[1])
            if not self._fits(ours, theirs, depth, inner if sees_it else scope):
                return False
        return True

    def _fits_variable(self, variable: Code[Any], piece: Piece, depth: int, scope: _Scope) -> bool:
        if variable.value in scope.theirs:
            is_theirs = is_variable(piece) and piece.value == scope.theirs[variable.value].value
            return is_theirs and scope.ours[piece.value] == variable.value
        if depth < _LITERAL // 2:
            return is_variable(piece) and piece == variable and piece.value not in scope.ours
        return self._fits(constant(self._evaluate(variable)), piece, _LITERAL, _OUTSIDE)

    def _fits_hole(
        self, hole: Piece, arguments: Sequence[Dropped], piece: Piece, scope: _Scope
    ) -> bool:
        variables = [scope.theirs[argument.value] for argument in arguments]
        if scope.ours and (facts(piece).free & scope.ours.keys()) - {v.value for v in variables}:
            return False  # no value of the hole could use a variable that the quote binds
        term = hole_term(hole)
        if not is_variable(term) or term.value not in self._numbers:
            if id(hole) not in self._filled:
                self._filled[id(hole)] = spliced(hole, self._evaluate(term))
            return self._fits(self._filled[id(hole)], piece, _LITERAL, _OUTSIDE)
        piece = unwrapped(piece) if isinstance(piece, Tree) else piece
        if variables:
            piece = renumbered(above(variables, piece, getattr(piece, "_source", None)))
        first = self._found.setdefault(term.value, piece)
        return first is piece or alike(first, piece, minds_names=False)


def alike(a: Piece, b: Piece, *, minds_names: bool = True) -> bool:
    """Whether two pieces are equal, `rule` wrappers and the numbers of bound variables aside."""
    pattern = Pattern((), a, lambda term: term)
    pattern._minds_names = minds_names
    fits = pattern._fits(a, b, _LITERAL, _OUTSIDE)
    return fits and (not minds_names or pattern._fits(b, a, _LITERAL, _OUTSIDE))


def _bare(rule: Tree) -> tuple[set[str | None], Tree]:
    """Without its wrappers, and with their names and its own."""
    names = {rule.name}
    while rule.label == WRAPPER.label and len(rule.children) == 1:
        rule = rule.children[0]
        names.add(rule.name)
    return names - {None}, rule


def _side_by_side(pattern: Piece, piece: Piece) -> tuple[Sequence[Piece], Sequence[Piece]] | None:
    """The parts to compare, if the two are of one kind."""
    if isinstance(pattern, Tree):
        if not has_shape(pattern) or not has_shape(piece):
            return ((), ()) if pattern == piece else None
        if form_of(pattern) is not form_of(piece) and {form_of(pattern), form_of(piece)} != {
            PAR,
            WRAPPER,
        }:
            return None
        ours, theirs = _rule_parts(pattern), _rule_parts(piece)
    elif pattern.form == "tuple" and is_constant(piece) and type(constant_value(piece)) is tuple:
        ours, theirs = pattern.args, [constant(item) for item in constant_value(piece)]
    elif not isinstance(piece, Code) or piece.form != pattern.form:
        return None
    elif pattern.form == "const":
        ours, theirs = [pattern.value], [piece.value]
    elif pattern.value != piece.value:
        return None
    else:
        ours, theirs = pattern.args, piece.args
        if pattern.form == "read" and len(ours) != len(theirs) and 2 in (len(ours), len(theirs)):
            ours, theirs = _with_whole_key(ours), _with_whole_key(theirs)
    return (ours, theirs) if len(ours) == len(theirs) else None


def _with_whole_key(read: Sequence[Dropped]) -> Sequence[Dropped]:
    return read if len(read) == 2 else (read[0], tuple_term(read[1:]))


def _rule_parts(tree: Tree) -> Sequence[Piece]:
    form = form_of(tree)
    if form.is_list:
        return tree.children
    found: list[Piece] = []
    for index, (child, leaf) in enumerate(zip(form.children, tree.children, strict=True)):
        if form.is_assignment and index in (0, form.term_lists[0]):
            found += [] if index else [read_term(*target(tree))]
        else:
            found += (
                listed(leaf)
                if child.holds == "terms"
                else [leaf if child.holds == "rule" else leaf.value]
            )
    return found
