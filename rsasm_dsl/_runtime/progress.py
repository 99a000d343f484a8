"""A progress bar that costs a fast loop nothing."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

Advance = Callable[[int], object]
"""Is told how much more is done."""

_PORTION_SECONDS = 0.1
_DELAY_SECONDS = 0.5


@contextlib.contextmanager
def progress_bar(most: int | None, unit: str, *, transient: bool = False) -> Iterator[Advance]:
    """A `transient` bar appears only if the work takes a while, and is erased at the end."""
    from tqdm import tqdm

    delay = _DELAY_SECONDS if transient else 0
    with tqdm(
        total=most, unit=unit, unit_scale=True, file=sys.stderr, delay=delay, leave=not transient
    ) as bar:
        yield bar.update


def in_portions(
    work_up_to: Callable[[int], bool],
    done: Callable[[], int],
    most: int | None,
    unit: str,
    *,
    transient: bool = False,
) -> None:
    """Call `work_up_to` with rising counts until it says it has finished, or `most` are done."""
    first, portion = done(), 1
    last = sys.maxsize if most is None else first + most
    with progress_bar(most, unit, transient=transient) as advance:
        finished = False
        while not finished and done() < last:
            before, started = done(), time.monotonic()
            finished = work_up_to(min(last, before + portion))
            advance(done() - before)
            is_quick = time.monotonic() - started < _PORTION_SECONDS
            portion = portion * 2 if is_quick else max(1, portion // 2)
