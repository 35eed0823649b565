"""Of the constants that fit, the roundest that the examples cannot tell from the best."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import islice, product
from math import ulp
from typing import Any

import numpy as np

from probe_core.evaluator.evaluator import Evaluator
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import AnyConstant, Literal, Term, fold
from probe_core.search.fitting.squares import Point, Squares, replaced
from probe_core.search.fitting.targets import FAR, Constants, Targets
from probe_core.search.skeletons import filled, unknowns
from probe_core.spec.clauses import Example

_ERRORS = 2
"""A constant is near the best fit if it is within so many standard errors of it."""

_NOISE = 1e-14
"""The relative error of a few operations on floats."""

_DIGITS = 15
_LARGEST = 100
_SLOW = 20
_NEIGHBOURS = 5**4


def refitted(
    program: Term, problem: Problem, evaluator: Evaluator, examples: Sequence[Example]
) -> Term:
    """With better constants, likely to fit, however its free constants were found."""

    def opened(node: Term, arguments: list[Term]) -> Term:
        return AnyConstant(node.sort) if problem.is_fitted(node) else node.with_arguments(arguments)

    start = tuple(literal.value for literal in problem.fitted_in(program))
    if not start or program.size > _LARGEST or not all(abs(each) < FAR for each in start):
        return program
    skeleton = fold(program, opened)
    return with_constants(skeleton, settled(skeleton, start, Targets(problem, evaluator, examples)))


def with_constants(skeleton: Term, constants: Constants) -> Term:
    return filled(skeleton, (Literal(v, u.sort) for v, u in zip(constants, unknowns(skeleton))))


def settled(skeleton: Term, start: Constants, targets: Targets) -> Constants:
    """From constants that fit or all but fit, those to answer with. They too may not fit."""
    limits = [1024 + 4 * abs(value) if type(value) is int else FAR for value in start]
    squares = Squares(skeleton, targets, limits)
    floats = [at for at, value in enumerate(start) if type(value) is float]
    best = squares.descend(start, floats, slow=_SLOW)
    # A tolerance may admit several ints, of which the search has only found the first.
    nearer = squares.descend(best.constants, range(len(start)))
    best = nearer if targets.fits(skeleton, nearer.constants) else best
    best = _unsigned(squares, best)
    if targets.fits(skeleton, roundest := _rounded(squares, best, must_fit=False)):
        return roundest
    others = [start, *_neighbours(best.constants)]
    fitting = squares.tolerated(best, floats) or targets.first_fitting(skeleton, others)
    return _rounded(squares, squares.best([fitting]), must_fit=True) if fitting else roundest


def roundness(bodies: Bodies, problem: Problem) -> tuple[int, int]:
    """Less is better: the number of fitted constants, and then of their digits and signs."""
    fitted = (literal for body in bodies.values() for literal in problem.fitted_in(body))
    parts = [Decimal(repr(each.value)).normalize(Context()).as_tuple() for each in fitted]
    return len(parts), sum(each.sign + len(each.digits) for each in parts)


def is_within_noise(point: Point, targets: Targets) -> bool:
    """Whether it could be exact, but for the rounding of floats."""
    return point.loss <= 1e6 * _noise(targets)


def _noise(targets: Targets) -> float:
    magnitudes = targets.magnitudes[np.isfinite(targets.magnitudes)]
    return float(((_NOISE * magnitudes) ** 2).sum())


def _unsigned(squares: Squares, point: Point) -> Point:
    """Minus signs may cancel, as in `-3 * sin(-2 * t)`."""
    signs = ([-value, value] if value < 0 else [value] for value in point.constants)
    return squares.best([*islice(product(*signs), _NEIGHBOURS), point.constants])


def _rounded(squares: Squares, best: Point, *, must_fit: bool) -> Constants:
    """Each constant gets as few digits as will do, and those that still have many make up."""
    targets, constants = squares.targets, best.constants
    sorts = [unknown.sort for unknown in unknowns(squares.skeleton)]
    freedom = max(1, len(targets.owners) - targets.problem.may_miss - len(constants))
    noise = _noise(targets) if float in map(type, constants) else 0
    limit, left = best.loss * (1 + _ERRORS**2 / freedom) + noise, list(range(len(constants)))
    for digits, at in product(range(_DIGITS + 1), range(len(constants))):
        others = [each for each in left if each != at and type(constants[each]) is float]
        for value in _round(constants[at], digits, sorts[at], targets) if at in left else ():
            point = squares.descend(replaced(constants, at, value), others)
            if point.loss > limit:
                continue
            if found := squares.tolerated(point, others) if must_fit else point.constants:
                constants = found
                left.remove(at)
                break
    return constants


def _round(value: Any, digits: int, sort: Sort, targets: Targets) -> Sequence[Any]:
    """The numbers of so many digits on either side. Zero and the user's own have none."""
    kind = type(value)
    if digits == 0:
        listed = (c for c in targets.problem.constants if isinstance(c, Literal) and c.sort == sort)
        found = [kind(0), *(literal.value for literal in listed)]
    else:
        contexts = (Context(digits, rounding) for rounding in (ROUND_FLOOR, ROUND_CEILING))
        found = [kind(context.plus(Decimal(repr(value)))) for context in contexts]
    return sorted(dict.fromkeys(found), key=lambda each: abs(each - value))[:2]


def _neighbours(constants: Constants) -> Iterator[Constants]:
    """Exact outputs may need the very last bit of a float, which least squares do not settle."""
    near = (
        [value + n * ulp(value) for n in (0, 1, -1, 2, -2)] if type(value) is float else [value]
        for value in constants
    )
    return islice(product(*near), _NEIGHBOURS)
