"""Other programs that fit the examples about as well as an answer, and behave otherwise."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from math import inf

import numpy as np

from probe_core.evaluator.audit import Audit
from probe_core.evaluator.encoding import StaleRows, Words
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.meter import PLAIN, SECOND
from probe_core.evaluator.table import ValueTable
from probe_core.problem.problem import Problem
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.budget import Budget
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.search.pcfg import node_count
from probe_core.search.places import cheapest, places, replacements
from probe_core.search.rules import rules_for
from probe_core.search.storage.store import Store
from probe_core.spec.clauses import Inputs
from probe_core.spec.specification import Specification

_SLACK = 1
"""How much larger than the answer a rival may be."""

_WORK = SECOND // 3
_MOST, _FOR_A_PLACE = 64, 16


def rivals(
    problem: Problem,
    body: Term,
    inputs: Sequence[Inputs],
    observer: Observer | None = None,
    work: float = _WORK,
) -> list[Term]:
    """The body, then others that differ from it in one part and from each other on `inputs`."""
    specification, function = Specification(problem), problem.functions[0]
    rules, budget = rules_for(function, specification), Budget(Options(), observer or Observer())
    terms = [rule.body for rule in rules]
    evaluator = Evaluator(problem.plugins, terms, budget, pack=False, audit=Audit())
    evaluator.plain.warns_early = False  # the search has seen more of the operators
    given = [example.inputs[0] for example in specification.examples][:_MOST]
    # The bank tells programs apart by a few of the further inputs. Rivals are compared on all.
    banked_on = [*given, *inputs[:: 1 + len(inputs) // 16]]
    while True:
        with suppress(StaleRows):
            table = ValueTable(evaluator, function.parameters, banked_on)
            bank = Bank(table, rules, node_count, budget, lazy=False)
            while budget.work < work and bank.level < body.size + _SLACK and not bank.exhausted:
                if any(budget.work >= work for _ in bank.next_level()):
                    break
            variants = _variants(bank, body, len(given), work)
            terms = [body, *sorted(variants, key=lambda term: term.size)]
            further = ValueTable(evaluator, function.parameters, inputs)
            distinct = Store(evaluator, further.width)
            distinct.add(np.array([further.row(term) for term in terms]))
            return [terms[at] for at in distinct.labels[:_MOST]]


def _variants(bank: Bank, body: Term, examples: int, work: float) -> Iterator[Term]:
    outputs = bank.table.row(body)[:examples]

    def fitting(rows: Words) -> Words:
        return np.flatnonzero((rows[:, :examples] == outputs).all(axis=1))[:_FOR_A_PLACE]

    until = bank.budget.work + 4 * work if bank.rules.is_plain else inf
    for place in places(bank.rules, body)[:_MOST]:
        if bank.budget.work > until:
            return
        count = bank.programs[place.nonterminal].cheaper_than(place.term.size + _SLACK + 1)
        words = 1 << 20
        if bank.rules.is_plain:  # each word then takes a call for each node above the place
            words = int(work / PLAIN / (place.depth + 1))
        blocks = cheapest(place, bank, min(count, words // bank.table.width))
        parts = chain.from_iterable(replacements(place, bank, blocks, fitting))
        yield from map(place.fill, islice(parts, _FOR_A_PLACE))
