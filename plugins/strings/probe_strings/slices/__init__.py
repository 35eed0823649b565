"""A strategy for long inputs of several shapes: outputs as slices between the grammar's marks.

Enumeration does not get as far as the third space after a semicolon, and so makes do with trees
that list their examples. Here only positions are enumerated, far deeper, for trees to choose from.
"""

import re
from collections.abc import Generator, Iterator, Sequence
from functools import reduce
from itertools import product, zip_longest
from math import inf
from typing import Any

import numpy as np

from probe_core.plugin import Context, Term, evaluate
from probe_strings.slices.amounts import amounts
from probe_strings.slices.conditions import conditions
from probe_strings.slices.pools import Pool, joined
from probe_strings.slices.positions import Positions
from probe_strings.slices.replacements import before_replacing
from probe_strings.slices.substrings import Substrings
from probe_strings.slices.trees import Trees
from probe_strings.slices.vocabulary import Vocabulary

Texts = tuple[str, ...]
Example = tuple[dict[str, Any], Any]

_FIRST_EXAMPLES, _FURTHER_EXAMPLES, _RESTARTS = 128, 16, 4
_MOST_COLUMNS, _LONGEST_INPUT, _MOST_PARTS = 3, 1000, 16
_BEAMS = (1, 4, 12)


_SECONDS_A_VALUE, _VALUES_AN_EXAMPLE = 1e-9, 3_000_000
"""For the work that is reported: of one step on an array, and of setting up."""


