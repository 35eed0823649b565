"""A grammar as a library of gates, and the ways to wire each gate to the parts of a function.

A cell is a nonterminal and a sign: `2 * n` holds a function derived from nonterminal `n`, and
`2 * n + 1` its negation. A wiring reads the cells of false, of the first part and of the second,
laid end to end.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple

from probe_circuit.logic import is_circuit, outputs_of
from probe_circuit.rebalancing.splits import FALSE, FIRST, SECOND, TRUE
from probe_core.plugin import Apply, Grammar, Hole, Literal, Term, Variable, subterms

_GATE_INPUTS = 4
_SIGNALS = (FALSE, TRUE, FIRST, FIRST ^ TRUE, SECOND, SECOND ^ TRUE)


class Gate(NamedTuple):
    """One node, over nonterminals."""

    node: Term
    children: tuple[int, ...]


class Wiring(NamedTuple):
    """A way to fill a cell with one node."""

    cell: int
    node: Term
    read: Callable[[Sequence[Any]], tuple[Any, ...]]
    """Picks the cells of the node's arguments, and then twice the empty cell at the very end."""


class GateLibrary:
    """The start symbol is nonterminal 0."""

    def __init__(self, grammar: Grammar) -> None:
        rules, chains = _flattened(grammar)
        self.cells = 2 * len(rules)
        self.depths = _depths([{*chains[n], *_children(own)} for n, own in enumerate(rules)])
        self.leaves: dict[Variable, list[int]] = defaultdict(list)
        """The cells that each input fills as it stands."""
        self.wirings: dict[int, list[Wiring]] = defaultdict(list)
        """By the shape that they compute, with the deepest nonterminals first."""
        below = _closure(chains)
        for n in sorted(range(len(rules)), key=lambda n: -self.depths[n]):
            for rule in _undominated([r for m in sorted(below[n]) for r in rules[m]], below):
                if isinstance(rule.node, Variable):
                    self.leaves[rule.node].append(2 * n)
                else:
                    self._wire(n, rule)

    def _wire(self, nonterminal: int, rule: Gate) -> None:
        node, children = rule
        constant = isinstance(node, Literal) and node.value
        outputs = outputs_of(node.operator) if isinstance(node, Apply) else [constant]
        seen = set()
        for shape, signals in _uses(tuple(outputs)):
            cells = [s // 2 * self.cells + 2 * child + s % 2 for s, child in zip(signals, children)]
            if (key := (shape, *sorted(cells))) not in seen:
                seen.add(key)
                read = itemgetter(*cells, -1, -1)
                self.wirings[shape].append(Wiring(2 * nonterminal, node, read))
                self.wirings[shape ^ TRUE].append(Wiring(2 * nonterminal + 1, node, read))


@cache
def _uses(outputs: tuple[bool, ...]) -> list[tuple[int, tuple[int, ...]]]:
    """Each choice of signals for a gate's inputs, with the shape that the gate then computes."""

    def shape(outputs: Sequence[bool], signals: Sequence[int]) -> int:
        if not signals:
            return TRUE if outputs[0] else FALSE
        half, select, rest = len(outputs) // 2, _SIGNALS[signals[0]], signals[1:]
        return select & shape(outputs[half:], rest) | ~select & shape(outputs[:half], rest)

    uses = []
    for signals in product(range(len(_SIGNALS)), repeat=len(outputs).bit_length() - 1):
        made = shape(outputs, signals)
        if made not in _SIGNALS or max(signals, default=0) < _SIGNALS.index(SECOND):
            uses.append((made, signals))
    return uses


def _flattened(grammar: Grammar) -> tuple[list[list[Gate]], list[set[int]]]:
    """Each nonterminal's rules and chain productions. A nested node gets a nonterminal."""
    numbers = {name: n for n, name in enumerate(dict.fromkeys([grammar.start, *grammar.sorts]))}
    rules: list[list[Gate]] = [[] for _ in numbers]
    chains: list[set[int]] = [set() for _ in numbers]

    def number(node: Term) -> int:
        if isinstance(node, Hole):
            return numbers[node.nonterminal]
        rules.append([])
        chains.append(set())
        add(own := len(rules) - 1, node)
        return own

    def add(nonterminal: int, node: Term) -> None:
        if isinstance(node, Hole):
            chains[nonterminal].add(number(node))
        elif not isinstance(node, Apply | Variable | Literal):  # any constant
            rules[nonterminal] += [Gate(Literal(v, node.sort), ()) for v in (False, True)]
        elif len(node.arguments) <= _GATE_INPUTS:
            rules[nonterminal].append(Gate(node, tuple(map(number, node.arguments))))

    for production in grammar.productions:
        if is_circuit(list(subterms(production.pattern))):
            add(numbers[production.nonterminal], production.pattern)
    return rules, chains


def _children(rules: Sequence[Gate]) -> Iterator[int]:
    return (child for rule in rules for child in rule.children)


def _undominated(rules: Sequence[Gate], below: Sequence[set[int]]) -> Iterator[Gate]:
    """Drops a rule if the same gate is there over nonterminals that derive at least as much."""
    kept: dict[object, list[Gate]] = defaultdict(list)

    def covers(wide: Gate, narrow: Gate) -> bool:
        return all(n in below[w] for w, n in zip(wide.children, narrow.children))

    for rule in rules:
        alike = kept[rule.node.operator if isinstance(rule.node, Apply) else rule.node]
        if not any(covers(other, rule) for other in alike):
            alike[:] = [*(other for other in alike if not covers(rule, other)), rule]
    return (rule for alike in kept.values() for rule in alike)


def _closure(edges: Sequence[set[int]]) -> list[set[int]]:
    """What each nonterminal leads to in any number of steps, itself included."""
    reached = [{n} for n in range(len(edges))]
    for known in reached:
        fresh = set(known)
        while fresh := {m for n in fresh for m in edges[n]} - known:
            known |= fresh
    return reached


def _depths(edges: Sequence[set[int]]) -> list[int]:
    """The longest way down to each nonterminal, where a cycle counts as one level."""
    reached = _closure(edges)
    depths = [0] * len(edges)
    for n in sorted(reached[0], key=lambda n: -len(reached[n])):
        for m in reached[n]:
            depths[m] = max(depths[m], depths[n] + (n not in reached[m]))
    return depths
