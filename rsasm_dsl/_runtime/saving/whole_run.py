"""A whole run, to a file and back."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterable, Iterator
from operator import is_
from typing import Any

from ..._engine.store import Store, location_text
from ..._syntax.checking import check_rule, check_self, placed
from ..._syntax.code import SELF_SYMBOL
from ..._syntax.inference import is_key
from ..._syntax.rule_diff import diff_lines
from ..._syntax.shapes import is_self
from ..._syntax.signature import Signature, declaration_text, signature_of
from ..._syntax.sorts import admits
from ..._trees.tree import Tree
from ..._values.atoms import undef
from ..._values.errors import Fault, LimitError, details
from ..._values.order import in_order
from ..._values.sameness import Key, value_of
from ..._values.text import brief, shorten
from ..adopting import adopted
from ..blueprint import Blueprint
from ..snapshot import Snapshot
from ..state import Position
from .catalogue import Catalogue
from .decoding import Decoder
from .document import document_text, drained, parse_document, read_back, starts_with
from .encoding import Encoder
from .errors import Damaged, SavedRunError, of_another_machine
from .files import write_atomically
from .heritage import HeritageDecoder
from .older_files import declare_homes, merges_nans
from .syntax_rows import is_count


def save(snapshot: Snapshot, path: Any) -> None:
    write_atomically(_file_name(path), file_content(snapshot))


def file_content(snapshot: Snapshot) -> bytes:
    with _explained("cannot save the run"):
        catalogue = _catalogue(snapshot.machine)
        encoder = Encoder(catalogue)
        members = _encode(encoder, snapshot)
        try:  # whatever loading would refuse is found now, while the run still exists
            _decode(snapshot.machine, catalogue, read_back(members), encoder.originals())
        except Damaged as fault:
            raise Fault(f"it holds an ill-formed value, so that {fault.detail}") from None
    return document_text(members).encode("ascii")


def load(machine: Blueprint, path: Any, adopt: bool) -> Snapshot:
    name = _file_name(path)
    with open(name, "rb") as file:
        content = file.read()
    with _explained(f"cannot load {name}"):
        catalogue, document = _catalogue(machine), parse_document(content)
        _expect_lists(document)
        if adopt:
            return _adopt(machine, catalogue, document)
        originals = _originals(machine, catalogue, document["rows"])
        document["rows"] = drained(document["rows"])
        return _decode(machine, catalogue, document, originals)


def _originals(machine: Blueprint, catalogue: Catalogue, rows: list[Any]) -> list[Any]:
    """A file starts with the machine's own rule and symbols, unless their lines have moved."""
    encoder, (entries, rule) = Encoder(catalogue), machine.self_tree.children
    first_leaf = rule
    while first_leaf.children:
        first_leaf = first_leaf.children[0]
    try:
        for trees in [first_leaf], [rule, *entries.children]:  # a move mostly shows at once
            for tree in trees:
                encoder.value(tree)
            if not starts_with(rows, encoder.rows):
                return []
    except (Fault, LimitError):  # then this machine did not save it, and decoding will say so
        return []
    return encoder.originals()


def _file_name(path: Any) -> str:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise Fault(f"a path must be a string or a Path, not {path!r}", 'write "run.json"')
    return os.fsdecode(path)


