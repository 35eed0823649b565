"""A DSL of plain functions: a sort for each type, and the grammar of all well-typed programs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE
from probe_core.errors import ProbeError
from probe_core.problem.lambdas import grammar_of
from probe_core.problem.problem import Function
from probe_core.problem.sorts import Form, Sort, Value
from probe_core.problem.terms import PYTHON, Apply, Hole, Literal, Operator, Term, Variable
from probe_core.python.annotations import ANY, Column, Type, fits, inferred, type_of, union
from probe_core.python.primitives import Instance, depth, name_of, primitives_of, reachable
from probe_core.python.values import (
    Change,
    converted,
    freeze,
    holds,
    is_mutable,
    packers,
    wrapped,
)
from probe_core.python.variation import varied


class Language:
    def __init__(
        self, operators: Iterable[Any] | Mapping[str, Any], constants: Sequence[Any]
    ) -> None:
        self.domain = Domain(PYTHON, interface=INTERFACE)
        """It has the sorts that have been asked for so far."""
        self._primitives, self._constants = primitives_of(operators), constants
        self._sorts: dict[Type, Sort] = {}
        self._wanted = [wanted for each in self._primitives for wanted in each.arguments]
        results = [each.arguments[-1] for each in self._wanted if each.kind is Callable]
        named = (t.concrete() for each in (*self._wanted, *results) for t in (*each.members, each))
        self._named = [t for t in dict.fromkeys(named) if not t.variables and ANY not in t.parts()]

    def uses(self, values: Sequence[Any]) -> int:
        """How many arguments of operators could take these."""
        return self._uses(self._type_for(values))

    def sort(self, of: Type) -> Sort:
        if of not in self._sorts:
            signature = tuple(map(self.sort, of.arguments)) if of.kind is Callable else ()
            name, unpack = str(of), packers(of)[1]
            while name in ("Bool", "Int", *(sort.name for sort in self.domain.sorts)):
                name += "'"
            self._sorts[of] = Sort(
                name, of.kind, lambda value: _shown(unpack(value)), signature=signature,
                form=Form(_checking(of), unpack, varied, is_mutable(of)),
            )  # fmt: skip
            self.domain.sorts.append(self._sorts[of])
        return self._sorts[of]

    def function(self, name: str, inputs: Sequence[Column], output: Column) -> Function:
        """Unless declared, the result has whichever types the operators give the outputs in."""
        parameters = {c.name: _declared(c) or self._type_for(c.values, c.hint) for c in inputs}
        goal, outputs = _declared(output), output.values
        leaves = [*parameters.values(), *self._constant_types()]
        results = [each.result for each in self._primitives]
        deepest = max(map(depth, [*leaves, *self._wanted, *results, goal or inferred(outputs)]))
        instances, is_whole = reachable(self._primitives, leaves, deepest)
        copied = (parameters[c.name] for c in inputs if _copies(c.values, outputs))
        goal = goal or next(copied, None) or _goal(instances, outputs)
        instances += [
            each._replace(result=goal, is_cast=True)
            for each in instances
            if each.result != goal and not each.is_cast and fits(each.result, goal)
        ]
        variables = tuple(Variable(name, self.sort(of)) for name, of in parameters.items())
        patterns: list[Term] = list(variables)
        taken = (part for each in instances for t in each.arguments for part in t.parts())
        for of in dict.fromkeys([*leaves, goal, *taken]):
            patterns += self._literals(of)
        patterns += map(self._pattern, instances)
        grammar = grammar_of(self.sort(goal), patterns).trimmed()
        if not grammar.productions:
            raise self._unreachable(goal, [*leaves, *(each.result for each in instances)])
        omitted = "" if is_whole else "values that nest deeper than any annotation or example"
        return Function(name, variables, self.sort(goal), grammar, omitted=omitted)

    def _type_for(self, values: Sequence[Any], hint: Any = None) -> Type:
        """The most useful of the values' types. They are converted only if need be."""
        hinted: list[Type] = []
        with suppress(TypeError):
            hinted += [] if hint is None else [type_of(hint).concrete()]
        own = [inferred(values), inferred(values, products=True)]
        choices = [t for t in dict.fromkeys([*hinted, *self._named, *own]) if not t.variables]
        for strictly in (True, False):
            useful = [t for t in choices if self._uses(t) and holds(t, values, strictly=strictly)]
            if useful:
                return max(useful, key=lambda t: (ANY not in t.parts(), self._uses(t)))
        return own[0]

    def _uses(self, of: Type) -> int:
        return sum(fits(of, wanted) for wanted in self._wanted)

    def _constant_types(self) -> list[Type]:
        """Those that operators name; a constant's own only for an operator that names none."""
        found = [t for t in self._named if t.members == (t,) and self._literals(t)]
        others = [w for w in self._wanted if not set(w.concrete().members) <= set(self._named)]
        for own in dict.fromkeys(inferred([constant]) for constant in self._constants):
            is_vague = ANY in own.parts() and any(fits(own, each) for each in found)
            found += [own] if not is_vague and any(fits(own, each) for each in others) else []
        return found

    def _literals(self, of: Type) -> list[Literal]:
        """The constants of the type. One is converted only if no operator takes it as it is."""
        return [
            Literal(self.sort(of).pack(constant), self.sort(of))
            for constant in self._constants
            if holds(of, [constant], strictly=True)
            or (holds(of, [constant]) and not self._uses(inferred([constant])))
        ]

    def _pattern(self, instance: Instance) -> Term:
        primitive, arguments, result, is_cast = instance
        unpackers = [_passing(*pair) for pair in zip(arguments, primitive.arguments)]
        pack = _checking(result) if is_cast else packers(result)[0]
        sorts = tuple(map(self.sort, arguments))
        operator = Operator(
            primitive.name, sorts, self.sort(result), domain=PYTHON,
            function=wrapped(primitive.function, unpackers, pack), original=primitive.function,
        )  # fmt: skip
        return Apply(operator, tuple(Hole(sort.name, sort) for sort in sorts))

    def _unreachable(self, goal: Type, known: Sequence[Type]) -> ProbeError:
        cause = f"no operator, parameter or constant gives a value of type {goal}"
        for name, _, arguments, result in self._primitives:
            lacking = [each for each in arguments if not any(fits(t, each) for t in known)]
            if lacking and not result.variables and fits(result, goal):
                return ProbeError(f"{cause}: {name} would, but nothing gives its {lacking[0]}")
        return ProbeError(cause)


