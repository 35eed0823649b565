"""Python's own methods where they mean the same. Any other case keeps its plain function."""

from probe_core.plugin import Apply, Input, Literal, Rendering
from probe_strings.renderings import python_patterns
from probe_strings.renderings.common import Entry, known, natural

_HELPERS = {"re": "import re", "normalize": "from unicodedata import normalize"}


def rendering() -> Rendering:
    operators: dict[str, Entry] = {
        "str.++": "{0} + {1}",
        "str.len": "len({0})",
        "str.at": lambda node: _slice(node, 1),
        "str.substr": lambda node: _slice(node, known(node, 2)),
        "str.replace": "{0}.replace({1}, {2}, 1)",
        "str.replace_all": _with_separator("{0}.replace({1}, {2})"),
        "str.indexof": _search,
        "str.contains": "{1} in {0}",
        "str.prefixof": "{1}.startswith({0})",
        "str.suffixof": "{1}.endswith({0})",
        "str.<": "{0} < {1}",
        "str.<=": "{0} <= {1}",
        "text.before": _with_separator("{0}.partition({1})[0]"),
        "text.after": _with_separator("{0}.partition({1})[2]"),
        "text.after_last": _with_separator("{0}.split({1})[-1]"),
        "text.before_last": _before_last,
        "text.digits": 're.sub("[^0-9]", "", {0})',
        "text.lower": "{0}.lower()",
        "text.upper": "{0}.upper()",
        "text.title": "{0}.title()",
        "text.capitalize": "{0}.capitalize()",
        "text.pad": lambda node: '{0}.rjust({1}, "0")' if 0 < (known(node, 1) or 0) < 256 else None,
        "text.left": "{0}[:{1}]",
        "text.drop": lambda node: "{0}[{1}:]" if natural(node, 1) else None,
        "text.right": lambda node: f"{{0}}[{-known(node, 1)}:]" if known(node, 1) else None,
        "text.pad_left": _padded("rjust"),
        "text.pad_right": _padded("ljust"),
        **python_patterns.OPERATORS,
    }
    helpers = _HELPERS | python_patterns.HELPERS
    return Rendering(operators, type="str", literal=_literal, helpers=helpers, parameter=_parameter)


def _parameter(parameter: Input) -> str | None:
    return 'normalize("NFC", {0})' if parameter.is_column else None


def _literal(literal: Literal) -> str:
    text = repr(literal.value)
    return text if '"' in literal.value else f'"{text[1:-1]}"'


def _with_separator(template: str) -> Entry:
    return lambda node: template if known(node, 1) else None


def _padded(method: str) -> Entry:
    def template(node: Apply) -> str | None:
        fill = known(node, 2) or ""
        if not 0 < (known(node, 1) or 0) < 256 or len(fill) != 1:
            return None
        return f"{{0}}.{method}({{1}})" if fill == " " else f"{{0}}.{method}({{1}}, {{2}})"

    return template


def _slice(node: Apply, count: int | None) -> str | None:
    start = known(node, 1)
    if start is not None and count is not None and min(start, count) >= 0:
        return f"{{0}}[{start or ''}:{start + count}]"
    return "{0}[:{2}]" if start == 0 and natural(node, 2) else None


def _search(node: Apply) -> str | None:
    if known(node, 2) == 0:
        return "{0}.find({1})"
    return "{0}.find({1}, {2})" if natural(node, 2) else None


def _before_last(node: Apply) -> str | None:
    """From the right, a longer separator may be found where it overlaps itself."""
    return "{0}.rsplit({1}, 1)[0]" if len(known(node, 1) or "") == 1 else None
