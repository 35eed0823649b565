"""Parts whose meaning in C is seldom the one that the user has in mind."""

from collections.abc import Iterator

from probe_bitvec.expressions.dialects import Dialect
from probe_bitvec.expressions.printing import show
from probe_bitvec.expressions.syntax import Expression
from probe_bitvec.expressions.walks import parts_of
from probe_core.plugin import shortened

_TESTS_OF_SIGN = {"<": (-1, 0), "<=": (0, -1), ">": (0, -1), ">=": (-1, 0)}
"""The constants that make each one a test of a sign, on the left and on the right."""


def surprises(root: Expression, dialect: Dialect) -> Iterator[str]:
    for part in parts_of(root) if dialect.has_types else ():
        constants, working = [each.constant for each in part.operands], part.working
        if not working or part.kind == "cast":
            continue
        tests_sign = any(a == b for a, b in zip(constants, _TESTS_OF_SIGN.get(part.kind, ())))
        if tests_sign and working.is_unsigned and None in constants:
            yield f"{_shown(part)} compares unsigned values; declare any name that is signed"
        elif part.wraps and None not in constants and working.bits < dialect.word.bits:
            yield f"C works out {_shown(part)} in {working.bits} bits, as {part.constant}"


def _shown(part: Expression) -> str:
    return shortened(show(part), 60)
