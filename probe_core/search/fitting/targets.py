"""Examples to fit constants to: what a skeleton gives on them, and how far off that is."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, cycle, repeat
from operator import sub
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.meter import CALL, PLAIN
from probe_core.problem.problem import Problem
from probe_core.problem.sorts import UNDEFINED, Value, python_class
from probe_core.problem.terms import Literal, Term
from probe_core.search.fitting.running import Runner
from probe_core.spec.clauses import Example
from probe_core.spec.numbers import numbers_in
from probe_core.verify.interpreter import Column

Constants = tuple[Any, ...]
"""An int or a float for each unknown of a skeleton."""

Floats = NDArray[np.float64]

FAR = 1e100
"""The residual of an output that is undefined, or wrong in more than its numbers."""


class Targets:
    """Each number of an output has a residual, and so has each output without numbers."""

    def __init__(self, problem: Problem, evaluator: Evaluator, examples: Sequence[Example]) -> None:
        self.problem, self.evaluator, self.examples = problem, evaluator, examples
        self.function, self.meter = problem.functions[0], evaluator.meter
        self.meter.spend(CALL * len(examples))
        self.wanted = [self._numbers(example.wanted) for example in examples]
        self.owners = np.repeat(range(len(examples)), [len(each) or 1 for each in self.wanted])
        """For each residual, the position of its example."""
        self.magnitudes = np.abs(_floats([n for each in self.wanted for n in each or [0]]))
        self.is_exact = all(example.output for example in examples)
        given = [value for example in examples for value in example.inputs[0]]
        pairs = zip(cycle(self.function.parameters), given)
        numbers = numbers_in([parameter.sort.unpack(value) for parameter, value in pairs])
        self.inputs = sorted({n for n in numbers if n == n and abs(n) < FAR})
        """The distinct numbers in the inputs."""
        has_nan = any(n != n for n in chain(numbers, *self.wanted))
        self.runner = Runner(evaluator, has_nan=has_nan)
        is_number = python_class(self.function.sort.type) in (int, float)
        self._is_scalar = is_number and all(self.wanted) and np.isfinite(self.magnitudes).all()

    def values(self, skeleton: Term, tried: Sequence[Constants], at: Sequence[int]) -> Column:
        """With each choice of constants, on the example at the same position of `at`."""
        inputs = zip(*(self.examples[each].inputs[0] for each in at))
        known = dict[Term, Any](zip(self.function.parameters, inputs))
        return self.runner.run(skeleton, zip(*tried), known, len(at))

    def residuals(self, skeleton: Term, tried: Sequence[Constants]) -> Floats:
        """A row for each choice of constants."""
        outputs = self._outputs(skeleton, tried)
        self.meter.spend(2 * CALL + len(tried) * len(self.owners) * PLAIN // 4)
        found = self._scalar_residuals(outputs) if self._is_scalar else None
        if found is None:
            self.meter.spend(4 * PLAIN * len(outputs))
            rows = map(self._residuals, outputs, cycle(range(len(self.examples))))
            found = _floats([residual for row in rows for residual in row])
        return np.fmax(np.fmin(found, FAR), -FAR).reshape(len(tried), -1)

    def missed(self, skeleton: Term, constants: Constants) -> list[int]:
        outputs = self._outputs(skeleton, [constants])
        self.meter.spend(2 * PLAIN * len(outputs))
        return [at for at, output in enumerate(outputs) if not self.examples[at].accepts(output)]

    def fits(self, skeleton: Term, constants: Constants) -> bool:
        return len(self.missed(skeleton, constants)) <= self.problem.may_miss

    def first_fitting(self, skeleton: Term, tried: Sequence[Constants]) -> Constants | None:
        """Most choices are ruled out by the first example, and then cost no more."""
        spare = dict.fromkeys(tried, self.problem.may_miss)
        for at in range(len(self.examples)):
            if not spare:
                break
            outputs = self.values(skeleton, list(spare), [at] * len(spare))
            self.meter.spend(PLAIN * len(outputs))
            accepts = self.examples[at].accepts
            left = (n - (not accepts(y)) for n, y in zip(spare.values(), outputs))
            spare = {constants: n for constants, n in zip(spare, left) if n >= 0}
        return next(iter(spare), None)

    def _outputs(self, skeleton: Term, tried: Sequence[Constants]) -> Column:
        count = len(self.examples)
        known = {parameter: own * len(tried) for parameter, own in self._columns.items()}
        constants = (chain(*map(repeat, own, repeat(count))) for own in zip(*tried))
        return self.runner.run(skeleton, constants, known, count * len(tried))

    @cached_property
    def _columns(self) -> dict[Term, Any]:
        columns = zip(*(example.inputs[0] for example in self.examples))
        return dict(zip(self.function.parameters, columns))

    def _numbers(self, wanted: Literal | None) -> list[Any]:
        """None of a wanted value that only `equal` can compare an output with."""
        is_output = wanted and wanted.sort == self.function.sort
        return numbers_in(wanted.sort.unpack(wanted.value)) if wanted and is_output else []

    def _scalar_residuals(self, outputs: Column) -> Floats | None:
        """A quick way for the commonest case."""
        with suppress(TypeError, OverflowError):
            pairs = zip(outputs, cycle(self.wanted))
            return np.array([FAR if y is UNDEFINED else y - w for y, (w,) in pairs], float)
        return None

    def _residuals(self, output: Value, at: int) -> list[Any]:
        if not (wanted := self.wanted[at]):
            return [0 if self.examples[at].accepts(output) else FAR]
        if len(numbers := numbers_in(self.function.sort.unpack(output))) == len(wanted):
            with suppress(TypeError, ArithmeticError):
                # A NaN or an infinity that is wanted is no error.
                differences = zip(map(sub, numbers, wanted), numbers, wanted)
                return [d if d == d or str(y) != str(w) else 0 for d, y, w in differences]
        return [FAR] * len(wanted)


def _floats(numbers: Sequence[Any]) -> Floats:
    try:
        return np.array(numbers, float)
    except OverflowError:
        return np.array([max(-FAR, min(FAR, number)) for number in numbers], float)
