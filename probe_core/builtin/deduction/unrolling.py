"""Bounded model checking: Z3 is asked for an error after one step, then two, and so on.

Clauses with several premises are left out. Copies are made within Z3, where that is quick.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from probe_core.builtin.deduction.horn import HornClause, HornSystem, Step
from probe_core.plugin import Sort, Term, Undecided, Variable, evaluate, z3

_EFFORT_A_SECOND = 10_000_000
_SECONDS_A_VARIABLE = 6e-5
_SETTINGS = {"arith.solver": 2, "relevancy": 0}
"""The older simplex is several times quicker on formulas with many cases, and is Spacer's too."""


class _Copy(NamedTuple):
    """A clause at one depth, with variables of its own."""

    clause: HornClause
    is_used: Any
    variables: Mapping[Variable, Any]
    earlier: Sequence["_Copy"]
    """Those that may give it its premise."""


class _State(NamedTuple):
    """A predicate at one depth."""

    arguments: Sequence[Any]
    sources: list[_Copy]


class Unrolling:
    def __init__(self, system: HornSystem) -> None:
        self._system, self._session = system, system.session
        self._solver = z3.SimpleSolver(ctx=self._session.context)
        self._solver.set(ctrl_c=False, **_SETTINGS)
        self._variables = {c: c.variables for c in system.clauses if len(c.premises) < 2}
        self._facts: list[Any] = []
        self._states: dict[str, _State] = {}
        self._errors: list[_Copy] = []
        self._values: dict[tuple[str, Sort], Any] = {}
        self._deepen([clause for clause in self._variables if not clause.premises])

    def derivation(self, seconds: float) -> list[Step] | None:
        """Of an error, if so much more work finds one. It goes on from the depth that it was at."""
        session, until = self._session, self._session.seconds + seconds
        with suppress(Undecided):
            while (left := until - session.seconds) > 0 and (self._states or self._errors):
                if self._errors and self._reaches_error(left):
                    return self._steps()
                self._deepen([c for c in self._variables if self._before(c)])
        return None

    def _reaches_error(self, seconds: float) -> bool:
        goal = z3.FreshBool(ctx=self._session.context)
        facts, self._facts = [*self._facts, z3.Implies(goal, _any_used(self._errors))], []
        self._solver.set(rlimit=min(int(seconds * _EFFORT_A_SECOND) + 1, 2**32 - 1))
        return self._session.decide(self._solver, facts, [goal], _EFFORT_A_SECOND)

    def _before(self, clause: HornClause) -> _State | None:
        return self._states.get(clause.premises[0].function) if clause.premises else None

    def _deepen(self, clauses: Sequence[HornClause]) -> None:
        self._facts += [z3.Not(error.is_used) for error in self._errors]
        states, self._errors = dict[str, _State](), []
        for clause in clauses:
            if not (head := clause.head):
                self._errors.append(self._copy(clause, ()))
                continue
            if head.function not in states:
                states[head.function] = _State(list(map(self._fresh, head.arguments)), [])
            state = states[head.function]
            state.sources.append(self._copy(clause, state.arguments))
        self._states = states

    def _copy(self, clause: HornClause, after: Sequence[Any]) -> _Copy:
        """An argument that is a variable becomes the state's own, which saves an equation."""
        expression, before = self._session.expression, self._before(clause)
        arguments = [argument for call in clause.calls for argument in call.arguments]
        pairs = list(zip(arguments, [*(before.arguments if before else ()), *after]))
        shared = dict(pairs)
        own = {v: shared[v] if v in shared else self._fresh(v) for v in self._variables[clause]}
        equations = [expression(a) == b for a, b in pairs if a not in own or shared[a] is not b]
        body = z3.And(expression(clause.condition), *equations)
        body = z3.substitute(body, [(expression(v), copy) for v, copy in own.items()])
        is_used = z3.FreshBool(ctx=body.ctx)
        self._facts.append(z3.Implies(is_used, body))
        if before:
            self._facts.append(z3.Implies(is_used, _any_used(before.sources)))
        self._session.charge(_SECONDS_A_VARIABLE * (10 + len(own)))
        return _Copy(clause, is_used, own, before.sources if before else ())

    def _fresh(self, like: Term) -> Any:
        return z3.FreshConst(self._session.expression(like).sort())

    def _steps(self) -> list[Step]:
        model, steps = self._solver.model(), []
        copies: Sequence[_Copy] = self._errors
        while copies:
            copy = next(each for each in copies if z3.is_true(model.eval(each.is_used)))
            values = {v: self._value(model.eval(e, True), v) for v, e in copy.variables.items()}
            steps.append(Step(copy.clause, values))
            copies = copy.earlier
        return steps[::-1]

    def _value(self, expression: Any, variable: Variable) -> Any:
        if (key := (expression.sexpr(), variable.sort)) not in self._values:
            self._values[key] = evaluate(self._session.term(expression, ()), {})
        return self._values[key]


def _any_used(copies: Sequence[_Copy]) -> Any:
    return z3.Or([copy.is_used for copy in copies])
