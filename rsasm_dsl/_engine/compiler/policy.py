"""What is compiled, and when.

Compiling a node costs about as much as interpreting it some tens of times, so it waits until it
has run that often. Counts and code are kept on the immutable node: they outlive rewrites elsewhere
in the rule, and go when the node goes.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from ..._syntax.code import Code, Dropped, Piece, Symbol
from ..._syntax.scope import facts
from ..._syntax.signature import Signature
from ..._trees.tree import Tree
from ..._values.atoms import Value
from ..._values.entry import is_interruption
from ..._values.errors import LimitError, RsasmError
from ..._values.stack import deep
from ..interpreter import Interpreter
from ..running import Running
from ..term_interpreter import Variables

if TYPE_CHECKING:
    from .loop import Loop

T = TypeVar("T")

_NEVER = sys.maxsize
_NODES_PER_RUN = 16  # a large rule seldom runs all of itself, so it must run more often to pay
_KEYS_PER_RUN = 256
_LARGEST_FRAGMENT = 100_000  # nodes; a larger rule is compiled in parts
_MOST_LOOPS_PER_RULE = 4
_STEPS_THAT_PAY = 128
_MOST_RAISED_RULES = 32
_MOST_MISSES = 8
_LONGEST_PAUSE = 256
_MOST_STEPS_PER_CALL = 1 << 30


class WorthALoop(Exception):
    """A quick step turns out to be so long that it had better start again, compiled."""


class CompileWhenHot(Interpreter):
    runs_before_fragment = 64
    steps_before_loop = 16
    skips_cold = True

    @deep
    def rule(self, tree: Tree, variables: Variables) -> None:
        memo = tree._memo
        memo.heat += 1
        if memo.heat > self.runs_before_fragment and self._fragment(tree):
            memo.compiled(self, variables)
        else:
            self.interpret(tree, variables)

    def rules(self, trees: Sequence[Tree], variables: Variables) -> None:
        """A PAR that has just grown is new, but the rules in it have their code."""
        may_use_code = self.runs_before_fragment != _NEVER
        for tree in trees:
            if may_use_code and (compiled := tree._memo.compiled):
                self.ran_compiled_code = True
                compiled(self, variables)
            else:
                self.rule(tree, variables)

    def value(self, term: Dropped, variables: Variables) -> Any:
        if isinstance(term, Code) and term.args:
            memo = term._memo
            memo.heat += 1
            if memo.heat > self.runs_before_fragment and self._fragment(term):
                return memo.compiled(self, variables)
        return self.term(term, variables)

    def attempt(self, action: Callable[[], T]) -> T | RsasmError:
        """Only the interpreter may say that something has failed, so it has the last word."""
        if self.runs_before_fragment == _NEVER:
            return super().attempt(action)
        undo, before = self.undoing(), (self.draws, self.chose, self.work.done)
        had_run, self.ran_compiled_code = self.ran_compiled_code, False
        try:
            outcome = super().attempt(action)
            if not (self.ran_compiled_code and isinstance(outcome, RsasmError)):
                return outcome
        except Exception as error:
            # What passes through is left to the step: each level of a recursion would repeat it.
            passes_through = isinstance(error, RsasmError) or is_interruption(error)
            if passes_through or not self.ran_compiled_code:
                raise
            undo()
        finally:
            self.ran_compiled_code |= had_run
        self.draws, self.chose, self.work.done = before
        self.runs_before_fragment = _NEVER
        try:
            return super().attempt(action)
        finally:
            del self.runs_before_fragment

    def after(self, term: Code[Any], variables: Variables) -> Value:
        try:
            return super().after(term, variables)
        except RsasmError:
            self.ran_compiled_code = True  # it may have, within the look-ahead
            raise

    def engine_for_aside(self) -> type[Interpreter]:
        return Interpreter if self.runs_before_fragment == _NEVER else type(self)

    def keys_of(self, symbol: Any) -> Any:
        """To go through many keys takes as long as many steps."""
        if isinstance(symbol, Symbol):
            memo = self.store.self_tree.children[1]._memo
            was_cold = memo.heat < self.steps_before_loop
            memo.heat += len(self.tables.get(symbol.name, ())) // _KEYS_PER_RUN
            may_start_again = self.is_quick and not self.store.journal  # or SELF may be another
            if may_start_again and was_cold and memo.heat >= self.steps_before_loop:
                raise WorthALoop
        return super().keys_of(symbol)

    def has_raised(self, site: Piece, value: Value) -> None:
        seen = site._memo.raised = site._memo.raised or {}
        is_stored = isinstance(value, Tree if isinstance(site, Tree) else Code)
        # Only the outermost: remembered rules that remember others would form a chain without end.
        if len(seen) < _MOST_RAISED_RULES and is_stored and not self.work.raises:
            seen[id(value)] = value

    def _fragment(self, node: Piece) -> bool:
        memo = node._memo
        if memo.compiled is None:
            if self.skips_cold and memo.heat < facts(node).size // _NODES_PER_RUN:
                return False
            from .fragments import rule_fragment, term_fragment

            make: Any = rule_fragment if isinstance(node, Tree) else term_fragment
            fits = facts(node).size <= _LARGEST_FRAGMENT
            # Something in this rule runs often, even if the rule itself has not yet.
            self.store.self_tree.children[1]._memo.heat += self.steps_before_loop
            memo.compiled = (fits and _attempt(type(self), None, lambda a: make(node, a))) or False
        self.ran_compiled_code |= bool(memo.compiled)
        return bool(memo.compiled)


class CompileAtOnce(CompileWhenHot):
    runs_before_fragment = steps_before_loop = 0
    skips_cold = False


def _attempt(
    engine: type[CompileWhenHot], signature: Signature | None, emit: Callable[[Any], Any]
) -> Any:
    # The emitters are imported late, since a short run never needs them.
    from .analysis import Analysis
    from .program import TooLarge, Unsupported

    try:
        return emit(Analysis(signature, skips_cold=engine.skips_cold))
    except (TooLarge, Unsupported, LimitError):
        return None


class _Record:
    """How the loop of one rule, for one goal, has fared."""

    def __init__(self) -> None:
        self.loop: Loop | None = None
        self.compiled_for: Signature | None = None
        self.speculates = True
        self.misses = 0  # how often speculation has failed
        self.pause = self.waiting = 0  # steps to leave alone after a call that got nowhere
        self.calls, self.calls_before_review = 0, 16


class Loops:
    """Decides, for one run, when to try its rule's compiled loop."""

    def __init__(self, engine: type[CompileWhenHot]) -> None:
        self.engine = engine
        self._heat_needed = self._patience = self._waiting = engine.steps_before_loop
        self._previous: Tree | None = None
        self._steps_in_loop: int | None = None  # under the present rule, once it has been hot

    def run(self, stepper: Running, last_step: int, until: Dropped) -> bool:
        """Take as many steps as a loop can. Gives whether it took any."""
        rule, before = stepper.store.self_tree.children[1], stepper.steps
        previous, self._previous = self._previous, rule
        if rule is not previous and self._steps_in_loop is not None:
            self._heat_needed = self._next_delay(self._heat_needed, self._steps_in_loop)
            self._steps_in_loop = None
        if rule._memo.heat >= self._heat_needed:
            _run_loop(stepper, rule._memo, last_step, until)
            self._steps_in_loop = (self._steps_in_loop or 0) + stepper.steps - before
        elif self._waiting:
            self._waiting -= 1
        else:
            # A rule that keeps changing never gets hot, but a loop may hold its changing parts.
            if facts(rule).names and previous is not None:
                _hand_on_heat(previous, rule)
                _run_loop(stepper, rule._memo, last_step, until)
            self._waiting = self._patience = self._next_delay(
                self._patience, stepper.steps - before
            )
        return stepper.steps > before

    def _next_delay(self, delay: int, steps_in_loop: int) -> int:
        """Each loop that was not worth compiling makes the next one wait twice as long."""
        return self.engine.steps_before_loop if steps_in_loop >= _STEPS_THAT_PAY else 2 * delay


