"""The shortest way to write a deduced term, within the grammar if there is one.

A *meaning* is a linear form, a comparison or a term. Each has several *spellings*, which are an
operator and the meanings of its arguments; the grammar's productions choose among them.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from probe_core.builtin.deduction.formulas import (
    TRUE,
    junction,
    junction_parts,
    negation,
    without_distinct,
)
from probe_core.builtin.deduction.linear import (
    Comparison,
    Linear,
    arithmetic_name,
    comparison,
    divisor_of,
    is_numeric,
    linear,
    magnitude,
)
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

_LONGEST_CHAIN = 32
"""A longer sum or junction is split in halves, to keep the recursion shallow."""
_SCALES = 3
"""A comparison of reals is tried divided by so many of its coefficients."""


def written(term: Term, function: Function, plugins: Plugins) -> Term | None:
    """None if it uses what is no parameter, or if no spelling is in the grammar."""
    if not set(variables_in(term)) <= set(function.parameters):
        return None
    grammar = None if function.has_default_grammar else function.grammar
    start = Hole(grammar.start, function.sort) if grammar else None
    try:
        meaning = _meaning(without_distinct(term, plugins))
        return _Writer(function, grammar, plugins).write(meaning, start)
    except RecursionError:
        return None if grammar else term


class _Writer:
    def __init__(self, function: Function, grammar: Grammar | None, plugins: Plugins) -> None:
        self.plugins = plugins
        self.rules = grammar.by_nonterminal() if grammar else {}
        self.variables = [Linear({p: 1}) for p in function.parameters if is_numeric(p.sort)]
        self.sorts = list(dict.fromkeys([INT, *(each.sort for each in self.variables)]))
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
            yield from self._of_integers(meaning) if meaning.sort != INT else ()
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
            divisor = divisor_of(form.numbers)
            is_needed = divisor != 1 or (self.rules and len(form.coefficients) == 1)
            for factor in (divisor, -divisor) if is_needed else ():
                factors = [form.number(factor), form / factor]
                yield from (("*", factors), ("*", factors[::-1]))
        zero = form.number(0)
        if all(c < 0 for c in form.coefficients.values() or [form.constant]):
            yield from (("-", [-form]), ("-", [zero, -form]))
        if self.rules:
            yield "+", [form, zero]
            own = [each for each in self.variables if each.sort == form.sort and not form]
            for variable in own[:1]:
                yield from (("*", [zero, variable]), ("-", [variable, variable]))

    def _of_integers(self, form: Linear) -> Iterator[Spelling]:
        """A real form as a quotient of whole numbers, or as an integer."""
        if (below := divisor_of(form.numbers).denominator) > 1:
            yield "/", [form * below, form.number(below)]
        elif all(unknown.sort == INT for unknown in form.coefficients):
            yield "to_real", [form.of_sort(INT)]

    def _comparisons(self, compared: Comparison) -> Iterator[Spelling]:
        form, is_equation, _ = compared
        for name, mirrored, shifted in self._relations(compared):
            positive = shifted.part(u for u, c in shifted.coefficients.items() if c > 0)
            lefts = [positive, positive + shifted.constant]
            if self.rules:
                lefts += [shifted - shifted.constant, shifted.number(shifted.constant)]
            for left in dict.fromkeys(lefts):
                sides = [left, left - shifted]
                is_backwards = is_equation and not left.coefficients
                yield name, sides[::-1] if is_backwards else sides
                yield mirrored, sides[::-1]
        if self.rules and is_equation:
            yield "and", [Comparison(form), Comparison(-form)]
        elif self.rules:
            yield "not", [compared.opposite]

    def _relations(self, compared: Comparison) -> Iterator[tuple[str, str, Linear]]:
        """An operator, its mirror image, and the form that it compares with zero."""
        form, is_equation, is_strict = compared
        names = ("=", "=") if is_equation else ("<", ">") if is_strict else ("<=", ">=")
        if form.sort != INT:
            sizes = dict.fromkeys([1, *map(magnitude, form.coefficients.values())])
            yield from ((*names, form / size) for size in islice(sizes, _SCALES))
            return
        for sort in self.sorts if self.rules else [INT]:  # a grammar may compare only reals
            yield *names, form.of_sort(sort)
            if not is_equation:
                yield "<", ">", form.of_sort(sort) - 1

    def _connectives(self, formula: Term) -> Iterator[Spelling]:
        opposite = negation(formula, self.plugins)
        if isinstance(formula, Literal):
            yield from self._comparisons(Comparison(Linear({}, int(formula != TRUE))))
        if isinstance(equation := _meaning(opposite), Comparison):
            yield "distinct", [_meaning(side) for side in opposite.arguments]
            yield "or", [Comparison.negative(equation.form), Comparison.negative(-equation.form)]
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
    """An equation of numbers as two inequalities."""
    if not (compared := comparison(test)) or not compared.is_equation:
        return []
    return [Comparison(form).term(plugins) for form in (compared.form, -compared.form)]


def _first_summands(form: Linear) -> Iterator[Linear]:
    """A few ways to split a sum in two, for all of them would be too many."""
    coefficients, constant = form.coefficients, form.constant
    if len(coefficients) + bool(constant) == 1:
        size = magnitude(sum(form.numbers))
        if part := size // (1 if size % 1 else 2):  # its whole part, or a half
            yield form * part / size
        return
    unknowns = list(coefficients)
    groups = [
        unknowns,
        [u for u in unknowns if coefficients[u] > 0],
        [u for u in unknowns if abs(coefficients[u]) != abs(coefficients[unknowns[-1]])],
        unknowns[: len(unknowns) // 2 if len(unknowns) > _LONGEST_CHAIN else -1],
    ]
    yield from (left for left in dict.fromkeys(map(form.part, groups)) if left and left != form)


def _meaning(term: Term) -> Meaning:
    if isinstance(term, Literal) and term.sort.term:
        term = term.sort.term(term.value)
    if is_numeric(term.sort):
        return linear(term)
    while is_operator(term, "not") and is_operator(term.arguments[0], "not"):
        term = term.arguments[0].arguments[0]
    return comparison(term) or term


def _lone_unknown(form: Linear) -> Term | None:
    is_lone = list(form.coefficients.values()) == [1] and not form.constant
    return next((u for u in form.coefficients if is_lone and u.sort == form.sort), None)


def _leaf(meaning: Meaning) -> Term | None:
    if isinstance(meaning, Linear):
        term = _lone_unknown(meaning) if meaning.coefficients else meaning.literal(meaning.constant)
        return term if term and not term.arguments else None
    return meaning if isinstance(meaning, Literal | Variable) else None


def _fits(pattern: Apply, head: str | Operator, parts: Sequence[Meaning]) -> bool:
    operator = pattern.operator
    if isinstance(head, Operator):
        return head == operator
    sorts = [BOOL if isinstance(part, Comparison) else part.sort for part in parts]
    is_standard = is_operator(pattern, head) or arithmetic_name(pattern) == head
    return is_standard and list(operator.arguments) == sorts
