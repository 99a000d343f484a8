"""Prints each ratio beside its target: `python -m tests.benchmarks [WORD ...]`.

With words, only the measurements whose names hold one of them are taken. The exit status is 1 if
a target is missed.
"""

import platform
import statistics
import sys
import tempfile
from functools import partial

from . import outside as o
from . import saving
from . import searches as s
from . import trying as t
from . import workloads as w
from .measuring import median_times, peak_memory, process_time


def against_python(machine, by_hand, same=lambda a, b: a == b):
    if not same(machine(), by_hand()):
        raise AssertionError(f"{machine.__name__} and its baseline give different results")
    ours, theirs = median_times(machine, by_hand)
    return ours / theirs, f"{ours:.3f} s / {theirs:.3f} s"


def time_growth(work, small, large):
    before, after = median_times(partial(work, small), partial(work, large))
    return after / before, f"{after:.3f} s / {before:.3f} s"


def memory_growth(work, small, large):
    work(small)  # so that imports and caches are not counted
    before, after = peak_memory(partial(work, small)), peak_memory(partial(work, large))
    return after / before, f"{after / 1000:,.0f} kB / {before / 1000:,.0f} kB"


def warm_growth(build, small, large, steps):
    runs = {size: build(size).run(max_steps=steps) for size in (small, large)}
    return time_growth(lambda size: runs[size].advance(steps), small, large)


def import_time():
    codes = "import rsasm_dsl", "import dataclasses, typing"
    with tempfile.TemporaryDirectory() as folder:
        rounds = [[process_time(code, folder) for code in codes] for _ in range(16)][1:]
    ours, bare = (statistics.median(times) for times in zip(*rounds, strict=True))
    return ours / bare, f"{ours * 1000:.0f} ms / {bare * 1000:.0f} ms"


def hanoi_memory():
    size = peak_memory(w.hanoi) / 3**10
    return size / 1000, f"{size:.0f} bytes a state"


def same_count(found, by_hand):
    return found.complete and len(found.states) == len(by_hand)


recorded_sieve = partial(w.sieve, record=True)


def versus(machine, by_hand, *same):
    return partial(against_python, machine, by_hand, *same)


def check_against_search():
    found = s.commit()
    check, search = median_times(partial(s.decision_comes, found), s.commit)
    return check / search, f"{check:.3f} s / {search:.3f} s"


def check_growth(growth):
    checks = {size: s.counting(size) for size in (10_000, 100_000)}
    return growth(lambda size: checks[size](), *checks)


def growth_per_test(growth):
    """From 5,000 to 18,000 the sieve runs ten times as many tests."""
    return growth(w.growing, 5_000, 18_000)


def storing_time(way):
    before, after = saving.costs(way, lambda work: median_times(work)[0])
    return after / before, f"{after:.3f} s / {before:.3f} s"


def storing_memory(way):
    before, after = saving.costs(way, peak_memory)
    return after / before, f"{after / 1000:,.0f} kB / {before / 1000:,.0f} kB"


def in_time_and_memory(name, measure):
    return [
        (f"growth: {name}, time", partial(measure, time_growth), 15, None),
        (f"growth: {name}, memory", partial(measure, memory_growth), 15, None),
    ]


def at_sizes(work, small, large):
    return lambda growth: growth(work, small, large)


