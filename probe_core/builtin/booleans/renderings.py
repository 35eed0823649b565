"""Bool in the languages that answers are exported to."""

from collections.abc import Callable

from probe_core.plugin import Literal, Rendering, Template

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


def python() -> Rendering:
    operators: dict[str, str | Template] = {
        "not": "not {0}",
        "and": Template(
            "{0} and {1}", if_undefined={0: "not either(lambda: not {0}, lambda: not {1})"}
        ),
        "or": Template("{0} or {1}", if_undefined={0: "either(lambda: {0}, lambda: {1})"}),
        "xor": "{0} ^ {1}",
        "=>": Template("not {0} or {1}", if_undefined={0: "either(lambda: not {0}, lambda: {1})"}),
        "=": "{0} == {1}",
        "distinct": "{0} != {1}",
        "ite": "{1} if {0} else {2}",
    }
    return Rendering(operators, type="bool", helpers={"either": _EITHER})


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
