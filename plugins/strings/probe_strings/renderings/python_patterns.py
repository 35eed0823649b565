"""The operators of `patterns` as calls of `re`, with the very expression that they use."""

from collections.abc import Callable
from inspect import getsource

from probe_core.plugin import Apply
from probe_strings.patterns.operators import amount, only_longest
from probe_strings.patterns.syntax import compiled
from probe_strings.renderings.common import Entry, known

HELPERS = {
    "Decimal": "from decimal import Decimal",
    "amount": getsource(amount).strip(),
    "only_longest": getsource(only_longest).strip(),
}


def _with_regex(template: Callable[[Apply, str], str | None]) -> Entry:
    """A pattern that is computed is left to the plain function, which checks it."""

    def entry(node: Apply) -> str | None:
        if (pattern := known(node, 1)) is None:
            return None
        try:
            return template(node, _raw(compiled(pattern).regex.pattern))
        except ValueError:
            return None

    return entry


def _raw(text: str) -> str:
    quotes = [quote for quote in "\"'" if quote not in text]
    return f"r{quotes[0]}{text}{quotes[0]}" if quotes and text.isprintable() else repr(text)


def _match(node: Apply, regex: str) -> str | None:
    if not (n := known(node, 2)):
        return None
    start, end = (n - 1, n) if n > 0 else (n, n + 1)
    return f'"".join(re.findall({regex}, {{0}})[{start or ""}:{end or ""}])'


def _replace(node: Apply, regex: str) -> str:
    """A backslash would mean something in the replacement."""
    is_plain = known(node, 2) is not None and "\\" not in known(node, 2)
    replacement = "{2}" if is_plain else r'{2}.replace("\\", r"\\")'
    return f"re.sub({regex}, {replacement}, {{0}})"


def _of_matches(template: str) -> Entry:
    return _with_regex(lambda _, regex: template % f"re.findall({regex}, {{0}})")


OPERATORS = {
    "text.match": _with_regex(_match),
    "text.matches": _of_matches("{2}.join(%s)"),
    "text.largest": _of_matches('max(%s, key=amount, default="")'),
    "text.smallest": _of_matches('min(%s, key=amount, default="")'),
    "text.longest": _of_matches("only_longest(%s)"),
    "text.replace_matches": _with_regex(_replace),
}