# name, how to measure it, the ratio that must be reached, and the goal
MEASUREMENTS = [
    ("counter", versus(w.counter, w.counter_by_hand), 1.5, 1.1),
    ("sieve", versus(w.sieve, w.sieve_by_hand), 1.5, 1.1),
    ("life", versus(w.life, w.life_by_hand), 1.5, 1.1),
    ("wide", versus(w.wide, w.wide_by_hand), 1.5, 1.1),
    ("collatz", versus(w.collatz, w.collatz_by_hand), None, None),
    ("random sort", versus(w.random_sort, w.random_sort_by_hand), None, None),
    ("gcd sum", versus(w.gcd_sum, w.gcd_sum_by_hand), None, None),
    ("stepping", versus(o.stepping, o.stepping_by_hand), 50, 15),
    ("stepping, recorded", versus(o.recorded_stepping, o.stepping_by_hand), None, None),
    ("environment", versus(o.environment, o.environment_by_hand), 25, 5),
    ("short runs", versus(o.short_runs, o.short_runs_by_hand), 40, 10),
    ("set", versus(o.one_set, o.one_set_by_hand), 15, 2),
    ("set, in a SEQ", versus(o.set_in_a_seq, o.one_set_by_hand), None, None),
    ("set, stepped", versus(o.stepped_set, o.one_set_by_hand), None, None),
    ("queue", versus(o.queue, o.queue_by_hand), None, None),
    ("worklist", versus(o.worklist, o.worklist_by_hand), 10, 2),
    ("join", versus(o.join, o.join_by_hand), 6, 2),
    ("retune", versus(w.retune, w.retune_by_hand), 1.5, 1.1),
    ("splice", versus(w.splice, w.retune_by_hand), 2.5, 1),
    ("rebuild", versus(w.rebuild, w.retune_by_hand), None, None),
    ("growing", versus(w.growing, w.growing_by_hand), 3, 1),
    ("growing, recorded", versus(w.recorded_growing, w.growing_by_hand), None, None),
    ("stored rules", versus(w.stored_rules, w.stored_rules_by_hand), None, None),
    ("calls", versus(t.calls, t.calls_by_hand), None, None),
    ("TRY", versus(t.try_, t.try_by_hand), None, None),
    ("TRY, often failing", versus(t.often_failing, t.often_failing_by_hand), None, None),
    ("AFTER", versus(t.after, t.after_by_hand), None, None),
    ("EITHER", versus(t.either, t.either_by_hand), None, None),
    ("explore commit", versus(s.commit, s.commit_by_hand, same_count), 4, 1.5),
    ("explore ring", versus(s.ring, s.ring_by_hand, same_count), 4, 1.5),
    ("explore Hanoi", versus(w.hanoi, w.hanoi_by_hand, same_count), 15, None),
    ("explore Hanoi, kB a state", hanoi_memory, 1, None),
    ("check commit", check_against_search, 1, None),
    ("import", import_time, 3, None),
    ("growth: wide", partial(warm_growth, w.wide_machine, 200, 2_000, 1_000_000), 1.5, None),
    ("growth: retune", partial(warm_growth, w.retune_machine, 100, 10_000, 20_000), 1.5, None),
    ("growth: splice", partial(warm_growth, w.splice_machine, 100, 10_000, 5_000), 1.5, None),
    ("growth: rebuild", partial(warm_growth, w.rebuild_machine, 100, 10_000, 5_000), 1.5, None),
    ("growth: TRY and AFTER", partial(warm_growth, w.trying_machine, 100, 10**5, 5_000), 1.5, None),
    ("growth: rewrite", partial(time_growth, w.take_apart, 1_000, 10_000), 15, None),
    ("growth: NEW_FUNC", partial(time_growth, w.new_functions, 1_000, 10_000), 15, None),
    ("growth: counter, memory", partial(memory_growth, w.counter, 10**6, 10**7), 1.05, None),
    ("growth: splice, memory", partial(memory_growth, w.splice, 10**5, 10**6), 1.5, None),
    *in_time_and_memory("join", at_sizes(w.natural_join, 10_000, 100_000)),
    *in_time_and_memory("record", at_sizes(recorded_sieve, 20_000, 200_000)),
    *in_time_and_memory("ELIFs", at_sizes(w.long_chain, 500, 5_000)),
    *in_time_and_memory("set", at_sizes(o.one_set, 30_000, 300_000)),
    *in_time_and_memory("set, stepped", at_sizes(o.stepped_set, 30_000, 300_000)),
    *in_time_and_memory("queue", at_sizes(o.queue, 10_000, 100_000)),
    *in_time_and_memory("worklist", at_sizes(o.worklist, 10_000, 100_000)),
    *in_time_and_memory("growing", growth_per_test),
    *in_time_and_memory("check", check_growth),
    *[(f"growth: {f.__name__}, time", partial(storing_time, f), 15, None) for f in saving.WAYS],
    *[(f"growth: {f.__name__}, memory", partial(storing_memory, f), 15, None) for f in saving.WAYS],
]


def verdict(ratio, bound):
    return "" if bound is None else f"{bound:g} {'met' if ratio <= bound else 'MISSED'}"


def main(words):
    print(f"Python {platform.python_version()} on {platform.machine()}")
    print(f"{'':28}{'ratio':>7}  {'must reach':13}{'goal':13}measured")
    is_missed = False
    for name, measure, target, goal in MEASUREMENTS:
        if not words or any(word in name for word in words):
            ratio, detail = measure()
            is_missed = is_missed or (target is not None and ratio > target)
            verdicts = f"{verdict(ratio, target):13}{verdict(ratio, goal):13}"
            print(f"{name:28}{ratio:7.2f}  {verdicts}{detail}", flush=True)
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
