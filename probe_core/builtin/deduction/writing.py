"""The shortest way to write a deduced term, within the grammar if there is one.

A *meaning* is a linear form, a comparison or a term. Each has several *spellings*, which are an
operator and the meanings of its arguments; the grammar's productions choose among them.
"""

from collections.abc import Iterator, Sequence
from math import gcd

from probe_core.builtin.deduction.formulas import TRUE, junction, junction_parts, negation
from probe_core.builtin.deduction.linear import Comparison, Linear, comparison, linear
from probe_core.plugin import (
    BOOL,
    INT,
    AnyConstant,
    Apply,
    Function,
    Grammar,
    Hole,
    Literal,
    Operator,
    Plugins,
    Term,
    Variable,
    is_operator,
    variables_in,
)

Meaning = Linear | Comparison | Term
Spelling = tuple[str | Operator, Sequence[Meaning]]

_ZERO = Linear({})
_LONGEST_CHAIN = 32
"""A longer sum or junction is split in halves, to keep the recursion shallow."""


def written(term: Term, function: Function, plugins: Plugins) -> Term | None:
    """None if it uses what is no parameter, or if no spelling is in the grammar."""
    if not set(variables_in(term)) <= set(function.parameters):
        return None
    grammar = None if function.has_default_grammar else function.grammar
    start = Hole(grammar.start, function.sort) if grammar else None
    try:
        return _Writer(function, grammar, plugins).write(_meaning(term), start)
    except RecursionError:
        return None if grammar else term


