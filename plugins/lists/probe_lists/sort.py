"""The sort `(Seq Int)`. Its values are tuples."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from random import Random
from typing import Any

from probe_core.plugin import Domain, Expression, SmtSort, z3

domain = Domain("lists", interface=1)

Ints = tuple[int, ...]


def _read(expression: Expression) -> Ints | None:
    """SMT-LIB builds a sequence from units. `(seq.of 1 2 3)` is our shorthand."""
    match expression:
        case ("as", "seq.empty", ("Seq", "Int")):
            return ()
        case ("seq.of", *items) | ("seq.unit", *items) if len(items) == 1 or "seq.of" in expression:
            numbers = [number for number in map(_read_number, items) if number is not None]
            return tuple(numbers) if len(numbers) == len(items) else None
        case ("seq.++", *items) if len(items) > 1:
            parts = [part for part in map(_read, items) if part is not None]
            return tuple(x for part in parts for x in part) if len(parts) == len(items) else None
    return None


# Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
def _read_number(expression: Expression) -> int | None:
    match expression:
        case str() if re.fullmatch("-?[0-9]+", expression):
            return int(Decimal(expression))
        case ("-", str(digits)) if re.fullmatch("[0-9]+", digits):
            return -int(Decimal(digits))
    return None


def _show(xs: Ints) -> str:
    units = [f"(seq.unit {Decimal(x)})" if x >= 0 else f"(seq.unit (- {Decimal(-x)}))" for x in xs]
    if len(units) > 1:
        return f"(seq.++ {' '.join(units)})"
    return units[0] if units else "(as seq.empty (Seq Int))"


def empty() -> Any:
    return z3.Empty(z3.SeqSort(z3.IntSort()))


def _encode(xs: Ints) -> Any:
    units = [z3.Unit(z3.IntVal(str(Decimal(x)))) for x in xs]
    return z3.Concat(*units) if len(units) > 1 else units[0] if units else empty()


def _decode(sequence: Any) -> Ints:
    length = z3.simplify(z3.Length(sequence)).as_long()
    return tuple(int(Decimal(z3.simplify(sequence[i]).as_string())) for i in range(length))


def _sample(random: Random) -> Ints:
    reach = random.choice((1, 3, 10, 100))
    return tuple(random.randint(-reach, reach) for _ in range(random.randint(0, 6)))


def _constants(examples: Sequence[tuple[Sequence[Any], Any]]) -> Iterator[Ints]:
    yield ()


def _from_cell(text: str) -> Ints:
    items = re.split(r"\s*[,;]\s*|\s+", text.strip().removeprefix("[").removesuffix("]").strip())
    numbers = [_read_number(item) for item in items if items != [""]]
    if None in numbers:
        raise ValueError("expected whole numbers, as in [3, 1, 2]")
    return tuple(number for number in numbers if number is not None)


SEQ = domain.sort(
    "(Seq Int)",
    Ints,
    read=_read,
    show=_show,
    smt=SmtSort(lambda: z3.SeqSort(z3.IntSort()), _encode, _decode),
    sample=_sample,
    constants=_constants,
    from_cell=_from_cell,
    to_cell=lambda xs: f"[{', '.join(str(Decimal(x)) for x in xs)}]",
)
