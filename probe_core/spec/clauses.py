"""Constraints in a normal form, and the examples that they give at fixed values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from attrs import field, frozen

from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    RELATION,
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    evaluate,
    fold,
    inline,
    is_operator,
    operator_name,
    subterms,
)
from probe_core.spec.pinning import possible_outputs

Inputs = tuple[Value, ...]


class Unsolved(Exception):
    """The message says why there is no answer, and `advice` what to do about that."""

    def __init__(self, reason: str, advice: str) -> None:
        super().__init__(reason)
        self.advice = advice

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (str(self), self.advice)


class Infeasible(Unsolved):
    """There is no answer. The message is the proof, in a sentence."""


class Contradiction(Infeasible):
    """No function at all would do, whatever the grammar."""

    def __init__(self, reason: str, advice: str = "") -> None:
        usual = "mend the constraints, or rule out such values with (assume ...)"
        super().__init__(reason, advice or usual)


@frozen(eq=False)
class Example:
    """A clause at fixed values of its variables."""

    inputs: tuple[Inputs, ...]
    """The arguments of each of the clause's calls."""
    output: Literal | None = None
    """The one output that will do, if there is one call and this is known."""
    clause: Clause | None = None
    """Left out when the output says all."""
    values: Inputs = ()

    def named(self, functions: Sequence[Function]) -> dict[str, Value]:
        """In the user's own values: the inputs of its one call, or else its clause's variables."""
        if len(self.inputs) == len(functions) == 1:
            return {
                p.name: p.sort.unpack(v) for p, v in zip(functions[0].parameters, self.inputs[0])
            }
        assert self.clause
        own = zip(self.clause.variables, self.values)
        return {v.name: value for v, value in own if v not in self.clause.guesses.values()}

    def accepts(self, value: Value) -> bool:
        """For one that gives the output, or a relation that judges it: whether this will do."""
        if self.output:
            return self.output.sort.is_equal(value, self.output.value)
        assert self.clause
        assert isinstance(self.clause.formula, Apply)
        return self.clause.formula.operator(value, *self.values) is True

    @property
    def wanted(self) -> Literal | None:
        """The output that the user gave, even if others are close enough."""
        if self.clause and operator_name(self.clause.formula, RELATION) == "equal":
            return Literal(self.values[0], self.clause.variables[0].sort)
        return self.output


@frozen(eq=False)
class Clause:
    """A formula in which each call of a function to synthesize has become a variable.

    Where a call's result is an argument of another, a *guess* of that result takes its place, and
    the formula is excused unless the guess is right. So all arguments are known before a program
    is, and programs that agree on them are interchangeable.
    """

    formula: Term
    calls: Mapping[Variable, Call]
    guesses: Mapping[Variable, Variable]
    """From a call's variable to its guess's."""
    variables: tuple[Variable, ...] = field(init=False)
    """The formula's variables, but for those of the calls."""

    @variables.default
    def _variables(self) -> tuple[Variable, ...]:
        nodes = subterms(self.formula)
        return tuple(dict.fromkeys(n for n in nodes if type(n) is Variable and n not in self.calls))

    @property
    def work(self) -> int:
        """About how many nodes are evaluated to make an example."""
        nodes = list(subterms(self.formula))
        equated = (node.arguments for node in nodes if is_operator(node, "="))
        slow = sum(node.operator.work for node in nodes if isinstance(node, Apply)) // 1_000
        return slow + len(nodes) * (2 + sum(any(a in self.calls for a in pair) for pair in equated))

    def example(
        self, problem: Problem, assignment: Mapping[str, Value], bodies: Bodies | None
    ) -> Example | None:
        """None if the clause says nothing here. The bodies supply the guesses."""
        known = defaultdict(lambda: UNDEFINED, assignment)
        inputs = []
        for variable, call in self.calls.items():
            inputs.append(tuple(evaluate(argument, known) for argument in call.arguments))
            if any(value is UNDEFINED for value in inputs[-1]):
                return None
            if guess := self.guesses.get(variable):
                if bodies is None:
                    return None
                function = next(f for f in problem.functions if f.name == call.function)
                names = (parameter.name for parameter in function.parameters)
                known[guess.name] = evaluate(bodies[call.function], dict(zip(names, inputs[-1])))
        verdict, outputs = possible_outputs(self.formula, self.calls.keys(), known)
        if verdict is True or verdict is UNDEFINED:
            return None
        if verdict is False or outputs == []:
            raise self.impossible([known[v.name] for v in self.variables], inputs)
        if outputs and len(outputs) == 1 == len(problem.functions):
            return Example(tuple(inputs), outputs[0])
        return Example(tuple(inputs), None, self, tuple(known[v.name] for v in self.variables))

    def impossible(self, values: Sequence[Value], inputs: Sequence[Inputs]) -> Contradiction:
        """That it cannot hold at these values of its variables and arguments of its calls."""
        place = self.place(values, inputs)
        if not self.calls:
            cause = "a constraint that calls no function to synthesize is false"
            return Contradiction(f"{cause} {place}".strip(), "" if place else "mend or remove it")
        advice = "" if self.variables else "mend the constraints"
        return Contradiction(f"no output satisfies the constraints {place}", advice)

    def place(self, values: Sequence[Value], inputs: Sequence[Inputs]) -> str:
        """`for (f 0 1), where x = 0, y = 1`."""
        calls = [
            call.with_arguments([Literal(v, a.sort) for v, a in zip(own, call.arguments)])
            for call, own in zip(self.calls.values(), inputs)
        ]
        named = [
            f"{variable} = {Literal(value, variable.sort)!s:.200}"
            for variable, value in zip(self.variables, values)
            if value is not UNDEFINED and variable not in self.guesses.values()
        ]
        parts = {"for": [f"{call!s:.200}" for call in calls[:4]], "where": named[:8]}
        return ", ".join(f"{word} {', '.join(items)}" for word, items in parts.items() if items)


