"""A problem's constraints as goals, and the values that occur in them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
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
from probe_datatypes.recursion.machine import Expression, Machine
from probe_datatypes.recursion.programs import Goal
from probe_datatypes.recursion.values import FALSE, NOTHING, TRUE

_TRIALS = 100
_SAMPLES, _LARGEST_SAMPLE = 12, 12
"""For each sort."""
_MOST_CONSTANTS = 4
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
        self._given = range(TRUE + 1, len(machine.values.shapes))
        """The numbers of the values in them."""

    def at(self, counterexample: Mapping[str, Any]) -> Iterator[Goal]:
        """It names the variables of the constraints, or else the parameters of a call."""
        names = [parameter.name for parameter in self._machine.function.parameters]
        for claim, variables in self._claims:
            readings = [counterexample]
            for call in (node for node in subterms(claim.term) if isinstance(node, Call)):
                pairs = zip(map(str, call.arguments), map(counterexample.get, names))
                readings += [dict(pairs)] * (list(counterexample) == names)
            for values in readings if variables else ():
                if all(isinstance(values.get(v.name), v.sort.type) for v in variables):
                    yield self._goal(claim, variables, [values[v.name] for v in variables])

    def constants(self) -> list[Literal]:
        """The commonest values in the examples that are not made of others."""
        values = self._machine.values
        fields = Counter(field for n in self._given for field in values.shapes[n][1:])
        plain = (n for n in self._given if not values.shapes[n][0])
        common = sorted(plain, key=lambda number: -fields[number])[:_MOST_CONSTANTS]
        return [Literal(values.plain(n), values.sorts[n]) for n in common]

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

    def probes(self, sorts: Sequence[Sort], count: int) -> list[tuple[int, ...]]:
        """Inputs to tell programs apart on."""
        values, columns = self._machine.values, []
        for sort in sorts:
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
        samplers = [v.sort.sample for v in variables if v.sort.sample]
        for _ in range((_TRIALS if variables else 1) * (len(samplers) == len(variables))):
            yield self._goal(claim, variables, [sample(self._random) for sample in samplers])

    def _goal(self, claim: Expression, variables: Sequence[Term], values: Sequence[Any]) -> Goal:
        numbers = map(self._machine.values.number, values, (each.sort for each in variables))
        return Goal(claim, tuple(numbers), TRUE)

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
