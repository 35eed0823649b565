"""Map, filter and zip, each with a fixed family of functions. A zip ends with its shorter list."""

from probe_core.plugin import z3
from probe_lists.smt import filtered, greatest, least, mapped, zipped
from probe_lists.sort import Ints, domain


@domain.operator("seq.map.neg", smt=mapped(lambda x: -x), involutive=True)
def negate_each(xs: Ints) -> Ints:
    return tuple([-x for x in xs])


@negate_each.inverse("xs")
def _(result: Ints) -> list[Ints]:
    return [negate_each(result)]


@domain.operator("seq.map.abs", smt=mapped(lambda x: z3.If(x < 0, -x, x)))
def absolute_each(xs: Ints) -> Ints:
    return tuple(map(abs, xs))


@domain.operator("seq.map.square", smt=mapped(lambda x: x * x))
def square_each(xs: Ints) -> Ints:
    return tuple([x * x for x in xs])


@domain.operator("seq.map.add", smt=mapped(lambda x, k: x + k))
def add_to_each(xs: Ints, k: int) -> Ints:
    return tuple([x + k for x in xs])


@add_to_each.inverse("xs")
def _(result: Ints, k: int) -> list[Ints]:
    return [tuple([x - k for x in result])]


@domain.operator("seq.map.sub", smt=mapped(lambda x, k: x - k))
def subtract_from_each(xs: Ints, k: int) -> Ints:
    return tuple([x - k for x in xs])


@subtract_from_each.inverse("xs")
def _(result: Ints, k: int) -> list[Ints]:
    return [tuple([x + k for x in result])]


@domain.operator("seq.map.mul", smt=mapped(lambda x, k: x * k))
def multiply_each(xs: Ints, k: int) -> Ints:
    return tuple([x * k for x in xs])


@multiply_each.inverse("xs")
def _(result: Ints, k: int) -> list[Ints]:
    return [tuple([x // k for x in result])] if k and not any(x % k for x in result) else []


@domain.operator("seq.map.div", smt=mapped(lambda x, k: x / k), smt_defined=lambda xs, k: k != 0)
def divide_each(xs: Ints, k: int) -> Ints:
    """Euclidean, as `div` is."""
    sign = k // abs(k)
    return tuple([x // abs(k) * sign for x in xs])


@domain.operator("seq.map.mod", smt=mapped(lambda x, k: x % k), smt_defined=lambda xs, k: k != 0)
def modulo_each(xs: Ints, k: int) -> Ints:
    if k == 0:
        raise ZeroDivisionError("modulo by zero")
    return tuple([x % abs(k) for x in xs])


@domain.operator("seq.filter.even", smt=filtered(lambda x: x % 2 == 0))
def evens(xs: Ints) -> Ints:
    return tuple([x for x in xs if x % 2 == 0])


@domain.operator("seq.filter.odd", smt=filtered(lambda x: x % 2 == 1))
def odds(xs: Ints) -> Ints:
    return tuple([x for x in xs if x % 2 == 1])


@domain.operator("seq.filter.lt", smt=filtered(lambda x, k: x < k))
def below(xs: Ints, k: int) -> Ints:
    return tuple([x for x in xs if x < k])


@domain.operator("seq.filter.gt", smt=filtered(lambda x, k: x > k))
def above(xs: Ints, k: int) -> Ints:
    return tuple([x for x in xs if x > k])


@domain.operator("seq.filter.eq", smt=filtered(lambda x, k: x == k))
def equal_to(xs: Ints, k: int) -> Ints:
    return (k,) * xs.count(k)


@domain.operator("seq.filter.ne", smt=filtered(lambda x, k: x != k))
def without(xs: Ints, k: int) -> Ints:
    return tuple([x for x in xs if x != k])


@domain.operator("seq.zip.add", smt=zipped(lambda x, y: x + y), commutative=True, associative=True)
def add_pairs(xs: Ints, ys: Ints) -> Ints:
    return tuple([x + y for x, y in zip(xs, ys)])


@add_pairs.inverse("ys")
def _(result: Ints, xs: Ints) -> list[Ints]:
    return [subtract_pairs(result, xs)] if len(xs) >= len(result) else []


@domain.operator("seq.zip.sub", smt=zipped(lambda x, y: x - y))
def subtract_pairs(xs: Ints, ys: Ints) -> Ints:
    return tuple([x - y for x, y in zip(xs, ys)])


@subtract_pairs.inverse("xs")
def _(result: Ints, ys: Ints) -> list[Ints]:
    return [add_pairs(result, ys)] if len(ys) >= len(result) else []


@subtract_pairs.inverse("ys")
def _(result: Ints, xs: Ints) -> list[Ints]:
    return [subtract_pairs(xs, result)] if len(xs) >= len(result) else []


@domain.operator("seq.zip.mul", smt=zipped(lambda x, y: x * y), commutative=True, associative=True)
def multiply_pairs(xs: Ints, ys: Ints) -> Ints:
    return tuple([x * y for x, y in zip(xs, ys)])


@domain.operator(
    "seq.zip.min", smt=zipped(least), commutative=True, associative=True, idempotent=True
)
def lesser_of_pairs(xs: Ints, ys: Ints) -> Ints:
    return tuple(map(min, xs, ys))


@domain.operator(
    "seq.zip.max", smt=zipped(greatest), commutative=True, associative=True, idempotent=True
)
def greater_of_pairs(xs: Ints, ys: Ints) -> Ints:
    return tuple(map(max, xs, ys))
