"""The strings that a problem says to accept and to reject."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from probe_core.plugin import (
    BOOL,
    Call,
    Literal,
    Problem,
    Term,
    evaluate,
    inline,
    is_operator,
    operator_name,
    substitute,
    subterms,
)
from probe_strings.regex.languages import Language
from probe_strings.regex.learning.writing import constants_in


class Examples(NamedTuple):
    accept: Sequence[str]
    reject: Sequence[str]


def stated_in(problem: Problem) -> list[Language]:
    """The constant expressions that the constraints test with or compare to."""
    parts = subterms(*map(inline, (*problem.assumptions, *problem.constraints)))
    arguments = (each for part in parts if part.sort == BOOL for each in part.arguments)
    return list(constants_in(arguments))


def examples_of(problem: Problem) -> Examples | None:
    """If they are all that it has."""
    verdicts = [_verdict(each) for each in _conjuncts(problem.constraints)]
    if problem.assumptions or None in verdicts:
        return None
    known = dict(filter(None, verdicts))
    return Examples(*([text for text in known if known[text] == truth] for truth in (True, False)))


def _conjuncts(constraints: Sequence[Term]) -> Iterator[Term]:
    pending = [inline(each) for each in reversed(constraints)]
    while pending:
        if is_operator(term := pending.pop(), "and"):
            pending += reversed(term.arguments)
        else:
            yield term


def _verdict(constraint: Term) -> tuple[str, bool] | None:
    """The one string that the constraint tests, and the outcome with which it holds."""
    test = next(filter(_is_test, subterms(constraint)), None)
    if test is None or not isinstance(text := test.arguments[0], Literal):
        return None
    try:
        no, yes = (
            evaluate(substitute(constraint, {test: Literal(truth, BOOL)}), {})
            for truth in (False, True)
        )
    except (KeyError, TypeError):  # it has a variable, or another call
        return None
    return (text.value, yes) if {no, yes} == {False, True} else None


def _is_test(term: Term) -> bool:
    if operator_name(term, "regex") == "str.in_re":
        return isinstance(term.arguments[1], Call)
    return isinstance(term, Call) and term.sort == BOOL
