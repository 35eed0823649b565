"""Bool and Int in the languages that answers are exported to."""

from collections.abc import Callable

from probe_core.builtin import booleans, integers
from probe_core.domains.hooks import Rendering, Template
from probe_core.problem.terms import Apply, Literal, may_be_undefined

_ROUNDING = "Excel keeps 15 digits of a number: the formula is exact only below 10^15."


def _truth(true: str, false: str) -> Callable[[Literal], str]:
    return lambda literal: true if literal.value else false


def _minus(binary: str) -> Callable[[Apply], str]:
    return lambda node: binary if len(node.arguments) == 2 else "-{0}"


def _by_positive(simple: str, general: str) -> Callable[[Apply], str]:
    """Rounding down is Euclidean division when the divisor is positive."""

    def template(node: Apply) -> str:
        divisor = node.arguments[1]
        return simple if isinstance(divisor, Literal) and divisor.value > 0 else general

    return template


@booleans.domain.rendering("python")
def _() -> Rendering:
    operators = {
        "not": "not {0}",
        "and": "{0} and {1}",
        "or": "{0} or {1}",
        "xor": "{0} ^ {1}",
        "=>": "not {0} or {1}",
        "=": "{0} == {1}",
        "distinct": "{0} != {1}",
        "ite": "{1} if {0} else {2}",
    }
    return Rendering(operators, type="bool")


@booleans.domain.rendering("c")
def _() -> Rendering:
    operators = {
        "not": "!{0}",
        "and": "{0} && {1}",
        "or": "{0} || {1}",
        "xor": "{0} != {1}",
        "=>": "!{0} || {1}",
        "=": "{0} == {1}",
        "distinct": "{0} != {1}",
        "ite": "{0} ? {1} : {2}",
    }
    helpers = dict.fromkeys(("bool", "true", "false"), "#include <stdbool.h>")
    return Rendering(operators, type="bool", literal=_truth("true", "false"), helpers=helpers)


@booleans.domain.rendering("verilog")
def _() -> Rendering:
    operators = {
        "not": "~{0}",
        "and": "{0} & {1}",
        "or": "{0} | {1}",
        "xor": "{0} ^ {1}",
        "=>": "~{0} | {1}",
        "=": "{0} == {1}",
        "distinct": "{0} != {1}",
        "ite": "{0} ? {1} : {2}",
    }
    return Rendering(operators, type="", literal=_truth("1'b1", "1'b0"))


@booleans.domain.rendering("excel")
def _() -> Rendering:
    def connective(eager: str, lazy: str) -> Callable[[Apply], str]:
        """AND and OR pass on an error in either argument, where IF looks only at what it needs."""
        return lambda node: lazy if may_be_undefined(node) else eager

    return Rendering(
        {
            "not": "NOT({0})",
            "and": connective("AND({0},{1})", "IF({0},{1},FALSE)"),
            "or": connective("OR({0},{1})", "IF({0},TRUE,{1})"),
            "xor": "{0}<>{1}",
            "=>": "IF({0},{1},TRUE)",
            "=": "{0}={1}",
            "distinct": "{0}<>{1}",
            "ite": "IF({0},{1},{2})",
        },
        literal=_truth("TRUE", "FALSE"),
    )


@integers.domain.rendering("python")
def _() -> Rendering:
    return Rendering(
        {
            "+": "{0} + {1}",
            "-": _minus("{0} - {1}"),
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


@integers.domain.rendering("excel")
def _() -> Rendering:
    def literal(node: Literal) -> Template:
        if abs(node.value) >= 10**15:
            raise ValueError("Excel keeps only 15 digits of a number")
        return Template(str(node.value))

    return Rendering(
        {
            "+": "{0}+{1}",
            "-": _minus("{0}-{1}"),
            "*": Template("{0}*{1}", caveat=_ROUNDING),
            "div": _by_positive("INT({0}/{1})", "({0}-MOD({0},ABS({1})))/{1}"),
            "mod": _by_positive("MOD({0},{1})", "MOD({0},ABS({1}))"),
            "abs": "ABS({0})",
            "divisible": lambda node: f"MOD({{0}},{node.operator.indices[0]})=0",
            **{sign: f"{{0}}{sign}{{1}}" for sign in ("<=", "<", ">=", ">")},
        },
        type=Template("", caveat=_ROUNDING),
        literal=literal,
    )
