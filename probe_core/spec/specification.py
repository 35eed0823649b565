"""A problem's constraints, sorted into examples and clauses."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from random import Random

from probe_core.problem.grammar import AnyLambda
from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.quantifiers import has_quantifier, is_bound
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import (
    QUANTIFIER,
    Apply,
    Call,
    Literal,
    Term,
    Variable,
    fold,
    folded,
    inline,
    subterms,
)
from probe_core.spec.clauses import (
    Clause,
    Contradiction,
    Example,
    Relations,
    clauses_of,
    plain_example,
)
from probe_core.verify.smt import require_smt

_TRIALS = 512
_SLOW_TRIALS = 32
"""Where each takes a recursion, or a question to Z3."""


class Specification:
    """A problem's constraints, as examples and as the clauses that have variables."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.examples: list[Example] = []
        """Those that the problem gives, then those found since."""
        self.clauses: list[Clause] = []
        self._outputs: dict[Hashable, Literal] = {}
        self._inputs: dict[Hashable, tuple[Literal, ...]] = {}
        self._places: set[Hashable] = set()
        self._unused = _unused_parameters(problem.functions[0])
        plain = len(problem.functions) == 1 and not problem.assumptions
        self.formulas: list[Term] = []
        """The constraints that are more than plain examples."""
        others, relations = self.formulas, Relations()
        for constraint in problem.constraints:
            if example := plain and (plain_example(constraint) or relations.example(constraint)):
                # Where there may be slips, each example counts, even one that contradicts another.
                (self.examples.append if problem.may_miss else self.add)(example)
            else:
                others.append(constraint)
        universal = set(problem.variables)
        for clause in clauses_of(problem, others):
            nodes = subterms(clause.formula, *clause.calls.values())
            if clause.guesses or any(node in universal or is_bound(node) for node in nodes):
                self.clauses.append(clause)
            elif example := clause.example(problem, {}, None):
                self.add(example)
        self.variables = [n for n in subterms(*others, *problem.assumptions) if type(n) is Variable]
        self.variables = list(dict.fromkeys(self.variables))
        nodes = subterms(*(clause.formula for clause in self.clauses))
        operators = {node.operator for node in nodes if isinstance(node, Apply)}
        self.is_quantified = problem.has_quantifiers and has_quantifier(
            *map(inline, (*others, *problem.assumptions))
        )
        self.is_quantified |= any(each.domain == QUANTIFIER for each in operators)
        """If so, a program may be wrong though no example can be made to show it."""
        self._is_slow = any(each.work for each in operators)
        if self.variables or self.is_quantified:
            require_smt(*others, *problem.assumptions)

    def add(self, example: Example) -> bool:
        """Whether the example is new."""
        if example.output is not None:
            function = self.problem.functions[0]
            given = _literals(example.inputs[0], function.parameters)
            pairs = zip(given, function.parameters)
            inputs = [p if p in self._unused else literal for literal, p in pairs]
            if (known := self._outputs.get(key := tuple(inputs))) == example.output:
                return False
            if known is not None:
                is_blind = self._inputs[key] != given
                call = Call(function.name, tuple(inputs) if is_blind else given, function.sort)
                reason = f"{call!s:.400} must be both {known!s:.200} and {example.output!s:.200}"
                if is_blind:
                    unused = ", ".join(map(str, self._unused))
                    reason += f"; the grammar does not use {unused}"
                    raise Contradiction(reason, f"a grammar that has {unused}")
                raise Contradiction(reason, "" if self.clauses else "mend or remove one of the two")
            self._inputs[key] = given
            self._outputs[key] = example.output
        elif clause := example.clause:
            arguments = (call.arguments for call in clause.calls.values())
            calls = map(_literals, example.inputs, arguments)
            place = (clause, _literals(example.values, clause.variables), *calls)
            if place in self._places:
                return False
            self._places.add(place)
        self.examples.append(example)
        return True

    def add_probes(self, count: int) -> None:
        """For a function that no example calls: random inputs at which any output will do.

        A bank keeps one program for each behaviour, so it needs some inputs to tell them apart.
        """
        random, functions = Random(0), self.problem.functions
        calls = (call for e in self.examples if e.clause for call in e.clause.calls.values())
        called = {call.function for call in calls} | {functions[0].name for _ in self.pairs[:1]}
        for function in (each for each in functions if each.name not in called):
            output, sorts = (
                Variable("|call 0", function.sort),
                [p.sort for p in function.parameters],
            )
            call = Call(function.name, function.parameters, function.sort)
            clause = Clause(self.problem.plugins.apply("=", output, output), {output: call}, {})
            for _ in range(count * all(sort.sample for sort in sorts)):
                inputs = tuple(sort.sample(random) for sort in sorts if sort.sample)
                self.add(Example((inputs,), None, clause))

    @property
    def pairs(self) -> list[tuple[tuple[Value, ...], Value]]:
        """The inputs and the output of each example that has one."""
        wanted, sort = (example.wanted for example in self.examples), self.problem.functions[0].sort
        return [
            (e.inputs[0], w.value) for e, w in zip(self.examples, wanted) if w and w.sort == sort
        ]

    def at(self, assignment: Mapping[str, Value], bodies: Bodies | None) -> list[Example]:
        """What the clauses say at these values of the variables."""
        examples = (clause.example(self.problem, assignment, bodies) for clause in self.clauses)
        return [example for example in examples if example]

    @cached_property
    def trials(self) -> list[tuple[Value, ...]]:
        """Random values of the variables, always the same.

        Among many values two are seldom equal by chance, so the last trials repeat some.
        """
        random = Random(0)
        samplers = [v.sort.sample for v in self.variables if v.sort.sample]
        if len(samplers) < len(self.variables):
            return []
        count = _SLOW_TRIALS if self._is_slow else _TRIALS
        trials = [tuple(sample(random) for sample in samplers) for _ in range(count)]
        sorts = [variable.sort for variable in self.variables]
        repeating = [_with_repeats(each, sorts, random) for each in trials[count * 3 // 4 :]]
        return trials[: count * 3 // 4] + repeating

    def named(self, values: Sequence[Value]) -> dict[str, Value]:
        return {variable.name: value for variable, value in zip(self.variables, values)}

    def instance(
        self, examples: Sequence[Example], call: Callable[[str, tuple[Term, ...]], Term]
    ) -> Term:
        """The examples as one formula, with `call(function, arguments)` for each call."""
        functions = {function.name: function for function in self.problem.functions}
        plugins, parts = self.problem.plugins, []

        def called(name: str, inputs: Sequence[Value]) -> Term:
            parameters = functions[name].parameters
            return call(name, tuple(Literal(v, p.sort) for v, p in zip(inputs, parameters)))

        for example in examples:
            if example.output is not None:
                result = called(next(iter(functions)), example.inputs[0])
                parts.append(plugins.apply("=", result, example.output))
            elif clause := example.clause:
                known: dict[Term, Term] = {
                    v: Literal(value, v.sort) for v, value in zip(clause.variables, example.values)
                }
                for (variable, each), inputs in zip(clause.calls.items(), example.inputs):
                    known[variable] = called(each.function, inputs)
                parts.append(_reduced(clause.formula, known))
        return plugins.conjunction(parts)


def _reduced(formula: Term, known: Mapping[Term, Term]) -> Term:
    """With the known terms put in, and worked out as far as they are literals."""

    def reduce(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and not node.operator.work:
            return folded(node.operator, arguments)
        return known.get(node) or node.with_arguments(arguments)

    return fold(formula, reduce)


def _with_repeats(
    values: Sequence[Value], sorts: Sequence[Sort], random: Random
) -> tuple[Value, ...]:
    """Each value may give way to an earlier one of its sort."""
    earlier, chosen = defaultdict[Sort, list[Value]](list), []
    for value, sort in zip(values, sorts):
        is_repeat = earlier[sort] and random.random() < 1 / 3
        chosen.append(random.choice(earlier[sort]) if is_repeat else value)
        earlier[sort].append(chosen[-1])
    return tuple(chosen)


def _literals(values: Sequence[Value], like: Sequence[Term]) -> tuple[Literal, ...]:
    return tuple([Literal(value, term.sort) for value, term in zip(values, like)])


def _unused_parameters(function: Function) -> list[Variable]:
    """No answer can tell examples apart by these."""
    if function.grammar is None:
        return []
    grammar = function.grammar.trimmed()
    used = set(subterms(*(inline(p.body) for p in grammar.productions)))
    if any(isinstance(node, AnyLambda) for node in used):
        used.update(grammar.parts())
    return [parameter for parameter in function.parameters if parameter not in used]
