"""What lanes and the first process tell each other, and how terms get from one to the other."""

import io
import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from probe_core.problem.pickling import TermPickler
from probe_core.problem.problem import Bodies
from probe_core.problem.terms import Apply, Term, subterms
from probe_core.search.cegis import Cegis, GaveUp
from probe_core.search.events import Cycle, Partial
from probe_core.spec.clauses import Unsolved
from probe_core.spec.doubts import Signs
from probe_core.verify.testing import Tests


class Answer(NamedTuple):
    """A program that has passed every check. It is untied, as are all in messages."""

    bodies: Bodies
    strategy: str
    patience: float
    tests: Tests | None = None
    signs: Signs | None = None


class Findings(NamedTuple):
    """What takes effect in order of the clocks, since the result depends on it."""

    clock: float
    answers: Sequence[Answer] = ()
    passed_over: Sequence[Bodies] = ()
    ruled_out: int = 0
    is_fitting: bool = True
    ending: Unsolved | None = None


class Report(NamedTuple):
    """From a lane, about a hundred times a second. Its later findings have no earlier clock."""

    findings: Findings
    candidates: int = 0
    banked: int = 0
    """These two count from its last report."""
    level: int = 0
    closest: Partial | None = None
    inexact: GaveUp | None = None
    cycles: Sequence[Cycle] = ()
    warnings: Sequence[str] = ()
    is_compiling: bool = False
    awaited: float | None = None
    """It waits for the `News` up to this clock."""


class News(NamedTuple):
    """To a lane: the answers that it has not been told, of all that were found before the clock."""

    clock: float
    findings: Sequence[Findings]


class Courier:
    """Made before the fork. Both sides then have the grammar's parts, and send only their ids."""

    def __init__(self, cegis: Cegis) -> None:
        self._problem = cegis.problem
        self._known = {id(each): each for each in _parts_of(cegis)}

    def dumps(self, message: object, programs: Iterable[Bodies]) -> bytes:
        """The message's `programs` go first, from their leaves up, as they may nest deeply."""
        pickler = TermPickler(file := io.BytesIO(), self._problem)
        pickler.persistent_id = lambda each: id(each) if id(each) in self._known else None
        nodes = subterms(*(body for bodies in programs for body in bodies.values()))
        pickler.dump((list(nodes), message))
        return file.getvalue()

    def loads(self, data: bytes) -> Any:
        return _Unpickler(data, self._known).load()[-1]


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, known: dict[int, object]) -> None:
        super().__init__(io.BytesIO(data))
        self._known = known

    def persistent_load(self, key: int) -> object:
        return self._known[key]


def _parts_of(cegis: Cegis) -> Iterator[object]:
    yield cegis.problem.plugins
    for function, rules in zip(cegis.problem.functions, cegis.rules):
        yield from (function.operator, *function.components)
        given = function.grammar.parts() if function.grammar else ()
        nodes: list[Term] = [*function.parameters, *given, *rules.grammar.parts()]
        for node in nodes:
            yield from (node, node.sort, *node.sort.signature)
            if isinstance(node, Apply):
                yield node.operator
