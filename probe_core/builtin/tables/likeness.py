"""Which rows are unlike the examples, in the parts of them that a program reads.

Each step of the program gets tests, made from what it saw of the examples. Most come from the
plugins, which know what marks out a word, a number or a date.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise, starmap
from operator import ne
from typing import NamedTuple

from probe_core.builtin.tables.labels import placeholder
from probe_core.builtin.tables.sheet import Inputs, Sheet, Values
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Literal,
    Term,
    Variable,
    inline,
    is_operator,
    subterms,
    variables_in,
    warn,
)

Test = Callable[..., bool]
Path = tuple[tuple[Term, bool], ...]
"""The conditions on the way to a step, each with the truth that leads there."""

_WORD = re.compile(r"[^\W\d_]+")


class _Check(NamedTuple):
    path: Path
    terms: Sequence[Term]
    """The test is given their values."""
    test: Test


class Likeness:
    def __init__(self, body: Term, sheet: Sheet, is_strict: bool) -> None:
        """If it `is_strict`, the cells that the program reads must have an example's shapes."""
        self.body = inline(body)
        self._hooks = sheet.problem.plugins.each("probe_likeness")
        self._sheet = sheet
        # A row that gets some text is not excused by an example that gets none.
        self._known = sheet.values([self.body], sheet.without(sheet.blanks).inputs)
        self._checks = list(self._walk(self.body, None, ()))
        self._checks += [self._same_shape(), *self._no_new_word()] if is_strict else []

    def failures(self, values: Values) -> Iterator[tuple[int, int]]:
        """Given the program's values on some rows: a row's place, with a test that it fails."""
        for number, (path, terms, test) in enumerate(self._checks):
            if any(term.sort.key for term in terms):  # their values may not be hashable
                reached = _reaching(path, terms, values).items()
                yield from ((at, number) for at, row in reached if not _passes(test, row))
                continue
            distinct = set(zip(*(values[term] for term in terms)))
            if failing := {row for row in distinct if not _passes(test, row)}:
                reached = _reaching(path, terms, values).items()
                yield from ((at, number) for at, row in reached if row in failing)

    def _walk(self, term: Term, parent: Apply | None, path: Path) -> Iterator[_Check]:
        if isinstance(term, Apply) and is_operator(term, "ite"):
            condition, then, otherwise = term.arguments
            yield from self._walk(condition, term, path)
            yield from self._walk(then, parent, (*path, (condition, True)))
            yield from self._walk(otherwise, parent, (*path, (condition, False)))
            if isinstance(otherwise, Literal):
                yield from self._same_words(condition, (*path, (condition, False)))
        elif not isinstance(term, Literal):
            terms = [term, *term.arguments]
            examples = list(_reaching(path, terms, self._known).values())
            tests = self._tests(term, parent, examples) if examples else [lambda *_: False]
            yield from (_Check(path, terms, test) for test in tests)
            if isinstance(term, Apply):
                yield from self._some_step_applies(term, path)
                if is_join(term) and not (parent and is_join(parent)):
                    yield from self._still_a_copy(term, path)
                for argument in term.arguments:
                    yield from self._walk(argument, term, path)

    def _tests(self, term: Term, parent: Apply | None, examples: list[Inputs]) -> Iterator[Test]:
        if isinstance(term, Variable):
            shown = {None, *(placeholder(cell) for (cell,) in examples)}
            yield lambda cell: placeholder(cell) in shown
        elif can_idle(term) and all(term.sort.is_equal(*each[:2]) for each in examples):
            # No example shows this step at work.
            yield lambda value, first, *_: term.sort.is_equal(value, first)
        for name, hook in list(self._hooks.items()):
            try:
                tests = hook(term=term, parent=parent, examples=examples)
            except Exception as error:
                warn(f"the likeness of plugin {name} is dropped", error)
                del self._hooks[name]
            else:
                yield from tests

    def _some_step_applies(self, term: Apply, path: Path) -> Iterator[_Check]:
        """Where one operator is repeated, as for a list of replacements, each step may be idle."""
        inner: Term = term
        while isinstance(inner, Apply) and inner.operator == term.operator and inner.arguments:
            inner = inner.arguments[0]
        if inner not in (term, *term.arguments) and not term.operator.facts.associative:
            pairs = _reaching(path, [term, inner], self._known).values()
            if all(starmap(ne, pairs)):
                yield _Check(path, [term, inner], ne)

    def _still_a_copy(self, join: Apply, path: Path) -> Iterator[_Check]:
        """Parts that stand side by side in each example's input must do so in the row's."""
        terms = [join, *variables_in(join)]
        if all(starmap(is_copy, _reaching(path, terms, self._known).values())):
            yield _Check(path, terms, is_copy)

    def _same_shape(self) -> _Check:
        columns = variables_in(self.body)
        shapes = set(map(self._sheet.shape, _reaching((), columns, self._known).values()))
        return _Check((), columns, lambda *cells: self._sheet.shape(cells) in shapes)

    def _no_new_word(self) -> Iterator[_Check]:
        """If the examples add the same few words to their inputs, another is made by accident."""
        terms = [self.body, *variables_in(self.body)]
        added = list(starmap(_added_words, _reaching((), terms, self._known).values()))
        counts = Counter(chain(*added))
        if 3 * sum(any(counts[word] == 1 for word in own) for own in added) <= len(added):
            yield _Check((), terms, lambda *values: _added_words(*values) <= counts.keys())

    def _same_words(self, condition: Term, path: Path) -> Iterator[_Check]:
        """A constant for all that fails a condition is shown only for the cells that did."""
        for column in variables_in(condition):
            cells = _reaching(path, [column], self._known).values()
            words = [set(_WORD.findall(cell)) for (cell,) in cells if isinstance(cell, str)]
            if shared := words and set.intersection(*words):
                yield _Check(path, [column], _has_any(shared))


