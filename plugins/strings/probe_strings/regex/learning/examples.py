"""The strings that a problem says to accept and to reject."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from probe_core.plugin import (
    BOOL,
    Call,
    Context,
    Literal,
    Term,
    evaluate,
    inline,
    is_operator,
    operator_name,
    substitute,
    subterms,
)
from probe_strings.regex.sort import REGLAN
from probe_strings.sort import STRING


class Examples(NamedTuple):
    accept: Sequence[str]
    reject: Sequence[str]


def examples_of(context: Context) -> Examples | None:
    """If that is all that it says: of a constant of sort RegLan, or of a test of one string."""
    problem = context.problem
    function, *others = problem.functions
    sorts = [parameter.sort for parameter in function.parameters]
    if (
        others
        or problem.assumptions
        or (sorts, function.sort) not in (([], REGLAN), ([STRING], BOOL))
    ):
        return None
    verdicts = [_verdict(each) for each in _conjuncts(problem.constraints)]
    if None in verdicts:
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
