"""`(Constant S)` by Z3: programs with unknowns for constants, the smallest first.

If the grammar has only so many, and no constants fit any of them, the problem is infeasible.
"""

from collections.abc import Generator, Sequence
from contextlib import suppress
from math import inf

from probe_core.errors import ProbeError
from probe_core.problem.terms import (
    AnyConstant,
    Literal,
    Term,
    Variable,
    inline,
    may_be_undefined,
    substitute,
    subterms,
)
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.pcfg import node_count
from probe_core.search.rules import Rules
from probe_core.search.skeletons import LARGEST, Skeletons, combined
from probe_core.spec.clauses import Infeasible

_EXAMPLES = 12
_ROUNDS = 40
_DEEPEST = 6


def fitted(context: SearchContext) -> Steps:
    cegis = context.cegis
    is_plain = cegis.problem.functions[0].sort.form is not None
    if is_plain or cegis.problem.may_miss or not any(rules.open for rules in cegis.rules):
        return
    makers = [Skeletons(rules.pruned(node_count)) for rules in cegis.rules]
    largest = sum(_largest(maker.rules, maker.rules.start, ()) for maker in makers)
    is_proof = all(function.grammar for function in cegis.problem.functions)
    with suppress(ProbeError):  # a plugin has no Z3 translation
        for size in range(1, int(min(largest, LARGEST)) + 1):
            for parts in combined([(maker, maker.rules.start) for maker in makers], size):
                cegis.budget.spend(20_000)
                if size >= cegis.size:
                    return
                if largest <= LARGEST or AnyConstant in map(type, subterms(*parts)):
                    is_proof &= yield from fit(cegis, parts)
                yield None
        rules = (rule for maker in makers for rule in maker.rules)
        if is_proof and largest <= LARGEST and not any(may_be_undefined(r.body) for r in rules):
            reason = "no program of the grammar fits, whatever its constants"
            raise Infeasible(reason, "a grammar with more operators")


def _largest(rules: Rules, name: str, above: tuple[str, ...]) -> float:
    """The size of the nonterminal's largest program, if that is within the limit."""
    if name in above or len(above) > _DEEPEST:
        return inf
    largest = 1.0
    for rule in rules.of[name]:
        below = sum(_largest(rules, child, (*above, name)) for child in rule.children)
        if (largest := max(largest, rule.production.size + below)) > LARGEST:
            return inf
    return largest


def fit(cegis: Cegis, skeletons: Sequence[Term]) -> Generator[Candidate, None, bool]:
    """Asks Z3 for constants that fit some examples, and again after each counterexample.

    Returns whether it has shown that there are none.
    """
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
        formula = cegis.specification.instance(examples, call)
        answer = cegis.verifier.satisfy(formula)
        if answer.kind != "sat" or any(each.name not in answer.model for each in unknowns):
            return answer.kind == "unsat" and not may_be_undefined(inline(formula))
        values: dict[Term, Term] = {u: Literal(answer.model[u.name], u.sort) for u in unknowns}
        bodies = {name: substitute(body, values) for name, (_, body) in functions.items()}
        yield Candidate(bodies, None)
        if not (missed := cegis.verifier.known.missed(bodies)):
            break
        examples = [*examples, missed[0]]
    return False
