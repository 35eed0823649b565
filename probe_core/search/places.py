"""The parts of a program, and what else could stand in their places."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import Production
from probe_core.problem.terms import Term, Variable
from probe_core.search.bank import Bank, Block
from probe_core.search.rules import Rules

_DEEPEST = 150
_BLOCK = 4096


class Place(NamedTuple):
    """A part of a program, with the nonterminal that derives it there."""

    nonterminal: str
    term: Term
    depth: int
    fill: Callable[[Term], Term]
    """The whole program with another term in this place."""

    def outputs(self, table: ValueTable, rows: Words) -> Words:
        """The whole program's row, for each of these rows in this place."""
        slot = Variable("|place", self.term.sort)
        return table.block(self.fill(slot), {slot: Rows(rows)}, len(rows))


def places(rules: Rules, program: Term) -> list[Place]:
    """Each comes before those within it. If one part leaves the grammar, only those around it."""
    steps, found = rules.grammar.parse(program), []
    pending = [Place(rules.start, program, 0, lambda term: term)]
    while pending:
        found.append(place := pending.pop())
        is_derived = place.nonterminal in steps[place.term]
        for rule in rules.of[place.nonterminal] if place.depth < _DEEPEST else ():
            if not rule.children or not (parts := rule.production.match(place.term)):
                continue
            off = [i for i, name in enumerate(rule.children) if name not in steps[parts[i]]]
            if len(off) == (0 if is_derived else 1):
                for i in off or range(len(parts)):
                    fill = partial(_fill, place, rule.production, parts, i)
                    pending.append(Place(rule.children[i], parts[i], place.depth + 1, fill))
                break
    return found


def _fill(outer: Place, production: Production, parts: list[Term], at: int, term: Term) -> Term:
    return outer.fill(production.build([*parts[:at], term, *parts[at + 1 :]]))


def replacements(
    place: Place, bank: Bank, blocks: Iterable[Block | None], choose: Callable[[Words], Words]
) -> Iterator[list[Term]]:
    """Of each block of the bank's programs, those that are chosen for the place.

    `choose` gets the whole program's row with each of them there, and returns some positions.
    """
    for block in blocks:
        if block is None:
            yield []
        else:
            chosen = choose(place.outputs(bank.table, block.rows))
            yield [bank.origins.term(serial) for serial in block.serials[chosen]]


def cheapest(place: Place, bank: Bank, count: int) -> Iterator[Block]:
    """So many of the banked programs that may stand there."""
    store = bank.programs[place.nonterminal].store
    for first in range(0, count, _BLOCK):
        part = slice(first, min(first + _BLOCK, count))
        yield Block(store.rows[part], store.labels[part])
