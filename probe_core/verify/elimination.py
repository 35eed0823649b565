"""Quantifiers replaced by what can be evaluated, so that constraints with them give examples."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from attrs import evolve

from probe_core.problem.problem import Problem
from probe_core.problem.quantifiers import has_quantifier, is_bound, is_quantifier
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    QUANTIFIER,
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    fold,
    inline,
    substitute,
    subterms,
    variables_in,
)
from probe_core.verify.prover import Prover
from probe_core.verify.session import Undecided, Z3Session
from probe_core.verify.smt import require_smt, totalised, translate

_EFFORT = 300_000
_WORK = 6_000_000
"""That of a question to Z3."""


def eliminated(problem: Problem, tick: Callable[[], None]) -> Problem:
    """The same problem. A quantifier stays if its variable reaches a call or a partial operator."""
    replace = _Elimination(Prover(problem.plugins, tick))
    return evolve(
        problem,
        constraints=tuple(map(replace, problem.constraints)),
        assumptions=tuple(map(replace, problem.assumptions)),
    )


class _Elimination:
    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self._replacements: dict[Term, Term] = {}

    def __call__(self, formula: Term) -> Term:
        if not has_quantifier(inlined := inline(formula)):
            return formula
        require_smt(inlined)
        return fold(inlined, self._step)[0]

    def _step(self, node: Term, below: list[tuple[Term, set[Term]]]) -> tuple[Term, set[Term]]:
        """The node as it is to be, and the variables in it that are bound further out."""
        node = node.with_arguments([term for term, _ in below])
        free = {node} if is_bound(node) else set[Term]().union(*(own for _, own in below))
        if not is_quantifier(node):
            return node, free
        if free := free.difference(node.arguments[:-1]):
            return node, free
        skeleton, parts = _skeleton(node)
        if any(isinstance(each, Call) or _is_partial(each) for each in subterms(skeleton)):
            return node, free
        if skeleton not in self._replacements:
            self._replacements[skeleton] = self._equivalent(skeleton) or self._asking(skeleton)
        return substitute(self._replacements[skeleton], parts), free

    def _equivalent(self, formula: Term) -> Term | None:
        """One with no quantifier, as linear arithmetic always has. It is proved to be the same."""
        prover = self._prover
        with suppress(Undecided):
            session = Z3Session(prover.plugins, lambda _: prover.tick(), 1)
            plain = session.without_quantifiers(formula)
            claim = prover.plugins.apply("=", formula, plain)
            if prover.refute(claim, effort=4 * _EFFORT).kind == "unsat":
                return plain
        return None

    def _asking(self, formula: Term) -> Term:
        """An operator whose plain function asks Z3, and has no value where that cannot tell."""
        slots, prover = variables_in(formula), self._prover

        @lru_cache(1 << 12)
        def decide(*values: Value) -> Value:
            claim = substitute(formula, {x: Literal(v, x.sort) for x, v in zip(slots, values)})
            for truth, own in ((True, claim), (False, prover.plugins.apply("not", claim))):
                if prover.refute_by_standard(own, effort=_EFFORT).kind == "unsat":
                    return truth
            return UNDEFINED

        operator = Operator(
            f"{formula!s:.200}", tuple(each.sort for each in slots), formula.sort, function=decide,
            domain=QUANTIFIER, declared_as=f"quantifier {len(self._replacements)}",
            smt=partial(_translation, totalised(formula), slots), unspecified=True, work=_WORK,
        )  # fmt: skip
        return Apply(operator, tuple(slots)) if slots else _known(operator, formula)


def _is_partial(node: Term) -> bool:
    """Whether there are arguments at which even its theory gives it no value."""
    return (
        isinstance(node, Apply)
        and bool(node.operator.smt_defined)
        and not node.operator.unspecified
    )


def _known(operator: Operator, formula: Term) -> Term:
    return formula if (value := operator()) is UNDEFINED else Literal(value, operator.sort)


def _skeleton(quantifier: Term) -> tuple[Term, dict[Term, Term]]:
    """With a variable for each largest part that has no bound one; and those parts."""
    slots: dict[Term, Term] = {}
    varying: dict[int, Term] = {}

    def slot(part: Term) -> Term:
        if isinstance(part, Literal):
            return part
        return slots.setdefault(part, Variable(f"|part {len(slots)}", part.sort))

    for node in subterms(quantifier):
        if is_bound(node) or any(id(argument) in varying for argument in node.arguments):
            below = [varying.get(id(each)) or slot(each) for each in node.arguments]
            varying[id(node)] = node.with_arguments(below)
    return varying[id(quantifier)], {variable: part for part, variable in slots.items()}


def _translation(formula: Term, slots: Sequence[Variable], *arguments: Any) -> Any:
    done = dict[Term, Any](zip(slots, ((each, None) for each in arguments)))
    return translate([formula], done)[0][0]