def _declared(column: Column) -> Type | None:
    if isinstance(column.declared, str):
        raise ProbeError(f"with `operators`, give a type and not a name: {column.declared!r}")
    try:
        return None if column.declared is None else type_of(column.declared).concrete()
    except TypeError as error:
        raise ProbeError(str(error)) from None


def _copies(inputs: Sequence[Any], outputs: Sequence[Any]) -> bool:
    return all(freeze(one) == freeze(other) for one, other in zip(inputs, outputs))


def _goal(instances: Sequence[Instance], outputs: Sequence[Any]) -> Type:
    results = dict.fromkeys(each.result for each in instances)
    for strictly in (True, False):
        if fitting := [each for each in results if holds(each, outputs, strictly=strictly)]:
            # An int would be turned into a float, so that is no wider type here.
            widest = (t for t in fitting if all(fits(other, t) for other in fitting))
            return next((t for t in widest if t.kind is not float), union(fitting))
    return inferred(outputs)


def _checking(of: Type) -> Change:
    pack = packers(of)[0]
    return lambda value: pack(converted(value, of))


def _passing(actual: Type, wanted: Type) -> Change:
    """Unpacks a value for an argument, which gets a float where it asks for one."""
    unpack, concrete = packers(actual)[1], wanted.concrete()
    given, asked = ({part.kind for part in each.parts()} for each in (actual, wanted))
    if int in given - asked and float in asked and not wanted.variables:
        return lambda value: converted(unpack(value), concrete)
    return unpack


def _shown(value: Value) -> str:
    if callable(value) and hasattr(value, "__name__"):
        return name_of(value)
    text = repr(value)
    return " ".join(text.split()) if "\n" in text else text
