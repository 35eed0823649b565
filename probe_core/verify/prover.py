"""Proofs and counterexamples: by evaluation, then by the plugins' provers, then by Z3."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from random import Random
from typing import Any, Literal

from attrs import evolve, field, frozen

from probe_core.domains.hooks import AskZ3
from probe_core.errors import ProbeError, warn
from probe_core.lazy import z3
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import (
    Apply,
    Term,
    Variable,
    evaluate,
    fold,
    inline,
    is_operator,
    may_be_undefined,
    may_be_unspecified,
    subterms,
    variables_in,
)
from probe_core.verify.recursion import reaches_bound
from probe_core.verify.smt import (
    all_of,
    checked,
    collectable,
    effort_of,
    main_context,
    require_smt,
    smt_sort,
    totalised,
    translate,
    unknown,
)

_PLUGINS_EFFORT = 30_000_000
"""For a question of a plugin's prover, where the claim itself has no limit: a few seconds."""
_WORTH_RESTATING = 2_000_000
"""A claim with less effort is one that the search can do without, as when it has an answer."""


@frozen
class SatResult:
    """Whether there are values of the kind asked for. `sat` comes with one for each variable."""

    kind: Literal["sat", "unsat", "unknown"]
    model: dict[str, Value] = field(factory=dict)
    effort: int = field(default=0, eq=False)
    """What it took, in Z3's units."""


