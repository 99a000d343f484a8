"""The JSON text of a saved run: its layout, and what is wrong with a file that is not one."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..._values.errors import Fault
from ..._values.text import brief
from .errors import Damaged

FORMAT, VERSION = "rsasm-run", 2

_DEEPEST = 32  # version 1 needs 4
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_A_BRACKET = re.compile(r"[^][{}]+")
_LEVELS = {"[": 1, "{": 1, "]": -1, "}": -1}
_BATCH = 50  # items parsed at once: too few to set off the garbage collector
_FOREIGN_REMEDY = "give a file that run.save or `rsasm run --save` wrote"


def document_text(members: Mapping[str, str | list[str]]) -> str:
    """From the JSON texts of the members. A list is written one item a line."""
    lines = [f'"format": "{FORMAT}"', f'"version": {VERSION}']
    for name, member in members.items():
        if isinstance(member, list):
            member = "[\n" + ",\n".join(member) + "\n]" if member else "[]"
        lines.append(f'"{name}": {member}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_back(members: Mapping[str, str | list[str]]) -> dict[str, Any]:
    """What `document_text` would be parsed to, but with lists that are parsed as they are read."""
    return {
        name: _parsed(member) if isinstance(member, list) else json.loads(member)
        for name, member in members.items()
    }


def _parsed(items: list[str]) -> Iterator[Any]:
    for start in range(0, len(items), _BATCH):
        yield from json.loads(f"[{','.join(items[start : start + _BATCH])}]")


def starts_with(parsed: list[Any], texts: list[str]) -> bool:
    """It compares text, since to `==` a damaged `1.0` or `true` would pass for `1`."""
    start = json.dumps(parsed[: len(texts)], separators=(",", ":"), check_circular=False)
    return start == f"[{','.join(texts)}]"


def drained(items: list[Any]) -> Iterator[Any]:
    """Empties the list as it goes. While as much is freed as is built, the collector stays idle."""
    items.reverse()
    while items:
        yield items.pop()


def parse_document(content: bytes) -> dict[str, Any]:
    """The members of a file in this format and of a version that can be read."""
    document = _parse(content)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Fault(f'it is JSON, but not a saved run: no "format": "{FORMAT}"', _FOREIGN_REMEDY)
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise Damaged('its "version" is not a whole number from 1 up')
    if version > VERSION:
        raise Fault(
            f"it is in version {brief(version)} of the format, "
            f"which is newer than this library's version {VERSION}",
            "upgrade rsasm-dsl",
        )
    return document


def _parse(content: bytes) -> Any:
    encoding = json.detect_encoding(content)
    text = content.decode(encoding, "replace")
    if not text.strip():
        raise Fault("the file is empty", _FOREIGN_REMEDY)
    brackets = _NOT_A_BRACKET.sub("", _STRING.sub("", text))
    depths = [0, *itertools.accumulate(map(_LEVELS.__getitem__, brackets))]
    if max(depths) > _DEEPEST and text.lstrip()[0] in "[{":  # the parser would recurse in C
        raise Fault("its JSON is nested too deeply to be a saved run", _FOREIGN_REMEDY)
    try:
        return json.loads(content.decode(encoding), object_pairs_hook=_members)
    except ValueError as error:
        start = '{"format":"' + FORMAT
        if FORMAT not in text and not start.startswith("".join(text.split())):
            raise Fault("it is not JSON, so it is not a saved run", _FOREIGN_REMEDY) from None
        if depths[-1] > 0 and not text.rstrip().endswith("}"):
            raise Damaged("it is truncated, and ends in the middle of the run") from None
        raise Damaged(f"it is not valid JSON ({error})") from None


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, member in pairs:
        if name in members:
            raise Damaged(f"the member {brief(name)} stands twice")
        members[name] = member
    return members
