"""A DSL of plain functions: a sort for each type, and the grammar of all well-typed programs."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from textwrap import shorten
from typing import Any

from attrs import evolve

from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE
from probe_core.errors import ProbeError
from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.lambdas import grammar_of
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Form, Sort, Value, fields_of, unwrapped, with_parts
from probe_core.problem.terms import (
    PYTHON,
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    Variable,
)
from probe_core.python.annotations import ANY, Column, Type, fits, inferred, type_of, union
from probe_core.python.conversions import conversions, outline, wants_floats
from probe_core.python.extras import with_extras
from probe_core.python.free_constants import SEEDS, separated
from probe_core.python.primitives import Instance, Primitive, name_of, primitives_of, reachable
from probe_core.python.unions import Unions
from probe_core.python.values import (
    Change,
    converted,
    freeze,
    holds,
    is_exact,
    is_mutable,
    packers,
    packing,
    wrapped,
)
from probe_core.python.variation import varied

_OBJECT = Type(object)
"""Unlike a value of type Any, an object fits no argument that names a type."""


class Language:
    def __init__(
        self, operators: Iterable[Any] | Mapping[str, Any], constants: Sequence[Any]
    ) -> None:
        self.domain = Domain(PYTHON, interface=INTERFACE)
        """It has the sorts that have been asked for so far."""
        self._constants = constants
        self._free: list[Type] = []
        """The types of the free constants."""
        self._sorts: dict[Type, Sort] = {}
        self._foreign: dict[Type, Sort] = {}
        """Those of them that are other plugins': the datatypes, and then Bool too."""
        self._take(primitives_of(operators))

    @property
    def annotated(self) -> list[Type]:
        return [of for each in self._primitives for of in each.signature]

    def declare(self, unions: Unions, plugins: Plugins) -> None:
        """Makes datatypes of the unions. Their classes are then no operators, but constructors."""
        truth = plugins.sort("Bool")
        assert truth
        self._sorts[Type(bool)] = truth
        self._foreign = {Type(bool): truth, **unions.declare(plugins, self.sort)}
        self._sorts |= self._foreign
        widened = unions.widened
        self._take(
            each._replace(
                arguments=tuple(map(widened, each.arguments)), result=widened(each.result)
            )
            for each in self._primitives
            if not any(each.function is kind for kind in unions.fields)
        )

    def _take(self, primitives: Iterable[Primitive]) -> None:
        self._primitives = list(primitives)
        self._wanted = [wanted for each in self._primitives for wanted in each.arguments]
        self._counts = Counter(self._wanted)
        results = [each.arguments[-1] for each in self._wanted if each.kind is Callable]
        named = (t.concrete() for each in (*self._wanted, *results) for t in (*each.members, each))
        self._named = [t for t in dict.fromkeys(named) if not t.variables and ANY not in t.parts()]

    def uses(self, values: Sequence[Any]) -> int:
        """How many arguments of operators could take these."""
        return self._uses(self._type_for(values))

    def sort(self, of: Type) -> Sort:
        if of not in self._sorts:
            signature = tuple(map(self.sort, of.arguments)) if of.kind is Callable else ()
            name, unpack = shorten(str(of), 80, placeholder=" ..."), packers(of, self._foreign)[1]
            while name in ("Bool", "Int", *(sort.name for sort in self._sorts.values())):
                name += "'"
            traits = is_mutable(of), is_exact(of), ANY in of.parts(), packing(of)
            form = Form(_checking(of, self._foreign), unpack, varied, *traits, partial(outline, of))
            self._sorts[of] = Sort(
                name, of.kind, lambda value: _shown(unpack(value)), signature=signature, form=form
            )
            self.domain.sorts += [] if signature else [self._sorts[of]]
        return self._sorts[of]

    def function(
        self, name: str, inputs: Sequence[Column], output: Column, plugins: Plugins
    ) -> Function:
        """Unless declared, the result has whichever types the operators give the outputs in."""
        parameters = {c.name: _declared(c) or self._type_for(c.values, c.hinted) for c in inputs}
        goal, outputs = _declared(output), output.values
        given = [*parameters.values(), goal or inferred(outputs)]
        self._constants, self._free = separated(self._constants, [*self._wanted, *given])
        leaves = [*parameters.values(), *self._constant_types(), *self._free]
        parts = with_parts(self._foreign.values())
        leaves += [of for of, sort in self._sorts.items() if sort in parts and of not in leaves]
        instances, is_whole = reachable(self._primitives, leaves, goal or inferred(outputs))
        plain = (c for c in inputs if parameters[c.name] not in self._foreign)
        copied = (parameters[c.name] for c in plain if _copies(c.values, outputs))
        goal = goal or next(copied, None) or _goal(instances, outputs)
        instances = _without_products(instances, [*parameters.values(), *self._free])
        has_objects = any(_OBJECT in each.arguments for each in instances)
        roots = [each for each in instances if _may_give(each.result, goal, outputs)]
        instances += _cast(roots, goal) + (_cast(instances, _OBJECT) if has_objects else [])
        variables = tuple(Variable(name, self.sort(of)) for name, of in parameters.items())
        patterns: list[Term] = list(variables)
        taken = (part for each in instances for t in each.arguments for part in t.parts())
        for of in dict.fromkeys([*leaves, goal, *taken]):
            patterns += self._untyped(leaves) if of == ANY != goal else self._literals(of)
        for of in self._free:
            patterns += [Literal(n, self.sort(of)) for n in SEEDS[unwrapped(of.kind)]]
            patterns.append(AnyConstant(self.sort(of)))
        patterns += map(self._pattern, instances)
        function = Function(name, variables, self.sort(goal), may_recurse=bool(self._foreign))
        grammar = _with_recursion(function, patterns, parts, plugins).trimmed()
        notes = self._unused(instances, leaves, patterns) + self._unused_free(grammar)
        idle = (parameters[v.name] for v in set(variables).difference(grammar.parts()))
        if any(
            fields_of(each.kind)
            for of in idle
            for each in of.members
            if isinstance(each.kind, type)
        ):
            notes.append("with recursive=True, a program can take dataclasses apart")
        unused = "; ".join(notes)
        if not grammar.productions:
            listed = ", ".join(f"{name}: {of}" for name, of in parameters.items())
            cause = f"nothing gives a value of type {goal} from the parameters ({listed})"
            raise ProbeError(f"{cause}; {unused}" if unused else cause)
        omitted = "" if is_whole else "types that no annotation or example has"
        if not omitted and any(each.result.has_floats for each in instances):
            omitted = "a part that gives -0.0, which the search takes for 0.0"
        return evolve(function, grammar=grammar, omitted=omitted, unused=unused)

    def free_constants(self) -> tuple[Term, ...]:
        """Those of its `function`, each with the listed constants of its type."""
        listed = (literal for of in self._free for literal in self._literals(of))
        return (*(AnyConstant(self.sort(of)) for of in self._free), *listed)

    def _type_for(self, values: Sequence[Any], hinted: Type | None = None) -> Type:
        """The most useful of the values' types. They are converted only if need be."""
        own = [inferred(values), inferred(values, products=True)]
        choices = [t for t in dict.fromkeys([hinted, *self._named, *own]) if t and not t.variables]
        for strictly in (True, False):
            useful = [t for t in choices if self._uses(t) and holds(t, values, strictly=strictly)]
            if useful:
                best = max(useful, key=lambda t: (ANY not in t.parts(), self._uses(t)))
                return self._widened(best, values)
        return own[0]

    def _widened(self, of: Type, values: Sequence[Any]) -> Type:
        """To what the operators name, if as many take that: the answer then accepts more inputs."""
        takers = [wanted for wanted in self._wanted if fits(of, wanted)]
        is_generic = any(wanted.variables for wanted in takers)
        for wider in (wanted.concrete() for wanted in takers if not wanted.variables):
            if is_generic and ANY in (wider, *wider.arguments):
                continue  # they would no longer know the type of its items
            is_as_useful = self._uses(wider) == len(takers) and all(fits(wider, t) for t in takers)
            if is_as_useful and holds(wider, values, strictly=True):
                return wider
        return of

    def _uses(self, of: Type) -> int:
        return sum(count for wanted, count in self._counts.items() if fits(of, wanted))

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
            if of.kind is not Callable or callable(constant)
            if holds(of, [constant], strictly=True)
            or (holds(of, [constant]) and not self._uses(inferred([constant])))
        ]

    def _untyped(self, leaves: Sequence[Type]) -> list[Literal]:
        """The constants that Any needs. Others go by their own types, unless a TypeVar is Any."""
        is_generic = any(wanted.variables for wanted in self._wanted)
        types = [] if is_generic else [each for each in leaves if each != ANY]
        untyped = (
            c for c in self._constants if not any(holds(t, [c], strictly=True) for t in types)
        )
        return [Literal(freeze(constant), self.sort(ANY)) for constant in untyped]

    def _pattern(self, instance: Instance) -> Term:
        primitive, arguments, result, uncast = instance
        unpackers = [_passing(*pair, self._foreign) for pair in zip(arguments, primitive.arguments)]
        pack = _checking(result, self._foreign) if uncast else packers(result, self._foreign)[0]
        sorts = tuple(map(self.sort, arguments))
        operator = Operator(
            primitive.name, sorts, self.sort(result), domain=PYTHON,
            function=wrapped(primitive.function, unpackers, pack), original=primitive.function,
            conversions=partial(conversions, instance),
        )  # fmt: skip
        if primitive.declaration:
            operator = with_extras(operator, primitive.declaration, unpackers)
        return Apply(operator, tuple(Hole(sort.name, sort) for sort in sorts))

    def _unused(
        self, instances: Sequence[Instance], leaves: Sequence[Type], patterns: Sequence[Term]
    ) -> list[str]:
        """What no program can have, which is often a slip."""
        used = {each.primitive.name for each in instances}
        known, notes = [*leaves, *(each.result for each in instances)], dict[str, str]()
        for name, _, arguments, *_ in (each for each in self._primitives if each.name not in used):
            for wanted in (each for each in arguments if each.kind is not Callable):
                if not any(fits(each, wanted) for each in known):
                    notes.setdefault(
                        name, f"operator {name} needs a value of type {wanted}, which nothing gives"
                    )
        derived = {pattern.sort for pattern in patterns}
        offered = [of for of, sort in self._sorts.items() if sort in derived]
        idle = [c for c in self._constants[:100] if not any(holds(of, [c]) for of in offered)]
        return [
            *list(notes.values())[:3],
            *(f"no operator takes the constant {_shown(c):.40}" for c in idle[:1]),
        ]

    def _unused_free(self, grammar: Grammar) -> list[str]:
        parts = set(grammar.parts())
        idle = (of for of in self._free if AnyConstant(self.sort(of)) not in parts)
        return [f"no operator takes a constant of type {of}" for of in idle]


