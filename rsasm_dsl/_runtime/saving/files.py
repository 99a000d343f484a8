"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Iterator


def write_atomically(path: str, content: bytes) -> None:
    descriptor = _open_descriptor(path)
    if descriptor is not None:
        for printed in filter(None, (sys.stdout, sys.stderr, sys.__stdout__)):
            with contextlib.suppress(ValueError):  # it is closed
                printed.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(content)
        return
    if _is_stream(path):
        with open(path, "wb") as stream:
            stream.write(content)
        return
    with _draft_for(path) as (draft, target):
        with open(draft, "xb") as file:
            with contextlib.suppress(OSError):  # a new file, or a file system without modes
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)


def check_writable(path: str) -> None:
    """Raise the `OSError` that writing would, and leave nothing behind."""
    if _open_descriptor(path) is None and not _is_stream(path):
        with _draft_for(path) as (draft, _), open(draft, "xb"):
            pass


def _open_descriptor(path: str) -> int | None:
    """If the path leads to where the process is writing already, that output must go on."""
    folder, name = os.path.split(path)
    if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
        return int(name)
    for descriptor in 1, 2:
        with contextlib.suppress(OSError):  # no such file yet, or no such output
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _is_stream(path: str) -> bool:
    """A device or a pipe must be written to, and not replaced."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


@contextlib.contextmanager
def _draft_for(path: str) -> Iterator[tuple[str, str]]:
    """A free name beside the file that the path leads to, and that file."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".rsasm-{os.urandom(8).hex()}.tmp")
    try:
        if os.path.isdir(target) or not os.path.basename(path):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if os.path.exists(target) and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        yield draft, target
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
