"""A user's values: checked against types, frozen for the bank, and thawed for each operator.

Frozen values are equal only if no operator could tell them apart. Each thawing makes a new copy.
"""

import copy
import dataclasses
import math
import operator
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, time
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache, partial
from io import BytesIO
from numbers import Integral, Real
from types import BuiltinFunctionType, FunctionType, NoneType
from typing import (
    Any,
    Literal,
    NamedTuple,
    NewType,
    NoReturn,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import attrs
import numpy as np

from probe_core.errors import Incomparable
from probe_core.problem.sorts import Sort, Value, fields_of, python_class
from probe_core.python.annotations import ANY, COLLECTIONS, Product, Type, type_of

_PLAIN = frozenset({int, str, NoneType})
_EXACT = _PLAIN | {bool, frozenset}
_UNIQUE = (Enum, type, FunctionType, BuiltinFunctionType, np.ufunc)
_LOOSELY_EQUAL = (Decimal, datetime, time, complex)
"""1.5 equals 1.50, and noon in London one o'clock in Paris."""

Change = Callable[[Any], Any]


class _Frozen(NamedTuple):
    kind: type
    parts: Any


_NAN = _Frozen(float, "nan")


def same(one: Any, other: Any) -> bool:
    """`==`, but arrays are compared whole, and NaN equals NaN."""
    if type(one) is type(other) and type(one) in _EXACT:
        return bool(one == other)
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        one, other = np.asarray(one), np.asarray(other)
        return one.shape == other.shape and bool(np.all((one == other) | _both_nan(one, other)))
    with suppress(ValueError):  # there are arrays inside
        if one == other or _both_nan(one, other):
            return True
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(same, one, other))
    names = fields_of(type(one)) if type(one) is type(other) else None
    return names is not None and all(same(getattr(one, n), getattr(other, n)) for n in names)


def _both_nan(one: Any, other: Any) -> Any:
    return (one != one) & (other != other)


def is_exact(of: Type) -> bool:
    """Whether values of the type that are the `same` are packed alike."""
    kinds = (part.kind for part in of.parts())
    return all(
        k in (*COLLECTIONS, Product) or (_is_constant(k) and not fields_of(k)) for k in kinds
    )


def converted(value: Any, wanted: Type, *, strictly: bool = False) -> Any:
    """The value as one of the type, or TypeError. Unless `strictly`, a list may become a tuple."""
    kind, arguments = wanted
    if kind is Any or (type(value) is kind and not arguments):
        return value
    if kind is Union and ANY in arguments:
        return value
    if isinstance(kind, NewType):
        return converted(value, type_of(kind.__supertype__), strictly=strictly)
    if kind is Union:
        members = sorted(
            arguments, key=lambda each: (each.kind is not type(value), each.has_floats)
        )
        for is_strict, member in [(s, m) for s in dict.fromkeys([True, strictly]) for m in members]:
            with suppress(TypeError):
                return converted(value, member, strictly=is_strict)
    elif kind in (int, float, bool):
        number = value.item() if isinstance(value, np.generic) else value
        is_number = isinstance(number, Real if kind is float else Integral)
        if is_number and isinstance(number, bool) == (kind is bool):
            return kind(number)
    elif kind in (Fraction, Decimal, complex) and type(value) is int and not strictly:
        return kind(value)
    elif kind is np.ndarray:
        is_like = isinstance(value, list | tuple | Real | np.generic) and not strictly
        with suppress(ValueError):  # its rows differ in length
            if is_like or isinstance(value, np.ndarray):
                return np.asarray(value)
    elif kind is dict:
        if isinstance(value, Mapping):
            pairs = Type(list, (Type(Product, arguments),))
            return dict(converted(list(value.items()), pairs, strictly=strictly))
    elif kind in (*COLLECTIONS, Product):
        own = tuple if kind is Product else kind
        alike: Any = (list, tuple, np.ndarray, range) if own in (list, tuple) else (set, frozenset)
        accepted: Any = own if strictly else (*alike, Iterator)
        if isinstance(value, accepted):
            items = list(value)
            types = arguments if kind is Product else arguments * len(items)
            if len(types) == len(items):
                return own(converted(x, t, strictly=strictly) for x, t in zip(items, types))
    elif value in get_args(kind) if get_origin(kind) is Literal else _is_instance(value, kind):
        return value
    raise _Mismatch(value, wanted)


class _Mismatch(TypeError):
    """Most are never shown, and an array is slow to print."""

    def __str__(self) -> str:
        return f"{self.args[0]!r:.60} is not of type {self.args[1]}"


