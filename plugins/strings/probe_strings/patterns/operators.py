"""Operators on the matches of a pattern. A match is what the pattern's group takes, if it has one.

As with the other parts of a text, one that is missing is empty. A pattern that `syntax` refuses
makes the result undefined.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from random import Random

from probe_strings.patterns.syntax import compiled
from probe_strings.sort import domain
from probe_strings.tables import joined, nth


def _sample(*further: str | int) -> Callable[[Random], tuple[str | int, ...]]:
    def arguments(random: Random) -> tuple[str | int, ...]:
        text = "".join(random.choices("AB 012-", k=random.randrange(12)))
        return text, random.choice((r"\d+", r"[A-Z]+\d", r"-(\d+)")), *further

    return arguments


def found(text: str, pattern: str) -> list[str]:
    return compiled(pattern).regex.findall(text)


def amount(text: str) -> Decimal:
    """The one number in the text, which has a point for decimals and commas for thousands."""
    number = re.fullmatch(r"(-?)[^\d.]*([0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?)\D*", text)
    if not number:
        raise ValueError("a match has no single number")
    return Decimal(number[1] + number[2].replace(",", ""))


def only_longest(texts: list[str]) -> str:
    """Nothing if several are as long."""
    length = max(map(len, texts), default=0)
    longest = {text for text in texts if len(text) == length}
    return longest.pop() if len(longest) == 1 else ""


@domain.operator("text.match", default="never", sample=_sample(1))
def match(text: str, pattern: str, n: int) -> str:
    return nth(found(text, pattern), n)


@domain.operator("text.matches", default="never", sample=_sample(";"))
def matches(text: str, pattern: str, separator: str) -> str:
    return joined(found(text, pattern), separator)


@domain.operator("text.largest", default="never", sample=_sample())
def largest(text: str, pattern: str) -> str:
    return max(found(text, pattern), key=amount, default="")


@domain.operator("text.smallest", default="never", sample=_sample())
def smallest(text: str, pattern: str) -> str:
    return min(found(text, pattern), key=amount, default="")


@domain.operator("text.longest", default="never", sample=_sample())
def longest(text: str, pattern: str) -> str:
    return only_longest(found(text, pattern))


@domain.operator("text.replace_matches", default="never", sample=_sample("#"))
def replace_matches(text: str, pattern: str, replacement: str) -> str:
    """All that the pattern matches is replaced, whatever its group takes."""
    regex = compiled(pattern).regex
    return joined(regex.split(text)[:: regex.groups + 1], replacement)
