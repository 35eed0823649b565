"""Horn clauses put to Spacer, Z3's solver for them, and its invariants and traces read back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from probe_core.builtin.deduction.formulas import junction_parts, simplified
from probe_core.builtin.deduction.horn import HornClause, HornSystem, Lemma, Lemmas
from probe_core.plugin import (
    BOOL,
    Call,
    Term,
    Undecided,
    Variable,
    Z3Session,
    subterms,
    variables_in,
    z3,
)

_EFFORT_A_SECOND = 2_500_000
_UNTRANSFORMED = {"xform.slice": False, "xform.inline_linear": False, "xform.inline_eager": False}
"""These would leave quantifiers in an invariant, and gaps in a trace."""
_RECENT = 20
"""A step's premises are looked for among so many states before it."""


class Step(NamedTuple):
    """One use of a clause on the way to an error."""

    values: Sequence[Any]
    """Of the problem's variables."""
    state: Call | None
    """What it concludes; None for the error."""


class Spacer:
    """The `known` lemmas, which must be inductive, join the clauses' conditions."""

    def __init__(self, system: HornSystem, session: Z3Session, known: Lemmas) -> None:
        self.system, self.session, self.known = system, session, known
        truth = z3.BoolSort(session.context)
        self._predicates = {
            name: z3.Function(f"p{i}", *(session.expression(p).sort() for p in own), truth)
            for i, (name, own) in enumerate(system.parameters.items())
        }
        self._solver: Any = None

    def is_safe(self, seconds: float, *, is_guided: bool) -> bool | None:
        """None if it cannot tell. With global guidance it diverges less, and on other clauses."""
        by_sort = {t.sort: t for t in subterms(*(each.condition for each in self.system.clauses))}
        if any(z3.is_re(self.session.expression(term)) for term in by_sort.values()):
            return None  # it would take seconds, whatever its limit
        self._solver = z3.SolverFor("HORN", ctx=self.session.context)
        effort = min(int(seconds * _EFFORT_A_SECOND), 2**32 - 1)
        self._solver.set(ctrl_c=False, rlimit=effort, **_UNTRANSFORMED)
        self._solver.set("spacer.global", is_guided)
        rules = [self._rule(clause) for clause in self.system.clauses]
        with suppress(Undecided):
            return self.session.decide(self._solver, rules, rate=_EFFORT_A_SECOND)
        return None

    def lemmas(self) -> Lemmas:
        """After it has found the clauses safe."""
        model, plugins, found = self._solver.model(), self.system.plugins, self.known[:]
        for name, parameters in self.system.parameters.items():
            applied = self._applied(Call(name, parameters, BOOL))
            if (meaning := model.eval(applied)).eq(applied):
                continue  # no clause mentions it
            formula = simplified(self.session.term(meaning, parameters), plugins)
            found += [Lemma(name, part) for part in junction_parts("and", formula, plugins)]
        return list(dict.fromkeys(found))

    def trace(self, variables: Sequence[Variable]) -> list[Step]:
        """After it has found them unsafe, in a session with proofs."""
        states, steps = list(self._states()), []
        for at, state in enumerate([*states, None]):
            earlier = states[max(0, at - _RECENT) : at]
            ways = (self._way(clause, earlier, state) for clause in self.system.clauses)
            if not any(way and self.session.is_satisfiable(way) for way in ways):
                raise Undecided
            steps.append(Step(self.session.values(variables), state))
        return steps

    def _states(self) -> Iterator[Call]:
        """The conclusions of its proof, each after its premises."""
        names = {predicate.get_id(): name for name, predicate in self._predicates.items()}
        pending, seen = [(self._solver.proof(), False)], set()
        while pending:
            proof, is_due = pending.pop()
            *premises, fact = proof.children()
            if not is_due and proof.get_id() not in seen:
                seen.add(proof.get_id())
                pending += [(proof, True), *((premise, False) for premise in premises)]
            elif is_due and premises and z3.is_app(fact) and fact.decl().get_id() in names:
                arguments = tuple(self.session.term(each, ()) for each in fact.children())
                yield Call(names[fact.decl().get_id()], arguments, BOOL)

    def _way(self, clause: HornClause, earlier: Sequence[Call], state: Call | None) -> list[Term]:
        """That the clause leads from some earlier states to this one."""

        def among(call: Call, states: Sequence[Call]) -> Term:
            parameters = self.system.parameters[call.function]
            own = (each.arguments for each in states if each.function == call.function)
            return self.system.among(call, (dict(zip(parameters, values)) for values in own))

        if (clause.head is None) != (state is None):
            return []
        reached = [among(clause.head, [state])] if clause.head and state else []
        return [clause.condition, *reached, *(among(call, earlier) for call in clause.premises)]

    def _rule(self, clause: HornClause) -> Any:
        expression = self.session.expression
        given = [clause.condition, *self.system.at(self.known, *clause.premises)]
        body = z3.And(*map(self._applied, clause.premises), *map(expression, given))
        head = self._applied(clause.head) if clause.head else z3.BoolVal(False, body.ctx)
        terms = [*clause.premises, *given, *filter(None, [clause.head])]
        bound = list(map(expression, variables_in(*terms)))
        return z3.ForAll(bound, z3.Implies(body, head)) if bound else z3.Implies(body, head)

    def _applied(self, call: Call) -> Any:
        return self._predicates[call.function](*map(self.session.expression, call.arguments))