def conjuncts(terms: Sequence[Term]) -> Iterator[Term]:
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        if is_operator(term, "and"):
            pending += reversed(term.arguments)
        else:
            yield term


def plain_example(constraint: Term) -> Example | None:
    """A quick way through `(= (f inputs...) output)`, of which there may be thousands."""
    if is_operator(constraint, "=") and len(constraint.arguments) == 2:
        for call, output in (constraint.arguments, constraint.arguments[::-1]):
            if isinstance(call, Call) and isinstance(output, Literal):
                inputs = tuple(a.value for a in call.arguments if isinstance(a, Literal))
                return Example((inputs,), output) if len(inputs) == len(call.arguments) else None
    return None


class Relations:
    """Makes examples of `(relation (f inputs...) literals...)`, with one clause for them all."""

    def __init__(self) -> None:
        self._clauses: dict[Operator, Clause] = {}

    def example(self, constraint: Term) -> Example | None:
        if not (isinstance(constraint, Apply) and constraint.operator.domain == RELATION):
            return None
        (call, *given), relation = constraint.arguments, constraint.operator
        assert isinstance(call, Call)
        if relation not in self._clauses:
            output, *others = (Variable(f"|{i}", sort) for i, sort in enumerate(relation.arguments))
            formula = Apply(relation, (output, *others))
            self._clauses[relation] = Clause(formula, {output: call}, {})
        inputs, values = (
            [x.value for x in own if isinstance(x, Literal)] for own in (call.arguments, given)
        )
        return Example((tuple(inputs),), None, self._clauses[relation], tuple(values))


def clauses_of(problem: Problem, constraints: Sequence[Term]) -> list[Clause]:
    """One clause for each set of calls that some of the constraints make."""
    plugins = problem.plugins
    groups: dict[frozenset[Term], list[Term]] = defaultdict(list)
    for constraint in dict.fromkeys(conjuncts([inline(term) for term in constraints])):
        groups[frozenset(n for n in subterms(constraint) if isinstance(n, Call))].append(constraint)
    formulas = [plugins.conjunction(group) for group in groups.values()]
    if problem.assumptions:
        assumed = inline(plugins.conjunction(problem.assumptions))
        formulas = [plugins.apply("=>", assumed, formula) for formula in formulas]
    return [_flattened(problem, formula) for formula in formulas]


def _flattened(problem: Problem, formula: Term) -> Clause:
    variables: dict[Term, Variable] = {}
    calls: dict[Variable, Call] = {}
    guesses: dict[Variable, Variable] = {}

    def guessed(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Variable) and node in calls:
            return guesses.setdefault(node, Variable(f"{node.name} guess", node.sort))
        return node.with_arguments(arguments)

    def named(node: Term, arguments: list[Term]) -> Term:
        if not isinstance(node, Call):
            return node.with_arguments(arguments)
        if node not in variables:
            variables[node] = Variable(f"|call {len(calls)}", node.sort)
            known = tuple(fold(argument, guessed) for argument in arguments)
            calls[variables[node]] = Call(node.function, known, node.sort)
        return variables[node]

    formula = fold(formula, named)
    for result, guess in guesses.items():
        formula = problem.plugins.apply("=>", problem.plugins.apply("=", result, guess), formula)
    return Clause(formula, calls, guesses)
