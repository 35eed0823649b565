"""The parts of a program, each with the nonterminal that derives it there."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from probe_core.problem.grammar import Production
from probe_core.problem.terms import Term
from probe_core.search.rules import Rules

_DEEPEST = 150


class Place(NamedTuple):
    nonterminal: str
    term: Term
    depth: int
    fill: Callable[[Term], Term]
    """The whole program with another term in this place."""


def places(rules: Rules, program: Term) -> list[Place]:
    """Each comes before those within it."""
    steps, found = rules.grammar.parse(program), []
    pending = [Place(rules.start, program, 0, lambda term: term)]
    while pending:
        found.append(place := pending.pop())
        for rule in rules.of[place.nonterminal] if place.depth < _DEEPEST else ():
            parts = rule.production.match(place.term) if rule.children else None
            if parts and all(name in steps[part] for name, part in zip(rule.children, parts)):
                pending += [
                    Place(
                        name,
                        part,
                        place.depth + 1,
                        partial(_fill, place, rule.production, parts, i),
                    )
                    for i, (name, part) in enumerate(zip(rule.children, parts))
                ]
                break
    return found


def _fill(outer: Place, production: Production, parts: list[Term], at: int, term: Term) -> Term:
    return outer.fill(production.build([*parts[:at], term, *parts[at + 1 :]]))
