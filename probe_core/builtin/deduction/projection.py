"""Model-based projection: from outputs that suit one input to terms that suit many like it."""

from collections.abc import Iterator, Mapping, Sequence
from math import floor
from typing import Any

from probe_core.builtin.deduction.formulas import without_distinct
from probe_core.builtin.deduction.linear import (
    Comparison,
    Linear,
    Number,
    arithmetic_name,
    comparison,
    divisor_of,
    is_numeric,
    linear,
    magnitude,
)
from probe_core.plugin import (
    BOOL,
    INT,
    UNDEFINED,
    Literal,
    Plugins,
    Term,
    Variable,
    evaluate,
    fold,
    is_operator,
    substitute,
    subterms,
    trace,
)


def generalised(
    formula: Term, outputs: Sequence[Variable], model: Mapping[Variable, Any], plugins: Plugins
) -> list[Term]:
    """A term for each output, from the equations and the tightest bounds that hold in the model."""
    wanted = outputs
    formula, roundings = _linearised(without_distinct(formula, plugins), outputs, model, plugins)
    outputs, model = [*outputs, *roundings], {**model, **roundings}
    terms: dict[Term, Term] = {output: Literal(model[output], output.sort) for output in outputs}
    comparisons = []
    for atom, is_true in _implicant(formula, outputs, model):
        if compared := comparison(atom):
            comparisons.append((compared, is_true))
        elif is_true and is_operator(atom, "="):
            for output, other in (atom.arguments, atom.arguments[::-1]):
                is_known = terms.keys().isdisjoint(subterms(other))
                if output in terms and other.sort != BOOL and is_known:
                    terms[output] = other
    numbers = [output for output in outputs if is_numeric(output.sort)]
    solved = _Elimination(numbers, model, plugins).solve(comparisons)
    others = {output: term for output, term in terms.items() if output not in solved}
    for output, form in solved.items():
        terms[output] = substitute(form.term(plugins), others)
    return [terms[output] for output in wanted]


def _linearised(
    formula: Term, outputs: Sequence[Variable], model: Mapping[Variable, Any], plugins: Plugins
) -> tuple[Term, dict[Variable, int]]:
    """With no output under `abs`, `to_int` or `is_int`. Each rounding becomes a further output."""
    values = {variable.name: value for variable, value in model.items()}
    apply, roundings, bounds = plugins.apply, dict[Variable, int](), list[Term]()

    def rewrite(node: Term, arguments: list[Term]) -> Term:
        own, name = node.with_arguments(arguments), arithmetic_name(node)
        if name not in ("abs", "to_int", "is_int") or set(outputs).isdisjoint(subterms(node)):
            return own
        (number,) = arguments
        if name == "abs":
            opposite = apply("-", number)
            return apply("ite", apply("<=", opposite, number), number, opposite)
        if (value := evaluate(node.arguments[0], values)) is UNDEFINED:
            return own
        roundings[whole := Variable(f"|whole {len(roundings)}", INT)] = floor(value)
        below = apply("to_real", whole)
        above = (linear(below) + 1).term(plugins)
        bounds.extend([apply("<=", below, number), apply("<", number, above)])
        return whole if name == "to_int" else apply("=", number, below)

    return plugins.conjunction([fold(formula, rewrite), *bounds]), roundings


def _implicant(
    formula: Term, outputs: Sequence[Variable], model: Mapping[Variable, Any]
) -> Iterator[tuple[Term, bool]]:
    """The atoms on the outputs that make the formula true, with each `ite` on them settled."""
    values = trace([formula], list(model), [list(model.values())])
    settled: dict[int, Term] = {}
    for node in subterms(formula):
        if node in outputs or any(id(argument) in settled for argument in node.arguments):
            arguments = [settled.get(id(argument), argument) for argument in node.arguments]
            settled[id(node)] = node.with_arguments(arguments)
            if is_operator(node, "ite"):
                settled[id(node)] = arguments[1 if values[node.arguments[0]][0] is True else 2]
    pending, seen = [formula], set()
    while pending:
        if id(node := pending.pop()) in seen or id(node) not in settled:
            continue
        seen.add(id(node))
        truths, value = [values[a][0] for a in node.arguments], values[node][0]
        pending += reversed(_reasons(node, truths, value))
        if node.sort == BOOL and any(argument.sort != BOOL for argument in node.arguments):
            yield settled[id(node)], value is True


def _reasons(node: Term, values: Sequence[Any], value: Any) -> Sequence[Term]:
    """The arguments that are enough to give the node its value."""
    if is_operator(node, "ite"):
        return node.arguments[0], node.arguments[1 if values[0] is True else 2]
    deciding = {"and": (False, False), "or": (True, True), "=>": (False, True)}
    for name, wanted in deciding.items():
        if is_operator(node, name) and value is wanted[1]:
            return [next(a for a, own, w in zip(node.arguments, values, wanted) if own is w)]
    return node.arguments


