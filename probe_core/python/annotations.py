"""Types in a normal form: read from annotations, inferred from values, and unified."""

from __future__ import annotations

import typing
from collections import abc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, NewType, TypeVar, Union, get_args, get_origin

import numpy as np


class Product(tuple[Any, ...]):
    """The kind of a tuple with a type for each place. Kind `tuple` has one type for them all."""


class Type(NamedTuple):
    kind: Any
    """A class, a NewType or a TypeVar; or Any, Union, Callable, or a `Literal[...]`."""
    arguments: tuple[Type, ...] = ()

    def __str__(self) -> str:
        shown = list(map(str, self.arguments))
        if self.kind is Union:
            return " | ".join(shown)
        if self.kind is Callable:
            shown = [f"[{', '.join(shown[:-1])}]", shown[-1]]
        if get_origin(self.kind) is Literal:
            return str(self.kind).removeprefix("typing.")
        name = {Product: "tuple", NoneType: "None"}.get(self.kind) or self.kind.__name__
        return f"{name}[{', '.join(shown)}{', ...' * (self.kind is tuple)}]" if shown else name

    def parts(self) -> Iterator[Type]:
        yield self
        for argument in self.arguments:
            yield from argument.parts()

    @property
    def members(self) -> tuple[Type, ...]:
        return self.arguments if self.kind is Union else (self,)

    @property
    def variables(self) -> list[TypeVar]:
        return list(dict.fromkeys(p.kind for p in self.parts() if isinstance(p.kind, TypeVar)))

    @property
    def has_floats(self) -> bool:
        return Type(float) in self.parts()

    def given(self, bindings: Bindings) -> Type:
        arguments = tuple(argument.given(bindings) for argument in self.arguments)
        if self.kind is Union:
            return union(arguments)
        return bindings.get(self.kind) or Type(self.kind, arguments)

    def concrete(self) -> Type:
        """With a list for an `Iterable`, and so on."""
        arguments = tuple(argument.concrete() for argument in self.arguments)
        return Type(_CONCRETE.get(self.kind, self.kind), arguments)


class Column(NamedTuple):
    """All that is known of the type of a parameter, or of the result."""

    name: str
    values: Sequence[Any]
    declared: Any = None
    """A type, or the name of a sort, that it must have."""
    hint: Any = None
    """The annotation of a black box or a predicate."""

    @property
    def hinted(self) -> Type | None:
        """The hint as a type, if it is one."""
        with suppress(TypeError):
            return None if self.hint is None else type_of(self.hint).concrete()
        return None


Bindings = Mapping[Any, Type]

ANY = Type(Any)
COLLECTIONS = (list, tuple, set, frozenset)

_CONCRETE: dict[Any, type] = {
    **dict.fromkeys([abc.Iterable, abc.Iterator, abc.Collection, abc.Reversible], list),
    **dict.fromkeys([abc.Sequence, abc.MutableSequence], list),
    **dict.fromkeys([abc.Mapping, abc.MutableMapping], dict),
    abc.Set: frozenset,
    abc.MutableSet: set,
}


def union(types: Iterable[Type]) -> Type:
    members = sorted({member for each in types for member in each.members}, key=str)
    return Type(Union, tuple(members)) if len(members) > 1 else next(iter(members), ANY)


def type_of(annotation: Any, aliases: tuple[Any, ...] = ()) -> Type:
    """Raises TypeError if it is no type. What a recursive alias nests is of any type."""
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if annotation in (Any, object, *aliases) or isinstance(annotation, typing.ForwardRef | str):
        return ANY
    if type(origin).__name__ == "TypeAliasType":
        bindings = dict(zip(origin.__type_params__, map(type_of, arguments)))
        return type_of(origin.__value__, (*aliases, annotation)).given(bindings)
    if origin is Literal or isinstance(annotation, TypeVar | NewType):
        return Type(annotation)
    if origin is typing.Annotated:
        return type_of(arguments[0], aliases)
    if origin is Callable:
        if not arguments or not isinstance(arguments[0], list):
            raise TypeError("a Callable must list its arguments, as in Callable[[int], int]")
        arguments = (*arguments[0], arguments[1])
    elif origin is tuple and arguments:
        origin, arguments = (tuple, arguments[:1]) if ... in arguments else (Product, arguments)
    elif origin is abc.Generator:
        origin, arguments = abc.Iterator, arguments[:1]
    elif origin in (np.ndarray, type):
        arguments = ()
    elif typing.is_typeddict(origin):
        origin, arguments = dict, (str, Any)
    parts = tuple(type_of(argument, aliases) for argument in arguments)
    if origin in (Union, UnionType):
        return union(parts)
    origin = NoneType if origin is None else origin
    if not isinstance(origin, type):
        raise TypeError(f"{annotation!r} is not a type")
    for scalar, own in ((np.floating, float), (np.integer, int), (np.bool_, bool)):
        origin = own if issubclass(origin, scalar) else origin
    arity = 2 if _CONCRETE.get(origin, origin) is dict else origin in (*COLLECTIONS, *_CONCRETE)
    return Type(origin, parts or (ANY,) * arity)


