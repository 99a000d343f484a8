"""A long run: `python -m tests.differential COUNT [FIRST_SEED]`."""

import collections
import sys
from concurrent.futures import ProcessPoolExecutor

from tqdm import tqdm

from .comparison import compare

if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    outcomes = collections.Counter()
    with ProcessPoolExecutor() as pool:
        results = pool.map(compare, range(first, first + count), chunksize=100)
        for outcome in tqdm(results, total=count, unit="machine", disable=None):
            outcomes.update(outcome)
    print("The engines agree:", dict(outcomes))
