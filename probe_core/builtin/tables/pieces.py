"""Pieces: terms that plugins deduce for parts of the outputs, such as a date in some format.

In a grammar a piece is one defined operator over the columns that it reads. The search then joins
it to other text as readily as a column, however many nodes it has.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from attrs import evolve, frozen

from probe_core import Result
from probe_core.builtin.tables.grammars import steps_from
from probe_core.builtin.tables.sheet import ExampleRow, Inputs, Sheet
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Definition,
    Literal,
    Operator,
    OutOfTime,
    Plugins,
    Term,
    default_grammar,
    inline,
    subterms,
    warn,
)

_MOST = 24
"""Pieces in a grammar. More make the search that joins them slower."""

_FOR_A_ROW = 2e-5
"""Seconds that come on top of the limit, since plugins read whole columns."""

_MOST_SOURCES = 200
_LONGEST = 1000


def written_out(result: Result) -> Result:
    """With each piece replaced by its term, and without the grammar, which may not derive that."""
    function = evolve(result.problem.functions[0], grammar=None)
    problem = evolve(result.problem, functions=(function,), is_subproblem=False)
    return evolve(result, problem=problem, bodies={function.name: inline(result.body)})


@frozen
class _Task:
    """The `FillTask` that plugins are given."""

    sources: Sequence[Term]
    is_retry: bool
    _examples: Sequence[ExampleRow]
    _sheet: Sheet
    _plugins: Plugins
    _until: float

    @property
    def outputs(self) -> list[str]:
        return [example.output for example in self._examples]

    @property
    def rows(self) -> list[Inputs]:
        return [example.inputs for example in self._examples]

    def on_examples(self, term: Term) -> list[Any]:
        if time.monotonic() > self._until:
            raise OutOfTime
        return self._sheet.run(term, self.rows)

    def on_rows(self, term: Term) -> list[Any]:
        given = (example.inputs for example in self._sheet.examples)
        return self._sheet.run(term, [*given, *self._sheet.open_rows.values()])

    def apply(self, name: str, *arguments: Term | str | int) -> Term:
        def term(value: Term | str | int) -> Term:
            if isinstance(value, Term):
                return value
            if sort := self._plugins.sort_of(type(value)):
                return Literal(value, sort)
            raise TypeError(f"{value!r} is of no sort")

        return self._plugins.apply(name, *map(term, arguments))


class Pieces:
    def __init__(self, sheet: Sheet, plugins: Plugins) -> None:
        self._sheet, self._plugins = sheet, plugins
        self._hooks = plugins.each("probe_pieces")
        self._asked: dict[Hashable, list[Term]] = {}
        self._sources: dict[Term, None] = {}
        self.row_seconds = _FOR_A_ROW * len(sheet.open_rows)
        self.found: list[Term] = []
        """All so far."""
        self.rivals: dict[Term, list[Term]] = {}
        """For each, those that agree with it on the examples and are as likely."""

    def of(self, examples: Sequence[ExampleRow], seconds: float, is_retry: bool) -> list[Term]:
        """A retry also reads parts of the columns, and looks for the branches of a conditional."""
        until = time.monotonic() + seconds + self.row_seconds
        pieces = self._ask(examples, until)
        if is_retry or (self._sources and not self._whole(pieces, examples)):
            pieces = pieces + self._ask(examples, until, is_retry=True, with_parts=True)
        for group in self._groups(examples) if is_retry else ():
            pieces = pieces + self._ask(group, until)[:2]
        pieces = list(dict.fromkeys(pieces))[:_MOST]
        self.found += [piece for piece in pieces if piece not in self.found]
        return pieces

    def whole(self, examples: Sequence[ExampleRow], seconds: float, is_retry: bool) -> Term | None:
        """A piece that gives the outputs by itself."""
        pieces = self._ask(examples, time.monotonic() + seconds + self.row_seconds, is_retry)
        return self._whole(pieces, examples)

    def _ask(
        self,
        examples: Sequence[ExampleRow],
        until: float,
        is_retry: bool = False,
        with_parts: bool = False,
    ) -> list[Term]:
        cells = (v for each in examples for v in (*each.inputs, each.output) if isinstance(v, str))
        if not self._hooks or max(map(len, cells)) > _LONGEST:
            return []
        if (key := (is_retry, with_parts, *(example.row for example in examples))) in self._asked:
            return self._asked[key]
        if time.monotonic() > until:
            return []
        columns = self._sheet.function.parameters
        sources = self._further_sources(examples, until) if with_parts else columns
        task = _Task(sources, is_retry, examples, self._sheet, self._plugins, until)
        alike: dict[tuple[str, ...], list[Term]] = defaultdict(list)
        for name in list(self._hooks):
            for term, texts in self._proposals(name, task):
                if all(map(str.__contains__, task.outputs, texts)):
                    alike[texts].append(term)
                else:
                    self._sources[term] = None
            if tuple(task.outputs) in alike and len(examples) > 2:
                break
        self._asked[key] = []
        for texts, terms in alike.items():
            piece, *rivals = map(self._defined, self._likeliest(terms, texts, examples))
            self._asked[key].append(piece)
            self.rivals[piece] = rivals
        return self._asked[key]

    def _proposals(self, plugin: str, task: _Task) -> Iterator[tuple[Term, tuple[str, ...]]]:
        """With their text on the examples, if they have one on each."""
        try:
            for term in chain(*self._hooks[plugin](task=task)):
                if term.sort != self._sheet.function.sort:
                    raise TypeError(f"{term} is no text")
                if UNDEFINED not in (texts := self._sheet.run(term, task.rows)):
                    yield term, tuple(texts)
        except OutOfTime:
            pass
        except Exception as error:
            warn(f"every piece of plugin {plugin} is dropped", error)
            del self._hooks[plugin]

    def _whole(self, pieces: Sequence[Term], examples: Sequence[ExampleRow]) -> Term | None:
        rows, outputs = [each.inputs for each in examples], [each.output for each in examples]
        return next((piece for piece in pieces if self._sheet.run(piece, rows) == outputs), None)

    def _likeliest(
        self, terms: Sequence[Term], texts: Sequence[str], examples: Sequence[ExampleRow]
    ) -> list[Term]:
        """Of terms that agree on the examples, those that read the most other rows.

        If they only copy from the examples' inputs, one that goes on copying comes first.
        """
        sheet, rows = self._sheet, self._sample
        values = sheet.values(terms, rows)
        unread = {term: list(values[term]).count(UNDEFINED) for term in terms}
        best = [term for term, count in unread.items() if count == min(unread.values())]
        if not all(self._is_copy(text, each.inputs) for text, each in zip(texts, examples)):
            return best
        familiar = {sheet.shape(example.inputs) for example in examples}
        places = [at for at, row in enumerate(rows) if sheet.shape(row) in familiar]

        def copied(term: Term) -> int:
            own = values[term]
            return sum(
                own[at] is not UNDEFINED and self._is_copy(own[at], rows[at]) for at in places
            )

        return sorted(best, key=copied, reverse=True)

    def _is_copy(self, text: str, inputs: Inputs) -> bool:
        is_there = any(isinstance(cell, str) and text in cell for cell in inputs)
        return is_there and not self._sheet.plausibility.is_fragment(text, inputs)

    @cached_property
    def _sample(self) -> list[Inputs]:
        return [self._sheet.open_rows[row] for row in self._sheet.sample]

    def _defined(self, term: Term) -> Term:
        read = tuple(p for p in self._sheet.function.parameters if p in subterms(term))
        sorts = tuple(parameter.sort for parameter in read)
        return Apply(Operator(str(term), sorts, term.sort, definition=Definition(read, term)), read)

    def _further_sources(self, examples: Sequence[ExampleRow], until: float) -> list[Term]:
        """The columns, the plugins' own sources, and what one step cuts out of a column."""
        rows, parts = [example.inputs for example in examples], dict[tuple[Any, ...], Term]()
        sources = [*self._sheet.function.parameters, *self._sources]
        for term in self._steps(examples):
            if len(sources) + len(parts) >= _MOST_SOURCES or time.monotonic() > until:
                break
            texts = self._sheet.run(term, rows)
            if all(texts) and UNDEFINED not in texts and all(map(self._is_copy, texts, rows)):
                parts.setdefault(tuple(texts), term)
        return [*sources, *parts.values()]

    def _steps(self, examples: Sequence[ExampleRow]) -> Iterator[Term]:
        """From a column of text to text, with constants for the other arguments."""
        function, pairs = self._sheet.function, [(each.inputs, each.output) for each in examples]
        grammar = default_grammar(function, self._plugins, pairs, tables=True)
        for column in (p for p in function.parameters if p.sort == function.sort):
            yield from steps_from(column, function.sort, grammar)

    def _groups(self, examples: Sequence[ExampleRow]) -> Iterator[list[ExampleRow]]:
        """The examples whose outputs have one shape, and then all but each one in turn."""
        groups: dict[Hashable, list[ExampleRow]] = defaultdict(list)
        for example in examples:
            groups[self._sheet.plausibility.shape(example.output)].append(example)
        yield from (group for group in groups.values() if 1 < len(group) < len(examples))
        yield from all_but_one(examples)


def all_but_one(examples: Sequence[ExampleRow]) -> Iterator[list[ExampleRow]]:
    for left_out in examples if len(examples) > 3 else ():
        yield [example for example in examples if example is not left_out]
