"""Model-based projection: from outputs that suit one input to terms that suit many like it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from probe_core.builtin.deduction.linear import Comparison, Linear, comparison, linear
from probe_core.plugin import (
    BOOL,
    INT,
    UNDEFINED,
    Literal,
    Plugins,
    Term,
    Variable,
    evaluate,
    is_operator,
    substitute,
    subterms,
    trace,
)


def generalised(
    formula: Term, outputs: Sequence[Variable], model: Mapping[Variable, Any], plugins: Plugins
) -> list[Term]:
    """A term for each output, from the equations and the tightest bounds that hold in the model."""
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
    integers = [output for output in outputs if output.sort == INT]
    solved = _Elimination(integers, model, plugins).solve(comparisons)
    others = {output: term for output, term in terms.items() if output.sort != INT}
    for output, form in solved.items():
        terms[output] = substitute(form.term(plugins), others)
    return [terms[output] for output in outputs]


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
    """Replaces one output after another by a linear form that keeps the comparisons true."""

    def __init__(
        self, outputs: Sequence[Variable], model: Mapping[Variable, Any], plugins: Plugins
    ) -> None:
        self.left, self.plugins = list(outputs), plugins
        self.model = {variable.name: value for variable, value in model.items()}
        self.comparisons: list[Comparison] = []

    def solve(self, signed: Sequence[tuple[Comparison, bool]]) -> dict[Variable, Linear]:
        for (form, is_equation), is_true in signed:
            if is_true:
                self.comparisons.append(Comparison(form, is_equation))
            else:
                self.comparisons.append(Comparison((form if self._value(form) < 0 else -form) + 1))
        solved: dict[Variable, Linear] = {}
        while self.left:
            output, form = self._by_equation() or self._by_bound(self.left[-1])
            self.left.remove(output)
            self.model[output.name] = self._value(form)
            self.comparisons = [
                Comparison.reduced(self._replaced(own, output, form), is_equation)
                for own, is_equation in self.comparisons
            ]
            solved = {other: self._replaced(own, output, form) for other, own in solved.items()}
            solved[output] = form
        return solved

    def _by_equation(self) -> tuple[Variable, Linear] | None:
        options = [
            (abs(form.coefficients[output]), output, form)
            for form, is_equation in self.comparisons
            for output in reversed(self.left)
            if is_equation and output in form.coefficients and not _hides(form, output)
        ]
        if not options:
            return None
        _, output, form = min(options, key=lambda option: option[0])
        return output, self._limit(form, output)

    def _by_bound(self, output: Variable) -> tuple[Variable, Linear]:
        forms = [form for form, _ in self.comparisons]
        if any(_hides(form, output) for form in forms):
            return output, Linear({}, self.model[output.name])
        lower = [self._limit(f, output) for f in forms if f.coefficients.get(output, 0) < 0]
        upper = [self._limit(f, output) for f in forms if f.coefficients.get(output, 0) > 0]
        if lower:
            return output, max(lower, key=self._value)
        return output, min(upper, key=self._value, default=Linear({}))

    def _limit(self, form: Linear, output: Variable) -> Linear:
        """The last value of the output at which the form is not positive."""
        coefficient = form.coefficients[output]
        rest, size = form.replace(output, Linear({})), abs(coefficient)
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

    def _value(self, form: Linear) -> int:
        values = ((c, evaluate(unknown, self.model)) for unknown, c in form.coefficients.items())
        return form.constant + sum(c * value for c, value in values if value is not UNDEFINED)


def _hides(form: Linear, output: Variable) -> bool:
    """Whether the output is inside one of its unknowns."""
    return any(output in subterms(unknown) for unknown in form.coefficients if unknown.arguments)
