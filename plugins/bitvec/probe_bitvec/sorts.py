"""The sorts `(_ BitVec n)`: their literals, words, sample values and Z3 solver."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, partial
from random import Random
from typing import Any

from probe_core.plugin import Codec, Domain, Expression, SmtSort, Sort, signed, z3

domain = Domain("bitvec", interface=1)

WORD = 64
"""The widest sort that has words, and so kernels."""
WIDEST_SIMPLIFIED = 4096
"""The most that `probe simplify` takes for a width."""


@cache
def bitvec(width: int) -> Sort:
    """The sort `(_ BitVec width)`."""
    if width < 1:
        raise ValueError("a bit-vector has at least one bit")
    return Sort(
        f"(_ BitVec {width})",
        int,
        partial(_show, width),
        indices=(width,),
        # Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
        smt=SmtSort(
            lambda: z3.BitVecSort(width),
            lambda value: z3.BitVecVal(str(Decimal(value)), width),
            lambda numeral: int(Decimal(numeral.as_string())),
        ),
        codec=partial(_Words, width) if width <= WORD else None,
        sample=partial(_sample, width),
        values=lambda: range(1 << width),
        constants=partial(_constants, width),
        from_cell=partial(_from_cell, width),
        to_cell=lambda value: str(Decimal(value)),
    )


def width_of(sort: Sort) -> int:
    """0 for a sort of another domain."""
    return sort.indices[0] if sort.name.startswith("(_ BitVec ") else 0


def ones(width: int) -> int:
    return (1 << width) - 1


def to_signed(mask: int, value: int) -> int:
    """The value read in two's complement."""
    return value - mask - 1 if value > mask >> 1 else value


class _Words(Codec):
    def __init__(self, width: int) -> None:
        self.bits = signed(ones(width))
        self.full = width > 62
        self._mask = ones(width)

    def encode(self, value: int) -> int:
        return signed(value)

    def decode(self, word: int) -> int:
        return int(word) & self._mask


def _show(width: int, value: int) -> str:
    return f"#b{value:0{width}b}" if width % 4 else f"#x{value:0{width // 4}x}"


def _read(expression: Expression) -> tuple[int, Sort] | None:
    match expression:
        case str() if expression.startswith("#x"):
            if not re.fullmatch("#x[0-9a-fA-F]+", expression):
                raise ValueError("#x must be followed by hexadecimal digits")
            return int(expression[2:], 16), bitvec(4 * len(expression[2:]))
        case str() if expression.startswith("#b"):
            if not re.fullmatch("#b[01]+", expression):
                raise ValueError("#b must be followed by binary digits")
            return int(expression[2:], 2), bitvec(len(expression[2:]))
        case ("_", str(name), *indices) if re.fullmatch("bv[0-9]+", name):
            if len(indices) != 1 or not re.fullmatch("[0-9]+", str(indices[0])):
                raise ValueError(f"expected (_ {name} width)")
            sort = bitvec(int(str(indices[0])))
            return int(Decimal(name[2:])) & ones(width_of(sort)), sort
    return None


def _make(*indices: int) -> Sort:
    if len(indices) != 1:
        raise ValueError("BitVec takes one index, the width")
    return bitvec(indices[0])


domain.indexed_sort("BitVec", _make, read=_read)


def _from_cell(width: int, text: str) -> int:
    text = text.strip().lower()
    if re.fullmatch("[#0](x[0-9a-f]+|b[01]+)", text):
        value = int("0" + text[1:], 0)
    elif re.fullmatch("[-+]?[0-9]+", text):
        value = int(Decimal(text))
    else:
        raise ValueError("expected a whole number, such as 42, 0x2a or 0b101010")
    if not -(1 << width - 1) <= value <= ones(width):
        raise ValueError(f"it does not fit in {width} bits")
    return value & ones(width)


def _sample(width: int, random: Random) -> int:
    """Uniform half of the time; otherwise a shape on which bit tricks tend to differ."""
    uniform, bit = random.getrandbits(width), 1 << random.randrange(width)
    if random.random() < 0.5:
        return uniform
    sign = 1 << width - 1
    shapes = (
        random.choice((0, 1, -1, sign, sign - 1)),
        random.randint(-16, 16),
        random.randrange(width + 1),  # a shift that leaves something
        bit,
        random.choice((bit - 1, -bit, ~bit)),
        uniform & random.getrandbits(width) & random.getrandbits(width),
        uniform & -bit,
        uniform | bit - 1,
        uniform & bit - 1,
    )
    return random.choice(shapes) & ones(width)


def _constants(width: int, examples: Sequence[tuple[Sequence[Any], Any]]) -> Iterator[int]:
    yield from dict.fromkeys((0, 1, ones(width), width - 1))


@domain.solver
def _solver(sorts: frozenset[Sort], context: Any) -> Any:
    if not any(map(width_of, sorts)) or not all(width_of(s) or s.name == "Bool" for s in sorts):
        return None
    return z3.SolverFor("QF_BV", ctx=context)
