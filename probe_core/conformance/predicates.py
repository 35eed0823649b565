"""The law of an inverse of predicates: it rules out no argument that would do."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

from probe_core.conformance.laws import Law, call, each
from probe_core.conformance.values import Case, NoValues, Values
from probe_core.problem.extras import ANYTHING, Inverse
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Operator

Offered = Mapping[Sort, Sequence[Any]]

_MOST = 20
"""Predicates from each inverse, and so many of them all for a law."""


def offered_by(operators: Sequence[Operator], values: Values) -> Offered:
    """Predicates to try: those that ordinary inverses return, and what the others make of them."""
    found, random = defaultdict[Sort, list[Any]](list), Random(0)
    inverses = [(o, i) for o in operators for i in (*o.inverses, *o.predicate_inverses)]
    for operator, inverse in sorted(inverses, key=lambda pair: bool(pair[1].of)):
        with suppress(NoValues):
            for case in random.choices(values.cases(operator.arguments), k=_MOST):
                with suppress(Exception):
                    taken = _taken(inverse, found[operator.sort])
                    wanted = random.choice(taken) if inverse.of else operator(*case)
                    answer = _asked(operator, inverse, wanted, case)
                    found[operator.arguments[inverse.position]] += [answer] * callable(answer)
    return found


def laws(operator: Operator, offered: Callable[[], Offered]) -> Iterator[Law]:
    for inverse in operator.predicate_inverses:
        taken = _taken(inverse, offered()[operator.sort])
        some = Random(0).sample(taken, min(_MOST, len(taken)))
        subject = f"inverse of {operator.name} for argument {inverse.position + 1}"
        yield Law(subject, operator.arguments, each(partial(_too_strict, operator, inverse, some)))


def _taken(inverse: Inverse, predicates: Sequence[Any]) -> list[Any]:
    return [each for each in predicates if inverse.of and isinstance(each, inverse.of)]


def _asked(operator: Operator, inverse: Inverse, result: Any, case: Case) -> Any:
    return inverse.function(*operator.parameters, result, *(case[i] for i in inverse.given))


def _too_strict(
    operator: Operator, inverse: Inverse, predicates: Sequence[Any], *case: Value
) -> str | None:
    """A list of values need not have them all, but an empty one says that there are none."""
    result = operator(*case)
    for predicate in predicates if result is not UNDEFINED else ():
        if not _holds(predicate, result):
            continue
        if (answer := _asked(operator, inverse, predicate, case)) is ANYTHING:
            continue
        if not (answer(case[inverse.position]) if callable(answer) else any(True for _ in answer)):
            return f"{call(operator, *case)} satisfies {predicate!r}, but it returns {answer!r}"
    return None


def _holds(predicate: Callable[[Value], Any], value: Value) -> bool:
    with suppress(Exception):
        return bool(predicate(value))
    return False
