"""Regular expressions from strings to accept and strings to reject.

A pattern's value here is all the spans that it matches in one string. Patterns that match the same
spans in every example are then one program to the search, which is what makes it quick.
"""

from dataclasses import dataclass

import probe_core as probe


@dataclass(frozen=True)
class Spans:
    length: int
    pairs: frozenset[tuple[int, int]]


@dataclass(frozen=True)
class Characters:
    members: str


def one(characters: Characters, text: str) -> Spans:
    places = (i for i, character in enumerate(text) if character in characters.members)
    return Spans(len(text), frozenset((i, i + 1) for i in places))


def then(a: Spans, b: Spans) -> Spans:
    return Spans(a.length, frozenset((i, k) for i, j in a.pairs for m, k in b.pairs if j == m))


def either(a: Spans, b: Spans) -> Spans:
    return Spans(a.length, a.pairs | b.pairs)


def optional(a: Spans) -> Spans:
    return Spans(a.length, a.pairs | {(i, i) for i in range(a.length + 1)})


def repeated(a: Spans) -> Spans:
    longer = either(a, then(a, a))
    return a if longer == a else repeated(longer)


def whole(a: Spans) -> bool:
    return (0, a.length) in a.pairs


ACCEPT = ["7", "42", "-5", "-130", "2024", "-88", "0", "-61"]
REJECT = ["", "-", "--3", "4-", "1-2", "a", "7b", "-c", "x12", "-4-4", "3.5"]

problem = probe.from_examples(
    dict.fromkeys(ACCEPT, True) | dict.fromkeys(REJECT, False),
    operators=[one, then, either, optional, repeated, whole],
    constants=map(Characters, ["0123456789", "abcdefghijklmnopqrstuvwxyz", "-", "."]),
    parameters=["text"],
)
is_integer = probe.solve(problem, timeout=60)
print(is_integer.body)
print([text for text in ["-907", "9-07", "11"] if is_integer(text)])
