"""Operators on a whole list: reverse, sort, sum, minimum and maximum."""

from probe_core.plugin import z3
from probe_lists.smt import fold, greatest, inserted, least
from probe_lists.sort import Ints, domain, empty


@domain.operator(
    "seq.rev",
    "seq.reverse",
    smt=lambda xs: fold(lambda so_far, x: z3.Concat(z3.Unit(x), so_far), empty(), xs),
    involutive=True,
)
def reverse(xs: Ints) -> Ints:
    return xs[::-1]


@reverse.inverse("xs")
def _(result: Ints) -> list[Ints]:
    return [result[::-1]]


@domain.operator("seq.sort", smt=lambda xs: fold(inserted, empty(), xs))
def ascending(xs: Ints) -> Ints:
    return tuple(sorted(xs))


@domain.operator("seq.sum", smt=lambda xs: fold(lambda so_far, x: so_far + x, z3.IntVal(0), xs))
def total(xs: Ints) -> int:
    return sum(xs)


@domain.operator(
    "seq.min", smt=lambda xs: fold(least, xs[0], xs), smt_defined=lambda xs: z3.Length(xs) > 0
)
def minimum(xs: Ints) -> int:
    return min(xs)


@domain.operator(
    "seq.max", smt=lambda xs: fold(greatest, xs[0], xs), smt_defined=lambda xs: z3.Length(xs) > 0
)
def maximum(xs: Ints) -> int:
    return max(xs)
