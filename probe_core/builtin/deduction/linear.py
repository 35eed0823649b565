"""Linear forms over the integers, and comparisons of them with zero."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from typing import NamedTuple

from probe_core.plugin import INT, Literal, Plugins, Term, fold, is_operator, operator_name


class Linear:
    """A constant plus multiples of *unknowns*: variables, and terms that are not linear."""

    __slots__ = ("_key", "coefficients", "constant")

    def __init__(self, coefficients: Mapping[Term, int], constant: int = 0) -> None:
        self.coefficients = {unknown: c for unknown, c in coefficients.items() if c}
        self.constant = constant
        self._key = frozenset(self.coefficients.items()), constant

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linear) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __add__(self, other: Linear | int) -> Linear:
        if isinstance(other, int):
            return Linear(self.coefficients, self.constant + other)
        summed = {u: self.coefficients.get(u, 0) + c for u, c in other.coefficients.items()}
        return Linear(self.coefficients | summed, self.constant + other.constant)

    def __mul__(self, factor: int) -> Linear:
        return Linear({u: c * factor for u, c in self.coefficients.items()}, self.constant * factor)

    def __floordiv__(self, divisor: int) -> Linear:
        """Of a divisor of all the coefficients."""
        divided = {unknown: c // divisor for unknown, c in self.coefficients.items()}
        return Linear(divided, self.constant // divisor)

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | int) -> Linear:
        return self + -other

    def part(self, unknowns: Iterable[Term]) -> Linear:
        """The multiples of these, and no constant."""
        return Linear({unknown: self.coefficients[unknown] for unknown in unknowns})

    def replace(self, unknown: Term, by: Linear) -> Linear:
        c = self.coefficients.get(unknown)
        return self + (by - Linear({unknown: 1})) * c if c else self

    def term(self, plugins: Plugins) -> Term:
        """A plain sum. `writing.py` finds short ones."""
        parts = [
            unknown if c == 1 else plugins.apply("*", Literal(c, INT), unknown)
            for unknown, c in self.coefficients.items()
        ]
        total, *others = parts + [Literal(self.constant, INT)] * bool(self.constant or not parts)
        for other in others:
            total = plugins.apply("+", total, other)
        return total


class Comparison(NamedTuple):
    """`form <= 0`, or `form = 0`."""

    form: Linear
    is_equation: bool = False

    @classmethod
    def reduced(cls, form: Linear, is_equation: bool = False) -> Comparison:
        divisor = gcd(*form.coefficients.values()) or 1
        if is_equation and form.constant % divisor:
            return cls(Linear({}, 1))
        return cls(-(-form // divisor), is_equation)

    def term(self, plugins: Plugins) -> Term:
        bound, name = Literal(-self.form.constant, INT), "=" if self.is_equation else "<="
        return plugins.apply(name, (self.form - self.form.constant).term(plugins), bound)


def linear(term: Term) -> Linear:
    def combine(node: Term, forms: list[Linear]) -> Linear:
        if isinstance(node, Literal) and node.sort == INT:
            return Linear({}, node.value)
        match operator_name(node, "int"), forms:
            case "+", [a, b]:
                return a + b
            case "-", [a, b]:
                return a - b
            case "-", [a]:
                return -a
            case "*", [a, b] if not (a.coefficients and b.coefficients):
                return a * b.constant if a.coefficients else b * a.constant
        return Linear({node: 1})

    return fold(term, combine)


def common_part(forms: Sequence[Linear]) -> Linear:
    first, *others = forms
    multiples = first.coefficients.items()
    shared = {u: c for u, c in multiples if all(o.coefficients.get(u) == c for o in others)}
    return Linear(shared, first.constant * all(o.constant == first.constant for o in others))


def comparison(term: Term) -> Comparison | None:
    """None unless it compares two integers, or is the negation of an inequality."""
    if is_operator(term, "not") and not is_operator(inner := term.arguments[0], "not"):
        opposite = comparison(inner)
        return Comparison(-opposite.form + 1) if opposite and not opposite.is_equation else None
    is_equation = is_operator(term, "=") and term.arguments[0].sort == INT
    if (name := operator_name(term, "int")) not in ("<=", "<", ">=", ">") and not is_equation:
        return None
    difference = linear(term.arguments[0]) - linear(term.arguments[1])
    form = -difference if name in (">=", ">") else difference
    return Comparison.reduced(form + (name in ("<", ">")), is_equation)
