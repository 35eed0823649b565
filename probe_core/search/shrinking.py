"""Making an answer smaller: each part gives way to the smallest that keeps the whole right."""

from collections.abc import Callable, Iterator

import numpy as np

from probe_core.evaluator.encoding import Words, as_bits, as_mask
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import NODE, PLAIN
from probe_core.problem.terms import Term, Variable, subterms
from probe_core.search.cegis import Candidate
from probe_core.search.context import Bidirectional
from probe_core.search.places import Place, cheapest, places, replacements
from probe_core.search.top_down.goal import Goal

_TRIES = 3
_LARGEST = 5_000
_LEAST_WORK = 600_000
"""About the least work in which one part can be looked at."""


def shrink(shared: Bidirectional, work: float) -> None:
    """Gives CEGIS the smallest form that it finds of the answer."""
    cegis, ((name, term),) = shared.cegis, shared.cegis.answers[-1].items()
    shrinker = _Shrinker(shared, lambda smaller: not cegis.verifier.try_out({name: smaller}))
    # Only the outcome is proved. What that is refuted with is an example for the next try.
    for _ in range(4):
        smaller = Candidate(shrinker.shrink(term, work), None)
        if cegis.judge(smaller, cegis.strategy).kind != "wrong":
            break


class _Shrinker:
    """Proposes on the bank's sample. `accepts` has the last word on each change."""

    def __init__(self, shared: Bidirectional, accepts: Callable[[Term], bool]) -> None:
        self.top_down, self.bank, self.sample = shared.top_down, shared.bank, shared.sample
        self.grammar, self.accepts = self.bank.rules.grammar, accepts
        self.enough = shared.enough

    def shrink(self, program: Term, work: float) -> Term:
        """From the inside out, so that a part is tidy by the time that it is weighed as a whole."""
        meter = self.bank.budget
        until = meter.work + max(2 * work, min(program.size, 100) * _LEAST_WORK)
        parts = self._places(program) if program.size < _LARGEST and len(self.sample) else []
        whole = sum(place.term.size**0.5 for place in parts)
        for at in reversed(range(len(parts))):
            place = parts[at]
            # When the work runs short, what is left of it goes to the outermost parts.
            if meter.work < until or (place.depth < 2 and meter.work < until + work):
                smaller = self._smaller(place, work * place.term.size**0.5 / whole)
                if accepted := next(filter(self.accepts, map(place.fill, smaller)), None):
                    program, parts = accepted, self._places(accepted)
        return program

    def _places(self, program: Term) -> list[Place]:
        self.bank.budget.spend(NODE * program.size)
        return [place for place in places(self.bank.rules, program) if place.term.size > 1]

    def _smaller(self, place: Place, work: float) -> Iterator[Term]:
        """Terms that fit the sample in this place, or are likely to."""
        table, banked = self.bank.table, self.bank.programs[place.nonterminal]
        self.bank.budget.spend(20_000 + 5_000 * place.fill(Variable("|", place.term.sort)).size)
        per_word = PLAIN if self.bank.rules.is_unaided else 4
        affordable = int(work / 2 / ((place.depth + 2) * table.width * per_word))
        count = min(banked.cheaper_than(place.term.size), max(64, affordable))
        found = replacements(place, self.bank, cheapest(place, self.bank, count), self._fitting)
        yield from next(filter(None, found), [])
        is_scanned = count == banked.cheaper_than(place.term.size)
        if is_scanned and place.term.size <= banked.complete + 1 and not self.bank.rules.open:
            return
        if own := self._rearranged(place):
            rows = place.outputs(table, np.array([table.row(term) for term in own]))
            yield from (own[at] for at in self._fitting(rows))
        # The examples on which a variety of programs all do here are taken not to depend on it.
        care = np.full(table.width, -1)
        if self.sample.pointwise and (some := min(banked.store.count, 256)) > 1:
            rows = place.outputs(table, banked.store.rows[:some])
            free = np.bitwise_and.reduce(self.sample.coverage([Rows(rows)], some).subsets)
            care = ~(free if table.evaluator.lanes > 1 else as_mask(as_bits(free, table.width)))
        goal = Goal(place.nonterminal, table.row(place.term) & care, care)
        if built := self.top_down.pursue(goal, place.term.size, work / 2):
            yield built.term

    def _fitting(self, rows: Words) -> Words:
        counts = self.sample.coverage([Rows(rows)], len(rows)).counts
        return np.flatnonzero(counts >= self.enough)[:_TRIES]

    def _rearranged(self, place: Place) -> list[Term]:
        """Its own parts; and if two of its arguments differ in one spot, itself moved into that."""
        term = place.term
        parts = [part for part in subterms(term) if part.sort == term.sort and part is not term]
        terms = [*parts[-48:], *_sunk(term)]
        steps = self.grammar.parse(*terms)
        self.bank.budget.spend(NODE * term.size)
        return sorted((t for t in terms if place.nonterminal in steps[t]), key=lambda t: t.size)


def _sunk(term: Term) -> list[Term]:
    """From `(ite c (f a x) (f b x))`, `(f (ite c a b) x)`; likewise for any last two arguments."""
    if len(term.arguments) < 2:
        return []
    *rest, one, other = term.arguments
    if not one.arguments or one.with_arguments(other.arguments) != other:
        return []
    differing = [i for i, (a, b) in enumerate(zip(one.arguments, other.arguments)) if a != b]
    if len(differing) != 1 or one.arguments[at := differing[0]].sort != term.sort:
        return []
    inner = term.with_arguments([*rest, one.arguments[at], other.arguments[at]])
    return [one.with_arguments([*one.arguments[:at], inner, *one.arguments[at + 1 :]])]
