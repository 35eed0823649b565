"""Horn clauses put to Spacer, Z3's solver for them, and its invariants and traces read back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from probe_core.builtin.deduction.formulas import junction_parts, simplified
from probe_core.builtin.deduction.horn import HornClause, HornSystem, Lemma, Lemmas, Step
from probe_core.plugin import BOOL, Call, Term, Undecided, Z3Session, variables_in, z3

_EFFORT_A_SECOND = 2_500_000
_TRANSFORMATIONS = ("slice", "inline_linear", "inline_eager", "subsumption_checker")
"""These would leave quantifiers in an invariant, and gaps in a derivation."""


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
        self._is_guided = False

    def is_safe(self, seconds: float, *, is_guided: bool) -> bool | None:
        """None if it cannot tell. With global guidance it diverges less, and on other clauses."""
        if any(map(z3.is_re, self.system.of_each_sort)):
            return None  # it would take seconds, whatever its limit
        self._solver, self._is_guided = z3.SolverFor("HORN", ctx=self.session.context), is_guided
        effort = min(int(seconds * _EFFORT_A_SECOND), 2**32 - 1)
        self._solver.set(
            ctrl_c=False, rlimit=effort, **{f"xform.{name}": False for name in _TRANSFORMATIONS}
        )
        self._solver.set("spacer.global", is_guided)
        rules, until = list(map(self._rule, self.system.clauses)), self.session.seconds + seconds
        if not self.system.is_numerical:  # its count of effort then misses most of the work
            self._solver.set(timeout=int(1000 * seconds))
        with suppress(Undecided):
            return self.session.decide(self._solver, rules, rate=_EFFORT_A_SECOND)
        if not self.system.is_numerical:
            self.session.charge(max(0.0, until - self.session.seconds))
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

    def derivation(self, seconds: float) -> list[Step]:
        """Of an error, after it has found the clauses unsafe. It starts again, to keep a proof."""
        session, steps = self.session, []
        proving = Spacer(
            self.system, Z3Session(self.system.plugins, session.charge, 0, True), self.known
        )
        if proving.is_safe(seconds, is_guided=self._is_guided) is not False:
            return []
        for earlier, state in proving._inferences():
            for clause in self.system.clauses:
                if (way := self._way(clause, earlier, state)) and session.is_satisfiable(way):
                    break
            else:
                raise Undecided
            steps.append(Step(clause, dict(zip(own := clause.variables, session.values(own)))))
        return steps

    def _inferences(self) -> Iterator[tuple[list[Call], Call | None]]:
        """The premises and the conclusion of each step of its proof. The error comes last."""
        names = {predicate.get_id(): name for name, predicate in self._predicates.items()}
        shown: dict[int, list[Call]] = {}
        pending = [root := self._solver.proof()]
        while pending:
            if (proof := pending.pop()).get_id() in shown:
                continue
            *parts, fact = proof.children()
            if missing := [part for part in parts if part.get_id() not in shown]:
                pending += [proof, *missing]
                continue
            shown[proof.get_id()] = earlier = [s for part in parts for s in shown[part.get_id()]]
            if parts and z3.is_app(fact) and fact.decl().get_id() in names:
                arguments = tuple(self.session.term(each, ()) for each in fact.children())
                shown[proof.get_id()] = [
                    state := Call(names[fact.decl().get_id()], arguments, BOOL)
                ]
                yield earlier, state
        yield shown[root.get_id()], None

    def _way(self, clause: HornClause, earlier: Sequence[Call], state: Call | None) -> list[Term]:
        """That the clause leads from some earlier states to this one."""

        def among(call: Call, states: Sequence[Call]) -> Term:
            parameters = self.system.parameters[call.function]
            own = (each.arguments for each in states if each.function == call.function)
            return self.system.among(call, (dict(zip(parameters, values)) for values in own))

        if (clause.head and clause.head.function) != (state and state.function):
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
