"""A law, and the search for the smallest input that breaks it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from attrs import frozen

from probe_core.conformance.values import Case, Values, shown, size
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import Operator

Judge: TypeAlias = Callable[[Sequence[Case]], Iterable[str | None]]
"""For each case, what is wrong on it, if anything."""


@frozen
class Law:
    subject: str
    """The part of the plugin that it is about."""
    sorts: tuple[Sort, ...]
    judge: Judge
    tolerance: float = 0
    """The share of the cases on which it may fail."""
    extremes: bool = False
    """Whether to try integers around the limits of a word, which a plain loop might not survive."""
    undefined: bool = False
    """Whether to try undefined values."""


def each(test: Callable[..., str | None]) -> Judge:
    """The judge that calls `test` with the values of one case at a time."""

    def judge(case: Case) -> str | None:
        try:
            return test(*case)
        except Exception as error:
            return f"{type(error).__name__}: {error}, on {', '.join(map(repr, case))}"

    return lambda cases: map(judge, cases)


def smallest_fault(law: Law, values: Values) -> str | None:
    def failures(cases: Sequence[Case]) -> list[tuple[Case, str]]:
        return [(case, fault) for case, fault in zip(cases, law.judge(cases)) if fault]

    cases = values.cases(law.sorts, law.extremes, law.undefined)
    try:
        failing = failures(cases)
        if len(failing) <= law.tolerance * len(cases):
            return None
        for _ in range(1000):
            case, fault = min(failing, key=lambda failure: size(law.sorts, failure[0]))
            smaller = values.smaller_cases(law.sorts, case)
            if not (failing := failures(smaller) if smaller else []):
                break
    except Exception as error:  # a kernel that does not compile, say
        fault = f"{type(error).__name__}: {error}"
    return f"{law.subject}: {fault}"


def call(operator: Operator, *arguments: Value) -> str:
    """An application as a problem would write it."""
    head = operator.spelling or operator.name
    if operator.indices:
        head = f"(_ {head} {' '.join(map(str, operator.indices))})"
    return f"({' '.join([head, *map(shown, operator.arguments, arguments)])})"


def outcome(operator: Operator, *arguments: Value) -> str:
    return f"{call(operator, *arguments)} is {shown(operator.sort, operator(*arguments))}"
