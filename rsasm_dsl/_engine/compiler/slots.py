"""Where a loop keeps a symbol's updates until the end of the step.

Each kind of slot does only the part of the collapse that the rule can make necessary.
"""

from __future__ import annotations

from ..._background.shared_operators import MAX, MIN
from ..._syntax.code import Symbol
from ..._syntax.operator import Operator
from ..._syntax.sorts import (
    BOOL,
    FLOAT,
    INT,
    STR,
    Sort,
    classes_within,
    join,
    members,
    unbounded,
)
from ..._trees.tree import Tree
from ..._values.sameness import differ_source, identical, same
from ..collapse import collapse, drafted
from ..drafts.edits import EDITS, changed
from ..store import needs_entry, put_source
from ..work import growth
from .analysis import Writes
from .drafting import DraftEmitter
from .program import Unsupported
from .terms import Expression, sort_within

_NEVER_GROWS = join([BOOL, INT, FLOAT])


def has_one_form(sort: Sort) -> bool:
    """Whether values of the sort that are the same are also of one type, as 0 and 0.0 are not."""
    sort = unbounded(sort)
    return sort in (INT, BOOL, STR) or sort.kind in ("set", "map", "sequence", "tuple")


class SlotEmitter(DraftEmitter):
    """What slots need of the loop that they are in."""

    def storable(self, symbol: Symbol, value: Expression) -> Expression:
        raise NotImplementedError

    def before_put(self, symbol: Symbol, key: str) -> None:
        raise NotImplementedError

    def after_put(self, symbol: Symbol, key: str) -> None:
        raise NotImplementedError


class Slot:
    checks_each_update = True  # and not only what all of them come to

    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        self.emitter, self.program, self.symbol = emitter, emitter.program, symbol

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        raise NotImplementedError

    def share(
        self, key: Expression, operator: Operator, operands: list[Expression], rule: Tree
    ) -> None:
        """Where no other update can meet it, a shared update is an assignment."""
        emitter, symbol, key = self.emitter, self.symbol, self.emitter.named(key)
        old = emitter.entry(symbol, key) if symbol.arity else emitter.variable_read(symbol)
        self.assign(key, self._result(old, operator, operands), rule)

    def _result(
        self, old: Expression, operator: Operator, operands: list[Expression]
    ) -> Expression:
        emitter, kind = self.emitter, self.symbol._sort.kind
        if operator in EDITS.get(kind, ()):
            return emitter.edit(self.symbol, operator, old, operands)
        old = emitter.finished(old) if kind in EDITS else old
        if (
            operator in (MIN, MAX) and unbounded(self.symbol._sort) == INT
        ):  # the collapse breaks a tie of classes
            operands = [emitter.named(operand) for operand in operands]
            self.program.give_up_if(f"type({operands[0].text}) is not int")
        new = emitter.of_sort(emitter.applied(operator, [old, *operands]), self.symbol._sort)
        return emitter.storable(self.symbol, new)

    def close(self) -> None:
        """Emit what must follow the last update."""

    def changes(self) -> str:
        """An expression for whether the commit would change the state."""
        raise NotImplementedError

    def commit(self) -> None:
        raise NotImplementedError

    def kept(self, value: Expression) -> Expression:
        """A value that stays as it is while the step is committed."""
        if value.is_constant:
            return value
        return value._replace(text=self.program.temporary(value.text), depth=0)

    @property
    def local(self) -> str:
        return self.emitter.variable_read(self.symbol).text

    def differ(self, old: str, new: str) -> str:
        """Both are names, since the test reads them more than once."""
        sort = unbounded(self.symbol._sort)
        is_flat = all(member.kind in ("class", "literal") for member in members(sort))
        classes = set(classes_within(sort)) if is_flat else ()
        return differ_source(old, new, classes, self.emitter.constant(same))

    def _entry_changes(self, key: str, value: str) -> str:
        name, old = self.program.temporary(), self.emitter.entry(self.symbol, Expression(key)).text
        return self.differ(name, value).replace(name, f"({name} := {old})", 1)

    def growth(self) -> list[str]:
        """Expressions for the work of the commit, within a WHILE."""
        raise NotImplementedError

    def _growth(self, old: str, new: str) -> list[str]:
        if sort_within(self.symbol._sort, _NEVER_GROWS):
            return []
        return [self.emitter.call(growth, old, new, "max_work")]

    def _put(self, key: str, value: Expression) -> None:
        emitter = self.emitter
        emitter.before_put(self.symbol, key)
        if value.is_constant:
            is_needed: bool | str = needs_entry(self.symbol, value.constant)
        else:
            default = emitter.known(self.symbol._default)
            is_needed = value.defined or f"{value.text} is not undef"
            is_needed = self.differ(default.text, value.text) if default.defined else is_needed
        self.program.include(put_source(emitter.table(self.symbol), key, value.text, is_needed))
        emitter.after_put(self.symbol, key)


