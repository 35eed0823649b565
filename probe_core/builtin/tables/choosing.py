"""Choosing among programs that fit the examples, by what they do on the unfilled rows.

Those that do as well as the chosen one are its rivals.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby

from probe_core import Result
from probe_core.builtin.tables.grammars import has_pieces, is_piece
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness, can_idle
from probe_core.builtin.tables.rules import Rival
from probe_core.builtin.tables.sheet import SAMPLED_ROWS, Inputs, Sheet
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Literal,
    Term,
    evaluate,
    fold,
    inline,
    rivals,
    substitute,
    subterms,
)

_ROUNDS = 4
"""A rival differs in one part, so each round can mend one part."""

_MOST_RIVALS = 64


class Choice:
    """Its `body` is the result's, or a better one that fits the examples too."""

    def __init__(self, result: Result, sheet: Sheet, search: ColumnSearch) -> None:
        self._sheet, self._search = sheet, search
        self._known = sheet.inputs[:SAMPLED_ROWS]
        self._rows = self._sample(result.body)
        self._cells = cache(partial(sheet.cells, rows=self._rows))
        self._is_whole = cache(self._cuts_no_word)
        best, deadline = result.body, time.monotonic() + search.seconds_left
        self._peers: list[Term] = []
        seen = [best]
        for _ in range(_ROUNDS if self._rows else 0):
            start, *others = rivals(result.problem, best, self._rows, search.observer)
            fitting = [start, *(other for other in others if not any(sheet.misses(other)))]
            best, *self._peers = sorted(fitting, key=self._rank)
            seen += fitting
            if best is start or time.monotonic() > deadline:
                break
        self._size = best.size
        self._simpler = [each for each in seen if each.size < best.size]
        self.body = _folded(best)

    def rivals(self, likeness: Likeness) -> list[Rival]:
        """Rows that are unlike the examples speak for no program, and against none."""
        values = self._sheet.values([likeness.body], self._rows)
        unlike = {at for at, _ in likeness.failures(values)}
        places = [at for at in range(len(self._rows)) if at not in unlike]
        faults, oddities = self._faults(self.body, places), self._oddities(self.body)
        peers = (each for each in (*self._peers, *self._neighbours()) if each.size <= self._size)
        equals = [
            each
            for each in dict.fromkeys([*self._with_other_pieces(), *peers])
            if each != self.body
            and self._oddities(each) <= oddities
            and self._faults(each, places) <= faults
        ]
        bodies = list(dict.fromkeys(self._simpler + equals))
        return [self._rival(body) for body in bodies[:_MOST_RIVALS]]

    def _rival(self, body: Term) -> Rival:
        parts = list(map(inline, self._whole_parts(body)))
        return Rival(inline(body), "simpler" if body in self._simpler else "as good", parts)

    def _with_other_pieces(self) -> Iterator[Term]:
        for piece in filter(is_piece, subterms(self.body)):
            yield from self._replacing(piece, self._search.rivals_of(piece))

    def _neighbours(self) -> Iterator[Term]:
        """Programs with one step changed. Unlike the bank's, they may differ in a single row."""
        for part in subterms(self.body):
            if isinstance(part, Literal):
                yield from self._replacing(part, _constants_near(part))
            elif not is_piece(part):
                yield from self._replacing(part, self._steps_like(part))

    def _steps_like(self, part: Term) -> Iterator[Term]:
        """Columns, and other steps from its subject, that agree with it on the first example."""
        sheet, first = self._sheet, self._known[:1]
        subjects = [each for each in part.arguments if not isinstance(each, Literal)]
        others: list[Term] = [*sheet.function.parameters]
        if len(subjects) == 1:
            others += self._search.grammars.steps_from(subjects[0], part.sort)
        wanted, alike = sheet.run(part, first), (o for o in others if o.sort == part.sort)
        for _, group in groupby(alike, lambda o: o.operator if isinstance(o, Apply) else o):
            steps = list(group)
            agreeing = [o for o in steps if all(map(o.sort.is_equal, sheet.run(o, first), wanted))]
            # If its constant plays no part in any example, two of them show where it would.
            is_idle = (
                agreeing == steps
                and len({tuple(map(str, sheet.run(o, self._known))) for o in steps}) == 1
            )
            yield from agreeing[:2] if is_idle else agreeing

    def _replacing(self, part: Term, others: Iterable[Term]) -> Iterator[Term]:
        """The chosen program with each of them for that part, where it still fits the examples."""
        bodies = (substitute(self.body, {part: other}) for other in others)
        return (body for body in bodies if not any(self._sheet.misses(body)))

    def _sample(self, body: Term) -> list[Inputs]:
        sample = self._sheet.sample if all(map(_is_handy, self._known)) else []
        rows = list(filter(_is_handy, (self._sheet.open_rows[row] for row in sorted(sample))))
        if has_pieces(body):  # a cell that it cannot read is not guessed at
            values = self._sheet.run(body, rows)
            return [row for row, value in zip(rows, values) if value is not UNDEFINED]
        return rows

    def _rank(self, body: Term) -> tuple[int, ...]:
        preference, judge = self._search.grammars.preference, self._sheet.plausibility
        operators = (part.operator for part in subterms(body) if isinstance(part, Apply))
        late = sum(preference.get(operator, 0) for operator in operators)
        shapes = map(judge.shape, self._cells(body))
        unfamiliar = sum(shape not in self._sheet.output_shapes for shape in shapes)
        # A step that no example needs would only serve odd rows, which stay empty all the same.
        faults = self._faults(body, range(len(self._rows)))
        return self._idle_steps(body), faults, body.size, unfamiliar, late

    def _faults(self, body: Term, places: Sequence[int]) -> int:
        """Broken cells, and words that a part cuts in two, in these rows of the sample."""
        judge, rows = self._sheet.plausibility, [self._rows[at] for at in places]
        broken = sum(map(judge.is_broken, (self._cells(body)[at] for at in places), rows))
        values = (self._sheet.run(part, rows) for part in self._whole_parts(body))
        return broken + max((sum(map(judge.is_fragment, own, rows)) for own in values), default=0)

    def _oddities(self, body: Term) -> int:
        """The steps that do nothing on the examples, or cut one of their words in two."""
        cuts = sum(not self._is_whole(part) for part in _steps(body))
        return self._idle_steps(inline(body)) + cuts

    def _idle_steps(self, body: Term) -> int:
        values = self._sheet.values(list(subterms(body)), self._known)
        steps = filter(can_idle, subterms(body))
        return sum(all(map(s.sort.is_equal, values[s], values[s.arguments[0]])) for s in steps)

    def _whole_parts(self, body: Term) -> list[Term]:
        return list(filter(self._is_whole, _steps(body)))

    def _cuts_no_word(self, part: Term) -> bool:
        values = self._sheet.run(part, self._known)
        return not any(map(self._sheet.plausibility.is_fragment, values, self._known))


def _constants_near(constant: Literal) -> list[Literal]:
    """The next whole numbers, and the next wider mask."""
    n = constant.value
    return [Literal(m, constant.sort) for m in (n - 1, n + 1, 2 * n + 1)] if type(n) is int else []


def _steps(body: Term) -> Iterator[Term]:
    return (part for part in subterms(body) if part.arguments and not is_piece(part))


def _is_handy(inputs: Inputs) -> bool:
    """Rivals are tried by the hundred thousand, which is too slow on whole documents."""
    return all(value is not UNDEFINED and len(str(value)) <= 1000 for value in inputs)


def _folded(term: Term) -> Term:
    """With a literal in place of each operation on literals."""

    def step(node: Term, arguments: list[Term]) -> Term:
        node = node.with_arguments(arguments)
        if isinstance(node, Apply) and all(isinstance(each, Literal) for each in arguments):
            value = evaluate(node, {})
            return node if value is UNDEFINED else Literal(value, node.sort)
        return node

    return fold(term, step)
