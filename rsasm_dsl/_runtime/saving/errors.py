"""The error of saving and loading."""

from __future__ import annotations

from ..._values.errors import Fault, RsasmError


class SavedRunError(RsasmError, ValueError):
    """A run holds something that cannot be saved, or a file is not a saved run of this machine."""


class Damaged(Fault):
    def __init__(self, detail: str) -> None:
        super().__init__(f"the file is damaged: {detail}", "use an earlier copy, or save it again")
        self.detail = detail


def of_another_machine(problem: str) -> Fault:
    return Fault(
        f"it is a run of another machine: {problem}",
        "load it with the machine that saved it, as that machine was then; or take only its "
        "values, with load(path, adopt=True)",
    )
