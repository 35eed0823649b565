"""The values of RegLan, and what each operator means."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from operator import and_, gt, or_
from typing import Any

from probe_strings.regex.automata import (
    CHARACTERS,
    Automaton,
    complement,
    concatenation,
    one_of,
    product,
    repetition,
    word,
)
from probe_strings.sort import quoted

LONGEST = 1 << 24
"""Characters of an expression, or of what a replacement inserts."""


@dataclass(frozen=True)
class Language:
    """A regular language. Two are equal if they have the same strings."""

    automaton: Automaton
    text: str = field(compare=False)
    """One regular expression for it, in SMT-LIB."""

    def fullmatch(self, text: str) -> bool:
        return self.automaton.accepts(text)

    def __repr__(self) -> str:
        return self.text


@lru_cache(maxsize=1024)
def _automaton(make: Callable[..., Automaton], *arguments: Any) -> Automaton | str:
    """Or why there is none. A constraint's parts are evaluated again for every example."""
    try:
        return make(*arguments)
    except OverflowError as error:
        return str(error)


def _language(text: str, make: Callable[..., Automaton], *arguments: Any) -> Language:
    if len(text) > LONGEST:
        raise OverflowError(f"its expression has more than {LONGEST:,} characters")
    if isinstance(automaton := _automaton(make, *arguments), str):
        raise OverflowError(automaton)
    return Language(automaton, text)


def nothing() -> Language:
    return _language("re.none", one_of, 1, 0)


def everything() -> Language:
    return _language("re.all", complement, nothing().automaton)


def any_character() -> Language:
    return _language("re.allchar", one_of, 0, CHARACTERS - 1)


def exactly(text: str) -> Language:
    return _language(f"(str.to_re {quoted(text)})", word, text)


def between(first: str, last: str) -> Language:
    """It is empty unless both are single characters."""
    codes = (ord(first), ord(last)) if len(first) == len(last) == 1 else (1, 0)
    return _language(f"(re.range {quoted(first)} {quoted(last)})", one_of, *codes)


def followed(a: Language, b: Language) -> Language:
    return _language(f"(re.++ {a} {b})", concatenation, a.automaton, b.automaton)


def either(a: Language, b: Language) -> Language:
    return _language(f"(re.union {a} {b})", product, a.automaton, b.automaton, or_)


def both(a: Language, b: Language) -> Language:
    return _language(f"(re.inter {a} {b})", product, a.automaton, b.automaton, and_)


def without(a: Language, b: Language) -> Language:
    return _language(f"(re.diff {a} {b})", product, a.automaton, b.automaton, gt)


def all_but(a: Language) -> Language:
    return _language(f"(re.comp {a})", complement, a.automaton)


def star(a: Language) -> Language:
    return _language(f"(re.* {a})", repetition, a.automaton, 0, float("inf"))


def plus(a: Language) -> Language:
    return _language(f"(re.+ {a})", repetition, a.automaton, 1, float("inf"))


def optional(a: Language) -> Language:
    return _language(f"(re.opt {a})", repetition, a.automaton, 0, 1)


def loop(least: int, most: int, a: Language) -> Language:
    text = f"((_ re.loop {least} {most}) {a})"
    if least > most:
        return Language(nothing().automaton, text)
    return _language(text, repetition, a.automaton, least, most)


def power(count: int, a: Language) -> Language:
    return _language(f"((_ re.^ {count}) {a})", repetition, a.automaton, count, count)


def matches(text: str, a: Language) -> bool:
    return a.automaton.accepts(text)


def replace_first(text: str, a: Language, new: str) -> str:
    """The shortest of the leftmost matches, which may be empty."""
    if a.fullmatch(""):
        return new + text
    return new.join(_between_matches(text, a.automaton, 1))


def replace_each(text: str, a: Language, new: str) -> str:
    """From the left, each shortest match that is not empty."""
    parts = _between_matches(text, a.automaton, len(text))
    if len(new) * (len(parts) - 1) > LONGEST:
        raise OverflowError(f"it would insert more than {LONGEST:,} characters")
    return new.join(parts)


def _between_matches(text: str, automaton: Automaton, most: int) -> list[str]:
    """A state that has led to no match from a position is not tried there again."""
    letters, failed = automaton.spell(text), set[tuple[int, int]]()
    parts, done, start = list[str](), 0, 0
    while start < len(text) and len(parts) < most:
        state = 0
        for at in range(start, len(text)):
            state = automaton.moves[state][letters[at]]
            if automaton.final[state]:
                parts.append(text[done:start])
                done, start = at + 1, at
                break
            if state == automaton.dead or (at, state) in failed:
                break
            failed.add((at, state))
        start += 1
    return [*parts, text[done:]]