def search(context: Context) -> Iterator[Term | None]:
    """Of many examples it takes some, and adds those that a candidate gets wrong."""
    function = context.problem.functions[0]
    if function.sort.type not in (str, int) or not (words := Vocabulary(context)).is_enough:
        return
    names = [parameter.name for parameter in function.parameters]
    examples = [(dict(zip(names, inputs)), output) for inputs, output in context.examples]
    working = examples[:: 1 + (len(examples) - 1) // _FIRST_EXAMPLES]
    for _ in range(_RESTARTS):
        for term in _Slices(context, words, working).candidates():
            others = examples[: 16 * _FIRST_EXAMPLES] if term and working != examples else []
            if missed := [each for each in others if term and evaluate(term, each[0]) != each[1]]:
                working = working + missed[:_FURTHER_EXAMPLES]
                break
            yield term
        else:
            return


class _Slices:
    def __init__(self, context: Context, words: Vocabulary, examples: Sequence[Example]) -> None:
        function, self._context, self._words = context.problem.functions[0], context, words
        self._inputs = [inputs for inputs, _ in examples]
        self._outputs: Texts = tuple(str(output) for _, output in examples)
        self._is_text = function.sort.type is str
        self._subjects: list[Positions] = []
        for parameter in function.parameters:
            texts = [inputs[parameter.name] for inputs in self._inputs]
            is_short = parameter.sort.type is str and max(map(len, texts)) <= _LONGEST_INPUT
            is_marked = is_short and any(mark in text for mark in words.marks for text in texts)
            if is_marked and len(self._subjects) < _MOST_COLUMNS:
                self._spend(len(texts) * _VALUES_AN_EXAMPLE)
                self._subjects.append(Positions(words, parameter, texts))
        self._amounts: dict[Texts, list[Pool]] = {}
        self._tried: dict[tuple[Texts, int], tuple[float, Term | None]] = {}

    def candidates(self) -> Iterator[Term | None]:
        """Ever smaller ones, and None between the steps."""
        if not self._subjects:
            return
        yield None
        tests = joined(list(map(conditions, self._subjects))).cheapest()
        trees = self._trees = Trees(tests, self._words, self._context.spend)
        self._substrings = [Substrings(s, trees, self._inputs, self._spend) for s in self._subjects]
        plans: list[tuple[Sequence[Texts], Sequence[tuple[Term, Term]]]] = [
            ([each.slices], each.edits)
            for subject in (self._subjects if self._is_text else ())
            for each in before_replacing(self._outputs, subject.texts, self._words)
        ]
        plans += [(parts, ()) for parts in self._divisions()]
        best, beams = inf, _BEAMS if "ite" in self._words.names else [0]
        for number, (beam, (parts, edits)) in enumerate(product(beams, plans)):
            if self._context.part.has(number):
                bound = min(best, self._context.size) - sum(1 + a.size + b.size for a, b in edits)
                if term := (yield from self._joined(parts, bound, beam)):
                    for old, new in edits:
                        term = self._words.apply("str.replace", term, old, new)
                    best = term.size
                    yield term

    def _joined(
        self, parts: Sequence[Texts], bound: float, beam: int
    ) -> Generator[None, None, Term | None]:
        # Each part takes at least a node, and another to be joined.
        room, terms = bound - 2 * (len(parts) - 1), []
        for wanted in parts:
            yield None
            if not (term := self._term(wanted, room, beam)):
                return None
            terms.append(term)
            room -= term.size - 1
        return reduce(lambda a, b: self._words.apply("str.++", a, b), terms)

    def _divisions(self) -> list[tuple[Texts, ...]]:
        """Ways to cut the outputs: not at all, at a mark, into runs of an input, or by letter."""
        outputs = self._outputs
        cuts: list[Sequence[Sequence[str]]] = [[[output] for output in outputs]]
        if self._is_text:
            cuts += [
                [each.partition(mark) for each in outputs] for mark in self._words.texts if mark
            ]
            cuts += [list(map(_runs, outputs, each.texts)) for each in self._subjects]
            cuts += [outputs]
        found = (tuple(filter(any, zip_longest(*own, fillvalue=""))) for own in cuts)
        return sorted((own for own in dict.fromkeys(found) if 0 < len(own) <= _MOST_PARTS), key=len)

    def _term(self, wanted: Texts, bound: float, beam: int) -> Term | None:
        earlier, best = self._tried.get((wanted, beam), (0, None))
        if not best and bound > earlier:
            best = min(self._terms(wanted, bound, beam), key=lambda term: term.size, default=None)
            self._tried[wanted, beam] = bound, best
        return best if best and best.size < bound else None

    def _terms(self, wanted: Texts, bound: float, beam: int) -> Iterator[Term]:
        words = self._words
        if self._is_text and len(set(wanted)) == 1 and wanted[0] in words.texts:
            yield words.texts[wanted[0]]
            return
        for substrings in self._substrings if self._is_text else ():
            if term := substrings.term(wanted, bound, beam):
                bound = term.size
                yield term
        is_numeric = all(re.fullmatch("0|[1-9][0-9]{0,8}", text) for text in wanted)
        if is_numeric and ("str.from_int" in words.names or not self._is_text):
            numbers = np.array(list(map(int, wanted)))
            if wanted not in self._amounts:
                self._spend(len(wanted) * len(self._subjects) * _VALUES_AN_EXAMPLE)
                self._amounts[wanted] = [amounts(each, numbers) for each in self._subjects]
            for leaves in self._amounts[wanted]:
                if term := self._trees.learn(leaves, np.ones(len(wanted), bool), bound, beam):
                    yield words.apply("str.from_int", term) if self._is_text else term

    def _spend(self, values: int) -> None:
        self._context.spend(values * _SECONDS_A_VALUE)


def _runs(output: str, text: str) -> list[str]:
    """The output as the longest runs that the text has, each after the last if it can be."""
    runs: list[str] = []
    at = 0
    while output and len(runs) <= _MOST_PARTS:
        at = at if output[0] in text[at:] else 0
        length = next((n for n in range(len(output), 1, -1) if output[:n] in text[at:]), 1)
        at = max(text.find(output[:length], at), 0) + length
        runs.append(output[:length])
        output = output[length:]
    return runs
