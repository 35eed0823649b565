"""The programs that have come close, for showing progress and for explaining a failure."""

from collections import deque
from collections.abc import Sequence

from probe_core.problem.problem import Bodies, Function
from probe_core.search.events import Miss, Partial
from probe_core.spec.clauses import Example
from probe_core.spec.sample import Sample
from probe_core.verify.interpreter import run

_KEPT = 64
_MISSES = 100


class ClosestPrograms:
    def __init__(self) -> None:
        self._latest: deque[Partial] = deque(maxlen=_KEPT)

    def note(self, bodies: Bodies, satisfied: int, examples: int) -> None:
        self._latest.append(Partial(bodies, satisfied, examples))

    @property
    def leader(self) -> Partial | None:
        """The best by the examples that each was judged on."""
        return max(self._latest, key=lambda each: (each.satisfied, -each.examples), default=None)

    def on(self, sample: Sample) -> Partial | None:
        """The best on this sample, with the examples that it misses."""
        partial = ((each.bodies, sample.missed(each.bodies)) for each in self._latest)
        if (best := min(partial, key=lambda pair: len(pair[1]), default=None)) is None:
            return None
        bodies, missed = best
        misses = tuple(miss(sample.functions, bodies, example) for example in missed[:_MISSES])
        return Partial(bodies, len(sample) - len(missed), len(sample), misses)


def miss(functions: Sequence[Function], bodies: Bodies, example: Example) -> Miss:
    """In the user's own values."""
    if not len(example.inputs) == len(functions) == 1:
        return Miss(example.named(functions), None, None)
    function, wanted = functions[0], example.wanted
    [actual] = run(bodies[function.name], function.parameters, example.inputs)
    expected = wanted and wanted.sort.unpack(wanted.value)
    return Miss(example.named(functions), expected, function.sort.unpack(actual))
