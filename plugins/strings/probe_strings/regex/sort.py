"""The sort RegLan. It has a plugin of its own, so that other problems never import it."""

from random import Random
from typing import Any

from probe_core.plugin import Domain
from probe_strings.regex import languages
from probe_strings.regex.languages import Language
from probe_strings.regex.smt import SMT
from probe_strings.regex.syntax import FORMS, read

domain = Domain("regex", interface=1)

RANGES = ("09", "az", "AZ")


def _sample(random: Random, depth: int = 2) -> Language:
    forms = [form for form in FORMS.values() if depth or "r" not in form.arguments]
    function, kinds = random.choice(forms)

    def argument(kind: str) -> Any:
        if kind == "s":
            return random.choice(("a", "a", "b", "b", "", "ab", "0", "9", " ", '"', "é"))
        return random.randrange(4) if kind == "i" else _sample(random, depth - 1)

    return function(*map(argument, kinds.rstrip("+")))


def _constants(examples: object) -> list[Language]:
    ranges = (languages.between(first, last) for first, last in map(tuple, RANGES))
    return [languages.any_character(), languages.everything(), languages.nothing(), *ranges]


def _size(language: Language) -> int:
    moves = language.automaton.moves
    return 400 + len(language.text) + len(moves) * (56 + 8 * len(moves[0]))


REGLAN = domain.sort(
    "RegLan", Language, read=read, show=repr, smt=SMT, sample=_sample, constants=_constants,
    size=_size,
)  # fmt: skip


@domain.hook
def probe_sort(expression: object) -> object:
    return REGLAN if expression == "RegEx" else None
