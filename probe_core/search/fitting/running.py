"""A skeleton's values, for many choices of its constants at once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import compress, repeat
from operator import is_
from typing import Any

from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.meter import CALL, PLAIN, WITH_LAMBDA
from probe_core.problem.sorts import UNDEFINED, Sort, Value, python_class
from probe_core.problem.terms import AnyConstant, Apply, Literal, Operator, Term
from probe_core.verify.interpreter import Column

_LONGEST = 1 << 10
"""Bits of an int. An unknown exponent soon makes longer ones, which take long to compute with."""


def is_int(sort: Sort) -> bool:
    return python_class(sort.type) is int


class Runner:
    """It has no use for words, as the bank has: nearly every value is a new one."""

    def __init__(self, evaluator: Evaluator, *, has_nan: bool) -> None:
        """Floats but NaN are packed as they are, so their functions can be called directly."""
        self.meter, self._cap, self._has_nan = evaluator.meter, evaluator.cap, has_nan
        self._exponents: dict[Operator, list[int]] = {}
        self.overflows = 0
        """How often a result has been too large."""

    def run(
        self, term: Term, constants: Iterator[Any], inputs: Mapping[Term, Any], count: int
    ) -> Column:
        """Each unknown takes the next column of `constants`. Each column has `count` values."""
        if not isinstance(term, Apply):
            if isinstance(term, Literal):
                return [term.value] * count
            return list(next(constants) if isinstance(term, AnyConstant) else inputs[term])
        operator = term.operator
        columns = [self.run(each, constants, inputs, count) for each in term.arguments]
        is_of_floats = all(each.type is float for each in (term.sort, *operator.arguments))
        if is_of_floats and operator.original and not self._has_nan:
            self.meter.spend(CALL // 2 + count * PLAIN // 3)
            return _results(operator, columns, count, is_bare=True)
        each = 6 * WITH_LAMBDA if operator.is_higher_order else PLAIN
        self.meter.spend(CALL + count * each)
        for at in self._exponents_of(operator):
            columns[at] = list(map(_if_small, columns[at]))
        results = _results(operator, columns, count, is_bare=False)
        for at in self._too_large(term.sort, results):
            results[at] = UNDEFINED
            self.overflows += 1
        return results

    def _exponents_of(self, operator: Operator) -> list[int]:
        """The places where a large int would make a result too large even to compute."""
        if operator not in self._exponents:
            places, sorts = range(len(operator.arguments)), (operator.sort, *operator.arguments)
            tried = ([2 * _LONGEST if each == at else 2 for each in places] for at in places)
            results = [operator(*each) for each in tried] if all(map(is_int, sorts)) else []
            self._exponents[operator] = self._too_large(operator.sort, results) if results else []
        return self._exponents[operator]

    def _too_large(self, sort: Sort, results: Column) -> list[int]:
        if sort.type is float or sort.type is bool or sort.signature:
            return []
        if not is_int(sort):
            return self._cap.exceeding(results)
        with suppress(TypeError):  # some are undefined
            if max(map(int.bit_length, results)) <= _LONGEST:
                return []
        defined = ((at, n) for at, n in enumerate(results) if n is not UNDEFINED)
        return [at for at, n in defined if n.bit_length() > _LONGEST]


def _if_small(number: Value) -> Value:
    return number if number is UNDEFINED or abs(number) <= _LONGEST else UNDEFINED


def _results(operator: Operator, columns: Sequence[Column], count: int, *, is_bare: bool) -> Column:
    """A bare call skips the packing, which takes longer than most functions of floats do."""
    function = operator.original if is_bare else operator.function
    if not (function and columns and operator.strict) or operator.parameters:
        return list(map(operator, *columns)) if columns else [operator()] * count
    if any(any(map(is_, column, repeat(UNDEFINED))) for column in columns):
        defined = [not any(map(is_, row, repeat(UNDEFINED))) for row in zip(*columns)]
        kept = [list(compress(column, defined)) for column in columns]
        found = iter(_results(operator, kept, len(kept[0]), is_bare=is_bare))
        return [next(found) if each else UNDEFINED for each in defined]
    calls = map(float, map(function, *columns)) if is_bare else map(function, *columns)
    results: list[Value] = []
    while len(results) < count:
        with suppress(Exception):
            results.extend(calls)
        results += [UNDEFINED] * (len(results) < count)
    return results
