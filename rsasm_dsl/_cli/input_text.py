"""The bytes of an inputs file, as text."""

from __future__ import annotations

import argparse
import json
import re
import sys

from .._values.errors import Fault
from .._values.text import shorten
from .failures import accessing

STANDARD_INPUT = "-"

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNDECODED = re.compile("[\udc80-\udcff]")
_PADDING = " \t\n\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
_NAME_THE_ENCODING = "save it as UTF-8, or name its encoding, as in --encoding cp1252"


def encoding_name(text: str) -> str:
    """The type of `--encoding`."""
    try:
        "a".encode(text)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is no encoding, such as cp1252") from None
    return text


def read_text(path: str, encoding: str | None) -> str:
    """Lines end in `\\n`. Bytes that do not decode are kept, so that their cell can be named."""
    data = _read_bytes(path)
    if data.startswith(_WORKBOOKS):
        raise Fault("this is a workbook or an archive, not text", "save the sheet as CSV UTF-8")
    shown = json.detect_encoding(data)  # by a byte-order mark or by zero bytes, in any text
    encoding = encoding if encoding and shown == "utf-8" else shown
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeError:
        raise Fault(f"this is not {encoding} text, or is cut short", _NAME_THE_ENCODING) from None
    if "\0" in text:
        raise Fault(f"this is not {encoding} text: it has zero bytes", _NAME_THE_ENCODING)
    # Python's csv module writes \r\r\n to a Windows text file, and DOS ends a file with Ctrl-Z.
    return re.sub(r"\r\r\n|\r\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def _read_bytes(path: str) -> bytes:
    with accessing("read", path):
        if path != STANDARD_INPUT:
            with open(path, "rb") as file:
                return file.read()
        if sys.stdin is None:
            raise OSError("standard input is closed")
        return sys.stdin.buffer.read()


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def expect_decoded(text: str) -> None:
    if _UNDECODED.search(text):
        shown = _UNDECODED.sub(lambda byte: f"\\x{ord(byte[0]) & 0xFF:x}", text)
        raise Fault(f"{shorten(shown, 60)} is in another encoding", _NAME_THE_ENCODING)
