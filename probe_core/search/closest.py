"""The programs that have come close, for showing progress and for explaining a failure."""

from collections import deque
from collections.abc import Iterator, Sequence

from probe_core.problem.problem import Bodies, Function, size_of
from probe_core.search.events import Miss, Partial
from probe_core.spec.clauses import Example
from probe_core.spec.sample import Sample
from probe_core.spec.verifier import Verifier
from probe_core.verify.interpreter import run

_KEPT = 64
_MISSES = 100


class ClosestPrograms:
    def __init__(self) -> None:
        self._latest: deque[Partial] = deque(maxlen=_KEPT)
        self._unproved: dict[tuple[object, ...], Partial] = {}

    def __iter__(self) -> Iterator[Bodies]:
        return (each.bodies for each in self._latest)

    def note(self, bodies: Bodies, satisfied: int, examples: int) -> None:
        self._latest.append(Partial(bodies, satisfied, examples))

    def note_unproved(self, bodies: Bodies, examples: int) -> None:
        """It passes every test, and a proof is about to be tried."""
        self._unproved[*bodies.values()] = Partial(bodies, examples, examples, unproved=True)

    def note_decided(self, bodies: Bodies) -> None:
        self._unproved.pop((*bodies.values(),), None)

    def succeed(self, earlier: Partial | None, leader: Partial) -> None:
        """Notes the leader of a lane, in place of its earlier one."""
        if earlier:
            self.note_decided(earlier.bodies)
        if leader.unproved:
            self.note_unproved(leader.bodies, leader.examples)
        else:
            self._latest.append(leader)

    @property
    def leader(self) -> Partial | None:
        """The best by the examples that each was judged on."""
        best = max(self._latest, key=lambda each: (each.satisfied, -each.examples), default=None)
        return min(self._unproved.values(), key=lambda each: size_of(each.bodies), default=best)

    def unproved(self, verifier: Verifier) -> Partial | None:
        """The smallest that passes every test, the counterexamples to later programs included."""
        for each in sorted(self._unproved.values(), key=lambda each: size_of(each.bodies)):
            if not (known := verifier.known).missed(each.bodies):
                return each._replace(satisfied=len(known), examples=len(known))
        return None

    def on(self, sample: Sample, programs: Sequence[Bodies] = ()) -> Partial | None:
        """The best on this sample, with the examples that it misses."""
        partial = ((bodies, sample.missed(bodies)) for bodies in programs or self)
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
