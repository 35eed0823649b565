"""A user's annotated functions, and their instances at the types that a problem can reach."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, product
from traceback import walk_stack
from types import NoneType
from typing import Any, NamedTuple, get_type_hints

import attrs

from probe_core.domains.declaration import Declaration
from probe_core.errors import ProbeError
from probe_core.python.annotations import ANY, Bindings, Product, Type, fits, type_of, unify

_MOST_TRIED, _MOST_KEPT = 100, 16
"""Types that generic operators build. Each one that is kept makes the search wider."""


class Primitive(NamedTuple):
    """A function of a DSL. Its types may have variables."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Type, ...]
    result: Type
    declaration: Declaration[..., Any] | None = None

    @property
    def signature(self) -> tuple[Type, ...]:
        return (*self.arguments, self.result)


class Instance(NamedTuple):
    primitive: Primitive
    arguments: tuple[Type, ...]
    result: Type
    uncast: Type | None = None
    """What the function declares, if the result has another type: each value is then checked."""


def name_of(function: Any) -> str:
    if isinstance(function, partial):
        return name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__))


def annotations_of(function: Any) -> dict[str, Any]:
    """Names that it uses may be local to the function that defines it, if that is still running."""
    function = inspect.unwrap(function)
    if isinstance(function, partial):
        return annotations_of(function.func)
    around = getattr(function, "__qualname__", "").rpartition(".<locals>")[0]
    names: dict[str, Any] = {}
    for frame, _ in walk_stack(None) if around else ():
        if around.startswith(frame.f_code.co_qualname):
            names = {**frame.f_locals, **names}
    try:
        if isinstance(function, type):
            # The `__init__` that attrs writes has only the names that were there before the class.
            home = vars(sys.modules[function.__module__]) if attrs.has(function) else None
            own = get_type_hints(function.__init__, home, names)  # type: ignore[misc]
            return {**own, **get_type_hints(function, None, names), "return": function}
        is_plain = inspect.isroutine(function)
        return get_type_hints(function if is_plain else function.__call__, None, names)
    except Exception as error:
        cause = f"the annotations of {name_of(function)} cannot be read: {error}"
        raise ProbeError(cause) from None


def primitives_of(operators: Iterable[Any] | Mapping[str, Any]) -> list[Primitive]:
    """A function with defaults is also taken without them."""
    if callable(operators) or isinstance(operators, str) or not isinstance(operators, Iterable):
        raise ProbeError("operators must be a list of functions")
    given = operators.items() if isinstance(operators, Mapping) else ((None, o) for o in operators)
    named: dict[str, Any] = {}
    declarations: dict[str, Declaration[..., Any]] = {}
    for name, each in given:
        function = each.function if isinstance(each, Declaration) else each
        if not callable(function):
            raise ProbeError(f"an operator must be a function, and {function!r:.60} is not")
        stem = name = name or name_of(function)
        for number in range(2, len(named) + 3):
            if named.setdefault(name, function) is function:
                break
            name = f"{stem}_{number}"
        if isinstance(each, Declaration):
            declarations[name] = each
    read = (each for name, function in named.items() for each in _read(name, function))
    return [each._replace(declaration=declarations.get(each.name)) for each in read]


def _read(name: str, function: Callable[..., Any]) -> Iterator[Primitive]:
    hints = annotations_of(function)
    owner = getattr(function, "__qualname__", "").rpartition(".")[0]
    if isinstance(kind := getattr(function, "__globals__", {}).get(owner), type):
        hints.setdefault("self", kind)  # a method, as in Robot.step

    def read(key: str, what: str) -> Type:
        if key not in hints:
            is_def = inspect.isfunction(function) and function.__name__.isidentifier()
            advice = "" if is_def else ": write it as a def that has them"
            raise ProbeError(f"{what} of operator {name} has no type annotation{advice}")
        try:
            return type_of(hints[key])
        except TypeError as error:
            raise ProbeError(f"{what} of operator {name}: {error}") from None

    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise ProbeError(f"operator {name} has no type annotations: wrap it in a def") from None
    arguments, arities = list[Type](), list[int]()
    for each in parameters:
        is_optional = each.default is not each.empty or each.kind is each.VAR_KEYWORD
        is_keyword = each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD)
        if is_optional and (is_keyword or each.name not in hints):
            break
        if is_keyword:
            raise ProbeError(f"argument {each.name} of operator {name} cannot be keyword-only")
        arities += [len(arguments)] * is_optional
        repeats = 2 if each.kind is each.VAR_POSITIONAL else 1
        arguments += [read(each.name, f"argument {each.name}")] * repeats
    result = read("return", "the result").concrete()
    if result.kind is NoneType and arguments:
        raise ProbeError(f"operator {name} returns None: it must return the value that it makes")
    for arity in (*arities, len(arguments)):
        yield Primitive(name, function, tuple(arguments[:arity]), result)