class Certain(Slot):
    """One update that is made whenever this code is reached."""

    key = value = Expression(
        "undef"
    )  # if the update is left to the interpreter, no commit is reached
    is_sure_to_change = False

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        self.key, self.value = self.kept(key) if self.symbol.arity else key, self.kept(value)

    def changes(self) -> str:
        if self.is_sure_to_change:
            return "True"
        if self.symbol.arity:
            return self._entry_changes(self.key.text, self.value.text)
        return self.differ(self.local, self.value.text)

    def growth(self) -> list[str]:
        old = self.emitter.entry(self.symbol, self.key).text if self.symbol.arity else self.local
        return self._growth(old, self.value.text)

    def commit(self) -> None:
        if self.symbol.arity:
            self._put(self.key.text, self.value)
        else:
            self.program.line(f"{self.local} = {self.value.text}")


class Variable(Slot):
    """A variable that is written at most once, or whose shared updates add up in any order."""

    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        old = emitter.variable_read(symbol)
        self.new = old._replace(text=self.program.temporary(old.text))

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        self.program.line(f"{self.new.text} = {value.text}")

    def share(
        self, key: Expression, operator: Operator, operands: list[Expression], rule: Tree
    ) -> None:
        self.assign(key, self._result(self.new, operator, operands), rule)

    def changes(self) -> str:
        return self.differ(self.local, self.new.text)

    def growth(self) -> list[str]:
        return self._growth(self.local, self.new.text)

    def commit(self) -> None:
        self.program.line(f"{self.local} = {self.new.text}")


class Contested(Variable):
    """A variable with several assignments, which must agree."""

    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        self.written = self.program.temporary("False")

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        new, text = self.new.text, self.emitter.named(value).text
        self.program.line(f"if not {self.written}: {self.written} = True; {new} = {text}")
        self.program.line(f"elif {self.differ(new, text)}: return")


class Keyed(Slot):
    """A function whose assignments must agree at each key."""

    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        self.pending = self.program.temporary("{}")

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        text = self.emitter.named(value).text
        first = self.program.temporary(f"{self.pending}.setdefault({key.text}, {text})")
        self.program.line(f"if {first} is not {text} and {self.differ(first, text)}: return")

    def changes(self) -> str:
        symbol = self.emitter.constant(self.symbol)
        return f"({self.pending} and store.would_change({symbol}, {self.pending}))"

    def growth(self) -> list[str]:
        each = self._growth(self.emitter.entry(self.symbol, Expression("key")).text, "value")
        return [f"sum([{text} for key, value in {self.pending}.items()])" for text in each]

    def commit(self) -> None:
        key, value = self.program.temporary(), self.program.temporary()
        with self.program.block(f"for {key}, {value} in {self.pending}.items()"):
            self._put(key, Expression(value))


class Tallied(Keyed):
    """A function whose shared updates add up in any order."""

    def share(
        self, key: Expression, operator: Operator, operands: list[Expression], rule: Tree
    ) -> None:
        key = self.emitter.named(key)
        old = self.emitter.entry(self.symbol, key)
        so_far = old._replace(text=f"{self.pending}.get({key.text}, {old.text})")
        new = self._result(so_far, operator, operands)
        self.program.line(f"{self.pending}[{key.text}] = {new.text}")


