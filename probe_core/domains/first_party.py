"""All that the core knows of any domain: which plugin to suggest for a name that none has."""

import re
from typing import Any

_NAMES = {
    "strings": r'String|str\..*|int\.to\.str|".*',
    "bitvec": r"BitVec|bv.*|#[xb].*|concat|extract|repeat|(zero|sign)_extend|rotate_(left|right)",
    "circuit": r"nand|nor|xnor|majority",
    "lists": r"Seq|seq\..*",
    "dates": r"DateTime|date-time|date\..*",
    "numbers": r"Numeric|numeric|number\..*",
}

SORTS_OF_TYPES: dict[Any, str] = {str: "String"}
"""What a Python type stands for, whichever other sorts are made of it."""


def plugin_for(name: str) -> str | None:
    return next((key for key, p in _NAMES.items() if re.fullmatch(p, name, re.DOTALL)), None)


def install_advice(kind: Any) -> str | None:
    """For a Python type that has no sort."""
    return f"install probe-{plugin_for(SORTS_OF_TYPES[kind])}" if kind in SORTS_OF_TYPES else None