@contextlib.contextmanager
def _explained(failure: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise SavedRunError(f"{failure}: {fault.problem}", fault.remedy) from fault.__cause__
    except LimitError as error:
        raise SavedRunError(f"{failure}: {details(error).problem}", details(error).remedy) from None


def _catalogue(machine: Blueprint) -> Catalogue:
    return Catalogue(machine.self_tree, [machine.init, machine.invariants, machine.declared])


def _encode(encoder: Encoder, snapshot: Snapshot) -> dict[str, str | list[str]]:
    machine, store, (steps, seed, stutter), halted, broken, first_rule = snapshot
    locations = []
    symbol = SELF_SYMBOL
    key: Key = ()
    try:
        initial_rule = encoder.value(first_rule or machine.self_tree.children[1])
        self_tree = encoder.value(store.self_tree)
        for symbol in sorted(store.signature.symbols(), key=lambda symbol: symbol.name):
            table = {} if symbol is SELF_SYMBOL else store.tables.get(symbol.name, {})
            for key in in_order(table):
                name = encoder.value(symbol.name)
                place = f"{name},{encoder.value(value_of(key))}" if symbol.arity else name
                locations.append(f"[{place},{encoder.value(table[key])}]")
    except Fault as fault:
        place = "SELF" if symbol is SELF_SYMBOL else shorten(location_text(symbol, key), 60)
        fault.problem = f"{place} uses {fault.problem}"
        raise
    return {
        "machine": json.dumps(machine.name),
        "steps": encoder.value(steps),
        "seed": encoder.value(seed),
        "on_clash": '"stutter"' if stutter else '"raise"',
        "halted": encoder.value(halted),
        "invariants_checked": "true",
        **({} if broken is None else {"broken": encoder.value(broken)}),
        "reserve": encoder.value(max(store.reserve, encoder.highest_fresh)),
        "initial_rule": initial_rule,
        "self": self_tree,
        "locations": locations,
        "rows": encoder.rows,
    }


_MEMBERS: dict[str, tuple[str, Any]] = {
    "steps": ("a whole number from 0 up", is_count),
    "seed": ("a whole number", lambda value: type(value) is int),
    "on_clash": ('"raise" or "stutter"', lambda value: value in ("raise", "stutter")),
    "halted": ("true or false", lambda value: type(value) is bool),
    "invariants_checked": ("true or false", lambda value: type(value) is bool),
    "broken": ("a string", lambda value: value is undef or type(value) is str),
    "reserve": ("a whole number from 0 up", is_count),
    "initial_rule": ("a tree", lambda value: isinstance(value, Tree)),
    "self": ("a tree", lambda value: isinstance(value, Tree)),
}


def _expect_lists(document: dict[str, Any]) -> None:
    for name, kind in ("machine", str), ("locations", list), ("rows", list):
        if type(document.get(name)) is not kind:
            raise Damaged(f'its "{name}" is missing, or is not a {kind.__name__}')


def _members(decoder: Decoder, document: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    found = {name: decoder.value(document.get(name)) for name in names}
    for name, value in found.items():
        wanted, fits = _MEMBERS[name]
        if not fits(value):
            raise Damaged(f'its "{name}" is missing, or is not {wanted}')
    if found["reserve"] < decoder.highest_fresh:
        raise Damaged(f"it holds ${brief(decoder.highest_fresh)}, which is still in its reserve")
    found["position"] = Position(found["steps"], found["seed"], found["on_clash"] == "stutter")
    return found


def _adopt(machine: Blueprint, catalogue: Catalogue, document: dict[str, Any]) -> Snapshot:
    decoder = HeritageDecoder(catalogue, machine.signature, document["rows"])
    found = _members(decoder, document, ["steps", "seed", "on_clash", "reserve"])
    return adopted(machine, decoder.heritage(document, found["position"], found["reserve"]))


def _decode(
    machine: Blueprint, catalogue: Catalogue, document: dict[str, Any], originals: list[Any]
) -> Snapshot:
    if json.dumps(document["machine"]) != json.dumps(machine.name):
        raise of_another_machine(
            f"that one is named {brief(document['machine'])}, and this one {brief(machine.name)}"
        )
    decoder = Decoder(catalogue, machine.signature, document["rows"], originals)
    found = _members(decoder, document, _MEMBERS)
    store = Store.holding(found["self"], found["reserve"])
    with _well_formed("SELF", found["self"]):
        check_self(found["self"], _declared_so_far(found["self"], machine))
    with _well_formed("the initial rule", found["initial_rule"]):
        if catalogue.has_nodes:
            declare_homes(store, machine)
        check_rule(found["initial_rule"], store.signature)
    _expect_same_machine(machine, store.signature, found["initial_rule"])
    _fill(store, decoder, document["locations"])
    broken = None if found["broken"] is undef else found["broken"]
    return Snapshot(
        machine, store, found["position"], found["halted"], broken, found["initial_rule"]
    )


def _declared_so_far(self_tree: Tree, machine: Blueprint) -> Signature:
    """What originals have been checked against, so that they stay checked; else only `self`."""
    if is_self(self_tree):
        entries, own = self_tree.children[0], machine.self_tree.children[0].children
        if entries._memo.signature is not None:
            return signature_of(self_tree)
        if len(entries.children) >= len(own) and all(map(is_, own, entries.children)):
            return machine.signature
    return Signature.of([SELF_SYMBOL])


@contextlib.contextmanager
def _well_formed(title: str, tree: Tree) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise Damaged(f"{title} is malformed: {placed(fault, tree).problem}") from None


def _expect_same_machine(machine: Blueprint, signature: Signature, initial_rule: Tree) -> None:
    for symbol in machine.signature.symbols():
        saved = signature.get(symbol.name)
        if saved != symbol:
            there = f"has no {symbol}" if saved is None else f"declares {declaration_text(saved)}"
            raise of_another_machine(
                f"that one {there}, and this one declares {declaration_text(symbol)}"
            )
    own_rule = machine.self_tree.children[1]
    if initial_rule != own_rule:
        lines = list(diff_lines(initial_rule, own_rule))
        shown = [shorten(line, 2_000) for line in lines[:12]] + ["..."] * (len(lines) > 12)
        raise of_another_machine(
            "\n    ".join(["that one (-) starts with another rule than this one (+)", *shown])
        )


def _fill(store: Store, decoder: Decoder, locations: Iterable[Any]) -> None:
    signature = store.signature
    for index, location in enumerate(locations):
        fields = [decoder.value(field) for field in location] if type(location) is list else []
        symbol = signature.get(fields[0]) if fields and type(fields[0]) is str else None
        if symbol is None or len(fields) != 2 + bool(symbol.arity):
            raise Damaged(f"location {index} is not one of a declared symbol")
        key, value = fields[1] if symbol.arity else (), fields[-1]
        if type(key) not in symbol._key_types and not is_key(symbol, key):
            raise Damaged(f"{brief(key)} is not a key of {declaration_text(symbol)}")
        if type(value) not in symbol._value_types and not admits(symbol._sort, value):
            raise Damaged(f"a value of {symbol} must be {symbol._sort}, not {brief(value)}")
        key = symbol._key(key)
        if key in store.tables[symbol.name] and not merges_nans([value_of(key)]):
            raise Damaged(f"{shorten(location_text(symbol, key))} has two values")
        store.put(symbol, key, value)
