"""`--set`: the input of a run, from the command line."""

from __future__ import annotations

import argparse
import ast
import contextlib
import difflib
import re
from collections.abc import Mapping, Sequence

from .._dsl.declarations import Table, function_of
from .._dsl.forms import FORALL
from .._dsl.rules import Rule
from .._dsl.terms import const
from .._runtime.machine import Machine
from .._syntax.code import SELF_SYMBOL, Symbol
from .._syntax.inference import is_key, key_sort
from .._syntax.signature import declaration_text
from .._syntax.sorts import Sort, admits, set_of
from .._values.atoms import Value
from .._values.containers import FrozenMap, key_set
from .._values.errors import Fault
from .._values.sameness import Key, key_of, value_of
from .._values.text import brief, shorten
from .failures import Failure, Status
from .literals import Misfit, parse, value_from

Signature = Mapping[str, Symbol]


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="NAME=VALUE",
        help="set a variable (n=10), an entry ('f[1]=2') or a table ('f={1: 2}'); may be repeated",
    )


def input_rules(machine: Machine, settings: Sequence[str], *, is_input: bool = False) -> list[Rule]:
    """The `given` of a run, where a later setting replaces an earlier one; or one input."""
    flag = "--input" if is_input else "--set"
    signature = machine.signature
    tables: dict[Symbol, dict[Key, Value]] = {}
    replaced: dict[Symbol, None] = {}
    for setting in settings:
        symbol = None
        try:
            symbol, key, text = _split(setting, signature)
            if is_input and not symbol._monitored:
                raise Fault(f"{symbol} is not monitored", "set it once with --set")
            if key is None and symbol.arity:
                tables[symbol], replaced[symbol] = {}, None
                entries = _whole_table(symbol, text, signature)
            else:
                place = value_from(key or "()", key_sort(symbol), signature)
                entries = {key_of(place): value_from(text, symbol._sort, signature)}
            for place in entries:
                expect_key(symbol, place)
                if is_input and place in tables.get(symbol, ()):
                    raise Fault("one alternative sets it twice", "repeat --input for each one")
            tables.setdefault(symbol, {}).update(entries)
        except Misfit as misfit:
            raise _refusal(f"{flag} {setting}", Fault(str(misfit)), symbol) from None
        except Fault as fault:
            raise _refusal(f"{flag} {setting}", fault, symbol) from None
    rules: list[Rule] = [Table(symbol, FrozenMap(table), None) for symbol, table in tables.items()]
    return rules + [_clear_others(symbol, tables[symbol]) for symbol in replaced]


def location_from(name: str, signature: Signature) -> tuple[Symbol, Key | None]:
    """What stands before the `=` of a setting. A whole function has no key."""
    symbol = key = rest = None
    with contextlib.suppress(Fault):
        symbol, key, rest = _split(f"{name}=", signature)
    if symbol is None or rest:
        raise _unknown(name, [n for n in signature if signature[n]._monitored], "it monitors")
    if key is None and symbol.arity:
        return symbol, None
    return symbol, key_of(value_from(key or "()", key_sort(symbol), signature))


def expect_key(symbol: Symbol, place: Key) -> None:
    if not is_key(symbol, value_of(place)):
        raise Fault(f"{brief(value_of(place))} is no key: an argument is undef")


def _refusal(setting: str, fault: Fault, symbol: Symbol | None) -> Failure:
    declared = "" if symbol is None else f"\n  the declaration is {declaration_text(symbol)}"
    problem = f"{shorten(setting, 60)}: {fault.problem}{declared}"
    return Failure(Status.BAD_ARGUMENT, problem, fault.remedy)


def _split(setting: str, signature: Signature) -> tuple[Symbol, str | None, str]:
    """The symbol, the text of the key if there is one, and the text of the value."""
    for name in sorted(signature, key=len, reverse=True):
        rest = setting.removeprefix(name).lstrip()
        if not setting.startswith(name) or not rest.startswith(("=", "[", "(")):
            continue
        if signature[name] is SELF_SYMBOL:
            raise Fault("SELF is not an input", "change the rule in the machine's file")
        if rest.startswith("="):
            return signature[name], None, _value_text(rest[1:], setting[len(name)])
        ends = list(re.finditer(r"[])](\s*)=", rest))
        for end in ends:  # a string in the key may hold the same characters
            if parse(rest[: end.start() + 1]) is not None or end is ends[-1]:
                text = _value_text(rest[end.end() :], end[1])
                return signature[name], rest[1 : end.start()], text
    name = re.split(r"[=[(]", setting)[0].strip()
    if "=" not in setting or name in signature:
        raise Fault("a setting is NAME=VALUE or NAME[KEY]=VALUE", "write --set n=10, as one word")
    raise _unknown(name, [known for known in signature if known != SELF_SYMBOL.name], "it has")


def _unknown(name: str, known: list[str], verb: str) -> Fault:
    close = difflib.get_close_matches(name, known, 1)
    close += [other for other in known if other.casefold() == name.casefold()]
    return Fault(
        f"the machine has no variable or function {brief(name)}",
        f"did you mean {close[0]}?" if close else f"{verb} {shorten(', '.join(known)) or 'none'}",
    )


def _value_text(text: str, before_sign: str) -> str:
    """In `s = a`, the space after the sign is no part of the string."""
    return text.lstrip() if before_sign.isspace() else text


def _whole_table(symbol: Symbol, text: str, signature: Signature) -> dict[Key, Value]:
    keys, node = key_sort(symbol), parse(text)
    if admits(symbol._sort, True) and isinstance(node, (ast.Set, ast.List)):
        return dict.fromkeys(map(key_of, value_from(text, set_of(keys), signature)), True)
    if not isinstance(node, ast.Dict):
        raise Fault(
            f"{symbol} is a function, and this is not a table",
            f"write '{symbol}={{KEY: VALUE, ...}}' or '{symbol}[KEY]=VALUE', in quotes",
        )
    return dict(value_from(text, Sort("map", (keys, symbol._sort)), signature).entries)


def _clear_others(symbol: Symbol, entries: dict[Key, Value]) -> Rule:
    function, kept = function_of(symbol), const(key_set(entries))
    others = FORALL(function.keys() - kept)
    return others.DO(lambda key: function[key] << const(symbol._default))