def _is_instance(value: Any, kind: type) -> bool:
    with suppress(TypeError):
        return isinstance(value, kind)
    return True  # a protocol that cannot be tested


def holds(wanted: Type, values: Iterable[Any], *, strictly: bool = False) -> bool:
    try:
        for value in values:
            converted(value, wanted, strictly=strictly)
    except TypeError:
        return False
    return True


def unchanged(value: Any) -> Any:
    return value


def packers(wanted: Type, sorts: Mapping[Type, Sort] = {}) -> tuple[Change, Change]:
    """To pack what an operator returns, and to unpack that. Common types take short cuts.

    `sorts` has the types whose values are a plugin's.
    """
    kind, arguments = wanted
    if (sort := sorts.get(wanted)) and sort.form:
        return sort.pack, sort.unpack
    if isinstance(kind, NewType):
        return packers(type_of(kind.__supertype__))
    if kind is Callable:
        *given, result = (packers(each, sorts) for each in arguments)
        pack: Change = partial(wrapped, before=[unpack for _, unpack in given], after=result[0])
        return pack, partial(wrapped, before=[pack for pack, _ in given], after=result[1])
    is_atom = _is_constant(kind) and not arguments and fields_of(kind) is None
    if kind is float:
        return _pack_float, lambda packed: math.nan if type(packed) is _Frozen else packed
    if kind is np.ndarray:
        return partial(_pack_array, wanted), _unpack_array
    if is_atom:
        return lambda value: value if type(value) is kind else converted(value, wanted), unchanged
    if kind in (*COLLECTIONS, Product) and len(set(arguments)) == 1:
        own = tuple if kind is Product else kind
        kept = frozenset if own in (set, frozenset) else tuple
        if arguments[0].kind in (*_PLAIN, bool, bytes):
            return kept, unchanged if own is kept else own
        pack, unpack = packers(arguments[0])
        if arguments[0].kind is not Any:
            is_free = own is kept and unpack is unchanged
            return (
                lambda items: kept(map(pack, items)),
                unchanged if is_free else lambda items: own(map(unpack, items)),
            )
    if ANY in wanted.members:
        return freeze, thaw
    if kind in (list, dict) and all(each.kind in (*_PLAIN, bytes, Any) for each in arguments):
        return lambda v: freeze(v if type(v) is kind else converted(v, wanted)), thaw
    return lambda value: freeze(converted(value, wanted)), thaw


def _pack_float(value: Any) -> Value:
    number = value if type(value) is float else converted(value, Type(float))
    return number if number == number else _NAN


def _pack_array(wanted: Type, value: Any) -> Value:
    """A plain tuple is quicker to make than a `_Frozen`, and only arrays are of this type."""
    if type(value) is not np.ndarray:
        value = converted(value, wanted)
    return freeze(value) if value.dtype.hasobject else (value.shape, value.dtype, value.tobytes())


def _unpack_array(packed: Value) -> Any:
    if type(packed) is _Frozen:
        return thaw(packed)
    shape, dtype, data = packed
    return np.ndarray(shape, dtype, bytearray(data))


def wrapped(
    function: Callable[..., Any], before: list[Change], after: Change
) -> Callable[..., Any]:
    """The function, with a change to each argument and to the result."""
    if before.count(unchanged) == len(before):
        if after is unchanged:
            return function
        # Python calls a function of a fixed arity twice as fast.
        if len(before) == 1:
            return lambda x: after(function(x))
        if len(before) == 2:
            return lambda x, y: after(function(x, y))
        return lambda *values: after(function(*values))
    if len(before) == 1:
        (first,) = before
        return lambda x: after(function(first(x)))
    if len(before) == 2:
        first, second = before
        return lambda x, y: after(function(first(x), second(y)))
    return lambda *values: after(function(*map(operator.call, before, values)))


def packing(of: Type) -> int:
    """In calls of a plain function. The short cuts of `packers` take next to nothing."""
    if of.kind is Callable:  # it is called several times, and its own values are packed each time
        return 4 * sum(packing(each) + is_mutable(each) for each in of.arguments)
    unpackers = {packers(part)[1] for part in of.parts()}
    return 2 if thaw in unpackers else _unpack_array in unpackers


def is_mutable(wanted: Type) -> bool:
    constant = (*_PLAIN, bytes, bool, float, tuple, Product, frozenset, Union, Callable)
    parts = [] if wanted.kind is Callable else wanted.parts()
    kinds = [part.kind for part in parts if part.kind not in constant]
    # A frozen record may have a list inside.
    inside = (each for kind in kinds for each in _classes_in(kind)[1:])
    return not all(map(_is_constant, kinds)) or any(each.__hash__ is None for each in inside)


