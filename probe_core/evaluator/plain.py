"""Operators' plain functions on many arguments, and a record of those that only ever raise."""

import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import dropwhile, islice, starmap
from random import Random
from traceback import extract_tb

from probe_core.errors import Incomparable, Refusal, warn
from probe_core.evaluator.meter import CALL, PLAIN, WITH_LAMBDA, Meter
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import Apply, Operator, Term, subterms

_BATCH = 256
_SAMPLES = 64
_OURS = os.path.dirname(os.path.dirname(__file__)) + os.sep


class PlainFunctions:
    """Where a function raises, its result is undefined. If it never does else, that is a slip."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._working: set[Hashable] = set()
        self._errors: dict[Operator, str] = {}
        self._calls: dict[Operator, int] = {}
        self._warned: set[Hashable] = set()
        self.warns_early = True
        """Not if an operator may first apply after many steps, as taking a key does."""

    def results(
        self, operator: Operator, columns: Sequence[Sequence[Value]], count: int, most: int
    ) -> list[Value]:
        """The meter is read often, in case the calls are slow, and after `most` at the latest."""
        function: Callable[..., Value] = operator.function or operator
        if operator.parameters:
            function = partial(function, *operator.parameters)
        calls = map(function, *columns) if columns else starmap(function, [()] * count)
        results: list[Value] = []
        self._meter.spend(5 * CALL)
        while (left := min(count - len(results), _BATCH, most)) > 0:
            self._meter.spend(left * work_of(operator))
            self._extend(results, operator, calls, len(results) + left)
        if _identity(operator) not in self._working and count:
            if operator.work or any(value is not UNDEFINED for value in results):
                self._working.add(_identity(operator))
            else:
                self._note_failures(operator, count)
        return results

    def note_working(self, *terms: Term) -> None:
        """Their operators have given a value elsewhere."""
        nodes = subterms(*terms)
        self._working.update(_identity(node.operator) for node in nodes if isinstance(node, Apply))

    def report(self, *, is_solved: bool) -> list[str]:
        """Warns of the operators that never gave a value, and returns what it says of each.

        A search that found its answer may have tried one too little to tell.
        """
        erring = {_identity(operator): operator for operator in reversed(self._errors)}
        failing = [each for key, each in reversed(erring.items()) if key not in self._working]
        failing = [each for each in failing if not (is_solved and _may_work(each))]
        return [self._warn(operator) for operator in failing]

    def _extend(
        self, results: list[Value], operator: Operator, calls: Iterator[Value], end: int
    ) -> None:
        has_erred = operator in self._errors
        while len(results) < end:
            try:
                results.extend(islice(calls, end - len(results)))
            except SystemExit as error:
                raise Refusal(f"{operator.title} tried to end the program: {error}") from error
            except Exception as error:
                if isinstance(error, Incomparable) or operator.is_out_of_memory(error):
                    raise
                results.append(UNDEFINED)
                if not has_erred:
                    self._errors[operator], has_erred = _described(error), True
            else:  # a StopIteration from the function ends `extend` quietly
                if len(results) < end:
                    results.append(UNDEFINED)
                    self._errors.setdefault(operator, "StopIteration")

    def _note_failures(self, operator: Operator, count: int) -> None:
        """A search with no time limit may never end, so a plain case is told at once."""
        before = self._calls.get(operator, 0)
        self._calls[operator] = before + count
        is_due = before < _BATCH <= before + count and operator in self._errors
        if is_due and self.warns_early and not _may_work(operator):
            self._warn(operator)

    def _warn(self, operator: Operator) -> str:
        message = f"{operator.title} never gave a value: {self._errors[operator]}"
        if _identity(operator) not in self._warned:
            self._warned.add(_identity(operator))
            warn(message)
        return message


def work_of(operator: Operator) -> int:
    """Of one call of its plain function, with the packing of its values."""
    forms = (sort.form for sort in (*operator.arguments, operator.sort))
    packing = sum(form.packing for form in forms if form)
    return (operator.work or (WITH_LAMBDA if operator.is_higher_order else PLAIN)) + PLAIN * packing


def _identity(operator: Operator) -> Hashable:
    """A generic function may well fail at some of its types."""
    return operator.name if operator.original else operator


def _may_work(operator: Operator) -> bool:
    """If it takes values of any type, or works on random arguments that its sorts supply."""
    if any(sort.form and sort.form.has_any for sort in operator.arguments):
        return True
    random, samplers = Random(0), [sort.sample for sort in operator.arguments if sort.sample]
    count = _SAMPLES if len(samplers) == len(operator.arguments) else 0
    cases = ([sample(random) for sample in samplers] for _ in range(count))
    return any(operator(*case) is not UNDEFINED for case in cases)


def _described(error: Exception) -> str:
    """With the last line that it passed in the file of the operator's own function."""
    frames = list(
        dropwhile(lambda f: f.filename.startswith(_OURS), extract_tb(error.__traceback__))
    )
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {os.path.basename(own[-1].filename)}:{own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{place}" + (f": {error!s:.200}" if str(error) else "")
