"""Fewer Horn clauses for the same question: predicates outside loops are resolved away.

A verifier writes a predicate for each line of a program, but only a loop needs an invariant.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import NamedTuple

from probe_core.builtin.deduction.formulas import junction
from probe_core.builtin.deduction.horn import HornClause, Step
from probe_core.plugin import Call, Literal, Plugins, Term, Variable, substitute, variables_in

_MOST_ORIGINS = 200
"""A procedure is copied for each of its calls, so a clause could double at each step."""


class _Origin(NamedTuple):
    """One of the problem's own clauses, as a part of a resolvent."""

    clause: HornClause
    terms: Mapping[Variable, Term]
    """The variable or the literal that each of its variables has become."""


class Resolution:
    """Its `clauses` are safe just if the given ones are. There are no more of them than before."""

    def __init__(self, clauses: Sequence[HornClause], plugins: Plugins) -> None:
        self._plugins, self._serials = plugins, count()
        self._origins = {c: [_Origin(c, {v: v for v in c.variables})] for c in clauses}
        self.clauses = list(self._origins)
        self.predicates = list(dict.fromkeys(call.function for c in clauses for call in c.calls))
        before = None
        while before != self.predicates:
            before = self.predicates[:]
            for name in before:
                if len(self.predicates) > 1 and self._eliminate(name):
                    self.predicates.remove(name)

    def expanded(self, steps: Iterable[Step]) -> Iterator[Step]:
        """A derivation with its clauses, as one with the given clauses."""
        for resolvent, values in steps:
            for clause, terms in self._origins[resolvent]:
                fixed = {v: term.value for v, term in terms.items() if isinstance(term, Literal)}
                free = ((v, term) for v, term in terms.items() if isinstance(term, Variable))
                yield Step(clause, fixed | {v: values[term] for v, term in free if term in values})

    def _eliminate(self, name: str) -> bool:
        sources = [c for c in self.clauses if c.head and c.head.function == name]
        uses = [(c, call) for c in self.clauses for call in c.premises if call.function == name]
        gone = {*sources, *(clause for clause, _ in uses)}
        # Fewer are gone if a clause has the predicate twice, as that of a loop does.
        if len(gone) < len(sources) + len(uses) or len(gone) < len(sources) * len(uses):
            return False
        if sum(len(self._origins[clause]) for clause in gone) > _MOST_ORIGINS:
            return False
        resolvents = [self._resolvent(source, *use) for source, use in product(sources, uses)]
        self.clauses = list(dict.fromkeys([c for c in self.clauses if c not in gone] + resolvents))
        return True

    def _resolvent(self, source: HornClause, user: HornClause, call: Call) -> HornClause:
        """The user, with the source's premises and condition in place of the call."""
        assert source.head
        origins, plugins = self._origins[source], self._plugins
        own = variables_in(*(term for origin in origins for term in origin.terms.values()))
        names: dict[Term, Term] = {v: Variable(f"|{next(self._serials)}", v.sort) for v in own}
        pairs = list(zip(source.head.arguments, call.arguments))
        names |= {a: b for a, b in pairs if type(a) is Variable and type(b) in (Variable, Literal)}

        def renamed(term: Term) -> Term:
            return substitute(term, names) if term.arguments else names.get(term, term)

        equations = [plugins.apply("=", renamed(a), b) for a, b in pairs if renamed(a) != b]
        premises = [
            *(Call(p.function, tuple(map(renamed, p.arguments)), p.sort) for p in source.premises),
            *(premise for premise in user.premises if premise is not call),
        ]
        parts = [renamed(source.condition), *equations, user.condition]
        clause = HornClause(tuple(premises), junction("and", parts, plugins), user.head)
        self._origins[clause] = [
            *(_Origin(c, {v: renamed(t) for v, t in terms.items()}) for c, terms in origins),
            *self._origins[user],
        ]
        return clause
