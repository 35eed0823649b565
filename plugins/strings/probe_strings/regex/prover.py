"""Decides a claim about one string, if the strings that satisfy it are plainly a regular language.

Z3 gets lost in long loops, and where memberships mix with prefixes or lengths.
"""

from collections.abc import Callable, Mapping

from probe_core.plugin import (
    BOOL,
    UNDEFINED,
    Apply,
    Literal,
    Term,
    Variable,
    evaluate,
    operator_name,
    subterms,
    variables_in,
)
from probe_strings.regex.automata import Automaton
from probe_strings.regex.languages import (
    Language,
    all_but,
    any_character,
    both,
    either,
    everything,
    exactly,
    followed,
    loop,
    nothing,
)
from probe_strings.regex.sort import REGLAN
from probe_strings.sort import STRING

_KNOWN = ("bool", "int", "strings", "regex")


def _chosen(condition: Language, then: Language, otherwise: Language) -> Language:
    return either(both(condition, then), both(all_but(condition), otherwise))


_CONNECTIVES: dict[str | None, Callable[..., Language]] = {
    "not": all_but,
    "and": both,
    "or": either,
    "=>": lambda p, q: either(all_but(p), q),
    "=": lambda p, q: _chosen(p, q, all_but(q)),
    "xor": lambda p, q: _chosen(p, all_but(q), q),
    "ite": _chosen,
}


def verdict(claim: Term, tick: Callable[[], None]) -> bool | Mapping[str, str] | None:
    """True, a shortest counterexample, or None."""
    nodes, variables = list(subterms(claim)), variables_in(claim)
    if [each.sort for each in variables] != [STRING] or all(n.sort != REGLAN for n in nodes):
        return None
    known: dict[Term, Term | Language] = {}
    try:
        for node in nodes:
            tick()
            known[node] = _meaning(node, [known[each] for each in node.arguments])
    except OverflowError:
        return None
    if not isinstance(language := known[claim], Language):
        return None
    text = _shortest_outside(language.automaton)
    return True if text is None else {variables[0].name: text}


def _meaning(node: Term, parts: list[Term | Language]) -> Term | Language:
    """The strings for which a formula holds; or a constant as a literal; or else the term."""
    terms = [each for each in parts if isinstance(each, Term)]
    if not terms and (connective := _CONNECTIVES.get(operator_name(node, "bool"))):
        return Language(connective(*parts).automaton, "")
    if len(terms) < len(parts) or isinstance(node, Variable):
        return node
    node = node.with_arguments(terms)
    if not all(isinstance(each, Literal) for each in terms):
        return _tested(node) or node
    if (value := evaluate(node, {})) is UNDEFINED:
        return node
    if node.sort != BOOL:
        return Literal(value, node.sort)
    return everything() if value else nothing()


def _tested(node: Term) -> Language | None:
    """The strings that pass a test against a constant."""
    assert isinstance(node, Apply)
    anything = everything()
    name = node.operator.declared_as if node.operator.domain in _KNOWN else None
    match name, *node.arguments:
        case "str.in_re", Variable(), Literal(value=Language() as language):
            return language
        case ("=", Variable(), Literal(value=text)) | ("=", Literal(value=text), Variable()):
            return exactly(text)
        case "str.prefixof", Literal(value=text), Variable():
            return followed(exactly(text), anything)
        case "str.suffixof", Literal(value=text), Variable():
            return followed(anything, exactly(text))
        case "str.contains", Variable(), Literal(value=text):
            return followed(anything, followed(exactly(text), anything))
        case "=" | "<" | "<=" | ">" | ">=", Term() as left, Term() as right:
            if _is_length(left) and isinstance(right, Literal):
                return _of_lengths(right.value, lambda n: node.operator(n, right.value))
            if _is_length(right) and isinstance(left, Literal):
                return _of_lengths(left.value, lambda n: node.operator(left.value, n))
    return None


def _is_length(term: Term) -> bool:
    return operator_name(term, "strings") == "str.len" and isinstance(term.arguments[0], Variable)


def _of_lengths(bound: int, holds: Callable[[int], bool]) -> Language:
    """For a test that only tells shorter, as long and longer apart."""
    if not 0 <= bound < 1 << 16:
        raise OverflowError
    character, found = any_character(), nothing()
    shorter, same = loop(0, bound - 1, character), loop(bound, bound, character)
    for length, strings in enumerate((shorter, same, all_but(either(shorter, same))), bound - 1):
        found = either(found, strings) if holds(length) else found
    return found


def _shortest_outside(automaton: Automaton) -> str | None:
    """In letters and digits, where those will do. States are numbered from the nearest."""
    codes = reversed([*range(97, 123), *range(48, 58), *range(32, 127), 0, *automaton.cuts])
    characters = {automaton.letter(code): chr(code) for code in codes}
    texts = {0: ""}
    for state, row in enumerate(automaton.moves):
        if not automaton.final[state]:
            return texts[state]
        for letter, target in enumerate(row):
            if target not in texts:
                texts[target] = texts[state] + characters[letter]
    return None
