"""Runs one random machine on each engine, and compares all that a user can see."""

import collections
import contextlib
import math
from random import Random
from unittest import mock

from rsasm_dsl import SELF, RsasmError
from rsasm_dsl._engine.drafts import edits, keyed, tuples

from .declarations import INTS, gauge, maybe, sensor, tick
from .hot_paths import HotGenerator
from .machines import Generator, build

LONG, SHORT = 30, 6


def seen(run):
    # The text tells 1 from 1.0 and from True, which equal states need not.
    return run.steps, run.halted, str(run.state), run[SELF], run.state


def attempt(action):
    try:
        return str(action())
    except RsasmError as error:
        return f"{type(error).__name__}: {error}"


def step_by_step(machine, engine, options, _, alternatives):
    run, story = machine.start(engine=engine, **options), []
    for number in range(SHORT):
        inputs = alternatives[number % 2 :][:1] * (number in (1, 3, 4))
        story += [attempt(lambda inputs=inputs: run.step(*inputs)), seen(run)]
    return story


def unwatched_steps(machine, engine, options, *_):
    """Steps and states are kept, and only looked at when the run has gone on."""
    run, kept = machine.start(engine=engine, **options), []
    for number in range(LONG):
        try:
            kept.append(run.advance(2).steps if number % 7 == 6 else run.step(sensor << number % 3))
        except RsasmError as error:
            kept.append(error)
            break
        kept += [run.state] if number % 5 == 4 else []
    updates = [getattr(each, "updates", ()) for each in kept]
    return [*map(str, kept), [repr(u.previous) for each in updates for u in each], seen(run)]


def whole_run(machine, engine, options, until, _):
    """In several calls, since a run must also go on alike after a pause or an error."""
    run, story = machine.start(engine=engine, **options), []
    for steps, condition in (
        (LONG, until),
        (1, None),
        (LONG * (3 if options["seed"] % 8 == 0 else 0) + 4, None),
    ):
        story += [attempt(lambda s=steps, c=condition: run.advance(s, c)), seen(run)]
    if options["record"]:
        assert str(run.trace.final) == str(run.state), "the trace ends elsewhere than its run"
        story.append(str(run.trace))
    return story


def fed_run(machine, engine, options, until, alternatives):
    """Mostly plain inputs, which a loop takes itself, with some that it cannot."""
    plain = [sensor << 1, sensor << 0, [sensor << 3, gauge << -0.0], [], gauge << math.nan]
    inputs = Random(options["seed"]).choices(plain * 6 + alternatives, k=LONG + SHORT)
    run, story, environment = machine.start(engine=engine, **options), [], iter(inputs)
    for steps, condition in (LONG, until), (None, None):
        story += [attempt(lambda s=steps, c=condition: run.advance(s, c, environment)), seen(run)]
    return [*story, len(list(environment))]


def compare_hot_paths(seed):
    return compare(seed, HotGenerator)


def compare(seed, kind=Generator):
    """Gives how the reference run went, so that callers can see what the machines cover."""
    with small_drafts(seed % 3) if seed % 5 else contextlib.nullcontext():
        return _compare(seed, kind)


@contextlib.contextmanager
def small_drafts(fewest):
    """The collections of these machines are too small to become drafts by themselves."""
    with (
        mock.patch.dict(edits.FEWEST, dict.fromkeys(edits.FEWEST, fewest)),
        mock.patch.object(edits, "_COPIES_PER_CHANGE", 1),
        mock.patch.object(keyed, "_SPARE_CHANGES", 4),
        mock.patch.object(tuples, "_SHORT_TAIL", 1 + fewest),
    ):
        yield


def _compare(seed, kind):
    generator, machine = build(seed, kind=kind)
    options = {
        "seed": seed,
        "on_clash": generator.pick(["raise", "raise", "stutter"]),
        "record": generator.chance(0.25),
    }
    until = generator.pick([None, None, None, tick >= 21, INTS[0] == 5, maybe + tick > 12])
    setting = options, until, generator.inputs()
    from_outside = [
        (step_by_step, ["compiler"]),
        (fed_run, ["auto", "compiler"]),
        (step_by_step, ["compiler"]),
        (unwatched_steps, ["auto", "compiler"]),
    ][seed % 4]
    for drive, engines in from_outside, (whole_run, ["auto", "compiler"]):
        reference = drive(machine, "interpreter", *setting)
        for engine in engines:
            for wanted, got in zip(reference, drive(machine, engine, *setting), strict=True):
                assert got == wanted, (
                    f"seed {seed}, {drive.__name__} on {engine} with {options}, until {until}\n"
                    f"{machine.rule}\nwanted {wanted}\n   got {got}"
                )
    steps, halted, _, self_tree, _ = reference[1]
    ending = "halted" if halted else reference[0].partition(":")[0].partition(" ")[0].strip("<")
    is_rewritten = self_tree.children[1] != machine.start()[SELF.rule]
    return collections.Counter(
        {"machines": 1, "steps": steps, ending: 1, "rewritten": int(is_rewritten)}
    )
