"""Lists in Python. An operator that is left out here is exported as its plain function."""

from collections.abc import Callable

from probe_core.plugin import Apply, Literal, Rendering


def _slice(template: str) -> Callable[[Apply], str]:
    """A negative count would count from the end."""

    def write(node: Apply) -> str:
        count = node.arguments[1]
        plain = isinstance(count, Literal) and count.value >= 0
        return template if plain else template.replace("{1}", "max({1}, 0)")

    return write


def python() -> Rendering:
    return Rendering(
        {
            "seq.unit": "({0},)",
            "seq.len": "len({0})",
            "seq.++": "{0} + {1}",
            "seq.head": "{0}[0]",
            "seq.last": "{0}[-1]",
            "seq.take": _slice("{0}[:{1}]"),
            "seq.drop": _slice("{0}[{1}:]"),
            "seq.rev": "{0}[::-1]",
            "seq.sort": "tuple(sorted({0}))",
            "seq.sum": "sum({0})",
            "seq.min": "min({0})",
            "seq.max": "max({0})",
            "seq.map": "tuple(map({0}, {1}))",
            "seq.filter": "tuple(filter({0}, {1}))",
            "seq.count": "sum(map({0}, {1}))",
            "seq.zip": "tuple(map({0}, {1}, {2}))",
            "seq.scan": "tuple(accumulate({1}, {0}))",
            "seq.fold": "reduce({0}, {2}, {1})",
            "int.min": "min({0}, {1})",
            "int.max": "max({0}, {1})",
        },
        helpers={
            "accumulate": "from itertools import accumulate",
            "reduce": "from functools import reduce",
        },
        type="tuple[int, ...]",
    )
