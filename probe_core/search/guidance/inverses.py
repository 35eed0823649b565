"""Inverses for operators that declare none.

A few calls show which guess gives an operator's argument back: another operator, as `sub` does for
`add`, or a rule of thumb from `guesses.py`. In use, each value is checked by running it forwards.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from random import Random

from probe_core.evaluator.cap import Cap
from probe_core.evaluator.meter import PLAIN, Meter
from probe_core.problem.extras import ANYTHING, Inverse, Table
from probe_core.problem.sorts import UNDEFINED, Sort, Value, python_class
from probe_core.problem.terms import Literal, Operator
from probe_core.search.guidance import guesses
from probe_core.search.guidance.structure import extent

_SAMPLES, _TRIES = 8, 48
"""Calls that a guess is tested on, and attempts to get so many."""
_MOST_MISSED = 1 / 3
_MOST_OFFERED = 64
_GUESSING = 12 * PLAIN
"""The work of making one guess and checking it."""

_Call = tuple[list[Value], Value]
_Offer = Callable[..., Iterable[Value]]
"""A guess, on the search's own values."""


class Guesser:
    """The `leaves` are values that the operators may be called on."""

    def __init__(
        self, operators: Sequence[Operator], leaves: Iterable[Literal], meter: Meter, cap: Cap
    ) -> None:
        self._meter, self._cap, self._random = meter, cap, Random(0)
        self._first_order = [each for each in operators if not each.is_higher_order]
        self._values = defaultdict[Sort, list[Value]](list)
        for leaf in leaves:
            self._values[leaf.sort].append(leaf.value)
        for operator in self._first_order * 2:  # some sorts have no leaves, or only dull ones
            self._values[operator.sort] += [result for _, result in self._calls(operator, 1)]

    def inverses(self, operator: Operator) -> tuple[Inverse, ...]:
        positions = range(len(operator.arguments))
        if operator.is_higher_order:
            at, *more = (i for i in positions if operator.arguments[i].signature)
            return () if more else self._of_lambda(operator, at)
        calls = self._calls(operator, _SAMPLES)
        if len(calls) < _SAMPLES / 3:
            return ()
        return tuple(each for at in positions for each in self._of_value(operator, at, calls))

    def _calls(self, operator: Operator, count: int) -> list[_Call]:
        """An empty result would refute almost any guess, and an argument as it is bear it out."""
        calls, choices = list[_Call](), [self._values[sort] for sort in operator.arguments]
        for _ in range(_TRIES * count // _SAMPLES if all(choices) else 0):
            self._meter.spend(_GUESSING)
            arguments = list(map(self._random.choice, choices))
            result = operator(*arguments)
            if result is UNDEFINED or self._cap.exceeding([result]):
                continue
            if isinstance(shown := operator.sort.unpack(result), Collection) and not extent(shown):
                continue
            if Literal(result, operator.sort) not in map(Literal, arguments, operator.arguments):
                calls.append((arguments, result))
                if len(calls) == count:
                    break
        return calls

    def _of_value(self, operator: Operator, at: int, calls: Sequence[_Call]) -> Iterator[Inverse]:
        """One that settles the argument, and one that narrows it down before others are chosen."""
        others = tuple(i for i in range(len(operator.arguments)) if i != at)

        def best(offers: Iterable[_Offer]) -> _Offer | None:
            """The first that misses the fewest."""
            chosen, most = None, _MOST_MISSED * len(calls)
            for offer in offers:
                if most and (missed := self._missed(offer, operator, at, calls, most)) < most:
                    chosen, most = offer, missed
            return chosen

        def offers(some: Sequence[guesses.Guess]) -> Iterator[_Offer]:
            return (partial(_offered, guess, operator, at) for guess in some)

        narrowing = best(offers(guesses.BY_RESULT))
        by_others = offers(guesses.BY_OTHERS if len(others) == 1 else ())
        exact = best(chain(_by_operators(self._first_order, operator, at), by_others))
        if exact := exact or narrowing or best(offers(guesses.AT_LAST)):
            tried = [arguments[at] for arguments, _ in calls]
            yield Inverse(at, others, partial(_checked, exact, operator, at, tried, self._meter))
        if narrowing and others:
            yield Inverse(at, (), narrowing)

    def _missed(
        self, offer: _Offer, operator: Operator, at: int, calls: Sequence[_Call], most: float
    ) -> int:
        """The calls whose argument it does not give back, counted up to `most`."""
        key, missed = operator.arguments[at].key_of, 0
        for arguments, result in calls:
            if missed < most:
                self._meter.spend(_GUESSING)
                offered = offer(result, *arguments[:at], *arguments[at + 1 :])
                missed += key(arguments[at]) not in map(key, offered)
        return missed

    def _of_lambda(self, operator: Operator, at: int) -> tuple[Inverse, ...]:
        """Only for a result with items, which may correspond to the lambda's calls."""
        *given, sort = operator.arguments[at].signature
        values = [True] if sort.type is bool else self._values[sort]
        if not (given and values and issubclass(python_class(operator.sort.type), Iterable)):
            return ()
        others = tuple(i for i in range(len(operator.arguments)) if i != at)
        return (Inverse(at, others, partial(_tables, operator, at, values[0], self._meter)),)


def _by_operators(operators: Sequence[Operator], undone: Operator, at: int) -> Iterator[_Offer]:
    """Those that take the result in the argument's place; or first, or last, beside the others."""
    others = undone.arguments[:at] + undone.arguments[at + 1 :]
    for place in dict.fromkeys([at, 0, len(others)]):
        sorts = (*others[:place], undone.sort, *others[place:])
        for each in operators:
            if each.sort == undone.arguments[at] and each.arguments == sorts:
                yield partial(_applied, each, place)


def _applied(operator: Operator, place: int, result: Value, *others: Value) -> list[Value]:
    value = operator(*others[:place], result, *others[place:])
    return [] if value is UNDEFINED else [value]


def _offered(
    guess: guesses.Guess, operator: Operator, at: int, result: Value, *others: Value
) -> list[Value]:
    """What the guess gives before it raises or leaves the argument's sort."""
    sorts, offered = operator.arguments[:at] + operator.arguments[at + 1 :], []
    with suppress(Exception):
        values = guess(operator.sort.unpack(result), *map(Sort.unpack, sorts, others))
        for value in islice(values, _MOST_OFFERED):
            offered.append(_packed(value, operator.arguments[at]))
    return offered


def _packed(value: object, sort: Sort) -> Value:
    """Raises for what is not of the sort."""
    if not (sort.form or type(value) is python_class(sort.type)):
        raise TypeError(f"this is no {sort}")
    return sort.pack(value)


def _gives(
    operator: Operator, at: int, value: Value, result: Value, others: Sequence[Value]
) -> bool:
    return operator.sort.is_equal(operator(*others[:at], value, *others[at:]), result)


def _checked(
    offer: _Offer,
    operator: Operator,
    at: int,
    tried: Sequence[Value],
    meter: Meter,
    result: Value,
    *others: Value,
) -> object:
    """If all the values tried before give the result, as when it is 0 * x, any is taken to."""
    offered = list(offer(result, *others))
    meter.spend(_GUESSING * (2 + len(offered)))
    if others and all(_gives(operator, at, value, result, others) for value in tried):
        return ANYTHING
    return [value for value in offered if _gives(operator, at, value, result, others)]


def _tables(
    operator: Operator, at: int, stand_in: Value, meter: Meter, result: Value, *others: Value
) -> Iterator[Table]:
    """A first call, with a lambda that always returns the stand-in, shows what that is given."""
    given: list[tuple[Value, ...]] = []

    def noting(*arguments: Value) -> Value:
        given.append(arguments)
        return stand_in

    def keys(arguments: Sequence[Value]) -> Value:
        return tuple(map(Sort.key_of, sorts, arguments))

    *sorts, sort = operator.arguments[at].signature
    is_right = _gives(operator, at, noting, result, others)
    meter.spend(_GUESSING * (4 + len(given)))
    if not given:
        yield from [[]] if is_right else []
        return
    lasts = [sorts[-1].unpack(arguments[-1]) for arguments in given]
    for results in guesses.results_of_lambda(operator.sort.unpack(result), lasts):
        with suppress(TypeError, ValueError):
            table = list(zip(given, [_packed(each, sort) for each in results], strict=True))
            known = {keys(arguments): value for arguments, value in table}
            if _gives(operator, at, lambda *xs, known=known: known[keys(xs)], result, others):
                yield table
                return