def freeze(value: Any) -> Value:
    """Raises Incomparable for a value that only equals itself."""
    kind: Any = type(value)
    if kind in _PLAIN:
        return value
    if kind is float and not value.is_integer():
        return value if value == value else _NAN
    if kind in (bool, float):  # or it would be taken for an int
        return _Frozen(kind, value)
    if kind in (list, dict, bytes) and (pickled := _pickled(value)):
        return pickled
    if kind in (tuple, list):
        items = tuple(value if _PLAIN.issuperset(map(type, value)) else map(freeze, value))
        return items if kind is tuple else _Frozen(list, items)
    if kind in (set, frozenset):
        return _Frozen(kind, frozenset(map(freeze, value)))
    if kind is dict:  # an operator can see the order
        return _Frozen(dict, (freeze(tuple(value)), freeze(tuple(value.values()))))
    if kind is np.ndarray and not value.dtype.hasobject:
        return _Frozen(kind, (value.dtype, value.shape, value.tobytes()))
    if isinstance(value, np.generic):
        return freeze(value.item())
    if isinstance(value, _UNIQUE):
        return value
    if _is_constant(kind):
        with suppress(TypeError):  # it has a list inside
            return (hash(value), value)[1]
    if kind.__eq__ is object.__eq__ and fields_of(kind) is None:
        raise Incomparable(
            f"values of type {kind.__name__} cannot be compared: give the class an __eq__, or make "
            "it a dataclass, or return only the parts that you need"
        )
    try:
        build, *rest = value.__reduce_ex__(4)
        parts = (list(part) if isinstance(part, Iterator) else part for part in rest)
        return _Frozen(kind, (build, *map(freeze, parts)))
    except (TypeError, RecursionError) as error:
        raise Incomparable(f"values of type {kind.__name__} cannot be compared: {error}") from None


class _JsonPickler(pickle.Pickler):
    """At protocol 3, the hook is called for all but JSON's types, tuples and bytes."""

    def reducer_override(self, value: Any) -> NoReturn:
        raise pickle.PicklingError


def _pickled(value: Any) -> bytes | None:
    """Nested lists and dicts are copied ten times as fast by `pickle` as by a walk in Python."""
    file = BytesIO()
    pickler = _JsonPickler(file, 3)
    pickler.fast = True  # or else equal values would differ by the parts that they share
    try:
        pickler.dump(value)
    except pickle.PicklingError:
        return None
    return file.getvalue()


def thaw(packed: Value) -> Any:
    if type(packed) is bytes:
        return pickle.loads(packed)
    if type(packed) is tuple:
        return packed if _PLAIN.issuperset(map(type, packed)) else tuple(map(thaw, packed))
    if type(packed) is not _Frozen:
        return packed
    kind, parts = packed
    if kind in (float, bool):
        return kind(parts)
    if kind in (list, set, frozenset):
        return kind(thaw(tuple(parts)))
    if kind is dict:
        return dict(zip(*thaw(parts)))
    if kind is np.ndarray and isinstance(parts[0], np.dtype):
        return np.ndarray(parts[1], parts[0], bytearray(parts[2]))
    return copy.copy(_Reduced(thaw(parts)))


class _Reduced:
    """`copy` builds the object that these parts describe, as `pickle` would."""

    def __init__(self, parts: tuple[Any, ...]) -> None:
        self._parts = parts

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self._parts


@lru_cache
def _classes_in(kind: Any) -> list[Any]:
    """Its own, then those that the fields of a record name, to any depth. Any may be a list."""
    kinds: list[Any] = [python_class(kind)]
    for each in kinds:
        if (names := fields_of(each)) is not None:
            with suppress(Exception):  # annotations that cannot be read say nothing
                hints = get_type_hints(each)
                parts = (p.kind for name in names for p in type_of(hints[name]).parts())
                classes = (
                    list if p is Any or type(p) is TypeVar else python_class(p) for p in parts
                )
                kinds += [own for own in dict.fromkeys(classes) if own not in kinds]
    return kinds


@lru_cache
def _is_constant(kind: Any) -> bool:
    """Whether its values cannot be changed, and are equal only if they cannot be told apart."""
    kind = (kinds := _classes_in(kind))[0]
    if kind.__hash__ in (None, object.__hash__) or any(
        issubclass(k, _LOOSELY_EQUAL) for k in kinds
    ):
        return False
    if (names := fields_of(kind)) is not None:
        every = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else attrs.fields(kind)
        return kind.__setattr__ is not object.__setattr__ and len(names) == len(every)
    return kind.__module__.partition(".")[0] in sys.stdlib_module_names or issubclass(kind, Enum)
