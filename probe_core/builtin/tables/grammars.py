"""The grammars that a table is tried with. All their parts come from the plugins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

from attrs import evolve

from probe_core.builtin.tables.hooks import Value
from probe_core.builtin.tables.sheet import Sheet
from probe_core.plugin import (
    UNDEFINED,
    AnyConstant,
    Apply,
    Grammar,
    Hole,
    Literal,
    Operator,
    Production,
    Sort,
    Term,
    default_grammar,
    inline,
    is_operator,
    subterms,
)


def is_piece(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.domain is None


def has_pieces(term: Term) -> bool:
    return any(map(is_piece, subterms(term)))


def is_step(term: Term) -> bool:
    """Whether it has a hole for the search to fill, as the text of a padding has."""
    return any(isinstance(argument, Hole) for argument in term.arguments)


def is_only_text(term: Term) -> bool:
    """Whether it is a column cut or respelt, and so may serve as one."""
    return all(isinstance(p, Literal) or p.sort == term.sort for p in subterms(inline(term)))


def _are_in(texts: Sequence[Value], outputs: Sequence[str]) -> bool:
    """Where they are defined: a piece may be for one branch of a conditional."""
    return all(text is UNDEFINED or text in output for text, output in zip(texts, outputs))


class Grammars:
    def __init__(self, sheet: Sheet, pieces: Sequence[Term] = ()) -> None:
        function, plugins = sheet.function, sheet.problem.plugins
        self._steps = list(filter(is_step, pieces))
        pieces = [piece for piece in pieces if piece not in self._steps]
        # What a piece explains of an output is no constant, any more than what an input does.
        columns = list(map(sheet.run, pieces))
        rows = zip(sheet.inputs, sheet.outputs, *columns)
        pairs = [((*inputs, *texts), output) for inputs, output, *texts in rows]
        self._target = function.sort
        self._as_written = {p for p, texts in zip(pieces, columns) if _are_in(texts, sheet.outputs)}
        default = default_grammar(function, plugins, pairs, tables=True)
        added = (Production(default.start, each) for each in (*pieces, *self._steps))
        self.default = evolve(default, productions=(*added, *default.productions))
        self._general = _operators(default_grammar(function, plugins))
        self._columns = {function.sort, *(parameter.sort for parameter in function.parameters)}

    @cached_property
    def preference(self) -> dict[Operator, int]:
        """Each operator's place: first those made for tables, in the order of their declaration."""
        operators = sorted(_operators(self.default), key=self._general.__contains__)
        return {operator: place for place, operator in enumerate(operators)}

    def steps_from(self, subject: Term, sort: Sort) -> Iterator[Term]:
        """The operators from the subject to the sort, with constants as other arguments."""
        constants = [p.pattern for p in self.default.productions if isinstance(p.pattern, Literal)]
        for each in self.preference:
            if each.domain and each.arguments[:1] == (subject.sort,) and each.sort == sort:
                choices = ([c for c in constants if c.sort == s] for s in each.arguments[1:])
                yield from (Apply(each, (subject, *others)) for others in product(*choices))

    def stage(self, number: int) -> Grammar:
        """The narrowest is 2, and 0 has every term."""
        return self._pipelines(cases=number == 1) if number else self._whole()

    def _whole(self) -> Grammar:
        """A column of numbers may need any constant, but one of text would memorise."""
        rules: dict[str, list[Term]] = {name: [] for name in self.default.sorts}
        for pattern in self._patterns():
            rules[pattern.sort.name].append(pattern)
        for sort in sorted(self._columns, key=str):
            rules[sort.name] += [AnyConstant(sort)] if sort.type is int else []
        return Grammar.of(self.default.start, self.default.sorts, rules)

    def _pipelines(self, cases: bool) -> Grammar:
        """Pieces joined by associative operators, each a column that goes through a few steps.

        A step is an operator whose arguments after the first are constants. Most of what people
        do to text has this form, and far fewer programs have it than have the same size. With
        `cases`, there are conditionals, and pieces of every sort.
        """
        rules = _Rules()
        whole = rules.hole("whole", self._target)
        rules.add("whole", rules.hole("piece", self._target))
        rules.add("whole", rules.hole("constant", self._target))
        for pattern in self._patterns():
            if isinstance(pattern, Literal):
                rules.add("literal", pattern)
                rules.add("constant", pattern)
            elif pattern in self._steps:
                holes = (whole if isinstance(each, Hole) else each for each in pattern.arguments)
                rules.add("whole", pattern.with_arguments(list(holes)))
            elif is_piece(pattern):  # to cut up one that is as the output has it is to overfit
                rules.add("whole" if pattern in self._as_written else "piece", pattern)
            elif isinstance(pattern, Apply) and pattern.arguments:
                self._place(pattern, rules, cases)
            else:
                rules.add("piece", pattern)
        return Grammar.of(whole.nonterminal, rules.sorts, rules.patterns).trimmed()

    def _place(self, pattern: Apply, rules: _Rules, cases: bool) -> None:
        operator, target = pattern.operator, self._target
        sorts = operator.arguments
        step = ["piece", *["constant"] * (len(sorts) - 1)]
        if operator.facts.associative and operator.sort not in self._columns:
            rules.apply("constant", operator, ["literal", "literal"])  # 6 is no literal, but 3 + 3
        if is_operator(pattern, "ite"):
            if cases and operator.sort == target:
                rules.apply("whole", operator, ["piece", "whole", "whole"])
        elif operator.facts.associative and operator.sort == target:
            rules.apply("whole", operator, ["whole", "whole"])
        elif self._serves(operator):
            rules.apply("piece", operator, step)
        elif cases and not operator.sort == sorts[0] == target:
            rules.apply("piece", operator, step)
            rules.apply("piece", operator, step[::-1])
            rules.apply("piece", operator, ["piece"] * len(sorts))

    def _serves(self, operator: Operator) -> bool:
        """Whether it is made for tables, or brings in a column of another sort."""
        within = {operator.arguments[0], operator.sort}
        return within <= self._columns and (operator not in self._general or len(within) > 1)

    def _patterns(self) -> list[Term]:
        """Among equals the search keeps the first that it meets, so the preferred go first."""
        patterns = (production.pattern for production in self.default.productions)
        return sorted(
            patterns, key=lambda p: self.preference[p.operator] if isinstance(p, Apply) else -1
        )


class _Rules:
    """A nonterminal for each role and sort."""

    def __init__(self) -> None:
        self.sorts: dict[str, Sort] = {}
        self.patterns: dict[str, list[Term]] = {}

    def hole(self, role: str, sort: Sort) -> Hole:
        name = f"{role} {sort}"
        self.sorts[name] = sort
        self.patterns.setdefault(name, [])
        return Hole(name, sort)

    def add(self, role: str, pattern: Term) -> None:
        self.patterns[self.hole(role, pattern.sort).nonterminal].append(pattern)

    def apply(self, role: str, operator: Operator, roles: Sequence[str]) -> None:
        self.add(role, Apply(operator, tuple(map(self.hole, roles, operator.arguments))))


def _operators(grammar: Grammar) -> list[Operator]:
    return [p.pattern.operator for p in grammar.productions if isinstance(p.pattern, Apply)]
