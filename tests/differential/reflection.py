"""What the tools for reflection must do with each random rule. Each counts what it saw."""

import collections
import contextlib
import re

from rsasm_dsl import (
    AFTER,
    FORALL,
    IF,
    IMPORT,
    PAR,
    SELF,
    TRY,
    BuildError,
    ClashError,
    EvaluationError,
    Func,
    Machine,
    MalformedRuleError,
    RsasmError,
    Tree,
    Var,
    const,
    drop,
    quote,
    raise_,
    theory,
    trees,
    undef,
    unquote,
    views,
)

from . import declarations
from .declarations import RECURSION, dense
from .machines import Generator, build

SYMBOLS = [each for each in vars(declarations).values() if isinstance(each, (Var, Func))]
SYMBOLS += [*declarations.INTS, *declarations.flags]
trial = Var[Tree]("trial")
take = IMPORT(lambda value: declarations.anything << value)
CONTAINED = ClashError, EvaluationError, MalformedRuleError


def started(seed):
    """A run that has had a few steps, so that its rule may have been rewritten."""
    generator, machine = build(seed)
    plain = Machine(machine.rule, signature=[*machine.signature.values(), *SYMBOLS], init=RECURSION)
    run = plain.start(seed=seed, engine="interpreter")
    with contextlib.suppress(RsasmError):
        run.advance(seed % 3)
    return generator, plain, run


def outcome(machine, state, rule):
    """The state after a step by this rule, or the kind of its error."""
    run = machine.resume(state, engine="interpreter")
    try:
        run.edit(raise_(const(rule)))
    except RsasmError as error:
        return type(error)
    return str(run.state), run[SELF]


def multiset(machine, state, rule):
    """With the rule outside `SELF`, so that a rule which reads that reads the same."""
    run = machine.resume(state, engine="interpreter")
    run.edit(SELF.rule << quote(PAR(raise_(trial), IF(False).THEN(run.rule))), trial << const(rule))
    try:
        return sorted(map(repr, theory.update_multiset(run).elements()))
    except RsasmError as error:
        return type(error)


def simplify_changes_no_update_and_no_error(seed):
    generator, machine, run = started(seed)
    rule = run[SELF.rule]
    for symbol in sorted(trees.reads(rule), key=str):  # constants give it something to do
        if not symbol.arity and str(symbol) != "self" and generator.chance(0.6):
            known = run.get(raise_(symbol))
            if type(known) in (int, bool, str):
                rule = trees.rewrite(rule, lambda s=symbol, k=known: (quote(raise_(s)), k))
    simpler = trees.simplify(rule)
    for observe in multiset, outcome:
        wanted, got = (observe(machine, run.state, each) for each in (rule, simpler))
        assert got == wanted, f"seed {seed}:\n{rule}\n{simpler}\n{wanted}\n{got}"
    return collections.Counter({"rules made simpler": int(simpler != rule)})


def match_inverts_quote(seed):
    """Two random templates are filled with random pieces, and each is matched against both."""
    generator, _, run = started(seed)

    def template(number):
        def pattern(term, rule):
            maker = Generator(seed * 2 + number)
            maker.bound = [unquote(term)]
            body = FORALL(range(2)).DO(lambda i: [maker.rule(2), unquote(rule), dense[i] << 1])
            return quote(IF(unquote(term) != 1).THEN(body, maker.assignment()))

        return pattern

    try:
        pieces = drop(generator.number()), drop(run.rule)
        filled = [run[template(number)(*map(const, pieces))] for number in (0, 1)]
        found = [trees.match(const(each), template(0)) for each in filled]
    except RsasmError:  # the generator's slip, or a hole that cannot be read backwards
        return collections.Counter({"patterns refused": 1})
    assert run.get(found[0]) == pieces, f"seed {seed}:\n{filled[0]}\n{run.get(found[0])}"
    assert run.get(found[1]) is undef or filled[0] == filled[1], f"seed {seed}: a false match"
    return collections.Counter({"patterns matched": 1})


def python_round_trips(seed):
    rule, names = drop(started(seed)[2].rule), {}
    exec(views.python(rule), names)
    assert text_of(drop(names["rule"])) == text_of(rule), f"seed {seed}:\n{raise_(rule)}"
    if not seed % 3:  # as it was built
        assert drop(names["rule"]) == rule, f"seed {seed}:\n{raise_(rule)}"
    return collections.Counter({"rules written as Python": 1})


def text_of(rule):
    return re.sub(r"\b(variable|symbol|place|[a-z_])\d+\b", r"\1", str(raise_(rule)))


def after_is_the_value_after_a_step(seed):
    generator, machine, run = started(seed)
    try:
        term = const((generator.number(), generator.lookalike()))
        got = run.get(AFTER(run.rule, term))
    except BuildError:  # the generator's slip, or a choice
        return collections.Counter({"look-aheads refused": 1})
    next_fresh = int(str(machine.resume(run.state).edit(take).updates[0].value).lstrip("$"))
    try:
        wanted = run.advance(1).get(term)
    except CONTAINED:
        wanted = undef
    if any(int(number) >= next_fresh for number in re.findall(r"\$(\d+)", repr(wanted))):
        wanted = undef  # it holds what the rule took from the reserve
    assert repr(got) == repr(wanted), f"seed {seed}: {term} after\n{machine.rule}\n{wanted}\n{got}"
    return collections.Counter({"values ahead": int(got is not undef)})


def try_is_its_rule_or_nothing(seed):
    _, machine, run = started(seed)
    wanted = outcome(machine, run.state, drop(run.rule))
    got = outcome(machine, run.state, drop(TRY(run.rule)))
    unchanged = str(run.state), run[SELF]
    assert got == (unchanged if wanted in CONTAINED else wanted), f"seed {seed}:\n{run.rule}"
    return collections.Counter({"failures contained" if wanted in CONTAINED else "tries": 1})


REFLECTION = [
    simplify_changes_no_update_and_no_error,
    match_inverts_quote,
    python_round_trips,
    after_is_the_value_after_a_step,
    try_is_its_rule_or_nothing,
]
