"""A problem's constraints as goals, and the values that occur in them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from random import Random
from typing import Any

from probe_core.plugin import (
    BOOL,
    Apply,
    Call,
    Context,
    Literal,
    Sort,
    Term,
    Variable,
    inline,
    is_operator,
    subterms,
    variables_in,
)
from probe_datatypes.generating import shapes
from probe_datatypes.recursion.machine import Expression, Machine
from probe_datatypes.recursion.programs import Goal
from probe_datatypes.recursion.values import FALSE, NOTHING, TRUE

_LARGEST_TRIAL, _SHAPES, _FILLINGS = 10, 6, 8
"""The variables of a constraint get so many shapes of each size, each with so many samples."""
_SAMPLES, _LARGEST_SAMPLE = 12, 12
"""For each sort."""
_MOST_CONSTANTS, _READ = 4, 24
_MOST_READINGS = 32
_DEEPEST = 200
"""Of a constraint, since its closures nest as it does."""


class Goals:
    def __init__(self, context: Context, machine: Machine) -> None:
        problem, self._machine, self._random = context.problem, machine, Random(0)
        self._claims: list[tuple[Expression, list[Variable]]] = []
        self.all: list[Goal] = []
        """The smallest first."""
        for claim in _conjuncts(list(map(inline, problem.constraints))):
            for assumed in problem.assumptions:
                claim = context.apply("=>", inline(assumed), claim)
            if claim.size < _DEEPEST and not any(map(_is_quantifier, subterms(claim))):
                self._claims.append((machine.compiled(claim, own := variables_in(claim)), own))
        sized = {goal: self._size(goal) for claim in self._claims for goal in self._trials(*claim)}
        self.all = sorted(sized, key=sized.__getitem__)
        self.largest = max(sized.values(), default=1)
        machine.values.largest = 64 + 4 * self.largest
        self._given = range(TRUE + 1, len(machine.values.shapes))
        """The numbers of the values in them."""

    def at(self, counterexample: Mapping[str, Any]) -> Iterator[Goal]:
        """It names the variables of the constraints, or else the parameters of a call.

        A variable that it leaves out is tried at each part of it that has the right sort.
        """
        values, parameters = self._machine.values, self._machine.function.parameters
        is_of_call = list(counterexample) == [parameter.name for parameter in parameters]
        for claim, variables in (each for each in self._claims if each[1]):
            calls = (node for node in subterms(claim.term) if isinstance(node, Call))
            readings = [
                dict(zip(c.arguments, counterexample.values())) for c in calls if is_of_call
            ]
            readings.append(
                {v: counterexample[v.name] for v in variables if v.name in counterexample}
            )
            for reading in readings:
                with suppress(AttributeError, LookupError, TypeError):  # a namesake of another sort
                    known = {t: values.number(value, t.sort) for t, value in reading.items()}
                    parts = values.parts(known.values())
                    choices = (
                        [known[v]]
                        if v in known
                        else [n for n in parts if values.sorts[n] == v.sort]
                        for v in variables
                    )
                    rows = islice(product(*choices), _MOST_READINGS)
                    yield from (Goal(claim, row, TRUE) for row in rows if NOTHING not in row)

    def constants(self) -> list[Literal]:
        """Some that the definitions have, or the smallest examples. None is made of others."""
        values = self._machine.values
        claims = dict.fromkeys(goal.part for goal in self.all[:_READ])
        nodes = list(subterms(*(claim.term for claim in claims if isinstance(claim, Expression))))
        recursions = {n.operator.recursion for n in nodes if isinstance(n, Apply)} - {None}
        bodies = sorted((d.body for each in recursions for d in each.definitions.values()), key=str)
        literals = (node for node in (*subterms(*bodies), *nodes) if isinstance(node, Literal))
        parts = (
            n for each in literals for n in values.parts([values.number(each.value, each.sort)])
        )
        plain = dict.fromkeys(n for n in parts if n and not values.shapes[n][0])
        return [Literal(values.plain(n), values.sorts[n]) for n in islice(plain, _MOST_CONSTANTS)]

    def samples(self, sorts: Sequence[Sort], constants: Sequence[Term]) -> dict[Sort, list[int]]:
        """Small values of each sort: constants, those of the examples, and made-up ones."""
        values, found = self._machine.values, {BOOL: [FALSE, TRUE]}
        fixed = [self._machine.compiled(constant, ()).run(()) for constant in constants]
        given = sorted(self._given, key=values.sizes.__getitem__)
        for sort in dict.fromkeys([*sorts, *(values.sorts[n] for n in given)]):
            seen = [n for n in given if values.sorts[n] == sort]
            made = [values.number(each, sort) for each in self._made_up(sort, seen)]
            small = [
                n for n in (*seen[: _SAMPLES // 2], *made) if values.sizes[n] <= _LARGEST_SAMPLE
            ]
            own = [n for n in fixed if n and values.sorts[n] == sort]
            chosen = list(dict.fromkeys(filter(None, small or [*seen, *made])))[:_SAMPLES]
            found.setdefault(sort, list(dict.fromkeys([*own, *chosen])))
        return found

    def probes(self, count: int) -> list[tuple[int, ...]]:
        """Inputs to tell programs apart on."""
        values, columns = self._machine.values, []
        for sort in (parameter.sort for parameter in self._machine.function.parameters):
            seen = [n for n in self._given if values.sorts[n] == sort]
            made = [values.number(each, sort) for each in self._made_up(sort, seen)]
            columns.append(self._random.choices(made or seen or [NOTHING], k=count))
        return list(zip(*columns))

    def _made_up(self, sort: Sort, seen: Sequence[int]) -> Iterator[Any]:
        for _ in range(4 * _SAMPLES):
            if sort.sample:
                yield sort.sample(self._random)
            elif sort.form and seen:
                like = sort.unpack(self._machine.values.plain(self._random.choice(seen)))
                with suppress(TypeError):
                    yield sort.pack(sort.form.vary(like, self._random))

    def _trials(self, claim: Expression, variables: Sequence[Variable]) -> Iterator[Goal]:
        """An example is its only one."""
        sorts = [variable.sort for variable in variables]
        sizes = [*range(_LARGEST_TRIAL)] * _FILLINGS if variables else [0]
        for size in sizes if all(sort.sample for sort in sorts) else ():
            for row in islice(shapes(sorts, size, self._random), _SHAPES):
                yield Goal(claim, tuple(map(self._machine.values.number, row, sorts)), TRUE)

    def _size(self, goal: Goal) -> int:
        """Of its inputs, and of its literals."""
        assert isinstance(goal.part, Expression)
        parts, numbers = [goal.part], list(goal.inputs)
        for part in parts:
            parts += part.arguments
            numbers += [part.run(())] if isinstance(part.term, Literal) else []
        return sum(self._machine.values.sizes[number] for number in numbers)


def _conjuncts(pending: list[Term]) -> Iterator[Term]:
    seen = set(pending)
    for term in pending:
        if is_operator(term, "and"):
            pending += [part for part in dict.fromkeys(term.arguments) if part not in seen]
            seen.update(term.arguments)
        else:
            yield term


def _is_quantifier(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.is_specifying and not term.operator.recursion
