"""What to tell the user about a name that the reader does not know."""

import re
from collections.abc import Iterable

from probe_core.domains.first_party import how_to_install, plugin_for
from probe_core.problem.problem import Plugins

_UNSUPPORTED = {
    "codatatypes": r"declare-codatatypes?",
    "the enumerated sorts of version 1": r"Enum",
    "oracles": r"(declare-)?oracle-.*|declare-correctness-.*oracle",
    "weights and objectives": r"declare-weight|optimize-synth|:?weight",
}

# Theories that none of our plugins has, but that one could.
_THEORIES = {
    "floating-point numbers": r"FloatingPoint|Float[0-9]+|RoundingMode|fp(\..*)?|to_fp",
    "sets and bags": r"Set|Bag|(set|bag)\..*",
}

_TO_ADD = (
    "Install its domain with `pip install PATH` or `pip install git+URL`, "
    "or load it with `--plugin FILE`"
)

_HABITS = {
    "!=": "distinct",
    "==": "=",
    "&&": "and",
    "%": "mod",
    "if": "ite",
    r"0([xb][0-9a-fA-F]+)": r"#\1",
    r"'(.*)'": r'"\1"',
    r"[\u2010-\u2015\u2212](.*)": r"-\1",  # typographic dashes
}

# With the bytes that Windows-1252 has for them, as `decode` leaves those.
_TYPOGRAPHIC_QUOTES = "\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb\udc91\udc92\udc93\udc94"


def typographic_quote(text: str) -> str | None:
    """Points out the first such quote in the text."""
    found = next((character for character in text if character in _TYPOGRAPHIC_QUOTES), None)
    return found and f'{found} is a typographic quote; a string takes straight ones (")'


def refusal(name: str) -> str | None:
    """Names the part of SyGuS or SMT-LIB that this word belongs to, if Probe leaves it out."""
    feature = next((key for key, p in _UNSUPPORTED.items() if re.fullmatch(p, name)), None)
    return feature and f"{name}: {feature} are not supported"


def suggestion(name: str, known: Iterable[str]) -> str:
    from difflib import SequenceMatcher, get_close_matches

    if habit := next((h for h in _HABITS if re.fullmatch(h, name)), None):
        return f"; did you mean {re.sub(habit, _HABITS[habit], name, count=1)[:60]}?"
    by_lower_case = {other.lower(): other for other in known if other != name}
    close = get_close_matches(name.lower(), by_lower_case, cutoff=0.7)
    likeness = {other: SequenceMatcher(None, other, name.lower()).ratio() for other in close}
    best = sorted(by_lower_case[c] for c in close if likeness[c] == likeness[close[0]])
    return f"; did you mean {' or '.join(best)}?" if best else ""


def unknown(kind: str, shown: str, name: str, known: Iterable[str], plugins: Plugins) -> str:
    """The message for a sort, an operator or a literal that no plugin in use has."""
    if refused := refusal(name):
        return refused
    if kind == "operator" and re.fullmatch("constraint|(check|synth|define|declare)-.*", name):
        return f"{shown} is a command, not a term; is a closing parenthesis missing before it?"
    message = f"unknown {kind} {shown}"
    installed = [domain.name for domain in plugins.domains]
    failures = plugins.failures
    failed = "".join(f"; plugin {n} failed to load: {why}" for n, why in failures.items())
    if theory := next((key for key, p in _THEORIES.items() if re.fullmatch(p, name)), None):
        if close := suggestion(name, (k for k in known if re.fullmatch(_THEORIES[theory], k))):
            return message + close
        cause = f"{theory} need a plugin, and no installed one has this {kind}"
        return f"{name:.60}: {cause}. {_TO_ADD}{failed}"
    plugin = plugin_for(name)
    if plugin in failures:
        return f"{message}: the {plugin} plugin failed to load: {failures[plugin]}"
    if plugin and plugin not in installed:
        how = how_to_install(plugin)
        return f"{message}: it needs the plugin probe-{plugin}. Install it with {how}"
    if close := suggestion(name, known):
        return message + close
    if kind in ("sort", "operator"):
        message += f": no installed plugin has it. {_TO_ADD}"
    return message + failed
