"""A long run: `python -m tests.differential COUNT [FIRST_SEED [CHECK ...]]`, on a POSIX system."""

import collections
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tqdm import tqdm

from rsasm_dsl import RsasmError

from .comparison import compare, compare_hot_paths
from .properties import PROPERTIES

CPU_SECONDS = 4
CHECKS = {check.__name__: check for check in (compare, compare_hot_paths, *PROPERTIES)}


class TooSlow(BaseException):
    """A few random machines double their own rule at every step."""


def give_up(*_):
    raise TooSlow


def check_unless_too_slow(checks, seed):
    signal.signal(signal.SIGVTALRM, give_up)
    outcomes = collections.Counter()
    for check in checks:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS, 1)
            outcomes += check(seed)
        except TooSlow:
            outcomes[f"left out of {check.__name__} as too slow"] += 1
        except (AssertionError, RsasmError) as failure:
            outcomes[f"FAILED {check.__name__}"] += 1
            print(f"{check.__name__}({seed}): {failure}"[:3000], file=sys.stderr)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return outcomes


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    checks = [CHECKS[name] for name in sys.argv[3:] or CHECKS]
    each = partial(check_unless_too_slow, checks)
    outcomes = collections.Counter()
    with ProcessPoolExecutor() as pool:
        results = pool.map(each, range(first, first + count), chunksize=50)
        for outcome in tqdm(results, total=count, unit="machine", mininterval=30):
            outcomes.update(outcome)
    print(dict(sorted(outcomes.items())))
    sys.exit(any(name.startswith("FAILED") for name in outcomes))