class _Claiming(Slot):
    """A set or a map with only shared updates. They must agree, and are made together."""

    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        self.demands = self.program.temporary("{}")  # for a function, by key

    def share(
        self, key: Expression, operator: Operator, operands: list[Expression], rule: Tree
    ) -> None:
        emitter, demands = self.emitter, self.demands
        assert operator.sharing is not None
        if self.symbol.arity:
            demands = self.program.temporary(f"{demands}.setdefault({key.text}, {{}})")
        else:
            emitter.defined(emitter.variable_read(self.symbol))
        given = emitter.tuple_of(emitter.fitting_operands(self.symbol._sort, operator, operands))
        claims = emitter.call(operator.sharing.claims, "None", given.text)
        part, demand, first = (self.program.temporary() for _ in range(3))
        with self.program.block(f"for {part}, {demand} in {claims}"):
            self.program.line(f"{first} = {demands}.setdefault({part}, {demand})")
            agree = emitter.call(identical, first, demand)
            self.program.give_up_if(f"{first} is not {demand} and not {agree}")


class ClaimedVariable(_Claiming, Variable):
    def close(self) -> None:
        new = self.emitter.call(changed, self.local, self.demands)
        self.program.line(f"if {self.demands}: {self.new.text} = {new}")


class ClaimedFunction(_Claiming, Keyed):
    def close(self) -> None:
        key, demands = self.program.temporary(), self.program.temporary()
        with self.program.block(f"for {key}, {demands} in {self.demands}.items()"):
            old = self.emitter.defined(self.emitter.entry(self.symbol, Expression(key)))
            new = self.emitter.call(changed, old.text, demands)
            self.program.line(f"{self.pending}[{key}] = {new}")


class _Collecting(Slot):
    """Any updates at all, for the collapse itself to merge."""

    checks_each_update = False
    updates: str

    def assign(self, key: Expression, value: Expression, rule: Tree) -> None:
        update = self.emitter.update_text(self.symbol, key, None, value, rule)
        self.emitter.add_update(self.updates, update)

    def share(
        self, key: Expression, operator: Operator, operands: list[Expression], rule: Tree
    ) -> None:
        emitter = self.emitter
        update = emitter.update_text(self.symbol, key, operator, emitter.tuple_of(operands), rule)
        self.emitter.add_update(self.updates, update)


class CollectedVariable(_Collecting, Variable):
    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        self.updates = self.program.temporary("[]")

    def close(self) -> None:
        with self.program.block(f"if {self.updates}"):
            new = Expression(self.emitter.call(drafted, self.local, self.updates), depth=1)
            self.program.line(f"{self.new.text} = {self.emitter.storable(self.symbol, new).text}")


class CollectedFunction(_Collecting, Keyed):
    def __init__(self, emitter: SlotEmitter, symbol: Symbol) -> None:
        super().__init__(emitter, symbol)
        self.updates = self.program.temporary("[]")

    def close(self) -> None:
        changes = self.emitter.call(collapse, self.updates, "store", "True")
        self.program.line(f"{self.pending} = {{change.key: change.new for change in {changes}}}")


def slot_for(emitter: SlotEmitter, symbol: Symbol, writes: Writes) -> Slot:
    """The cheapest slot for updates that may or may not be made."""
    only_assigned = writes.operators == {None}
    if writes.repeated and writes.sequenced and not (symbol.arity and only_assigned):
        raise Unsupported  # what a SEQ amounts to beside other updates is the interpreter's to say
    if not writes.repeated:
        kinds = Variable, Keyed
    elif only_assigned:
        kinds = Contested, Keyed
    elif add_up_exactly(symbol, writes):
        kinds = Variable, Tallied
    elif (
        symbol._sort.kind in ("set", "map") and writes.operators <= EDITS[symbol._sort.kind].keys()
    ):
        kinds = ClaimedVariable, ClaimedFunction
    else:
        kinds = CollectedVariable, CollectedFunction
    return kinds[bool(symbol.arity)](emitter, symbol)


def add_up_exactly(symbol: Symbol, writes: Writes) -> bool:
    """Whether applying the updates as they come gives what their collapse would."""
    built_in = [o.sharing for o in writes.operators if o and o.sharing and not o.user_function]
    is_one_family = (
        len(built_in) == len(writes.operators) and len({s.family for s in built_in}) == 1
    )
    return is_one_family and symbol._sort in (INT, BOOL)
