"""For `probe fill`: each numeral of the outputs as a formula over the numbers in the inputs."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations, islice, permutations
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, Apply, FillTask, Literal, Term
from probe_numbers.fitting import Fit, Results
from probe_numbers.reading import NOTATIONS, numerals, read, value_of
from probe_numbers.sort import NUMERIC
from probe_numbers.writing import patterns, sections

_RIVALRY = 3.5
"""A formula that takes up to so many more bits than the best is offered too, and may be a doubt."""

_MOST_RIVALS, _MOST_PLACES, _MOST_OPERANDS, _LONGEST = 4, 6, 8, 40
_ANY_NOTATION = "|".join(NOTATIONS[:2])
_ENDING = re.compile(r"(?i)(?: ?(?:[kmbt]|mm|mn|bn)\b)?")
_AS_ONES = str.maketrans("023456789", "1" * 9)


class _Place(NamedTuple):
    """One numeral of each output."""

    numerals: Sequence[re.Match[str]]
    numbers: Sequence[Fraction]
    notation: str


class _Operand(NamedTuple):
    term: Term
    numbers: Sequence[Fraction]
    bits: float
    is_alone: bool = True
    """Whether its cells have no other number."""


def pieces(task: FillTask) -> Iterator[Term]:
    deduction = _Deduction(task)
    yield from deduction.respelled()
    done: set[Hashable] = set()
    for notation in NOTATIONS:
        places = list(_places(task.outputs, notation))
        for place, following in zip(places, [*places[1:], None]):
            if _spans(place) in done or (reading := (_spans(place), *place.numbers)) in done:
                continue
            done.add(reading)
            if deduction.is_copied(place):
                yield from deduction.copies(place)
                if not task.is_retry:
                    continue
            if following and (bands := list(deduction.bands(place, following))):
                done |= {_spans(place), _spans(following)}
                yield from bands
            elif found := list(deduction.shortened(place)) or list(deduction.formulas(place)):
                done.add(_spans(place))
                yield from found


def _spans(place: _Place) -> tuple[tuple[int, int], ...]:
    return tuple(numeral.span() for numeral in place.numerals)


def _positions(counts: Sequence[int]) -> list[int]:
    """Those that all rows have, from the start and then from the end."""
    shared = range(1, min(*counts, _MOST_PLACES) + 1)
    return [*shared, *(-n for n in reversed(shared) if len(set(counts)) > 1)]


def _places(outputs: Sequence[str], notation: str) -> Iterator[_Place]:
    found = [numerals(output, notation) for output in outputs]
    for n in _positions(list(map(len, found))):
        written = [own[n - (n > 0)] for own in found]
        is_constant = len({numeral[0] for numeral in written}) == 1 < len(set(outputs))
        if not is_constant and all(len(numeral[0]) <= _LONGEST for numeral in written):
            with suppress(ValueError):
                yield _Place(written, [value_of(each, notation) for each in written], notation)


class _Deduction:
    def __init__(self, task: FillTask) -> None:
        self._task = task
        self._texts = {s: task.on_examples(s) for s in task.sources if s.sort.type is str}

    def is_copied(self, place: _Place) -> bool:
        """Whether the operators on text would do: it is an input's numeral, or digits of one."""
        for numeral, cells in zip(place.numerals, zip(*self._texts.values())):
            given = [each[0] for cell in cells for each in numerals(cell, place.notation)]
            if not any(
                numeral[0] in each if each.isdigit() else numeral[0] == each for each in given
            ):
                return False
        return bool(self._texts) and not any(x < 0 for each in self._read for x in each.numbers)

    def copies(self, place: _Place) -> Iterator[Term]:
        """Text alone has trouble only with a numeral that has marks in it."""
        wanted = [numeral[0] for numeral in place.numerals]
        for source, cells in self._texts.items():
            is_lone = all(len(numerals(cell, place.notation)) == 1 for cell in cells)
            if self._task.is_retry or (
                is_lone and wanted != cells and not "".join(wanted).isdigit()
            ):
                terms = (
                    self._task.apply("number.text", source, place.notation, n) for n in (1, 2, -1)
                )
                yield from (term for term in terms if self._task.on_examples(term) == wanted)

    def respelled(self) -> Iterator[Term]:
        """The same digits with their thousands marked, or with the ending of an ordinal."""
        apply, outputs = self._task.apply, self._task.outputs
        for source, cells in self._texts.items():
            terms = [apply("number.group", source, mark) for mark in ", '"]
            terms += [apply("number.ordinal", each.term) for each in self._read[:1]]
            for term in terms:
                texts = self._task.on_examples(term)
                if UNDEFINED not in texts and texts != cells:
                    yield from [term] * all(map(str.__contains__, outputs, texts))

    def shortened(self, place: _Place) -> Iterator[Term]:
        """Thousands and millions, each with its letter."""
        endings = [_ENDING.findall(each.string, each.end())[0] for each in place.numerals]
        letters = {ending.strip()[:1].lower(): ending for ending in endings if ending}
        if len(set(map(bool, endings))) + len(letters) < 3:
            return
        like = min(letters.values())
        usual = {
            k: like[: -len(like.strip())] + (k if like.islower() else k.upper()) for k in "kmbt"
        }
        units = "|".join((usual | letters).values())
        large = [(n, x) for n, x, end in zip(place.numerals, place.numbers, endings) if end]
        for pattern in islice(patterns(*zip(*large), place.notation), 2):  # type: ignore[call-arg]
            for operand in self._read:
                term = self._task.apply("number.format_short", operand.term, pattern, units)
                if all(map(str.__contains__, self._task.outputs, self._task.on_examples(term))):
                    yield term

    def formulas(self, place: _Place) -> Iterator[Term]:
        for term, pattern in self._explained(place, None):
            yield self._task.apply("number.format", term, pattern)

    def bands(self, place: _Place, other: _Place) -> Iterator[Term]:
        """Two numerals that are always as far apart, with the same text between them."""
        widths = {b - a for a, b in zip(place.numbers, other.numbers)}
        if len(widths) > 1 or not (width := widths.pop()):
            return
        both = _Place(
            [*place.numerals, *other.numerals], [*place.numbers, *other.numbers], place.notation
        )
        apply = self._task.apply
        for term, pattern in self._explained(place, width, both):
            start = apply("number.format", term, pattern)
            end = apply("number.format", self._shifted(term, width), pattern)
            texts = zip(self._task.outputs, *map(self._task.on_examples, (start, end)))
            between = {_between(*each) for each in texts}
            if len(between) == 1 and (text := between.pop()):
                yield apply("str.++", start, apply("str.++", text, end))

    def _shifted(self, term: Term, by: Fraction) -> Term:
        """With one constant, where the term already ends in one."""
        if isinstance(term, Apply) and isinstance(last := term.arguments[-1], Literal):
            if sign := {"number.add": 1, "number.subtract": -1}.get(term.operator.name):
                term, by = term.arguments[0], by + sign * last.value
        name = "number.add" if by > 0 else "number.subtract"
        return self._task.apply(name, term, Literal(abs(by), NUMERIC)) if by else term

    def _explained(
        self, place: _Place, width: Fraction | None, written: _Place | None = None
    ) -> Iterator[tuple[Term, str]]:
        """Terms for its numbers, each with a pattern. A rival differs from the best in one."""
        possible = list(patterns(*(written or place)))
        if not possible:
            return
        if sections(possible[0])[0].e:
            plain = [(each.term, p) for each in self._read for p in possible[:2]]
            yield from (pair for pair in plain if self._fits(*pair, place))
            return
        section = sections(possible[0])[0]
        unit = Fraction(1, 10 ** len(section.fixed + section.optional))
        terms = self._terms(Results(place.numbers, unit, width))
        for rank, term in enumerate(terms):
            fitting = [pattern for pattern in possible if self._fits(term, pattern, place)]
            # Where no example was rounded, places that are optional need have no limit.
            fitting.sort(key=lambda pattern: section.optional != "" and -pattern.count("#"))
            yield from ((term, pattern) for pattern in fitting[: 1 if rank else 3])

    def _fits(self, term: Term, pattern: str, place: _Place) -> bool:
        texts = self._task.on_examples(self._task.apply("number.format", term, pattern))
        return all(
            text is not UNDEFINED and numeral[0] in text and text in numeral.string
            for text, numeral in zip(texts, place.numerals)
        )

    def _terms(self, results: Results) -> list[Term]:
        found: list[tuple[Fit, Term]] = []
        for term, numbers, bits, _ in [*self._read, *self._combined]:
            if bits < min((fit.bits for fit, _ in found), default=math.inf) + _RIVALRY:
                found += [(fit, term) for fit in results.fits(numbers, bits)]
        found.sort(key=lambda each: each[0].bits)
        close = (each for each in found if each[0].bits <= found[0][0].bits + _RIVALRY)
        return list(islice(dict.fromkeys(self._built(*each) for each in close), _MOST_RIVALS))

    def _built(self, fit: Fit, term: Term) -> Term:
        for name, constant, is_first in fit.steps:
            arguments = [term] if constant is None else [term, Literal(constant, NUMERIC)]
            term = self._task.apply(name, *arguments[:: -1 if is_first else 1])
        return term

    @cached_property
    def _read(self) -> list[_Operand]:
        """The numbers in the sources. Two readings of one source may agree on the examples."""
        task = self._task
        found = [_Operand(s, task.on_examples(s), 0) for s in task.sources if s.sort == NUMERIC]
        for source, texts in self._texts.items():
            known = [each.numbers for each in found]
            for term, bits in self._readings(source, texts):
                numbers = task.on_examples(term)
                if UNDEFINED not in numbers and not (source.arguments and numbers in known):
                    if all(abs(x) < 10**_LONGEST and x.denominator < 10**_LONGEST for x in numbers):
                        is_alone = all(len(numerals(text, NOTATIONS[2])) == 1 for text in texts)
                        found.append(
                            _Operand(term, numbers, bits + 2 * bool(source.arguments), is_alone)
                        )
        return found

    def _readings(self, source: Term, texts: Sequence[str]) -> Iterator[tuple[Term, float]]:
        if not all(any(map(str.isdigit, text)) for text in texts):
            return
        column = texts if source.arguments else self._task.on_rows(source)
        shapes = {text.translate(_AS_ONES) for text in column if text is not UNDEFINED}
        for notation, bits in _notations(texts, list(islice(sorted(shapes), 2000))).items():
            counts = [len(numerals(text, notation)) for text in texts]
            for n in dict.fromkeys([*_positions(counts), -1]):
                yield self._task.apply("number.read", source, notation, n), bits + (n < 0)
            if any(re.search(r"(?i)\d ?[kmbt]", text) for text in texts):
                yield self._task.apply("number.read_short", source, notation, 1), bits + 4

    @cached_property
    def _distinct(self) -> list[_Operand]:
        firsts: dict[tuple[Fraction, ...], _Operand] = {}
        for each in sorted(self._read, key=lambda each: (not each.is_alone, each.bits)):
            firsts.setdefault(tuple(each.numbers), each)
        return list(firsts.values())[:_MOST_OPERANDS]

    @cached_property
    def _combined(self) -> list[_Operand]:
        return [*self._of_two(), *self._of_more()]

    def _of_two(self) -> Iterator[_Operand]:
        for a, b in permutations(self._distinct[: _MOST_OPERANDS if self._task.is_retry else 4], 2):
            x, y, op = a.term, b.term, self._operation
            terms = {op("subtract", x, y): 0, op("divide", x, y): 0}
            if self._distinct.index(a) < self._distinct.index(b):
                terms |= {op("add", x, y): 0, op("multiply", x, y): 0}
                terms |= {op("min", x, y): 2, op("max", x, y): 2}
            terms[op("divide", op("subtract", y, x), x)] = 2  # a relative change
            terms[op("divide", x, op("add", x, y))] = 3  # a share
            for rate, bits in ((y, 3), (op("divide", y, 100), 3)):  # a surcharge or a discount
                terms |= {
                    op("multiply", x, op(sign, 1, rate)): bits for sign in ("add", "subtract")
                }
            for base in self._bases(a, b):  # as feet and inches, or minutes and seconds
                terms[op("add", op("multiply", x, base), y)] = 5
                terms[op("add", x, op("divide", y, base))] = 5
            yield from self._operands(terms, [a, b])

    def _bases(self, a: _Operand, b: _Operand) -> list[int]:
        """Two integers in one cell may be one quantity in two units."""
        is_one_cell = a.term.arguments[:1] == b.term.arguments[:1]
        is_whole = all(x.denominator == 1 for x in a.numbers)
        return [n for n in (12, 16, 24, 60) if is_one_cell and is_whole and max(b.numbers) < n]

    def _of_more(self) -> Iterator[_Operand]:
        """Only of columns that hold one number each."""
        op, operands = self._operation, [each for each in self._distinct if each.is_alone][:6]
        for size in range(3, len(operands) + 1):
            for some in combinations(operands, size):
                parts = [each.term for each in some]
                terms = {reduce(lambda x, y: op("add", x, y), parts): 0}
                for x, y, z in permutations(parts) if size == 3 and len(operands) < 5 else ():
                    terms[op("multiply", op("subtract", x, y), z)] = 4
                    if parts.index(x) < parts.index(y):
                        for inner in ("add", "multiply"):
                            outers = ("add", "subtract", "multiply", "divide")
                            terms |= {op(outer, op(inner, x, y), z): 4 for outer in outers}
                        for sign in ("add", "subtract"):
                            rate = op(sign, 1, op("divide", z, 100))
                            terms[op("multiply", op("multiply", x, y), rate)] = 5
                yield from self._operands(terms, some)

    def _operands(self, terms: dict[Term, int], used: Sequence[_Operand]) -> Iterator[_Operand]:
        spent = sum(each.bits + math.log2(len(self._distinct)) + 1 for each in used)
        for term, bits in terms.items():
            if UNDEFINED not in (numbers := self._task.on_examples(term)):
                yield _Operand(term, numbers, spent + bits)

    def _operation(self, name: str, *arguments: Term | int) -> Term:
        terms = (Literal(Fraction(a), NUMERIC) if isinstance(a, int) else a for a in arguments)
        return self._task.apply(f"number.{name}", *terms)


def _notations(examples: Sequence[str], column: Sequence[str]) -> dict[str, float]:
    """Those that read the examples differently, each with bits for what speaks against it."""

    def reading(texts: Sequence[str], notation: str) -> list[Fraction | None]:
        found: list[Fraction | None] = []
        for text in texts:
            for n in range(1, min(len(numerals(text, notation)), _MOST_PLACES) + 1):
                found.append(None)
                with suppress(ValueError):
                    found[-1] = read(text, notation, n)
        return found

    faults = {own: reading(column, own).count(None) for own in NOTATIONS}
    distinct: dict[tuple[Fraction | None, ...], str] = {}
    for own in [*sorted(NOTATIONS, key=faults.__getitem__), _ANY_NOTATION]:
        distinct.setdefault(tuple(reading(examples, own)), own)
    return {own: 4.0 * bool(rank) for rank, own in enumerate(distinct.values())}


def _between(output: str, start: str, end: str) -> str:
    return output.partition(start)[2].rpartition(end)[0]
