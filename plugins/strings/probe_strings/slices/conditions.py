"""Conditions on the shape of an input: its marks, their order, and what is beside them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from probe_core.plugin import Term
from probe_strings.slices.pools import Pool, joined, of_terms, pairs
from probe_strings.slices.positions import Positions

_COMPARED, _LOOKED_BESIDE = 160, 1000
"""So many of the cheapest positions are compared; so many have their neighbours tested."""


def conditions(positions: Positions) -> Pool:
    """Each as the set of the examples on which it holds."""
    pools = (*_of_marks(positions), *_of_characters(positions), *_of_order(positions))
    return joined([pool.as_sets() for pool in pools]).cheapest()


def _of_marks(positions: Positions) -> Iterator[Pool]:
    words, subject, texts, found = (
        positions.words,
        positions.subject,
        positions.texts,
        positions.found,
    )

    def has_before(mark: Term, position: Term) -> Term:
        before = words.apply("str.substr", subject, words.numbers[0], position)
        return words.apply("str.contains", before, mark)

    yield found.each(found.values == -1, 2, partial(words.apply, "=", words.numbers[-1]))
    for mark in positions.marks:
        term, first = words.texts[mark], positions.next[mark][:, :1]
        yield of_terms([first.ravel() >= 0], [words.apply("str.contains", subject, term)])
        for name, test in (("str.prefixof", str.startswith), ("str.suffixof", str.endswith)):
            if name in words.names:
                truths = [test(text, mark) for text in texts]
                yield of_terms([truths], [words.apply(name, term, subject)])
        is_before = (first >= 0) & (first + len(mark) <= found.values)
        yield found.each(is_before, 4 + term.size, partial(has_before, term))


def _of_characters(positions: Positions) -> Iterator[Pool]:
    words, apply, width = positions.words, positions.words.apply, positions.width
    if "str.at" not in words.names:
        return

    def is_at(mark: Term, position: Term) -> Term:
        return apply("str.contains", apply("str.at", positions.subject, position), mark)

    def is_no_digit(position: Term) -> Term:
        digit = apply("str.to_int", apply("str.at", positions.subject, position))
        return apply("=", words.numbers[-1], digit)

    near = positions.moved(positions.firsts, range(-8, 9))
    spots = joined([*near, *positions.moved(positions.found.cheapest(_LOOKED_BESIDE), (1, 2, -1))])
    for mark in (mark for mark in positions.marks if len(mark) == 1):
        truths = positions.at(positions.next[mark] == np.arange(width), spots.values)
        yield spots.each(truths, 3 + words.texts[mark].size, partial(is_at, words.texts[mark]))
    if "str.to_int" in words.names:
        digits = np.array(
            [["0" <= c <= "9" for c in text.ljust(width)] for text in positions.texts]
        )
        yield spots.each(~positions.at(digits, spots.values), 5, is_no_digit)


def _of_order(positions: Positions) -> Iterator[Pool]:
    words, apply = positions.words, positions.words.apply
    plain = [words.texts[mark] for mark in words.marks if not any(map(str.isdigit, mark))]

    def is_less(a: Term, b: Term) -> Term:
        """A negative number is written as the empty string, which any text contains."""
        return apply("str.contains", plain[0], apply("str.from_int", apply("-", a, b)))

    near = positions.found.cheapest(_COMPARED)
    moved = joined(list(positions.moved(positions.firsts, range(-20, 20))))
    for left, right in (
        (near, near),
        (moved.cheapest(2 * _COMPARED), near.cheapest(_COMPARED // 4)),
    ):
        if "<=" in words.names:
            yield pairs(left, right, np.less_equal, 1, partial(apply, "<="))
        elif plain and "str.from_int" in words.names:
            yield pairs(left, right, np.less, 4, is_less)
        yield pairs(left, right, np.equal, 1, partial(apply, "="))
