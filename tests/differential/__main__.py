"""A long run: `python -m tests.differential COUNT [FIRST_SEED]`. It needs a POSIX system."""

import collections
import signal
import sys
from concurrent.futures import ProcessPoolExecutor

from tqdm import tqdm

from .comparison import compare

CPU_SECONDS = 4


class TooSlow(BaseException):
    """A few random machines double their own rule at every step."""


def give_up(*_):
    raise TooSlow


def compare_unless_too_slow(seed):
    signal.signal(signal.SIGVTALRM, give_up)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS, 1)
        return compare(seed)
    except TooSlow:
        return collections.Counter({"left out as too slow": 1})
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    outcomes = collections.Counter()
    with ProcessPoolExecutor() as pool:
        results = pool.map(compare_unless_too_slow, range(first, first + count), chunksize=100)
        for outcome in tqdm(results, total=count, unit="machine", mininterval=5):
            outcomes.update(outcome)
    print("The engines agree:", dict(outcomes))
