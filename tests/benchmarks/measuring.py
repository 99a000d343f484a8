"""CPU time and peak memory."""

import gc
import os
import resource
import statistics
import subprocess
import sys
import time
import tracemalloc

REPEATS = 5


def cpu_time(work):
    gc.collect()
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def median_times(*works):
    """The median CPU time of each, taken in turns so that a slow spell hits them alike."""
    rounds = [[cpu_time(work)[0] for work in works] for _ in range(REPEATS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def peak_memory(work):
    """The most bytes that Python had allocated during the work."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def process_time(code, bytecode_folder):
    """The CPU time of a new Python process that caches bytecode, as an install does."""
    variables = {
        **os.environ,
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": bytecode_folder,
    }
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-c", code], check=True, env=variables)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