class Prover:
    """Answers depend on the question alone, never on the clock or on earlier questions.

    `tick` is called often while it works, and may raise to stop it. An `effort` limits Z3's work,
    in Z3's own units (`rlimit`); past it the answer is `unknown`.
    """

    def __init__(self, plugins: Plugins, tick: Callable[[], None]) -> None:
        self.plugins, self.tick, self._dropped = plugins, tick, set[str]()

    def refute(
        self, claim: Term, *, given: Sequence[Term] = (), effort: int | None = None
    ) -> SatResult:
        """Values where the claim is false, or is undefined although all the `given` terms are not.

        Where a `given` term is undefined, the claim must hold whatever value it is taken to have.
        The variables of `given` get values too.
        """
        claim, given = inline(claim), [inline(term) for term in given]
        if _is_trivial(claim, given):
            return SatResult("unsat")
        return self._decide(claim, False, given, effort)

    def satisfy(self, claim: Term, *, effort: int | None = None) -> SatResult:
        """Values where the claim is defined and true."""
        return self._decide(inline(claim), True, (), effort)

    def refute_by_standard(
        self, claim: Term, *, given: Sequence[Term] = (), effort: int | None = None
    ) -> SatResult:
        """As `refute`, but a claim stands if it holds whatever `unspecified` operators give."""
        claim, given = inline(claim), [inline(term) for term in given]
        answer = self.refute(claim, given=given, effort=effort)
        if answer.kind == "sat" and _is_unspecified_at(claim, answer.model):
            return self._reconsidered(answer, claim, False, given, effort)
        return answer

    def satisfy_by_standard(self, claim: Term, *, effort: int | None = None) -> SatResult:
        """As `satisfy`, but `unspecified` operators may give whatever suits the claim."""
        answer = self.satisfy(claim, effort=effort)
        if answer.kind == "unsat" and may_be_unspecified(inline(claim)):
            return self._reconsidered(answer, inline(claim), True, (), effort)
        return answer

    def by_induction(self, claim: Term, effort: int) -> SatResult:
        """`unsat` if Z3 proves one of the plugins' inductions for it, each with that effort."""
        hooks, spent = self.plugins.hooks(_sorts(claim)), 0
        for step in chain(*hooks.probe_induction(claim=claim, apply=self.plugins.apply)):
            answer = self.refute_by_standard(step, effort=effort)
            spent += answer.effort
            if answer.kind == "unsat":
                return SatResult("unsat", effort=spent)
        return SatResult("unknown", effort=spent)

    def for_plugins(self, efforts: list[int], effort: int | None = None) -> AskZ3:
        """What a plugin's prover gets as `ask_z3`. The effort of each question joins the list."""

        def ask(claim: Term) -> bool | Mapping[str, Value] | None:
            if effort is not None and effort < _WORTH_RESTATING:
                return None
            answer = self._with_z3(claim, False, (), effort or _PLUGINS_EFFORT)
            efforts.append(answer.effort)
            return answer.model if answer.kind == "sat" else answer.kind == "unsat" or None

        return ask

    def _decide(
        self, claim: Term, wanted: bool, given: Sequence[Term], effort: int | None
    ) -> SatResult:
        efforts: list[int] = []
        answer = self._without_z3(claim, wanted, given, self.for_plugins(efforts, effort))
        answer = answer or self._with_z3(claim, wanted, given, effort)
        return evolve(answer, effort=answer.effort + sum(efforts))

    def _reconsidered(
        self, first: SatResult, claim: Term, wanted: bool, given: Sequence[Term], effort: int | None
    ) -> SatResult:
        """The first answer took what is unspecified for undefined. Only Z3 can do otherwise."""
        try:
            answer = self._with_z3(totalised(claim), wanted, list(map(totalised, given)), effort)
        except ProbeError:  # some operator has no translation
            return evolve(first, kind="unknown")
        return evolve(answer, effort=first.effort + answer.effort)

    def _without_z3(
        self, claim: Term, wanted: bool, given: Sequence[Term], ask_z3: AskZ3
    ) -> SatResult | None:
        def is_sought(values: Mapping[str, Value]) -> bool:
            if (value := evaluate(claim, values)) is not UNDEFINED:
                return bool(value == wanted)
            return not wanted and all(evaluate(term, values) is not UNDEFINED for term in given)

        variables = variables_in(claim, *given)
        is_opaque = any(isinstance(n, Apply) and n.operator.is_specifying for n in subterms(claim))
        if not variables_in(claim):
            if (value := evaluate(claim, {})) is UNDEFINED and is_opaque:
                return None
            if value == (not wanted) or (wanted and value is UNDEFINED):
                return SatResult("unsat")
            if not variables:
                return SatResult("sat") if is_sought({}) else None
        if is_opaque:  # no plugin's prover expects a quantifier or a recursion
            return None
        opposite = self.plugins.apply("not", claim) if wanted else claim
        for name, ask in self.plugins.each("probe_prove", _sorts(claim)).items():
            if name in self._dropped:
                continue
            try:
                if (
                    verdict := ask(
                        claim=opposite, tick=self.tick, ask_z3=ask_z3, apply=self.plugins.apply
                    )
                ) is True:
                    return SatResult("unsat")
                if verdict is not None:
                    values = counterexample(verdict, opposite, variables, self.plugins)
                    if values is not None and is_sought(values):
                        return SatResult("sat", values)
            except MemoryError:
                raise
            except Exception as error:
                self._dropped.add(name)
                warn(f"the prover of plugin {name} is dropped", error)
        return None

    def _with_z3(
        self, claim: Term, wanted: bool, given: Sequence[Term], effort: int | None
    ) -> SatResult:
        require_smt(claim, *given, plugins=self.plugins)
        if reaches_bound(claim):
            return SatResult("unknown")
        variables = variables_in(claim, *given)
        sorts = _sorts(claim, *given)
        hooks = self.plugins.hooks(sorts)
        with main_context(self.tick):
            # Z3's heuristics follow the history of a context, so each question gets a new one.
            context = collectable(z3.Context())
            formula = self._formula(claim, wanted, given, variables).translate(context)
            own = hooks.probe_solver(sorts=sorts, context=context)
        if own is None and _is_linear(formula):
            own = z3.SimpleSolver(context)  # the usual tactic suits integer programs, not cases
        limit = 0 if effort is None else min(max(effort, 1), 2**32 - 1)
        # Z3's choice of a tactic can fall on one that is incomplete for the formula.
        for solver in (z3.Solver(ctx=context) if own is None else own, z3.SimpleSolver(context)):
            solver.set(ctrl_c=False, rlimit=limit)
            outcome, spent = checked(solver, self.tick, facts=[formula]), effort_of(solver)
            if outcome != z3.unknown or "difference-logic" not in solver.reason_unknown():
                break
        if outcome != z3.sat:
            return SatResult("unsat" if outcome == z3.unsat else "unknown", effort=spent)
        with main_context(self.tick):
            values = _values(solver.model(), variables)
        if values is None or reaches_bound(claim, values):
            return SatResult("unknown", effort=spent)
        return SatResult("sat", values, spent)

    def _formula(
        self, claim: Term, wanted: bool, given: Sequence[Term], variables: Sequence[Variable]
    ) -> Any:
        done: dict[Term, Any] = {v: (constant, None) for v, constant in _constants(variables)}
        (holds, defined), *others = translate([claim, *given], done, self.tick)
        if wanted:
            return all_of([holds, defined])
        if defined is None:
            return z3.Not(holds)
        return z3.Or(z3.Not(holds), all_of([z3.Not(defined), *(d for _, d in others)]))