def reachable(
    primitives: Sequence[Primitive], leaves: Sequence[Type], goal: Type
) -> tuple[list[Instance], bool]:
    """The instances that values of these types lead to, and whether that is all of them.

    Generic operators could build types without end. So none may nest deeper than one that is
    mentioned, and where any type would do, as for a lambda's result, a container must be mentioned.
    """
    written = [*leaves, goal, *(t for each in primitives for t in (*each.arguments, each.result))]
    mentioned, deepest = {p for each in written for p in each.parts()}, max(map(depth, written))
    declared = [each.result for each in primitives if not each.result.variables]
    declared = [each for each in declared if each.kind is not Callable]
    asked = {goal, *(wanted for each in primitives for wanted in each.arguments)}
    known, built = dict.fromkeys(leaves, 0), list[Type]()
    alike = {each.signature: each for each in primitives}.values()
    for steps in count(1):
        values = [each for each in known if each.kind is not Callable]
        free = [t for t in dict.fromkeys([*values, *declared]) if t in mentioned or not depth(t)]
        typed = {each.signature: list(_instances(each, values, free)) for each in alike}
        found = [Instance(each, *own[1:]) for each in primitives for own in typed[each.signature]]
        found += [cast for each in found for cast in _members(each, asked)]
        functions = [a for each in found for a in each.arguments if a.kind is Callable]
        given = dict.fromkeys(parameter for each in functions for parameter in each.arguments[:-1])
        given |= dict.fromkeys(each.result for each in found if each.result in mentioned)
        results = dict.fromkeys(
            i.result for i in found if not (i.result in known or i.result in given)
        )
        fresh = sorted((t for t in results if depth(t) <= deepest), key=depth)[
            : _MOST_TRIED - len(built)
        ]
        if not fresh and given.keys() <= known.keys():
            break
        known |= {each: steps for each in (*given, *fresh) if each not in known}
        built += fresh
    # Those on the shortest ways from the leaves to the goal are kept.
    left = _steps_to(goal, mentioned, [each for each in found if each.result in known])
    useful = sorted((t for t in built if t in left), key=lambda t: (known[t] + left[t], depth(t)))
    lost = {*results, *built}.difference(useful[:_MOST_KEPT])
    is_whole = (
        not results and len(useful) <= _MOST_KEPT and (set(values) <= set(free) or not functions)
    )
    return [each for each in found if lost.isdisjoint((each.result, *each.arguments))], is_whole


def _steps_to(goal: Type, mentioned: set[Type], instances: Sequence[Instance]) -> dict[Type, int]:
    """For each type, the fewest operators that lead from it to the goal, or to one that may."""
    near = [i.result for i in instances if fits(i.result, goal) or fits(goal, i.result)]
    steps = dict.fromkeys(near, 0)
    for distance in count(1):
        needed = [each for i in instances if i.result in steps for each in i.arguments]
        needed += [each.arguments[-1] for each in needed if each.kind is Callable]
        if not (fresh := {*needed, *mentioned}.difference(steps)):
            break
        steps |= dict.fromkeys(fresh, distance)
    return steps


def depth(of: Type) -> int:
    """How deeply containers nest in it."""
    is_container = of.members == (of,) and of.kind is not Callable
    return max((depth(each) + is_container for each in of.arguments), default=0)


def _instances(
    primitive: Primitive, values: Sequence[Type], free: Sequence[Type]
) -> Iterator[Instance]:
    """Arguments have the types of `values`, but for functions. What they leave open is `free`.

    If it is not in the result either, as with a sorting key, it is no list, set or dict.
    """
    keys, keeps = list(filter(_is_key, free)), ANY in primitive.result.parts()
    choices: list[tuple[Bindings, tuple[Type, ...]]] = [({}, ())]
    for wanted in primitive.arguments:
        if function := next((each for each in wanted.members if each.kind is Callable), None):
            choices = [(bindings, (*chosen, function)) for bindings, chosen in choices]
        else:
            choices = [
                (found, (*chosen, actual))
                for bindings, chosen in choices
                for actual in values
                if (found := unify(actual, wanted, bindings)) is not None
            ]
    for bindings, chosen in choices:
        unbound = [
            v for v in Type(tuple, (*chosen, primitive.result)).variables if v not in bindings
        ]
        choice = {v: free if v in primitive.result.variables else keys for v in unbound}
        options = ([t for t in own if fits(t, Type(v))] for v, own in choice.items())
        for picked in product(*options):
            whole = {**bindings, **dict(zip(unbound, picked))}
            for arguments in product(*(_narrowed(each, whole, free, keeps) for each in chosen)):
                yield Instance(primitive, arguments, primitive.result.given(whole))


def _members(instance: Instance, asked: set[Type]) -> Iterator[Instance]:
    """For a result that is one of several types: those that are asked for without the others."""
    whole = instance.result
    for member in whole.members if len(instance.primitive.result.members) > 1 else ():
        is_asked = any(fits(member, wanted) and not fits(whole, wanted) for wanted in asked)
        if is_asked and member.kind is not NoneType:
            yield instance._replace(result=member, uncast=whole)


def _is_key(of: Type) -> bool:
    return not depth(of) or of.kind in (tuple, Product)


def _narrowed(chosen: Type, bindings: Bindings, known: Sequence[Type], keeps: bool) -> list[Type]:
    """A lambda's body may have any type that will do for its result.

    For Any that is a sorting key, unless the operator `keeps` values of any type in its result.
    """
    whole = chosen.given(bindings).concrete()
    if chosen.kind is not Callable or chosen.arguments[-1].variables:
        return [whole]
    wanted = chosen.arguments[-1]
    is_key = wanted == ANY and not keeps
    fitting = (each for each in known if fits(each, wanted) and (not is_key or _is_key(each)))
    results = dict.fromkeys([whole.arguments[-1], *fitting])
    return [Type(Callable, (*whole.arguments[:-1], each)) for each in results]