def _with_recursion(
    function: Function, patterns: Sequence[Term], sorts: Sequence[Sort], plugins: Plugins
) -> Grammar:
    """The grammar of the patterns. If it may recurse: of cases on these sorts, and calls, too."""
    if not function.may_recurse:
        return grammar_of(function.sort, patterns)

    def applied(operator: Operator) -> Term:
        return Apply(operator, tuple(Hole(sort.name, sort) for sort in operator.arguments))

    (owner,) = {plugins.owner(sort) for sort in sorts if sort.parts}
    ask = plugins.each("probe_default_operators")[str(owner)]
    own = list(chain(*ask(sorts=sorts, tables=False, logic=None, sort_of=plugins.sort_of)))
    truths = list(filter(None, map(plugins.literal, ("true", "false"))))
    own.append(plugins.operator("ite", (truths[0].sort, function.sort, function.sort)))
    grammar = grammar_of(function.sort, [*patterns, *truths, *map(applied, own)])
    call = Production(grammar.start, applied(function.operator))  # which no lambda may make
    return evolve(grammar, productions=(*grammar.productions, call))


def _declared(column: Column) -> Type | None:
    if isinstance(column.declared, Type):
        return column.declared
    if isinstance(column.declared, str):
        raise ProbeError(f"with `operators`, give a type and not a name: {column.declared!r}")
    try:
        return None if column.declared is None else type_of(column.declared).concrete()
    except TypeError as error:
        raise ProbeError(str(error)) from None


