"""For `probe fill`: each numeral of the outputs as a formula over the numbers in the inputs."""

import math
import operator
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, product

from probe_core.plugin import UNDEFINED, Apply, FillTask, Literal, Term, fold
from probe_numbers import floats
from probe_numbers.arithmetic import divide, floor, nearest, remainder
from probe_numbers.fitting import Fit, Results, Step
from probe_numbers.labelling import labellings
from probe_numbers.notations import Notations, Style
from probe_numbers.operands import Operand, combined, other_readings, radices_for, read_operands
from probe_numbers.outputs import Place, Rounded, Writing, places_in, to_digits, to_places
from probe_numbers.reading import NOTATIONS, numerals
from probe_numbers.recoding import coded_operands, may_be_coded, recoded
from probe_numbers.sort import NUMERIC
from probe_numbers.writing import patterns, sections

_RIVALRY, _MOST_RIVALS = 3.5, 4
"""A formula that takes up to so many more bits than the best is offered too, and may be a doubt."""

_MOST_RECODED = 8

_MAGNITUDE = re.compile(r"(?i)(?: ?(?:[kmbt]|mm|mn|bn)\b)?")


def pieces(task: FillTask) -> Iterator[Term]:
    notations = Notations(task)
    deduction, is_computed = _Deduction(task, notations), False
    for term in _deduced(task, deduction):
        is_computed = True
        yield from (term, *other_readings(task, notations, term))
    for term in labellings(task, notations, with_digits=not is_computed):
        yield from (term, *other_readings(task, notations, term))


def _deduced(task: FillTask, deduction: "_Deduction") -> Iterator[Term]:
    if any(re.search(r"\d", output) for output in task.outputs):
        yield from deduction.respelled()
        done = set[Hashable]()
        for notation in NOTATIONS:
            found = _of_places(list(places_in(task.outputs, notation)), deduction, done)
            yield from chain.from_iterable(found.values())
    yield from deduction.recoded()


def _of_places(
    places: Sequence[Place], deduction: "_Deduction", done: set[Hashable]
) -> dict[int, list[Term]]:
    """`done` has the places that another notation has dealt with, and gets these."""
    found: dict[int, list[Term]] = {}
    for at, (place, following) in enumerate(zip(places, [*places[1:], None])):
        if place.spans in done or (reading := (place.spans, *place.numbers)) in done:
            continue
        done.add(reading)
        if deduction.is_a_list(place):
            continue
        if deduction.is_copied(place):
            found[at] = list(deduction.copies(place))
            continue
        if following and (terms := list(deduction.bands(place, following))):
            done.add(following.spans)
        else:
            terms = list(deduction.shortened(place)) or list(deduction.formulas(place))
        if terms:
            done.add(place.spans)
            found[at] = [*deduction.in_place(terms, place.notation), *terms]
        for first in range(max(at - 2, 0), at) if not terms else ():
            if parts := deduction.in_units(places[first : at + 1]):
                done.update(each.spans for each in places[first : at + 1])
                found.update(enumerate(parts, first))
                break
    return found


