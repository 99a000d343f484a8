"""The plain data as a machine and a formula of the DSL, and the DSL's states as plain data."""

import operator
from functools import lru_cache
from typing import Annotated

import rsasm_dsl as dsl
from rsasm_dsl import temporal

from .generating import LAW
from .kripke import LOCATIONS

Bit = Annotated[int, dsl.OneOf(range(2))]
SYMBOLS = {
    "x": dsl.Var[int]("x", init=0),
    "y": dsl.Var[int]("y", init=0),
    "f": dsl.Func[int, int]("f", default=0),
    "m": dsl.Var[Bit]("m", init=0, monitored=True),
    "g": dsl.Func[Bit, Bit]("g", default=0, monitored=True),
    "law": dsl.SELF.part("law"),
}
DIRECT = {
    "+": operator.add,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "&": operator.and_,
    "|": operator.or_,
    "~": operator.invert,
    "implies": dsl.implies,
    "atom": lambda term: term,
    "undef at 2": lambda key: dsl.const({0: False, 1: True})[key],
    "set": operator.lshift,
    "par": dsl.PAR,
    "seq": dsl.SEQ,
    "either": dsl.EITHER,
    "if": lambda test, then, otherwise: dsl.IF(test).THEN(then).ELSE(otherwise),
    "assert": lambda test: dsl.ASSERT(test, "planned failure"),
}


def build(piece, spec, scope=None):
    scope = scope or {}

    def part(piece):
        return build(piece, spec, scope)

    def binding(name, body):
        return lambda value: build(body, spec, {**scope, name: value})

    match piece:
        case int():
            return dsl.const(piece)
        case ("parameter", name):
            return scope[name]
        case ("at", name):
            return SYMBOLS[name]
        case ("at", name, key):
            return SYMBOLS[name][part(key)]
        case ("law",):
            return law(spec, 0)
        case (form, location, number) if location == LAW:
            return DIRECT[form](SYMBOLS["law"], dsl.quote(law(spec, number)))
        case ("named", name, rule):
            return part(rule).named(name)
        case ("let", name, value, body):
            return dsl.LET(part(value)).IN(binding(name, body))
        case ("choose" | "forall" as form, name, where, body):
            binder = getattr(dsl, form.upper())([0, 1])
            return binder.WHERE(binding(name, where)).DO(binding(name, body))
        case ("all" | "exists" as form, name, body):
            return getattr(dsl, form.upper())([0, 1], binding(name, body))
        case (form, *operands):
            return (DIRECT.get(form) or getattr(temporal, form))(*map(part, operands))


@lru_cache
def law(spec, number):
    # The ASSERT keeps laws apart that were drawn alike.
    return dsl.PAR(build(spec.laws[number], spec), dsl.ASSERT(True, f"law {number}")).named("law")


def explored(spec):
    signature = [SYMBOLS[name] for name in "xyfmg"]
    return dsl.explore(
        dsl.Machine(build(spec.rule, spec), init=build(spec.init, spec), signature=signature),
        inputs=[build(rule, spec) for rule in spec.inputs],
        free=[SYMBOLS[name] for name in spec.free],
        within=build(spec.within, spec) if spec.within else None,
    )


def checked(found, spec, question):
    """The verdict, or None where the checker says that no run is fair."""
    formula = build(question.formula, spec)
    fair = [*question.weak, *(build(term, spec) for term in question.recurring)]
    try:
        return found.check(formula, fair=fair, strongly_fair=question.strong)
    except dsl.BuildError as error:
        if "no run is fair" not in str(error):
            raise
        return None


def plain_state(state, spec):
    values = {
        name: state[SYMBOLS[name[0]][int(name[1])] if name[1:] else SYMBOLS[name]]
        for name in LOCATIONS
        if name != "law"
    }
    laws = range(len(spec.laws))
    now = (number for number in laws if dsl.drop(law(spec, number)) == state[SYMBOLS["law"]])
    return {**values, "law": next(now) if laws else 0}


def plain_updates(updates):
    """The values by location. That of SELF is a whole tree, so only the key is of use."""
    return {
        "law" if name == "self" else name + ("" if key == () else str(key)): value
        for name, key, value in ((each.symbol.name, each.key, each.value) for each in updates)
    }
