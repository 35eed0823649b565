"""The laws of plain inverses and splitters: what they offer works, and they offer something."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from attrs import field, frozen

from probe_core.conformance.laws import Law, each, outcome
from probe_core.conformance.sorts import misfit
from probe_core.conformance.values import Case, Values, shown
from probe_core.problem.extras import ANYTHING, Inverse
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Operator

_MOST = 20
"""An inverse may offer values without end."""


def laws(operator: Operator, values: Values) -> Iterator[Law]:
    for inverse in operator.inverses:
        subject = f"inverse of {operator.name} for argument {inverse.position + 1}"
        sorts = (operator.sort, operator.arguments[inverse.position], *operator.arguments)
        yield Law(subject, sorts, each(partial(_unsound, operator, inverse, values)))
        fruitless = each(partial(_fruitless, operator, inverse))
        yield Law(subject, operator.arguments, fruitless, tolerance=0.9999)
    if operator.splitter:
        subject = f"splitter of {operator.name}"
        yield Law(subject, 2 * operator.arguments, each(partial(_badly_split, operator)))


def _offers(
    operator: Operator, inverse: Inverse, result: Value, arguments: Case, trials: list[Value]
) -> list[Value]:
    """The values that the inverse lists, or the trials that it accepts."""
    answer = inverse.function(*operator.parameters, result, *(arguments[i] for i in inverse.given))
    if answer is ANYTHING:
        return trials
    if callable(answer):
        return list(filter(answer, trials))
    offers = list(islice(answer, _MOST))
    if not (signature := operator.arguments[inverse.position].signature):
        return offers
    # The search drops a table that has two results for the same arguments.
    return [f for table in offers if (f := _Tabulated(table, signature)).is_function]


@frozen
class _Tabulated:
    """A function that has no other results than its table's."""

    table: list[tuple[Case, Value]] = field(converter=list)
    sorts: tuple[Sort, ...] = field(repr=False)

    @property
    def is_function(self) -> bool:
        return all(self.sorts[-1].is_equal(self(*given), result) for given, result in self.table)

    def __call__(self, *arguments: Value) -> Value:
        def is_it(given: Case) -> bool:
            is_whole = len(given) == len(arguments)
            return is_whole and all(map(Sort.is_equal, self.sorts, given, arguments))

        return [result for given, result in self.table if is_it(given)].pop()


def _unsound(
    operator: Operator, inverse: Inverse, values: Values, stray: Value, other: Value, *case: Value
) -> str | None:
    """Asks for the result of the case, and for a stray one that may be out of reach."""
    sort = operator.arguments[inverse.position]
    exact = len({inverse.position, *inverse.given}) == len(case)
    for result in (r for r in (operator(*case), stray) if r is not UNDEFINED):
        offers = []
        with suppress(Exception):  # as in the search, it then offers nothing
            offers = _offers(operator, inverse, result, case, [case[inverse.position], other])
        for offer in offers:
            start = f"for the result {shown(operator.sort, result)} it offers"
            if fault := not sort.signature and misfit(sort, offer, values):
                return f"{start} what is no {sort}: {fault}"
            arguments = (*case[: inverse.position], offer, *case[inverse.position + 1 :])
            if exact and not operator.sort.is_equal(operator(*arguments), result):
                return f"{start} {shown(sort, offer)}, but {outcome(operator, *arguments)}"
    return None


def _fruitless(operator: Operator, inverse: Inverse, *case: Value) -> str | None:
    start = f"it never offers a value, though {outcome(operator, *case)}"
    try:
        offers = _offers(operator, inverse, operator(*case), case, [case[inverse.position]])
    except Exception as error:
        return f"{start} (it should return a list, and gave {error!r})"
    return None if offers else start


def _badly_split(operator: Operator, *values: Value) -> str | None:
    splitter: Callable[..., Iterable[Any]] | None = operator.splitter
    assert splitter
    first, second = values[: len(values) // 2], values[len(values) // 2 :]
    for examples in ([first], [first, second], [first, (second[0], *first[1:])]):
        results = [operator(*example) for example in examples]
        if any(result is UNDEFINED for result in results):
            continue
        wanted = f"for the results {' '.join(shown(operator.sort, r) for r in results)}"
        for columns in islice(splitter(*operator.parameters, results), _MOST):
            if list(map(len, columns)) != [len(results)] * len(first):
                return f"{wanted} it must guess a column for each argument, not {columns!r}"
            for result, *arguments in zip(results, *columns):
                if not operator.sort.is_equal(operator(*arguments), result):
                    return f"{wanted} it makes a wrong guess: {outcome(operator, *arguments)}"
    return None
