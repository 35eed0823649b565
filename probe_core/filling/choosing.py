"""Choosing among programs that fit the examples, by what they do on the unfilled rows."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

from attrs import evolve, frozen

from probe_core.filling.pieces import has_pieces, is_piece
from probe_core.filling.sheet import SAMPLED_ROWS, Inputs, Sheet
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import (
    Apply,
    Literal,
    Operator,
    Term,
    evaluate,
    fold,
    rebuilt,
    subterms,
)
from probe_core.search.events import Observer
from probe_core.search.rivals import rivals
from probe_core.solution.result import Result


@frozen
class Doubt:
    """An unfilled row on which equally good programs disagree."""

    row: int
    values: tuple[str, ...]
    """What it got, and then what it might have got."""
    also: tuple[int, ...] = ()
    """Other rows that they disagree on, of a sample."""


def choose(
    result: Result,
    sheet: Sheet,
    preference: Mapping[Operator, int],
    observer: Observer,
    seconds: float,
) -> tuple[Result, Doubt | None]:
    """Of the programs about as small as the answer, the most plausible."""
    judge = sheet.plausibility
    shapes = {judge.shape(sheet.text(example.output)) for example in sheet.examples}
    known = [example.inputs for example in sheet.examples[:SAMPLED_ROWS]]
    sample = sheet.sample if all(map(_is_handy, known)) else []
    rows = sorted(row for row in sample if _is_handy(sheet.open_rows[row]))
    if has_pieces(result.body):  # a cell that it cannot read is not guessed at
        values = sheet.run(result.body, [sheet.open_rows[row] for row in rows])
        rows = [row for row, value in zip(rows, values) if value is not UNDEFINED]
    inputs = [sheet.open_rows[row] for row in rows]

    @cache
    def cells(body: Term) -> list[str]:
        return [sheet.text(value) for value in sheet.run(body, inputs)]

    @cache
    def fragments(part: Term) -> int:
        """How often its value is one, if on the examples it never is."""
        if any(map(judge.is_fragment, sheet.run(part, known), known)):
            return 0
        return sum(map(judge.is_fragment, sheet.run(part, inputs), inputs))

    def faults(body: Term) -> int:
        parts = (part for part in subterms(body) if part.arguments and not is_piece(part))
        return sum(map(judge.is_broken, cells(body), inputs)) + max(
            map(fragments, parts), default=0
        )

    def rank(body: Term) -> tuple[int, ...]:
        operators = (part.operator for part in subterms(body) if isinstance(part, Apply))
        late = sum(preference.get(operator, 0) for operator in operators)
        unfamiliar = sum(judge.shape(text) not in shapes for text in cells(body))
        return faults(body), body.size, unfamiliar, late

    # A rival differs in one part, so each round can mend one part.
    best, deadline = result.body, time.monotonic() + seconds
    peers: list[Term] = []
    for _ in range(4 if inputs else 0):
        if time.monotonic() > deadline:
            break
        start, *others = rivals(result.problem, best, inputs, observer)
        best, *peers = sorted([start, *(b for b in others if not any(sheet.misses(b)))], key=rank)
        if best is start:
            break
    equals = [cells(peer) for peer in peers if rank(peer)[:2] == rank(best)[:2]]
    chosen = evolve(result, bodies={sheet.function.name: _folded(best)})
    return chosen, _doubt(rows, cells(best), equals)


def _is_handy(inputs: Inputs) -> bool:
    """Rivals are tried by the hundred thousand, which is too slow on whole documents."""
    return UNDEFINED not in inputs and max(len(str(value)) for value in inputs) <= 1000


def _doubt(rows: Sequence[int], ours: Sequence[str], peers: Sequence[list[str]]) -> Doubt | None:
    """The row whose value would rule out the most programs."""
    dissent = Counter(i for cells in peers for i, text in enumerate(cells) if text != ours[i])
    if not dissent:
        return None
    place = min(dissent, key=lambda i: (-dissent[i], i))
    values = tuple(dict.fromkeys([ours[place], *(cells[place] for cells in peers)]))
    return Doubt(rows[place], values, tuple(rows[i] for i in sorted(dissent) if i != place))


def _folded(term: Term) -> Term:
    """With a literal in place of each operation on literals."""

    def step(node: Term, arguments: list[Term]) -> Term:
        node = rebuilt(node, arguments)
        if isinstance(node, Apply) and all(isinstance(each, Literal) for each in arguments):
            value = evaluate(node, {})
            return node if value is UNDEFINED else Literal(value, node.sort)
        return node

    return fold(term, step)