class _Writer:
    def __init__(self, function: Function, grammar: Grammar | None, plugins: Plugins) -> None:
        self.plugins = plugins
        self.rules = grammar.by_nonterminal() if grammar else {}
        self.variables = [Linear({p: 1}) for p in function.parameters if p.sort == INT]
        self._written: dict[tuple[Meaning, Term | None], Term | None] = {}
        self._spelt: dict[Meaning, list[Spelling]] = {}

    def write(self, meaning: Meaning, pattern: Term | None) -> Term | None:
        """As the pattern of a production allows; with no pattern, in any way."""
        if (key := (meaning, pattern)) not in self._written:
            self._written[key] = None  # it must not be a part of itself
            self._written[key] = min(self._ways(*key), key=lambda term: term.size, default=None)
        return self._written[key]

    def _ways(self, meaning: Meaning, pattern: Term | None) -> Iterator[Term]:
        if isinstance(pattern, Hole):
            patterns = [production.pattern for production in self.rules[pattern.nonterminal]]
            yield from filter(None, [self.write(meaning, each) for each in patterns])
            return
        leaf = _leaf(meaning)
        is_free = isinstance(pattern, AnyConstant) and isinstance(leaf, Literal)
        if leaf and (pattern is None or is_free or leaf == pattern):
            yield leaf
        elif pattern is None or isinstance(pattern, Apply):
            if meaning not in self._spelt:
                self._spelt[meaning] = list(self._spellings(meaning))
            for head, parts in self._spelt[meaning]:
                if pattern is None or _fits(pattern, head, parts):
                    yield from self._spell(head, parts, pattern)

    def _spell(
        self, head: str | Operator, parts: Sequence[Meaning], pattern: Term | None
    ) -> Iterator[Term]:
        arguments = []
        for part, own in zip(parts, pattern.arguments if pattern else [None] * len(parts)):
            if (argument := self.write(part, own)) is None:
                return
            arguments.append(argument)
        if pattern:
            yield pattern.with_arguments(arguments)
        elif isinstance(head, str):
            yield self.plugins.apply(head, *arguments)
        else:
            yield Apply(head, tuple(arguments))

    def _spellings(self, meaning: Meaning) -> Iterator[Spelling]:
        if isinstance(meaning, Linear):
            yield from self._sums(meaning)
            if leaf := _lone_unknown(meaning):
                yield from self._applications(leaf)
            return
        yield from self._comparisons(meaning) if isinstance(meaning, Comparison) else ()
        yield from self._applications(meaning) if isinstance(meaning, Term) else ()
        if isinstance(meaning, Term) and meaning.sort == BOOL:
            yield from self._connectives(meaning)
        if self.rules and (isinstance(meaning, Comparison) or meaning.sort == BOOL):
            yield from ((name, [meaning, meaning]) for name in ("and", "or"))  # to fill a template

    def _sums(self, form: Linear) -> Iterator[Spelling]:
        for left in _first_summands(form):
            right = form - left
            ways = [("+", [left, right]), ("-", [left, -right])]
            yield from ways[:: -1 if right.constant < 0 else 1]
            yield "-", [right, -left]
        if form.coefficients:
            divisor = gcd(*form.coefficients.values(), form.constant)
            is_needed = divisor > 1 or (self.rules and len(form.coefficients) == 1)
            for factor in (divisor, -divisor) if is_needed else ():
                factors = [Linear({}, factor), form // factor]
                yield from (("*", factors), ("*", factors[::-1]))
        if all(c < 0 for c in form.coefficients.values() or [form.constant]):
            yield from (("-", [-form]), ("-", [_ZERO, -form]))
        if self.rules:
            yield "+", [form, _ZERO]
            for variable in self.variables[:1] if form == _ZERO else ():
                yield from (("*", [_ZERO, variable]), ("-", [variable, variable]))

    def _comparisons(self, compared: Comparison) -> Iterator[Spelling]:
        form, is_equation = compared
        for name, mirrored, shifted in (
            [("=", "=", form)] if is_equation else [("<=", ">=", form), ("<", ">", form - 1)]
        ):
            positive = shifted.part(u for u, c in shifted.coefficients.items() if c > 0)
            lefts = [positive, positive + shifted.constant]
            lefts += [shifted - shifted.constant, Linear({}, shifted.constant)] * bool(self.rules)
            for left in dict.fromkeys(lefts):
                sides = [left, left - shifted]
                is_backwards = is_equation and not left.coefficients
                yield name, sides[::-1] if is_backwards else sides
                yield mirrored, sides[::-1]
        if self.rules and is_equation:
            yield "and", [Comparison(form), Comparison(-form)]
        elif self.rules:
            yield "not", [Comparison(-form + 1)]

    def _connectives(self, formula: Term) -> Iterator[Spelling]:
        opposite = negation(formula, self.plugins)
        if isinstance(formula, Literal):
            yield from self._comparisons(Comparison(Linear({}, int(formula != TRUE))))
        if isinstance(equation := _meaning(opposite), Comparison):
            yield "distinct", [_meaning(side) for side in opposite.arguments]
            yield "or", [Comparison(equation.form + 1), Comparison(-equation.form + 1)]
        for name in ("and", "or"):
            if halves := self._halves(name, formula):
                yield name, list(map(_meaning, halves))
                if name == "or":
                    yield "=>", [_meaning(negation(halves[0], self.plugins)), _meaning(halves[1])]
                yield "not", [_meaning(opposite)]

    def _applications(self, term: Term) -> Iterator[Spelling]:
        if isinstance(term, Apply):
            yield term.operator, list(map(_meaning, term.arguments))
        if is_operator(term, "ite"):
            condition, *branches = term.arguments
            opposite = negation(condition, self.plugins)
            for test, yes, no in ((condition, *branches), (opposite, *branches[::-1])):
                yield "ite", list(map(_meaning, (test, yes, no)))
                if self.rules and (
                    halves := self._halves("and", test) or _both_ways(test, self.plugins)
                ):
                    inner = self.plugins.apply("ite", halves[1], yes, no)
                    yield "ite", list(map(_meaning, (halves[0], inner, no)))

    def _halves(self, name: str, formula: Term) -> list[Term]:
        parts = junction_parts(name, formula, self.plugins)
        middle = len(parts) // 2 if len(parts) > _LONGEST_CHAIN else 1
        halves = (parts[:middle], parts[middle:]) if len(parts) > 1 else ()
        return [junction(name, half, self.plugins) for half in halves]


def _both_ways(test: Term, plugins: Plugins) -> list[Term]:
    """An equation of integers as two inequalities."""
    if not (compared := comparison(test)) or not compared.is_equation:
        return []
    return [Comparison(form).term(plugins) for form in (compared.form, -compared.form)]


def _first_summands(form: Linear) -> Iterator[Linear]:
    """A few ways to split a sum in two, for all of them would be too many."""
    coefficients, constant = form.coefficients, form.constant
    if len(coefficients) + bool(constant) == 1:
        half = Linear({u: (1 if c > 0 else -1) * (abs(c) // 2) for u, c in coefficients.items()})
        half += abs(constant) // 2 * (1 if constant > 0 else -1)
        if half != _ZERO:
            yield half
        return
    unknowns = list(coefficients)
    groups = [
        unknowns,
        [u for u in unknowns if coefficients[u] > 0],
        [u for u in unknowns if abs(coefficients[u]) != abs(coefficients[unknowns[-1]])],
        unknowns[: len(unknowns) // 2 if len(unknowns) > _LONGEST_CHAIN else -1],
    ]
    yield from (left for left in dict.fromkeys(map(form.part, groups)) if left not in (_ZERO, form))


def _meaning(term: Term) -> Meaning:
    if isinstance(term, Literal) and term.sort.term:
        term = term.sort.term(term.value)
    if term.sort == INT:
        return linear(term)
    while is_operator(term, "not") and is_operator(term.arguments[0], "not"):
        term = term.arguments[0].arguments[0]
    return comparison(term) or term


def _lone_unknown(form: Linear) -> Term | None:
    is_lone = list(form.coefficients.values()) == [1] and not form.constant
    return next(iter(form.coefficients)) if is_lone else None


def _leaf(meaning: Meaning) -> Term | None:
    if isinstance(meaning, Linear):
        term = _lone_unknown(meaning) if meaning.coefficients else Literal(meaning.constant, INT)
        return term if term and not term.arguments else None
    return meaning if isinstance(meaning, Literal | Variable) else None


def _fits(pattern: Apply, head: str | Operator, parts: Sequence[Meaning]) -> bool:
    operator = pattern.operator
    if isinstance(head, Operator):
        return head == operator
    sorts = [
        p.sort if isinstance(p, Term) else INT if isinstance(p, Linear) else BOOL for p in parts
    ]
    is_standard = operator.domain in ("bool", "int") and operator.declared_as == head
    return is_standard and list(operator.arguments) == sorts
