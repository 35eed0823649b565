"""The operators on small fractions, forwards and backwards."""

from probe_core.plugin import UNDEFINED_WORD
from probe_reals import operators
from probe_reals.words import denominator, numerator, quotient


@operators.add.kernel()
def _sum(x: int, y: int) -> int:
    above = numerator(x) * denominator(y) + numerator(y) * denominator(x)
    return quotient(above, denominator(x) * denominator(y))


def _excess(x: int, y: int) -> int:
    """It has the sign of `x - y`."""
    return numerator(x) * denominator(y) - numerator(y) * denominator(x)


@operators.subtract.kernel()
def _difference(x: int, y: int) -> int:
    return quotient(_excess(x, y), denominator(x) * denominator(y))


@operators.negate.kernel()
def _negation(x: int) -> int:
    return quotient(-numerator(x), denominator(x))


@operators.multiply.kernel()
def _product(x: int, y: int) -> int:
    return quotient(numerator(x) * numerator(y), denominator(x) * denominator(y))


@operators.divide.kernel()
def _ratio(x: int, y: int) -> int:
    if not numerator(y):
        return UNDEFINED_WORD
    return quotient(numerator(x) * denominator(y), denominator(x) * numerator(y))


@operators.absolute.kernel()
def _(x: int) -> int:
    return _negation(x) if x < 0 else x


@operators.at_most.kernel()
def _(x: int, y: int) -> int:
    return _excess(x, y) <= 0


@operators.less.kernel()
def _(x: int, y: int) -> int:
    return _excess(x, y) < 0


@operators.at_least.kernel()
def _(x: int, y: int) -> int:
    return _excess(x, y) >= 0


@operators.greater.kernel()
def _(x: int, y: int) -> int:
    return _excess(x, y) > 0


@operators.to_real.kernel()
def _(n: int) -> int:
    return quotient(n, 1)


@operators.to_int.kernel()
def _(x: int) -> int:
    return numerator(x) // denominator(x)


@operators.is_int.kernel()
def _(x: int) -> int:
    return denominator(x) == 1


@operators.add.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return _difference(result, x), care


@operators.subtract.inverse_kernel("x")
def _(result: int, care: int, y: int) -> tuple[int, int]:
    return _sum(result, y), care


@operators.subtract.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return _difference(x, result), care


@operators.negate.inverse_kernel("x")
def _(result: int, care: int) -> tuple[int, int]:
    return _negation(result), care


@operators.multiply.inverse_kernel("x")
def _(result: int, care: int, y: int) -> tuple[int, int]:
    return (_ratio(result, y), care) if y else (0, 0)


@operators.multiply.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return (_ratio(result, x), care) if x else (0, 0)


@operators.divide.inverse_kernel("x")
def _(result: int, care: int, y: int) -> tuple[int, int]:
    return _product(result, y), care


@operators.divide.inverse_kernel("y")
def _(result: int, care: int, x: int) -> tuple[int, int]:
    return (_ratio(x, result) if result else quotient(1, 1)), care


@operators.to_real.inverse_kernel("n")
def _(result: int, care: int) -> tuple[int, int]:
    return numerator(result), care
