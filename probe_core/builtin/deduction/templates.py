"""Real functions that are linear: Z3 solves for their coefficients, one counterexample at a time.

Enumeration seldom comes upon a function with several free constants, such as `8.8 x + 6.2 y`.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product

from probe_core.builtin.deduction.formulas import junction, negation
from probe_core.builtin.deduction.linear import Linear, is_numeric, is_real
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import (
    Context,
    Function,
    Literal,
    Plugins,
    ProbeError,
    Problem,
    Term,
    Undecided,
    Variable,
    Z3Session,
    substitute,
)

_SECONDS_A_QUESTION, _SECONDS = 0.1, 1
_ROUNDS = 40
_PLAIN = (0, 1, -1)
"""A coefficient gets the first of these that will do, since they make the answer short."""


def by_linear_templates(context: Context) -> Iterator[Mapping[str, Term] | None]:
    problem, plugins = context.problem, context.problem.plugins
    if problem.has_quantifiers or not all(is_real(f.sort) for f in problem.functions):
        return
    with suppress(ProbeError):  # an operator has no Z3 translation
        session = Z3Session(plugins, context.spend, _SECONDS_A_QUESTION)
        with session.limited(_SECONDS):
            bodies = yield from _fitted(problem, session)
            own = {f.name: written(bodies[f.name], f, plugins) for f in problem.functions if bodies}
            if own and all(own.values()):
                yield {name: body for name, body in own.items() if body}


def _fitted(problem: Problem, session: Z3Session) -> Generator[None, None, dict[str, Term]]:
    """Bodies that Z3 takes to be right, or none."""
    plugins, unknowns = problem.plugins, list[Variable]()
    templates = {f.name: _template(f, unknowns, plugins) for f in problem.functions}
    excuses = [negation(each, plugins) for each in problem.assumptions]
    demands = [
        problem.instantiate(junction("or", [*excuses, constraint], plugins), templates)
        for constraint in problem.constraints
    ]
    whole, known = junction("and", demands, plugins), list[Term]()
    for _ in range(_ROUNDS):
        if not session.is_satisfiable(known):
            break
        values = _plainest(unknowns, known, session, plugins)
        claim = substitute(whole, values)
        if not session.is_satisfiable([negation(claim, plugins)]):
            return {name: substitute(body, values) for name, body in templates.items()}
        point = _literals(problem.variables, session)
        broken = (each for each in demands if not session.holds(substitute(each, values)))
        known += [substitute(each, point) for each in islice(broken, len(unknowns))]
        yield None
    return {}


def _template(function: Function, unknowns: list[Variable], plugins: Plugins) -> Term:
    """Its coefficients join the unknowns."""

    def unknown() -> Term:
        unknowns.append(Variable(f"|coefficient {len(unknowns)}", function.sort))
        return unknowns[-1]

    total = unknown()
    for parameter in (each for each in function.parameters if is_numeric(each.sort)):
        real = Linear({parameter: 1}, 0, function.sort).term(plugins)
        total = plugins.apply("+", total, plugins.apply("*", unknown(), real))
    return total


def _plainest(
    unknowns: Sequence[Variable], known: Sequence[Term], session: Z3Session, plugins: Plugins
) -> dict[Term, Term]:
    """Where calls nest, the values that go with a plain one may be irrational, and so no use."""
    pinned: dict[Term, Term] = {}
    for number, unknown in product(_PLAIN, unknowns):
        if unknown not in pinned:
            equation = plugins.apply("=", unknown, Literal(Fraction(number), unknown.sort))
            with suppress(Undecided):
                if session.is_satisfiable([*known, *pinned.values(), equation]):
                    session.values(unknowns)
                    pinned[unknown] = equation
    if not session.is_satisfiable([*known, *pinned.values()]):
        raise Undecided
    return _literals(unknowns, session)


def _literals(variables: Sequence[Variable], session: Z3Session) -> dict[Term, Term]:
    return {v: Literal(value, v.sort) for v, value in zip(variables, session.values(variables))}
