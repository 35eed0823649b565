"""Outputs that no program can give, because they have a character that comes from nowhere."""

from collections.abc import Sequence
from string import digits
from typing import Any

from probe_core.plugin import (
    Function,
    Hole,
    Literal,
    Variable,
    inline,
    is_operator,
    operator_name,
    subterms,
)
from probe_strings.sort import STRING

_ADDED = dict.fromkeys(("str.++", "str.at", "str.substr", "str.replace", "str.replace_all"), "")
_ADDED["str.from_int"] = digits
"""The characters that an operator's result may have, besides those of its string arguments."""


def unreachable(
    function: Function, examples: Sequence[tuple[Sequence[Any], Any]]
) -> tuple[int, str] | None:
    if function.sort != STRING or not function.grammar:
        return None
    alphabet = set[str]()
    patterns = (inline(production.pattern) for production in function.grammar.productions)
    for node in (node for node in subterms(*patterns) if node.sort == STRING):
        if isinstance(node, Literal):
            alphabet.update(node.value)
        elif (name := operator_name(node, "strings")) in _ADDED:
            alphabet.update(_ADDED[name])
        elif not (isinstance(node, Hole | Variable) or is_operator(node, "ite")):
            return None
    for at, (inputs, output) in enumerate(examples):
        given = (value for p, value in zip(function.parameters, inputs) if p.sort == STRING)
        if missing := set(output).difference(alphabet, *given):
            letter = Literal(min(missing, key=output.index), STRING)
            return at, f"neither the inputs nor the grammar has {letter}"
    return None
