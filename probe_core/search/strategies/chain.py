"""Many functions that constraints tie together, mended one at a time as examples blame them.

Enumerating tuples takes time exponential in their length. This is local search instead. Each time
that a clause is blamed it weighs more, which leads the search out of local minima.
"""

from collections import Counter
from random import Random
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import SECOND
from probe_core.evaluator.table import ValueTable
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.pcfg import node_count
from probe_core.spec.clauses import Clause
from probe_core.spec.parts import equations

_INPUTS = 16
_FIRST_CHOICES, _MOST_CHOICES = 8, 20_000
_EXAMPLES_WORK = SECOND / 20
_MOVES = 8
"""For each function. After so many, the search starts again with four times the choices."""


def link_by_link(context: SearchContext) -> Steps:
    cegis, functions = context.cegis, context.cegis.problem.functions
    parameters = (parameter for function in functions for parameter in function.parameters)
    is_linked = len(functions) > 2 or (len(functions) == 2 and any(equations(context.problem)))
    if not is_linked or not all(parameter.sort.sample for parameter in parameters):
        return
    chain, choices = _Chain(cegis), _FIRST_CHOICES
    while choices <= _MOST_CHOICES and chain.start(choices):
        for _ in range(_MOVES * len(functions)):
            known = cegis.verifier.known
            missed = known.missed(chain.bodies)
            if blamed := [example.clause for example in missed if example.clause]:
                chain.mend(chain.random.choice(blamed))
            yield None if blamed else Candidate(dict(chain.bodies), None)
            if cegis.answer:
                return
            if not blamed and cegis.verifier.known is known:
                break
        choices *= 4


class _Move(NamedTuple):
    gain: float
    function: str
    body: Term


class _Chain:
    def __init__(self, cegis: Cegis) -> None:
        self.cegis, self.functions, self.random = cegis, cegis.problem.functions, Random(0)
        self.equations = list(equations(cegis.problem))
        self.bodies: dict[str, Term] = {}
        self._weights, self._choices = Counter[Clause](), 0
        self._changes = Counter[str]()
        self._banks: list[Bank] = []
        alike: dict[object, Bank] = {}
        for function, rules in zip(self.functions, cegis.rules):
            if (key := (function.parameters, rules.grammar.productions)) not in alike:
                samplers = [p.sort.sample for p in function.parameters if p.sort.sample]
                inputs = [[sample(self.random) for sample in samplers] for _ in range(_INPUTS)]
                table = ValueTable(cegis.evaluator, function.parameters, inputs)
                alike[key] = Bank(table, rules, node_count, cegis.budget, lazy=False)
            self._banks.append(alike[key])

    def start(self, choices: int) -> bool:
        """From each function's nth program, for the best small n. False if one has none."""
        self._weights, self._choices, self._changes = Counter(), choices, Counter()
        self.cegis.verifier.enrich(_EXAMPLES_WORK)
        for bank in self._banks:
            while bank.start.store.count < choices and not bank.exhausted:
                if any(bank.start.store.count >= 4 * _MOST_CHOICES for _ in bank.next_level()):
                    return False
            if not bank.start.store.count:
                return False
        starts = (
            {
                function.name: bank.term_at(bank.rules.start, min(nth, bank.start.store.count - 1))
                for function, bank in zip(self.functions, self._banks)
            }
            for nth in range(_FIRST_CHOICES)
        )
        self.bodies = max(
            starts, key=lambda each: self.cegis.verifier.known.satisfied(each).count()
        )
        return True

    def mend(self, clause: Clause) -> None:
        self._weights[clause] += 1
        names = {call.function for call in clause.calls.values()}
        moves = [self._best(at) for at, f in enumerate(self.functions) if f.name in names]
        self.random.shuffle(moves)
        if moves:
            move = max(moves, key=lambda m: (m.gain, -self._changes[m.function], -m.body.size))
            self._changes[move.function] += 1
            self.bodies[move.function] = move.body

    def _best(self, at: int) -> _Move:
        """The program for one function that satisfies the most, with the others as they are."""
        function, bank, verifier = self.functions[at], self._banks[at], self.cegis.verifier
        sample = verifier.sample(
            [
                example
                for example in verifier.specification.examples
                if example.clause
                and any(call.function == function.name for call in example.clause.calls.values())
            ]
        )
        self.cegis.budget.spend(40_000 * len(self.functions) + 2_000 * len(sample))
        serials = bank.start.store.labels[: self._choices]
        terms, table = [self.bodies[function.name], *self._defined(at)], sample.tables[at]
        own = np.vstack([*map(table.row, terms), bank.origins.replay(serials, table)])
        rows = [
            Rows(own if each is table else each.row(self.bodies[f.name]))
            for f, each in zip(self.functions, sample.tables)
        ]
        subsets: Words = sample.coverage(rows, len(own)).subsets
        satisfied = np.unpackbits(subsets.view(np.uint8), axis=1, bitorder="little")[
            :, : len(sample)
        ]
        scores = np.zeros(len(own))
        for clause in dict.fromkeys(example.clause for example in sample.examples):
            of_clause = satisfied[:, [example.clause is clause for example in sample.examples]]
            weight = 1 + self._weights[clause] if clause else 1
            scores += weight * of_clause.all(axis=1)
        best = int(scores.argmax())
        body = terms[best] if best < len(terms) else bank.origins.term(serials[best - len(terms)])
        return _Move(scores[best] - scores[0], function.name, body)

    def _defined(self, at: int) -> list[Term]:
        """What its equations make of the other functions' bodies."""
        function, problem = self.functions[at], self.cegis.problem
        own = (each.body for each in self.equations if each.function is function)
        terms = (problem.instantiate(body, self.bodies) for body in own)
        return [term for term in terms if not function.grammar or function.grammar.derives(term)]
