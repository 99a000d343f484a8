"""What both engines need while they evaluate a step: locations, the reserve and the updates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._background.shared_operators import EXTENDS, RIGHT_EXTEND
from .._syntax.checking import check_stored, including, placed, refuse_monitored
from .._syntax.code import SELF_SYMBOL, Code, Piece, Symbol, make_symbol
from .._syntax.forms import form_of, wrapped
from .._syntax.inference import key_sort, wrong_arity
from .._syntax.names import part_index
from .._syntax.namesakes import about
from .._syntax.operator import Operator
from .._syntax.parameters import parameters, wrong_count
from .._syntax.quoting import as_rule
from .._syntax.shapes import takes_tuples
from .._syntax.signature import RULE_PATH, SIGNATURE_PATH, Signature, entry_tree
from .._syntax.sorts import admits
from .._trees.node import Node, node_at
from .._trees.tree import Path, Tree, subtree_at, with_name
from .._values.atoms import Fresh, Value, undef
from .._values.errors import Fault, MalformedRuleError
from .._values.sameness import Key
from .._values.source import Stamp
from .._values.stack import deep
from .._values.structure import Structure
from .._values.text import brief
from .choices import Choices
from .collapse import not_a_tree, wrong_value
from .store import Store, location_text
from .updates import Action, Update, stamped
from .work import Work

Place = tuple[Symbol, Key, Path]
"""A location, as its symbol and key, and the path to a sublocation of it."""

RULE_PLACE: Place = (SELF_SYMBOL, (), RULE_PATH)
SIGNATURE_PLACE: Place = (SELF_SYMBOL, (), SIGNATURE_PATH)


class Context:
    ran_compiled_code = False
    is_quick = False  # whether this is a `quick_step`, whose updates nobody records

    def __init__(self, store: Store, choices: Choices, step: int) -> None:
        self.store = store
        self.tables = store.tables
        self.choices = choices
        self.step = step
        self.updates: list[Update] = []
        self.contained: list[str] = []  # what each TRY has kept from failing the step
        self.actions: list[Action] = []  # noted only by the engines of a search
        self.reserve = store.reserve
        self.fresh: tuple[Symbol, ...] = ()  # from the NEW_FUNCs around the running rule
        self.draws = 0
        self.work = Work(store.max_work)
        self.chose = 0  # how many picks could have led elsewhere
        self.is_input = False  # whether the rule may write monitored functions
        self.only_sets = False  # whether it sets values from outside, and is no step

    def key(self, symbol: Symbol, arguments: Sequence[Any]) -> Any:
        """The key for these arguments, or `undef` if one of them is."""
        key = arguments[0] if len(arguments) == 1 else tuple(arguments)
        if type(key) in symbol._key_types or key is undef:
            return key
        items = (key,) if symbol.arity == 1 else key
        if symbol.arity == 1 and len(arguments) != 1 and not takes_tuples(symbol):
            raise wrong_arity(symbol, len(arguments))
        if not isinstance(items, tuple) or len(items) != symbol.arity:
            raise wrong_arity(symbol, len(items) if isinstance(items, tuple) else 1)
        if any(item is undef for item in (*items, *arguments)):
            return undef
        if not admits(key_sort(symbol), key):
            fault = Fault(
                f"a key of {symbol} must be {key_sort(symbol)}, not {brief(key)}",
                f"give arguments of the declared types, or change the declaration of {symbol}",
            )
            raise about(fault, key_sort(symbol), key)
        return symbol._key(key)

    def part(self, name: Any) -> Place:
        return SELF_SYMBOL, (), part_index(self.tables["self"][()]).path(name)

    def place_of(self, node: Node) -> Place:
        if node._home is None:
            raise Fault(
                f"{node} was taken from a plain tree, so it is no sublocation",
                "take it from the location itself, as in trees.nodes(doc) or trees.root(SELF)",
            )
        symbol, key = node._home
        if self.store.read(self.checked(symbol), key) != node._top:
            raise Fault(
                f"{node} is stale: it is from an earlier value of {location_text(symbol, key)}",
                "find the node again in the step that uses it, or name it and use SELF.part",
            )
        return symbol, key, node._path()

    def value_at(self, place: Place) -> Any:
        symbol, key, path = place
        return undef if key is undef else subtree_at(self.store.read(symbol, key), path)

    def node_at(self, place: Place) -> Any:
        """The root node of a tree-valued place; any other value as it is."""
        symbol, key, path = place
        value = undef if key is undef else self.store.read(symbol, key)
        return node_at(value, path, (symbol, key)) if isinstance(value, Tree) else value

    def assign(self, place: Place, value: Value, rule: Tree) -> None:
        symbol, key, path = self._writable(place)
        if path or (symbol is SELF_SYMBOL and isinstance(value, Tree)):
            value = self._as_node(place, value, rule)
        elif type(value) not in symbol._value_types and not admits(symbol._sort, value):
            raise wrong_value(symbol, key, value)
        self.updates.append(Update(symbol, key, path, None, value, rule))

    def _as_node(self, place: Place, value: Value, rule: Tree) -> Tree:
        symbol, key, path = place
        if not isinstance(value, Tree):
            if symbol is SELF_SYMBOL:
                raise not_a_tree(value).to(MalformedRuleError)
            raise not_a_tree(value)
        parent = subtree_at(self.store.read(symbol, key), path[:-1])
        old = parent.children[path[-1]] if path else parent
        if symbol is not SELF_SYMBOL:
            return with_name(value, old.name or value.name)
        if old.label == "rule" and not form_of(parent).is_list:
            value = wrapped(value)
        name = old.name or value.name
        if path[:1] == SIGNATURE_PATH:
            return with_name(value, name)
        return stamped(old, value, name, Stamp(self.step, rule._source))

    def share(
        self, place: Place, operator: Operator, operands: tuple[Any, ...], rule: Tree
    ) -> None:
        symbol, key, path = self._writable(place)
        if any(operand is undef for operand in operands):
            raise Fault(
                f"an operand of the shared update of {location_text(symbol, key)} is undef",
                "guard the update with IF(operand != undef)",
            )
        if symbol is SELF_SYMBOL and operator in EXTENDS and path[:1] == RULE_PATH:
            operands = _stamp_all(operands, Stamp(self.step, rule._source))
        self.updates.append(Update(symbol, key, path, operator, operands, rule))

    def _writable(self, place: Place) -> Place:
        symbol, key, _ = place
        if key is undef:
            raise Fault(
                f"{symbol} is updated at an argument that is undef",
                "guard the update with IF(argument != undef), or give the argument a value first",
            )
        if symbol._monitored and not self.is_input:
            refuse_monitored(symbol)
        return place

    def pick(self, candidates: Sequence[Any]) -> Any:
        self.draws += 1
        self.chose += len(candidates) > 1
        return self.choices.pick(self.step, self.draws, candidates)

    def fresh_value(self) -> Fresh:
        self.reserve += 1
        return Fresh(self.reserve)

    def fresh_symbol(self, arity: Any, name: Any, rule: Tree) -> Symbol:
        """Take a symbol from the reserve, and add it to the signature by a shared update."""
        if type(arity) is not int or arity < 0 or not isinstance(name, str):
            raise Fault(
                f"NEW_FUNC needs an arity from 0 up and a name, not {brief((arity, name))}",
                "give the terms for them a value first",
            )
        while True:
            symbol = make_symbol(f"{name}{self.fresh_value()}", arity, source=rule._source)
            if self.store.signature.get(symbol.name) is None:
                self.share(SIGNATURE_PLACE, RIGHT_EXTEND, (entry_tree(symbol),), rule)
                return symbol

    def opened(self, value: Value, arguments: Sequence[Value]) -> tuple[Piece, dict[int, Value]]:
        """The body of a stored rule or term that is called, and the values of its parameters."""
        stored = self.checked(value)
        variables, body = parameters(stored)
        if len(variables) != len(arguments):
            raise wrong_count(stored, len(arguments)).to(MalformedRuleError)
        return body, {
            variable.value: each for variable, each in zip(variables, arguments, strict=True)
        }

    def signature(self) -> Signature:
        """The symbols that a rule may use here and now."""
        signature = self.store.signature
        return including(signature, self.fresh) if self.fresh else signature

    def checked(self, value: Value) -> Any:
        """A value that is about to be raised, once it is found to be well formed."""
        if isinstance(value, Structure) and value._memo.raisable is self.signature():
            return value
        try:
            if isinstance(value, Symbol):
                if not any(value is symbol for symbol in self.fresh):
                    self.signature().require(value)
            elif isinstance(value, Code):
                check_stored(value, self.signature())
            else:
                value = as_rule(value)
                check_stored(value, self.signature(), is_input=self.is_input)
        except Fault as fault:
            built = f", which was built at {fault.source}" if fault.source else ""
            problem = f"a raised value is malformed: {placed(fault, value).problem}{built}"
            raise MalformedRuleError(problem, fault.remedy) from None
        if not self.is_input and not self.fresh:
            value._memo.raisable = self.signature()
        return value


@deep
def _stamp_all(hedge: tuple[Any, ...], stamp: Stamp) -> tuple[Any, ...]:
    return tuple(
        with_name(piece, piece.name, stamp)
        if isinstance(piece, Tree)
        else _stamp_all(piece, stamp)
        if type(piece) is tuple
        else piece
        for piece in hedge
    )
