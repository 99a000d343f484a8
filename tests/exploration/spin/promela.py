"""A machine of plain data as a Promela model, translated rule by rule and not from its graph.

One atomic block makes a step. It gathers updates in scratch variables, where NONE is no update,
and then sets all that a claim can see at once. So SPIN sees the same runs, but for stuttering.
"""

from ..oracles.formulas import substituted, unrolled
from ..oracles.generating import FUNCTIONS
from ..oracles.kripke import LOCATIONS
from .pan import run

STATE = {name: name for name in LOCATIONS}
OPERATORS = {"&": "&&", "|": "||", "implies": "->", "until": "U"}
PREFIXES = {"~": "!", "always": "[]", "eventually": "<>"}


def expression(term, state=STATE):
    match term:
        case int() | str():
            return str(term)
        case ("at", name):
            return state[name]
        case ("at", name, key):
            key = expression(key, state)
            return f"((1 - {key}) * {state[name + '0']} + {key} * {state[name + '1']})"
        case ("undef at 2", key):
            return f"({expression(key, state)} == 1)"
        case (form, left, right):
            left, right = expression(left, state), expression(right, state)
            return f"({left} {OPERATORS.get(form, form)} {right})"


def branches(*options):
    return "if " + " ".join(f":: {option}\n" for option in options) + "fi"


def when(test, then, otherwise="skip"):
    return branches(f"{test} -> {then}", f"else -> {otherwise}")


def sequence(statements):
    return ";\n".join(statements) or "skip"


def overlaid(updates, state):
    return {n: f"({updates[n]} == NONE -> {state[n]} : {updates[n]})" for n in updates}


class Translator:
    def __init__(self, spec):
        self.spec, self.scratch, self.atoms = spec, [], {}

    def variable(self):
        self.scratch.append(f"t{len(self.scratch)}")
        return self.scratch[-1]

    def put(self, updates, name, new):
        """Add an update to a set of them, which is filled as the text is written."""
        if name not in updates:
            updates[name] = self.variable()
        old = updates[name]
        return f"failed = failed || ({old} != NONE && {old} != {new}); {old} = {new}"

    def merge(self, source, state, updates):
        new = overlaid(source, state)
        return sequence(when(f"{source[n]} != NONE", self.put(updates, n, new[n])) for n in source)

    def rule(self, rule, state, updates):
        def text(rule):
            return self.rule(rule, state, updates)

        def test(term):
            return expression(term, state)

        match rule:
            case ("set", (_, name, key), term) if name in FUNCTIONS:
                return text(("if", key, *(("set", ("at", name + n), term) for n in "10")))
            case ("set", (_, name), term):
                return self.put(updates, name, test(term))
            case ("assert", term):
                return f"failed = failed || !{test(term)}"
            case ("if", term, then, otherwise):
                return when(test(term), text(then), text(otherwise))
            case ("par", *rules):
                return sequence(map(text, rules))
            case ("named", _, body):
                return text(body)
            case ("law",):
                laws = enumerate(self.spec.laws)
                return branches(*(f"law == {number} -> {text(law)}" for number, law in laws))
            case ("let", name, term, body):
                held = self.variable()
                return f"{held} = {test(term)}; {text(substituted(body, name, held))}"
            case ("choose" | "forall" as form, name, where, body):
                cases = [substituted((where, body), name, each) for each in (0, 1)]
                if form == "forall":
                    return sequence(when(test(where), text(body)) for where, body in cases)
                return branches(
                    *(f"{test(where)} -> {text(body)}" for where, body in cases), "else"
                )
            case ("seq", first, second):
                early, late = {}, {}
                steps = [self.rule(first, state, early)]
                steps.append(self.rule(second, state | overlaid(early, state), late))
                steps += [
                    f"{early[n]} = {overlaid(late, late | early)[n]}" for n in late if n in early
                ]
                return sequence([*steps, self.merge(late | early, state, updates)])
            case ("either", *rules):
                return self.either(rules, state, updates)

    def either(self, rules, state, updates):
        taken, tries = self.variable(), []
        for rule in rules:
            tried, own = self.variable(), {}
            body = self.rule(rule, state, own)
            moves = " || ".join(f"{new} != {state[n]}" for n, new in overlaid(own, state).items())
            keep = when(f"({moves})", f"{taken} = 1; {self.merge(own, state, updates)}")
            tries.append(f":: {taken} == NONE && {tried} == NONE -> {tried} = 1; {body}; {keep}\n")
        return f"do {''.join(tries)} :: else -> break od; skip"

    def formula(self, formula):
        match formula:
            case ("atom", term):
                return self.atoms.setdefault(expression(term), f"p{len(self.atoms)}")
            case ("all" | "exists", _, _):
                return self.formula(unrolled(formula))
            case ("leads_to", p, q):
                return self.formula(("always", ("implies", p, ("eventually", q))))
            case (form, p):
                return f"({PREFIXES[form]} {self.formula(p)})"
            case (form, p, q):
                return f"({self.formula(p)} {OPERATORS[form]} {self.formula(q)})"

    def claim(self, question):
        claim = self.formula(question.formula)
        for term in question.recurring:
            claim = f"(([] <> {self.formula(('atom', term))}) -> {claim})"
        return claim

    def step(self):
        spec, own, inputs = self.spec, {}, {}
        rule = when("started", self.rule(spec.rule, STATE, own), self.rule(spec.init, STATE, own))
        after = STATE | overlaid(own, STATE)
        environment = [branches(*(self.rule(r, after, inputs) for r in spec.inputs or [("par",)]))]
        for name in LOCATIONS:
            if name[0] in spec.free:
                environment.append(branches(*(self.put(inputs, name, each) for each in (0, 1))))
        commit = [f"{name} = {new}" for name, new in (after | overlaid(inputs, after)).items()]
        commit = when("!failed", sequence([*commit, "started = 1"]))
        clear = sequence(f"{name} = NONE" for name in self.scratch)
        return sequence([rule, *environment, f"d_step {{ {commit}; {clear} }}"])


def never(name, claim):
    """It skips the state before `init`. To say that in an `ltl` block makes SPIN take minutes."""
    _, body = run(None, "spin", "-f", f"!{claim}").split("{", 1)
    return f"never {name} {{ !started; {body}"


def model(spec, questions):
    """Its claims are q0, q1 and so on. After a failure it stops, and SPIN repeats the state."""
    translator = Translator(spec)
    step = translator.step()
    claims = [never(f"q{n}", translator.claim(each)) for n, each in enumerate(questions)]
    return "\n".join(
        [
            "#define NONE 9",
            f"byte {', '.join(LOCATIONS)}; bool started, failed;",
            *(f"byte {name} = NONE;" for name in translator.scratch),
            *(f"#define {name} {term}" for term, name in translator.atoms.items()),
            f"active proctype machine() {{ do :: atomic {{ !failed -> {step} }} od }}",
            *claims,
            "",
        ]
    )
