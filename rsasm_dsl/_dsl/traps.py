"""Python syntax that cannot be overloaded, or that would quietly do the wrong thing.

Each such use of a builder raises a `BuildError` that shows the right spelling. The methods are
attached at run time only, so that type checkers refuse these uses as well.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

from .._values.errors import BuildError
from .._values.source import caller
from .._values.text import shorten

ClassT = TypeVar("ClassT", bound=type)
Traps = Mapping[str, tuple[str, str]]
"""Method names, separated by spaces, to the problem and the remedy; `{}` is the builder."""

ARITHMETIC = " ".join(
    f"__{side}{name}__"
    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or")
    for side in ("", "r")
)
COMPARISONS = "__eq__ __ne__ __lt__ __le__ __gt__ __ge__"
_IN_PYTHON = "compute it in a @background function, or read the value from a run: run[term]"

TERM: Traps = {
    "__bool__": (
        "the term {} has no truth value until the machine runs",
        "write (a) & (b) for `and`, (a) | (b) for `or`, ~(a) for `not`, "
        "(a < x) & (x < b) for a chain, x.is_in(c) for `in`, IF(c).THEN(...) for `if`, "
        "x << cond(c, a, b) for `a if c else b`, fn.max(a, b) or cond(a > b, a, b) for `max`, "
        "fn.min and fn.sorted likewise, EXISTS or ALL for `any` and `all`, "
        "and const((a, b)) == t for tuples; or mark the function @background, to give it values",
    ),
    "__contains__": ("`in` cannot look into the term {}", "write x.is_in(c), or const(v).is_in(c)"),
    "__iter__ __reversed__": (
        "the term {} cannot be iterated or unpacked until the machine runs",
        "range over it with FORALL, EXISTS, ALL, SET or SUM, index a tuple with t[0], "
        "or unpack it: LET(t).IN(lambda a, b: ...)",
    ),
    "__len__": ("the term {} has no length until the machine runs", "write size(t)"),
    "__hash__": (
        "the term {} cannot be a key or a set element, since == on it builds a term",
        "write x.is_in({{...}}) for `in`, const(mapping)[x] for a look-up, x << value or "
        "f[x] << value for an input or a table, op.insert(x) or SET([x, y]) for a set, "
        "and drop(x) for a hashable value",
    ),
    "__index__": (
        "the term {} is no Python int, so it cannot bound a range or index a list",
        "write const(items)[i] for a look-up, const(items)[i:] for a slice, and fn.range(n) for "
        "range(n), or a @background function that returns range(n)",
    ),
    "__int__ __float__ __complex__ __round__ __trunc__ __floor__ __ceil__": (
        "the term {} is no Python number until the machine runs",
        f"write fn.int(t), fn.float(t) or fn.round(t); for anything else, {_IN_PYTHON}",
    ),
    "__divmod__ __rdivmod__": ("divmod does not take the term {}", "write (a // b, a % b)"),
    "__xor__ __rxor__": (
        "`^` does not take the term {}",
        "write a != b on Booleans, a ** b for a power",
    ),
    "__matmul__ __rmatmul__": ("`@` does not take the term {}", _IN_PYTHON),
    "__rshift__ __rrshift__": (
        "`>>` does not take the term {}",
        "an assignment is location << value, and an implication is implies(p, q)",
    ),
    "__rlshift__": (
        "{} is assigned to something that is not a location",
        "an assignment is location << value, with a Var or f[...] on the left",
    ),
    "__lshift__": (
        "{} is not a location, so it cannot be assigned to",
        "assign to a Var or to f[...]; for a map, write m << op.put(key, value); for a field, "
        "r << fn.replace(r, field=value); for an item of a tuple, t << fn.put(t, i, value); "
        "for a Node or a Symbol, write raise_(t) << value",
    ),
    "__ilshift__": (
        "`<<=` would rebind the Python name of {}",
        "write x << value, or x << op.add(1)",
    ),
    "__setitem__ __delitem__": (
        "an item of {} cannot be set or deleted in place",
        "write f[x] << value; for a map, m << op.put(key, value) or m << op.delete(key); "
        "for a tuple, t << fn.put(t, i, value)",
    ),
    "__call__": (
        "the term {} cannot be called",
        "write it without parentheses, f[x] for a Func, or raise_(t)(x) if it holds a lambda",
    ),
}

LOCATION: Traps = {
    "__iadd__ __isub__ __imul__ __itruediv__ __ifloordiv__ __imod__ __ipow__ __iand__ __ior__": (
        "`+=` and its kind would rebind the Python name of {}, and update nothing",
        "write x << x + 1 or x << op.add(1); to build a sum of terms, write total = total + t",
    ),
}

_BRACKETS = "write f[x] for its value at x, f.keys() for its keys, or drop(f) for its symbol"
FUNCTION: Traps = {
    "__call__": ("the function {} is not called with parentheses", "write {}[x], with brackets"),
    "__setitem__": ("`=` cannot assign to {}[...]", "write {}[x] << value"),
    "__delitem__": ("`del` cannot clear {}[...]", "write {}[x] << undef"),
    "__iter__ __reversed__": ("the function {} cannot be iterated", "write FORALL({}.keys())"),
    "__contains__": ("`in` cannot look into the function {}", "write x.is_in({}.keys())"),
    "__len__": ("the function {} has no length", "write size({}.keys())"),
    "__lshift__": ("the function {} is no location", "write {}[x] << value, or {}.given(mapping)"),
    "__hash__": ("the function {} cannot be a key or a set element", "use its symbol: drop({})"),
    f"__bool__ __invert__ __neg__ {COMPARISONS} {ARITHMETIC}": (
        "the function {} is no term without its arguments",
        _BRACKETS,
    ),
}

RULE: Traps = {
    COMPARISONS: (
        "the rule `{}` is compared with something: `<<` binds tighter than a comparison",
        "write b << (x == y), with parentheses; to compare two rules, compare drop(a) and drop(b)",
    ),
    "__and__ __rand__ __or__ __ror__ __xor__ __rxor__ __invert__": (
        "the rule `{}` stands beside `&` or `|`: `<<` binds tighter than they do",
        "write b << (p & q), with parentheses; to run two rules together, write PAR(a, b), "
        "and for one of them EITHER(a, b)",
    ),
    "__add__ __radd__": ("the rule `{}` cannot be added to", "write PAR(a, b)"),
    "__lshift__ __rshift__": (
        "the rule `{}` is assigned to again",
        "write PAR(x << v, y << v) for two assignments, or SEQ(a, b) for one after the other",
    ),
    "__bool__": (
        "the rule `{}` has no truth value",
        "write PAR(a, b) for `and`, IF(c).THEN(rule) for a guard, and x == 1 for a test",
    ),
    "__hash__": ("the rule `{}` cannot be a key or a set element", "use its tree: drop(rule)"),
    "__iter__ __len__ __contains__ __getitem__": (
        "the rule `{}` is not a collection",
        "take its tree apart: drop(rule).children",
    ),
    "__call__": ("the rule `{}` cannot be called", "run it with Machine(rule).run()"),
    "ELSE ELIF": (
        "the rule `{}` takes no ELSE or ELIF here",
        "a chain is IF(c).THEN(...).ELIF(c).THEN(...).ELSE(...), with one ELSE, before .named; "
        "a SWITCH takes its last case as a third argument",
    ),
    "THEN": ("the rule `{}` takes no THEN here", "list all the rules in one THEN(a, b)"),
    "IFNONE WHERE": (
        "the rule `{}` takes no WHERE or IFNONE here",
        "the order is CHOOSE(d).WHERE(...).DO(...).IFNONE(...), and FORALL has no IFNONE",
    ),
}

FORMULA: Traps = {
    "__bool__": (
        "the formula {} has no truth value until it is checked",
        "write a & b for `and`, a | b for `or`, ~a for `not`, ALL(d, lambda x: ...) for `all`, "
        "and found.check(formula) for the answer",
    ),
    f"{COMPARISONS} __rshift__ __rrshift__ __xor__ __rxor__": (
        "the formula {} combines only by &, |, ~ and implies",
        "put a comparison in parentheses, as in (x == 1) & always(p), and write implies(a, b) "
        "for an implication. To compare two states, write "
        "ALL(values, lambda v: always(implies(x == v, next_state(x >= v))))",
    ),
}

UNFINISHED: Traps = {
    "__call__ __enter__ __exit__ __bool__ __lshift__": (
        "{} is not a rule yet",
        "a form takes its body by a method: IF(c).THEN(...), WHILE(c).DO(...), "
        "FORALL(d).DO(lambda x: ...), LET(t).IN(lambda x: ...)",
    ),
}

SHARED: Traps = {
    f"__bool__ __neg__ __invert__ __lshift__ {COMPARISONS} {ARITHMETIC}": (
        "{} is a shared update, not a term",
        "it stands alone on the right of `<<`: x << op.add(a + b)",
    ),
}


def refusing(traps: Traps) -> Callable[[ClassT], ClassT]:
    def attach(cls: ClassT) -> ClassT:
        for names, (problem, remedy) in traps.items():
            for name in names.split():
                setattr(cls, name, _refusal(problem, remedy))
        return cls

    return attach


def _refusal(problem: str, remedy: str) -> Callable[..., NoReturn]:
    def refuse(self: Any, *_: object, **__: object) -> NoReturn:
        text = [shorten(" ".join(str(self).split()), 80)] * 3
        raise BuildError(problem.format(*text), remedy.format(*text), caller())

    return refuse


class NoAttributeError(BuildError, AttributeError):
    """A `BuildError` that `hasattr` understands."""
