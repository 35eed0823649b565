"""The numbers that a table's cells hold, and everyday formulas over two or more of them."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

from probe_core.plugin import UNDEFINED, Apply, FillTask, Literal, Term, fold, subterms
from probe_numbers.notations import MOST_IN_A_CELL, Notations
from probe_numbers.reading import READERS, numerals, parse
from probe_numbers.sort import NUMERIC

LONGEST = 40
"""More digits than this are a code, and no quantity."""

RADICES = ((12,), (16,), (24,), (60,), (60, 60), (24, 60), (256, 256))
"""For a quantity in several units, as feet and inches: how many make one of the unit before."""

_ROWS_TRIED, _MOST_CELLS = 200, 4


class Operand(NamedTuple):
    term: Term
    numbers: Sequence[Fraction]
    """On the examples."""
    bits: float
    """What it takes to name it."""
    is_alone: bool = True
    """Whether its cells have no other number."""


def positions(counts: Sequence[int]) -> list[int]:
    """Those that all rows have, from the start, and from the end if that makes a difference."""
    shared = range(1, min(*counts, MOST_IN_A_CELL) + 1)
    return [*shared, *(-n for n in reversed(shared) if len(set(counts)) > 1)]


def read_operands(task: FillTask, notations: Notations) -> list[Operand]:
    typed = [source for source in task.sources if source.sort == NUMERIC]
    typed += [task.apply("number.from_int", s) for s in task.sources if s.sort.name == "Int"]
    found = [Operand(term, task.on_examples(term), 0) for term in typed]
    for source in (source for source in task.sources if source.sort.type is str):
        cells, is_part = task.on_examples(source), bool(source.arguments)
        known = [each.numbers for each in found] if is_part else []
        is_alone = all(len(numerals(cell, "1 234,5")) == 1 for cell in cells)
        for term, bits in _readings(task, notations, source):
            numbers = task.on_examples(term)
            if numbers not in known and all(map(is_quantity, numbers)):
                found.append(Operand(term, numbers, bits + 2 * is_part, is_alone))
    return found


def is_quantity(number: Any) -> bool:
    return number is not UNDEFINED and max(abs(number), number.denominator) < 10**LONGEST


def _readings(task: FillTask, notations: Notations, source: Term) -> Iterator[tuple[Term, float]]:
    cells = task.on_examples(source)
    if not all(re.search(r"\d", cell) for cell in cells):
        return
    column = notations.column(source)
    for notation, bits in notations.of(source).items():
        # In a column of bare numbers, the digits of "#DIV/0!" or "see note 2" are none.
        if _are_bare(cells, notation, 1) and _are_bare(column, notation, 0.5):
            yield task.apply("number.parse", source, notation), bits
            continue
        for n in positions([len(numerals(cell, notation)) for cell in cells]):
            yield task.apply("number.read", source, notation, n), bits + (n < 0)
        if any(re.search(r"(?i)\d ?[kmbt]", cell) for cell in cells):
            yield task.apply("number.read_short", source, notation, 1), bits + 4


def other_readings(task: FillTask, notations: Notations, term: Term) -> Iterator[Term]:
    """With one cell read otherwise: in another notation, or by counting from its other end."""
    for reader in dict.fromkeys(subterms(term)):
        if not isinstance(reader, Apply) or reader.operator.declared_as not in READERS:
            continue
        source, *constants = reader.arguments
        notation, *place = (each.value for each in constants if isinstance(each, Literal))
        choices = [[other, *place]] if (other := notations.rival(source, notation)) else []
        for n in place:
            count = len(numerals(task.on_examples(source)[0], notation))
            choices.append([notation, n - count - 1 if n > 0 else n + count + 1])
        for choice in choices:
            rival = task.apply(reader.operator.name, source, *choice)
            if task.on_examples(rival) == task.on_examples(reader):
                yield _replaced(term, reader, rival)


def _replaced(term: Term, old: Term, new: Term) -> Term:
    return fold(term, lambda node, below: new if node == old else node.with_arguments(below))


def _are_bare(cells: Sequence[str], notation: str, share: float) -> bool:
    some, count = cells[:: 1 + len(cells) // _ROWS_TRIED], 0
    for cell in some:
        with suppress(ValueError):
            parse(cell, notation)
            count += 1
    return count >= share * len(some)


def combined(task: FillTask, read: Sequence[Operand]) -> Iterator[Operand]:
    """More than two are combined only if each has a column to itself."""
    firsts: dict[tuple[Fraction, ...], Operand] = {}
    for each in sorted(read, key=lambda each: (not each.is_alone, each.bits)):
        firsts.setdefault(tuple(each.numbers), each)
    distinct = list(firsts.values())
    groups: list[Sequence[Operand]] = [*combinations(distinct[: 8 if task.is_retry else 4], 2)]
    alone = [each for each in distinct if each.is_alone][:6]
    groups += [some for size in range(3, len(alone) + 1) for some in combinations(alone, size)]
    for group in groups:
        formulas = _Formulas(task)
        formulas.add_all(group, is_thorough=len(alone) < 5)
        yield from formulas.operands(sum(o.bits + math.log2(len(distinct)) + 1 for o in group))
    in_cells: dict[Hashable, list[Operand]] = defaultdict(list)
    for each in (each for each in read if not each.is_alone):
        in_cells[each.term.arguments[:2]].append(each)  # by source and notation
    for own, size in product(list(in_cells.values())[:_MOST_CELLS], (2, 3)):
        for parts in (own[at : at + size] for at in range(len(own) - size + 1)):
            formulas = _Formulas(task)
            formulas.add_units(parts)
            yield from formulas.operands(parts[0].bits + math.log2(len(distinct)) + 3)


def radices_for(parts: Sequence[Sequence[Fraction]]) -> Iterator[tuple[int, ...]]:
    """Those by which these numbers could be the parts of a quantity, the largest unit first."""
    if all(x.denominator == 1 for numbers in parts[:-1] for x in numbers):
        for radices in (each for each in RADICES if len(each) == len(parts) - 1):
            if all(min(own) >= 0 and max(own) < radix for own, radix in zip(parts[1:], radices)):
                yield radices


class _Formulas:
    """Over all the operands of one group, each with its bits."""

    def __init__(self, task: FillTask) -> None:
        self._task = task
        self.bits: dict[Term, float] = {}

    def operands(self, spent: float) -> Iterator[Operand]:
        for term, bits in self.bits.items():
            if UNDEFINED not in (numbers := self._task.on_examples(term)):
                yield Operand(term, numbers, spent + bits)

    def add_all(self, group: Sequence[Operand], is_thorough: bool) -> None:
        terms = [each.term for each in group]
        self.bits[reduce(partial(self._op, "add"), terms)] = 0
        if len(group) == 2:
            self.bits[self._op("multiply", *terms)] = 0
            self.bits |= {self._op(name, *terms): 2 for name in ("min", "max")}
            for x, y in permutations(terms):
                self._of_two(x, y)
        for z in terms if len(group) == 3 and is_thorough else ():
            x, y = (term for term in terms if term is not z)
            self._of_three(x, y, z)

    def _of_two(self, x: Term, y: Term) -> None:
        op, bits = self._op, self.bits
        bits[op("subtract", x, y)] = bits[op("divide", x, y)] = 0
        bits[op("divide", op("subtract", y, x), x)] = 2  # a relative change
        bits[op("divide", x, op("add", x, y))] = 3  # a share
        for factor in self._surcharges(y):
            bits[op("multiply", x, factor)] = 3

    def add_units(self, parts: Sequence[Operand]) -> None:
        """One quantity in one cell, counted in its smallest unit and in its largest."""
        op, terms = self._op, [each.term for each in parts]
        for radices in radices_for([each.numbers for each in parts]):
            small = large = terms[0]
            for at, (term, radix) in enumerate(zip(terms[1:], radices), 1):
                small = op("add", op("multiply", small, radix), term)
                large = op("add", large, op("divide", term, math.prod(radices[:at])))
            self.bits[small] = self.bits[large] = 5

    def _of_three(self, x: Term, y: Term, z: Term) -> None:
        op = self._op
        inner = op("add", x, y), op("multiply", x, y), op("subtract", x, y), op("subtract", y, x)
        for term in inner:
            for name in ("add", "subtract", "multiply", "divide"):
                self.bits.setdefault(op(name, term, z), 4)
        for factor in self._surcharges(z):
            self.bits[op("multiply", inner[1], factor)] = 5

    def _surcharges(self, rate: Term) -> list[Term]:
        """Or discounts, by a fraction or a percentage."""
        rates = (rate, self._op("divide", rate, 100))
        return [self._op(sign, 1, each) for each in rates for sign in ("add", "subtract")]

    def _op(self, name: str, *arguments: Term | int) -> Term:
        terms = (Literal(Fraction(a), NUMERIC) if isinstance(a, int) else a for a in arguments)
        return self._task.apply(f"number.{name}", *terms)