def _without_products(instances: Sequence[Instance], parameters: Sequence[Type]) -> list[Instance]:
    """Two arguments of any type would need an instance for each pair of types. They get objects."""

    lambdas = (a for each in instances for a in each.arguments if a.kind is Callable)
    variables = {*parameters, *(own for each in lambdas for own in each.arguments[:-1])}

    def merged(instance: Instance) -> Instance:
        wanted = instance.primitive.arguments
        pairs = zip(instance.arguments, wanted)
        own = (_OBJECT if asked == ANY and had not in variables else had for had, asked in pairs)
        return instance._replace(arguments=tuple(own)) if wanted.count(ANY) > 1 else instance

    return list(dict.fromkeys(map(merged, instances)))


def _may_give(result: Type, goal: Type, outputs: Sequence[Any]) -> bool:
    """A goal of Any rules out no type, but the outputs do."""
    return ANY not in goal.members or holds(result, outputs) or fits(result, inferred(outputs))


def _cast(instances: Sequence[Instance], wider: Type) -> list[Instance]:
    fitting = (each for each in instances if wider == _OBJECT or fits(each.result, wider))
    own = (each for each in fitting if each.result != wider and not each.uncast)
    return list(dict.fromkeys(each._replace(result=wider, uncast=each.result) for each in own))


def _copies(inputs: Sequence[Any], outputs: Sequence[Any]) -> bool:
    return all(freeze(one) == freeze(other) for one, other in zip(inputs, outputs))


def _goal(instances: Sequence[Instance], outputs: Sequence[Any]) -> Type:
    results = dict.fromkeys(each.result for each in instances)
    for strictly in (True, False):
        if fitting := [each for each in results if holds(each, outputs, strictly=strictly)]:
            if ANY in fitting:  # as a type of its own, or every program would be passed everywhere
                return union(fitting)
            # An int would be turned into a float, so that is no wider type here.
            widest = (t for t in fitting if all(fits(other, t) for other in fitting))
            is_mixed = len({each.has_floats for each in fitting}) > 1
            return union(fitting) if is_mixed else next(widest, union(fitting))
    return inferred(outputs)


def _checking(of: Type, foreign: Mapping[Type, Sort]) -> Change:
    pack = packers(of, foreign)[0]
    return lambda value: pack(converted(value, of))


def _passing(actual: Type, wanted: Type, foreign: Mapping[Type, Sort]) -> Change:
    """Unpacks a value for an argument, which gets a float where it asks for one."""
    unpack, concrete = packers(actual, foreign)[1], wanted.concrete()
    if wants_floats(actual, wanted):
        return lambda value: converted(unpack(value), concrete)
    return unpack


def _shown(value: Value) -> str:
    if callable(value) and hasattr(value, "__name__"):
        return name_of(value)
    text = repr(value)
    return " ".join(text.split()) if "\n" in text else text
