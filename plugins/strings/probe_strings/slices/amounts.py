"""Integer results: how often a mark occurs, numerals in the input, and their differences."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from probe_core.plugin import Term
from probe_strings.slices.pools import Array, Pool, joined, of_terms, pairs
from probe_strings.slices.positions import Positions

_MOST_REPLACED, _LONGEST_NUMERAL = 12, 6
_BOUNDARIES, _PAIRED = 24, 200


def amounts(positions: Positions, wanted: Array) -> Pool:
    """Terms in order of cost, each with the set of the examples on which it is as wanted."""
    pools = [positions.found, *_counts(positions)]
    if numerals := list(_numerals(positions)):
        some = joined(numerals).cheapest(_PAIRED)
        pools += [some, pairs(some, some, np.subtract, 1, partial(positions.words.apply, "-"))]
    moved = [positions.constants, *positions.moved(joined(pools), range(-2, 3))]
    sets = [pool._replace(values=pool.values == wanted[:, None]).as_sets() for pool in moved]
    return joined(sets).cheapest()


def _numerals(positions: Positions) -> Iterator[Pool]:
    """Runs of digits at a distance from a mark, of a fixed length or up to the end."""
    words = positions.words
    if "str.to_int" not in words.names:
        return
    starts = joined(list(positions.moved(positions.firsts, range(-_LONGEST_NUMERAL, 4))))
    for length in range(1, _LONGEST_NUMERAL + 1):
        table = np.full((len(positions.texts), positions.width), -1, np.int32)
        for row, text in zip(table, positions.texts):
            for run in re.finditer(f"(?=([0-9]{{{length}}}|[0-9]{{1,{length}}}\\Z))", text):
                row[run.start()] = int(run[1])

        def numeral(start: Term, count: Term = words.numbers[length]) -> Term:
            digits = words.apply("str.substr", positions.subject, start, count)
            return words.apply("str.to_int", digits)

        pool = starts.each(
            positions.at(table, starts.values), 3 + words.numbers[length].size, numeral
        )
        if (usable := pool.where((pool.values >= 0).mean(axis=0) > 0.3)).size:
            yield usable


def _counts(positions: Positions) -> Iterator[Pool]:
    """Each mark is replaced by longer or shorter text, and the change in length is the count."""
    words, apply = positions.words, positions.words.apply
    if "str.replace" not in words.names:
        return
    fillers = [
        (mark, filler)
        for mark, change in product(positions.marks, (-2, -1, 1, 2))
        if (filler := words.filler(len(mark) + change, mark)) is not None
    ]

    def replaced(subject: Term, texts: list[str]) -> Iterator[tuple[Term, list[str]]]:
        for mark, filler in fillers:
            if 0 < (most := max(text.count(mark) for text in texts)) <= _MOST_REPLACED:
                term, own = subject, texts
                for _ in range(most):
                    term = apply("str.replace", term, words.texts[mark], words.fillers[filler])
                    own = [text.replace(mark, filler, 1) for text in own]
                yield term, own

    def lengths(found: Sequence[tuple[Term, list[str]]]) -> Pool:
        values = [list(map(len, texts)) for _, texts in found]
        return of_terms(values, [apply("str.len", term) for term, _ in found])

    minus = partial(apply, "-")
    for part in _parts(positions):
        once = [part, *replaced(*part)]
        pool = lengths(once)
        yield pairs(pool, pool, np.subtract, 1, minus)
        if part[0] is positions.subject:
            twice = lengths([part, *(again for each in once[1:] for again in replaced(*each))])
            yield pairs(lengths([part]), twice, np.subtract, 1, minus)
            yield pairs(twice, lengths([part]), np.subtract, 1, minus)


def _parts(positions: Positions) -> Iterator[tuple[Term, list[str]]]:
    """The input, and what comes before or after a position in it."""
    words, subject, near = positions.words, positions.subject, positions.found.cheapest(_BOUNDARIES)
    yield subject, list(positions.texts)
    for i, own in enumerate(near.values.T.tolist()):
        if len(set(own)) > 1:
            before = words.apply("str.substr", subject, words.numbers[0], near.term(i))
            after = words.apply(
                "str.substr", subject, near.term(i), words.apply("str.len", subject)
            )
            yield before, [text[: max(at, 0)] for text, at in zip(positions.texts, own)]
            yield after, [text[at:] * (at >= 0) for text, at in zip(positions.texts, own)]
