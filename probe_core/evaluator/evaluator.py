"""Operators applied to blocks.

A *row* holds one program's values: a word for each example, or for each 64 when they are packed.
A *block* is a table of rows, one for each candidate.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from sys import getsizeof
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from probe_core.errors import ProbeError
from probe_core.evaluator import loops
from probe_core.evaluator.encoding import Coded, Encoding, Packed, Words
from probe_core.evaluator.linker import Compiled, Linker
from probe_core.evaluator.meter import CALL, PLAIN, Meter
from probe_core.evaluator.words import DECLINED, UNDEFINED_WORD, signed
from probe_core.problem.extras import InverseKernel, Kernel
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Operator, Term, inline, subterms


class Rows(NamedTuple):
    """For each candidate a row of `table`: the one that `places` names, or else its own.

    A table that is a single row serves every candidate.
    """

    table: Words
    places: Words | None = None

    def gathered(self, count: int) -> Words:
        if self.table.ndim == 1:
            return np.broadcast_to(self.table, (count, len(self.table)))
        return self.table[:count] if self.places is None else self.table[self.places]


class Evaluator:
    """Encodes values and runs operators, for a problem made of these terms."""

    def __init__(
        self,
        plugins: Plugins,
        terms: Iterable[Term],
        meter: Meter | None = None,
        *,
        pack: bool = True,
    ) -> None:
        self.meter = meter or Meter()
        self.linker = Linker(self.meter)
        nodes = list(subterms(*map(inline, terms)))
        sorts = frozenset(node.sort for node in nodes)
        packing = pack and plugins.hooks(sorts).probe_packing(sorts=sorts)
        names = {node.operator.declared_as for node in nodes if isinstance(node, Apply)}
        self._packing = packing if packing and names <= packing.kernels.keys() else None
        self.lanes = 64 if self._packing else 1
        self._encodings: dict[Sort, Encoding] = {}
        self._loops: dict[tuple[Operator, InverseKernel | None], Compiled] = {}
        self._counting = np.arange(1 << 14)
        self._lock = Lock()
        self._largest = 1 << 15
        """In bytes. A larger result counts as undefined, or a few could fill all memory."""

    def encoding(self, sort: Sort) -> Encoding:
        if sort not in self._encodings:
            if self._packing:
                self._encodings[sort] = Packed(sort)
            else:
                self._encodings[sort] = Coded(sort, sort.codec()) if sort.codec else Encoding(sort)
        return self._encodings[sort]

    def encode(self, sort: Sort, values: Sequence[Value]) -> Words:
        self._largest = max(self._largest, 8 * max(map(getsizeof, values), default=0))
        return self.encoding(sort).encode(values)

    def decode(self, sort: Sort, words: Words, count: int | None = None) -> list[Value]:
        return self.encoding(sort).decode(words)[:count]

    def kernel(self, operator: Operator) -> Kernel | None:
        if self._packing:
            return self._packing.kernels[operator.declared_as]  # type: ignore[no-any-return]
        return operator.kernel

    def inverse_kernels(self, operator: Operator) -> tuple[InverseKernel, ...]:
        if self._packing:
            return self._packing.inverses.get(operator.declared_as, ())  # type: ignore[no-any-return]
        return operator.inverse_kernels

    def is_pure(self, term: Term) -> bool:
        """Whether its operators are all kernels without memory, which threads can run together."""
        operators = (node.operator for node in subterms(term) if isinstance(node, Apply))
        return all(kernel and not kernel.memory for kernel in map(self.kernel, operators))

    def apply(self, operator: Operator, *rows: Words) -> Words:
        """The operator on one row for each argument."""
        row: Words = self.forward(operator, [Rows(row) for row in rows], 1, len(rows[0]))[0]
        return row

    def forward(
        self,
        operator: Operator,
        operands: Sequence[Rows],
        count: int,
        width: int,
        *,
        wanted: Words | None = None,
    ) -> Words:
        """The block of the operator's results. Given `wanted` words, others may come out wrong."""
        kernel = self.kernel(operator)
        if kernel is None:
            words = [rows.gathered(count).ravel() for rows in operands]
            return self._plainly(operator, words, count * width).reshape(count, width)
        memory = 0
        if kernel.memory and (codec := self.encoding(kernel.memory).codec):
            if operator.sort == kernel.memory and wanted is not None:
                codec.glance(count * width, wanted.tolist())
            elif operator.sort == kernel.memory:
                codec.reserve(count * width)
            memory = codec.memory
        self.meter.spend(
            2 * CALL + count * width * (1 if not kernel.memory else 30 if wanted is None else 10)
        )
        out = np.empty((count, width), np.int64)
        arguments = self._arguments(operator, operands, count)
        if self._loop(operator, None)(out, count, width, memory, *arguments):
            left = out == DECLINED
            words = [rows.gathered(count)[left] for rows in operands]
            with self._lock:
                out[left] = self._plainly(operator, words, int(left.sum()))
        return out

    def backward(
        self,
        operator: Operator,
        inverse: InverseKernel,
        operands: Sequence[Rows],
        count: int,
        width: int,
    ) -> tuple[Words, Words, Words]:
        """From the results, their cares and the other arguments, the candidates that can work.

        Returns their positions, and the words and cares that each asks of the last argument.
        """
        words, cares = np.empty((2, count, width), np.int64)
        kept = np.empty(count, np.int64)
        bits = [
            self.encoding(s).bits for s in (operator.sort, operator.arguments[inverse.position])
        ]
        arguments = self._arguments(operator, operands, count)
        loop = self._loop(operator, inverse)
        found = loop(words, cares, kept, count, width, *map(signed, bits), *arguments)
        self.meter.spend(3 * CALL + 4 * count + 2 * found * width)
        return kept[:found], words[:found], cares[:found]

    def counting(self, count: int) -> Words:
        """At least so many numbers from zero up."""
        counting = self._counting
        if count > len(counting):
            counting = self._counting = np.arange(2 * count)
        return counting

    def _arguments(self, operator: Operator, operands: Sequence[Rows], count: int) -> list[Any]:
        arguments: list[Any] = list(map(signed, operator.parameters))
        for table, places in operands:
            stride = table.strides[0] >> 3 if table.ndim == 2 else 0
            arguments += (table, stride, self.counting(count) if places is None else places)
        return arguments

    def _loop(self, operator: Operator, inverse: InverseKernel | None) -> Compiled:
        if (routine := self._loops.get((operator, inverse))) is None:
            kernel = self.kernel(operator)
            assert kernel
            *arguments, result = (
                self.encoding(sort).special for sort in (*operator.arguments, operator.sort)
            )
            if inverse:
                loop = loops.backward(operator, kernel, inverse, arguments, result)
            else:
                loop = loops.forward(operator, kernel, arguments, result)
            routine = self._loops[operator, inverse] = self.linker[loop]
        return routine

    def _plainly(self, operator: Operator, operands: Sequence[Words], count: int) -> Words:
        out = np.full(count, UNDEFINED_WORD)
        defined = np.ones(count, bool)
        for words in operands if operator.strict else ():
            defined &= words != UNDEFINED_WORD
        columns = [
            self.encoding(s).decode(w[defined]) for s, w in zip(operator.arguments, operands)
        ]
        function: Callable[..., Value] = operator.function or operator
        if operator.parameters:
            function = partial(function, *operator.parameters)
        calls: Iterator[Value] = map(function, *columns) if columns else iter([operator()] * count)
        if self.encoding(operator.sort).codec:
            calls = map(self._capped, calls)
        results = self._drain(calls, int(defined.sum()))
        try:
            out[defined] = self.encoding(operator.sort).encode(results)
        except (TypeError, AttributeError, OverflowError):
            raise ProbeError(
                f"operator {operator.name} of plugin {operator.domain} returned what is no "
                f"{operator.sort}; where it is undefined, it should raise"
            ) from None
        return out

    def _capped(self, value: Value) -> Value:
        return value if getsizeof(value) <= self._largest else UNDEFINED

    def _drain(self, calls: Iterator[Value], count: int) -> list[Value]:
        """The results of the calls, with the meter read often in case they are slow."""
        results: list[Value] = []
        self.meter.spend(5 * CALL)
        while (left := min(count - len(results), 256)) > 0:
            self.meter.spend(left * PLAIN)
            end = len(results) + left
            while len(results) < end:
                try:
                    results.extend(islice(calls, end - len(results)))
                except MemoryError:
                    raise
                except Exception:
                    results.append(UNDEFINED)
                else:  # a StopIteration from the function ends `extend` quietly
                    results += [UNDEFINED] * (len(results) < end)
        return results
