"""Formulas cut down to `atom`, `~`, `&`, `next_state`, `until` and `some_run`."""

from .generating import QUANTIFIERS, TEMPORAL, TRUE, forms

TRUTH = ("atom", TRUE)


def is_linear(formula):
    return forms(formula).isdisjoint(QUANTIFIERS)


def substituted(piece, name, number):
    if piece == ("parameter", name):
        return number
    if isinstance(piece, tuple):
        return tuple(substituted(part, name, number) for part in piece)
    return piece


def unrolled(formula):
    """An ALL as a conjunction, or an EXISTS as a disjunction."""
    form, name, body = formula
    return ("&" if form == "all" else "|", *(substituted(body, name, each) for each in (0, 1)))


def core(formula):
    if formula[0] == "atom":
        return formula
    reduced = by_definition(formula)
    if forms(formula).isdisjoint([*TEMPORAL, *QUANTIFIERS]):
        return ("atom", as_term(reduced))  # each largest Boolean term is one atom
    return reduced


def as_term(formula):
    return formula[1] if formula[0] == "atom" else (formula[0], *map(as_term, formula[1:]))


def by_definition(formula):
    match formula:
        case ("all" | "exists", _, _):
            return core(unrolled(formula))
        case ("|", p, q):
            return ("~", ("&", ("~", core(p)), ("~", core(q))))
        case ("implies", p, q):
            return ("~", ("&", core(p), ("~", core(q))))
        case ("eventually", p):
            return ("until", TRUTH, core(p))
        case ("always", p):
            return ("~", ("until", TRUTH, ("~", core(p))))
        case ("leads_to", p, q):
            return core(("always", ("implies", p, ("eventually", q))))
        case ("every_run", p):
            return ("~", ("some_run", ("~", core(p))))
        case (form, *operands):
            return (form, *map(core, operands))


def subformulas(formula):
    """Down to the leaves, which a view decides alone: atoms and `some_run`s."""
    yield formula
    if not is_leaf(formula):
        for operand in formula[1:]:
            yield from subformulas(operand)


def is_leaf(formula):
    return formula[0] in ("atom", "some_run")
