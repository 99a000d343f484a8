"""Follows a counterexample through the Kripke structure, and judges it on its own."""

from .building import plain_state, plain_updates
from .formulas import core, unrolled
from .kripke import Edge, View


class DisagreementError(AssertionError):
    pass


def require(condition, complaint):
    if not condition:
        raise DisagreementError(complaint)


def holds_on_lasso(formula, views, loop_start, oracle):
    """By the definitions. Only a nested `some_run` or `every_run` is left to the oracle."""

    def onwards(position):
        return [*range(position, len(views)), *range(loop_start, position)]

    def holds(formula, i):
        match formula:
            case ("atom" | "some_run", _):
                return oracle.holds_in(core(formula), views[i])
            case ("every_run", p):
                return not holds(("some_run", ("~", p)), i)
            case ("all" | "exists", _, _):
                return holds(unrolled(formula), i)
            case ("~", p):
                return not holds(p, i)
            case ("&", p, q):
                return holds(p, i) and holds(q, i)
            case ("|", p, q):
                return holds(p, i) or holds(q, i)
            case ("implies", p, q):
                return not holds(p, i) or holds(q, i)
            case ("next_state", p):
                return holds(p, i + 1 if i + 1 < len(views) else loop_start)
            case ("always", p):
                return all(holds(p, j) for j in onwards(i))
            case ("eventually", p):
                return any(holds(p, j) for j in onwards(i))
            case ("leads_to", p, q):
                return all(holds(("eventually", q), j) for j in onwards(i) if holds(p, j))
            case ("until", p, q):
                ends = (j for j in onwards(i) if holds(q, j) or not holds(p, j))
                return (end := next(ends, None)) is not None and holds(q, end)

    return holds(formula, 0)


def followed(trace, kripke, rng):
    """The trace's states, the view that each step read, and the actions that it may have taken."""
    states = [kripke.stored(View(**plain_state(trace.initial, kripke.spec)))]
    require(states[0] in kripke.starts, "the trace does not start in an initial state")
    views, taken = [], []
    for step in trace:
        # What the trace leaves unset must not matter, so any value has to do.
        unread = {name: rng.randrange(2) for name in kripke.free}
        view = states[-1]._replace(**unread | plain_updates(step.inputs))
        require(view in kripke.views_of(states[-1]), f"step {step.number} has impossible inputs")
        state = kripke.stored(View(**plain_state(step.state, kripke.spec)))
        made = (state, set(plain_updates(step.updates)))
        moves = [move for move in kripke.moves[view] if (move.state, move.written) == made]
        require(moves, f"step {step.number} is no step of the machine")
        # At a dead end, only a step that leaves can show the inputs; see also test_found.py.
        is_last = step.number == len(trace)
        require(kripke.inside(state) or is_last, f"step {step.number} leaves the bound")
        states.append(state)
        views.append(view)
        taken.append({move.taken for move in moves})
    return states, views, taken


def is_fair(loop, taken, oracle):
    # Moves with the same updates look alike in a trace, and can take turns from lap to lap.
    edges = {
        Edge(view, target, actions)
        for view, target, options in zip(loop, loop[1:] + loop[:1], taken, strict=True)
        for actions in options
    }
    return all(edges & answers or not edges & asks for asks, answers in oracle.demands)


def replay(trace, loop_start, formula, oracle, rng):
    """Raises unless this is a counterexample, and says of which kind."""
    kripke = oracle.kripke
    states, views, taken = followed(trace, kripke, rng)
    while formula[0] == "every_run":  # or any run from the same start would pass
        formula = formula[1]
    # A trace does not show the inputs that follow its last step.
    last_views = kripke.views_of(states[-1])
    if loop_start is None:
        prefixes = [[*views, last] for last in last_views] if kripke.inside(states[-1]) else [views]
        bad = all(oracle.is_bad_prefix(core(formula), prefix) for prefix in prefixes)
        require(bad, "the finite trace does not refute the formula")
        require(kripke.bounded or last_views & oracle.fair_views, "no fair run starts like this")
        return "finite"
    if loop_start == len(trace):
        lassos = [
            [*views, last, failed]
            for last in last_views
            if (failed := last._replace(failed=True)) in kripke.after[last]
            and is_fair([failed], [{frozenset()}], oracle)
        ]
        require(lassos, "the trace does not end, fairly, at a failing step")
        refuted = any(not holds_on_lasso(formula, run, len(run) - 1, oracle) for run in lassos)
        require(refuted, "the formula holds on the failing run")
        return "failing step"
    require(states[loop_start] == states[-1], "the loop does not close")
    require(is_fair(views[loop_start:], taken[loop_start:], oracle), "the loop is not fair")
    require(not holds_on_lasso(formula, views, loop_start, oracle), "the formula holds on the loop")
    return "lasso"
