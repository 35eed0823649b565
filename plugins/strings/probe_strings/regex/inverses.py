"""What the parts of an expression must accept and reject, given what the whole must."""

from typing import Any, NamedTuple

from probe_core.plugin import ANYTHING
from probe_strings.regex.languages import Language
from probe_strings.regex.operators import all_but, both, either, exactly, followed, matches, without


class Accepts(NamedTuple):
    """The predicate that a language has one of the texts; or, if not `some`, none of them."""

    texts: frozenset[str]
    some: bool

    def __call__(self, a: Language) -> bool:
        return any(map(a.automaton.accepts, self.texts)) == self.some


def _asking(texts: frozenset[str], some: bool) -> Any:
    if texts:
        return Accepts(texts, some)
    return [] if some else ANYTHING


@matches.inverse("a")
def _(result: bool, text: str) -> Accepts:
    return Accepts(frozenset([text]), result)


@exactly.inverse("text", of=Accepts)
def _(result: Accepts) -> Any:
    return sorted(result.texts) if result.some else ANYTHING


@followed.inverse("b", of=Accepts)
def _(result: Accepts, a: Language) -> Any:
    return _asking(a.automaton.rests(result.texts), result.some)


@either.inverse("b", of=Accepts)
def _(result: Accepts, a: Language) -> Any:
    if any(map(a.automaton.accepts, result.texts)):
        return ANYTHING if result.some else []
    return result


@both.inverse("b", of=Accepts)
def _(result: Accepts, a: Language) -> Any:
    return _asking(frozenset(filter(a.automaton.accepts, result.texts)), result.some)


@without.inverse("a", of=Accepts)
def _(result: Accepts, b: Language) -> Any:
    return _asking(result.texts - set(filter(b.fullmatch, result.texts)), result.some)


@all_but.inverse("a", of=Accepts)
def _(result: Accepts) -> Any:
    return Accepts(result.texts, not result.some) if len(result.texts) == 1 else ANYTHING
