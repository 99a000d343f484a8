"""`FILE[:NAME]`: importing a Python file, and finding the machine in it."""

from __future__ import annotations

import argparse
import contextlib
import difflib
import linecache
import os
import sys
import sysconfig
import traceback
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .._dsl.declarations import Var
from .._runtime.machine import Machine
from .._values.errors import RsasmError, details
from .._values.source import Source, is_ours
from .._values.text import shorten
from .failures import Failure, Status, accessing


def add_file_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE[:NAME]",
        help="a Python file, and the variable that holds the machine "
        "(default: machine, or the only one)",
    )


def split_argument(argument: str) -> tuple[str, str | None]:
    path, _, name = argument.rpartition(":")
    has_name = path and name.isidentifier() and not os.path.isfile(argument)
    return (path, name) if has_name else (argument, None)


class MachineFile(NamedTuple):
    path: str
    machine: Machine
    variables: Mapping[str, Any]

    def variable(self, flag: str, name: str, kinds: tuple[type, ...], noun: str) -> Any:
        """The one that an option names."""
        fitting = [
            key
            for key, value in self.variables.items()
            if isinstance(value, kinds) and not isinstance(value, Var) and key != "SELF"
        ]
        if isinstance(self.variables.get(name), kinds):
            return self.variables[name]
        problem = f"{name} in {self.path} is not {noun}"
        if name not in self.variables:
            problem = f"{self.path} does not define {name}"
        close = difflib.get_close_matches(name, fitting, 1)
        remedy = f"give the name of a variable that holds {noun}, at the top level of the file"
        if fitting:
            remedy = (
                f"did you mean {close[0]}?" if close else f"{remedy}: {shorten(', '.join(fitting))}"
            )
        raise Failure(Status.BAD_ARGUMENT, f"{flag} {name}: {problem}", remedy)


def load_file(argument: str) -> MachineFile:
    path, name = split_argument(argument)
    variables = _import(path)
    return MachineFile(path, _machine_among(variables, path, name), variables)


def load_machine(argument: str) -> Machine:
    return load_file(argument).machine


def _machine_among(variables: Mapping[str, Any], path: str, name: str | None) -> Machine:
    machines = {key: value for key, value in variables.items() if isinstance(value, Machine)}
    if (name or "machine") in machines:
        return machines[name or "machine"]
    if name is None and len(set(machines.values())) == 1:
        return next(iter(machines.values()))
    if not machines:
        raise Failure(
            Status.BAD_MACHINE_FILE,
            f"{path} defines no Machine",
            "write machine = Machine(rule) at its top level, outside any function or __main__ test",
        )
    if name is None:
        problem = f"{path} defines several machines, and none is called machine"
    elif name in variables:
        problem = f"{name} in {path} is a {type(variables[name]).__name__}, not a Machine"
    else:
        problem = f"{path} does not define {name}"
    choices = " or ".join(f"{path}:{key}" for key in machines)
    raise Failure(Status.BAD_ARGUMENT, problem, f"write {choices}")


def _import(path: str) -> dict[str, Any]:
    with accessing("read", path, Status.BAD_MACHINE_FILE):
        source = Path(path).read_bytes()
    if Path(path).suffix.lower() == ".json":
        remedy = f"give the machine's Python file, and --resume {path}"
        raise Failure(Status.BAD_ARGUMENT, f"{path} is not a Python file", remedy)
    name = Path(path).stem
    if name in sys.modules or name in sys.stdlib_module_names:  # a model may well be queue.py
        name = "_rsasm_machine_file"
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = path
    try:
        if source.startswith((b"\xff\xfe", b"\xfe\xff")):
            raise SyntaxError("it is UTF-16, which Python does not read: save it as UTF-8")
        with _as_a_script(path):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        problem = f"cannot import {path}: {_described(error)}"
        raise Failure(Status.BAD_MACHINE_FILE, problem) from None
    return vars(module)


@contextlib.contextmanager
def _as_a_script(path: str) -> Iterator[None]:
    """The file finds its neighbours and not our arguments, and prints aside from our output."""
    folder, arguments = os.path.dirname(os.path.realpath(path)), sys.argv
    sys.path.insert(0, folder)
    sys.argv = [path]
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.argv = arguments
        with contextlib.suppress(ValueError):  # from now on it must not hide modules that we need
            sys.path.remove(folder)
        sys.path.append(folder)


def _described(error: BaseException) -> str:
    source, remedy = _users_line(error), ""
    if isinstance(error, RsasmError):
        source, remedy = details(error).source or source, details(error).remedy
        problem = f"{type(error).__name__}: {details(error).problem}"
    elif isinstance(error, SyntaxError):
        if error.filename and error.lineno:
            source = Source(error.filename, error.lineno)
        problem = f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        problem = "it exits" + (f" ({error.code})" if error.code else "")
        remedy = 'put what only a script should do under if __name__ == "__main__":'
    else:
        problem = f"{type(error).__name__}: {error}".removesuffix(": ")
    lines = [problem]
    if source is not None:
        lines.append(f"  at {source}")
        linecache.checkcache(source.file)
        with contextlib.suppress(SyntaxError, UnicodeError):  # the file's encoding may be at fault
            lines.append(f"    {linecache.getline(*source).strip()[:200]}".rstrip())
    return "\n".join(filter(None, [*lines, remedy and f"  remedy: {remedy}"]))


def _users_line(error: BaseException) -> Source | None:
    """The innermost line outside libraries; failing that, the line of the file itself."""
    libraries = ("<", *[sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")])
    lines = [
        Source(frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not is_ours(frame)
    ]
    own = lines[:1] + [line for line in lines if not line.file.startswith(libraries)]
    return own[-1] if own else None