class _Elimination:
    """Replaces one output after another by a linear form that keeps the comparisons true.

    The reals go first, since they can follow the integers wherever those are rounded to.
    """

    def __init__(
        self, outputs: Sequence[Variable], model: Mapping[Variable, Any], plugins: Plugins
    ) -> None:
        self.left, self.plugins = sorted(outputs, key=lambda output: output.sort != INT), plugins
        self.model = {variable.name: value for variable, value in model.items()}
        self.comparisons: list[Comparison] = []

    def solve(self, signed: Sequence[tuple[Comparison, bool]]) -> dict[Variable, Linear]:
        for compared, is_true in signed:
            if is_true:
                self.comparisons.append(compared)
            elif compared.is_equation and self._value(compared.form) < 0:
                self.comparisons.append(Comparison.negative(compared.form))
            else:
                self.comparisons.append(compared.opposite)
        solved: dict[Variable, Linear] = {}
        while self.left:
            if self.left[-1].sort == INT:
                self.comparisons = list(map(self._over_integers, self.comparisons))
            output, form = self._by_equation() or self._by_bound(self.left[-1])
            self.left.remove(output)
            self.model[output.name] = output.sort.type(self._value(form))
            self.comparisons = [
                Comparison.reduced(self._replaced(own, output, form), *relation)
                for own, *relation in self.comparisons
            ]
            solved = {other: self._replaced(own, output, form) for other, own in solved.items()}
            solved[output] = form
        return solved

    def _by_equation(self) -> tuple[Variable, Linear] | None:
        options = [
            (magnitude(form.coefficients[output]), output, form)
            for form, is_equation, _ in self.comparisons
            for output in reversed(self.left)
            if is_equation and output.sort == self.left[-1].sort
            if output in form.coefficients and not _hides(form, output)
        ]
        if not options:
            return None
        _, output, form = min(options, key=lambda option: option[0])
        return output, self._limit(form, output)

    def _by_bound(self, output: Variable) -> tuple[Variable, Linear]:
        if any(_hides(each.form, output) for each in self.comparisons):
            return output, Linear({}, self.model[output.name], output.sort)
        match self._tightest(output, -1), self._tightest(output, 1):
            case ((limit, False), _) | (_, (limit, False)):
                return output, limit
            case (lower, _), (upper, _):
                return output, (lower + upper) / 2
            case (lower, _), None:
                return output, lower + 1
            case None, (upper, _):
                return output, upper - 1
        return output, Linear({}, 0, output.sort)

    def _tightest(self, output: Variable, sign: int) -> tuple[Linear, bool] | None:
        """Its least upper bound, or for -1 its greatest lower one; and whether that is strict."""
        bounds = (
            (self._limit(form, output), is_strict)
            for form, _, is_strict in self.comparisons
            if form.coefficients.get(output, 0) * sign > 0
        )
        return min(bounds, key=lambda b: (sign * self._value(b[0]), not b[1]), default=None)

    def _over_integers(self, compared: Comparison) -> Comparison:
        """If it is about integers that are left: the same, with its real part rounded."""
        form = compared.form
        whole = form.part(u for u in form.coefficients if u in self.left)
        if form.sort == INT or not whole:
            return compared
        divisor = divisor_of(whole.coefficients.values())
        rest, is_strict = (form - whole) / divisor, compared.is_strict
        rounded = self._floor(rest) + 1 if is_strict else -self._floor(-rest)
        return Comparison((whole / divisor).of_sort(INT) + rounded, compared.is_equation)

    def _floor(self, form: Linear) -> Linear:
        integers = (u for u, c in form.coefficients.items() if u.sort == INT and not c % 1)
        whole = form.part(integers) + floor(form.constant)
        rounded = self.plugins.apply("to_int", (form - whole).term(self.plugins))
        return whole.of_sort(INT) + Linear({rounded: 1})

    def _limit(self, form: Linear, output: Variable) -> Linear:
        """The last value of the output at which the form is not positive."""
        coefficient = form.coefficients[output]
        rest, size = form.replace(output, Linear({})), magnitude(coefficient)
        if output.sort != INT:
            return -rest / coefficient
        whole = rest.part(u for u, c in rest.coefficients.items() if c % size == 0)
        if (remainder := rest - whole).coefficients:
            dividend = -remainder if coefficient > 0 else remainder + (size - 1)
            quotient = self.plugins.apply("div", dividend.term(self.plugins), Literal(size, INT))
            return Linear({quotient: 1}) - whole // coefficient
        return -rest // size * (1 if coefficient > 0 else -1)

    def _replaced(self, form: Linear, output: Variable, by: Linear) -> Linear:
        if _hides(form, output):
            return linear(substitute(form.term(self.plugins), {output: by.term(self.plugins)}))
        return form.replace(output, by)

    def _value(self, form: Linear) -> Number:
        values = ((c, evaluate(unknown, self.model)) for unknown, c in form.coefficients.items())
        return form.constant + sum(c * value for c, value in values if value is not UNDEFINED)


def _hides(form: Linear, output: Variable) -> bool:
    """Whether the output is inside one of its unknowns."""
    return any(output in subterms(unknown) for unknown in form.coefficients if unknown.arguments)
