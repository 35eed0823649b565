"""Hints that are whole programs: tried as they stand, and then with one part replaced."""

from collections.abc import Generator
from contextlib import suppress
from copy import copy
from heapq import heappop, heappush
from itertools import count

import numpy as np

from probe_core.errors import ProbeError
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import NODE
from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import AnyConstant, Apply, Literal, Term
from probe_core.search.bank import Bank
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.places import Place, places, replacements
from probe_core.search.strategies.constants import fit
from probe_core.spec.verifier import WorkingSet

_SIZES = (1, 3, 4, 5)
"""Of replacements. With up to three nodes, one node of the hint changes, comes or goes."""


def of_hints(context: SearchContext) -> Steps:
    """A pass for each size of replacement. One that satisfies more examples is worked on too."""
    cegis, order, is_mended = context.cegis, count(), False
    working = WorkingSet(cegis.verifier, cegis.working.sample.examples)
    queue = [(0, next(order), program) for program in context.hinted_programs]
    while queue:
        at, _, program = heappop(queue)
        if size_of(program) - _SIZES[at] > cegis.size or (is_mended and _SIZES[at] > 3):
            continue
        neighbours = _Neighbours(cegis, working, program)
        if (yield from neighbours.search(_SIZES[at])):
            is_mended = True
            continue
        if neighbours.best is not program:
            heappush(queue, (0, next(order), neighbours.best))
        if at + 1 < len(_SIZES):
            heappush(queue, (at + 1, next(order), program))


class _Neighbours:
    """A program with one part changed. The generators return whether one passed every test."""

    def __init__(self, cegis: Cegis, working: WorkingSet, program: Bodies) -> None:
        self.cegis, self.working, self.program = cegis, working, program
        self.best = program
        """The changed program that satisfies the most examples, if that is more than before."""
        self._longer: Bodies = {}
        """One that fits by adding nodes. It waits, as that more often happens by chance."""

    def search(self, size: int) -> Generator[Candidate | None, None, bool]:
        """From the inside out, so that the first change that will do is a local one."""
        if size == 1 and (yield from self._offer(self.program)):
            return True
        for at, function in enumerate(self.cegis.problem.functions):
            rules = self.cegis.rules[at]
            self.cegis.budget.spend(NODE * self.program[function.name].size)
            for place in reversed(places(rules, self.program[function.name])):
                is_constant = isinstance(place.term, Literal) and place.nonterminal in rules.open
                if size == 3 and is_constant and (yield from self._refit(at, place)):
                    return True
                sample = None
                while sample is not self.working.sample:
                    sample = self.working.sample
                    if (yield from self._replace(at, place, size)):
                        return True
        return bool(self._longer) and (yield from self._offer(self._longer))

    def _offer(self, program: Bodies) -> Generator[Candidate, None, bool]:
        functions, sample = self.cegis.problem.functions, self.working.sample
        if not all(f.grammar.derives(program[f.name]) for f in functions if f.grammar):
            return False
        if len(sample.missed(program)) > self.cegis.problem.may_miss:
            return False
        yield Candidate(program, self.working)
        return self.working.sample is sample

    def _replace(self, at: int, place: Place, size: int) -> Generator[Candidate | None, None, bool]:
        """Enumerates replacements, in which the part itself and its nearest parts are leaves."""
        cegis, sample, term = self.cegis, self.working.sample, place.term
        name, table = cegis.problem.functions[at].name, sample.tables[at]
        near = [*term.arguments, *(part for each in term.arguments for part in each.arguments)]
        rules = copy(cegis.rules[at].extended([term, *near]))
        rules.start = place.nonterminal
        bank = Bank(table, rules, lambda p: p.size if p.children else 1, cegis.budget, lazy=True)
        cegis.budget.spend(200_000 + NODE * self.program[name].size)
        most, enough = sample.satisfied(self.best).count(), len(sample) - cegis.problem.may_miss
        rows = [Rows(t.row(self.program[f.name])) for f, t in zip(sample.functions, sample.tables)]

        def better(outputs: Words) -> Words:
            rows[at] = Rows(outputs)
            _, counts, best = sample.coverage(rows, len(outputs))
            return np.flatnonzero(counts >= min(enough, max(most + 1, counts[best])))[:3]

        blocks = (block for _ in range(size) for block in bank.next_level())
        for parts in replacements(place, bank, blocks, better):
            yield None
            for part in parts:
                changed = {**self.program, name: place.fill(_ordered_like(term, part))}
                satisfied = sample.satisfied(changed).count()
                if satisfied >= enough and size == 3 and part.size > term.size:
                    self._longer = self._longer or changed
                    continue
                if (yield from self._offer(changed)):
                    return True
                if self.working.sample is not sample:
                    return False
                if satisfied > most:
                    self.best, most = changed, satisfied
        return False

    def _refit(self, at: int, place: Place) -> Generator[Candidate, None, bool]:
        """Z3 is asked for another constant."""
        cegis, answer = self.cegis, self.cegis.answer
        skeletons = [self.program[function.name] for function in cegis.problem.functions]
        skeletons[at] = place.fill(AnyConstant(place.term.sort))
        with suppress(ProbeError):  # a plugin has no Z3 translation
            yield from fit(cegis, skeletons)
        return cegis.answer is not answer


def _ordered_like(old: Term, new: Term) -> Term:
    """The bank has only one order for the arguments of a commutative operator."""
    is_free = isinstance(new, Apply) and new.operator.facts.commutative
    is_swapped = is_free and new.arguments[::-1] == old.arguments
    return new.with_arguments(old.arguments) if is_swapped else new
