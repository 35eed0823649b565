"""`(Constant S)` by Z3: programs with unknowns for constants, the smallest first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from probe_core.errors import ProbeError
from probe_core.problem.problem import Bodies
from probe_core.problem.terms import AnyConstant, Literal, Term, Variable, substitute, subterms
from probe_core.search.budget import SECOND
from probe_core.search.pcfg import node_count
from probe_core.search.rules import Rules
from probe_core.search.run import Run

_EXAMPLES = 12
_ROUNDS = 40
_LARGEST = 40


class Fitter:
    """Asks Z3 for the constants that make each skeleton fit the examples."""

    def __init__(self, run: Run) -> None:
        self.run = run
        is_needed = any(rules.open for rules in run.rules)
        self._steps = self._fit_all() if is_needed else iter(())
        # Z3 takes long to import, and one constant is usually found sooner by an inverse.
        self._credit = -SECOND / 25

    @property
    def is_exhausted(self) -> bool:
        return self._credit == -float("inf")

    def advance(self, work: float) -> None:
        self._credit += work
        while self._credit > 0:
            began = self.run.budget.work
            try:
                next(self._steps)
            except (StopIteration, ProbeError):  # or a plugin has no Z3 translation
                self._credit = -float("inf")
            self._credit -= self.run.budget.work - began

    def _fit_all(self) -> Iterator[None]:
        run = self.run
        makers = [_Skeletons(rules.pruned(node_count)) for rules in run.rules]
        for size in range(1, _LARGEST):
            for parts in _combined([(maker, maker.rules.start) for maker in makers], size):
                run.budget.spend(20_000)
                if size >= run.size:
                    return
                if any(isinstance(node, AnyConstant) for node in subterms(*parts)):
                    yield from self._fit(parts)
                yield

    def _fit(self, skeletons: Sequence[Term]) -> Iterator[None]:
        run, numbers = self.run, count()
        unknowns: list[Variable] = []

        def numbered(term: Term) -> Term:
            if isinstance(term, AnyConstant):
                unknowns.append(Variable(f"|constant {next(numbers)}", term.sort))
                return unknowns[-1]
            return term.with_arguments([numbered(argument) for argument in term.arguments])

        functions = {f.name: (f, numbered(s)) for f, s in zip(run.problem.functions, skeletons)}

        def call(name: str, arguments: tuple[Term, ...]) -> Term:
            function, body = functions[name]
            return substitute(body, dict(zip(function.parameters, arguments)))

        examples = run.working.sample.examples[-_EXAMPLES:]
        for _ in range(_ROUNDS if examples else 0):
            answer = run.verifier.satisfy(run.specification.instance(examples, call))
            if answer.kind != "sat" or any(each.name not in answer.model for each in unknowns):
                return
            values: dict[Term, Term] = {u: Literal(answer.model[u.name], u.sort) for u in unknowns}
            bodies: Bodies = {
                name: substitute(body, values) for name, (_, body) in functions.items()
            }
            if not (missed := run.judge(bodies, "constants")):
                return
            examples = [*examples, missed[0]]
            yield


class _Skeletons:
    """A grammar's programs by size, with no part that is constant but for a lone unknown."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._made: dict[tuple[str, int], list[Term]] = {}

    def of(self, name: str, size: int) -> Iterator[Term]:
        if (name, size) in self._made:
            yield from self._made[name, size]
            return
        made = []
        for term in self._make(name, size):
            made.append(term)
            yield term
        self._made[name, size] = made

    def _make(self, name: str, size: int) -> Iterator[Term]:
        is_open = name in self.rules.open
        if is_open and size == 1:
            yield AnyConstant(self.rules.sorts[name])
        for rule in self.rules.of[name]:
            for parts in _combined([(self, c) for c in rule.children], size - rule.production.size):
                term = rule.production.build(parts)
                is_mirrored = rule.facts.commutative and parts[0].size > parts[1].size
                if not is_mirrored and (not is_open or Variable in map(type, subterms(term))):
                    yield term


def _combined(places: Sequence[tuple[_Skeletons, str]], size: int) -> Iterator[tuple[Term, ...]]:
    """A skeleton for each place, with sizes that add up."""
    if not places:
        yield from [()] * (size == 0)
        return
    (maker, name), *rest = places
    for own in range(1, size - len(rest) + 1) if rest else range(max(1, size), size + 1):
        for first in maker.of(name, own):
            yield from ((first, *others) for others in _combined(rest, size - own))