def can_idle(term: Term) -> bool:
    """Whether it is a step that may give its first argument back."""
    return bool(term.arguments) and term.arguments[0].sort == term.sort


def is_join(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.facts.associative and term.sort.type is str


def glues_digits(body: Term, sheet: Sheet) -> bool:
    """Whether it joins digits that it makes up to only some numbers, as if to multiply them."""
    for join in filter(is_join, subterms(body)):
        for before, after in pairwise(map(sheet.run, join.arguments)):
            rows = [row for row in zip(before, after, sheet.inputs) if UNDEFINED not in row[:2]]
            both = [(a, b, inputs) for a, b, inputs in rows if a and b]
            if len(both) < len(rows) and all((a[-1] + b[0]).isdigit() for a, b, _ in both):
                copies = (sheet.is_whole_copy(t, inputs) for *texts, inputs in both for t in texts)
                if not all(copies):
                    return True
    return False


def is_copy(text: object, *cells: object) -> bool:
    return any(str(text) in str(cell) for cell in cells)


def _added_words(text: object, *cells: object) -> set[str]:
    """Those that the text has more often than the cells."""
    own, given = (_WORD.findall(str(each).lower()) for each in (text, " ".join(map(str, cells))))
    return set(Counter(own) - Counter(given))


def _passes(test: Test, values: Inputs) -> bool:
    """As an operator is undefined where it raises, so a test fails."""
    try:
        return test(*values)
    except Exception:
        return False


def _has_any(words: set[str]) -> Test:
    return lambda cell: not words.isdisjoint(_WORD.findall(cell))


def _reaching(path: Path, terms: Sequence[Term], values: Values) -> dict[int, Inputs]:
    """By their places, the values of the terms in the rows that come this way and have them."""
    rows = dict(enumerate(zip(*(values[term] for term in terms))))
    for condition, truth in path:
        rows = {at: row for at, row in rows.items() if values[condition][at] is truth}
    return {at: row for at, row in rows.items() if all(v is not UNDEFINED for v in row)}
