"""Operators applied to blocks.

A *row* holds one program's values: a word for each example, or for each 64 when they are packed.
A *block* is a table of rows, one for each candidate.
"""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, NamedTuple, NoReturn

import numpy as np

from probe_core.errors import Refusal, warn
from probe_core.evaluator import loops
from probe_core.evaluator.audit import Audit
from probe_core.evaluator.cap import Cap
from probe_core.evaluator.distinct import distinct
from probe_core.evaluator.encoding import Coded, Encoding, MarkTaken, Packed, StaleRows, Words
from probe_core.evaluator.linker import Compiled, CompileError, Linker
from probe_core.evaluator.meter import CALL, PLAIN, Meter
from probe_core.evaluator.plain import PlainFunctions
from probe_core.evaluator.words import DECLINED, UNDEFINED_WORD, signed
from probe_core.problem.extras import Inverse, InverseKernel, Kernel
from probe_core.problem.lambdas import bounded
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Literal, Operator, Term, inline, subterms

_FEW = 48
"""Calls of a plain function, among which it would not pay to look for repeats."""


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

    def at(self, candidates: Words, columns: Words) -> Words:
        if self.table.ndim == 1:
            return self.table[columns]
        return self.table[candidates if self.places is None else self.places[candidates], columns]


class Evaluator:
    """Encodes values and runs operators, for a problem made of these terms.

    With an `audit`, a kernel that does not compile, or differs from its plain function, is named
    in a warning and dropped. That raises StaleRows, as does a value that has the undefined word.
    """

    def __init__(
        self,
        plugins: Plugins,
        terms: Iterable[Term],
        meter: Meter | None = None,
        *,
        pack: bool = True,
        audit: Audit | None = None,
    ) -> None:
        self.meter = meter or Meter()
        self.linker, self.plain, self.audit = Linker(self.meter), PlainFunctions(self.meter), audit
        nodes = list(subterms(*map(inline, terms)))
        sorts = self._sorts = frozenset(node.sort for node in nodes)
        packing = pack and plugins.hooks(sorts).probe_packing(sorts=sorts)
        names = {node.operator.declared_as for node in nodes if isinstance(node, Apply)}
        self._packing = packing if packing and names <= packing.kernels.keys() else None
        self.lanes = 64 if self._packing else 1
        self._mark = UNDEFINED_WORD
        """The undefined word of the sorts whose values may have any word."""
        self._dropped: set[tuple[Operator, InverseKernel | None]] = set()
        self._encodings: dict[Sort, Encoding] = {}
        self._loops: dict[tuple[Operator, InverseKernel | None], Compiled] = {}
        self._counting = np.arange(1 << 14)
        self.cap = Cap()
        self.guessed: dict[Operator, Sequence[Inverse]] = {}
        """Inverses that a search has guessed, which its sub-problems need not guess again."""

    def encoding(self, sort: Sort) -> Encoding:
        if sort not in self._encodings:
            if self._packing:
                self._encodings[sort] = Packed(sort)
            elif sort.codec:
                self._encodings[sort] = Coded(sort, sort.codec(), self._mark)
            else:
                self._encodings[sort] = Encoding(sort)
        return self._encodings[sort]

    def free(self) -> None:
        """Forgets every value, even if a plugin's strategy still refers to the search."""
        self._encodings = {}

    def encode(self, sort: Sort, values: Sequence[Value], *, are_given: bool = True) -> Words:
        """The cap makes room for what the problem gives, but not for what the search has made."""
        self.cap.allow(values if are_given else (), sort)
        return self._words(sort, values)

    def decode(self, sort: Sort, words: Words, count: int | None = None) -> list[Value]:
        return self.encoding(sort).decode(words)[:count]

    def kernel(self, operator: Operator) -> Kernel | None:
        if self._packing:
            return self._packing.kernels[operator.declared_as]  # type: ignore[no-any-return]
        return None if self._dropped and (operator, None) in self._dropped else operator.kernel

    def inverse_kernels(self, operator: Operator) -> tuple[InverseKernel, ...]:
        if self._packing:
            return self._packing.inverses.get(operator.declared_as, ())  # type: ignore[no-any-return]
        inverses = operator.inverse_kernels if self.kernel(operator) else ()
        return tuple(each for each in inverses if (operator, each) not in self._dropped)

    def can_apply(self, operator: Operator) -> bool:
        """Packed examples allow only the problem's sorts, and the operators of the packing."""
        return not self._packing or (
            operator.declared_as in self._packing.kernels
            and self._sorts.issuperset((operator.sort, *operator.arguments))
        )

    def require_thorough_audit(self) -> None:
        """For a verdict that rests on kernels: raises StaleRows unless all were checked."""
        if self.audit and self._loops and not (self.audit.is_thorough or self._packing):
            self.audit.is_thorough = True
            raise StaleRows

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
        loop, memory = self._loop(operator, None), 0
        wanted = None if self.audit and self.audit.is_thorough else wanted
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
        if loop(out, count, width, memory, self._mark, *arguments):
            left = out == DECLINED
            words = [rows.gathered(count)[left] for rows in operands]
            out[left] = self._plainly(operator, words, int(left.sum()))
        if self.audit:
            self._audit(operator, operands, out, wanted)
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
        found = loop(words, cares, kept, count, width, *map(signed, bits), self._mark, *arguments)
        self.meter.spend(3 * CALL + 4 * count + 2 * found * width)
        return kept[:found], words[:found], cares[:found]

    def loop_for(self, operator: Operator, inverse: InverseKernel | None) -> Callable[..., int]:
        """The function that is compiled to run its kernel, or that inverse, over a block."""
        kernel = self.kernel(operator)
        assert kernel
        *arguments, result = (
            self.encoding(s).special for s in (*operator.arguments, operator.sort)
        )
        if inverse:
            return loops.backward(operator, kernel, inverse, arguments, result)
        return loops.forward(operator, kernel, arguments, result)

    def _arguments(self, operator: Operator, operands: Sequence[Rows], count: int) -> list[Any]:
        arguments: list[Any] = list(map(signed, operator.parameters))
        for table, places in operands:
            stride = table.strides[0] >> 3 if table.ndim == 2 else 0
            arguments += (table, stride, self._up_to(count) if places is None else places)
        return arguments

    def _up_to(self, count: int) -> Words:
        """At least so many numbers from zero up."""
        if count > len(self._counting):
            self._counting = np.arange(2 * count)
        return self._counting

    def _loop(self, operator: Operator, inverse: InverseKernel | None) -> Compiled:
        if (routine := self._loops.get((operator, inverse))) is None:
            try:
                routine = self.linker[self.loop_for(operator, inverse)]
                self._loops[operator, inverse] = routine
            except CompileError as error:
                if not self.audit:
                    raise
                self._drop(operator, inverse, "it does not compile: " + error.why)
            if self.audit and self._packing and not inverse:
                # All that it can be given is a few truth values, so random words show it whole.
                shape = len(operator.arguments), 4
                words = np.frombuffer(Random(0).randbytes(8 * shape[0] * shape[1]), np.int64)
                self.forward(operator, [Rows(row) for row in words.reshape(shape)], 1, shape[1])
        return routine

    def _plainly(self, operator: Operator, operands: Sequence[Words], count: int) -> Words:
        """The function is called once for each combination of arguments."""
        if count < _FEW or not operands:
            return self._called(operator, operands, count)
        firsts, owners = distinct(operands, self.linker)
        self.meter.spend(2 * CALL + 12 * count)
        return self._called(operator, [words[firsts] for words in operands], len(firsts))[owners]

    def _called(self, operator: Operator, operands: Sequence[Words], count: int) -> Words:
        encodings = list(map(self.encoding, operator.arguments))
        out = np.full(count, self.encoding(operator.sort).undefined)
        defined = np.ones(count, bool)
        for encoding, words in zip(encodings, operands) if operator.strict else ():
            defined &= words != encoding.undefined
        columns = [encoding.decode(words[defined]) for encoding, words in zip(encodings, operands)]
        most = 1 if operator.work else self.cap.calls_unwatched if operator.sort.codec else count
        operator = bounded(operator, self.cap.largest)
        results = self.plain.results(operator, columns, int(defined.sum()), most)
        out[defined] = self._result_words(operator, self._capped(operator, results))
        return out

    def _capped(self, operator: Operator, results: Sequence[Value]) -> Sequence[Value]:
        """Without a codec, values are measured as they are numbered."""
        if not self.encoding(operator.sort).codec:
            return results
        capped = list(results)
        for position in self.cap.exceeding(results, operator.sort):
            capped[position] = UNDEFINED
        return capped

    def _result_words(self, operator: Operator, results: Sequence[Value]) -> Words:
        try:
            if not (operator.sort.codec or self._packing):
                return self.encoding(operator.sort).encode_up_to(results, self.cap)
            return self._words(operator.sort, results)
        except (TypeError, AttributeError, OverflowError):
            raise Refusal(
                f"{operator.title} returned what is no {operator.sort}; where it is undefined, it "
                "should raise"
            ) from None

    def _words(self, sort: Sort, values: Sequence[Value]) -> Words:
        try:
            return self.encoding(sort).encode(values)
        except MarkTaken:
            self._mark, self._encodings = Random(self._mark).getrandbits(63), {}
            raise StaleRows from None

    def _audit(
        self, operator: Operator, operands: Sequence[Rows], out: Words, wanted: Words | None
    ) -> None:
        assert self.audit
        places: Words | None
        if self.audit.is_thorough and not self._packing:
            words = [rows.gathered(len(out)).ravel() for rows in operands]
            places = (
                distinct(words, self.linker)[0] if words else np.zeros(min(1, out.size), np.int64)
            )
            self.meter.spend(20 * out.size + PLAIN * len(places))
        elif (places := self.audit.sample(operator, out.size)) is not None:
            places = places[: max(4, len(places) // self.lanes)]
        else:
            return
        where = np.divmod(places, out.shape[1])
        columns = [self.decode(s, rows.at(*where)) for s, rows in zip(operator.arguments, operands)]
        cases = list(zip(*columns)) if columns else [()] * len(places) * self.lanes
        results = [operator(*case) for case in cases]
        values = self._capped(operator, results)
        expected, actual = self._result_words(operator, values), out[where]
        wrong = expected != actual
        if self.lanes == 1:  # a kernel may have a word for what the plain path finds too large
            wrong &= np.array([capped is whole for capped, whole in zip(values, results)], bool)
        if wanted is not None and wrong.any():
            wrong &= np.isin(expected, wanted) | np.isin(actual, wanted)
        if wrong.any():
            at = int(wrong.argmax())
            call = Apply(operator, tuple(map(Literal, cases[at], operator.arguments)))
            is_shown = self.lanes == 1 and all(value is not UNDEFINED for value in cases[at])
            place = f" on {call!s:.200}" if is_shown else ""
            self._drop(operator, None, f"it differs from the plain function{place}")

    def _drop(self, operator: Operator, inverse: InverseKernel | None, cause: str) -> NoReturn:
        if (operator, inverse) not in self._dropped:
            kind = "packed " * bool(self._packing) + "inverse " * bool(inverse)
            name = f"the {kind}kernel of operator {operator.name}"
            warn(f"{name} is dropped, which is slower: {cause}")
        if self._packing:
            self._packing, self.lanes, self._encodings, self._loops = None, 1, {}, {}
        else:
            self._dropped.add((operator, inverse))
        raise StaleRows
