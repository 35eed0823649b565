"""How terms get from one forked process to another.

Both have whatever existed at the fork, so the grammar's parts go as references. Code is never sent:
a copy of a user's function or class would not be the one that the other side's values belong to.
"""

import io
import pickle
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from probe_core.problem.lambdas import Closures
from probe_core.problem.pickling import by_name
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Apply, Literal, Operator, subterms
from probe_core.search.cegis import Cegis


class Courier:
    """It must be made before the fork."""

    def __init__(self, cegis: Cegis) -> None:
        self._problem = cegis.problem
        self._known = {id(each): each for each in _parts_of(cegis)}

    def dumps(self, message: object, programs: Iterable[Bodies]) -> bytes:
        """The message's `programs` go first, from their leaves up, as they may nest deeply."""
        nodes = subterms(*(body for bodies in programs for body in bodies.values()))
        _Pickler(file := io.BytesIO(), self._known, self._problem).dump((list(nodes), message))
        return file.getvalue()

    def loads(self, data: bytes) -> Any:
        return _Unpickler(io.BytesIO(data), self._known).load()[-1]


def _parts_of(cegis: Cegis) -> Iterator[object]:
    yield cegis.problem.plugins
    for function, rules in zip(cegis.problem.functions, cegis.rules):
        yield from (function.operator, *function.components)
        given = function.grammar.parts() if function.grammar else ()
        for node in (*function.parameters, *given, *rules.grammar.parts()):
            yield from (node, node.sort, *node.sort.signature)
            if isinstance(node, Apply | Literal):
                yield node.operator if isinstance(node, Apply) else node.value


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, known: Mapping[int, object], problem: Problem) -> None:
        super().__init__(file)
        self._known, self._problem = known, problem

    def persistent_id(self, each: object) -> int | None:
        return id(each) if id(each) in self._known else None

    def reducer_override(self, each: Any) -> Any:
        """Other sorts and operators are made again, as they were made here."""
        plugins: Any = self._problem.plugins
        if isinstance(each, Apply):
            return Apply, (each.operator, each.arguments)
        if isinstance(each, Closures):
            return Closures, (each.abstraction,)
        if isinstance(each, Sort):
            return plugins.sort_named, (each.name,)
        if isinstance(each, Operator) and not each.abstraction:
            return by_name(each, self._problem) or NotImplemented
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, known: Mapping[int, object]) -> None:
        super().__init__(file)
        self._known = known

    def persistent_load(self, key: int) -> object:
        return self._known[key]