def inferred(values: Sequence[Any], *, products: bool = False) -> Type:
    """The narrowest type of all these. With `products`, tuples of one length have that length."""
    groups: dict[type, list[Any]] = {}
    for value in values:
        value = value.item() if isinstance(value, np.generic) else value
        groups.setdefault(type(value), []).append(value)

    def of(kind: type, group: list[Any]) -> Type:
        if kind is dict:
            sides = ([x for each in group for x in side(each)] for side in (dict.keys, dict.values))
            return Type(dict, tuple(inferred(side, products=products) for side in sides))
        if kind not in COLLECTIONS:
            return Type(kind)
        items = inferred([item for each in group for item in each], products=products)
        is_regular = kind is tuple and len(set(map(len, group))) == 1 and group[0]
        if is_regular and (products or items.kind is Union):
            return Type(Product, tuple(inferred(own, products=products) for own in zip(*group)))
        return Type(kind, (items,))

    return union(of(kind, group) for kind, group in groups.items())


def fits(actual: Type, wanted: Type) -> bool:
    return actual == wanted or unify(actual, wanted, {}) is not None


def unify(actual: Type, wanted: Type, bindings: Bindings) -> Bindings | None:
    """The bindings, with those under which a value of the actual type is of the wanted one."""
    if isinstance(variable := wanted.kind, TypeVar):
        limits = variable.__constraints__ or [variable.__bound__ or Any]
        if variable in bindings:
            return bindings if bindings[variable] == actual else None
        is_within = any(fits(actual, type_of(limit)) for limit in limits)
        return {**bindings, variable: actual} if is_within else None
    if ANY in (actual, wanted) or actual == wanted:
        return {**dict.fromkeys(wanted.variables, ANY), **bindings}
    if actual.kind is Union:
        return _unify_all([(member, wanted) for member in actual.arguments], bindings)
    if wanted.kind is Union:
        members = sorted(wanted.arguments, key=lambda member: bool(member.variables))
        attempts = (unify(actual, member, bindings) for member in members)
        return next((found for found in attempts if found is not None), None)
    if isinstance(actual.kind, NewType):
        return unify(type_of(actual.kind.__supertype__), wanted, bindings)
    if get_origin(actual.kind) is Literal:
        return unify(inferred(get_args(actual.kind)), wanted, bindings)
    if not _is_subclass(actual.kind, wanted.kind):
        return None
    own, others = (actual,) if actual.kind is str else actual.arguments, wanted.arguments
    if actual.kind is Product and wanted.kind is not Product:
        others *= len(own)
    elif actual.kind in (Product, Callable) and len(own) != len(others):
        return None
    return _unify_all(zip(own or [ANY] * len(others), others), bindings)


def _unify_all(pairs: Iterable[tuple[Type, Type]], bindings: Bindings) -> Bindings | None:
    for actual, wanted in pairs:
        if (found := unify(actual, wanted, bindings)) is None:
            return None
        bindings = found
    return bindings


def _is_subclass(actual: Any, wanted: Any) -> bool:
    """An int will do for a float, as in PEP 484. A bool is no number."""
    if wanted in (int, float) and actual in (int, bool):
        return actual is int
    if wanted is Callable:
        return actual is Callable
    with suppress(TypeError):
        return issubclass(actual, abc.Iterable if wanted is abc.Iterator else wanted)
    return typing.Protocol in getattr(wanted, "__bases__", ())  # which cannot be tested
