"""Files that were saved again by other programs, or damaged."""

import contextlib
import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsasm_dsl import (
    Code,
    Func,
    Machine,
    RsasmError,
    SavedRunError,
    raise_,
)
from tests.fixtures import workshop

from .support import DOCUMENT, FIXTURE, box, refusal, reloaded


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_that_an_editor_saved_again(path, encoding):
    text = json.dumps(DOCUMENT, indent="\t", sort_keys=True).replace("\\u00e9", "\u00e9")
    path.write_text(text, encoding, newline="\r\n")
    assert workshop.machine.load(path).state == workshop.machine.load(FIXTURE).state


def changed(**members):
    return json.dumps(DOCUMENT | members).encode()


def with_rows(*rows):
    return changed(rows=[*DOCUMENT["rows"], *rows])


END = len(DOCUMENT["rows"])
BAD_FILES = [
    (b"", "the file is empty"),
    (b"x,y\n1,2\n", "it is not JSON"),
    (b"\x80\x04\x95\x00\xff", "it is not JSON"),
    (b'{"cells": []}', "it is JSON, but not a saved run"),
    (b"[" * 200_000, "nested too deeply"),
    (FIXTURE.read_bytes()[:9], "it is truncated"),
    (FIXTURE.read_bytes()[:5000], "it is truncated"),
    (FIXTURE.read_text().encode("utf-16")[:5001], "it is truncated"),
    (FIXTURE.read_bytes().replace(b'"seed":', b'"seed"'), "not valid JSON (Expecting ':'"),
    (FIXTURE.read_bytes().replace(b'"seed":', b'"steps":'), '"steps" stands twice'),
    (changed(version=3, rows=0), "version 3 of the format, which is newer"),
    (changed(steps=True), '"steps" is missing, or is not a whole number'),
    (changed(reserve=0), "which is still in its reserve"),
    (changed(self=DOCUMENT["initial_rule"]), "SELF is malformed"),
    (changed(initial_rule=DOCUMENT["self"]), "the initial rule is malformed"),
    (changed(locations=[["day", "4"]]), 'a value of day must be int, not "4"'),
    (changed(locations=[["rack", 1, True]]), "1 is not a key of rack: Metal, int -> bool"),
    (changed(locations=[["day", 1], ["day", 2]]), "day has two values"),
    (changed(locations=[["night", 1]]), "location 0 is not one of a declared symbol"),
    (with_rows(["tuple", [END]]), f"row {END} is used, but does not come before its use"),
    (with_rows(["term", None, "cond", True]), 'is not a well-formed "term"'),
    (with_rows(["term", None, "the", 1, 2, 3]), 'is not a well-formed "term"'),
    (with_rows(["operator", "in"], ["apply", None, [END], 1]), 'not a well-formed "apply"'),
    (with_rows(["none"], ["tuple", [END]], ["const", [END + 1]]), 'formed "const"'),
    (with_rows(["tuple"], *[["tuple", [END + n]] for n in range(6000)]), "nested too deeply"),
    (with_rows(["tuple"], *[["set", [END + n], [END + n]] for n in range(60)]), "too deeply"),
]


@pytest.mark.parametrize(("content", "message"), BAD_FILES, ids=[m for _, m in BAD_FILES])
def test_a_bad_file_gets_its_cause(path, content, message):
    path.write_bytes(content)
    assert message in refusal(workshop.machine.load, path)


WORDS = sorted({field for row in DOCUMENT["rows"] for field in row if type(field) is str})


def damage(document, random):
    rows = document[random.choice(["rows"] * 5 + ["locations"])]
    index = random.randrange(len(rows))
    row = rows[index]
    at = random.randrange(len(row))
    reference = [random.randrange(index + 1)]
    odd = [None, True, -1, 0, 1, 2**62, 0.5, "", [], {}, random.choice(WORDS), *[reference] * 9]
    match random.randrange(8):
        case 0 if len(row) > 1:
            del row[at]
        case 1:
            row.insert(at + 1, random.choice(odd))
        case 2:
            rows[index] = list(random.choice(rows[: index + 1]))
        case 3:
            document[random.choice(sorted(document.keys() - {"rows", "locations"}))] = reference
        case _:
            row[at] = random.choice(odd)


def use(run):
    """Whatever is done with a run, only the library's own errors may come of it."""
    assert str(run.state)
    assert str(run.rule)
    hash(run.state)
    for symbol in run.signature.values():
        for value in run.table(symbol).values():
            if isinstance(value, Code) and not hasattr(value, "arity"):
                run.get(raise_(value))
    assert str(run.advance(2).trace)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_random_damage_gives_a_clear_error_or_a_run_that_works(tmp_path, random):
    document, path = copy.deepcopy(DOCUMENT), tmp_path / "damaged.json"
    for _ in range(random.choice([1, 1, 1, 2])):
        damage(document, random)
    path.write_text(json.dumps(document))
    try:
        run = workshop.machine.load(path, record=True)
    except SavedRunError:
        assert refusal(workshop.machine.load, path).startswith(f"cannot load {path}: ")
        return
    assert str(reloaded(workshop.machine, run, path).state) == str(run.state)
    with contextlib.suppress(RsasmError):
        use(run)


def test_entries_at_several_nans_load_as_one(path):
    g = Func[float, int]("g")
    machine = Machine(g[float("nan")] << 1)
    machine.run().save(path)
    document = json.loads(path.read_text())
    ((name, key, _),) = document["locations"]
    path.write_text(json.dumps(document | {"locations": [[name, key, 1], [name, key, 2]]}))
    with pytest.warns(UserWarning, match="all NaNs are one: the last stays"):
        assert list(machine.load(path).table(g).values()) == [2]


@pytest.mark.parametrize(
    ("constant", "message"), [("1.0", "neither a plain field"), ("true", "another rule")]
)
def test_a_rule_that_only_python_takes_for_the_machines_own(path, constant, message):
    machine = Machine(box << 1)
    machine.start().save(path)
    path.write_text(path.read_text().replace(",1],", f",{constant}],", 1))
    assert message in refusal(machine.load, path)
