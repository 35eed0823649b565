"""Bool in the languages that answers are exported to."""

from collections.abc import Callable
from typing import get_origin

import numpy as np

from probe_core.plugin import Apply, Literal, Rendering, Template

_EITHER = '''
    def either(first, second) -> bool:
        """`or`, where a true second operand makes up for a first that is undefined."""
        try:
            if first():
                return True
        except Exception:
            if second():
                return True
            raise
        return second()
'''


def _truth(true: str, false: str) -> Callable[[Literal], str]:
    return lambda literal: true if literal.value else false


def _comparison(usual: str, of_arrays: str) -> Callable[[Apply], str]:
    def template(node: Apply) -> str:
        kind = node.arguments[0].sort.type
        kind = getattr(kind, "__supertype__", kind)
        return of_arrays if (get_origin(kind) or kind) is np.ndarray else usual

    return template


def python() -> Rendering:
    operators: dict[str, str | Template | Callable[[Apply], str]] = {
        "not": "not {0}",
        "and": Template(
            "{0} and {1}", if_undefined={0: "not either(lambda: not {0}, lambda: not {1})"}
        ),
        "or": Template("{0} or {1}", if_undefined={0: "either(lambda: {0}, lambda: {1})"}),
        "xor": "{0} ^ {1}",
        "=>": Template("not {0} or {1}", if_undefined={0: "either(lambda: not {0}, lambda: {1})"}),
        "=": _comparison("{0} == {1}", "array_equal({0}, {1})"),
        "distinct": _comparison("{0} != {1}", "not array_equal({0}, {1})"),
        "ite": "{1} if {0} else {2}",
    }
    helpers = {"either": _EITHER, "array_equal": "from numpy import array_equal"}
    return Rendering(operators, type="bool", helpers=helpers)


def c() -> Rendering:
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


def verilog() -> Rendering:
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


def excel() -> Rendering:
    """AND and OR pass on an error in either argument, where IF looks only at what it needs."""
    conjunction = {0: "IF(IFERROR({0},TRUE),IF({1},{0},FALSE),FALSE)", 1: "IF({0},{1},FALSE)"}
    disjunction = {0: "IF(IFERROR({0},FALSE),TRUE,IF({1},TRUE,{0}))", 1: "IF({0},TRUE,{1})"}
    implication = {0: "IF(IFERROR({0},TRUE),IF({1},TRUE,NOT({0})),TRUE)"}
    truth_in = """
        truth_in,LAMBDA(cell,
            IF(ISLOGICAL(cell),cell,SWITCH(LOWER(TRIM(cell)),"true",TRUE,"false",FALSE,NA())))
    """
    return Rendering(
        {
            "not": "NOT({0})",
            "and": Template("AND({0},{1})", if_undefined=conjunction),
            "or": Template("OR({0},{1})", if_undefined=disjunction),
            "xor": "{0}<>{1}",
            "=>": Template("IF({0},{1},TRUE)", if_undefined=implication),
            "=": "{0}={1}",
            "distinct": "{0}<>{1}",
            "ite": "IF({0},{1},{2})",
        },
        literal=_truth("TRUE", "FALSE"),
        parameter=lambda _: "truth_in({0})",
        helpers={"truth_in": truth_in},
    )