class _Deduction:
    def __init__(self, task: FillTask, notations: Notations) -> None:
        self._task, self._apply, self._notations = task, task.apply, notations
        self._cells = {s: task.on_examples(s) for s in task.sources if s.sort.type is str}

    @cached_property
    def _read(self) -> list[Operand]:
        return read_operands(self._task, self._notations)

    @cached_property
    def _operands(self) -> list[Operand]:
        return [*self._read, *combined(self._task, self._read), *self._coded]

    @cached_property
    def _coded(self) -> list[Operand]:
        return list(coded_operands(self._task, self._read))

    def recoded(self) -> Iterator[Term]:
        if may_be_coded(self._task.outputs, list(self._cells.values())):
            yield from recoded(self._task, [*self._read, *self._coded][:_MOST_RECODED])

    def is_copied(self, place: Place) -> bool:
        """Whether the operators on text would do: it is an input's numeral, or digits of one."""
        for numeral, cells in zip(place.numerals, zip(*self._cells.values())):
            given = [each[0] for cell in cells for each in numerals(cell, place.notation)]
            if not any(numeral[0] in g if g.isdigit() else numeral[0] == g for g in given):
                return False
        return bool(self._cells) and not any(x < 0 for each in self._read for x in each.numbers)

    def is_a_list(self, place: Place) -> bool:
        """Whether its blanks are those of a phone number, say, and mark no thousands."""
        if all(" " in n[0] and re.match(r" \d", n.string[n.end() :]) for n in place.numerals):
            return True
        groups = [numeral[0].split(" ") for numeral in place.numerals]
        fixed = set.intersection(*map(set, groups))
        for own, cells in zip(groups, zip(*self._cells.values())):
            given = [each[0] for cell in cells for each in numerals(cell, place.notation)]
            if len(own) < 2 or not fixed.union(given).issuperset(own):
                return False
        return bool(self._cells)

    def copies(self, place: Place) -> Iterator[Term]:
        """Operators on text have trouble only with a numeral that has marks in it."""
        wanted = [numeral[0] for numeral in place.numerals]
        for (source, cells), n in product(self._cells.items(), (1, 2, -1)):
            is_alone = all(len(numerals(cell, place.notation)) == 1 for cell in cells)
            is_hard = is_alone and wanted != cells and not "".join(wanted).isdigit()
            term = self._apply("number.text", source, place.notation, n)
            if (is_hard or self._task.is_retry) and self._task.on_examples(term) == wanted:
                yield term

    def respelled(self) -> Iterator[Term]:
        """The same digits with their thousands marked, or with the ending of an ordinal."""
        for (source, cells), mark in product(self._cells.items(), ", '"):
            if self._task.on_examples(term := self._apply("number.group", source, mark)) != cells:
                yield from self._occurring([term])
        if all(re.search(r"\d(st|nd|rd|th)", output) for output in self._task.outputs):
            yield from self._occurring(self._apply("number.ordinal", o.term) for o in self._read)

    def shortened(self, place: Place) -> Iterator[Term]:
        """Where the outputs have more than one of units, thousands and millions."""
        endings = [_MAGNITUDE.findall(each.string, each.end())[0] for each in place.numerals]
        if len(set(endings)) < 2:
            return
        like = max(endings)
        space, case = " " * like.startswith(" "), str.lower if like.islower() else str.upper
        units = {letter: space + case(letter) for letter in "kmbt"}
        units |= {ending.strip()[0].lower(): ending for ending in endings if ending}
        large = [i for i, ending in enumerate(endings) if ending]
        written, numbers = [place.numerals[i] for i in large], [place.numbers[i] for i in large]
        yield from self._occurring(
            self._apply("number.format_short", each.term, pattern, "|".join(units.values()))
            for pattern, each in product(patterns(written, numbers, place.notation), self._read)
        )

    def formulas(self, place: Place) -> Iterator[Term]:
        return (self._written(*each) for each in self._explained(place, place))

    def bands(self, place: Place, other: Place) -> Iterator[Term]:
        """Two numerals that are always as far apart, with the same text between them."""
        widths = {b - a for a, b in zip(place.numbers, other.numbers)}
        if len(widths) > 1 or not (width := widths.pop()):
            return
        both = Place(place.numerals + other.numerals, place.numbers + other.numbers, place.notation)
        for term, way in self._explained(place, both, width):
            start, end = self._written(term, way), self._written(self._shifted(term, width), way)
            texts = zip(self._task.outputs, *map(self._task.on_examples, (start, end)))
            between = {output.partition(a)[2].rpartition(b)[0] for output, a, b in texts}
            if len(between) == 1 and (text := between.pop()):
                yield self._apply("str.++", start, self._apply("str.++", text, end))

    def in_units(self, places: Sequence[Place]) -> list[list[Term]]:
        """Terms for each numeral of one quantity, such as hours, minutes and seconds."""
        possible = [list(patterns(*place)) for place in places]
        for radices in radices_for([p.numbers for p in places]) if all(possible) else ():
            unit = Fraction(1, 10 ** sections(possible[-1][0])[0].places)
            sizes = [math.prod(radices[at:]) for at in range(len(places))]
            rows = zip(*(place.numbers for place in places))
            totals = [sum(map(operator.mul, row, sizes), Fraction(0)) for row in rows]
            if wholes := [term for term, _ in self._terms([Results(totals, unit)])]:
                # They are rounded as one, or 59.7 seconds would be written as 60.
                wholes = [self._rounded(whole, unit) for whole in wholes]
                return [
                    [
                        self._apply("number.format", self._part(whole, size, above), pattern)
                        for whole, pattern in product(wholes, own[:2])
                    ]
                    for own, size, above in zip(possible, sizes, [0, *sizes])
                ]
        return []

    def _rounded(self, term: Term, unit: Fraction) -> Term:
        is_exact = not any(number % unit for number in self._task.on_examples(term))
        return term if is_exact else self._built(Fit(0, (Step(nearest, unit),)), term)

    def _part(self, whole: Term, size: int, above: int) -> Term:
        """The units of this size, without those that make a unit `above`."""
        steps = [Step(remainder, Fraction(above))] if above else []
        steps += [Step(floor, Fraction(size)), Step(divide, Fraction(size))] if size > 1 else []
        return self._built(Fit(0, tuple(steps)), whole)

    def in_place(self, terms: Sequence[Term], notation: str) -> Iterator[Term]:
        """Where the output is the input with one numeral changed, and the text around it varies."""
        columns = [s for s in self._cells if not s.arguments]
        texts = zip(self._task.outputs, self._task.on_examples(terms[0]))
        varies = len({output.replace(text, "", 1) for output, text in texts}) > 1
        for source, n, term in product(columns, (1, 2, -1), terms if varies else ()):
            old = self._apply("number.text", source, notation, n)
            new = self._apply("str.replace", source, old, term)
            if self._task.on_examples(new) == self._task.outputs:
                yield new

    def _explained(
        self, place: Place, written: Place, width: Fraction | None = None
    ) -> Iterator[tuple[Term, Writing]]:
        """Terms for its numbers, each with a way to write all those that are `written`.

        A rival differs from the best in one of the two.
        """
        ways = dict(to_places(place, written, width))
        ways |= {} if width else dict(to_digits(place))
        for rank, (term, results) in enumerate(self._terms(list(ways))):
            fitting = (way for way in ways[results] if self._fits(term, way, place))
            if (best := next(fitting, None)) is not None:
                rivals = (other for other in fitting if self._is_as_likely(other, best))
                yield from ((term, each) for each in (best, *islice(rivals, 0 if rank else 3)))

    def _is_as_likely(self, way: Writing, best: Writing) -> bool:
        """Marks for thousands, or places that come and go, need a model among the inputs."""
        own, other = sections(way.pattern)[0], sections(best.pattern)[0]
        if own.group and not other.group and not self._style.is_grouped:
            return False
        if other.optional or not own.optional or self._style.has_uneven_places:
            return True
        # Whole numbers are no model either way. What is not rounded may well be as it came out.
        return own.places > other.places and not self._style.has_places

    @cached_property
    def _style(self) -> Style:
        return self._notations.style(source for source in self._cells if not source.arguments)

    def _written(self, term: Term, way: Writing) -> Term:
        if way.digits:
            term = fold(term, self._in_floats) if way.digits == floats.DIGITS else term
            return self._apply("number.format_significant", term, way.digits, way.pattern)
        return self._apply("number.format", term, way.pattern)

    def _in_floats(self, node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator.declared_as in floats.COUNTERPARTS:
            return self._apply(floats.COUNTERPARTS[node.operator.declared_as], *arguments)
        return node.with_arguments(arguments)

    def _fits(self, term: Term, way: Writing, place: Place) -> bool:
        texts = self._task.on_examples(self._written(term, way))
        return all(n[0] in text and text in n.string for text, n in zip(texts, place.numerals))

    def _occurring(self, terms: Iterable[Term]) -> Iterator[Term]:
        for term in terms:
            texts = self._task.on_examples(term)
            if UNDEFINED not in texts and all(map(str.__contains__, self._task.outputs, texts)):
                yield term

    def _terms(self, roundings: Sequence[Rounded]) -> list[tuple[Term, Rounded]]:
        found: list[tuple[Fit, Term, Rounded]] = []
        for results in roundings:
            for each in self._operands:
                if each.bits < min((fit.bits for fit, *_ in found), default=math.inf) + _RIVALRY:
                    fits = results.fits(each.numbers, each.bits)
                    found += [(fit, each.term, results) for fit in fits]
        found.sort(key=lambda each: each[0].bits)
        close = (each for each in found if each[0].bits <= found[0][0].bits + _RIVALRY)
        terms = ((self._built(fit, term), results) for fit, term, results in close)
        return list(dict.fromkeys(terms))[:_MOST_RIVALS]

    def _built(self, fit: Fit, term: Term) -> Term:
        for step in fit.steps:
            constants = [Literal(step.constant, NUMERIC)] * (step.constant is not None)
            term = self._apply(step.operator.names[0], *step.arranged(term, constants))
        return term

    def _shifted(self, term: Term, by: Fraction) -> Term:
        """With one constant, where the term already ends in one."""
        signs = {"number.add": 1, "number.subtract": -1}
        if isinstance(term, Apply) and term.operator.name in signs:
            sign, (rest, last) = signs[term.operator.name], term.arguments
            if isinstance(last, Literal):
                term, by = rest, by + sign * last.value
        name = "number.add" if by > 0 else "number.subtract"
        return self._apply(name, term, Literal(abs(by), NUMERIC)) if by else term
