"""What the problem's grammar offers, and the cheapest ways to say constants that it lacks."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

from probe_core.plugin import Apply, Context, Literal, Term, evaluate, subterms
from probe_strings.constants import suggest
from probe_strings.sort import STRING, domain

_NEEDED = {"str.++", "str.substr", "str.indexof", "str.len", "str.contains", "+", "-", "="}
_MOST_MARKS, _FURTHER_MARKS = 20, 4

LARGEST = 40
"""Of the integers that are built."""


class Vocabulary:
    """Marks are the constants that are searched for in the inputs."""

    def __init__(self, context: Context) -> None:
        self.apply = context.apply
        function = context.problem.functions[0]
        if (grammar := function.grammar) and not function.has_default_grammar:
            parts = list(subterms(*(production.pattern for production in grammar.productions)))
            operators = [part.operator for part in parts if isinstance(part, Apply)]
            self.names = {o.declared_as for o in operators if o.declared_as != "ite"}
            self.names |= {o.declared_as for o in operators if o.sort.type is int}
            literals = [part for part in parts if isinstance(part, Literal)]
        else:
            self.names = {*_NEEDED, "ite", "<=", *(d.names[0] for d in domain.declarations)}
            literals = [Literal(text, STRING) for text in suggest(context.examples)]
            integer = self.apply("str.len", literals[0]).sort
            literals += [Literal(n, integer) for n in range(-LARGEST, LARGEST + 1)]
        self.texts: dict[str, Term] = {c.value: c for c in literals if c.sort.type is str}
        self.numbers: dict[int, Term] = {
            c.value: c for c in literals if c.sort.type is int and abs(c.value) <= LARGEST
        }
        inputs = [v for values, _ in context.examples[:200] for v in values if isinstance(v, str)]
        self.marks = _commonest([text for text in self.texts if text], inputs, 1)[:_MOST_MARKS]
        self.is_enough = self.names >= _NEEDED and 1 in self.numbers and bool(self.marks)
        if self.is_enough:
            self._add_numbers()
            self._add_marks(inputs)

    def _add_numbers(self) -> None:
        def offer(value: int, size: int, name: str, *arguments: Term) -> None:
            if abs(value) <= LARGEST and (value not in known or size < known[value].size):
                known[value] = self.apply(name, *arguments)

        known = self.numbers
        for text, term in self.texts.items():
            offer(len(text), 2, "str.len", term)
        for (one, x), (other, y) in product(list(self.texts.items())[:_MOST_MARKS], repeat=2):
            offer(len(one + other), 4, "str.len", self.apply("str.++", x, y))
        if {"str.to_int", "str.from_int"} <= self.names:
            numerals = {n: self.apply("str.from_int", known[n]) for n in range(10) if n in known}
            for (a, x), (b, y) in product(numerals.items(), repeat=2):
                offer(10 * a + b, x.size + y.size + 2, "str.to_int", self.apply("str.++", x, y))
        for _ in range(LARGEST.bit_length() + 1):
            for (a, x), (b, y) in product(list(known.items()), repeat=2):
                offer(a + b, x.size + y.size + 1, "+", x, y)
                offer(a - b, x.size + y.size + 1, "-", x, y)

    def _add_marks(self, inputs: Sequence[str]) -> None:
        """Those that the inputs often have: signs from within a constant, and pairs of marks."""
        further: dict[str, Term] = {}
        for text, term in self.texts.items() if "str.at" in self.names else ():
            for at, sign in enumerate(text[:LARGEST]):
                if not sign.isalnum():
                    further.setdefault(sign, self.apply("str.at", term, self.numbers[at]))
        for a, b in product(self.marks, repeat=2):
            further.setdefault(a + b, self.apply("str.++", self.texts[a], self.texts[b]))
        new = [mark for mark in further if mark not in self.texts]
        for mark in _commonest(new, inputs, len(inputs) / 5)[:_FURTHER_MARKS]:
            self.texts[mark] = further[mark]
            self.marks.append(mark)

    def plus(self, term: Term, amount: int) -> Term:
        if not amount:
            return term
        if self.numbers[-amount].size < self.numbers[amount].size:
            return self.apply("-", term, self.numbers[-amount])
        return self.apply("+", term, self.numbers[amount])

    def cost_of_plus(self, amount: int) -> int:
        return amount and 1 + min(self.numbers[each].size for each in (amount, -amount))

    def filler(self, length: int, mark: str) -> str | None:
        """The cheapest of `fillers` that has that length, and cannot make the mark."""
        own = (text for text in self.fillers if len(text) == length and not set(mark) <= set(text))
        return next(own, None)

    @cached_property
    def fillers(self) -> dict[str, Term]:
        """Short constants, the cheapest first."""
        plain = list(self.texts.values())
        terms = [*plain, *(self.apply("str.++", term, term) for term in plain)]
        terms += [self.apply("str.++", term, self.apply("str.++", term, term)) for term in plain]
        terms.append(self.apply("str.substr", plain[0], self.numbers[0], self.numbers[0]))
        if "str.from_int" in self.names:
            terms += [self.apply("str.from_int", self.numbers[n]) for n in (-1, 1, 10)]
        cheapest: dict[str, Term] = {}
        for term in sorted(terms, key=lambda term: term.size):
            cheapest.setdefault(evaluate(term, {}), term)
        return cheapest


def _commonest(marks: Sequence[str], inputs: Sequence[str], least: float) -> list[str]:
    counts = {mark: sum(mark in text for text in inputs) for mark in marks}
    return sorted((mark for mark in marks if counts[mark] >= least), key=lambda m: -counts[m])
