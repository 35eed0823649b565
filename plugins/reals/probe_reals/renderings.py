"""Real in Python, as `Fraction`."""

from probe_core.plugin import Literal, Rendering

_LONGEST = 14_000
"""In bits. Python reads no longer decimal numeral."""


def _literal(node: Literal) -> str:
    above, below = node.value.as_integer_ratio()
    parts = [above] if below == 1 else [above, below]
    return f"Fraction({', '.join(hex(n) if n.bit_length() > _LONGEST else str(n) for n in parts)})"


def python() -> Rendering:
    return Rendering(
        {
            **{sign: f"{{0}} {sign} {{1}}" for sign in ("+", "*", "<=", "<", ">=", ">")},
            "-": lambda node: "{0} - {1}" if len(node.arguments) == 2 else "-{0}",
            "/": "Fraction({0}) / {1}",  # exact even if the caller gives integers
            "abs": "abs({0})",
            "to_real": "Fraction({0})",
            "to_int": "floor({0})",
            "is_int": "{0} % 1 == 0",
        },
        type="Fraction",
        literal=_literal,
        helpers={"Fraction": "from fractions import Fraction", "floor": "from math import floor"},
    )
