"""LTL in negation normal form, and its tableau, which is built only as far as letters lead it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ..._values import limits
from ..._values.errors import LimitError
from ..._values.stack import deep

Kind = Literal["holds", "fails", "and", "or", "next", "until", "release"]

TRUE, FALSE = 0, 1
"""The nodes that every automaton has."""

SATISFIED = 0
"""The state without obligations: any run will do from there."""

_MOST_COMPARED = 48  # options; more are not worth comparing each with each
_MOST_PAIRS = 200_000


class _Node(NamedTuple):
    kind: Kind
    parts: tuple[int, ...]  # nodes; for `holds` and `fails`, a letter's bit
    reads: int  # the bits of a letter that decide its options


class Automaton:
    """A state is a set of nodes that must hold from here on.

    An *option* is one way to meet them under a letter, as an int: bit 2n says that node n must hold
    from the next state, and bit 2n + 1 that node n is an `until` whose goal is put off. A run is
    accepted if none is put off for ever.
    """

    def __init__(self) -> None:
        self._nodes = [_Node("and", (), 0), _Node("or", (), 0)]
        self._numbers = {node[:2]: number for number, node in enumerate(self._nodes)}
        self._states: list[tuple[list[int], int]] = [([], 0)]  # the nodes, and what they read
        self._state_numbers = {0: SATISFIED}
        self._options: dict[tuple[int, int], list[int]] = {}
        self._moves: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def literal(self, bit: int, is_true: bool) -> int:
        return self._numbered(_Node("holds" if is_true else "fails", (bit,), bit))

    def node(self, kind: Kind, *parts: int) -> int:
        if kind in ("and", "or"):
            neutral, decisive = (TRUE, FALSE) if kind == "and" else (FALSE, TRUE)
            parts = tuple(sorted(set(parts) - {neutral}))
            if decisive in parts or len(parts) == 1:
                return decisive if decisive in parts else parts[0]
        elif parts[-1] in (TRUE, FALSE):
            return parts[-1]
        reads = 0
        for part in () if kind == "next" else parts:
            reads |= self._nodes[part].reads
        return self._numbered(_Node(kind, parts, reads))

    def endless(self) -> int:
        """Any run satisfies it, but no finite part of one does."""
        return self._numbered(_Node("release", (FALSE, TRUE), 0))

    def _numbered(self, node: _Node) -> int:
        if node[:2] not in self._numbers:
            self._numbers[node[:2]] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node[:2]]

    def start(self, node: int) -> int:
        return self._state(1 << 2 * node if node != TRUE else 0)

    def moves(self, state: int, letter: int) -> list[tuple[int, int]]:
        """Each next state, with the bits of what is put off."""
        nodes, reads = self._states[state]
        key = state, letter & reads
        if key not in self._moves:
            options = self._all([self._options_of(node, letter) for node in nodes])
            evens = (4 ** len(self._nodes) - 1) // 3
            self._moves[key] = [(self._state(o & evens), o >> 1 & evens) for o in options]
        return self._moves[key]

    def _state(self, obligations: int) -> int:
        if obligations not in self._state_numbers:
            nodes = set(_nodes_in(obligations))
            # `always(p)` asks for p in each state anyway, and to ask again would make more states.
            for kind, parts, _ in [self._nodes[node] for node in nodes]:
                if kind == "release" and parts[0] == FALSE:
                    inner = self._nodes[parts[1]]
                    nodes -= {parts[1], *(inner.parts if inner.kind == "and" else ())}
            essence, reads = sum([1 << 2 * node for node in nodes]), 0
            if essence not in self._state_numbers:
                self._expect_few(len(self._states))
                for node in nodes:
                    reads |= self._nodes[node].reads
                self._state_numbers[essence] = len(self._states)
                self._states.append((sorted(nodes), reads))
            self._state_numbers[obligations] = self._state_numbers[essence]
        return self._state_numbers[obligations]

    @deep
    def _options_of(self, node: int, letter: int) -> list[int]:
        kind, parts, reads = self._nodes[node]
        if kind in ("holds", "fails"):
            return [0] if bool(letter & reads) == (kind == "holds") else []
        if kind == "next":
            return [1 << 2 * parts[0]]
        key = node, letter & reads
        if key not in self._options:
            inner, again = [self._options_of(part, letter) for part in parts], 1 << 2 * node
            if kind == "and":
                options = self._all(inner)
            elif kind == "or":
                options = self._fewest([option for each in inner for option in each])
            elif kind == "until":
                options = self._fewest(inner[1] + [option | 3 * again for option in inner[0]])
            else:
                options = self._all([inner[1], [*inner[0], again]])
            self._options[key] = options
        return self._options[key]

    def _all(self, parts: Sequence[list[int]]) -> list[int]:
        options = [0]
        for part in sorted(parts, key=len):
            if len(options) * len(part) > _MOST_PAIRS:
                raise _too_large()
            options = self._fewest([a | b for a in options for b in part])
        return options

    def _fewest(self, options: list[int]) -> list[int]:
        """Without those that ask for more than another does."""
        options = list(dict.fromkeys(options))
        self._expect_few(len(options))
        if len(options) > _MOST_COMPARED:
            return options
        return [a for a in options if not any(b != a and a | b == a for b in options)]

    def _expect_few(self, count: int) -> None:
        if count > limits.OBLIGATIONS + len(self._nodes):
            raise _too_large()


def _nodes_in(obligations: int) -> Iterator[int]:
    while obligations:
        highest = obligations.bit_length() - 1
        obligations ^= 1 << highest
        yield highest // 2


def _too_large() -> LimitError:
    return LimitError(
        f"the formula is too large to check: its parts combine in more than "
        f"{limits.OBLIGATIONS:,} ways",
        "check the parts of a conjunction one at a time, and give assumptions as fair=",
    )
