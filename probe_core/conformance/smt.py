"""The law of a Z3 translation: it has the plain function's value, and is defined where that is."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from probe_core.conformance.laws import Law, call, each, outcome
from probe_core.conformance.values import Case, shown
from probe_core.lazy import z3
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Literal, Operator, Term, Variable
from probe_core.verify.smt import main_context, require_smt, smt_sort, translate, unknown


def sort_laws(sort: Sort) -> Iterator[Law]:
    @main_context()
    def survives(value: Value) -> str | None:
        smt = smt_sort(sort)
        solver, constant = z3.SimpleSolver(), unknown("x", sort)
        solver.add(constant == smt.encode(value))
        solver.check()
        back = smt.decode(solver.model().eval(constant, model_completion=True))
        is_same = sort.is_equal(back, value)
        return None if is_same else f"{shown(sort, value)} comes back as {back!r}"

    if sort.smt:
        yield Law(f"Z3 form of {sort}", (sort,), each(survives))


def operator_laws(operator: Operator) -> Iterator[Law]:
    def judge(cases: Sequence[Case]) -> Iterator[str | None]:
        # Translated once over unknowns, as in a proof, so that no constant is folded in Python.
        variables = tuple(Variable(f"x{i}", sort) for i, sort in enumerate(operator.arguments))
        unknowns = [unknown(variable.name, variable.sort) for variable in variables]
        done: dict[Term, Any] = {v: (constant, None) for v, constant in zip(variables, unknowns)}
        require_smt(term := Apply(operator, variables))
        [(expression, defined)] = translate([term], done)
        if defined is None:
            defined = z3.BoolVal(True)
        result = unknown("result", operator.sort)
        agrees, undefined = z3.And(defined, expression == result), z3.Not(defined)
        encoded = cache(lambda literal: smt_sort(literal.sort).encode(literal.value))

        for case in cases:
            given = [*zip(unknowns, map(encoded, map(Literal, case, operator.arguments)))]
            if (value := operator(*case)) is UNDEFINED:
                fault = f"{call(operator, *case)} is undefined, and `smt_defined` must say so"
                yield None if _refutation(z3.substitute(undefined, *given)) is None else fault
                continue
            given.append((result, encoded(Literal(value, operator.sort))))
            if (model := _refutation(z3.substitute(agrees, *given))) is None:
                yield None
            else:
                theirs, there = (
                    model.eval(z3.substitute(e, *given)) for e in (expression, defined)
                )
                told = "undefined" if z3.is_false(there) else theirs
                yield f"{outcome(operator, *case)}, but for Z3 it is {told}"

    @main_context()
    def judge_alone(cases: Sequence[Case]) -> list[str | None]:
        return list(judge(cases))

    if operator.smt:
        yield Law(f"Z3 translation of {operator.name}", operator.arguments, judge_alone)


def _refutation(claim: Any) -> Any:
    """A model in which the closed claim is false, if Z3 finds one."""
    if z3.is_true(claim := z3.simplify(claim)):
        return None
    solver = z3.SimpleSolver()
    solver.set(timeout=1000)
    return solver.model() if solver.check(z3.Not(claim)) == z3.sat else None
