"""`(Constant S)` by Z3: programs with unknowns for constants, the smallest first."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from probe_core.errors import ProbeError
from probe_core.problem.terms import AnyConstant, Literal, Term, Variable, substitute, subterms
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.pcfg import node_count
from probe_core.search.rules import Rules

_EXAMPLES = 12
_ROUNDS = 40
_LARGEST = 40
_IDLE_STEPS = 40
"""Z3 takes long to import, and one constant is usually found sooner by an inverse."""


def fitted(context: SearchContext) -> Steps:
    cegis = context.cegis
    if not any(rules.open for rules in cegis.rules):
        return
    yield from [None] * _IDLE_STEPS
    makers = [_Skeletons(rules.pruned(node_count)) for rules in cegis.rules]
    with suppress(ProbeError):  # a plugin has no Z3 translation
        for size in range(1, _LARGEST):
            for parts in _combined([(maker, maker.rules.start) for maker in makers], size):
                cegis.budget.spend(20_000)
                if size >= cegis.size:
                    return
                if any(isinstance(node, AnyConstant) for node in subterms(*parts)):
                    yield from _fit(cegis, parts)
                yield None


def _fit(cegis: Cegis, skeletons: Sequence[Term]) -> Steps:
    """Asks Z3 for constants that fit some examples, and again after each counterexample."""
    unknowns: list[Variable] = []

    def numbered(term: Term) -> Term:
        if isinstance(term, AnyConstant):
            unknowns.append(Variable(f"|constant {len(unknowns)}", term.sort))
            return unknowns[-1]
        return term.with_arguments([numbered(argument) for argument in term.arguments])

    functions = {f.name: (f, numbered(s)) for f, s in zip(cegis.problem.functions, skeletons)}

    def call(name: str, arguments: tuple[Term, ...]) -> Term:
        function, body = functions[name]
        return substitute(body, dict(zip(function.parameters, arguments)))

    examples = cegis.working.sample.examples[-_EXAMPLES:]
    for _ in range(_ROUNDS if examples else 0):
        answer = cegis.verifier.satisfy(cegis.specification.instance(examples, call))
        if answer.kind != "sat" or any(each.name not in answer.model for each in unknowns):
            return
        values: dict[Term, Term] = {u: Literal(answer.model[u.name], u.sort) for u in unknowns}
        bodies = {name: substitute(body, values) for name, (_, body) in functions.items()}
        yield Candidate(bodies)
        if not (missed := cegis.verifier.known.missed(bodies)):
            return
        examples = [*examples, missed[0]]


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