def _hand_on_heat(old: Tree, new: Tree) -> None:
    """The nodes above a rewritten part are new, but they are not cold if the old ones ran."""
    waiting = [(old, new)]
    while waiting:
        old, new = waiting.pop()
        if old is not new and old._memo.heat:
            new._memo.heat += 1
            waiting.extend(zip(old.children, new.children, strict=False))


def _run_loop(stepper: Running, memo: Any, last_step: int, until: Dropped) -> None:
    record = _record(stepper, memo, until)
    if record.waiting:
        record.waiting -= 1
        return
    signature = stepper.store.signature
    if signature is not record.compiled_for and not signature.includes(record.compiled_for):
        _compile(record, stepper, until)
    loop = record.loop  # a run in another thread may replace it
    if loop is None:
        record.waiting = _MOST_STEPS_PER_CALL
        return
    before, has_missed = stepper.steps, False
    try:
        halts = loop.function(stepper, min(last_step, before + _MOST_STEPS_PER_CALL))
        stepper.has_seen_the_end = bool(halts)
    except Exception as error:
        if is_interruption(error):
            raise
        has_missed = True
    stepper.recover()
    record.misses += has_missed and stepper.steps - before < 10 * _STEPS_THAT_PAY
    _review(record, loop, stepper.steps - before + stepper.has_seen_the_end)


def _record(stepper: Running, memo: Any, until: Dropped) -> _Record:
    records: dict[Any, _Record] = memo.loops or {}
    goal = stepper.engine, stepper.invariants, until, stepper.log is None, stepper.feed is None
    record = records.get(goal)
    if record is None:
        record = _Record()
        memo.loops = dict([*records.items(), (goal, record)][-_MOST_LOOPS_PER_RULE:])
    return record


def _compile(record: _Record, stepper: Running, until: Dropped) -> None:
    from .loop import compiled_loop
    from .loop_locals import Goal

    invariants = tuple([term for _, term in stepper.invariants])
    goal = Goal(invariants, until, stepper.log is not None, stepper.feed is not None)
    engine: Any = stepper.engine
    store = stepper.store
    is_settled = store.self_tree.children[1]._memo.heat >= engine.steps_before_loop
    emit = partial(compiled_loop, store, goal, speculates=record.speculates, is_settled=is_settled)
    record.loop = _attempt(engine, store.signature, emit)
    record.compiled_for = store.signature


def _review(record: _Record, loop: Loop, steps_taken: int) -> None:
    """Back off from a loop that gets nowhere, and compile again if the machine has changed tack."""
    record.waiting = record.pause = 0 if steps_taken else min(2 * record.pause + 1, _LONGEST_PAUSE)
    record.calls += 1 + record.waiting
    if record.speculates and record.misses >= _MOST_MISSES:
        record.speculates, record.compiled_for = False, None
    elif record.calls >= record.calls_before_review:
        record.calls, record.calls_before_review = 0, 2 * record.calls_before_review
        if loop.assumptions.are_outdated():
            record.compiled_for = None
    if record.compiled_for is None:
        record.waiting = record.pause = 0
