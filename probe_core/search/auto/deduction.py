"""An answer read off a relation: try each term that it equates the output with, in turn."""

from __future__ import annotations

from collections.abc import Mapping

from probe_core.domains.registry import Registry
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Apply, Literal, Term, Variable, fold, substitute, subterms
from probe_core.spec.clauses import Clause, conjuncts, is_operator

_LARGEST = 100_000


def deduced(clause: Clause, names: Mapping[Term, Term], plugins: Registry) -> Term | None:
    """`(ite φ[t1] t1 (ite φ[t2] t2 ...))` for a formula φ about one call. It may be wrong."""
    (output,) = clause.calls
    nodes = list(subterms(clause.formula))
    if any(isinstance(n, Variable) and n != output and n not in names for n in nodes):
        return None

    def holds(term: Term) -> Term:
        return fold(substitute(clause.formula, {**names, output: term}), _simplified)

    if guarded := _by_guards(clause.formula, output, plugins):
        return substitute(guarded, names)
    if output.sort.type is bool:
        return holds(Literal(True, output.sort))
    equations = (n.arguments for n in nodes if is_operator(n, "=") and output in n.arguments)
    sides = dict.fromkeys(side for pair in equations for side in pair)
    terms = [substitute(side, names) for side in sides if output not in subterms(side)]
    if not terms or len(terms) * len(nodes) > _LARGEST:
        return None
    answer = terms.pop()
    for term in reversed(terms):
        answer = plugins.apply("ite", holds(term), term, answer)
    return answer if answer.size < _LARGEST else None


def _by_guards(formula: Term, output: Variable, plugins: Registry) -> Term | None:
    """If all that it says is `(=> guard (= output term))`, the guards themselves can choose."""
    cases = []
    for part in conjuncts([formula]):
        guards: list[Term] = []
        while is_operator(part, "=>"):
            guards += conjuncts(part.arguments[:1])
            part = part.arguments[1]
        terms = [side for side in part.arguments if side != output]
        if not is_operator(part, "=") or len(terms) != 1 or output in subterms(*guards, *terms):
            return None
        cases.append((guards, terms[0]))
    shared = set.intersection(*(set(guards) for guards, _ in cases))
    answer = cases.pop()[1]
    for guards, term in reversed(cases):
        own = [guard for guard in guards if guard not in shared]
        test = plugins.conjunction(own) if own else None
        answer = plugins.apply("ite", test, term, answer) if test else term
    return answer


def _simplified(node: Term, arguments: list[Term]) -> Term:
    if not isinstance(node, Apply):
        return node
    values = [each.value if isinstance(each, Literal) else UNDEFINED for each in arguments]
    # The connectives give a value even then, if the unknown arguments cannot matter.
    if (value := node.operator(*values)) is not UNDEFINED:
        return Literal(value, node.sort)
    if is_operator(node, "=") and arguments[0] == arguments[1]:
        return Literal(True, node.sort)
    if is_operator(node, "and") or is_operator(node, "or"):
        open_ = [each for each in arguments if not isinstance(each, Literal)]
        if len(open_) == 1:
            return open_[0]
    return node.with_arguments(arguments)
