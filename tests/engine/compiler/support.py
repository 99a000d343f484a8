"""A measure of work that repeats exactly."""

import sys


def python_calls(action):
    """How many Python functions the action calls."""
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event == "call"

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return count


def calls_per_warm_step(machine, *given, steps=2000, until=None, **options):
    run = machine.start(*given, **options).advance(600, until)
    calls = python_calls(lambda: run.advance(steps, until))
    assert run.steps == 600 + steps
    return calls / steps
