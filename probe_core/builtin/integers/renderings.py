"""Int in the languages that answers are exported to."""

from collections.abc import Callable
from math import prod

from probe_core.plugin import Apply, Literal, Rendering, Term, operator_name

_READ, _EXACT = 10**14, 10**15
"""A formula reads whole numbers below the first, and Excel keeps those below the second."""


def _by_positive(simple: str, general: str) -> Callable[[Apply], str]:
    """Rounding down is Euclidean division when the divisor is positive."""

    def template(node: Apply) -> str:
        divisor = node.arguments[1]
        return simple if isinstance(divisor, Literal) and divisor.value > 0 else general

    return template


def python() -> Rendering:
    return Rendering(
        {
            "+": "{0} + {1}",
            "-": lambda node: "{0} - {1}" if len(node.arguments) == 2 else "-{0}",
            "*": "{0} * {1}",
            "div": _by_positive("{0} // {1}", "euclidean_div({0}, {1})"),
            "mod": _by_positive("{0} % {1}", "{0} % abs({1})"),
            "abs": "abs({0})",
            "divisible": lambda node: f"{{0}} % {node.operator.indices[0]} == 0",
            **{sign: f"{{0}} {sign} {{1}}" for sign in ("<=", "<", ">=", ">")},
        },
        type="int",
        helpers={
            "euclidean_div": '''
                def euclidean_div(x: int, y: int) -> int:
                    """The quotient that leaves a remainder of zero or more."""
                    return x // y if y > 0 else -(x // -y)
            '''
        },
    )


def _largest(term: Term, depth: int = 6) -> int:
    """What the size of a whole number in a formula is at most, before any check of its own."""
    if isinstance(term, Literal):
        return int(abs(term.value))
    name = operator_name(term, "int") or operator_name(term, "bool")
    if name is None:
        return _READ - 1
    if not depth:
        return _EXACT
    parts = (part for part in term.arguments if part.sort == term.sort)
    sizes = [min(_largest(part, depth - 1), _EXACT) for part in parts]
    return prod(sizes) if name == "*" else sum(sizes) if name in ("+", "-") else max(sizes)


def _exact(text: str) -> Callable[[Apply], str]:
    return lambda node: text if _largest(node) < _EXACT else f"whole({text})"


def excel() -> Rendering:
    def literal(node: Literal) -> str:
        if abs(node.value) >= _EXACT:
            raise ValueError("Excel keeps only 15 digits of a number")
        return str(node.value)

    return Rendering(
        {
            "+": _exact("{0}+{1}"),
            "-": lambda node: _exact("{0}-{1}")(node) if len(node.arguments) == 2 else "-{0}",
            "*": _exact("{0}*{1}"),
            "div": _by_positive("INT({0}/{1})", "SIGN({1})*INT({0}/ABS({1}))"),
            "mod": _by_positive("MOD({0},{1})", "MOD({0},ABS({1}))"),
            "abs": "ABS({0})",
            "divisible": lambda node: f"MOD({{0}},{node.operator.indices[0]})=0",
            **{sign: f"{{0}}{sign}{{1}}" for sign in ("<=", "<", ">=", ">")},
        },
        literal=literal,
        parameter=lambda _: "integer_in({0})",
        helpers={
            "whole": "whole,LAMBDA(number,IF(ABS(number)<10^15,number,NA()))",
            "integer_in": r"""
                integer_in,LAMBDA(cell,
                    IF(REGEXTEST(cell,"^\s*[-+]?0*[0-9]{1,14}\s*$"),VALUE(cell),NA()))
            """,
        },
    )
