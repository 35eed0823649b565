"""SMT-LIB's unbounded integers.

SMT-LIB leaves division by zero unspecified: an answer must hold whatever that gives. The plain
functions raise there.
"""

import re
from collections.abc import Callable, Iterator, Sequence, Set
from decimal import Decimal
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from probe_core.plugin import (
    BOOL,
    DECLINED,
    UNDEFINED_WORD,
    Codec,
    Domain,
    Hole,
    Literal,
    Operator,
    Request,
    Signature,
    SmtSort,
    Sort,
    Term,
    Variable,
    inline,
    is_lambda,
    opened,
    operator_name,
    subterms,
    z3,
)

domain = Domain("int", interface=1)


class _SmallIntegers(Codec):
    def encode(self, value: int) -> int | None:
        return value if abs(value) < 1 << 62 else None

    def decode(self, word: int) -> int:
        return word


def _from_cell(text: str) -> int:
    if not re.fullmatch("[-+]?[0-9]+", text.strip()):
        raise ValueError("expected a whole number")
    return int(Decimal(text))


def _sample(random: Random) -> int:
    reach = random.choice((2, 5, 10, 10, 20, 100, 1000))
    return random.randint(-reach, reach)


def _constants(examples: Sequence[tuple[Sequence[Any], Any]]) -> Iterator[int]:
    yield from (0, 1, 2)
    if any(not isinstance(value, int) for inputs, _ in examples for value in inputs):
        yield from (3, 4, -1)  # positions in whatever the inputs are


INT = domain.sort(
    "Int",
    int,
    # Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
    smt=SmtSort(
        declare=lambda: z3.IntSort(),
        encode=lambda value: z3.IntVal(str(Decimal(value))),
        decode=lambda numeral: int(Decimal(numeral.as_string())),
    ),
    codec=_SmallIntegers,
    sample=_sample,
    constants=_constants,
    from_cell=_from_cell,
    to_cell=lambda value: str(Decimal(value)),
)


@domain.operator("+", smt=lambda x, y: x + y, commutative=True, associative=True, nary="left")
def add(x: int, y: int) -> int:
    return x + y


@add.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return result - x, care


@domain.operator("-", smt=lambda x, y: x - y, nary="left")
def subtract(x: int, y: int) -> int:
    return x - y


@subtract.inverse_kernel("x")
def _(result: int, care: int, y: int) -> tuple[int, int]:
    return result + y, care


@subtract.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return x - result, care


@domain.operator("-", smt=lambda x: -x, involutive=True, default="never")
def negate(x: int) -> int:
    return -x


@negate.inverse_kernel("x")
def _(result: int, care: int) -> tuple[int, int]:
    return -result, care


@domain.operator(
    "*", smt=lambda x, y: x * y, commutative=True, associative=True, nary="left", default="tables"
)
def multiply(x: int, y: int) -> int:
    return x * y


@multiply.kernel()
def _(x: int, y: int) -> int:
    return x * y if abs(float(x) * float(y)) < 2.0**61 else DECLINED


@multiply.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return (result // x, care) if x else (0, 0)


_DIVISION: dict[str, Any] = {
    "smt_defined": lambda x, y: y != 0,
    "unspecified": True,
    "default": "tables",
}


@domain.operator("div", smt=lambda x, y: x / y, nary="left", **_DIVISION)
def divide(x: int, y: int) -> int:
    """Euclidean: the remainder is never negative."""
    return (x - x % abs(y)) // y


@divide.kernel()
def _(x: int, y: int) -> int:
    return (x - x % abs(y)) // y if y else UNDEFINED_WORD


@domain.operator("mod", smt=lambda x, y: x % y, **_DIVISION)
def modulo(x: int, y: int) -> int:
    return x % abs(y)


@modulo.kernel()
def _(x: int, y: int) -> int:
    return x % abs(y) if y else UNDEFINED_WORD


@domain.operator("abs", smt=lambda x: z3.If(x < 0, -x, x), default="never")
def absolute(x: int) -> int:
    return abs(x)


def _by_a_numeral(request: Request) -> Signature | None:
    fits = request.sorts == (INT,) and len(request.indices) == 1 and request.indices[0] > 0
    return Signature(BOOL, request.indices, request.indices[0] < 1 << 62) if fits else None


@domain.operator("divisible", signature=_by_a_numeral, smt=lambda n, x: x % n == 0, default="never")
def divisible(n: int, x: int) -> bool:
    return x % n == 0


@domain.operator("<=", smt=lambda x, y: x <= y, nary="chain")
def at_most(x: int, y: int) -> bool:
    return x <= y


@domain.operator("<", smt=lambda x, y: x < y, nary="chain")
def less(x: int, y: int) -> bool:
    return x < y


@domain.operator(">=", smt=lambda x, y: x >= y, nary="chain", default="never")
def at_least(x: int, y: int) -> bool:
    return x >= y


@domain.operator(">", smt=lambda x, y: x > y, nary="chain", default="never")
def greater(x: int, y: int) -> bool:
    return x > y


# These cannot overflow an int64, so each plain function is its own kernel.
for _operator in (add, subtract, negate, absolute, divisible, at_most, less, at_least, greater):
    _operator.kernel()(_operator.function)


@domain.hook
def probe_default_operators(
    sorts: Sequence[Sort], tables: bool, logic: str | None, sort_of: Callable[[Any], Sort | None]
) -> list[Operator]:
    """Products and quotients, unless the logic is linear. Tables have them in any case."""
    is_allowed = not tables and (logic is None or re.search("ALL|NI", logic))
    nonlinear = (multiply, divide, modulo) if is_allowed else ()
    return [operator for each in nonlinear for operator in each.defaults(sorts, sort_of)]


@domain.hook
def probe_likeness(term: Term, examples: Sequence[Sequence[Any]]) -> Callable[..., bool] | None:
    """A threshold may lie anywhere between the nearest examples on its two sides."""
    bounds = [each.value for each in term.arguments if isinstance(each, Literal)]
    if operator_name(term, "int") not in ("<", "<=", ">", ">=") or not any(bounds):
        return None
    sides = sorted((x - y, truth) for truth, x, y in examples)
    gaps = [(low, high) for (low, one), (high, other) in pairwise(sides) if one != other]
    return lambda _, x, y: not any(low < x - y < high for low, high in gaps)


@domain.hook
def probe_outside_logic(term: Term, logic: str, in_play: Set[str]) -> Term | None:
    """A logic of integers alone has no other sort, unless the problem itself departs from it."""
    if re.fullmatch("(QF_)?[LN]IA", logic) and in_play <= {"bool", "int"}:
        for node in subterms(term):
            if node.sort not in (INT, BOOL):
                return node
    return _nonlinear_part(term) if re.search("LIR?A|IDL", logic) else None


def _nonlinear_part(term: Term) -> Term | None:
    """A product of two terms that have variables, or a quotient or remainder by one."""
    varying: set[int] = set()
    for node in subterms(term):
        if is_lambda(node) and (part := _nonlinear_part(inline(opened(node)[1]))):
            return part
        varies = [id(argument) in varying for argument in node.arguments]
        name = operator_name(node, "int")
        if (name == "*" and all(varies)) or (name in ("div", "mod") and varies[1]):
            return node
        if any(varies) or isinstance(node, Variable | Hole):
            varying.add(id(node))
    return None


def _rendering(language: str) -> Any:
    from probe_core.builtin.integers import renderings

    return getattr(renderings, language)()


for _language in ("python", "excel"):
    domain.rendering(_language)(partial(_rendering, _language))
