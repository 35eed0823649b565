"""Linear forms over integers and reals, and comparisons of them with zero."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

from probe_core.plugin import INT, Literal, Plugins, Sort, Term, fold, is_operator, operator_name

Number = int | Fraction


def is_real(sort: Sort) -> bool:
    return sort.name == "Real" and sort.type is Fraction


def is_numeric(sort: Sort) -> bool:
    return sort == INT or is_real(sort)


def arithmetic_name(term: Term) -> str | None:
    """SMT-LIB's name for its operator, if that is one of integers or reals."""
    return operator_name(term, "int") or operator_name(term, "reals")


def magnitude(number: Number) -> Number:
    """As `abs`, whose result mypy cannot type."""
    return max(number, -number)


def divisor_of(numbers: Iterable[Number]) -> Number:
    """The greatest that leaves them all whole, or 1 if they are all zero."""
    ratios = [number.as_integer_ratio() for number in numbers]
    above, below = gcd(*(a for a, _ in ratios)), lcm(*(b for _, b in ratios))
    return _plain(Fraction(above or 1, below))


class Linear:
    """A constant plus multiples of *unknowns*: variables, and terms that are not linear.

    A real form may have unknowns of either sort. By default a form is real if some unknown is.
    """

    __slots__ = ("_key", "coefficients", "constant", "sort")

    def __init__(
        self, coefficients: Mapping[Term, Number], constant: Number = 0, sort: Sort | None = None
    ) -> None:
        self.coefficients = {unknown: _plain(c) for unknown, c in coefficients.items() if c}
        self.constant = _plain(constant)
        self.sort = sort or _widest(unknown.sort for unknown in coefficients)
        self._key = frozenset(self.coefficients.items()), constant, self.sort.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linear) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __bool__(self) -> bool:
        return bool(self.coefficients or self.constant)

    def __add__(self, other: Linear | Number) -> Linear:
        if not isinstance(other, Linear):
            return Linear(self.coefficients, self.constant + other, self.sort)
        summed = {u: self.coefficients.get(u, 0) + c for u, c in other.coefficients.items()}
        sort = _widest((self.sort, other.sort))
        return Linear(self.coefficients | summed, self.constant + other.constant, sort)

    def __mul__(self, factor: Number) -> Linear:
        multiples = {unknown: c * factor for unknown, c in self.coefficients.items()}
        return Linear(multiples, self.constant * factor, self.sort)

    def __truediv__(self, divisor: Number) -> Linear:
        return self if divisor == 1 else self * Fraction(1, divisor)

    def __floordiv__(self, divisor: Number) -> Linear:
        """Of a divisor of all the coefficients."""
        divided = {unknown: c // divisor for unknown, c in self.coefficients.items()}
        return Linear(divided, self.constant // divisor, self.sort)

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | Number) -> Linear:
        return self + -other

    @property
    def numbers(self) -> list[Number]:
        return [*self.coefficients.values(), self.constant]

    def of_sort(self, sort: Sort) -> Linear:
        return Linear(self.coefficients, self.constant, sort)

    def number(self, value: Number) -> Linear:
        """A constant of its sort."""
        return Linear({}, value, self.sort)

    def part(self, unknowns: Iterable[Term]) -> Linear:
        """The multiples of these, and no constant."""
        return Linear({unknown: self.coefficients[unknown] for unknown in unknowns}, 0, self.sort)

    def replace(self, unknown: Term, by: Linear) -> Linear:
        c = self.coefficients.get(unknown)
        return self + (by - Linear({unknown: 1})) * c if c else self

    def literal(self, value: Number) -> Literal:
        return Literal(self.sort.type(value), self.sort)

    def term(self, plugins: Plugins) -> Term:
        """A plain sum. `writing.py` finds short ones."""
        parts = []
        for unknown, c in self.coefficients.items():
            part = unknown if unknown.sort == self.sort else plugins.apply("to_real", unknown)
            parts.append(part if c == 1 else plugins.apply("*", self.literal(c), part))
        total, *others = parts + [self.literal(self.constant)] * bool(self.constant or not parts)
        for other in others:
            total = plugins.apply("+", total, other)
        return total


class Comparison(NamedTuple):
    """`form <= 0`, `form = 0`, or for reals alone, `form < 0`."""

    form: Linear
    is_equation: bool = False
    is_strict: bool = False

    @classmethod
    def reduced(
        cls, form: Linear, is_equation: bool = False, is_strict: bool = False
    ) -> Comparison:
        """With whole coefficients that share no factor; over integers if all its unknowns are."""
        form = form / divisor_of(form.coefficients.values())
        if form.sort != INT and {unknown.sort for unknown in form.coefficients} != {INT}:
            return cls(form, is_equation, is_strict)
        if is_equation and form.constant % 1:
            return cls(Linear({}, 1))
        constant = floor(form.constant) + 1 if is_strict else ceil(form.constant)
        return cls(Linear(form.coefficients, constant), is_equation)

    @classmethod
    def negative(cls, form: Linear) -> Comparison:
        return cls(form + 1) if form.sort == INT else cls(form, is_strict=True)

    @property
    def opposite(self) -> Comparison:
        """Of an inequality."""
        return Comparison(-self.form) if self.is_strict else Comparison.negative(-self.form)

    def holds_at(self, value: Number) -> bool:
        """Where its form has this value."""
        return value == 0 if self.is_equation else value < 0 if self.is_strict else value <= 0

    def term(self, plugins: Plugins) -> Term:
        form, name = self.form, "=" if self.is_equation else "<" if self.is_strict else "<="
        left = (form - form.constant).term(plugins)
        return plugins.apply(name, left, form.literal(-form.constant))


def linear(term: Term) -> Linear:
    def combine(node: Term, forms: list[Linear]) -> Linear:
        if isinstance(node, Literal) and is_numeric(node.sort):
            return Linear({}, node.value, node.sort)
        match arithmetic_name(node), forms:
            case "+", [a, b]:
                return a + b
            case "-", [a, b]:
                return a - b
            case "-", [a]:
                return -a
            case "*", [a, b] if not (a.coefficients and b.coefficients):
                return a * b.constant if a.coefficients else b * a.constant
            case "/", [a, b] if b and not b.coefficients:
                return a / b.constant
            case "to_real", [a]:
                return a.of_sort(node.sort)
        return Linear({node: 1})

    return fold(term, combine)


def common_part(forms: Sequence[Linear]) -> Linear:
    first, *others = forms
    multiples = first.coefficients.items()
    shared = [u for u, c in multiples if all(o.coefficients.get(u) == c for o in others)]
    return first.part(shared) + first.constant * all(o.constant == first.constant for o in others)


def comparison(term: Term) -> Comparison | None:
    """None unless it compares two numbers, or is the negation of an inequality."""
    if is_operator(term, "not") and not is_operator(inner := term.arguments[0], "not"):
        negated = comparison(inner)
        return negated.opposite if negated and not negated.is_equation else None
    is_equation = is_operator(term, "=") and is_numeric(term.arguments[0].sort)
    if (name := arithmetic_name(term)) not in ("<=", "<", ">=", ">") and not is_equation:
        return None
    difference = linear(term.arguments[0]) - linear(term.arguments[1])
    form = -difference if name in (">=", ">") else difference
    return Comparison.reduced(form, is_equation, name in ("<", ">"))


def _plain(number: Number) -> Number:
    """Integers are far quicker than fractions."""
    return number.numerator if number.denominator == 1 else number


def _widest(sorts: Iterable[Sort]) -> Sort:
    return next((sort for sort in sorts if sort != INT), INT)