def counterexample(
    verdict: object, claim: Term, variables: Sequence[Variable], plugins: Plugins
) -> dict[str, Value] | None:
    """A prover's values, with samples for those it left out. Raises if they refute nothing."""
    if not isinstance(verdict, Mapping):
        raise TypeError(f"it must return True, a counterexample or None, not {verdict!r}")
    values = {}
    for name, sort in ((variable.name, variable.sort) for variable in variables):
        if name not in verdict:
            if sort.sample is None:
                return None
            values[name] = sort.sample(Random(0))
        elif plugins.literal_of(verdict[name], sort):
            values[name] = verdict[name]
        else:
            raise ValueError(f"its value for {name} is no {sort}: {verdict[name]!r}")
    if evaluate(claim, values) is True:
        raise ValueError(f"the claim holds at its counterexample {dict(verdict)}")
    return values


def _is_linear(formula: Any) -> bool:
    """Whether it is linear integer arithmetic, without quantifiers."""
    is_linear, is_quantified = (z3.Probe(p, formula.ctx) for p in ("is-lia", "has-quantifiers"))
    return bool(is_linear(formula) and not is_quantified(formula))


def _constants(variables: Sequence[Variable]) -> list[tuple[Variable, Any]]:
    """Numbered, since a user's name may be one that Z3 keeps for itself."""
    return [(variable, unknown(f"v{i}", variable.sort)) for i, variable in enumerate(variables)]


def _values(model: Any, variables: Sequence[Variable]) -> dict[str, Value] | None:
    model = model.translate(z3.main_ctx())
    try:
        found = {v: model.eval(each, model_completion=True) for v, each in _constants(variables)}
        return {v.name: smt_sort(v.sort).decode(found[v]) for v in variables}
    except z3.Z3Exception:  # a value in a form that its plugin cannot read
        return None


def _is_unspecified_at(claim: Term, values: Mapping[str, Value]) -> bool:
    """Whether it is undefined there, and an `unspecified` operator may be the cause."""
    is_met = False

    def value(node: Term, arguments: list[Value]) -> Value:
        nonlocal is_met
        if not isinstance(node, Apply):
            return evaluate(node, values)
        result = node.operator(*arguments)
        if node.operator.unspecified and result is UNDEFINED:
            is_met |= all(argument is not UNDEFINED for argument in arguments)
        return result

    return fold(claim, value) is UNDEFINED and is_met


def _is_trivial(claim: Term, given: Sequence[Term]) -> bool:
    """Whether all that it says is that some terms, which are defined, equal themselves."""
    pending, seen, sides = [claim], set(), []
    while pending:
        if (term := pending.pop()) in seen:
            continue
        seen.add(term)
        if is_operator(term, "and"):
            pending += term.arguments
        elif is_operator(term, "=>"):
            pending.append(term.arguments[1])
        elif not is_operator(term, "=") or term.arguments[0] != term.arguments[1]:
            return False
        else:
            sides.append(term.arguments[0])
    return all(side in given or not may_be_undefined(side) for side in sides)


def _sorts(*terms: Term) -> frozenset[Sort]:
    return frozenset(node.sort for node in subterms(*terms))
