"""Regular expressions as a grammar spells them."""

import re
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from math import inf
from typing import Any, NamedTuple

from probe_core.plugin import (
    UNDEFINED,
    AnyConstant,
    Apply,
    Grammar,
    Literal,
    Term,
    evaluate,
    operator_name,
    subterms,
)
from probe_strings.regex.languages import Language
from probe_strings.regex.sort import REGLAN
from probe_strings.regex.syntax import FORMS, interpret, language_of
from probe_strings.sort import STRING, unquoted

_BOUNDS = {"re.opt": (0, 1), "re.*": (0, inf), "re.+": (1, inf)}
_MOST_COPIES = 16


class Regex(NamedTuple):
    language: Language
    term: Term | None
    """None if no nonterminal derives it, though one may derive an expression that it is part of."""

    size: float
    """Its nodes, even those within a constant; infinite without a term."""

    @property
    def word(self) -> str | None:
        """The argument, if it is a `str.to_re`."""
        head, _, rest = self.language.text.partition(" ")
        return unquoted(rest[:-1]) if head == "(str.to_re" else None


class Writer:
    """It `is_free` if the grammar has `(Constant RegLan)`: every expression is then a constant."""

    def __init__(self, grammar: Grammar) -> None:
        self.is_free = any(each.pattern == AnyConstant(REGLAN) for each in grammar.productions)
        names = (name for name, sort in grammar.sorts.items() if sort == REGLAN)
        self._grammars = [Grammar(name, grammar.sorts, grammar.productions) for name in names]
        parts = list(subterms(*(production.pattern for production in grammar.productions)))
        self.strings = [p.value for p in parts if isinstance(p, Literal) and p.sort == STRING]
        self.constants = {} if self.is_free else constants_in(parts)
        self._operators = {
            (
                operator_name(part, "regex"),
                part.operator.indices,
                len(part.arguments),
            ): part.operator
            for part in parts
            if isinstance(part, Apply)
        }

    def apply(self, name: str, *arguments: Regex | str, indices: tuple[int, ...] = ()) -> Regex:
        values = (each if isinstance(each, str) else each.language for each in arguments)
        terms = [
            Literal(each, STRING) if isinstance(each, str) else each.term for each in arguments
        ]
        return self._spelled(FORMS[name].function(*indices, *values), name, indices, terms)

    def respelled(self, language: Language) -> Regex:
        """Part by part, as its own expression has them."""
        forms = {name: partial(self._form, name) for name in FORMS}
        return constant(language) if self.is_free else interpret(language.text, forms)

    def _form(self, name: str, *parts: Any) -> Regex:
        if name == "re.all" and not self.apply(name).term:
            return self.repeated(self.apply("re.allchar"), 0, inf)
        if name in _BOUNDS:
            return self.repeated(parts[0], *_BOUNDS[name])
        if name in ("re.loop", "re.^"):
            return self.repeated(parts[-1], parts[0], parts[-2])
        return self.apply(name, *parts)

    def joined(self, name: str, parts: Sequence[Regex]) -> Regex:
        """By an associative operator: all at once, or nested to the right or to the left."""
        if len(parts) < 2:
            return parts[0] if parts else self.apply("str.to_re", "")
        text = f"({name} {' '.join(part.language.text for part in parts)})"
        language = Language(language_of(text).automaton, text)
        if (whole := self._spelled(language, name, (), [part.term for part in parts])).term:
            return whole
        right = reduce(lambda b, a: self.apply(name, a, b), reversed(parts))
        return right if right.term else reduce(lambda a, b: self.apply(name, a, b), parts)

    def listed(self, texts: Iterable[str]) -> Regex:
        return self.joined("re.union", [self.apply("str.to_re", text) for text in texts])

    def between(self, first: str, last: str) -> Regex:
        """The range; or if the grammar lacks it, the characters that it has of it."""
        if first < last and (whole := self.apply("re.range", first, last)).term:
            return whole
        characters = list(map(chr, range(ord(first), ord(last) + 1)))
        return self.listed([each for each in characters if self.listed([each]).term] or [first])

    def repeated(self, body: Regex, least: int, most: float) -> Regex:
        return body if least == most == 1 else smallest(self._repetitions(body, least, most))

    def _repetitions(self, body: Regex, least: int, most: float) -> Iterable[Regex]:
        yield from (self.apply(name, body) for name in _BOUNDS if _BOUNDS[name] == (least, most))
        if least == most:
            yield self.apply("re.^", body, indices=(least,))
        if most < inf:
            yield self.apply("re.loop", body, indices=(least, int(most)))
        if (least, most) == (0, 1):
            yield self.apply("re.union", self.apply("str.to_re", ""), body)
        elif most == inf and least:
            yield self.joined(
                "re.++", [self.repeated(body, least, least), self.apply("re.*", body)]
            )
        elif least <= most <= _MOST_COPIES and not self.is_free:
            optional = [self.repeated(body, 0, 1)] * (int(most) - least)
            yield self.joined("re.++", [body] * least + optional)

    def _spelled(
        self, language: Language, name: str, indices: tuple[int, ...], terms: Sequence[Term | None]
    ) -> Regex:
        if self.is_free:
            return constant(language)
        options: list[Term | None] = [self.constants.get(language)]
        if (operator := self._operators.get((name, indices, len(terms)))) and all(terms):
            options.append(Apply(operator, tuple(filter(None, terms))))
        derived = (t for t in options if t and any(each.derives(t) for each in self._grammars))
        term = next(derived, None)
        return Regex(language, term, term.size if term else inf)


def constants_in(terms: Iterable[Term]) -> dict[Language, Term]:
    """The first of the terms, in order of size, for each language that some constant one has."""
    found: dict[Language, Term] = {}
    for term in sorted((each for each in terms if each.sort == REGLAN), key=lambda each: each.size):
        is_constant = all(isinstance(part, Apply | Literal) for part in subterms(term))
        if is_constant and (language := evaluate(term, {})) is not UNDEFINED:
            found.setdefault(language, term)
    return found


def constant(language: Language) -> Regex:
    nodes = re.findall(r"\bre\.|str\.to|\(_ ", language.text)
    return Regex(language, Literal(language, REGLAN), len(nodes))


def smallest(options: Iterable[Regex]) -> Regex:
    return min(options, key=lambda each: each.size)
