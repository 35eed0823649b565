"""The tests that choose, for each input, an instance that suits it."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from probe_core.builtin.deduction.formulas import atoms, junction, negation
from probe_core.plugin import Plugins, Term, Undecided, Variable, Z3Session, evaluate

_SECONDS = 3
"""After so much work, or one that was too hard, guards are no longer simplified."""

_FEW = 4
"""Among so few instances, each is tried as the one to be split off first."""


class Branch(NamedTuple):
    """A leaf is the position of an instance."""

    test: Term
    yes: "Branch | int"
    no: "Branch | int"


class _Point:
    def __init__(self, values: dict[str, Any], suited: set[int]) -> None:
        self.values, self.suited = values, suited
        self._truths: dict[Term, bool] = {}

    def satisfies(self, formula: Term) -> bool:
        if formula not in self._truths:
            self._truths[formula] = evaluate(formula, self.values) is True
        return self._truths[formula]


class Guards:
    """`suits[i]` says where the ith instance is right. `tests` are the specification's own.

    A *path* is the tests that lead to a part of the tree. The inputs that Z3 has found so far
    are kept, and spare it most questions.
    """

    def __init__(
        self,
        session: Z3Session,
        plugins: Plugins,
        inputs: Sequence[Variable],
        suits: Sequence[Term],
        tests: Sequence[Term],
    ) -> None:
        self.session, self.inputs, self.suits = session, inputs, suits
        self.tests = sorted(tests, key=lambda test: test.size)
        self.negation = partial(negation, plugins=plugins)
        self.junction = partial(junction, plugins=plugins)
        self.points: list[_Point] = []
        self._seconds = _SECONDS

    def tree(self, path: list[Term], instances: list[int]) -> Branch | int:
        """For instances that cover the path between them. Later ones are dropped first."""
        for instance in reversed(instances):
            others = [other for other in instances if other != instance]
            if others and self._cover(path, others):
                instances = others
        if len(instances) == 1:
            return instances[0]
        test, yes = self._partition(path, instances) or self._split_off(path, instances)
        no = [instance for instance in instances if instance not in yes]
        return Branch(
            test, self.tree([*path, test], yes), self.tree([*path, self.negation(test)], no)
        )

    def _partition(self, path: list[Term], instances: list[int]) -> tuple[Term, list[int]] | None:
        """One test after which each instance is needed on one side only."""
        needed = self._needed(path, instances)
        for test in self.tests:
            yes = {instance for instance, point in needed if point.satisfies(test)}
            no = {instance for instance, point in needed if not point.satisfies(test)}
            if yes and no and yes.isdisjoint(no):
                rest = sorted(set(instances) - yes)
                sides = (test, sorted(yes)), (self.negation(test), rest)
                if all(self._cover([*path, side], own) for side, own in sides):
                    return test, sorted(yes)
                needed = self._needed(path, instances)
        return None

    def _split_off(self, path: list[Term], instances: list[int]) -> tuple[Term, list[int]]:
        options = instances if 2 < len(instances) <= _FEW else instances[:1]
        guards = [(self._guard(path, instance, instances), [instance]) for instance in options]
        return min(guards, key=lambda option: option[0].size)

    def _guard(self, path: list[Term], instance: int, instances: list[int]) -> Term:
        """False where the instance is wrong, and true where no other is right."""
        best = suits = self.suits[instance]
        wrong = self._unsuited([instance])
        alone = [suits, *self._unsuited(set(instances) - {instance})]
        pool = sorted(dict.fromkeys([*self.tests, *atoms(suits)]), key=lambda atom: atom.size)
        seconds, self._seconds = self._seconds - self.session.seconds, 0
        with self.session.limited(seconds):
            if cubes := self._separator(path, alone, wrong, pool, best.size):
                best = self.junction("or", cubes)
            if len(cubes) != 1 and (cubes := self._separator(path, wrong, alone, pool, best.size)):
                best = self.negation(self.junction("or", cubes))
            self._seconds = _SECONDS
        return best

    def _separator(
        self,
        path: list[Term],
        inside: list[Term],
        outside: list[Term],
        pool: list[Term],
        limit: int,
    ) -> list[Term]:
        """Conjunctions of the pool's literals that cover the inside; none, past the size limit."""
        cubes: list[Term] = []
        while self.session.is_satisfiable([*path, *inside, *map(self.negation, cubes)]):
            point = _Point(self._model(), set())
            literals = [atom if point.satisfies(atom) else self.negation(atom) for atom in pool]
            if (cube := self._least(literals, [*path, *outside])) is None:
                return []
            cubes.append(self.junction("and", cube))
            if self.junction("or", cubes).size >= limit:
                return []
        return cubes

    def _least(self, literals: list[Term], outside: list[Term]) -> list[Term] | None:
        """Enough of the literals to rule out what is outside, and none to spare."""
        if self.session.is_satisfiable([*outside, *literals]):
            return None
        literals = self.session.core(literals)
        for literal in reversed(literals):
            others = [other for other in literals if other != literal]
            if literal in literals and not self.session.is_satisfiable([*outside, *others]):
                literals = self.session.core(others)
        return literals

    def _cover(self, path: list[Term], instances: Sequence[int]) -> bool:
        known = (point for point in self.points if point.suited.isdisjoint(instances))
        if any(all(map(point.satisfies, path)) for point in known):
            return False
        try:
            if not self.session.is_satisfiable([*path, *self._unsuited(instances)]):
                return True
        except Undecided:
            return False
        suited = {i for i, suits in enumerate(self.suits) if self.session.holds(suits)}
        self.points.append(_Point(self._model(), suited))
        return False

    def _needed(self, path: list[Term], instances: list[int]) -> list[tuple[int, _Point]]:
        """The known inputs on the path that only one of the instances suits."""
        suited = ((point.suited.intersection(instances), point) for point in self.points)
        return [(min(s), p) for s, p in suited if len(s) == 1 and all(map(p.satisfies, path))]

    def _unsuited(self, instances: Iterable[int]) -> list[Term]:
        return [self.negation(self.suits[instance]) for instance in sorted(instances)]

    def _model(self) -> dict[str, Any]:
        return {v.name: value for v, value in zip(self.inputs, self.session.values(self.inputs))}
