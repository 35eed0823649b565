"""A user's annotated functions, and their instances at the types that a problem can reach."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from traceback import walk_stack
from types import NoneType
from typing import Any, NamedTuple, get_type_hints

from probe_core.domains.declaration import Declaration
from probe_core.errors import ProbeError
from probe_core.python.annotations import Bindings, Type, fits, type_of, unify

_MOST_BUILT = 16
"""Types that generic operators build. More make each level of the search wider."""


class Primitive(NamedTuple):
    """A function of a DSL. Its types may have variables."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Type, ...]
    result: Type


class Instance(NamedTuple):
    primitive: Primitive
    arguments: tuple[Type, ...]
    result: Type
    is_cast: bool = False
    """The result is another type than the function declares, so each value must be checked."""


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
            own = get_type_hints(function.__init__, None, names)  # type: ignore[misc]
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
    for name, each in given:
        function = each.function if isinstance(each, Declaration) else each
        if not callable(function):
            raise ProbeError(f"an operator must be a function, and {function!r:.60} is not")
        stem = name = name or name_of(function)
        for number in range(2, len(named) + 3):
            if named.setdefault(name, function) is function:
                break
            name = f"{stem}_{number}"
    return [each for name, function in named.items() for each in _read(name, function)]


def _read(name: str, function: Callable[..., Any]) -> Iterator[Primitive]:
    hints = annotations_of(function)

    def read(key: str, what: str) -> Type:
        if key not in hints:
            raise ProbeError(f"{what} of operator {name} has no type annotation")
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
    for arity in (*arities, len(arguments)):
        yield Primitive(name, function, tuple(arguments[:arity]), result)


def reachable(
    primitives: Sequence[Primitive], leaves: Iterable[Type], deepest: int
) -> tuple[list[Instance], bool]:
    """The instances that values of these types lead to, and whether that is all of them.

    Generic operators could build types without end, so none may nest deeper than `deepest`.
    """
    known = dict.fromkeys(leaves)
    declared = {member for each in primitives for member in (each.result, *each.result.members)}
    room = _MOST_BUILT
    while True:
        found = [instance for each in primitives for instance in _instances(each, list(known))]
        bound = (
            p for i in found for a in i.arguments if a.kind is Callable for p in a.arguments[:-1]
        )
        given = dict.fromkeys([*bound, *(i.result for i in found if i.result in declared)])
        results = dict.fromkeys(i.result for i in found if i.result not in known | given)
        built = sorted((each for each in results if depth(each) <= deepest), key=depth)[:room]
        if not built and given.keys() <= known.keys():
            return [each for each in found if each.result in known], not results
        known |= given | dict.fromkeys(built)
        room -= len(built)


def depth(of: Type) -> int:
    """How deeply containers nest in it."""
    is_container = of.members == (of,) and of.kind is not Callable
    return max((depth(each) + is_container for each in of.arguments), default=0)


def _instances(primitive: Primitive, known: Sequence[Type]) -> Iterator[Instance]:
    """A function is no choice among the known types: a lambda can be had of any."""
    values = [each for each in known if each.kind is not Callable]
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
        free = [v for v in Type(tuple, (*chosen, primitive.result)).variables if v not in bindings]
        options = ([t for t in values if fits(t, Type(v))] for v in free)
        for picked in product(*options):
            whole = {**bindings, **dict(zip(free, picked))}
            result = primitive.result.given(whole)
            members = result.members if len(primitive.result.members) > 1 else ()
            for arguments in product(*(_narrowed(each, whole, values) for each in chosen)):
                yield Instance(primitive, arguments, result)
                for member in members:
                    if member != result and member.kind is not NoneType:
                        yield Instance(primitive, arguments, member, is_cast=True)


def _narrowed(chosen: Type, bindings: Bindings, known: Sequence[Type]) -> list[Type]:
    """A lambda's body may have any type that will do for its result, as for a sorting key."""
    whole = chosen.given(bindings).concrete()
    if chosen.kind is not Callable or chosen.arguments[-1].variables:
        return [whole]
    fitting = (each for each in known if fits(each, chosen.arguments[-1]))
    results = dict.fromkeys([whole.arguments[-1], *fitting])
    return [Type(Callable, (*whole.arguments[:-1], each)) for each in results]
